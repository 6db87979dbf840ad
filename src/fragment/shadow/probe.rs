//! A fast path for the long spans of a flat face, such as a floor: most of each lies where the light's map is empty.
//!
//! A span is a straight line on the map too. So only the ends of its chunks are located.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::{Aimed, Receiver, TileKey};
use crate::base::lanes::{LANES, Triple, lane_numbers};
use crate::fragment::patch::Patch;
use crate::fragment::ramp::Run;
use crate::fragment::shadowing::Shadowing;
use crate::geometry::TilePlace;
use crate::scene::shader::batch::Channels;

/// In samples.
const CHUNK: i32 = 16;

/// Those between one vector of ends.
const CHUNKS: i32 = LANES as i32 - 1;

impl Shadowing<'_> {
    /// Cuts a run into stretches of steps, and tells of each whether a shadow may fall on it.
    #[inline(always)]
    pub fn stretches(&self, level: Level, patch: &Patch, run: &Run) -> impl Iterator<Item = (Range<i32>, bool)> {
        let length = run.span.end - run.span.start;
        let is_probed = length >= 2 * CHUNK && !patch.shadow.facet.is_curved;
        let (mut next, mut met) = (0, 0);
        std::iter::from_fn(move || {
            let (first, chunk) = (next, next / CHUNK % CHUNKS);
            if first >= length || !is_probed {
                next = length;
                return (first < length).then_some((0..length, true));
            }
            if chunk == 0 {
                met = self.receivers.iter().fold(0, |met, receiver| met | receiver.probe(level, patch, run, first));
            }
            let is_met = met >> chunk & 1 == 1;
            let alike = (if is_met { !met } else { met } >> chunk).trailing_zeros() as i32;
            next = (first + alike.min(CHUNKS - chunk) * CHUNK).min(length);
            Some((first..next, is_met))
        })
    }
}

impl Receiver<'_> {
    /// A bit for each chunk from the step `first` on in which the filter may meet something.
    #[inline(never)]
    fn probe(&self, level: Level, patch: &Patch, run: &Run, first: i32) -> u32 {
        let last = run.span.end - run.span.start - 1;
        let (cells, maps, sheets, [columns, rows], finite) = dispatch!(level, simd => {
            let steps = (lane_numbers(simd).combine(lane_numbers(simd) + 8) * CHUNK + first).min(last);
            let (shares, _) = patch.ramp.shares(run.weights(steps.to_float::<f32x16<_>>()));
            let at = Channels::POSITION;
            let position = Triple(patch.at(at, shares), patch.at(at + 1, shares), patch.at(at + 2, shares));
            let normal = Triple::constant(position.0, patch.shadow.facet.normal.into());
            let Aimed { points, sheets, finite } = self.aim(position, (normal, f32x16::splat(simd, 0.0)));
            (*points.cell, *points.map, *sheets, [*points.first[0], *points.first[1]], finite)
        });
        let mut finder = self.finder();
        let mut may_meet = |own: usize, other: usize| {
            let place = TilePlace { cell: cells[own], map: maps[own] };
            let Some([across, up]) = place.offset_of(TilePlace { cell: cells[other], map: maps[other] }) else {
                return true;
            };
            let tile = finder.find(TileKey { light: self.light, place, sheets: sheets[own] });
            tile.is_some_and(|tile| {
                tile.may_meet([columns[own], columns[other] + across], [rows[own], rows[other] + up])
            })
        };
        (0..((last - first) / CHUNK + 1).min(CHUNKS) as usize).fold(0, |met, start| {
            let is_met = finite >> start & 3 != 3
                || sheets[start] != sheets[start + 1]
                || may_meet(start, start + 1)
                || cells[start] != cells[start + 1] && may_meet(start + 1, start);
            met | u32::from(is_met) << start
        })
    }
}
