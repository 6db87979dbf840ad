//! Numbers, lengths and angles, with `calc()`, `min()`, `max()` and `clamp()`.

use std::borrow::Cow;

use glam::DVec2;

use super::syntax::{Scanner, function, split};
use crate::base::limits;

/// What relative units refer to, in pixels.
#[derive(Clone, Copy, Default)]
pub(super) struct Metrics {
    pub font_size: f64,
    pub root_font_size: f64,
    /// For percentages: the nearest `viewBox`, or else the nearest `<svg>`.
    pub viewport: DVec2,
    /// For `vw`, `vh` and `@media`: the size of the drawing.
    pub screen: DVec2,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axis {
    X,
    Y,
    Diagonal,
}

impl Metrics {
    /// What 100% is.
    pub fn along(&self, axis: Axis) -> f64 {
        match axis {
            Axis::X => self.viewport.x,
            Axis::Y => self.viewport.y,
            Axis::Diagonal => (self.viewport.length_squared() / 2.0).sqrt(),
        }
    }

    /// In pixels, where 100% is `whole`. A bare number is in pixels too, as everywhere in SVG.
    pub fn length(&self, text: &str, whole: f64) -> Option<f64> {
        let (value, kind) = Reader { metrics: self, whole: (whole, Kind::Length) }.read(text)?;
        (kind != Kind::Angle).then_some(value)
    }

    /// As `length`, but the only bare number is 0.
    pub fn css_length(&self, text: &str, whole: f64) -> Option<f64> {
        let (value, kind) = Reader { metrics: self, whole: (whole, Kind::Length) }.read(text)?;
        (kind == Kind::Length || (value, kind) == (0.0, Kind::Number)).then_some(value)
    }
}

/// A number, or a percentage of `whole`.
pub(super) fn number(text: &str, whole: f64) -> Option<f64> {
    let (value, kind) = Reader { metrics: &Metrics::default(), whole: (whole, Kind::Number) }.read(text)?;
    (kind == Kind::Number).then_some(value)
}

/// In degrees. The only bare number is 0.
pub(super) fn angle(text: &str) -> Option<f64> {
    let (value, kind) = Reader { metrics: &Metrics::default(), whole: (0.0, Kind::Length) }.read(text)?;
    (kind == Kind::Angle || (value, kind) == (0.0, Kind::Number)).then_some(value)
}

/// In the precision that usvg keeps.
pub(super) fn written(number: f64) -> Cow<'static, str> {
    (number.clamp(-3e38, 3e38) as f32).to_string().into()
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Length,
    Angle,
}

type Quantity = (f64, Kind);

struct Reader<'a> {
    metrics: &'a Metrics,
    whole: Quantity,
}

impl Reader<'_> {
    fn read(&self, text: &str) -> Option<Quantity> {
        self.value(text, 0).filter(|(value, _)| value.is_finite())
    }

    fn value(&self, text: &str, depth: usize) -> Option<Quantity> {
        let Some((name, arguments)) = function(text) else {
            return if depth > 0 && text.eq_ignore_ascii_case("pi") {
                Some((std::f64::consts::PI, Kind::Number))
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
        Some((value, terms.iter().map(|term| term.1).try_fold(Kind::Number, common)?))
    }

    fn sum(&self, text: &str, depth: usize) -> Option<Quantity> {
        // Without a space after it, a sign belongs to a number.
        let is_spaced = |index: usize| text.as_bytes().get(index + 1).is_some_and(u8::is_ascii_whitespace);
        let mut terms = operands(text, |index, byte| matches!(byte, b'+' | b'-') && is_spaced(index));
        terms.try_fold((0.0, Kind::Number), |(sum, kind), (sign, term)| {
            let term = self.product(term, depth)?;
            Some((if sign == b'-' { sum - term.0 } else { sum + term.0 }, common(kind, term.1)?))
        })
    }

    fn product(&self, text: &str, depth: usize) -> Option<Quantity> {
        let mut factors = operands(text, |_, byte| matches!(byte, b'*' | b'/'));
        factors.try_fold((1.0, Kind::Number), |(product, kind), (operator, factor)| {
            match (operator, self.value(factor, depth)?) {
                (b'/', (divisor, Kind::Number)) => Some((product / divisor, kind)),
                (b'/', (divisor, other)) => (other == kind).then_some((product / divisor, Kind::Number)),
                (_, (factor, Kind::Number)) => Some((product * factor, kind)),
                (_, (factor, other)) => (kind == Kind::Number).then_some((product * factor, other)),
            }
        })
    }

    fn literal(&self, text: &str) -> Option<Quantity> {
        let digits = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic() || letter == '%');
        let number: f64 = digits.parse().ok()?;
        let Metrics { font_size, root_font_size, screen, .. } = *self.metrics;
        let unit = text[digits.len()..].to_ascii_lowercase();
        let pixels = match unit.as_str() {
            "" => return Some((number, Kind::Number)),
            "%" => return Some((number * self.whole.0 / 100.0, self.whole.1)),
            "deg" => return Some((number, Kind::Angle)),
            "grad" => return Some((number * 0.9, Kind::Angle)),
            "rad" => return Some((number.to_degrees(), Kind::Angle)),
            "turn" => return Some((number * 360.0, Kind::Angle)),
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
        Some((number * pixels, Kind::Length))
    }
}

/// A bare number goes with either other kind.
fn common(first: Kind, second: Kind) -> Option<Kind> {
    match (first, second) {
        (Kind::Number, kind) | (kind, Kind::Number) => Some(kind),
        _ => (first == second).then_some(first),
    }
}

/// Each with the operator before it, which is 0 for the first.
fn operands(text: &str, is_operator: impl Fn(usize, u8) -> bool) -> impl Iterator<Item = (u8, &str)> {
    let ends = Scanner::new(text).filter(move |&(index, byte, depth)| depth == 0 && is_operator(index, byte));
    let mut before = (0, 0);
    ends.chain([(text.len(), 0, 0)]).map(move |(end, next, _)| {
        let (start, operator) = std::mem::replace(&mut before, (end + 1, next));
        (operator, text[start..end].trim())
    })
}
