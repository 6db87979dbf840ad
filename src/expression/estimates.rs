//! Bounds on what `libm` gives, from Taylor series that vectorize.
//!
//! Each is good to a few units in the last place, as `libm` is, and [`MARGIN`] covers both. Where an argument is
//! unusual the bounds are unknown, and the fragment is left to `libm` itself.

use std::f64::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, FRAC_PI_8, LN_2, LOG2_E, PI, SQRT_2};

use super::bounds::{Bounds, max, min};
use crate::base::noise::ROUNDER;

/// Relative to a result, or for a sine to 1.
const MARGIN: f64 = 2e-15;

const ONE: Bounds = Bounds::exactly(1.0);

/// `sign`ⁿ / (`first` + `step` n)!, or without `factorial` just over that number.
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

/// The even and the odd terms are summed apart, which halves the chain of steps that wait for each other.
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

impl Bounds {
    #[inline(always)]
    fn loosened(self) -> Self {
        Self { low: self.low - self.low.abs() * MARGIN, high: self.high + self.high.abs() * MARGIN }
    }
}

/// The sine of the angle, `half_turns` × π later.
#[inline(always)]
fn wave(angle: Bounds, half_turns: f64) -> Bounds {
    /// What `PI` lacks of π.
    const PI_TAIL: f64 = 1.224_646_799_147_353_2e-16;
    let x = angle.low;
    let rounded = x * FRAC_1_PI + half_turns + ROUNDER;
    let turns = rounded - ROUNDER - half_turns;
    let rest = x - turns * head(PI) - turns * (PI - head(PI)) - turns * PI_TAIL;
    let sine = rest * polynomial(rest * rest, const { series::<10>(-1.0, 1, 2, true) });
    let sine = f64::from_bits(sine.to_bits() ^ rounded.to_bits() << 63);
    let scale = min(1.0, x.abs() + angle.width() + 2.0 * half_turns);
    let bounds = Bounds::around(sine, angle.width() + MARGIN * scale);
    bounds.min(ONE).max(-ONE).unless(x.abs() > 5e7, Bounds::UNKNOWN)
}

#[inline(always)]
pub(super) fn sin(angle: Bounds) -> Bounds {
    wave(angle, 0.0)
}

#[inline(always)]
pub(super) fn cos(angle: Bounds) -> Bounds {
    wave(angle, 0.5)
}

#[inline(always)]
pub(super) fn tan(angle: Bounds) -> Bounds {
    (sin(angle) / cos(angle)).loosened()
}

#[inline(always)]
pub(super) fn exp(power: Bounds) -> Bounds {
    /// What `LN_2` lacks of ln 2.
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
    Bounds { low, high: value * (1.0 + MARGIN + 2.0 * width) }.unless((x > 700.0) | (width > 0.5), Bounds::UNKNOWN)
}

#[inline(always)]
pub(super) fn ln(number: Bounds) -> Bounds {
    // The number is a power of two times a factor from 1/√2 to √2.
    let exponent = number.low.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let factor = f64::from_bits(number.low.to_bits().wrapping_sub(exponent.wrapping_sub(1023) << 52));
    let doublings = f64::from_bits(ROUNDER.to_bits() | exponent) - (ROUNDER + 1023.0);
    let ratio = (factor - 1.0) / (factor + 1.0);
    let value = doublings * LN_2 + 2.0 * ratio * polynomial(ratio * ratio, const { series::<10>(1.0, 1, 2, false) });
    let bounds = Bounds { low: value, high: value + number.width() / number.low * (1.0 + MARGIN) }.loosened();
    let is_usual = (number.low >= f64::MIN_POSITIVE) & (number.high <= f64::MAX);
    bounds.unless(!is_usual, Bounds::UNKNOWN).unless((number.high < 0.0) | number.is_nan(), Bounds::NAN)
}

/// `scale` is the logarithm of e.
#[inline(always)]
pub(super) fn log(number: Bounds, scale: f64) -> Bounds {
    let natural = ln(number);
    Bounds { low: natural.low * scale, high: natural.high * scale }
}

