//! A fast path for opaque surfaces whose colour is simply interpolated: unlit, flat and Gouraud.
//!
//! It does in SIMD what [`Surface`](super::Surface) does for such a surface, operation for operation.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, i32x4, i32x8, u8x16, u32x4, u32x8};
use glam::Vec4;

use super::band::Band;
use super::ramp::{Ramp, Run, interpolate};
use crate::base::lanes::Real;
use crate::raster::ExactWeights;
use crate::raster::batch::Survivor;

#[inline(always)]
pub(crate) fn span<S: Simd>(simd: S, band: &mut Band, ramp: &Ramp, colors: &[Vec4; 3], run: Run) {
    const WIDTH: usize = 8;
    let span = run.span;
    let (first, length) = (band.index(span.start, span.y), (span.end - span.start) as usize);
    let mut steps = f32x8::simd_from(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    for index in (first..first + length).step_by(WIDTH) {
        let weights = run.weights(steps);
        let mut passes = steps.simd_lt(length as f32);
        if let Some(depth) = run.depth(ramp, steps, weights) {
            let stored = &mut band.depths[index..index + WIDTH];
            let nearest = f32x8::from_slice(simd, stored);
            passes &= depth.simd_le(nearest);
            passes.select(depth, nearest).store_slice(stored);
        }
        let (shares, _) = ramp.shares(weights);
        let packed = levels(colors, 0, shares) | levels(colors, 1, shares) << 8 | levels(colors, 2, shares) << 16;
        let stored = &mut band.colors[index..index + WIDTH];
        passes.select(packed, u32x8::from_slice(simd, stored)).store_slice(stored);
        steps += WIDTH as f32;
    }
}

#[inline(always)]
fn levels<S: Simd>([a, b, c]: &[Vec4; 3], channel: usize, [second, third]: [f32x8<S>; 2]) -> u32x8<S> {
    let value = second * (b[channel] - a[channel]) + a[channel] + third * (c[channel] - a[channel]);
    (value.saturated() * 255.0 + 0.5).to_int::<i32x8<S>>().bitcast()
}

/// Draws the samples of a small triangle in the world. `weights` are those at the first sample of its block.
#[inline(always)]
pub(crate) fn block<S: Simd>(
    simd: S,
    band: &mut Band,
    ramp: &Ramp,
    colors: &[Vec4; 3],
    block: &Survivor,
    weights: &ExactWeights,
) {
    let low_bytes = u8x16::simd_from(simd, [0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    for (x, y) in block.samples() {
        let (index, weights) = (band.index(x, y), weights.offset(x - block.x, y - block.y));
        let depth = ramp.depth(weights);
        if depth <= band.depths[index] {
            band.depths[index] = depth;
            let color = f32x4::simd_from(simd, interpolate(*colors, ramp.shares(weights).0).to_array());
            // The weights are exact and not negative, so the colour stays between those of the corners.
            let levels: i32x4<S> = (color * 255.0 + 0.5).to_int();
            band.colors[index] = levels.swizzle_dyn_within_blocks(low_bytes).bitcast::<u32x4<S>>()[0] & 0xff_ffff;
        }
    }
}
