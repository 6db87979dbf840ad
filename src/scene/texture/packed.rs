//! The maps of a material, kept texel by texel in one picture, so that one read fetches them all.
//!
//! They are filtered in linear light. A colour is kept as the square root of its light, which is as fine as sRGB
//! and is undone by one multiplication.

mod filter;

use std::fmt;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, i32x16};

pub(crate) use self::filter::{Mipmapping, Sampler};
use crate::base::gamma::decode;
use crate::base::limits;
use crate::base::simd::dispatch;
use crate::scene::shader::batch::Channels;

/// The indices that say which material input a channel of a packed texture holds.
pub(crate) struct MapSlot;

impl MapSlot {
    pub const COLOR: usize = 0;
    pub const ALPHA: usize = 3;
    pub const EMISSION: usize = 4;
    pub const SPECULAR: usize = 7;
    pub const NORMAL: usize = 10;
    pub const OCCLUSION: usize = 13;
    /// The roughness, or the glossiness in a material that uses that.
    pub const ROUGHNESS: usize = 14;
    pub const METALLIC: usize = 15;
    pub const TRANSMISSION: usize = 16;
    pub const COUNT: usize = 17;

    /// Whether image files store this slot in sRGB.
    fn is_srgb(slot: usize) -> bool {
        slot < Self::NORMAL && slot != Self::ALPHA
    }
}

/// One channel of an image, and the slot that it fills in a packed texture.
pub(crate) struct SourceChannel<'a> {
    /// The image's texels, in rows from the top.
    pub texels: &'a [[u8; 4]],
    pub channel: usize,
    pub slot: usize,
}

/// The most channels in a packed texture. Those of one texel are the lanes of one SIMD vector.
const MAX_CHANNELS: usize = 16;

/// A mipmapped texture whose texels hold up to 16 channels from several images of one size.
pub(crate) struct PackedTexture {
    width: usize,
    height: usize,
    /// The slot of each byte of a texel.
    slots: Vec<usize>,
    /// The texels of each level in rows from the top, and then room to read a whole vector at the last texel.
    bytes: Vec<u8>,
    /// The offset of each level, in texels.
    starts: [i32; limits::TEXTURE_SIDE.ilog2() as usize + 1],
    levels: usize,
    /// The least factor that decodes each channel: 0 for one that is squared, and 255 for one that is only scaled.
    floors: [f32; MAX_CHANNELS],
}

/// The greatest value of a decoded channel.
const FULL: f32 = 255.0 * 255.0;

impl PackedTexture {
    /// Packs 1 to 16 channels, each of `width` × `height` texels.
    pub fn new(width: usize, height: usize, sources: &[SourceChannel]) -> Self {
        let slots: Vec<usize> = sources.iter().map(|source| source.slot).collect();
        let floors =
            std::array::from_fn(|at| if slots.get(at).is_some_and(|&it| MapSlot::is_srgb(it)) { 0.0 } else { 255.0 });
        let levels = width.max(height).ilog2() as usize + 1;
        let mut packed = Self { width, height, slots, bytes: Vec::new(), starts: [0; _], levels, floors };
        let mut texels = 0;
        for level in 0..levels {
            packed.starts[level] = texels as i32;
            texels += packed.size(level).iter().product::<usize>();
        }
        packed.bytes = vec![0; texels * sources.len() + MAX_CHANNELS];
        packed.interleave(sources);
        for level in 1..levels {
            dispatch!(Level::new(), simd => packed.reduce(simd, level));
        }
        packed
    }

    /// The slots that this texture fills.
    pub fn slots(&self) -> Channels {
        self.slots.iter().fold(Channels::default(), |all, &slot| all | Channels::of(slot, 1))
    }

    fn size(&self, level: usize) -> [usize; 2] {
        [(self.width >> level).max(1), (self.height >> level).max(1)]
    }

