//! The PNG, JPEG and WebP images of a drawing. Each is decoded once, however often it is used.

use std::collections::HashMap;
use std::sync::Arc;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::load::image::{self, TexelBudget};
use crate::scene::Texture;

#[derive(Default)]
pub(super) struct ImageCache {
    by_content: HashMap<Arc<Vec<u8>>, Result<Texture>>,
    /// The textures, keyed by the address of the bytes in `by_content`, so that a large image is not hashed on each
    /// use.
    by_address: HashMap<usize, Texture>,
    budget: TexelBudget,
    file_bytes: u64,
}

impl ImageCache {
    /// Decodes an image unless it is known, and returns the shared copy of its bytes that [`Self::texture`] looks up.
    pub fn intern(&mut self, bytes: Arc<Vec<u8>>) -> Result<Arc<Vec<u8>>> {
        if self.texture(&bytes).is_some() {
            return Ok(bytes);
        }
        let entry = self.by_content.entry(bytes);
        let kept = Arc::clone(entry.key());
        let texture = entry.or_insert_with(|| decode(&kept, &mut self.budget)).clone()?;
        self.by_address.insert(Arc::as_ptr(&kept).addr(), texture);
        Ok(kept)
    }

    pub fn texture(&self, bytes: &Arc<Vec<u8>>) -> Option<Texture> {
        self.by_address.get(&Arc::as_ptr(bytes).addr()).cloned()
    }

    /// Keeps the files that a drawing opens within their limit.
    pub fn count_file(&mut self, bytes: &[u8]) -> Result<()> {
        self.file_bytes += bytes.len() as u64;
        if self.file_bytes > limits::SVG_IMAGE_BYTES {
            return Err(Error::too_large(format!(
                "the drawing's files total over {} GiB",
                limits::SVG_IMAGE_BYTES >> 30
            )));
        }
        Ok(())
    }
}

fn decode(bytes: &[u8], budget: &mut TexelBudget) -> Result<Texture> {
    if ![b"\x89PNG".as_slice(), b"\xff\xd8", b"RIFF"].iter().any(|mark| bytes.starts_with(mark)) {
        return Err(Error::new(ErrorKind::Unsupported, "the image is not PNG, JPEG, WebP or SVG"));
    }
    let (width, height) = image::size(bytes)?;
    budget.spend(width, height).map_err(|_| {
        Error::too_large(format!("the drawing's images have over {} pixels in all", limits::MODEL_TEXELS))
    })?;
    image::read(bytes)
}
