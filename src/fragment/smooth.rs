//! A fast path for opaque surfaces whose colour is simply interpolated: unlit, flat and Gouraud.
//!
//! Such a fragment is quicker to draw at once than to queue.
//! The arithmetic is that of the queue, operation for operation.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, u32x8};
use glam::Vec4;

use super::band::{Band, nearer};
use super::interpolation::{DepthInterpolator, SampleRun, between, interpolate};
use super::packed::{pack_channels, pack_vector};
use crate::raster::BarycentricWeights;
use crate::raster::batch::SurvivingTriangle;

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
        let mut passes = steps.simd_lt(length as f32);
        if let Some(depth) = run.depth(interpolator, steps, weights) {
            let stored = &mut band.depths[index..index + WIDTH];
            let nearest = f32x8::from_slice(simd, stored);
            passes &= depth.simd_le(nearest);
            nearer(passes, depth, nearest).store_slice(stored);
        }
        let (shares, _) = interpolator.shares(weights);
        let packed = pack_vector([channel(colors, 0, shares), channel(colors, 1, shares), channel(colors, 2, shares)]);
        let stored = &mut band.colors[index..index + WIDTH];
        passes.select(packed, u32x8::from_slice(simd, stored)).store_slice(stored);
        steps += WIDTH as f32;
    }
}

#[inline(always)]
fn channel<S: Simd>([a, b, c]: &[Vec4; 3], channel: usize, shares: [f32x8<S>; 2]) -> f32x8<S> {
    between([a[channel], b[channel], c[channel]], shares)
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
