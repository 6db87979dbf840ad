//! A band's rules, for a vector of samples at a time.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, i32x8, i32x16, mask32x8, u32x8};
use glam::Vec4;

use super::{Band, OCCLUSION_SLACK, store_if_nearer};
use crate::base::lanes::{Floats, LANES, gather, lane_numbers, set_bits, widest};
use crate::base::simd::dispatch;
use crate::fragment::interpolation::{DepthInterpolator, SampleRun};
use crate::fragment::packed::{blend_vector, pack_vector};
use crate::fragment::runs::Runs;
use crate::fragment::shaded::FragmentSource;
use crate::geometry::Window;
use crate::raster::{Span, SpanRows};
use crate::scene::shader::batch::{CHANNEL_CAPACITY, Channel, Channels, Fragments};

/// Where the fragments of a batch go, and where they come from.
#[derive(Default)]
pub(in crate::fragment) struct FragmentTargets {
    pub indices: Channel<u32>,
    pub depths: Channel,
    /// The triangle of each fragment, numbered as in [`FragmentSource`].
    pub triangles: Channel<u32>,
    /// Room for the colours as the band holds them.
    packed: Channel<u32>,
}

/// A vector of samples in a row, after the early depth test.
pub(in crate::fragment) struct TestedSamples<S: Simd, F: Floats<S>> {
    /// The samples that lie in their run, and that nothing is known to hide.
    pub passes: F::Mask,
    pub indices: F::Bits,
    pub depths: F,
    pub weights: [F; 3],
}

impl Band {
    /// Tests the samples of a run from its `first` on.
    #[inline(always)]
    pub(in crate::fragment) fn test<S: Simd, F: Floats<S>>(
        &self,
        simd: S,
        interpolator: &DepthInterpolator,
        run: &SampleRun,
        first: i32,
    ) -> TestedSamples<S, F> {
        let (Span { y, start, end }, lanes) = (run.span, F::numbers(simd));
        let (index, steps) = (self.index(start + first, y), F::from_ints(lanes + first));
        let weights = run.weights(steps);
        let (mut passes, depths) = (lanes.simd_lt(end - start - first), run.depth(interpolator, steps, weights));
        if let (Some(depths), true) = (depths, self.has_plain_depth_test()) {
            passes &= depths.simd_le(F::from_slice(simd, &self.depths[index..index + F::LEN]));
        }
        TestedSamples { passes, indices: (lanes + index as i32).bitcast(), depths: depths.unwrap_or(steps), weights }
    }

    /// The indices of scattered samples.
    #[inline(always)]
    pub fn indices<S: Simd, I: SimdInt<S, Element = i32>>(&self, x: I, y: I) -> I {
        (y - self.window.bottom) * self.stride as i32 + x + self.origin as i32
    }

    /// The index of the first sample of each span.
    #[inline(always)]
    pub(in crate::fragment) fn span_indices<S: Simd>(&self, simd: S, rows: &SpanRows) -> [u32; LANES] {
        *self.indices(i32x16::simd_from(simd, rows.starts), f32x16::numbers(simd) + rows.bottom).cast_unsigned()
    }

    /// The lanes of `wanted` whose samples pass the depth test at these depths.
    #[inline(always)]
    pub fn shows<S: Simd, F: Floats<S>>(&self, indices: F::Ints, depths: F, wanted: F::Mask) -> F::Mask {
        let indices = wanted.select(indices, F::Ints::splat(depths.token(), 0));
        wanted & depths.simd_le(gather::<S, F>(&self.depths, indices))
    }

    /// Whether every sample of `window` is nearer than `depth`.
    #[inline(always)]
    pub fn hides_all<S: Simd>(&self, simd: S, window: Window, depth: f32) -> bool {
        for y in window.rows() {
            for x in window.columns().step_by(8) {
                let stored = f32x8::from_slice(simd, &self.depths[self.index(x, y)..][..8]);
                if (stored.simd_ge(depth) & lane_numbers(simd).simd_lt(window.right - x)).any_true() {
                    return false;
                }
            }
        }
        true
    }

    /// Draws scattered world fragments of colours that it [simply stores](Self::simply_stores).
    #[inline(always)]
    pub fn store_scattered(&mut self, indices: &[u32], depths: &[f32], packed: impl IntoIterator<Item = u32>) {
        let count = self.depths.len().min(self.colors.len());
        let (colors, nearest) = (&mut self.colors[..count], &mut self.depths[..count]);
        for ((&index, &depth), packed) in indices.iter().zip(depths).zip(packed) {
            store_if_nearer(&mut colors[index as usize], &mut nearest[index as usize], packed, depth);
        }
    }

