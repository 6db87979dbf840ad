//! Pictures to wrap objects in, with their mipmaps.

mod packed;
mod sampler;

use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::Vec2;

#[cfg(feature = "files")]
pub(crate) use self::packed::Mipmapping;
pub(crate) use self::packed::{MapSlot, PackedTexture, Sampler, SourceChannel};
use crate::base::error::{Error, Result};
use crate::base::limits;

/// What a texture shows beyond coordinates 0 and 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

/// Whether texture coordinates reach beyond one copy of a texture.
pub(crate) fn repeats(mut uvs: impl Iterator<Item = Vec2>) -> bool {
    uvs.any(|uv| uv.min_element() < 0.0 || uv.max_element() > 1.0)
}

/// A picture to wrap an object in. It is filtered bilinearly, between the two nearest mipmaps.
///
/// (u, v) = (0, 0) is its bottom left corner. A clone shares the pixels.
///
/// ```
/// let (black, white) = ([0, 0, 0, 255], [255; 4]);
/// let checks = rastr::Texture::new(2, 2, vec![black, white, white, black])?;
/// # Ok::<(), rastr::Error>(())
/// ```
#[derive(Clone)]
pub struct Texture {
    mipmaps: Arc<Mipmaps>,
    opaque: bool,
    /// The wrap modes along u and v.
    pub(crate) wrap: [Wrap; 2],
}

/// The full picture first, then each half the size of the last, down to one texel.
struct Mipmaps {
    width: usize,
    height: usize,
    /// The texels of each level, in rows from the top. Red is the low byte, and straight alpha the high one.
    texels: Vec<u32>,
    starts: [i32; limits::TEXTURE_SIDE.ilog2() as usize + 1],
    count: usize,
    linear: OnceLock<PackedTexture>,
}

impl Texture {
    /// A texture of sRGB red, green, blue and alpha, in rows from the top.
    ///
    /// # Errors
    /// If there are not `width` × `height` pixels, or a side is 0 or over 16,384.
    pub fn new(width: u32, height: u32, pixels: Vec<[u8; 4]>) -> Result<Self> {
        Self::check_size(width, height)?;
        let (width, height, count) = (width as usize, height as usize, pixels.len());
        if count == 0 || count != width * height {
            return Err(Error::invalid(format!("{count} pixels do not make a texture of {width}x{height}")));
        }
        let opaque = pixels.iter().all(|texel| texel[3] == u8::MAX);
        Ok(Self { mipmaps: Arc::new(Mipmaps::new(width, height, pixels)), opaque, wrap: [Wrap::Repeat; 2] })
    }

    pub(crate) fn check_size(width: u32, height: u32) -> Result<()> {
        let limit = limits::TEXTURE_SIDE;
        if width.max(height) > limit {
            return Err(Error::too_large(format!("a texture of {width}x{height} is over {limit} pixels a side")));
        }
        Ok(())
    }

    /// The width and height, in texels.
    pub(crate) fn size(&self) -> Vec2 {
        Vec2::new(self.mipmaps.width as f32, self.mipmaps.height as f32)
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.opaque
    }

    /// The same picture, for filtering in linear light.
    pub(crate) fn linear(&self) -> &PackedTexture {
        let Mipmaps { width, height, texels, linear, .. } = &*self.mipmaps;
        linear.get_or_init(|| {
            let texels = &texels[..width * height].iter().map(|texel| texel.to_le_bytes()).collect::<Vec<_>>();
            let layers = [0, 1, 2, 3].map(|channel| SourceChannel { texels, channel, slot: MapSlot::COLOR + channel });
            PackedTexture::new(*width, *height, &layers[..if self.opaque { 3 } else { 4 }])
        })
    }
}

impl Mipmaps {
    fn new(width: usize, height: usize, pixels: Vec<[u8; 4]>) -> Self {
        let texels = pixels.into_iter().map(u32::from_le_bytes).collect();
        let mut mipmaps = Self { width, height, texels, starts: [0; _], count: 1, linear: OnceLock::new() };
        let sizes = std::iter::successors(Some((width, height)), |&(width, height)| {
            (width * height > 1).then(|| (width.div_ceil(2), height.div_ceil(2)))
        });
        mipmaps.texels.reserve_exact(sizes.clone().skip(1).map(|(width, height)| width * height).sum());
        for (width, height) in sizes.filter(|(width, height)| width * height > 1) {
            mipmaps.add_half_of_last(width, height);
        }
        mipmaps
    }

    fn add_half_of_last(&mut self, width: usize, height: usize) {
        let (last, start) = (self.starts[self.count - 1] as usize, self.texels.len());
        self.starts[self.count] = start as i32;
        self.count += 1;
        self.texels.resize(start + width.div_ceil(2) * height.div_ceil(2), 0);
        let (whole, half) = self.texels[last..].split_at_mut(start - last);
        for (rows, halved) in whole.chunks(2 * width).zip(half.chunks_mut(width.div_ceil(2))) {
            let (upper, lower) = (&rows[..width], &rows[rows.len() - width..]);
            for (texel, (a, b)) in halved.iter_mut().zip(upper.chunks(2).zip(lower.chunks(2))) {
                *texel =
                    u32::from_le_bytes(average([a[0], a[a.len() - 1], b[0], b[b.len() - 1]].map(u32::to_le_bytes)));
            }
        }
    }
}

/// Averages four texels, weighting colours by alpha so that the colour of an invisible one does not bleed.
fn average(texels: [[u8; 4]; 4]) -> [u8; 4] {
    let sum = |channel: usize| texels.iter().map(|texel| u32::from(texel[channel])).sum::<u32>();
    let alpha = sum(3);
    std::array::from_fn(|channel| {
        if channel == 3 || alpha == 0 || alpha == 4 * 255 {
            return ((sum(channel) + 2) / 4) as u8;
        }
        let weighted: u32 = texels.iter().map(|texel| u32::from(texel[channel]) * u32::from(texel[3])).sum();
        ((weighted + alpha / 2) / alpha) as u8
    })
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Texture({}x{})", self.mipmaps.width, self.mipmaps.height)
    }
}
