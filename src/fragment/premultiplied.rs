//! Converting the packed samples of a layer to floats, and back.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::packed::CLEAR;
use crate::base::lanes::Real;

/// Red, green, blue and alpha from 0 to 1, premultiplied.
pub(super) type PremultipliedColors<S> = [f32x16<S>; 4];

#[inline(always)]
pub(super) fn to_colors<S: Simd>(samples: u32x16<S>) -> PremultipliedColors<S> {
    let samples = (samples ^ CLEAR).bitcast::<i32x16<S>>();
    [share(samples), share(samples >> 8), share(samples >> 16), share(samples >> 24)]
}

#[inline(always)]
fn share<S: Simd>(low_byte: i32x16<S>) -> f32x16<S> {
    (low_byte & 0xff).to_float::<f32x16<S>>() * (1.0 / 255.0)
}

#[inline(always)]
pub(super) fn to_samples<S: Simd>([r, g, b, a]: PremultipliedColors<S>) -> u32x16<S> {
    let alpha = level(a);
    (level(r).min(alpha) | level(g).min(alpha) << 8 | level(b).min(alpha) << 16 | alpha << 24) ^ CLEAR
}

#[inline(always)]
pub(super) fn level<S: Simd>(channel: f32x16<S>) -> u32x16<S> {
    (channel.saturated() * 255.0 + 0.5).to_int::<i32x16<S>>().bitcast()
}

/// Red, green and blue as they were before they were multiplied by alpha.
#[inline(always)]
pub(super) fn straight<S: Simd>([r, g, b, a]: PremultipliedColors<S>) -> [f32x16<S>; 3] {
    let factor = a.if_above(0.0, a.constant(1.0) / a, a.constant(0.0));
    [(r * factor).saturated(), (g * factor).saturated(), (b * factor).saturated()]
}
