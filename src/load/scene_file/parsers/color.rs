//! Colours, and shaders that compute them.

use csscolorparser::NAMED_COLORS;
use serde_json::{Value as Json, json};

use super::lists::items;
use super::{List, Number, ValueParser};
use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::base::hints::{nearest, shorten};
use crate::expression::{Compiler, ExpressionShader, Input, Operand, ValueType, Variable, names_in};
use crate::load::scene_file::field::Field;
use crate::scene::Tint;

const SPELLINGS: &str = "\"#rgb\", \"#rrggbb\", \"#rrggbbaa\", a CSS name, or [r, g, b] from 0 to 1";

/// A colour: in CSS notation, or as three or four channels.
pub(crate) struct ColorValue;

impl ColorValue {
    const CHANNELS: List<Number> = List::between(3, 4, Number::FRACTION, SPELLINGS);

    /// The channels of a string that is a colour variable, or an expression of some. Only such a variable hides a CSS name.
    fn of_variables(field: Field<'_>) -> Result<Option<impl Iterator<Item = Field<'_>>>> {
        let is_css = |text: &str| !field.document.variables.contains_key(text.trim()) && parse_css(text).is_some();
        let is_color = !field.value().as_str().is_none_or(is_css) && field.compound_type()? == Some(ValueType::COLOR);
        Ok(is_color.then(|| field.components(ValueType::COLOR)))
    }

    /// Adds the red, green, blue and alpha of a colour to a program.
    pub(super) fn compile(field: Field<'_>, compiler: &mut Compiler) -> Result<[Operand; 4]> {
        if let Some(list) = hsv_list(field)? {
            hsv(list, compiler)
        } else if let Some(channels) = Self::of_variables(field)? {
            operands(channels, Number::ANY, compiler)
        } else if field.value().is_array() {
            operands(items(field, (3, 4), false, SPELLINGS)?, Number::FRACTION, compiler)
        } else {
            Ok(Self.read(field)?.0.map(|channel| Operand::Constant(channel.at(0.0))))
        }
    }
}

impl ValueParser for ColorValue {
    type Output = Tint;

    fn read(&self, field: Field<'_>) -> Result<Tint> {
        if let Some(list) = hsv_list(field)? {
            List::between(3, 4, Number::ANY, HSV).read(list)?;
            let mut compiler = Compiler::new();
            return Ok(Tint(hsv(list, &mut compiler)?.map(|channel| compiler.extract(channel).value())));
        }
        if Self::of_variables(field)?.is_some() {
            let mut compiler = Compiler::new();
            return Ok(Tint(Self::compile(field, &mut compiler)?.map(|channel| compiler.extract(channel).value())));
        }
        if let Some(mut items) = field.items() {
            let is_colour = |text: &str| match field.document.variables.get(text) {
                Some(variable) => variable.value_type() == Some(ValueType::COLOR),
                None => text.parse::<f64>().is_err() && parse_css(text).is_some(),
            };
            if items.any(|item| item.value().as_str().is_some_and(is_colour)) {
                let hint = "a polygon or line takes one colour for each point in `colors`";
                return Err(field.expected("one colour here").with_hint(hint));
            }
            let mut channels = Self::CHANNELS.read(field)?.into_iter();
            return Ok(Tint(std::array::from_fn(|_| channels.next().unwrap_or_else(|| 1.into()))));
        }
        let Some(text) = field.value().as_str() else {
            return Err(field.expected("a colour here").with_hint(format!("write {SPELLINGS}")));
        };
        let Some(color) = parse_color(text) else {
            let variables = field.document.variables;
            if let Some(other) = variables.get(text.trim()).and_then(Variable::value_type) {
                let name = shorten(text.trim());
                let error = field.error(format_args!("`{name}` is {}, but a colour is needed here", other.name()));
                return Err(
                    error.with_hint(format!("a colour variable is written as {name} = {{ color = \"tomato\" }}"))
                );
            }
            let own =
                variables.iter().filter(|(_, it)| it.value_type() == Some(ValueType::COLOR)).map(|it| it.0.as_str());
            let hint = match nearest(text, own.chain(NAMED_COLORS.keys().map(|name| name.as_str()))) {
                Some(name) => format!("did you mean \"{name}\"?"),
                None => format!("write {SPELLINGS}"),
            };
            let message = format!("unknown colour {}", shorten(field.source()));
            return Err(field.error(message).with_hint(hint));
        };
        Ok(color.into())
    }

