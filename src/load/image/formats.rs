//! The table of image formats, and the checks that their readers share.

#[cfg(feature = "compression")]
pub(super) use super::openexr;
use super::{bmp, codecs, ktx2, tga};
use crate::base::error::{Error, ErrorKind, Result};
use crate::scene::Texture;

/// Deflate packs 1,032 bytes of 8 pixels into one at best.
pub(super) const DEFLATE_PIXELS_PER_BYTE: u64 = 1032 * 8;

/// The functions that read one kind of image file.
pub(super) struct ImageFormat {
    recognizes: fn(&[u8]) -> bool,
    /// Reads the width and height, and checks them against the limits and the size of the file.
    pub size: fn(&[u8]) -> Result<(u32, u32)>,
    /// Decodes a file that has passed `size`, in rows from the top.
    pub pixels: fn(&[u8]) -> Result<Pixels>,
}

type Pixels = Vec<[u8; 4]>;

/// TGA comes last, since it has no magic number.
static FORMATS: [ImageFormat; 5] = [
    ImageFormat { recognizes: codecs::recognizes, size: codecs::size, pixels: codecs::pixels },
    ImageFormat { recognizes: ktx2::recognizes, size: ktx2::size, pixels: ktx2::pixels },
    ImageFormat { recognizes: |bytes| bytes.starts_with(b"v/1\x01"), size: openexr::size, pixels: openexr::pixels },
    ImageFormat { recognizes: bmp::recognizes, size: bmp::size, pixels: bmp::pixels },
    ImageFormat { recognizes: tga::recognizes, size: tga::size, pixels: tga::pixels },
];

impl ImageFormat {
    pub fn of(bytes: &[u8]) -> Result<&'static Self> {
        let unknown =
            || Error::new(ErrorKind::Unsupported, "the picture is not PNG, JPEG, WebP, KTX2, EXR, BMP or TGA");
        FORMATS.iter().find(|format| (format.recognizes)(bytes)).ok_or_else(unknown)
    }
}

/// Refuses a size that is empty, beyond the limit, or more than the file could hold.
pub(super) fn check_size((width, height): (u32, u32), file: &[u8], max_pixels_per_byte: u64) -> Result<()> {
    Texture::check_size(width, height)?;
    if width == 0 || height == 0 {
        return Err(corrupt("it has no pixels"));
    }
    if u64::from(width * height) > file.len() as u64 * max_pixels_per_byte {
        return Err(Error::invalid(format!("the header claims {width}x{height} pixels, more than the file holds")));
    }
    Ok(())
}

pub(super) fn corrupt(error: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the picture is corrupt: {}", error.to_string().trim_end()))
}

/// Stands in for the EXR reader.
#[cfg(not(feature = "compression"))]
pub(super) mod openexr {
    pub(in crate::load::image) use self::{missing as picture, missing as pixels, missing as size};

    pub fn missing<T>(_: &[u8]) -> super::Result<T> {
        Err(crate::load::missing_feature::error("EXR", "compression"))
    }
}
