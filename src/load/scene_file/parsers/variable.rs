//! The value of a variable: a number, a point or a colour, which may pass through keys.

use serde_json::{Value as Json, json};

use super::color::hsv_schema;
use super::lists::items;
use super::{Choice, ColorValue, Number, Position, ValueParser, parse_color};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hints::{nearest, shorten};
use crate::base::limits;
use crate::expression::{CompiledExpression, Compiler, Input, Operand, ValueType};
use crate::load::scene_file::field::Field;
use crate::scene::Ease;
use crate::scene::keyframes::ORDER_HINT;

/// The kinds of easing, also by their names in CSS.
const EASE: Choice<Ease> = Choice {
    aliases: &[("in-out", Ease::Smooth), ("ease-in-out", Ease::Smooth), ("ease-in", Ease::In), ("ease-out", Ease::Out)],
    ..Choice::NAMED
};

const KEYS: &str = "{ keys = [[0, 10], [2, 90]] }, with a time and a value in each key";

/// The expression for each number of a variable.
#[derive(Clone, Copy)]
pub(crate) struct VariableValue {
    /// The type that the value must have, if that is known.
    pub wanted: Option<ValueType>,
    /// Whether a string may be a CSS colour, without `{ color = ... }` around it.
    pub takes_css: bool,
}

impl VariableValue {
    pub const ANY: Self = Self { wanted: None, takes_css: false };

    /// The type of a value, where the way that it is written tells.
    pub fn written_type(field: Field<'_>) -> Option<ValueType> {
        if let Some(items) = field.items() {
            return Some(ValueType(items.len())).filter(|_| matches!(items.len(), 2 | 3));
        }
        let Some(table) = field.value().as_table() else { return field.number().map(|_| ValueType::NUMBER) };
        let Some(node) = table.get("keys") else { return Some(ValueType::COLOR) };
        Self::written_type(Field { node, ..field }.items()?.next()?.items()?.nth(1)?)
    }

    /// Reads a value that has no keys.
    fn plain(self, field: Field<'_>) -> Result<Vec<CompiledExpression>> {
        let mut compiler = Compiler::new();
        let (text, table) = (field.value().as_str(), field.value().as_table());
        let is_css = text.is_some_and(|text| {
            let is_digits = text.trim().bytes().all(|byte| byte.is_ascii_hexdigit());
            !is_digits && !field.document.variables.contains_key(text.trim()) && parse_color(text).is_some()
        });
        let operands = if let Some(node) = table.and_then(|table| table.get("color")) {
            ColorValue::compile(Field { node, ..field }, &mut compiler)?.to_vec()
        } else if is_css && !self.takes_css && field.operand(&mut compiler).is_err() {
            let hint = format!("a colour is written as {} = {{ color = {} }}", field.key, shorten(field.source()));
            return Err(field.expected("a number").with_hint(hint));
        } else if table.is_some()
            || is_css && self.takes_css
            || self.wanted == Some(ValueType::COLOR)
            || field.compound_type()? == Some(ValueType::COLOR)
        {
            ColorValue::compile(field, &mut compiler)?.to_vec()
        } else if field.numbers()?.is_some() {
            let syntax = "a point as [x, y] or [x, y, z], and a colour as { color = [r, g, b] }";
            items(field, (2, 3), true, syntax)?.map(|item| item.operand(&mut compiler)).collect::<Result<_>>()?
        } else if text.is_some() || field.number().is_some() {
            vec![field.operand(&mut compiler)?]
        } else {
            let hint = "write a number, an expression in quotes such as \"sin(t) / 4\", [x, y], or { color = \"red\" }";
            return Err(field.expected("a number, a point or a colour").with_hint(hint));
        };
        let is_from_data = field.may_be_gap();
        if !is_from_data
            && operands.iter().any(|operand| matches!(operand, Operand::Constant(number) if !number.is_finite()))
        {
            let error = field.error(format_args!("`{}` is not a finite number", field.key));
            return Err(error.with_hint("infinity and NaN cannot be drawn"));
        }
        if let Some(wanted) = self.wanted.filter(|wanted| wanted.0 != operands.len()) {
            let (key, found) = (field.key, ValueType(operands.len()).name());
            let example = ["5", "[10, 20]", "[1, 2, 3]", "\"tomato\""][wanted.0 - 1];
            let error = field.error(format_args!("`{key}` is {}, but this is {found}", wanted.name()));
            return Err(error.with_hint(format!("write a value such as {example}")));
        }
        Ok(operands.into_iter().map(|operand| compiler.extract(operand).marked_as_data(is_from_data)).collect())
    }