    /// Does [`Self::occlude`] for a triangle's spans, `offset` behind where it is. Its weights must fit an `i32`, and
    /// change by `across` from one sample to the next.
    #[inline(always)]
    pub fn occlude_rows<S: Simd, F: Floats<S>>(
        &mut self,
        simd: S,
        rows: &SpanRows,
        (interpolator, across): (DepthInterpolator, [i64; 3]),
        offset: f32,
    ) {
        let (indices, depths, mut first) = (self.span_indices(simd, rows), &mut self.depths[..], 0);
        while let Some(longer) = rows.longer_than(simd, first) {
            let steps = F::numbers(simd) + first;
            let changes = [steps * across[0] as i32, steps * across[1] as i32, steps * across[2] as i32];
            for row in set_bits(longer).map(|row| row % LANES) {
                let mut weights = [F::splat(simd, 0.0); 3];
                for corner in 0..3 {
                    weights[corner] = F::from_ints(changes[corner] + rows.exact_weights[corner][row]);
                }
                let depth = pushed_back(interpolator.depth(weights)) + offset;
                let stored = &mut depths[(indices[row] + first as u32) as usize..][..F::LEN];
                let nearest = F::from_slice(simd, stored);
                nearer(steps.simd_lt(rows.lengths[row]) & depth.simd_le(nearest), depth, nearest).store_slice(stored);
            }
            first += F::LEN as i32;
        }
    }

    /// Does [`Self::occlude`] for the `wanted` ones of scattered samples.
    #[inline(always)]
    pub fn occlude_scattered<S: Simd, F: Floats<S>>(
        &mut self,
        indices: F::Ints,
        depths: F,
        offsets: F,
        wanted: F::Mask,
    ) {
        let depths = pushed_back(depths) + offsets;
        for lane in set_bits(wanted.to_bitmask()).map(|lane| lane % F::LEN) {
            let stored = &mut self.depths[indices[lane] as usize];
            *stored = if depths[lane] < *stored { depths[lane] } else { *stored };
        }
    }

    /// Draws each fragment of a batch in turn, as [`Self::write`] does.
    pub(in crate::fragment) fn write_batch(
        &mut self,
        places: &mut FragmentTargets,
        fragments: &Fragments,
        in_world: bool,
    ) {
        if self.has_plain_depth_test() && !self.overlap_filter.is_on() {
            return dispatch!(self.setup.level, simd => self.write_vectors(simd, places, fragments, in_world));
        }
        let current = self.source;
        for fragment in 0..fragments.count {
            self.source.triangle = places.triangles.0[fragment];
            let color = Vec4::from_array(fragments.get(Channels::COLOR, fragment));
            self.write_biased(places.indices.0[fragment] as usize, in_world.then(|| places.depths.0[fragment]), color);
        }
        self.source = current;
    }

    #[inline(always)]
    fn write_vectors<S: Simd>(&mut self, simd: S, places: &mut FragmentTargets, fragments: &Fragments, in_world: bool) {
        if in_world {
            return widest!(self.write_world::<S>(simd, places, fragments));
        }
        for first in (0..fragments.count).step_by(8) {
            let (color, is_drawn) = colors(simd, fragments, first);
            self.paint_vector(places.indices.load(simd, first), color, is_drawn);
        }
    }

    #[inline(always)]
    fn write_world<S: Simd, F: Floats<S>>(&mut self, simd: S, places: &mut FragmentTargets, fragments: &Fragments) {
        let (count, runs) = (fragments.count, Runs::of::<S, F>(simd, &places.indices.0, fragments.count));
        let (mut translucent, mut opaque) = (0, 0);
        let mut kinds = [[0; 2]; CHANNEL_CAPACITY / 8];
        for (vector, kinds) in kinds[..count.div_ceil(F::LEN)].iter_mut().enumerate() {
            let first = vector * F::LEN;
            let ([r, g, b, alpha], is_drawn) = colors::<S, F>(simd, fragments, first);
            *kinds = [
                (is_drawn & alpha.simd_ge(1.0)).to_bitmask() as u16,
                (is_drawn & alpha.simd_lt(1.0)).to_bitmask() as u16,
            ];
            (opaque, translucent) = (opaque + kinds[0].count_ones(), translucent + kinds[1].count_ones());
            if kinds[0] != 0 {
                places.packed.store(first, pack_vector([r, g, b]));
            }
        }
        if translucent as usize == count {
            return self.layers.extend::<S, F>(simd, (places, fragments), &runs, self.source.object);
        }
        if (opaque as usize) < count {
            for (vector, &kinds) in kinds[..count.div_ceil(F::LEN)].iter().enumerate() {
                self.set_aside(places, fragments, vector * F::LEN..(vector + 1) * F::LEN, kinds);
            }
        }
        // Depths are tested again, since earlier fragments of the batch may hide later ones.
        let FragmentTargets { indices, depths, packed, .. } = places;
        if runs.are_short() {
            return self.store_scattered(&indices.0[..count], &depths.0, packed.0.iter().copied());
        }
        let size = self.depths.len().min(self.colors.len());
        let (colors, nearest) = (&mut self.colors[..size], &mut self.depths[..size]);
        runs.visit::<S, F>(
            simd,
            #[inline(always)]
            |first, is_used| {
                let (index, depths) = (indices.0[first] as usize, depths.load::<S, F>(simd, first));
                let (colors, nearest) = (&mut colors[index..index + F::LEN], &mut nearest[index..index + F::LEN]);
                let stored = F::from_slice(simd, nearest);
                let passes = is_used & depths.simd_le(stored);
                nearer(passes, depths, stored).store_slice(nearest);
                let packed: F::Bits = packed.load(simd, first);
                passes.select(packed, F::Bits::from_slice(simd, colors)).store_slice(colors);
            },
        );
    }