    fn schema(&self) -> Json {
        json!({ "anyOf": [{ "type": "string", "format": "color" }, Self::CHANNELS.schema(), hsv_schema()] })
    }
}

/// Parses a CSS colour, from a scene file or a flag.
pub(crate) fn parse_color(text: &str) -> Option<Color> {
    let color = parse_css(text)?;
    // Whole levels hide the last bits in which platforms differ over `oklch()` and its like.
    let [r, g, b, _] = color.to_rgba8();
    Some(Color::from([r, g, b]).with_alpha(color.a.clamp(0.0, 1.0)))
}

/// Reads any CSS colour, as a scene file does.
///
/// ```
/// assert_eq!("tomato".parse(), Ok(rastr::Color::hex(0xff6347)));
/// ```
impl std::str::FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse_color(text).ok_or_else(|| {
            Error::invalid(format!("unknown colour \"{text:.60}\"")).with_hint("write a CSS colour, as in #ff6347")
        })
    }
}

/// Parses a CSS colour. A name may be written in several words, as in "light sea-green".
fn parse_css(text: &str) -> Option<csscolorparser::Color> {
    let is_name = !text.contains(|c: char| c.is_ascii_digit());
    match parse_as_written(text) {
        None if is_name => parse_as_written(&text.replace([' ', '-', '_'], "")),
        color => color,
    }
}

fn parse_as_written(text: &str) -> Option<csscolorparser::Color> {
    let text = text.trim();
    // The parser takes hex digits without their `#`, and so would take "bed" for a colour.
    if text.len() <= 4 && text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }
    csscolorparser::parse(text).ok()
}

/// Expressions for red, green, blue and perhaps alpha.
pub(crate) struct ShaderChannels;

impl ShaderChannels {
    const SYNTAX: &str = "red, green, blue and perhaps alpha, as in [\"u\", \"v\", \"0.5 + sin(t) / 2\"]";
}

impl ValueParser for ShaderChannels {
    type Output = ExpressionShader;

    fn read(&self, field: Field<'_>) -> Result<ExpressionShader> {
        let used = || names_in(field.source()).filter(|name| ["r", "g", "b"].contains(name));
        let is_hidden = |name: &&str| field.document.variables.contains_key(*name);
        if let Some(name) = used().find(is_hidden).filter(|_| !used().all(|name| is_hidden(&name))) {
            let message = format!("the variable `{name}` hides that channel of the surface's colour");
            field.document.warn(|| field.error(message).with_hint("give the variable another name"));
        }
        let scope = field.scope.with_inputs(Input::OF_VERTEX.into_iter().chain(Input::OF_COLOR));
        let (field, mut compiler) = (Field { scope: &scope, ..field }, Compiler::new());
        let channels = match hsv_list(field)? {
            Some(list) => hsv(list, &mut compiler)?,
            None if ColorValue::of_variables(field)?.is_some() => ColorValue::compile(field, &mut compiler)?,
            None if field.value().as_str().is_some_and(|name| crate::load::is_shader(name.as_ref())) => {
                return Err(field
                    .error("`shader` takes expressions, not a file")
                    .with_hint("write `glsl` for `shader`"));
            }
            None => operands(items(field, (3, 4), false, Self::SYNTAX)?, Number::FRACTION, &mut compiler)?,
        };
        Ok(ExpressionShader::new(compiler, channels))
    }

    fn schema(&self) -> Json {
        json!({ "anyOf": [ColorValue::CHANNELS.schema(), hsv_schema()] })
    }
}

const HSV: &str = "{ hsv = [hue in degrees, saturation, value] }, and perhaps alpha in the same list";

/// Compiles the channels of a colour, with 1 for a missing alpha. `first` is the range of the first channel.
fn operands<'a>(
    items: impl Iterator<Item = Field<'a>>,
    first: Number,
    compiler: &mut Compiler,
) -> Result<[Operand; 4]> {
    let mut channels = [Operand::Constant(1.0); 4];
    for (index, item) in items.enumerate() {
        channels[index] = if index == 0 { first } else { Number::FRACTION }.compile(item, compiler)?;
    }
    Ok(channels)
}

/// The list within a colour that is written as a table.
fn hsv_list(field: Field<'_>) -> Result<Option<Field<'_>>> {
    let Some(table) = field.value().as_table() else { return Ok(None) };
    let node = table.get("hsv").filter(|_| table.len() == 1);
    let error = || field.error(format_args!("a table in `{}` has the one key `hsv`", field.key));
    node.map(|node| Some(Field { node, ..field })).ok_or_else(|| error().with_hint(format!("write {HSV}")))
}

fn hsv(list: Field<'_>, compiler: &mut Compiler) -> Result<[Operand; 4]> {
    let [hue, saturation, value, alpha] = operands(items(list, (3, 4), true, HSV)?, Number::ANY, compiler)?;
    let [r, g, b] = compiler.hsv([hue, saturation, value]);
    Ok([r, g, b, alpha])
}

pub(super) fn hsv_schema() -> Json {
    let list = List::between(3, 4, Number::ANY, HSV).schema();
    json!({ "type": "object", "properties": { "hsv": list }, "required": ["hsv"], "additionalProperties": false })
}
