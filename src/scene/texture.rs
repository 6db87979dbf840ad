//! Pictures to wrap objects in, with their mipmaps.

mod packed;
mod report;
mod sampler;
mod source;

use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::Vec2;

#[cfg(feature = "files")]
pub(crate) use self::packed::Mipmapping;
pub(crate) use self::packed::{MapSlot, PackedTexture, Sampler, SourceChannel};
pub(crate) use self::report::{MipmapTrace, TextureTrace};
use self::source::MipTiers;
#[cfg(feature = "files")]
use self::source::THUMBNAIL_SIDE;
pub(crate) use self::source::{ImageSource, is_opaque};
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

/// A picture to wrap an object in. By default it is filtered bilinearly, between the two nearest mipmaps.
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

/// A picture and its mipmaps: each half the size of the last, down to one texel.
struct Mipmaps {
    width: usize,
    height: usize,
    count: usize,
    /// The file that the levels are built from. `None` if they were built at once.
    source: Option<Arc<ImageSource>>,
    tiers: MipTiers<MipLevels>,
    linear: OnceLock<PackedTexture>,
}

/// The levels of a texture, perhaps without the finest ones.
struct MipLevels {
    /// The texels of each level, in rows from the top. Red is the low byte, and straight alpha the high one.
    texels: Vec<u32>,
    starts: [i32; limits::TEXTURE_SIDE.ilog2() as usize + 1],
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
        let (opaque, mipmaps) = (is_opaque(&pixels), Mipmaps::new(width, height, None));
        mipmaps.tiers.down_to(0, |first| MipLevels::new(width, height, pixels, first));
        Ok(Self { mipmaps: Arc::new(mipmaps), opaque, wrap: [Wrap::Repeat; 2] })
    }

    /// A table of opaque colours, which is never blurred however small it is drawn.
    pub(crate) fn without_mipmaps(width: usize, pixels: Vec<[u8; 4]>) -> Self {
        let height = pixels.len() / width;
        let mipmaps = Mipmaps { count: 1, ..Mipmaps::new(width, height, None) };
        mipmaps.tiers.down_to(0, |first| MipLevels::new(width, height, pixels, first));
        Self { mipmaps: Arc::new(mipmaps), opaque: true, wrap: [Wrap::Clamp; 2] }
    }

    /// A texture whose levels are built when they are first sampled.
    #[cfg(feature = "files")]
    pub(crate) fn of_source(source: Arc<ImageSource>) -> Self {
        let (opaque, width, height) = (source.is_opaque, source.width as usize, source.height as usize);
        Self { mipmaps: Arc::new(Mipmaps::new(width, height, Some(source))), opaque, wrap: [Wrap::Repeat; 2] }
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

    /// The texels at full size, in rows from the top. Red is the low byte.
    pub(crate) fn full_size_texels(&self) -> &[u32] {
        &self.mipmaps.down_to(0).texels[..self.mipmaps.width * self.mipmaps.height]
    }

    /// A colour from near `uv` in a file's picture, which is found without building a level.
    #[cfg(feature = "files")]
    pub(crate) fn rough_color(&self, uv: Vec2) -> Option<crate::Color> {
        let [u, v] = (uv.fract_gl() * THUMBNAIL_SIDE as f32).to_array().map(|at| (at as usize).min(THUMBNAIL_SIDE - 1));
        let &[r, g, b, a] =
            self.mipmaps.source.as_ref()?.thumbnail.get((THUMBNAIL_SIDE - 1 - v) * THUMBNAIL_SIDE + u)?;
        Some(crate::Color::from([r, g, b]).with_alpha(f32::from(a) / 255.0))
    }

    /// The colour of the last mipmap, without its alpha.
    #[cfg(feature = "files")]
    pub(crate) fn mean_color(&self) -> crate::Color {
        let [r, g, b, _] = self.mipmaps.down_to(0).texels.last().copied().unwrap_or(0).to_le_bytes();
        [r, g, b].into()
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.opaque
    }

    /// The same picture, for filtering in linear light.
    pub(crate) fn linear(&self) -> &PackedTexture {
        let Mipmaps { width, height, source, linear, .. } = &*self.mipmaps;
        linear.get_or_init(|| {
            let channels = 0..if self.opaque { 3 } else { 4 };
            let channels = channels.map(|channel| SourceChannel { image: 0, channel, slot: MapSlot::COLOR + channel });
            let Some(source) = source else {
                let texels = self.full_size_texels().iter().map(|texel| texel.to_le_bytes());
                return PackedTexture::new(*width, *height, channels.collect(), vec![texels.collect()]);
            };
            PackedTexture::of_sources(channels.collect(), vec![Arc::clone(source)])
        })
    }
}

impl Mipmaps {
    fn new(width: usize, height: usize, source: Option<Arc<ImageSource>>) -> Self {
        let tiers = MipTiers::new(source.as_deref().map_or(0, ImageSource::coarse_level));
        Self { width, height, count: level_sizes(width, height).count(), source, tiers, linear: OnceLock::new() }
    }

    fn down_to(&self, finest: usize) -> &MipLevels {
        self.tiers.down_to(finest, |first| {
            let pixels = self.source.as_ref().expect("a texture without a source has all its levels").texels();
            MipLevels::new(self.width, self.height, pixels, first)
        })
    }
}

fn level_sizes(width: usize, height: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    std::iter::successors(Some((width, height)), |&(width, height)| {
        (width * height > 1).then(|| (width.div_ceil(2), height.div_ceil(2)))
    })
}

impl MipLevels {
    fn new(width: usize, height: usize, mut pixels: Vec<[u8; 4]>, first: usize) -> Self {
        let sizes = level_sizes(width, height);
        let texels = Vec::with_capacity(sizes.clone().skip(first).map(|(width, height)| width * height).sum());
        let mut levels = Self { texels, starts: [0; _] };
        for (level, (width, _)) in sizes.enumerate() {
            if level >= first {
                levels.starts[level] = levels.texels.len() as i32;
                levels.texels.extend(pixels.iter().map(|&texel| u32::from_le_bytes(texel)));
            }
            pixels = halved(&pixels, width);
        }
        levels
    }
}

fn halved(pixels: &[[u8; 4]], width: usize) -> Vec<[u8; 4]> {
    let mut half = Vec::with_capacity(width.div_ceil(2) * (pixels.len() / width).div_ceil(2));
    for rows in pixels.chunks(2 * width) {
        let pairs = rows[..width].chunks(2).zip(rows[rows.len() - width..].chunks(2));
        half.extend(pairs.map(|(a, b)| average([a[0], a[a.len() - 1], b[0], b[b.len() - 1]])));
    }
    half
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
