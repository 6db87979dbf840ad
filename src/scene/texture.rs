//! Pictures to wrap objects in, with their mipmaps.

use std::fmt;
use std::sync::Arc;

use glam::{Vec2, Vec4};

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
    /// The full picture first, then each half the size of the last, down to one texel.
    levels: Arc<[Level]>,
    opaque: bool,
    /// Along u and v.
    pub(crate) wrap: [Wrap; 2],
}

/// Texels in rows from the top, not premultiplied.
struct Level {
    width: usize,
    height: usize,
    texels: Vec<[u8; 4]>,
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
        let levels = std::iter::successors(Some(Level { width, height, texels: pixels }), Level::halved).collect();
        Ok(Self { levels, opaque, wrap: [Wrap::Repeat; 2] })
    }

    pub(crate) fn check_size(width: u32, height: u32) -> Result<()> {
        let limit = limits::TEXTURE_SIDE;
        if width.max(height) > limit {
            return Err(Error::too_large(format!("a texture of {width}x{height} is over {limit} pixels a side")));
        }
        Ok(())
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.opaque
    }

    /// The colour at `uv`, for a sample whose neighbours lie `across` and `up` away in texture coordinates.
    /// `clamps` overrides the texture's own way of wrapping.
    #[inline]
    pub(crate) fn sample(&self, uv: Vec2, across: Vec2, up: Vec2, clamps: bool) -> Vec4 {
        let wrap = if clamps { [Wrap::Clamp; 2] } else { self.wrap };
        let size = Vec2::new(self.levels[0].width as f32, self.levels[0].height as f32);
        let footprint_squared = (across * size).length_squared().max((up * size).length_squared());
        // A float's bits are a piecewise linear log2, which is all that the choice of a mipmap needs.
        let log2 = (footprint_squared.to_bits() as f32 - 1f32.to_bits() as f32) / (1 << 23) as f32;
        let detail = (log2 / 2.0).clamp(0.0, (self.levels.len() - 1) as f32);
        let (level, blend) = (detail as usize, detail - (detail as usize) as f32);
        let mut color = self.levels[level].bilinear(uv, wrap, self.opaque);
        if blend > 0.0 {
            color += (self.levels[level + 1].bilinear(uv, wrap, self.opaque) - color) * blend;
        }
        color / 255.0
    }
}

impl Level {
    fn halved(&self) -> Option<Self> {
        let (width, height) = (self.width.div_ceil(2), self.height.div_ceil(2));
        if self.texels.len() == 1 {
            return None;
        }
        let mut texels = Vec::with_capacity(width * height);
        for rows in self.texels.chunks(2 * self.width) {
            let (upper, lower) = (&rows[..self.width], &rows[rows.len() - self.width..]);
            let pairs = upper.chunks(2).zip(lower.chunks(2));
            texels.extend(pairs.map(|(a, b)| average([a[0], a[a.len() - 1], b[0], b[b.len() - 1]])));
        }
        Some(Self { width, height, texels })
    }

    /// Channels run from 0 to 255. Colours are weighed by their alpha, or a cut-out would have a dark fringe.
    #[inline]
    fn bilinear(&self, uv: Vec2, [wrap_u, wrap_v]: [Wrap; 2], opaque: bool) -> Vec4 {
        /// The weight of an invisible texel, whose colour a material that ignores alpha still shows.
        const FAINTEST: f32 = 0.25;
        let ([left, right], across) = wrap_u.neighbours(uv.x, self.width);
        let ([upper, lower], down) = wrap_v.neighbours(1.0 - uv.y, self.height);
        let texel = |x: usize, y: usize| {
            let [r, g, b, a] = self.texels[y * self.width + x];
            let color = Vec4::new(r.into(), g.into(), b.into(), a.into());
            if opaque { color } else { (color * (color.w + FAINTEST)).with_w(color.w) }
        };
        let row = |y: usize| {
            let (a, b) = (texel(left, y), texel(right, y));
            a + (b - a) * across
        };
        let (upper, lower) = (row(upper), row(lower));
        let color = upper + (lower - upper) * down;
        if opaque { color } else { (color / (color.w + FAINTEST)).with_w(color.w) }
    }
}

/// Weighs colours by their alpha, so that the colour of an invisible texel does not seep out.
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

impl Wrap {
    /// The two texels on either side of `coordinate` in a row of `count`, and the second one's weight.
    #[inline]
    fn neighbours(self, coordinate: f32, count: usize) -> ([usize; 2], f32) {
        let fraction = |value: f32| {
            let signed = value - (value as i32) as f32;
            if signed < 0.0 { signed + 1.0 } else { signed }
        };
        let within = match self {
            Self::Repeat => fraction(coordinate),
            Self::Mirror => 1.0 - (2.0 * fraction(coordinate / 2.0) - 1.0).abs(),
            Self::Clamp => coordinate,
        };
        let position = within.clamp(0.0, 1.0) * count as f32 + 0.5;
        let (second, last) = (position as u32 as usize, count - 1);
        let (before_first, after_last) = if self == Self::Repeat { (last, 0) } else { (0, last) };
        let texels = [second.checked_sub(1).unwrap_or(before_first), if second > last { after_last } else { second }];
        (texels, position - second as f32)
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Texture({}x{})", self.levels[0].width, self.levels[0].height)
    }
}
