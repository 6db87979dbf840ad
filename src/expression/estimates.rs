//! Bounds on what `libm` gives, from Taylor series that vectorize.
//!
//! Each is good to a few units in the last place, as `libm` is, and [`MARGIN`] covers both. Where an argument is
//! unusual the bounds are unknown, and the fragment is left to `libm` itself.

use std::f64::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, FRAC_PI_8, LN_2, LOG2_E, PI, SQRT_2};

use super::interval::{Interval, max, min};
use crate::base::noise::ROUNDER;

/// The margin for error, relative to the result, or for a sine relative to 1.
const MARGIN: f64 = 2e-15;

const ONE: Interval = Interval::exactly(1.0);

/// The coefficients `sign`ⁿ / (`first` + `step` n)!. Without `factorial`, the divisor is just that number.
const fn series<const N: usize>(sign: f64, first: usize, step: usize, factorial: bool) -> [f64; N] {
    let (mut terms, mut n, mut numerator) = ([0.0; N], 0, 1.0);
    while n < N {
        let mut factor = first + step * n;
        let mut denominator = if factor == 0 { 1.0 } else { factor as f64 };
        while factorial && factor > 1 {
            factor -= 1;
            denominator *= factor as f64;
        }
        terms[n] = numerator / denominator;
        (n, numerator) = (n + 1, numerator * sign);
    }
    terms
}

/// Evaluates a polynomial. Even and odd terms are summed apart, which halves the chain of dependent steps.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, terms: [f64; N]) -> f64 {
    let (square, mut sums) = (x * x, [terms[N - 2], terms[N - 1]]);
    for pair in (0..N / 2 - 1).rev() {
        sums = [sums[0] * square + terms[2 * pair], sums[1] * square + terms[2 * pair + 1]];
    }
    sums[0] + x * sums[1]
}

/// The first 26 bits of a number, so that its product with another such is exact.
const fn head(number: f64) -> f64 {
    f64::from_bits(number.to_bits() & !0 << 27)
}

impl Interval {
    #[inline(always)]
    fn loosened(self) -> Self {
        Self { low: self.low - self.low.abs() * MARGIN, high: self.high + self.high.abs() * MARGIN }
    }
}

/// Bounds on the sine of `angle` + `half_turns` × π.
#[inline(always)]
fn shifted_sine(angle: Interval, half_turns: f64) -> Interval {
    /// The difference between π and `PI`.
    const PI_TAIL: f64 = 1.224_646_799_147_353_2e-16;
    let x = angle.low;
    let rounded = x * FRAC_1_PI + half_turns + ROUNDER;
    let turns = rounded - ROUNDER - half_turns;
    let rest = x - turns * head(PI) - turns * (PI - head(PI)) - turns * PI_TAIL;
    let sine = rest * polynomial(rest * rest, const { series::<10>(-1.0, 1, 2, true) });
    let sine = f64::from_bits(sine.to_bits() ^ rounded.to_bits() << 63);
    let scale = min(1.0, x.abs() + angle.width() + 2.0 * half_turns);
    let bounds = Interval::around(sine, angle.width() + MARGIN * scale);
    bounds.min(ONE).max(-ONE).unless(x.abs() > 5e7, Interval::UNKNOWN)
}

#[inline(always)]
pub(super) fn sin(angle: Interval) -> Interval {
    shifted_sine(angle, 0.0)
}

#[inline(always)]
pub(super) fn cos(angle: Interval) -> Interval {
    shifted_sine(angle, 0.5)
}

#[inline(always)]
pub(super) fn tan(angle: Interval) -> Interval {
    (sin(angle) / cos(angle)).loosened()
}

