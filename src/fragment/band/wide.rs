//! A band's rules, for a vector of samples at a time.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8, u32x8};
use glam::Vec4;

use super::{Band, OCCLUSION_SLACK, store_if_nearer};
use crate::base::lanes::{gather, lane_numbers, set_bits};
use crate::base::simd::dispatch;
use crate::fragment::interpolation::{DepthInterpolator, SampleRun};
use crate::fragment::packed::{blend_vector, pack_vector};
use crate::fragment::shaded::FragmentSource;
use crate::geometry::Window;
use crate::raster::{BarycentricWeights, Span};
use crate::scene::shader::batch::{Channel, Channels, Fragments};

/// Where the fragments of a batch go, and where they come from.
#[derive(Default)]
pub(in crate::fragment) struct FragmentTargets {
    pub indices: Channel<u32>,
    pub depths: Channel,
    /// The triangle of each fragment, numbered as in [`FragmentSource`].
    pub triangles: Channel<u32>,
}

/// Eight samples in a row, after the early depth test.
pub(in crate::fragment) struct TestedSamples<S: Simd> {
    /// A bit for each sample that lies in its run, and that nothing is known to hide.
    pub passes: u64,
    pub indices: u32x8<S>,
    pub depths: f32x8<S>,
    pub weights: [f32x8<S>; 3],
}

impl Band {
    /// Tests the samples of a run from its `first` on.
    #[inline(always)]
    pub(in crate::fragment) fn test<S: Simd>(
        &self,
        simd: S,
        interpolator: &DepthInterpolator,
        run: &SampleRun,
        first: i32,
    ) -> TestedSamples<S> {
        let (Span { y, start, end }, lanes) = (run.span, lane_numbers(simd));
        let (index, steps) = (self.index(start + first, y), (lanes + first).to_float::<f32x8<S>>());
        let weights = run.weights(steps);
        let (mut passes, depths) = ((1 << (end - start - first).min(8)) - 1, run.depth(interpolator, steps, weights));
        if let (Some(depths), true) = (depths, self.has_plain_depth_test()) {
            passes &= depths.simd_le(f32x8::from_slice(simd, &self.depths[index..index + 8])).to_bitmask();
        }
        TestedSamples { passes, indices: (lanes + index as i32).bitcast(), depths: depths.unwrap_or(steps), weights }
    }

    /// The indices of scattered samples.
    #[inline(always)]
    pub fn indices<S: Simd>(&self, x: i32x8<S>, y: i32x8<S>) -> i32x8<S> {
        (y - self.window.bottom) * self.stride as i32 + x + self.origin as i32
    }

