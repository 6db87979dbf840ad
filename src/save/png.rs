//! A frame as a PNG file.

use std::io;

use png::{ColorType, Compression, Encoder, Filter};

use crate::frame::Frame;

pub(crate) fn encode(frame: &Frame) -> io::Result<Vec<u8>> {
    match frame.whole().with_alpha() {
        Some(pixels) => write(frame, &pixels, ColorType::Rgba),
        None => write(frame, frame.pixels().as_flattened(), ColorType::Rgb),
    }
}

fn write(frame: &Frame, pixels: &[u8], layout: ColorType) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, frame.width(), frame.height());
    encoder.set_color(layout);
    encoder.set_compression(Compression::Balanced);
    encoder.set_filter(Filter::Adaptive);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}