    /// Keeps the translucent fragments of a vector for later, and makes all but the opaque ones fail the depth test.
    #[inline(never)]
    fn set_aside(
        &mut self,
        places: &mut FragmentTargets,
        fragments: &Fragments,
        vector: Range<usize>,
        [opaque, translucent]: [u16; 2],
    ) {
        for fragment in set_bits(translucent.into()).map(|lane| vector.start + lane) {
            let source = FragmentSource { triangle: places.triangles.0[fragment], ..self.source };
            let color = Vec4::from_array(fragments.get(Channels::COLOR, fragment));
            self.layers.push(places.indices.0[fragment], places.depths.0[fragment], color, source);
        }
        for (lane, depth) in places.depths.0[vector].iter_mut().enumerate() {
            *depth = if opaque >> lane & 1 == 1 { *depth } else { f32::NAN };
        }
    }

    /// Draws eight fragments on the canvas. Only opaque ones may share a sample.
    #[inline(always)]
    fn paint_vector<S: Simd>(&mut self, indices: u32x8<S>, color: [f32x8<S>; 4], is_drawn: mask32x8<S>) {
        if is_drawn.all_false() {
            return;
        }
        let ([r, g, b, alpha], row) = (color, in_a_row(indices));
        let (mut painted, is_blended) = (pack_vector([r, g, b]), is_drawn & alpha.simd_lt(1.0));
        let below = match &row {
            Some(row) => u32x8::from_slice(indices.simd, &self.colors[row.clone()]),
            None => gather(&self.colors, indices.bitcast::<i32x8<S>>() & is_drawn.to_vector()),
        };
        if is_blended.any_true() {
            painted = is_blended.select(blend_vector(color, below), painted);
        }
        match row {
            Some(row) => is_drawn.select(painted, below).store_slice(&mut self.colors[row]),
            None => {
                set_bits(is_drawn.to_bitmask()).for_each(|lane| self.colors[indices[lane] as usize] = painted[lane]);
            }
        }
    }
}

#[inline(always)]
fn pushed_back<S: Simd, F: Floats<S>>(depths: F) -> F {
    depths + depths.abs() * OCCLUSION_SLACK
}

/// The colours of a vector of fragments, and which of them are drawn at all.
#[inline(always)]
fn colors<S: Simd, F: Floats<S>>(simd: S, fragments: &Fragments, first: usize) -> ([F; 4], F::Mask) {
    let [r, g, b, a, ..] = &fragments.channels;
    let color @ [r, g, b, alpha]: [F; 4] =
        [r.load(simd, first), g.load(simd, first), b.load(simd, first), a.load(simd, first)];
    let is_used = F::numbers(simd).simd_lt((fragments.count - first) as i32);
    (color, is_used & alpha.simd_gt(0.0) & !(r.is_nan() | g.is_nan() | b.is_nan()))
}

/// Selects `depths` where they pass the depth test, and else `nearest`.
/// A plain select would become a masked store, which is slow on some CPUs.
#[inline(always)]
pub(in crate::fragment) fn nearer<S: Simd, F: Floats<S>>(passes: F::Mask, depths: F, nearest: F) -> F {
    passes.select(depths, depths.constant(f32::INFINITY)).min(nearest)
}

/// The indices as a range, if they are consecutive.
#[inline(always)]
fn in_a_row<S: Simd>(indices: u32x8<S>) -> Option<Range<usize>> {
    let first = indices[0];
    indices
        .simd_eq(lane_numbers(indices.simd).bitcast::<u32x8<S>>() + first)
        .all_true()
        .then(|| first as usize..first as usize + 8)
}
