//! How the values of points and pixels are written.

use crate::base::printable::printable;
use crate::base::sort;
use crate::chart::ticks::value_text;
use crate::explain::{Section, TextRun, TextStyle, text};
use crate::scene::plot::Scale;
use crate::viewer::screen::text::shortened;

/// A value in the fewest digits that tell it from every other number of its type.
pub(super) fn exact_text(value: f64) -> String {
    let is_plain = value == 0.0 || !value.is_finite() || (1e-4..1e15).contains(&value.abs());
    // Beyond 2^24 a whole number would lose digits that it has.
    match (f64::from(value as f32) == value && !(1.6e7..1e15).contains(&value.abs()), is_plain) {
        (true, true) => (value as f32).to_string(),
        (true, false) => format!("{:e}", value as f32),
        (false, true) => value.to_string(),
        (false, false) => format!("{value:e}"),
    }
}

pub(super) fn short_text(value: f64) -> String {
    if value.is_finite() { value_text(Scale::Linear, value, 4) } else { value.to_string() }
}

/// The name of a property in a table. The one that is `shown` in colour stands out.
pub(super) fn name_text(name: &str, shown: Option<&str>) -> TextRun {
    if shown == Some(name) { TextStyle::Accent } else { TextStyle::Plain }.of(shortened(&printable(name), 16))
}

/// Adds a row for each value, that of the property which is `shown` first.
pub(super) fn add_values<'a>(section: &mut Section, values: impl Iterator<Item = (&'a str, f64)>, shown: Option<&str>) {
    /// The narrowest panel has room for so many letters beside a name.
    const WIDEST: usize = 12;
    let mut values: Vec<_> = values.collect();
    sort::by_key(&mut values, |&(name, _)| Some(name) != shown);
    for (name, value) in values {
        let written = Some(exact_text(value)).filter(|it| it.len() <= WIDEST);
        let written =
            written.unwrap_or_else(|| value_text(Scale::Linear, value, if value.abs() < 1.0 { 7 } else { 10 }));
        section.row(text![name_text(name, shown)], TextStyle::Plain, [written]);
    }
}

pub(super) fn extreme_name(property: &str, greatest: bool) -> String {
    format!("the {} {}", if greatest { "greatest" } else { "least" }, printable(property))
}
