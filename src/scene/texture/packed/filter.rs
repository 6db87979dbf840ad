//! Filtering a packed texture at a SIMD vector of coordinates, by the rules of a glTF sampler.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};
use glam::{IVec2, Vec4};

use super::{FULL, MapSlot, PackedLevels, PackedTexture};
use crate::base::gamma::encode;
use crate::base::lanes::{LANES, gather};
use crate::base::prefetch::prefetch_at;
use crate::scene::shader::batch::Channel;
use crate::scene::texture::sampler::{finest, footprint, level_of_detail, weighted_levels};
use crate::scene::texture::{MipmapTrace, TextureTrace};
use crate::scene::{TextureFilter, Wrap};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sampler {
    /// The wrap modes along u and v.
    pub wrap: [Wrap; 2],
    /// Whether magnification uses the nearest texel.
    pub mag_nearest: bool,
    /// Whether minification uses the nearest texel.
    pub min_nearest: bool,
    pub mipmapping: Mipmapping,
}

impl Sampler {
    /// The same wrap modes, with an object's own filter if it has one.
    #[inline(always)]
    pub fn filtered_by(self, filter: Option<TextureFilter>) -> Self {
        let Some(filter) = filter else { return self };
        let mipmapping = if filter == TextureFilter::Mipmap { Mipmapping::Linear } else { Mipmapping::Off };
        let is_nearest = filter == TextureFilter::Nearest;
        Self { mag_nearest: is_nearest, min_nearest: is_nearest, mipmapping, ..self }
    }

    #[inline(always)]
    fn level_of_detail<S: Simd>(self, footprint: f32x16<S>, last: i32) -> f32x16<S> {
        match self.mipmapping {
            Mipmapping::Off => f32x16::splat(footprint.simd, 0.0),
            Mipmapping::Nearest => (level_of_detail(footprint, last) + 0.5).trunc(),
            Mipmapping::Linear => level_of_detail(footprint, last),
        }
    }

    /// The wrapped u, and the wrapped v from the top.
    #[inline(always)]
    fn wrapped<S: Simd>(self, [u, v]: [f32x16<S>; 2]) -> [f32x16<S>; 2] {
        [self.wrap[0].apply(u), self.wrap[1].apply(-v + 1.0)]
    }
}

#[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only a file chooses"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mipmapping {
    Off,
    Nearest,
    #[default]
    Linear,
}

/// The four texels around each sample of a vector, and their weights.
#[derive(Default)]
struct Taps {
    texels: [[i32; LANES]; 4],
    weights: [[f32; LANES]; 4],
}

/// What a vector of samples reads: the taps in one level, and perhaps in the next.
#[derive(Default)]
struct Reads<'a> {
    bytes: &'a [u8],
    taps: [Taps; 2],
    levels: usize,
}

/// Texture coordinates, and their change to the next sample across and up.
pub(crate) type UvWithDerivatives<S> = [[f32x16<S>; 2]; 3];

