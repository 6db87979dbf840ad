//! A fast path for opaque surfaces whose colour is simply interpolated: unlit, flat and Gouraud.
//!
//! Such a fragment is quicker to draw at once than to queue.
//! The arithmetic is that of the queue, operation for operation.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8};
use glam::Vec4;

use super::band::{Band, nearer};
use super::interpolation::{DepthInterpolator, SampleRun, between, interpolate, stepped};
use super::packed::{pack_channels, pack_vector};
use super::queue::ScatteredSamples;
use crate::base::lanes::{Floats, LANES, Real, set_bits};
use crate::raster::batch::SurvivingTriangle;
use crate::raster::{BarycentricWeights, SpanRows};

#[inline(always)]
pub(crate) fn span<S: Simd>(
    simd: S,
    band: &mut Band,
    interpolator: &DepthInterpolator,
    colors: &[Vec4; 3],
    run: SampleRun,
) {
    const WIDTH: usize = 8;
    let span = run.span;
    let (first, length) = (band.index(span.start, span.y), (span.end - span.start) as usize);
    let mut steps = f32x8::simd_from(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    for index in (first..first + length).step_by(WIDTH) {
        let weights = run.weights(steps);
        let depth = run.depth(interpolator, steps, weights);
        vector(band, (interpolator, colors), index, (weights, depth), steps.simd_lt(length as f32));
        steps += WIDTH as f32;
    }
}

/// Draws a triangle's spans in the world. Its weights change by `across` from one sample to the next.
#[inline(always)]
pub(crate) fn rows<S: Simd, F: Floats<S>>(
    simd: S,
    band: &mut Band,
    (interpolator, across): (DepthInterpolator, [f32; 3]),
    colors: [Vec4; 3],
    rows: &SpanRows,
) {
    let (indices, mut first) = (band.span_indices(simd, rows), 0);
    while let Some(longer) = rows.longer_than(simd, first) {
        let lanes = F::numbers(simd) + first;
        let steps = F::from_ints(lanes);
        for row in set_bits(longer).map(|row| row % LANES) {
            let (weights, index) = (stepped(rows.weights_of(row), across, steps), indices[row] + first as u32);
            let samples = (weights, Some(interpolator.depth(weights)));
            vector(band, (&interpolator, &colors), index as usize, samples, lanes.simd_lt(rows.lengths[row]));
        }
        first += F::LEN as i32;
    }
}

/// Draws the `wanted` ones of the samples from `index` on, which have these weights and depths.
#[inline(always)]
fn vector<S: Simd, F: Floats<S>>(
    band: &mut Band,
    (interpolator, colors): (&DepthInterpolator, &[Vec4; 3]),
    index: usize,
    (weights, depths): ([F; 3], Option<F>),
    mut wanted: F::Mask,
) {
    let simd = weights[0].token();
    if let Some(depths) = depths {
        let stored = &mut band.depths[index..index + F::LEN];
        let nearest = F::from_slice(simd, stored);
        wanted &= depths.simd_le(nearest);
        nearer(wanted, depths, nearest).store_slice(stored);
    }
    let (shares, _) = interpolator.shares(weights);
    let packed = pack_vector([channel(colors, 0, shares), channel(colors, 1, shares), channel(colors, 2, shares)]);
    let stored = &mut band.colors[index..index + F::LEN];
    wanted.select(packed, F::Bits::from_slice(simd, stored)).store_slice(stored);
}

#[inline(always)]
fn channel<R: Real>([a, b, c]: &[Vec4; 3], channel: usize, shares: [R; 2]) -> R {
    between([a[channel], b[channel], c[channel]], shares)
}

/// Draws samples that each have a triangle of their own. `corners` gives a channel at the corners of those.
#[inline(always)]
pub(crate) fn scattered<S: Simd, F: Floats<S>>(
    band: &mut Band,
    &ScatteredSamples { shows, indices, depths, interpolator, weights, .. }: &ScatteredSamples<S, F>,
    mut corners: impl FnMut(usize) -> [F; 3],
) {
    let (shares, mut color) = (interpolator.shares(weights).0, weights);
    for (channel, value) in color.iter_mut().enumerate() {
        *value = between(corners(channel), shares);
    }
    let (indices, count) = (indices.compress(shows).bitcast::<F::Bits>(), shows.to_bitmask().count_ones() as usize);
    let (depths, packed) = (depths.compress(shows), pack_vector(color).compress(shows));
    band.store_scattered(&indices.as_slice()[..count], depths.as_slice(), packed.as_slice().iter().copied());
}

/// Draws the samples of a small triangle in the world. `weights` are those at the first sample of its block.
#[inline(always)]
pub(crate) fn block<S: Simd>(
    simd: S,
    band: &mut Band,
    interpolator: &DepthInterpolator,
    colors: &[Vec4; 3],
    block: &SurvivingTriangle,
    weights: &BarycentricWeights,
) {
    for (x, y) in block.samples() {
        sample(simd, band, interpolator, colors, (x, y), weights.offset(x - block.x, y - block.y));
    }
}

/// Draws one sample of a triangle, and returns whether it passed the depth test.
#[inline(always)]
pub(crate) fn sample<S: Simd>(
    simd: S,
    band: &mut Band,
    interpolator: &DepthInterpolator,
    colors: &[Vec4; 3],
    (x, y): (i32, i32),
    weights: [f32; 3],
) -> bool {
    let (index, depth) = (band.index(x, y), interpolator.depth(weights));
    let passes = depth <= band.depths[index];
    if passes {
        band.depths[index] = depth;
        let color = f32x4::simd_from(simd, interpolate(*colors, interpolator.shares(weights).0).to_array());
        // The weights are exact and not negative, so the colour stays between those of the corners.
        band.colors[index] = pack_channels(color);
    }
    passes
}