    fn interleave(&mut self, sources: &[SourceChannel]) {
        let roots: [u8; 256] = std::array::from_fn(|byte| (decode(byte as f32 / 255.0).sqrt() * 255.0 + 0.5) as u8);
        let same: [u8; 256] = std::array::from_fn(|byte| byte as u8);
        let rows = self.bytes.chunks_exact_mut(self.width * sources.len()).take(self.height);
        for (y, row) in rows.enumerate() {
            for (at, source) in sources.iter().enumerate() {
                let table = if MapSlot::is_srgb(source.slot) { &roots } else { &same };
                for (texel, pixel) in row.chunks_exact_mut(sources.len()).zip(&source.texels[y * self.width..]) {
                    texel[at] = table[usize::from(pixel[source.channel % 4])];
                }
            }
        }
    }

    /// Fills a level from the one before it. Each texel is the mean of just the area that it covers.
    #[inline(always)]
    fn reduce<S: Simd>(&mut self, simd: S, level: usize) {
        let ([whole_width, whole_height], [width, height]) = (self.size(level - 1), self.size(level));
        let (from, to, stride) = (self.starts[level - 1] as usize, self.starts[level] as usize, self.slots.len());
        let floors: f32x16<S> = self.floors.simd_into(simd);
        let alpha = self.slots.iter().position(|&slot| slot == MapSlot::ALPHA);
        let is_color = f32x16::from_fn(simd, |at| f32::from(self.slots.get(at).is_some_and(|&it| it < MapSlot::ALPHA)));
        let columns: Vec<_> = (0..width).map(|x| covered(x, whole_width)).collect();
        for y in 0..height {
            let (top, rows, down) = covered(y, whole_height);
            for (x, &(left, count, across)) in columns.iter().enumerate() {
                let (mut sum, mut total) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
                for (row, down) in down.into_iter().enumerate().take(rows) {
                    for (column, across) in across.into_iter().enumerate().take(count) {
                        let texel = from + (top + row) * whole_width + left + column;
                        let mut weight = f32x16::splat(simd, across * down);
                        // The colour of an invisible texel must not bleed.
                        if let Some(alpha) = alpha {
                            weight += weight * is_color * (4.0 * f32::from(self.bytes[texel * stride + alpha]));
                        }
                        (sum, total) = (sum + self.texel(floors, texel) * weight, total + weight);
                    }
                }
                let mean = sum / total;
                let bytes: i32x16<S> = (floors.simd_gt(0.0).select(mean * (1.0 / 255.0), mean.sqrt()) + 0.5).to_int();
                // What is written beyond the texel is overwritten by the next.
                let place = &mut self.bytes[(to + y * width + x) * stride..][..MAX_CHANNELS];
                for (byte, value) in place.iter_mut().zip(*bytes) {
                    *byte = value as u8;
                }
            }
        }
    }

    /// The decoded channels of a texel, from 0 to [`FULL`]. The lanes beyond them mean nothing.
    #[inline(always)]
    fn texel<S: Simd>(&self, floors: f32x16<S>, index: usize) -> f32x16<S> {
        let (start, mut wide) = (index * self.slots.len(), [0; MAX_CHANNELS]);
        for (wide, &byte) in wide.iter_mut().zip(&self.bytes[start..start + MAX_CHANNELS]) {
            *wide = i32::from(byte);
        }
        let values: f32x16<S> = i32x16::simd_from(floors.simd, wide).to_float();
        values * values.max(floors)
    }
}

/// The texels that texel `at` covers when a row of `whole` is halved: the first, their number and their weights.
fn covered(at: usize, whole: usize) -> (usize, usize, [f32; 3]) {
    let half = whole / 2;
    match (half, whole % 2) {
        (0, _) => (0, 1, [1.0, 0.0, 0.0]),
        (_, 0) => (2 * at, 2, [0.5, 0.5, 0.0]),
        _ => (2 * at, 3, [half - at, half, at + 1].map(|share| share as f32 / whole as f32)),
    }
}

impl fmt::Debug for PackedTexture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PackedTexture({}x{} of {:?})", self.width, self.height, self.slots)
    }
}
