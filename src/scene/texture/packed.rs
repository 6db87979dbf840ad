//! The maps of a material, kept texel by texel in one picture, so that one read fetches them all.
//!
//! They are filtered in linear light. A colour is kept as the square root of its light, which is as fine as sRGB
//! and is undone by one multiplication.

mod filter;

use std::fmt;
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, i32x16};

pub(crate) use self::filter::{Mipmapping, Sampler};
use super::source::{ImageSource, MipTiers};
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
#[derive(Debug)]
pub(crate) struct SourceChannel {
    /// The image's index among those of the texture.
    pub image: usize,
    pub channel: usize,
    pub slot: usize,
}

/// The most channels in a packed texture. Those of one texel are the lanes of one SIMD vector.
const MAX_CHANNELS: usize = 16;

/// A mipmapped texture whose texels hold up to 16 channels from several images of one size.
pub(crate) struct PackedTexture {
    width: usize,
    height: usize,
    /// The source of each byte of a texel.
    channels: Vec<SourceChannel>,
    /// The files that the levels are built from. Empty if they were built at once.
    sources: Vec<Arc<ImageSource>>,
    tiers: MipTiers<PackedLevels>,
    levels: usize,
    /// The least factor that decodes each channel: 0 for one that is squared, and 255 for one that is only scaled.
    floors: [f32; MAX_CHANNELS],
}

/// The levels of a packed texture, perhaps without the finest ones.
struct PackedLevels {
    /// The texels of each level in rows from the top, and then room to read a whole vector at the last texel.
    bytes: Vec<u8>,
    /// The offset of each level, in texels.
    starts: [i32; limits::TEXTURE_SIDE.ilog2() as usize + 1],
}

/// The greatest value of a decoded channel.
const FULL: f32 = 255.0 * 255.0;

impl PackedTexture {
    /// Packs 1 to 16 channels of `images`, which each have `width` × `height` texels, in rows from the top.
    pub fn new(width: usize, height: usize, channels: Vec<SourceChannel>, images: &[Vec<[u8; 4]>]) -> Self {
        let packed = Self::unbuilt(width, height, channels, Vec::new());
        packed.tiers.down_to(0, |first| packed.build(images, first));
        packed
    }

    /// Packs 1 to 16 channels of one or more images of the same size, when they are first sampled.
    pub fn of_sources(channels: Vec<SourceChannel>, sources: Vec<Arc<ImageSource>>) -> Self {
        Self::unbuilt(sources[0].width as usize, sources[0].height as usize, channels, sources)
    }

    fn unbuilt(width: usize, height: usize, channels: Vec<SourceChannel>, sources: Vec<Arc<ImageSource>>) -> Self {
        let is_srgb = |at: usize| channels.get(at).is_some_and(|it| MapSlot::is_srgb(it.slot));
        let floors = std::array::from_fn(|at| if is_srgb(at) { 0.0 } else { 255.0 });
        let tiers = MipTiers::new(sources.iter().map(|source| source.coarse_level()).max().unwrap_or(0));
        Self { width, height, channels, sources, tiers, levels: width.max(height).ilog2() as usize + 1, floors }
    }

    /// The slots that this texture fills.
    pub fn slots(&self) -> Channels {
        self.channels.iter().fold(Channels::default(), |all, channel| all | Channels::of(channel.slot, 1))
    }

    fn size(&self, level: usize) -> [usize; 2] {
        [(self.width >> level).max(1), (self.height >> level).max(1)]
    }

    fn down_to(&self, finest: usize) -> &PackedLevels {
        self.tiers.down_to(finest, |first| {
            self.build(&self.sources.iter().map(|source| source.texels()).collect::<Vec<_>>(), first)
        })
    }

    /// Builds the levels from `first` on.
    fn build(&self, images: &[Vec<[u8; 4]>], first: usize) -> PackedLevels {
        let (stride, lowest) = (self.channels.len(), first.min(1));
        let (mut starts, mut texels) = ([0; _], 0);
        for (level, start) in starts.iter_mut().enumerate().take(self.levels).skip(lowest) {
            *start = texels as i32;
            texels += self.size(level).iter().product::<usize>();
        }
        let mut levels = PackedLevels { bytes: vec![0; texels * stride + MAX_CHANNELS], starts };
        let roots = std::array::from_fn(|byte| (decode(byte as f32 / 255.0).sqrt() * 255.0 + 0.5) as u8);
        if first == 0 {
            self.interleave(images, &roots, 0..self.height, &mut levels.bytes);
        }
        // Where level 0 is not kept, only the rows that are being reduced are made.
        let mut strip = vec![0; 3 * self.width * stride + MAX_CHANNELS];
        for level in 1..self.levels {
            let ([whole_width, whole_height], [width, height]) = (self.size(level - 1), self.size(level));
            let columns: Vec<_> = (0..width).map(|x| covered(x, whole_width)).collect();
            for y in 0..height {
                let (top, rows, down) = covered(y, whole_height);
                if level == lowest {
                    self.interleave(images, &roots, top..top + rows, &mut strip);
                } else {
                    let from = (starts[level - 1] as usize + top * whole_width) * stride;
                    let length = rows * whole_width * stride + MAX_CHANNELS;
                    strip[..length].copy_from_slice(&levels.bytes[from..][..length]);
                }
                let row = &mut levels.bytes[(starts[level] as usize + y * width) * stride..];
                dispatch!(Level::new(), simd => self.reduce(simd, (&strip, whole_width), (&columns, &down[..rows]), row));
            }
        }
        let skipped = starts[first];
        levels.bytes.drain(..skipped as usize * stride);
        levels.bytes.shrink_to_fit();
        levels.starts.iter_mut().for_each(|start| *start -= skipped);
        levels
    }

