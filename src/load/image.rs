//! PNG, JPEG, WebP and KTX2 files as textures.

mod codecs;
mod ktx2;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use self::codecs::{Decoder, corrupt};
use super::files::{self, Files};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::scene::Texture;

impl Texture {
    /// Reads a PNG, JPEG, WebP or KTX2 file.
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
        read(&Files::default().read(path)?).map_err(|error| error.in_file(path))
    }
}

/// The texture in a picture file.
pub(crate) fn read(bytes: &[u8]) -> Result<Texture> {
    Picture::decode(bytes)?.into_texture()
}

/// As its header says.
pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32)> {
    if ktx2::recognizes(bytes) { ktx2::size(bytes) } else { Ok(Decoder::open(bytes)?.size) }
}

/// The pictures of one model, numbered as they are added, and not yet decoded.
#[derive(Default)]
pub(super) struct Sources<'a> {
    /// Each with the name that messages give it.
    encoded: Vec<(PathBuf, Result<Cow<'a, [u8]>>)>,
    by_file: BTreeMap<PathBuf, usize>,
    allowance: Allowance,
}

impl<'a> Sources<'a> {
    /// A file keeps its number, however often it is added.
    pub fn file(&mut self, path: &Path, files: &mut Files) -> usize {
        let number = *self.by_file.entry(files::identity(path)).or_insert(self.encoded.len());
        if number == self.encoded.len() {
            self.embedded(path.to_owned(), files.read(path).map(Cow::Owned));
        }
        number
    }

    pub fn embedded(&mut self, name: PathBuf, bytes: Result<Cow<'a, [u8]>>) -> usize {
        let admitted = bytes.and_then(|bytes| {
            let (width, height) = size(&bytes)?;
            self.allowance.spend(width, height).map(|()| bytes)
        });
        self.encoded.push((name, admitted));
        self.encoded.len() - 1
    }

    /// Decodes them side by side, with a warning for each that fails.
    pub fn decode(self, files: &mut Files) -> Vec<Option<Picture>> {
        let decode = |(name, bytes): (PathBuf, Result<Cow<[u8]>>)| {
            bytes.and_then(|bytes| Picture::decode(&bytes)).map_err(|error| error.in_file(&name))
        };
        let decoded: Vec<_> = self.encoded.into_par_iter().map(decode).collect();
        decoded.into_iter().map(|picture| files.optional(picture, "texture")).collect()
    }
}

/// Works out the mipmaps of several pictures side by side.
pub(super) fn textures(pictures: Vec<Option<Picture>>) -> Vec<Option<Texture>> {
    // The sizes were checked before decoding.
    pictures.into_par_iter().map(|picture| picture?.into_texture().ok()).collect()
}

/// Keeps the textures of one model within their limit.
#[derive(Default)]
pub(super) struct Allowance {
    texels: u64,
}

impl Allowance {
    pub fn spend(&mut self, width: u32, height: u32) -> Result<()> {
        let (texels, limit) = (self.texels + u64::from(width) * u64::from(height), limits::MODEL_TEXELS);
        if texels > limit {
            return Err(Error::too_large(format!("the model's textures pass {limit} pixels")));
        }
        self.texels = texels;
        Ok(())
    }
}

/// Pixels in rows from the top.
pub(super) struct Picture {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    fn decode(bytes: &[u8]) -> Result<Self> {
        if ktx2::recognizes(bytes) {
            let (width, height) = ktx2::size(bytes)?;
            let pixels = Some(ktx2::pixels(bytes)?).filter(|pixels| pixels.len() == (width * height) as usize);
            return Ok(Self {
                width,
                height,
                pixels: pixels.ok_or_else(|| corrupt("it has not the size that it claims"))?,
            });
        }
        let decoder = Decoder::open(bytes)?;
        Ok(Self { width: decoder.size.0, height: decoder.size.1, pixels: decoder.pixels()? })
    }

    pub fn has_alpha(&self) -> bool {
        !self.pixels.iter().all(|pixel| pixel[3] == u8::MAX)
    }

    /// `colors`, or white, with the alpha of this picture.
    pub fn as_opacity_of(&self, colors: Option<&Self>) -> Self {
        let (width, height) = self.size_with(colors);
        let pixel = |x, y| {
            let [r, g, b, _] = colors.map_or([u8::MAX; 4], |c| c.nearest(x, y, width, height));
            [r, g, b, self.nearest(x, y, width, height)[3]]
        };
        let pixels = (0..height).flat_map(|y| (0..width).map(move |x| pixel(x, y))).collect();
        Self { width, height, pixels }
    }

    /// The size of [`Self::as_opacity_of`].
    pub fn size_with(&self, colors: Option<&Self>) -> (u32, u32) {
        let colors = colors.unwrap_or(self);
        (self.width.max(colors.width), self.height.max(colors.height))
    }

    /// The pixel at (x, y), were the picture stretched to `width` × `height`.
    fn nearest(&self, x: u32, y: u32, width: u32, height: u32) -> [u8; 4] {
        self.pixels[(y * self.height / height * self.width + x * self.width / width) as usize]
    }

    pub fn into_texture(self) -> Result<Texture> {
        Texture::new(self.width, self.height, self.pixels)
    }
}
