//! Colours, and shaders that compute them.

use csscolorparser::NAMED_COLORS;
use serde_json::{Value as Json, json};

use super::lists::items;
use super::numbers::locate;
use super::{Constant, Form, List, Number};
use crate::base::color::Color;
use crate::base::error::Result;
use crate::load::scene_file::expression::{ExpressionShader, ShaderBuilder};
use crate::load::scene_file::field::{Field, nearest, shorten};
use crate::scene::Tint;

const SPELLINGS: &str = "\"#rgb\", \"#rrggbb\", \"#rrggbbaa\", a CSS name, or [r, g, b] from 0 to 1";

/// A colour: in CSS notation, or as three or four channels.
pub(crate) struct Paint;

impl Paint {
    const CHANNELS: List<Number> = List::between(3, 4, Number::FRACTION, SPELLINGS);
}

impl Form for Paint {
    type Output = Tint;

    fn read(&self, field: Field<'_>) -> Result<Tint> {
        if let Some(mut items) = field.items() {
            let is_colour = |text: &str| text.parse::<f64>().is_err() && parse_css(text).is_some();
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
        let Some(color) = parse_css(text) else {
            let hint = match nearest(text, NAMED_COLORS.keys().map(|name| name.as_str())) {
                Some(name) => format!("did you mean \"{name}\"?"),
                None => format!("write {SPELLINGS}"),
            };
            let message = format!("unknown colour {}", shorten(field.source()));
            return Err(field.error(message).with_hint(hint));
        };
        // Whole levels hide the last bits in which platforms differ over `oklch()` and its like.
        let [r, g, b, _] = color.to_rgba8();
        Ok(Color::from([r, g, b]).with_alpha(color.a.clamp(0.0, 1.0)).into())
    }

    fn schema(&self) -> Json {
        json!({ "anyOf": [{ "type": "string", "format": "color" }, Self::CHANNELS.schema()] })
    }
}

/// A name may be written in several words, as in "light sea-green".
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
pub(crate) struct Shader;

impl Shader {
    const OUTLINE: &str = "red, green, blue and perhaps alpha, as in [\"u\", \"v\", \"0.5 + sin(t) / 2\"]";
}

impl Form for Shader {
    type Output = ExpressionShader;

    fn read(&self, field: Field<'_>) -> Result<ExpressionShader> {
        let mut builder = ShaderBuilder::new();
        for item in items(field, (3, 4), Self::OUTLINE)? {
            match item.value().as_str() {
                Some(text) => builder.expression(text).map_err(|mistake| locate(mistake, item))?,
                None => builder.constant(Constant(Number::FRACTION).read(item)?),
            }
        }
        Ok(builder.finish())
    }

    fn schema(&self) -> Json {
        Paint::CHANNELS.schema()
    }
}