    fn interleave(&self, images: &[Vec<[u8; 4]>], roots: &[u8; 256], rows: std::ops::Range<usize>, bytes: &mut [u8]) {
        let (same, stride): ([u8; 256], _) = (std::array::from_fn(|byte| byte as u8), self.channels.len());
        for (y, row) in rows.zip(bytes.chunks_exact_mut(self.width * stride)) {
            for (at, source) in self.channels.iter().enumerate() {
                let table = if MapSlot::is_srgb(source.slot) { roots } else { &same };
                for (texel, pixel) in row.chunks_exact_mut(stride).zip(&images[source.image][y * self.width..]) {
                    texel[at] = table[usize::from(pixel[source.channel % 4])];
                }
            }
        }
    }

    /// Fills a row from a strip of the level before it. Each texel is the mean of just the area that it covers.
    #[inline(always)]
    fn reduce<S: Simd>(
        &self,
        simd: S,
        (strip, whole_width): (&[u8], usize),
        (columns, down): (&[Covered], &[f32]),
        row: &mut [u8],
    ) {
        let (floors, stride): (f32x16<S>, _) = (self.floors.simd_into(simd), self.channels.len());
        let alpha = self.channels.iter().position(|channel| channel.slot == MapSlot::ALPHA);
        let is_color =
            f32x16::from_fn(simd, |at| f32::from(self.channels.get(at).is_some_and(|it| it.slot < MapSlot::ALPHA)));
        for (x, &(left, count, across)) in columns.iter().enumerate() {
            let (mut sum, mut total) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
            for (line, down) in down.iter().enumerate() {
                for (column, across) in across.into_iter().enumerate().take(count) {
                    let texel = line * whole_width + left + column;
                    let mut weight = f32x16::splat(simd, across * down);
                    // The colour of an invisible texel must not bleed.
                    if let Some(alpha) = alpha {
                        weight += weight * is_color * (4.0 * f32::from(strip[texel * stride + alpha]));
                    }
                    (sum, total) = (sum + self.texel(strip, floors, texel) * weight, total + weight);
                }
            }
            let mean = sum / total;
            let bytes: i32x16<S> = (floors.simd_gt(0.0).select(mean * (1.0 / 255.0), mean.sqrt()) + 0.5).to_int();
            // What is written beyond the texel is overwritten by the next.
            for (byte, value) in row[x * stride..][..MAX_CHANNELS].iter_mut().zip(*bytes) {
                *byte = value as u8;
            }
        }
    }

    /// The decoded channels of a texel, from 0 to [`FULL`]. The lanes beyond them mean nothing.
    #[inline(always)]
    fn texel<S: Simd>(&self, bytes: &[u8], floors: f32x16<S>, index: usize) -> f32x16<S> {
        let (start, mut wide) = (index * self.channels.len(), [0; MAX_CHANNELS]);
        for (wide, &byte) in wide.iter_mut().zip(&bytes[start..start + MAX_CHANNELS]) {
            *wide = i32::from(byte);
        }
        let values: f32x16<S> = i32x16::simd_from(floors.simd, wide).to_float();
        values * values.max(floors)
    }
}

/// Neighbouring texels: the first, their number and their weights.
type Covered = (usize, usize, [f32; 3]);

/// The texels that texel `at` covers when a row of `whole` is halved.
fn covered(at: usize, whole: usize) -> Covered {
    let half = whole / 2;
    match (half, whole % 2) {
        (0, _) => (0, 1, [1.0, 0.0, 0.0]),
        (_, 0) => (2 * at, 2, [0.5, 0.5, 0.0]),
        _ => (2 * at, 3, [half - at, half, at + 1].map(|share| share as f32 / whole as f32)),
    }
}

impl fmt::Debug for PackedTexture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PackedTexture({}x{} of {:?})", self.width, self.height, self.channels)
    }
}
