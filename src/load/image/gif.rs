//! The first frame of a GIF file.

use gif::{ColorOutput, DecodeOptions};

use super::picture::DecodedPicture;
use super::{check_size, corrupt};
use crate::base::catch_panic::catch_panics;
use crate::base::error::Result;

/// A code of 12 bits stands for 4,096 pixels at most.
const PIXELS_PER_BYTE: u64 = 4096;

pub(super) fn recognizes(bytes: &[u8]) -> bool {
    bytes.starts_with(b"GIF87a") || bytes.starts_with(b"GIF89a")
}

pub(super) fn picture(bytes: &[u8]) -> Result<DecodedPicture> {
    let damaged = |error: crate::Error| corrupt(error.message());
    let mut options = DecodeOptions::new();
    options.set_color_output(ColorOutput::RGBA);
    let mut decoder = catch_panics(|| options.read_info(bytes)).map_err(damaged)?;
    let place = |it: &gif::Frame| [it.left, it.top, it.width, it.height].map(u32::from);
    let first = catch_panics(|| decoder.next_frame_info().map(|frame| frame.map(place))).map_err(damaged)?;
    let [left, top, width, height] = first.ok_or_else(|| corrupt("it has no frame"))?;
    // The frame may be smaller than the picture, and in careless files larger.
    let size = (u32::from(decoder.width()).max(left + width), u32::from(decoder.height()).max(top + height));
    check_size((width, height), bytes, PIXELS_PER_BYTE)?;
    check_size(size, bytes, 16 * PIXELS_PER_BYTE)?;
    let mut frame = vec![[0; 4]; (width * height) as usize];
    catch_panics(|| decoder.read_into_buffer(frame.as_flattened_mut())).map_err(damaged)?;
    let mut pixels = vec![[0; 4]; (size.0 * size.1) as usize];
    for (row, y) in frame.chunks(width as usize).zip(top..) {
        pixels[(y * size.0 + left) as usize..][..row.len()].copy_from_slice(row);
    }
    let is_animated = catch_panics(|| decoder.next_frame_info().map(|frame| frame.is_some())).unwrap_or(false);
    Ok(DecodedPicture { is_animated, ..DecodedPicture::of_colors(size, pixels) })
}
