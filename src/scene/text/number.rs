//! Formatting numbers for a text.

use std::fmt::Write;

use bumpalo::collections::String as ArenaString;

/// The magnitude from which a number is written with an exponent, which bounds its length.
const LARGE: f64 = 1e12;
const DEFAULT_DECIMALS: usize = 3;

/// The most letters that [`write()`] adds: a sign, the digits of [`LARGE`], a point and the decimals.
pub(super) fn longest(decimals: Option<usize>) -> usize {
    15 + decimals.unwrap_or(DEFAULT_DECIMALS)
}

/// Adds a finite number. Without `decimals` it has no trailing zeros.
pub(super) fn write(text: &mut ArenaString, number: f64, decimals: Option<usize>) {
    let (start, is_large) = (text.len(), number.abs() >= LARGE);
    let places = decimals.unwrap_or_else(|| decimals_for(number.abs()));
    let written = if is_large { write!(text, "{number:.places$e}") } else { write!(text, "{number:.places$}") };
    written.expect("a string takes any letters");
    if decimals.is_none() {
        let end = text[start..].find('e').map_or(text.len(), |exponent| start + exponent);
        let kept = text[..end].trim_end_matches('0').trim_end_matches('.').len();
        text.drain(kept..end);
    }
    if text[start..].strip_prefix('-').is_some_and(|digits| digits.trim_matches(['0', '.']).is_empty()) {
        text.remove(start);
    }
}

/// The sign and the leading zeros before a number's digits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Padding {
    pub has_plus: bool,
    /// The length that leading zeros pad the number to, with its sign and decimals.
    pub width: usize,
}

impl Padding {
    /// Pads the number that is all of `text` from `start` on.
    pub(super) fn apply(self, text: &mut ArenaString, start: usize) {
        let is_negative = text[start..].starts_with('-');
        if self.has_plus && !is_negative {
            text.insert(start, '+');
        }
        while text.len() < start + self.width {
            text.insert(start + usize::from(self.has_plus || is_negative), '0');
        }
    }
}

/// The decimals that show three digits. A tinier number is taken for a rounding error, as in sin(pi), and becomes 0.
fn decimals_for(magnitude: f64) -> usize {
    const DECADES: [f64; 9] = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9];
    DEFAULT_DECIMALS + DECADES.iter().position(|&decade| magnitude >= decade).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use bumpalo::Bump;
    use proptest::prelude::*;

    use super::*;

    fn written(number: f64, decimals: Option<usize>) -> String {
        let arena = Bump::new();
        let mut text = ArenaString::from_str_in("-0.", &arena);
        write(&mut text, number, decimals);
        text.strip_prefix("-0.").unwrap().to_owned()
    }

    #[test]
    fn a_value_is_short_and_never_minus_zero() {
        for (number, decimals, expected) in [
            (100.0, None, "100"),
            (0.1 + 0.2, None, "0.3"),
            (-2.0 / 3.0, None, "-0.667"),
            (1.0 / 3000.0, None, "0.000333"),
            (-0.0, None, "0"),
            (-1.2e-16, None, "0"),
            (-2.5e20, None, "-2.5e20"),
            (1e100, None, "1e100"),
            (-0.004, Some(2), "0.00"),
            (-0.4, Some(0), "0"),
            (-1.26, Some(1), "-1.3"),
            (120.0, Some(0), "120"),
        ] {
            assert_eq!(written(number, decimals), expected);
        }
    }

    proptest! {
        #[test]
        fn no_value_is_longer_than_its_bound(
            number in prop_oneof![prop::num::f64::NORMAL, -2e12..2e12, -1e-8..1e-8, Just((-LARGE).next_up())],
            decimals in prop::option::of(0..=crate::base::limits::DECIMALS),
        ) {
            prop_assert!(written(number, decimals).len() <= longest(decimals));
        }
    }
}
