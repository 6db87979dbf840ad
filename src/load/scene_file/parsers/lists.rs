//! Lists, points and sizes.

use serde_json::{Value as Json, json};

use super::{Constant, Number, ValueParser};
use crate::base::error::Result;
use crate::base::hints::{DECIMAL_COMMA, has_comma_between_digits, has_decimal_comma, nearest};
use crate::load::scene_file::SIZE_SEPARATORS;
use crate::load::scene_file::field::Field;
use crate::scene::{Point, Value};

/// A list of `min` to `max` items of one type.
pub(crate) struct List<F> {
    of: F,
    min: usize,
    max: usize,
    /// How such a list is written, for hints.
    syntax: &'static str,
}

impl<F> List<F> {
    pub const fn at_least(min: usize, of: F, syntax: &'static str) -> Self {
        Self { of, min, max: usize::MAX, syntax }
    }

    pub const fn between(min: usize, max: usize, of: F, syntax: &'static str) -> Self {
        Self { of, min, max, syntax }
    }
}

/// The items of a list, after checking that there are `min` to `max` of them. A point may stand for a list of numbers.
pub(super) fn items<'a>(
    field: Field<'a>,
    (min, max): (usize, usize),
    of_numbers: bool,
    syntax: &str,
) -> Result<std::vec::IntoIter<Field<'a>>> {
    let items = if of_numbers { field.numbers()? } else { field.items().map(Iterator::collect) };
    items.map(Vec::into_iter).filter(|items| (min..=max).contains(&items.len())).ok_or_else(|| {
        let wanted = match (min, max) {
            (0, _) => "a list here".to_owned(),
            (_, usize::MAX) => format!("a list of {min} or more here"),
            _ if min == max => format!("a list of {min} here"),
            _ => format!("a list of {min} or {max} here"),
        };
        let meant = nearest_point(field).filter(|_| of_numbers).map(|name| format!("did you mean \"{name}\"?"));
        field.hint(field.expected(wanted), meant.unwrap_or_else(|| format!("write {syntax}")))
    })
}

/// The point variable that a string is most likely a misspelling of.
fn nearest_point(field: Field<'_>) -> Option<&str> {
    let (text, variables) = (field.value().as_str()?, field.document.variables);
    let points = variables.iter().filter(|(_, variable)| matches!(variable.components().len(), 2 | 3));
    nearest(text, points.map(|(name, _)| name.as_str())).filter(|&name| name != text)
}

fn list_schema(item: &Json, min: usize, max: usize) -> Json {
    let mut schema = json!({ "type": "array", "items": item, "minItems": min });
    if max != usize::MAX {
        schema["maxItems"] = max.into();
    }
    schema
}

/// Lets an expression for a point stand in for a list, if that is one of numbers.
fn or_point(mut list: Json, of_numbers: bool) -> Json {
    if of_numbers {
        list["type"] = json!(["array", "string"]);
    }
    list
}

impl<F: ValueParser> ValueParser for List<F> {
    type Output = Vec<F::Output>;

    fn read(&self, field: Field<'_>) -> Result<Self::Output> {
        items(field, (self.min, self.max), F::IS_NUMBER, self.syntax)?.map(|item| self.of.read(item)).collect()
    }

    fn schema(&self) -> Json {
        or_point(list_schema(&self.of.schema(), self.min, self.max), F::IS_NUMBER)
    }
}

