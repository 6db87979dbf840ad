//! Numbers, lengths and angles, with `calc()`, `min()`, `max()` and `clamp()`.

use std::borrow::Cow;

use glam::DVec2;

use super::syntax::{CssScanner, function, split};
use crate::base::limits;

/// The sizes that relative units refer to, in pixels.
#[derive(Clone, Copy, Default)]
pub(super) struct LengthContext {
    pub font_size: f64,
    pub root_font_size: f64,
    /// The size that percentages refer to: that of the nearest `viewBox`, or else of the nearest `<svg>`.
    pub viewport: DVec2,
    /// The size of the drawing, which `vw`, `vh` and `@media` refer to.
    pub screen: DVec2,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axis {
    X,
    Y,
    Diagonal,
}

impl LengthContext {
    /// The length that is 100% along `axis`.
    pub fn along(&self, axis: Axis) -> f64 {
        match axis {
            Axis::X => self.viewport.x,
            Axis::Y => self.viewport.y,
            Axis::Diagonal => (self.viewport.length_squared() / 2.0).sqrt(),
        }
    }

    /// Parses a length in pixels, where 100% is `percent_base`. A bare number is in pixels too, as everywhere in SVG.
    pub fn length(&self, text: &str, percent_base: f64) -> Option<f64> {
        let (value, dimension) =
            QuantityParser { metrics: self, percent_base: (percent_base, Dimension::Length) }.read(text)?;
        (dimension != Dimension::Angle).then_some(value)
    }

    /// Parses a length like [`Self::length`], but allows no bare number other than 0.
    pub fn css_length(&self, text: &str, percent_base: f64) -> Option<f64> {
        let (value, dimension) =
            QuantityParser { metrics: self, percent_base: (percent_base, Dimension::Length) }.read(text)?;
        (dimension == Dimension::Length || (value, dimension) == (0.0, Dimension::Number)).then_some(value)
    }
}

/// Parses a number, or a percentage of `percent_base`.
pub(super) fn number(text: &str, percent_base: f64) -> Option<f64> {
    let (value, dimension) =
        QuantityParser { metrics: &LengthContext::default(), percent_base: (percent_base, Dimension::Number) }
            .read(text)?;
    (dimension == Dimension::Number).then_some(value)
}

/// Parses an angle in degrees. The only bare number allowed is 0.
pub(super) fn angle(text: &str) -> Option<f64> {
    let (value, dimension) =
        QuantityParser { metrics: &LengthContext::default(), percent_base: (0.0, Dimension::Length) }.read(text)?;
    (dimension == Dimension::Angle || (value, dimension) == (0.0, Dimension::Number)).then_some(value)
}

/// Formats a number in the precision that usvg keeps.
pub(super) fn format_number(number: f64) -> Cow<'static, str> {
    (number.clamp(-3e38, 3e38) as f32).to_string().into()
}

#[derive(Clone, Copy, PartialEq)]
enum Dimension {
    Number,
    Length,
    Angle,
}

type Quantity = (f64, Dimension);

struct QuantityParser<'a> {
    metrics: &'a LengthContext,
    percent_base: Quantity,
}

