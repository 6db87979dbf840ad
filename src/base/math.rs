//! Sines, powers and angles of SIMD vectors, from operations that IEEE 754 defines exactly.
//!
//! The polynomials are minimax fits, and each function is good to about one part in five million.

use std::f32::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_PI_2, PI};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use crate::base::lanes::Real;

/// Adding this rounds a small number to a whole one, which the low bits of the sum then hold.
const ROUNDER: f32 = 12_582_912.0;

/// The smaller number, or the one that is not NaN. A CPU's own minimum differs in that, and in the sign of zero.
#[inline(always)]
pub(crate) fn min<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    b.is_nan().select(a, a.simd_lt(b).select(a, b))
}

/// The larger number, or the one that is not NaN.
#[inline(always)]
pub(crate) fn max<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    b.is_nan().select(a, a.simd_gt(b).select(a, b))
}

/// Limits a number, and lets NaN through.
#[inline(always)]
fn within<S: Simd>(x: f32x16<S>, low: f32, high: f32) -> f32x16<S> {
    let (low, high) = (x.constant(low), x.constant(high));
    let x = low.simd_gt(x).select(low, x);
    high.simd_lt(x).select(high, x)
}

#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: f32x16<S>, terms: [f32; N]) -> f32x16<S> {
    let mut sum = x.constant(terms[N - 1]);
    for index in (0..N - 1).rev() {
        sum = sum * x + terms[index];
    }
    sum
}

/// The sine of `angle` − `turns` × π, with its sign changed where `rounded` is odd.
#[inline(always)]
fn reduced_sine<S: Simd>(angle: f32x16<S>, turns: f32x16<S>, rounded: f32x16<S>) -> f32x16<S> {
    // π comes in three parts, of which the first two have so few bits that their products are exact.
    let rest = angle - turns * 3.140_625 - turns * 9.675_026e-4 - turns * 1.509_958e-7;
    let square = rest * rest;
    // The last term is rounded up, so that a right angle gives exactly 1.
    let sine = rest + rest * square * polynomial(square, [-0.166_666_61, 8.333_088e-3, -1.981_111_3e-4, 2.61e-6]);
    (within(sine, -1.0, 1.0).bitcast::<i32x16<S>>() ^ rounded.bitcast::<i32x16<S>>() << 31).bitcast()
}

#[inline(always)]
pub(crate) fn sin<S: Simd>(angle: f32x16<S>) -> f32x16<S> {
    let rounded = angle * FRAC_1_PI + ROUNDER;
    reduced_sine(angle, rounded - ROUNDER, rounded)
}

#[inline(always)]
pub(crate) fn cos<S: Simd>(angle: f32x16<S>) -> f32x16<S> {
    let rounded = angle * FRAC_1_PI + 0.5 + ROUNDER;
    reduced_sine(angle, rounded - ROUNDER - 0.5, rounded)
}

/// A result too small for a normal number is 0.
#[inline(always)]
pub(crate) fn exp2<S: Simd>(power: f32x16<S>) -> f32x16<S> {
    let power = within(power, -127.0, 128.0);
    let whole = power.floor();
    let scale: f32x16<S> = ((whole + (ROUNDER + 127.0)).bitcast::<i32x16<S>>() << 23).bitcast();
    polynomial(power - whole, [1.0, 0.693_151_3, 0.240_164_44, 0.055_799_913, 9.017_029e-3, 1.867_130_5e-3]) * scale
}

/// A shorter [`exp2`] for powers from -125 to 125, which is good to one part in ten thousand. It is exact for whole ones.
#[inline(always)]
pub(crate) fn rough_exp2<S: Simd>(power: f32x16<S>) -> f32x16<S> {
    let rounded = power + ROUNDER;
    let rest = power - (rounded - ROUNDER);
    let part = (rest * 0.693_283 + 1.0) + rest * rest * (rest * 0.055_008_9 + 0.242_211);
    (part.bitcast::<i32x16<S>>() + (rounded.bitcast::<i32x16<S>>() << 23)).bitcast()
}

/// A number too small to be normal counts as 0.
#[inline(always)]
pub(crate) fn log2<S: Simd>(number: f32x16<S>) -> f32x16<S> {
    // The number is a power of two times a factor from 1/√2 to √2.
    let bits: i32x16<S> = number.bitcast();
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let factor: f32x16<S> = (bits - (exponent << 23)).bitcast();
    let ratio = (factor - 1.0) / (factor + 1.0);
    let part = ratio * polynomial(ratio * ratio, [2.885_39, 0.961_798_85, 0.576_712_2, 0.431_792_17]);
    let usual = number.simd_lt(f32::INFINITY).select(exponent.to_float::<f32x16<S>>() + part, number);
    let unusual = number.simd_lt(0.0).select(number.constant(f32::NAN), number.constant(f32::NEG_INFINITY));
    number.simd_lt(f32::MIN_POSITIVE).select(unusual, usual)
}

/// GLSL leaves 0 to the power of 0 undefined, so it is 0.
#[inline(always)]
pub(crate) fn pow<S: Simd>(base: f32x16<S>, exponent: f32x16<S>) -> f32x16<S> {
    (base.simd_eq(0.0) & exponent.simd_ge(0.0)).select(base.constant(0.0), exp2(log2(base) * exponent))
}

/// The angle of the origin itself is 0.
#[inline(always)]
pub(crate) fn atan2<S: Simd>(y: f32x16<S>, x: f32x16<S>) -> f32x16<S> {
    const TERMS: [f32; 7] =
        [-0.333_324_64, 0.199_756_09, -0.140_503_75, 0.099_954_545, -0.060_609_758, 0.025_035_432, -4.909_846_5e-3];
    let (rise, run) = (y.abs(), x.abs());
    let is_steep = rise.simd_gt(run);
    let slope = is_steep.select(run, rise) / is_steep.select(rise, run);
    let slope = (rise + run).simd_eq(0.0).select(rise, slope);
    let square = slope * slope;
    let angle = slope + slope * square * polynomial(square, TERMS);
    let angle = is_steep.select(x.constant(FRAC_PI_2) - angle, angle);
    let angle = x.simd_lt(0.0).select(x.constant(PI) - angle, angle);
    y.simd_lt(0.0).select(-angle, angle)
}
