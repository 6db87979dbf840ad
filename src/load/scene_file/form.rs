//! The forms that values take. Each reads a value, and describes itself in JSON Schema.

mod color;
mod letters;
mod lists;
mod numbers;
mod words;

use serde_json::Value as Json;

pub(crate) use self::color::parse_color;
pub(super) use color::{Paint, Shader};
pub(super) use letters::Letters;
pub(super) use lists::{Dimensions, Exactly, List, OneOrList, Position};
pub(super) use numbers::{Constant, Count, Displaced, Number, Repeats, Samples};
pub(super) use words::{Choice, Clip, FileName, Flag, FontName, Text};

use super::field::Field;
use crate::base::error::Result;

pub(super) trait Form {
    type Output;

    fn read(&self, field: Field<'_>) -> Result<Self::Output>;

    fn schema(&self) -> Json;
}