    /// Reads `{ keys = [...], ease = "..." }`. The first key's value sets the type of the rest.
    fn keyframes(mut self, list: Field<'_>, ease: Ease) -> Result<Vec<CompiledExpression>> {
        let (mut keys, mut latest) = (Vec::new(), f64::NEG_INFINITY);
        self.takes_css = true;
        for key in items(list, (1, usize::MAX), false, KEYS)? {
            let pair: Vec<_> = items(key, (2, 2), false, KEYS)?.collect();
            let time = Self { wanted: Some(ValueType::NUMBER), takes_css: false };
            let time = time.read(Field { key: "the time", ..pair[0] })?.swap_remove(0);
            if time.reads(&[Input::Time]) {
                return Err(pair[0].error("a key's time cannot change with time").with_hint("write it without t"));
            }
            if let Some(time) = time.as_constant() {
                if time < latest {
                    let error = pair[0].error(format_args!("the key at {time} comes after the one at {latest}"));
                    return Err(error.with_hint(ORDER_HINT));
                }
                latest = time;
                list.document.findings.key_times.borrow_mut().push(time);
            }
            let value = self.read(pair[1])?;
            self.wanted = Some(ValueType(value.len()));
            keys.push((time, value));
        }
        let component = |index: usize| {
            let (keys, mut compiler): (Vec<_>, _) =
                (keys.iter().map(|(time, value)| [time, &value[index]]).collect(), Compiler::new());
            let result = compiler.keyframes(&keys, ease).ok_or_else(|| too_many_keys(list))?;
            Ok(compiler.extract(result).marked_as_data(list.may_be_gap()))
        };
        (0..keys[0].1.len()).map(component).collect()
    }
}

fn too_many_keys(list: Field<'_>) -> Error {
    let error = list.error(format_args!("the keys make over {} distinct terms", limits::EXPRESSION_TERMS));
    error
        .with_hint("each key takes about four: put a long series in a file under [data]")
        .with_kind(ErrorKind::TooLarge)
}

impl ValueParser for VariableValue {
    type Output = Vec<CompiledExpression>;

    fn read(&self, field: Field<'_>) -> Result<Self::Output> {
        const FORMS: [&[&str]; 3] = [&["keys", "ease"], &["color"], &["hsv"]];
        let Some(entries) = field.entries() else { return self.plain(field) };
        let entry = |name: &str| entries.iter().map(|(_, entry)| *entry).find(|entry| entry.key == name);
        let form = FORMS.into_iter().find(|form| entry(form[0]).is_some()).unwrap_or_default();
        let usage = || format!("write {{ color = \"tomato\" }}, {{ hsv = [h, s, v] }}, or {KEYS}");
        if let Some((span, other)) = entries.iter().find(|(_, entry)| !form.contains(&entry.key)) {
            let meant = nearest(other.key, FORMS.concat()).filter(|&meant| meant != other.key);
            let message = format!("the variable `{}` cannot have `{}` here", field.key, shorten(other.key));
            let hint = meant.map_or_else(usage, |meant| format!("did you mean `{meant}`?"));
            return Err(field.error_at(span.clone(), message).with_hint(hint));
        }
        match entry("keys") {
            Some(list) => {
                let ease = entry("ease").map(|ease| EASE.read(ease)).transpose()?;
                self.keyframes(Field { key: field.key, ..list }, ease.unwrap_or_default())
            }
            None if form.is_empty() => Err(field.error(format_args!("`{}` is empty", field.key)).with_hint(usage())),
            None => self.plain(field),
        }
    }

    fn schema(&self) -> Json {
        let table = |properties: Json, needed: &str| json!({ "type": "object", "properties": properties, "required": [needed], "additionalProperties": false });
        let color = table(json!({ "color": ColorValue.schema() }), "color");
        let key = json!({ "type": "array", "minItems": 2, "maxItems": 2 });
        let keys = json!({ "description": "[time, value] for each key. A value is a number, a point or a colour.",
            "type": "array", "minItems": 1, "items": key });
        let keys = table(json!({ "keys": keys, "ease": EASE.schema() }), "keys");
        json!({ "anyOf": [Number::ANY.schema(), Position.schema(), color, hsv_schema(), keys] })
    }
}

/// A table of values for the variables of a part, which are read once their types are known.
pub(crate) struct VariableTable;

impl ValueParser for VariableTable {
    type Output = ();

    fn read(&self, field: Field<'_>) -> Result<()> {
        let error = || field.expected("a table").with_hint("write set = { height = 2 }");
        field.value().as_table().map(drop).ok_or_else(error)
    }

    fn schema(&self) -> Json {
        json!({ "type": "object", "additionalProperties": VariableValue::ANY.schema() })
    }
}