impl PackedTexture {
    /// Filters every channel at `count` samples, and stores it in its slot, as a value from 0 to 1.
    /// `uvs` gives the coordinates of a vector of samples from an index on.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &self,
        simd: S,
        (sampler, count): (Sampler, usize),
        uvs: impl Fn(usize) -> UvWithDerivatives<S>,
        slots: &mut [Channel],
    ) {
        // Large maps outgrow the cache, so each vector's texels are asked for while the one before it is filtered.
        let (mut reads, vectors) = (<[Reads; 2]>::default(), count.div_ceil(LANES));
        for vector in 0..=vectors {
            if vector < vectors {
                self.find_reads(sampler, uvs(vector * LANES), &mut reads[vector % 2]);
            }
            if let Some(earlier) = vector.checked_sub(1) {
                self.filter(simd, &reads[earlier % 2], slots, earlier * LANES);
            }
        }
    }

    #[inline(always)]
    fn find_reads<'a, S: Simd>(
        &'a self,
        sampler: Sampler,
        [uv, across, up]: UvWithDerivatives<S>,
        reads: &mut Reads<'a>,
    ) {
        let (footprint, last) =
            (footprint([self.width as f32, self.height as f32], across, up), self.levels as i32 - 1);
        let (lod, wrapped) = (sampler.level_of_detail(footprint, last), sampler.wrapped(uv));
        let (level, blend): (i32x16<S>, _) = (lod.to_int(), lod - lod.trunc());
        let levels = match self.tiers.whole() {
            Some(levels) => levels,
            None => self.down_to(finest(level)),
        };
        (reads.bytes, reads.levels) = (&levels.bytes, 1 + usize::from(blend.simd_gt(0.0).any_true()));
        for (taps, (level, share)) in
            reads.taps[..reads.levels].iter_mut().zip([(level, -blend + 1.0), ((level + 1).min(last), blend)])
        {
            *taps = self.taps(sampler, wrapped, footprint, (levels, level), share);
            // A texel mostly shares its cache line with the one beside it.
            for &texel in taps.texels[0].iter().chain(&taps.texels[3]) {
                prefetch_at(level.simd.level(), &levels.bytes, texel as u32 as usize * self.channels.len());
            }
        }
    }

    #[inline(always)]
    fn filter<S: Simd>(&self, simd: S, Reads { bytes, taps, levels }: &Reads, slots: &mut [Channel], first: usize) {
        let floors: f32x16<S> = self.floors.simd_into(simd);
        let mut rows = [floors; LANES];
        for (lane, row) in rows.iter_mut().enumerate() {
            *row = self.weighted_sum(bytes, floors, &taps[0], lane);
            if *levels > 1 {
                *row += self.weighted_sum(bytes, floors, &taps[1], lane);
            }
        }
        let columns = shuffled(&shuffled(&shuffled(&shuffled(&rows))));
        for (channel, column) in self.channels.iter().zip(columns) {
            slots[channel.slot].store(first, column / FULL);
        }
    }

    /// What [`Self::sample`] reads of the base colour for the first of a vector of samples.
    #[inline(always)]
    pub fn report<S: Simd>(&self, sampler: Sampler, [uv, across, up]: UvWithDerivatives<S>) -> TextureTrace {
        let (simd, footprint) = (uv[0].simd, footprint([self.width as f32, self.height as f32], across, up));
        let (lod, wrapped) = (sampler.level_of_detail(footprint, self.levels as i32 - 1)[0], sampler.wrapped(uv));
        let floors: f32x16<S> = self.floors.simd_into(simd);
        let to_srgb = |channels: f32x16<S>| {
            let place = |slot: usize| self.channels.iter().position(|it| it.slot == MapSlot::COLOR + slot);
            let [r, g, b, a] = [0, 1, 2, 3].map(|slot| place(slot).map_or(1.0, |place| channels[place] / FULL));
            Vec4::new(encode(r), encode(g), encode(b), a)
        };
        let (mut mipmaps, mut sum) = (Vec::new(), f32x16::splat(simd, 0.0));
        for (level, share) in weighted_levels(lod) {
            let (levels, [width, height]) = (self.down_to(level as usize), self.size(level as usize));
            let taps = self.taps(
                sampler,
                wrapped,
                footprint,
                (levels, i32x16::splat(simd, level)),
                f32x16::splat(simd, share),
            );
            sum += self.weighted_sum(&levels.bytes, floors, &taps, 0);
            let (start, size) = (levels.starts[level as usize], IVec2::new(width as i32, height as i32));
            let own = [0, 1, 2, 3].map(|tap| (taps.texels[tap][0] - start, taps.weights[tap][0]));
            let color = |index: i32| to_srgb(self.texel(&levels.bytes, floors, (start + index) as usize));
            mipmaps.push(MipmapTrace::new(level, size, wrapped.map(|along| along[0]), own, color));
        }
        let is_nearest = if footprint[0] > 1.0 { sampler.min_nearest } else { sampler.mag_nearest };
        let filter = match sampler.mipmapping {
            Mipmapping::Off if is_nearest => TextureFilter::Nearest,
            Mipmapping::Off => TextureFilter::Linear,
            _ => TextureFilter::Mipmap,
        };
        let (uv, footprint) = (uv.map(|along| along[0]).into(), footprint[0].sqrt());
        let size = IVec2::new(self.width as i32, self.height as i32);
        TextureTrace { uv, size, filter, footprint, level: lod, mipmaps, is_linear: true, color: to_srgb(sum) }
    }

    #[inline(always)]
    fn taps<S: Simd>(
        &self,
        sampler: Sampler,
        [u, v]: [f32x16<S>; 2],
        footprint: f32x16<S>,
        (levels, level): (&PackedLevels, i32x16<S>),
        share: f32x16<S>,
    ) -> Taps {
        let simd = level.simd;
        let width = (i32x16::splat(simd, self.width as i32) >> level).max(1);
        let height = (i32x16::splat(simd, self.height as i32) >> level).max(1);
        let ([left, right], mut across) = sampler.wrap[0].neighbours(u, width);
        let ([upper, lower], mut down) = sampler.wrap[1].neighbours(v, height);
        if sampler.mag_nearest | sampler.min_nearest {
            let choice = |is_nearest: bool| f32x16::splat(simd, f32::from(is_nearest));
            let is_nearest = footprint.simd_gt(1.0).select(choice(sampler.min_nearest), choice(sampler.mag_nearest));
            across = is_nearest.simd_gt(0.0).select((across + 0.5).trunc(), across);
            down = is_nearest.simd_gt(0.0).select((down + 0.5).trunc(), down);
        }
        let start: i32x16<S> = gather(&levels.starts, level);
        let (upper, lower, below) = (start + upper * width, start + lower * width, share * down);
        let above = share - below;
        Taps {
            texels: [*(upper + left), *(upper + right), *(lower + left), *(lower + right)],
            weights: [*(above - above * across), *(above * across), *(below - below * across), *(below * across)],
        }
    }

    #[inline(always)]
    fn weighted_sum<S: Simd>(
        &self,
        bytes: &[u8],
        floors: f32x16<S>,
        Taps { texels, weights }: &Taps,
        lane: usize,
    ) -> f32x16<S> {
        let mut sum = self.texel(bytes, floors, texels[0][lane] as u32 as usize) * weights[0][lane];
        for tap in 1..4 {
            sum += self.texel(bytes, floors, texels[tap][lane] as u32 as usize) * weights[tap][lane];
        }
        sum
    }
}

/// A perfect shuffle of all the lanes. Four of them turn rows into columns.
#[inline(always)]
fn shuffled<S: Simd>(rows: &[f32x16<S>; LANES]) -> [f32x16<S>; LANES] {
    let mut mixed = *rows;
    for row in 0..LANES / 2 {
        (mixed[2 * row], mixed[2 * row + 1]) = rows[row].interleave(rows[row + LANES / 2]);
    }
    mixed
}
