//! The maps of a material, kept texel by texel in one picture, so that one read fetches them all.
//!
//! They are filtered in linear light. A colour is kept as the square root of its light, which is as fine as sRGB
//! and is undone by one multiplication.

mod build;
mod filter;

use std::fmt;
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

pub(crate) use self::filter::{Mipmapping, Sampler};
use super::source::{ImageSource, MipTiers};
use crate::base::limits;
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
    pub fn new(width: usize, height: usize, channels: Vec<SourceChannel>, images: Vec<Vec<[u8; 4]>>) -> Self {
        let packed = Self::unbuilt(width, height, channels, Vec::new());
        packed.tiers.down_to(0, |first| packed.build(images, first, 1));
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

    /// Builds a large texture's levels on several threads, if it gets them all at once and has not yet.
    /// Otherwise the first thread to sample it would build them while the others wait.
    pub fn prepare(&self, threads: usize) {
        const MIN_TEXELS: usize = 512 * 512;
        if threads > 1 && self.width * self.height >= MIN_TEXELS {
            self.tiers.prepare(|| self.build(self.images(), 0, threads));
        }
    }

    fn down_to(&self, finest: usize) -> &PackedLevels {
        self.tiers.down_to(finest, |first| self.build(self.images(), first, 1))
    }

    fn images(&self) -> Vec<Vec<[u8; 4]>> {
        self.sources.iter().map(|source| source.texels()).collect()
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

impl fmt::Debug for PackedTexture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PackedTexture({}x{} of {:?})", self.width, self.height, self.channels)
    }
}
