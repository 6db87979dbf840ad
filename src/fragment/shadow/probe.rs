//! A fast path for the long spans of a flat face, such as a floor: most of each lies where the light's map is empty.
//!
//! A span is a straight line on the map too. So only the ends of its chunks are located.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};

use super::{BiasedPoints, ShadowReceiver, ShadowTileKey};
use crate::base::lanes::{LANES, Triple, lane_numbers, set_bits};
use crate::base::simd::dispatch;
use crate::fragment::interpolation::SampleRun;
use crate::fragment::patch::PatchAttributes;
use crate::fragment::shadowing::ObjectShadows;
use crate::geometry::TileAddress;
use crate::scene::shader::batch::Channels;

/// The length of a chunk, in samples: two vectors.
const CHUNK: i32 = 16;

/// The number of chunks whose ends fit one vector.
const CHUNKS: i32 = LANES as i32 - 1;

/// A bit mask over the vectors of eight samples in a part of a run.
#[derive(Clone, Copy)]
pub(crate) struct RunMask {
    /// The offset of the part's first sample in the run.
    first: i32,
    vectors: u32,
}

impl RunMask {
    /// Masks that cover the whole of a run.
    #[inline(always)]
    pub fn of(run: &SampleRun) -> impl Iterator<Item = Self> + use<> {
        let length = run.span.end - run.span.start;
        let firsts = (0..).map(|index| index * CHUNK * CHUNKS).take_while(move |&first| first < length);
        firsts.map(move |first| Self { first, vectors: (1 << ((length - first + 7) / 8).min(2 * CHUNKS)) - 1 })
    }

    /// The offset in the run of each selected vector's first sample.
    #[inline(always)]
    pub fn vectors(self) -> impl Iterator<Item = i32> {
        set_bits(self.vectors.into()).map(move |vector| self.first + 8 * vector as i32)
    }

    #[inline(always)]
    pub fn has(self, first: i32) -> bool {
        self.vectors >> ((first - self.first) / 8) & 1 == 1
    }
}

impl ObjectShadows<'_> {
    /// Narrows a mask to the vectors on which a shadow may fall.
    #[inline(always)]
    pub fn reached(&self, level: Level, patch: &PatchAttributes, run: &SampleRun, mask: RunMask) -> RunMask {
        const MIN_VECTORS: u32 = 5;
        if mask.vectors >> (MIN_VECTORS - 1) == 0 || patch.shadow.facet.is_curved {
            return mask;
        }
        let met = self.receivers.iter().fold(0, |met, receiver| met | receiver.probe(level, patch, run, mask.first));
        RunMask { vectors: mask.vectors & met, ..mask }
    }
}

impl ShadowReceiver<'_> {
    /// A bit for each vector from the offset `first` on in which the filter may meet a caster.
    #[inline(never)]
    fn probe(&self, level: Level, patch: &PatchAttributes, run: &SampleRun, first: i32) -> u32 {
        let last = run.span.end - run.span.start - 1;
        let (cells, maps, flat_casters, [columns, rows], finite) = dispatch!(level, simd => {
            let steps = (lane_numbers(simd).combine(lane_numbers(simd) + 8) * CHUNK + first).min(last);
            let (shares, _) = patch.interpolator.shares(run.weights(steps.to_float::<f32x16<_>>()));
            let at = Channels::POSITION;
            let position = Triple(patch.at(at, shares), patch.at(at + 1, shares), patch.at(at + 2, shares));
            let normal = Triple::constant(position.0, patch.shadow.facet.normal.into());
            let BiasedPoints { points, flat_casters, finite } = self.bias_and_locate(position, (normal, f32x16::splat(simd, 0.0)));
            (*points.cell, *points.map, *flat_casters, [*points.first[0], *points.first[1]], finite)
        });
        let mut tile_cache = self.tile_cache();
        let mut may_meet = |own: usize, other: usize| {
            let place = TileAddress { cell: cells[own], map: maps[own] };
            let Some([across, up]) = place.offset_of(TileAddress { cell: cells[other], map: maps[other] }) else {
                return true;
            };
            let tile = tile_cache.find(ShadowTileKey { light: self.light, place, flat_casters: flat_casters[own] });
            tile.is_some_and(|tile| {
                tile.may_meet([columns[own], columns[other] + across], [rows[own], rows[other] + up])
            })
        };
        (0..((last - first) / CHUNK + 1).min(CHUNKS) as usize).fold(0, |met, start| {
            let is_met = finite >> start & 3 != 3
                || flat_casters[start] != flat_casters[start + 1]
                || may_meet(start, start + 1)
                || cells[start] != cells[start + 1] && may_meet(start + 1, start);
            met | (u32::from(is_met) * 0b11) << (2 * start)
        })
    }
}