    /// The lanes of `wanted` whose samples pass the depth test at these depths.
    #[inline(always)]
    pub fn shows<S: Simd>(&self, indices: i32x8<S>, depths: f32x8<S>, wanted: mask32x8<S>) -> mask32x8<S> {
        wanted & depths.simd_le(gather::<S, f32x8<S>>(&self.depths, indices & wanted.to_vector()))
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
    pub fn store_scattered(&mut self, indices: &[i32], depths: &[f32], packed: impl IntoIterator<Item = u32>) {
        let count = self.depths.len().min(self.colors.len());
        let (colors, nearest) = (&mut self.colors[..count], &mut self.depths[..count]);
        for ((&index, &depth), packed) in indices.iter().zip(depths).zip(packed) {
            store_if_nearer(&mut colors[index as usize], &mut nearest[index as usize], packed, depth);
        }
    }

    /// Does [`Self::occlude`] for a triangle's span, `offset` behind where it is. Its weights must fit an `i32`.
    #[inline(always)]
    pub fn occlude_span<S: Simd>(
        &mut self,
        simd: S,
        span: Span,
        interpolator: &DepthInterpolator,
        weights: &BarycentricWeights,
        offset: f32,
    ) {
        let (lanes, first) = (lane_numbers(simd), self.index(span.start, span.y));
        let start = weights.exact(span.start, span.y);
        for step in (0..span.end - span.start).step_by(8) {
            let mut floats = [f32x8::splat(simd, 0.0); 3];
            for corner in 0..3 {
                floats[corner] = ((lanes + step) * weights.across[corner] as i32 + start[corner] as i32).to_float();
            }
            let depth = interpolator.depth(floats);
            let depth = depth + depth.abs() * OCCLUSION_SLACK + offset;
            let stored = &mut self.depths[first + step as usize..][..8];
            let nearest = f32x8::from_slice(simd, stored);
            nearer(lanes.simd_lt(span.end - span.start - step) & depth.simd_le(nearest), depth, nearest)
                .store_slice(stored);
        }
    }

    /// Draws each fragment of a batch in turn, as [`Self::write`] does.
    pub(in crate::fragment) fn write_batch(&mut self, places: &FragmentTargets, fragments: &Fragments, in_world: bool) {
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
    fn write_vectors<S: Simd>(&mut self, simd: S, places: &FragmentTargets, fragments: &Fragments, in_world: bool) {
        let [r, g, b, a, ..] = &fragments.channels;
        for first in (0..fragments.count).step_by(8) {
            let color @ [r, g, b, alpha]: [f32x8<S>; 4] =
                [r.load(simd, first), g.load(simd, first), b.load(simd, first), a.load(simd, first)];
            let is_used = lane_numbers(simd).simd_lt((fragments.count - first) as i32);
            let is_drawn = is_used & alpha.simd_gt(0.0) & !(r.is_nan() | g.is_nan() | b.is_nan());
            let (indices, is_opaque): (u32x8<S>, _) = (places.indices.load(simd, first), alpha.simd_ge(1.0));
            if !in_world {
                self.paint_vector(indices, color, is_drawn);
                continue;
            }
            self.cover_vector(indices, places.depths.load(simd, first), pack_vector([r, g, b]), is_drawn & is_opaque);
            for fragment in set_bits((is_drawn & !is_opaque).to_bitmask()).map(|lane| first + lane) {
                let source = FragmentSource { triangle: places.triangles.0[fragment], ..self.source };
                let color = Vec4::from_array(fragments.get(Channels::COLOR, fragment));
                self.layers.push(places.indices.0[fragment], places.depths.0[fragment], color, source);
            }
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

    /// Draws eight opaque world fragments. It tests depths again, since earlier fragments of the batch may hide them.
    #[inline(always)]
    fn cover_vector<S: Simd>(&mut self, indices: u32x8<S>, depths: f32x8<S>, packed: u32x8<S>, is_drawn: mask32x8<S>) {
        let is_whole = is_drawn.all_true();
        if is_whole && let Some(row) = in_a_row(indices) {
            let (colors, nearest) = (&mut self.colors[row.clone()], &mut self.depths[row]);
            let stored = f32x8::from_slice(indices.simd, nearest);
            let passes = depths.simd_le(stored);
            nearer(passes, depths, stored).store_slice(nearest);
            return passes.select(packed, u32x8::from_slice(indices.simd, colors)).store_slice(colors);
        }
        if is_whole {
            return self.store_scattered(&*indices.bitcast::<i32x8<S>>(), &*depths, *packed);
        }
        let (colors, nearest) = (&mut self.colors[..], &mut self.depths[..]);
        for lane in set_bits(is_drawn.to_bitmask()) {
            let (index, depth) = (indices[lane % 8] as usize, depths[lane % 8]);
            if depth <= nearest[index] {
                (nearest[index], colors[index]) = (depth, packed[lane % 8]);
            }
        }
    }
}

/// Selects `depths` where they pass the depth test, and else `nearest`.
/// A plain select would become a masked store, which is slow on some CPUs.
#[inline(always)]
pub(in crate::fragment) fn nearer<S: Simd>(passes: mask32x8<S>, depths: f32x8<S>, nearest: f32x8<S>) -> f32x8<S> {
    passes.select(depths, f32x8::splat(depths.simd, f32::INFINITY)).min(nearest)
}

/// The indices as a range, if they are consecutive.
#[inline(always)]
fn in_a_row<S: Simd>(indices: u32x8<S>) -> Option<std::ops::Range<usize>> {
    let first = indices[0];
    indices
        .simd_eq(lane_numbers(indices.simd).bitcast::<u32x8<S>>() + first)
        .all_true()
        .then(|| first as usize..first as usize + 8)
}
