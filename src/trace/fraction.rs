//! Exact fractions.

use std::fmt;

/// A fraction in its lowest terms.
///
/// It displays as `17/7`, or with `{:#}` as the mixed number `2 3/7`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fraction {
    numerator: i64,
    denominator: i64,
}

impl Fraction {
    /// Reduces a fraction to its lowest terms. `denominator` must be positive.
    pub(crate) fn new(numerator: i64, denominator: i64) -> Self {
        let (mut divisor, mut rest) = (denominator, numerator.abs());
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Self { numerator: numerator / divisor, denominator: denominator / divisor }
    }

    /// The number above the line, which carries the sign.
    #[must_use]
    pub fn numerator(self) -> i64 {
        self.numerator
    }

    /// The number below the line, which is positive.
    #[must_use]
    pub fn denominator(self) -> i64 {
        self.denominator
    }

    pub(crate) fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { numerator, denominator } = *self;
        let whole = numerator / denominator;
        f.pad(&match denominator {
            1 => whole.to_string(),
            _ if f.alternate() && whole != 0 => {
                format!("{whole} {}/{denominator}", (numerator % denominator).abs())
            }
            _ => format!("{numerator}/{denominator}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_are_reduced_and_can_be_mixed() {
        let shown = |n, d| format!("{0} = {0:#}", Fraction::new(n, d));
        assert_eq!(shown(34, 14), "17/7 = 2 3/7");
        assert_eq!(shown(-6, 4), "-3/2 = -1 1/2");
        assert_eq!(shown(-2, 4), "-1/2 = -1/2");
        assert_eq!(shown(0, 9), "0 = 0");
    }
}
