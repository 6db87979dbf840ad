//! A frame as a PNG file.

use std::io;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

use crate::frame::Frame;

pub(crate) fn encode(frame: &Frame) -> io::Result<Vec<u8>> {
    let (mut bytes, pixels) = (Vec::new(), frame.pixels().as_flattened());
    PngEncoder::new_with_quality(&mut bytes, CompressionType::Default, FilterType::Adaptive)
        .write_image(pixels, frame.width(), frame.height(), ExtendedColorType::Rgb8)
        .map_err(io::Error::other)?;
    Ok(bytes)
}
