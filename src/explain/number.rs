//! Formats numbers for explanations.

use glam::DVec2;

use crate::trace::Fraction;

/// The largest denominator that is still easier to read than a decimal.
const LARGEST_DENOMINATOR: i64 = 99;

/// Formats numbers as mixed fractions, such as `1 2/5`. Unless `exact` is set, a long one becomes a decimal after `≈`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct NumberFormat {
    pub exact: bool,
}

impl NumberFormat {
    pub fn fraction(self, value: Fraction) -> String {
        if self.exact || value.denominator() <= LARGEST_DENOMINATOR {
            format!("{value:#}")
        } else {
            rounded(value.to_f64())
        }
    }

    /// Formats a float as the fraction that it stands for. A trace rounds some fractions to nine decimals or more.
    pub fn real(self, value: f64) -> String {
        /// The denominator of any product of two snapped coordinates.
        const FINEST: i64 = 1 << 16;
        let over = |denominator: i64, slack: f64| {
            let numerator = (value * denominator as f64).round();
            let fits = value.abs() < 1e12 && (numerator / denominator as f64 - value).abs() <= slack;
            fits.then(|| Fraction::new(numerator as i64, denominator))
        };
        match (1..=LARGEST_DENOMINATOR).find_map(|denominator| over(denominator, 2e-9)).or_else(|| over(FINEST, 0.0)) {
            Some(fraction) => self.fraction(fraction),
            None if self.exact => format!("≈{}", decimal(value, 9)),
            None => rounded(value),
        }
    }

    /// Formats a point, such as `(3, 4 1/2)`.
    pub fn point(self, point: DVec2) -> String {
        format!("({}, {})", self.real(point.x), self.real(point.y))
    }

    /// Formats a later term of a sum, such as `+ 6` or `- 8`.
    pub fn addend(self, value: f64) -> String {
        format!("{} {}", if value < 0.0 { '-' } else { '+' }, self.real(value.abs()))
    }

    /// Formats a number in at most six characters, or if `exact` to about the six digits that an `f32` holds.
    pub fn short(self, value: f64) -> String {
        let digits = libm::log10(value.abs()).floor();
        match (value.abs(), self.exact) {
            (size, _) if !size.is_finite() => value.to_string(),
            (..1e-9, _) => "0".into(),
            (..1e4, true) => decimal(value, (5.0 - digits).clamp(4.0, 12.0) as usize),
            (..1e12, true) => decimal(value, 3),
            (..5e-4, false) => format!("{value:.0e}"),
            (..99_999.5, false) => decimal(value, (3.0 - digits).clamp(0.0, 3.0) as usize),
            _ => format!("{value:.1e}"),
        }
    }

    /// Formats a later factor of a product, in brackets if it is negative.
    pub fn factor(self, value: f64) -> String {
        let text = self.short(value);
        if text.starts_with('-') { format!("({text})") } else { text }
    }

    pub fn depth(self, depth: f32) -> String {
        if self.exact { depth.to_string() } else { decimal(depth.into(), 3) }
    }

    /// Formats two depths with as many decimals as it takes to tell them apart.
    pub fn depths(self, depths: [f32; 2]) -> [String; 2] {
        let mut longer = (3..=8).map(|places| depths.map(|depth| decimal(depth.into(), places)));
        longer.find(|[a, b]| a != b && !self.exact).unwrap_or_else(|| depths.map(|depth| self.depth(depth)))
    }
}

/// Rounds to two decimals, or to more if the result would look whole: it matters on which side of a pixel's centre a
/// value lies.
fn rounded(value: f64) -> String {
    let short = (2..=9).map(|places| decimal(value, places)).find(|text| text.contains('.'));
    if value.abs() < 1e12 {
        format!("≈{}", short.unwrap_or_else(|| decimal(value, 0)))
    } else {
        format!("≈{value:.1e}")
    }
}

/// Formats a number with at most `places` decimals, and never as `-0`.
pub(crate) fn decimal(value: f64, places: usize) -> String {
    let text = format!("{value:.places$}");
    match if places > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text } {
        "-0" => "0".into(),
        text => text.into(),
    }
}

/// Returns the smallest number from `least` up that is 1, 2 or 5 times a power of ten.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = libm::exp10(libm::log10(least).floor());
    [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|&step| step >= least).unwrap_or(10.0 * power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fraction_and_float_of_one_number_read_alike() {
        for (numerator, denominator, short, exact) in [
            (7, 5, "1 2/5", "1 2/5"),
            (-3, 2, "-1 1/2", "-1 1/2"),
            (11, 39, "11/39", "11/39"),
            (0, 3, "0", "0"),
            (513, 256, "≈2.004", "2 1/256"),
            (-1, 256, "≈-0.004", "-1/256"),
            (345, 128, "≈2.7", "2 89/128"),
        ] {
            let fraction = Fraction::new(numerator, denominator);
            let float = (fraction.to_f64() * 1e9).round() / 1e9;
            for (notation, expected) in [(NumberFormat::default(), short), (NumberFormat { exact: true }, exact)] {
                assert_eq!([notation.fraction(fraction), notation.real(float)], [expected; 2]);
            }
        }
    }

    #[test]
    fn close_depths_are_told_apart() {
        assert_eq!(NumberFormat::default().depths([0.99991, 0.99994]), ["0.99991", "0.99994"]);
        assert_eq!(NumberFormat::default().depths([0.25, 0.25]), ["0.25", "0.25"]);
    }
}
