//! Numbers, which may be written as expressions.

use serde_json::{Value as Json, json};

use super::Form;
use crate::base::error::{Error, Result};
use crate::load::scene_file::expression::{self, Mistake};
use crate::load::scene_file::field::{Field, shorten};
use crate::scene::{Scene, Value};

/// A number, or an expression in `t`. A constant one must be finite and within the range.
#[derive(Clone, Copy)]
pub(crate) struct Number {
    min: f64,
    max: f64,
    ends_included: bool,
}

impl Number {
    pub const ANY: Self = Self::within(f64::NEG_INFINITY, f64::INFINITY);
    pub const NOT_NEGATIVE: Self = Self::within(0.0, f64::INFINITY);
    pub const POSITIVE: Self = Self::strictly_within(0.0, f64::INFINITY);
    pub const FRACTION: Self = Self::within(0.0, 1.0);

    pub const fn within(min: f64, max: f64) -> Self {
        Self { min, max, ends_included: true }
    }

    pub const fn strictly_within(min: f64, max: f64) -> Self {
        Self { min, max, ends_included: false }
    }

    fn check(self, number: f64, field: Field<'_>) -> Result<()> {
        let Self { min, max, ends_included } = self;
        if !number.is_finite() {
            let message = format!("{} in `{}` is not a finite number", shorten(field.source()), field.key);
            return Err(field.error(message).with_hint("infinity and NaN cannot be drawn"));
        }
        if (min < number && number < max) || (ends_included && (number == min || number == max)) {
            return Ok(());
        }
        let (range, nearest) = match (ends_included, max.is_finite()) {
            (true, true) => (format!("from {min} to {max}"), number.clamp(min, max)),
            (true, false) => (format!("of {min} or more"), min.max(-number)),
            (false, true) => (format!("above {min} and below {max}"), min.midpoint(max)),
            (false, false) => (format!("above {min}"), min + 1.0),
        };
        let hint = if max == 1.0 && number > 1.0 {
            "1 is the whole: divide a percentage by 100, and a colour level by 255".to_owned()
        } else {
            format!("try {nearest:?}")
        };
        Err(field.expected(format_args!("a number {range}")).with_hint(hint))
    }

    fn literal_schema(self) -> Json {
        let mut schema = json!({ "type": "number" });
        let bounds = if self.ends_included {
            [("minimum", self.min), ("maximum", self.max)]
        } else {
            [("exclusiveMinimum", self.min), ("exclusiveMaximum", self.max)]
        };
        for (name, bound) in bounds.into_iter().filter(|(_, bound)| bound.is_finite()) {
            schema[name] = bound.into();
        }
        schema
    }
}

impl Form for Number {
    type Output = Value;

    fn read(&self, field: Field<'_>) -> Result<Value> {
        let value = match (field.number(), field.value().as_str()) {
            (Some(number), _) => number.into(),
            (_, Some(text)) => expression::value(text).map_err(|mistake| locate(mistake, field))?,
            _ => {
                let hint = "write a number such as 1.5, or an expression in quotes such as \"t * 30\"";
                return Err(field.hint(field.expected("a number here"), hint));
            }
        };
        if !value.is_animated() {
            self.check(value.at(0.0), field)?;
        }
        Ok(value)
    }

    fn schema(&self) -> Json {
        json!({ "anyOf": [self.literal_schema(), { "type": "string" }] })
    }
}

/// The error for a mistake in the expression that `field` holds.
pub(super) fn locate(mistake: Mistake, field: Field<'_>) -> Error {
    field.error_in_string(mistake.span, mistake.message).with_hint(mistake.hint)
}

/// A number that does not change with time.
pub(crate) struct Constant(pub Number);

impl Form for Constant {
    type Output = f64;

    fn read(&self, field: Field<'_>) -> Result<f64> {
        let value = self.0.read(field)?;
        if value.is_animated() {
            let message = format!("`{}` cannot change with time", field.key);
            return Err(field.error(message).with_hint("write it without t"));
        }
        Ok(value.at(0.0))
    }

    fn schema(&self) -> Json {
        self.0.schema()
    }
}

/// Samples along a side of a pixel.
pub(crate) struct Samples;

impl Form for Samples {
    type Output = u32;

    fn read(&self, field: Field<'_>) -> Result<u32> {
        let number = field.number().or_else(|| field.value().as_str()?.trim().parse().ok());
        Scene::SAMPLE_COUNTS.into_iter().find(|&count| number == Some(count.into())).ok_or_else(|| {
            let hint = "it counts the samples along each side of a pixel, so 1 turns it off";
            field.expected("1, 2, 4 or 8").with_hint(hint)
        })
    }

    fn schema(&self) -> Json {
        json!({ "enum": Scene::SAMPLE_COUNTS })
    }
}