#[inline(always)]
pub(super) fn pow(base: Bounds, exponent: Bounds) -> Bounds {
    let logarithm = ln(base.abs());
    let power = logarithm * exponent;
    let size = exp(power).unless(logarithm.is_unknown() | power.is_unknown(), Bounds::UNKNOWN);
    let (is_whole, is_even) = (exponent.is(exponent.low.floor()), exponent.is((exponent.low * 0.5).floor() * 2.0));
    let is_broken = (exponent.low.floor() < exponent.low) & (exponent.high < exponent.low.ceil());
    let of_negative = Bounds::UNKNOWN.unless(is_broken, Bounds::NAN).unless(is_whole, -size).unless(is_even, size);
    let is_usual = (base.high.abs() <= f64::MAX) & (exponent.high.abs() <= f64::MAX);
    size.unless(base.high < 0.0, of_negative)
        .unless(!is_usual, Bounds::UNKNOWN)
        .unless(base.is(0.0) & (exponent.low > 0.0), Bounds::exactly(0.0))
        .unless(base.is(1.0), ONE)
        .unless(base.is_nan() & !exponent.may_be_zero(), Bounds::NAN)
}

#[inline(always)]
pub(super) fn hypot(a: Bounds, b: Bounds) -> Bounds {
    /// The square of a smaller number is not precise.
    const TINY: f64 = 1e-150;
    let (a, b) = (a.abs(), b.abs());
    let length =
        Bounds { low: (a.low * a.low + b.low * b.low).sqrt(), high: (a.high * a.high + b.high * b.high).sqrt() };
    let is_infinite = (a.high == f64::INFINITY) | (b.high == f64::INFINITY);
    length.loosened().widened(TINY).max(Bounds::exactly(0.0)).unless(is_infinite, Bounds::UNKNOWN)
}

#[inline(always)]
pub(super) fn atan2(y: Bounds, x: Bounds) -> Bounds {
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
    let stray = (x.width() + y.width()) / long;
    let is_usual = (long > 1e-100) & (long < 1e100) & (stray < 0.25) & !(y.may_be_zero() & (x.low <= 0.0));
    let bounds = Bounds::around(angle, 2.0 * stray + 1e-200).loosened();
    bounds.unless(!is_usual, Bounds::UNKNOWN).unless(x.is_nan() | y.is_nan(), Bounds::NAN)
}

/// The other side of a right triangle whose hypotenuse is 1.
#[inline(always)]
fn other_side(side: Bounds) -> Bounds {
    let square = (ONE - side) * (ONE + side);
    Bounds { low: square.low.sqrt(), high: square.high.sqrt() }.loosened()
}

#[inline(always)]
pub(super) fn asin(sine: Bounds) -> Bounds {
    atan2(sine, other_side(sine))
}

#[inline(always)]
pub(super) fn acos(cosine: Bounds) -> Bounds {
    atan2(other_side(cosine), cosine)
}

/// sinh for a `sign` of -1, and cosh for 1.
#[inline(always)]
pub(super) fn hyperbolic(number: Bounds, sign: f64) -> Bounds {
    let rising = exp(number);
    let falling = Bounds { low: 1.0 / rising.high, high: 1.0 / rising.low };
    let sum = rising + falling.unless(sign < 0.0, -falling);
    Bounds { low: sum.low * 0.5, high: sum.high * 0.5 }.loosened().unless(rising.is_unknown(), Bounds::UNKNOWN)
}

#[inline(always)]
pub(super) fn tanh(number: Bounds) -> Bounds {
    let held = number.min(Bounds::exactly(30.0)).max(Bounds::exactly(-30.0));
    let rising = exp(held + held);
    let bounds = Bounds { low: 1.0 - 2.0 / (rising.low + 1.0), high: 1.0 - 2.0 / (rising.high + 1.0) };
    bounds.widened(MARGIN).min(ONE).max(-ONE).unless(rising.is_unknown(), Bounds::UNKNOWN)
}

/// Exact where the divisor has few digits, as a checkerboard needs it to be.
#[inline(always)]
pub(super) fn modulo(a: Bounds, b: Bounds) -> Bounds {
    let (dividend, divisor) = (a.unless(b.low < 0.0, -a), b.unless(b.low < 0.0, -b));
    let times = (dividend.low / divisor.low).floor();
    let whole = divisor * Bounds::exactly(times);
    let is_exact = divisor.is(head(divisor.low)) & (times.abs() < f64::from(1 << 26));
    let rest = dividend - whole.unless(!is_exact, whole.loosened());
    let is_usual = (rest.low >= 0.0) & (rest.high < divisor.low) & (divisor.low > 1e-100);
    rest.unless(b.low < 0.0, -rest).unless(!is_usual, Bounds::UNKNOWN).unless(a.is_nan() | b.is_nan(), Bounds::NAN)
}