#[inline(always)]
pub(super) fn exp(power: Interval) -> Interval {
    /// The difference between ln 2 and `LN_2`.
    const LN_2_TAIL: f64 = 2.319_046_813_846_299_6e-17;
    const LEAST: f64 = -300.0;
    let x = max(power.low, LEAST);
    let rounded = x * LOG2_E + ROUNDER;
    let doublings = rounded - ROUNDER;
    let rest = x - doublings * head(LN_2) - doublings * (LN_2 - head(LN_2) + LN_2_TAIL);
    let value = polynomial(rest, const { series::<14>(1.0, 0, 1, true) })
        * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    let width = max(power.high - x, 0.0);
    let low = if power.low < LEAST { 0.0 } else { value * (1.0 - MARGIN) };
    Interval { low, high: value * (1.0 + MARGIN + 2.0 * width) }.unless((x > 700.0) | (width > 0.5), Interval::UNKNOWN)
}

#[inline(always)]
pub(super) fn ln(number: Interval) -> Interval {
    // The number is a power of two times a factor from 1/√2 to √2.
    let exponent = number.low.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let factor = f64::from_bits(number.low.to_bits().wrapping_sub(exponent.wrapping_sub(1023) << 52));
    let doublings = f64::from_bits(ROUNDER.to_bits() | exponent) - (ROUNDER + 1023.0);
    let ratio = (factor - 1.0) / (factor + 1.0);
    let value = doublings * LN_2 + 2.0 * ratio * polynomial(ratio * ratio, const { series::<10>(1.0, 1, 2, false) });
    let bounds = Interval { low: value, high: value + number.width() / number.low * (1.0 + MARGIN) }.loosened();
    let is_usual = (number.low >= f64::MIN_POSITIVE) & (number.high <= f64::MAX);
    bounds.unless(!is_usual, Interval::UNKNOWN).unless((number.high < 0.0) | number.is_nan(), Interval::NAN)
}

/// Bounds on a logarithm in another base, in which the logarithm of e is `scale`.
#[inline(always)]
pub(super) fn log(number: Interval, scale: f64) -> Interval {
    let natural = ln(number);
    Interval { low: natural.low * scale, high: natural.high * scale }
}

#[inline(always)]
pub(super) fn pow(base: Interval, exponent: Interval) -> Interval {
    let logarithm = ln(base.abs());
    let power = logarithm * exponent;
    let size = exp(power).unless(logarithm.is_unknown() | power.is_unknown(), Interval::UNKNOWN);
    let (is_whole, is_even) = (exponent.is(exponent.low.floor()), exponent.is((exponent.low * 0.5).floor() * 2.0));
    let is_fractional = (exponent.low.floor() < exponent.low) & (exponent.high < exponent.low.ceil());
    let of_negative =
        Interval::UNKNOWN.unless(is_fractional, Interval::NAN).unless(is_whole, -size).unless(is_even, size);
    let is_usual = (base.high.abs() <= f64::MAX) & (exponent.high.abs() <= f64::MAX);
    size.unless(base.high < 0.0, of_negative)
        .unless(!is_usual, Interval::UNKNOWN)
        .unless(base.is(0.0) & (exponent.low > 0.0), Interval::exactly(0.0))
        .unless(base.is(1.0), ONE)
        .unless(base.is_nan() & !exponent.may_be_zero(), Interval::NAN)
}

#[inline(always)]
pub(super) fn hypot(a: Interval, b: Interval) -> Interval {
    /// The least number whose square is precise.
    const TINY: f64 = 1e-150;
    let (a, b) = (a.abs(), b.abs());
    let length =
        Interval { low: (a.low * a.low + b.low * b.low).sqrt(), high: (a.high * a.high + b.high * b.high).sqrt() };
    let is_infinite = (a.high == f64::INFINITY) | (b.high == f64::INFINITY);
    length.loosened().widened(TINY).max(Interval::exactly(0.0)).unless(is_infinite, Interval::UNKNOWN)
}

