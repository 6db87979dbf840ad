//! Numbers, which may be written as expressions.

use serde_json::{Value as Json, json};

use super::lists::items;
use super::{FixedList, List, OneOrList, ValueParser};
use crate::base::error::Result;
use crate::base::hints::shorten;
use crate::expression::{Compiler, Operand, VertexExpressions};
use crate::load::scene_file::field::Field;
use crate::scene::{Antialias, Named, Repeat, Value};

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

    /// Adds the value to a program. Only a plain number is checked against the range.
    pub(super) fn compile(self, field: Field<'_>, compiler: &mut Compiler) -> Result<Operand> {
        field.number().map(|number| self.check(number, field, None)).transpose()?;
        field.operand(compiler)
    }

    fn check_each_copy(self, value: &Value, field: Field<'_>) -> Result<()> {
        if !value.is_animated() {
            return self.check(value.at(0.0), field, None);
        }
        let copies = &field.scope.copies;
        for copy in (0..copies.count()).filter(|_| value.is_indexed() && !field.scope.is_along_curve) {
            let mut own = value.clone();
            own.bind_indices(copies.indices(copy));
            if own.is_animated() {
                break;
            }
            self.check(own.at(0.0), field, Some(copy))?;
        }
        Ok(())
    }

    fn check(self, number: f64, field: Field<'_>, copy: Option<u64>) -> Result<()> {
        let Self { min, max, ends_included } = self;
        let in_copy = || copy.map(|copy| format!(" in copy {}", field.scope.copies.suffix(copy))).unwrap_or_default();
        if !number.is_finite() {
            if field.may_be_gap() {
                return Ok(());
            }
            let message = format!("{} in `{}` is not a finite number{}", shorten(field.source()), field.key, in_copy());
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
        if copy.is_some()
            || field.number().is_none() && field.value().as_str().is_some_and(|it| it.parse::<f64>().is_err())
        {
            let (key, source) = (field.key, shorten(field.source()));
            let message = format!("`{key}` takes a number {range}, not {source}, which is {number}{}", in_copy());
            return Err(field.error(message).with_hint("clamp(a, low, high) keeps a number within a range"));
        }
        let hint = if max == 1.0 && number > 1.0 {
            "1 is the maximum: divide a percentage by 100, and a colour level by 255".to_owned()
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

impl ValueParser for Number {
    type Output = Value;
    const IS_NUMBER: bool = true;

    fn read(&self, field: Field<'_>) -> Result<Value> {
        let value = match (field.number(), field.value().as_str()) {
            (Some(number), _) => number.into(),
            (_, Some(text)) => field.expression(0..text.len())?,
            _ => return Err(field.expected_number()),
        };
        self.check_each_copy(&value, field)?;
        Ok(value)
    }

    fn schema(&self) -> Json {
        json!({ "anyOf": [self.literal_schema(), { "type": "string" }] })
    }
}

/// A number that does not change with time.
pub(crate) struct Constant(pub Number);

impl ValueParser for Constant {
    type Output = f64;
    const IS_NUMBER: bool = true;

    fn read(&self, field: Field<'_>) -> Result<f64> {
        let value = self.0.read(field)?;
        if value.is_indexed() {
            let message = format!("`{}` cannot differ from copy to copy", field.key);
            return Err(field.error(message).with_hint("write it without i and j"));
        }
        if value.is_animated() {
            let message = format!("`{}` cannot change with time", field.key);
            return Err(field.error(message).with_hint("write it without t"));
        }
        if !value.at(0.0).is_finite() {
            let message =
                format!("{} is a gap in the data, but `{}` needs a number", shorten(field.source()), field.key);
            return Err(field.error(message).with_hint("a row that the table lacks is a gap too"));
        }
        Ok(value.at(0.0))
    }

    fn schema(&self) -> Json {
        self.0.schema()
    }
}

/// A constant whole number, with this minimum.
pub(crate) struct Count(pub u32);

impl ValueParser for Count {
    type Output = u32;
    const IS_NUMBER: bool = true;

    fn read(&self, field: Field<'_>) -> Result<u32> {
        let number = Constant(Number::ANY).read(field)?;
        if number.fract() != 0.0 || number < self.0.into() {
            let message = format!("`{}` takes whole numbers from {} up, not {number}", field.key, self.0);
            return Err(field.error(message).with_hint("round(a) makes a number whole"));
        }
        // One that saturates is beyond every limit.
        Ok(number as u32)
    }

    fn schema(&self) -> Json {
        json!({ "anyOf": [{ "type": "integer", "minimum": self.0 }, { "type": "string" }] })
    }
}

/// The value of `repeat`: a number of copies, or the columns and rows of a grid.
pub(crate) struct RepeatCount;

impl RepeatCount {
    const COUNTS: OneOrList<Count> = OneOrList(List::between(1, 2, Count(0), "a number of copies, or [columns, rows]"));
}

impl ValueParser for RepeatCount {
    type Output = Repeat;

    fn read(&self, field: Field<'_>) -> Result<Repeat> {
        Self::COUNTS.read(field).map(|counts| Repeat { columns: counts[0], rows: counts.get(1).copied() })
    }

    fn schema(&self) -> Json {
        Self::COUNTS.schema()
    }
}

/// Expressions for x, y and z that run for each vertex. The string shows how they are written, for hints.
pub(crate) struct PositionExpressions(pub &'static str);

impl ValueParser for PositionExpressions {
    type Output = VertexExpressions;

    fn read(&self, field: Field<'_>) -> Result<VertexExpressions> {
        let (mut compiler, mut place) = (Compiler::new(), [Operand::Constant(0.0); 3]);
        for (coordinate, item) in place.iter_mut().zip(items(field, (3, 3), true, self.0)?) {
            *coordinate = Number::ANY.compile(item, &mut compiler)?;
        }
        Ok(VertexExpressions::new(compiler, place))
    }

    fn schema(&self) -> Json {
        FixedList::<_, 3>(Number::ANY, self.0).schema()
    }
}

/// The number of samples along each side of a pixel, or `area`.
pub(crate) struct Antialiasing;

impl ValueParser for Antialiasing {
    type Output = Antialias;

    fn read(&self, field: Field<'_>) -> Result<Antialias> {
        let text = field.value().as_str().map(str::trim);
        let number = field.number().or_else(|| text?.parse::<f64>().ok()).map(|number| number.to_string());
        number.as_deref().or(text).and_then(Antialias::from_name).ok_or_else(|| {
            let hint = "a number counts the samples along each side of a pixel, so 1 turns it off";
            field.expected("1, 2, 4, 8 or \"area\"").with_hint(hint)
        })
    }

    fn schema(&self) -> Json {
        let value = |name: &str| name.parse::<u32>().map_or_else(|_| json!(name), |count| json!(count));
        json!({ "enum": Antialias::all().map(|choice| value(choice.name())).collect::<Vec<_>>() })
    }
}
