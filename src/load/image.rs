//! Image files as textures, and under `picture` as pictures of their own.

#[cfg(feature = "results")]
pub(super) mod array;
mod bitmap;
mod bmp;
mod codecs;
mod exif;
mod formats;
mod gif;
mod ktx2;
mod netpbm;
#[cfg(feature = "compression")]
mod openexr;
pub(super) mod picture;
#[cfg(all(test, feature = "compression"))]
pub(super) mod tests;
mod tga;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use self::formats::{DEFLATE_PIXELS_PER_BYTE, ImageFormat, check_size, corrupt};
use super::files::{self, FileReader};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::scene::Texture;
use crate::scene::texture::{ImageSource, is_opaque};

impl Texture {
    /// Reads a PNG, JPEG, WebP, KTX2, EXR, BMP or TGA file.
    ///
    /// ```no_run
    /// let bricks = rastr::Texture::load("bricks.png")?;
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, is corrupt or of another kind, or has a side over 16,384 pixels.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        read_file(path, &mut FileReader::default()).map_err(|error| error.in_file(path))
    }
}

pub(super) fn read_file(path: &Path, files: &mut FileReader) -> Result<Texture> {
    checked(files.read(path)?.into(), files.file_source.skips_texels).map(Texture::of_source)
}

/// The texture in the bytes of an image file.
#[cfg_attr(not(feature = "svg"), expect(dead_code, reason = "only a drawing has its images in memory"))]
pub(crate) fn read(bytes: &[u8]) -> Result<Texture> {
    checked(bytes.into(), false).map(Texture::of_source)
}

/// An image that has been decoded once to check it, or with `skips_texels` only its header.
fn checked(bytes: Box<[u8]>, skips_texels: bool) -> Result<Arc<ImageSource>> {
    let size = size(&bytes)?;
    let texels = (!skips_texels).then(|| DecodedImage::decode(&bytes)).transpose()?.map(|image| image.pixels);
    Ok(Arc::new(ImageSource::new(size, bytes, |bytes| Some(DecodedImage::decode(bytes).ok()?.pixels), texels)))
}

/// The width and height that an image file's header gives.
pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32)> {
    (ImageFormat::of(bytes)?.size)(bytes)
}

/// The texels of an image file as they are stored, in rows from the top.
pub(super) fn texels(bytes: &[u8]) -> Result<Vec<[u8; 4]>> {
    DecodedImage::decode(bytes).map(|image| image.pixels)
}

/// The image files of one model, numbered as they are added and not yet decoded.
#[derive(Default)]
pub(super) struct EncodedImages<'a> {
    /// Each image's name for messages, and its bytes.
    encoded: Vec<(PathBuf, Result<Cow<'a, [u8]>>)>,
    by_file: BTreeMap<PathBuf, usize>,
    budget: TexelBudget,
}

impl<'a> EncodedImages<'a> {
    /// Adds an image file and returns its number. A file that is added again keeps its number.
    pub fn file(&mut self, path: &Path, files: &mut FileReader) -> usize {
        let number = *self.by_file.entry(files::identity(path)).or_insert(self.encoded.len());
        if number == self.encoded.len() {
            self.embedded(path.to_owned(), files.read(path).map(Cow::Owned));
        }
        number
    }

    pub fn embedded(&mut self, name: PathBuf, bytes: Result<Cow<'a, [u8]>>) -> usize {
        let admitted = bytes.and_then(|bytes| {
            let (width, height) = size(&bytes)?;
            self.budget.spend(width, height).map(|()| bytes)
        });
        self.encoded.push((name, admitted));
        self.encoded.len() - 1
    }

    /// Checks the images in parallel, with a warning for each that fails.
    pub fn check(self, files: &mut FileReader) -> Vec<Option<Arc<ImageSource>>> {
        let skips_texels = files.file_source.skips_texels;
        let decode = |(name, bytes): (PathBuf, Result<Cow<[u8]>>)| {
            bytes.and_then(|bytes| checked(bytes.into(), skips_texels)).map_err(|error| error.in_file(&name))
        };
        // The largest files go first, so that none is left to keep one thread busy at the end.
        let mut queue: Vec<_> = self.encoded.into_iter().enumerate().collect();
        queue.sort_by_key(|(_, (_, bytes))| Reverse(bytes.as_ref().map_or(0, |bytes| bytes.len())));
        let mut decoded: Vec<_> =
            queue.into_iter().par_bridge().map(|(number, image)| (number, decode(image))).collect();
        decoded.sort_by_key(|&(number, _)| number);
        decoded.into_iter().map(|(_, image)| files.optional(image, "texture")).collect()
    }
}

pub(super) fn textures(images: &[Option<Arc<ImageSource>>]) -> Vec<Option<Texture>> {
    images.iter().map(|image| image.clone().map(Texture::of_source)).collect()
}

/// Counts the texels of one model's textures, and keeps them within the limit.
#[derive(Default)]
pub(super) struct TexelBudget {
    texels: u64,
}

impl TexelBudget {
    pub fn spend(&mut self, width: u32, height: u32) -> Result<()> {
        let (texels, limit) = (self.texels + u64::from(width) * u64::from(height), limits::MODEL_TEXELS);
        if texels > limit {
            return Err(Error::too_large(format!("the model's textures have over {limit} pixels in all")));
        }
        self.texels = texels;
        Ok(())
    }
}

/// An image's RGBA pixels, in rows from the top.
pub(super) struct DecodedImage {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<[u8; 4]>,
}

impl DecodedImage {
    fn decode(bytes: &[u8]) -> Result<Self> {
        let format = ImageFormat::of(bytes)?;
        let ((width, height), pixels) = ((format.size)(bytes)?, (format.pixels)(bytes)?);
        if pixels.len() != (width * height) as usize {
            return Err(corrupt("its size does not match its header"));
        }
        Ok(Self { width, height, pixels })
    }

    pub fn of(source: &ImageSource) -> Self {
        Self { width: source.width, height: source.height, pixels: source.texels() }
    }

    pub fn has_alpha(&self) -> bool {
        !is_opaque(&self.pixels)
    }

    /// The image `colors`, or white, with its alpha taken from this image.
    pub fn as_opacity_of(&self, colors: Option<&Self>) -> Self {
        let (width, height) = self.size_with(colors);
        let pixel = |x, y| {
            let [r, g, b, _] = colors.map_or([u8::MAX; 4], |c| c.nearest(x, y, width, height));
            [r, g, b, self.nearest(x, y, width, height)[3]]
        };
        let pixels = (0..height).flat_map(|y| (0..width).map(move |x| pixel(x, y))).collect();
        Self { width, height, pixels }
    }

    /// The size of the image that [`Self::as_opacity_of`] returns.
    pub fn size_with(&self, colors: Option<&Self>) -> (u32, u32) {
        let colors = colors.unwrap_or(self);
        (self.width.max(colors.width), self.height.max(colors.height))
    }

    /// The pixel that lands at (x, y) when the image is stretched to `width` × `height`.
    fn nearest(&self, x: u32, y: u32, width: u32, height: u32) -> [u8; 4] {
        self.pixels[(y * self.height / height * self.width + x * self.width / width) as usize]
    }

    pub fn into_texture(self) -> Result<Texture> {
        Texture::new(self.width, self.height, self.pixels)
    }
}