#[inline(always)]
pub(super) fn atan2(y: Interval, x: Interval) -> Interval {
    let (rise, run) = (y.low.abs(), x.low.abs());
    let (short, long) = (min(rise, run), max(rise, run));
    // Turned back by 0, 22.5 or 45 degrees, the point lies within 11.25 of the axis.
    let (is_past_first, is_past_second) = (short > long * 0.199, short > long * 0.668);
    let slope = if is_past_second {
        1.0
    } else if is_past_first {
        SQRT_2 - 1.0
    } else {
        0.0
    };
    let turned = if is_past_second {
        FRAC_PI_4
    } else if is_past_first {
        FRAC_PI_8
    } else {
        0.0
    };
    let ratio = (short - slope * long) / (long + slope * short);
    let angle = turned + ratio * polynomial(ratio * ratio, const { series::<12>(-1.0, 1, 2, false) });
    let angle = if rise > run { FRAC_PI_2 - angle } else { angle };
    let angle = (if x.low < 0.0 { PI - angle } else { angle }).copysign(y.low);
    let uncertainty = (x.width() + y.width()) / long;
    let is_usual = (long > 1e-100) & (long < 1e100) & (uncertainty < 0.25) & !(y.may_be_zero() & (x.low <= 0.0));
    let bounds = Interval::around(angle, 2.0 * uncertainty + 1e-200).loosened();
    bounds.unless(!is_usual, Interval::UNKNOWN).unless(x.is_nan() | y.is_nan(), Interval::NAN)
}

/// The other side of a right triangle whose hypotenuse is 1.
#[inline(always)]
fn other_side(side: Interval) -> Interval {
    let square = (ONE - side) * (ONE + side);
    Interval { low: square.low.sqrt(), high: square.high.sqrt() }.loosened()
}

#[inline(always)]
pub(super) fn asin(sine: Interval) -> Interval {
    atan2(sine, other_side(sine))
}

#[inline(always)]
pub(super) fn acos(cosine: Interval) -> Interval {
    atan2(other_side(cosine), cosine)
}

/// Bounds on sinh for a `sign` of -1, and on cosh for 1.
#[inline(always)]
pub(super) fn hyperbolic(number: Interval, sign: f64) -> Interval {
    let rising = exp(number);
    let falling = Interval { low: 1.0 / rising.high, high: 1.0 / rising.low };
    let sum = rising + falling.unless(sign < 0.0, -falling);
    Interval { low: sum.low * 0.5, high: sum.high * 0.5 }.loosened().unless(rising.is_unknown(), Interval::UNKNOWN)
}

#[inline(always)]
pub(super) fn tanh(number: Interval) -> Interval {
    let clamped = number.min(Interval::exactly(30.0)).max(Interval::exactly(-30.0));
    let rising = exp(clamped + clamped);
    let bounds = Interval { low: 1.0 - 2.0 / (rising.low + 1.0), high: 1.0 - 2.0 / (rising.high + 1.0) };
    bounds.widened(MARGIN).min(ONE).max(-ONE).unless(rising.is_unknown(), Interval::UNKNOWN)
}

/// Bounds on `a` modulo `b`. They are exact if the divisor has few digits, as a checkerboard needs.
#[inline(always)]
pub(super) fn modulo(a: Interval, b: Interval) -> Interval {
    let (dividend, divisor) = (a.unless(b.low < 0.0, -a), b.unless(b.low < 0.0, -b));
    let times = (dividend.low / divisor.low).floor();
    let whole = divisor * Interval::exactly(times);
    let is_exact = divisor.is(head(divisor.low)) & (times.abs() < f64::from(1 << 26));
    let rest = dividend - whole.unless(!is_exact, whole.loosened());
    let is_usual = (rest.low >= 0.0) & (rest.high < divisor.low) & (divisor.low > 1e-100);
    rest.unless(b.low < 0.0, -rest).unless(!is_usual, Interval::UNKNOWN).unless(a.is_nan() | b.is_nan(), Interval::NAN)
}
