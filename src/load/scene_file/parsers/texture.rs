//! A texture: the name of a file, or its texels written out.

use serde_json::{Value as Json, json};

use super::{ColorValue, FileName, List, ValueParser};
use crate::base::error::Result;
use crate::load::scene_file::field::Field;
use crate::scene::{Texture, Tint};

pub(crate) enum TextureSource {
    File(String),
    Written(Texture),
}

/// A file's name, or rows of colours from the top.
pub(crate) struct TextureValue;

impl TextureValue {
    const SYNTAX: &str = "a file's name, or rows of colours, as in [[\"red\", \"white\"], [\"white\", \"red\"]]";
    const ROWS: List<List<ColorValue>> = List::at_least(1, List::at_least(1, ColorValue, Self::SYNTAX), Self::SYNTAX);
}

impl ValueParser for TextureValue {
    type Output = TextureSource;

    fn read(&self, field: Field<'_>) -> Result<TextureSource> {
        if !field.value().is_array() {
            return FileName.read(field).map(TextureSource::File);
        }
        let rows = Self::ROWS.read(field)?;
        let width = rows[0].len();
        if let Some((row, own)) = field.items().into_iter().flatten().zip(&rows).find(|(_, own)| own.len() != width) {
            let message = format!("this row of `texture` has a length of {}, and the first of {width}", own.len());
            return Err(row.error(message).with_hint("give every row as many colours"));
        }
        if rows.iter().flatten().any(Tint::is_animated) {
            let message = "the colours of a `texture` cannot change with time or from copy to copy";
            return Err(field.error(message).with_hint("a `shader` can, starting from r, g and b"));
        }
        let texel = |color: &Tint| color.at(0.0).to_vec4().to_array().map(|channel| (channel * 255.0).round() as u8);
        let texture = Texture::new(width as u32, rows.len() as u32, rows.iter().flatten().map(texel).collect());
        texture.map(TextureSource::Written).map_err(|error| field.error(error.message()).with_kind(error.kind()))
    }

    fn schema(&self) -> Json {
        json!({ "anyOf": [FileName.schema(), Self::ROWS.schema()] })
    }
}
