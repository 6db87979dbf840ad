//! Interval arithmetic on what an expression computes in floating point.
//!
//! Rounding keeps the order of numbers. So an operation on the ends of its arguments' bounds, rounded as usual,
//! bounds that same operation on any numbers between them. Nothing here branches, so that loops over it vectorize.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The bounds of a number: it lies from `low` to `high`, or it is NaN, as both of them then are.
///
/// Bounds that are neither finite nor both NaN are [unknown](Self::is_unknown), and so is all that follows from them.
/// They do not tell 0 from -0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub low: f64,
    pub high: f64,
}

// `f64::min` and `f64::max` leave the sign of a zero to the platform.
#[inline(always)]
pub(super) fn min(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

#[inline(always)]
pub(super) fn max(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

impl Interval {
    pub const UNKNOWN: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const NAN: Self = Self::exactly(f64::NAN);

    #[inline(always)]
    pub const fn exactly(number: f64) -> Self {
        Self { low: number, high: number }
    }

    #[inline(always)]
    pub fn around(middle: f64, radius: f64) -> Self {
        Self { low: middle - radius, high: middle + radius }
    }

    /// The bounds of a comparison's result, from whether it surely holds and whether it may.
    #[inline(always)]
    pub fn truth(surely: bool, perhaps: bool) -> Self {
        Self { low: f64::from(surely), high: f64::from(perhaps) }
    }

    #[inline(always)]
    pub fn is_unknown(self) -> bool {
        !self.width().is_finite() & !self.is_nan()
    }

    /// Returns NaN if the bounds are unknown, and else a zero. Unlike a `bool`, it keeps a loop's lanes of one size.
    #[inline(always)]
    pub fn unknown_flag(self) -> f64 {
        if self.is_nan() { 0.0 } else { self.width() * 0.0 }
    }

    #[inline(always)]
    pub fn is_nan(self) -> bool {
        self.low.is_nan() & self.high.is_nan()
    }

    #[inline(always)]
    pub fn is(self, number: f64) -> bool {
        (self.low == number) & (self.high == number)
    }

    #[inline(always)]
    pub fn may_be_zero(self) -> bool {
        (self.low <= 0.0) & (self.high >= 0.0)
    }

    #[inline(always)]
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// Returns `other` if `condition` holds, and else `self`.
    #[inline(always)]
    pub fn unless(self, condition: bool, other: Self) -> Self {
        Self { low: if condition { other.low } else { self.low }, high: if condition { other.high } else { self.high } }
    }

    #[inline(always)]
    pub fn widened(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// Applies a function that never decreases.
    #[inline(always)]
    pub fn monotonic(self, function: impl Fn(f64) -> f64) -> Self {
        Self { low: function(self.low), high: function(self.high) }
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self { low: max(max(self.low, -self.high), 0.0), high: max(self.high, -self.low) }
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self { low: min(self.low, other.low), high: min(self.high, other.high) }
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self { low: max(self.low, other.low), high: max(self.high, other.high) }
    }

    #[inline(always)]
    pub fn below(self, other: Self) -> Self {
        Self::truth(self.high < other.low, self.low < other.high)
    }

    #[inline(always)]
    pub fn at_most(self, other: Self) -> Self {
        Self::truth(self.high <= other.low, self.low <= other.high)
    }

    #[inline(always)]
    pub fn equals(self, other: Self) -> Self {
        self.at_most(other).min(other.at_most(self))
    }

    /// The logical negation: 1 for 0, and 0 for any other number.
    #[inline(always)]
    pub fn not(self) -> Self {
        Self::truth(self.is(0.0), self.may_be_zero())
    }

    /// The least and the greatest of an operation on each pair of ends.
    ///
    /// The two start from opposite corners, so both are NaN only where every corner is.
    #[inline(always)]
    fn of_corners([a, b, c, d]: [f64; 4]) -> Self {
        Self { low: min(min(min(a, b), c), d), high: max(max(max(d, c), b), a) }
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { low: self.low - other.high, high: self.high - other.low }
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline(always)]
    fn mul(self, Self { low, high }: Self) -> Self {
        Self::of_corners([self.low * low, self.low * high, self.high * low, self.high * high])
    }
}

impl Div for Interval {
    type Output = Self;

    #[inline(always)]
    fn div(self, other @ Self { low, high }: Self) -> Self {
        // With the divisor's sign known, each end needs only one of the corners.
        let (top, bottom) = (self.unless(low < 0.0, -self), Self { low, high }.unless(low < 0.0, -other));
        let quotient = Self {
            low: top.low / if top.low < 0.0 { bottom.low } else { bottom.high },
            high: top.high / if top.high < 0.0 { bottom.high } else { bottom.low },
        };
        quotient.unless(other.may_be_zero(), Self::UNKNOWN)
    }
}
