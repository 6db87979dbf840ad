//! A frame as a PNG file.

use std::io;

use png::{ColorType, Compression, Encoder, Filter};

use crate::base::color::Rgb;
use crate::frame::Frame;

pub(crate) fn encode(frame: &Frame) -> io::Result<Vec<u8>> {
    write(frame, frame.pixels().as_flattened(), ColorType::Rgb)
}

/// Encodes the picture with alpha that gives these two frames when it is blended, in sRGB, over black and over white.
pub(crate) fn encode_cutout(on_black: &Frame, on_white: &Frame) -> io::Result<Vec<u8>> {
    let cut_out = |(dark, light): (&Rgb, &Rgb)| {
        // The channel that lets least through decides, so that an edge has no fringe.
        let alpha = (0..3).map(|c| (255 - light[c].saturating_sub(dark[c])).max(dark[c])).fold(0, u8::max);
        let [r, g, b] =
            dark.map(|level| ((u16::from(level) * 255 + u16::from(alpha / 2)) / u16::from(alpha.max(1))) as u8);
        [r, g, b, alpha]
    };
    let pixels: Vec<u8> = on_black.pixels().iter().zip(on_white.pixels()).flat_map(cut_out).collect();
    write(on_black, &pixels, ColorType::Rgba)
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