impl QuantityParser<'_> {
    fn read(&self, text: &str) -> Option<Quantity> {
        self.value(text, 0).filter(|(value, _)| value.is_finite())
    }

    fn value(&self, text: &str, depth: usize) -> Option<Quantity> {
        let Some((name, arguments)) = function(text) else {
            return if depth > 0 && text.eq_ignore_ascii_case("pi") {
                Some((std::f64::consts::PI, Dimension::Number))
            } else {
                self.literal(text)
            };
        };
        if depth >= limits::SVG_CSS_DEPTH {
            return None;
        }
        let terms: Vec<_> = split(arguments, b',').map(|sum| self.sum(sum, depth + 1)).collect::<Option<_>>()?;
        let values = terms.iter().map(|term| term.0);
        let value = match (name.as_str(), &terms[..]) {
            ("calc" | "", [only]) => only.0,
            ("min", _) => values.fold(f64::INFINITY, f64::min),
            ("max", _) => values.fold(f64::NEG_INFINITY, f64::max),
            ("clamp", [least, wanted, most]) => wanted.0.min(most.0).max(least.0),
            _ => return None,
        };
        Some((value, terms.iter().map(|term| term.1).try_fold(Dimension::Number, common_dimension)?))
    }

    fn sum(&self, text: &str, depth: usize) -> Option<Quantity> {
        // Without a space after it, a sign belongs to a number.
        let is_spaced = |index: usize| text.as_bytes().get(index + 1).is_some_and(u8::is_ascii_whitespace);
        let mut terms = operands(text, |index, byte| matches!(byte, b'+' | b'-') && is_spaced(index));
        terms.try_fold((0.0, Dimension::Number), |(sum, dimension), (sign, term)| {
            let term = self.product(term, depth)?;
            Some((if sign == b'-' { sum - term.0 } else { sum + term.0 }, common_dimension(dimension, term.1)?))
        })
    }

    fn product(&self, text: &str, depth: usize) -> Option<Quantity> {
        let mut factors = operands(text, |_, byte| matches!(byte, b'*' | b'/'));
        factors.try_fold((1.0, Dimension::Number), |(product, dimension), (operator, factor)| {
            match (operator, self.value(factor, depth)?) {
                (b'/', (divisor, Dimension::Number)) => Some((product / divisor, dimension)),
                (b'/', (divisor, other)) => (other == dimension).then_some((product / divisor, Dimension::Number)),
                (_, (factor, Dimension::Number)) => Some((product * factor, dimension)),
                (_, (factor, other)) => (dimension == Dimension::Number).then_some((product * factor, other)),
            }
        })
    }

    fn literal(&self, text: &str) -> Option<Quantity> {
        let digits = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic() || letter == '%');
        let number: f64 = digits.parse().ok()?;
        let LengthContext { font_size, root_font_size, screen, .. } = *self.metrics;
        let unit = text[digits.len()..].to_ascii_lowercase();
        let pixels = match unit.as_str() {
            "" => return Some((number, Dimension::Number)),
            "%" => return Some((number * self.percent_base.0 / 100.0, self.percent_base.1)),
            "deg" => return Some((number, Dimension::Angle)),
            "grad" => return Some((number * 0.9, Dimension::Angle)),
            "rad" => return Some((number.to_degrees(), Dimension::Angle)),
            "turn" => return Some((number * 360.0, Dimension::Angle)),
            "px" => 1.0,
            "in" => 96.0,
            "cm" => 96.0 / 2.54,
            "mm" => 96.0 / 25.4,
            "q" => 96.0 / 101.6,
            "pt" => 96.0 / 72.0,
            "pc" => 16.0,
            "em" | "ic" => font_size,
            "ex" | "ch" => font_size / 2.0,
            "lh" => font_size * 1.2,
            "rem" => root_font_size,
            "rlh" => root_font_size * 1.2,
            _ => match unit.strip_prefix(['s', 'l', 'd']).unwrap_or(&unit) {
                "vw" | "vi" => screen.x / 100.0,
                "vh" | "vb" => screen.y / 100.0,
                "vmin" => screen.min_element() / 100.0,
                "vmax" => screen.max_element() / 100.0,
                _ => return None,
            },
        };
        Some((number * pixels, Dimension::Length))
    }
}

/// The dimension of a sum of two terms, if they are compatible. A bare number is compatible with any dimension.
fn common_dimension(first: Dimension, second: Dimension) -> Option<Dimension> {
    match (first, second) {
        (Dimension::Number, dimension) | (dimension, Dimension::Number) => Some(dimension),
        _ => (first == second).then_some(first),
    }
}

/// The operands in `text`, each with the operator before it, which is 0 for the first.
fn operands(text: &str, is_operator: impl Fn(usize, u8) -> bool) -> impl Iterator<Item = (u8, &str)> {
    let ends = CssScanner::new(text).filter(move |&(index, byte, depth)| depth == 0 && is_operator(index, byte));
    let mut before = (0, 0);
    ends.chain([(text.len(), 0, 0)]).map(move |(end, next, _)| {
        let (start, operator) = std::mem::replace(&mut before, (end + 1, next));
        (operator, text[start..end].trim())
    })
}
