//! KTX2 files of Basis Universal textures, as used in glTF. Only the full-size mip level is read.

#[cfg(feature = "compression")]
use basisu::{DecodeFlags, TargetFormat, Transcoder};

use super::corrupt;
use crate::base::catch_panic::catch_panics;
use crate::base::error::{Error, ErrorKind, Result};
use crate::scene::Texture;

pub(super) fn recognizes(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xabKTX 20\xbb\r\n\x1a\n")
}

/// The width and height in the header, checked against the limits and the size of the file.
pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32)> {
    /// The offset of the first mip level's uncompressed length, in the level index.
    const UNPACKED_AT: usize = 96;
    /// Zstandard needs four bytes to repeat one byte 128 Ki times.
    const MAX_PIXELS_PER_BYTE: u64 = 32 << 10;
    let header: &[u8; UNPACKED_AT + 8] = bytes.first_chunk().ok_or_else(|| corrupt("it ends in its header"))?;
    let number = |word: usize| u32::from_le_bytes(header.as_chunks().0[word]);
    let [format, width, height, depth, layers, faces, keys_length] = [3, 5, 6, 7, 8, 9, 15].map(number);
    if format != 0 || depth > 1 || layers > 1 || faces > 1 {
        return Err(Error::new(ErrorKind::Unsupported, "the KTX2 file is not a single 2D Basis Universal texture"));
    }
    // The decoder would step past their end.
    if keys_length % 4 != 0 {
        return Err(corrupt("its keys and values are not padded to four bytes"));
    }
    Texture::check_size(width, height)?;
    // A block of 4 × 4 pixels takes 16 bytes at most.
    let blocks = u64::from(width.div_ceil(4)) * u64::from(height.div_ceil(4));
    let unpacked = u64::from(number(UNPACKED_AT / 4)) | u64::from(number(UNPACKED_AT / 4 + 1)) << 32;
    if blocks == 0 || unpacked > 16 * blocks || 16 * blocks > bytes.len() as u64 * MAX_PIXELS_PER_BYTE {
        return Err(corrupt(format_args!("its header claims {width}x{height} pixels in {unpacked} bytes")));
    }
    Ok((width, height))
}

#[cfg(not(feature = "compression"))]
pub(super) fn pixels(_: &[u8]) -> Result<Vec<[u8; 4]>> {
    Err(crate::load::missing_feature::error("KTX2", "compression"))
}

/// Decodes the pixels of a file that has passed [`size`].
#[cfg(feature = "compression")]
pub(super) fn pixels(bytes: &[u8]) -> Result<Vec<[u8; 4]>> {
    let transcode = || Transcoder::new(bytes)?.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE);
    let rgba = catch_panics(|| {
        transcode().map_err(|error| match error {
            basisu::Error::Truncated => "it is cut short",
            _ => "it is not valid ETC1S or UASTC",
        })
    });
    Ok(rgba.map_err(|error| corrupt(error.message()))?.as_chunks().0.to_vec())
}
