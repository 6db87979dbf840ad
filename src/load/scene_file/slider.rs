//! The variables that are plain numbers, and those within points and colours, which the viewer can adjust.

use std::ops::Range;

use super::field::Field;

/// A variable or a member of one that is a plain number, and where the file writes it.
#[derive(Clone, Debug)]
pub(crate) struct Slider {
    pub name: String,
    /// The value as it was loaded: the file's, or an override.
    pub value: f64,
    /// The number of decimals in the file, or `None` if it writes an exponent.
    decimals: Option<usize>,
    /// The bytes of the number, if the file has one to replace.
    pub(super) span: Option<Range<usize>>,
}

impl Slider {
    pub(in crate::load) fn new(name: String, value: f64, decimals: Option<usize>, span: Option<Range<usize>>) -> Self {
        Self { name, value, decimals, span }
    }

    /// The slider `name`, which has `value` now, if the file writes it as a number in `field`.
    pub(super) fn of(name: String, field: Field<'_>, value: f64) -> Option<Self> {
        let source = field.number().map(|_| field.source())?;
        let decimals = source.split_once('.').map_or(0, |(_, part)| part.len().min(12));
        let decimals = (!source.contains(['e', 'E'])).then_some(decimals);
        Some(Self::new(name, value, decimals, Some(field.node.span())))
    }

    /// The slider's step: one in the last decimal place that the file writes, or in the third digit of a long number.
    pub fn step(&self) -> f64 {
        let size = libm::log10(self.value.abs()).floor();
        let last_place = self.decimals.map_or(if size.is_finite() { size - 1.0 } else { 0.0 }, |it| -(it as f64));
        libm::exp10(last_place.max(size - 2.0))
    }

    /// Formats `value` with the file's number of decimals if those are enough, so that saving it keeps the step.
    pub fn format(&self, value: f64) -> String {
        let alike = self.decimals.filter(|_| value.abs() < 1e15).map(|decimals| format!("{value:.decimals$}"));
        alike.filter(|text| text.parse() == Ok(value)).unwrap_or_else(|| shortest(value))
    }
}

/// The fewest digits that read back as `number`, with an exponent where zeros would pile up.
pub(super) fn shortest(number: f64) -> String {
    match number.abs() {
        0.0 => "0".to_owned(),
        1e-6..1e15 => number.to_string(),
        _ => format!("{number:e}"),
    }
}