/// A list of exactly `N` items of one type, and how it is written, for hints.
pub(crate) struct FixedList<F, const N: usize>(pub F, pub &'static str);

impl<F: ValueParser, const N: usize> ValueParser for FixedList<F, N> {
    type Output = [F::Output; N];

    fn read(&self, field: Field<'_>) -> Result<Self::Output> {
        let values = items(field, (N, N), F::IS_NUMBER, self.1)?.map(|item| self.0.read(item));
        let values: Vec<_> = values.collect::<Result<_>>()?;
        values.try_into().map_err(|_| field.expected(self.1))
    }

    fn schema(&self) -> Json {
        or_point(list_schema(&self.0.schema(), N, N), F::IS_NUMBER)
    }
}

/// A list, or one item that stands for a list of one.
pub(crate) struct OneOrList<F>(pub List<F>);

impl<F: ValueParser> ValueParser for OneOrList<F> {
    type Output = Vec<F::Output>;

    fn read(&self, field: Field<'_>) -> Result<Self::Output> {
        let is_list = field.value().is_array() || F::IS_NUMBER && field.compound_type()?.is_some();
        if is_list { self.0.read(field) } else { Ok(vec![self.0.of.read(field)?]) }
    }

    fn schema(&self) -> Json {
        either(&[self.0.of.schema(), self.0.schema()])
    }
}

fn either(schemas: &[Json]) -> Json {
    json!({ "anyOf": schemas })
}

/// A point on the canvas or in the world.
pub(crate) struct Position;

impl ValueParser for Position {
    type Output = Point;

    fn read(&self, field: Field<'_>) -> Result<Point> {
        let syntax = "each point as [x, y] on the canvas, or as [x, y, z] in the world";
        let coordinates = items(field, (2, 3), true, syntax)?;
        let mut point = Point { in_world: coordinates.len() == 3, ..[0, 0].into() };
        for (coordinate, item) in point.coordinates.iter_mut().zip(coordinates) {
            *coordinate = Number::ANY.read(item)?;
        }
        if point.in_world && has_decimal_comma(field.source()) && !field.source().contains(['"', '\'', '.']) {
            let message = "this is read as three coordinates, a point in the world";
            field.document.warn(|| field.error(message).with_hint(DECIMAL_COMMA));
        }
        Ok(point)
    }

    fn schema(&self) -> Json {
        or_point(list_schema(&Number::ANY.schema(), 2, 3), true)
    }
}

/// A corner of a polygon: a [`Position`], or a point in clip space with its w.
pub(crate) struct Corner;

impl ValueParser for Corner {
    type Output = (Point, Option<Value>);

    fn read(&self, field: Field<'_>) -> Result<Self::Output> {
        // [1,5, 2,5] is far more likely a point of the canvas with decimal commas.
        let halves = || field.source().split(", ").map(|half| has_comma_between_digits(half) && !half.contains('.'));
        let is_miswritten = halves().eq([true; 2]);
        if is_miswritten || field.items().is_none_or(|items| items.len() != 4) {
            return Ok((Position.read(field)?, None));
        }
        let [x, y, z, w] = FixedList(Number::ANY, "[x, y, z, w]").read(field)?;
        Ok(([x, y, z].into(), Some(w)))
    }

    fn schema(&self) -> Json {
        or_point(list_schema(&Number::ANY.schema(), 2, 4), true)
    }
}

/// A whole width and height up to this limit, as `[80, 24]` or `"80x24"`.
pub(crate) struct Dimensions(pub u32);

impl ValueParser for Dimensions {
    type Output = [u32; 2];

    fn read(&self, field: Field<'_>) -> Result<[u32; 2]> {
        const SYNTAX: &str = "[width, height], as in [80, 24], or \"80x24\"";
        let sides = match field.value().as_str().filter(|_| matches!(field.compound_type(), Ok(None))) {
            Some(text) => text
                .split_once(SIZE_SEPARATORS)
                .and_then(|(width, height)| Some([width.trim().parse().ok()?, height.trim().parse().ok()?]))
                .ok_or_else(|| field.expected("a size").with_hint(format!("write {SYNTAX}")))?,
            None => FixedList(Constant(Number::ANY), SYNTAX).read(field)?,
        };
        let fits = |side: f64| side.fract() == 0.0 && (1.0..=self.0.into()).contains(&side);
        if !sides.into_iter().all(fits) {
            let message = format!("`{}` takes whole numbers from 1 to {}", field.key, self.0);
            return Err(field.error(message).with_hint(format!("write {SYNTAX}")));
        }
        Ok(sides.map(|side| side as u32))
    }

    fn schema(&self) -> Json {
        let side = json!({ "type": "integer", "minimum": 1, "maximum": self.0 });
        json!({ "anyOf": [list_schema(&side, 2, 2), { "type": "string", "pattern": "^([0-9]+[xX][0-9]+$|[A-Za-z])" }] })
    }
}
