//! A parser for each type of value. Each reads a value, and describes it in JSON Schema.

mod color;
mod format_string;
mod lists;
mod numbers;
mod path_data;
mod texture;
mod variable;
mod words;

use serde_json::Value as Json;

pub(crate) use self::color::parse_color;
pub(super) use color::{ColorValue, ShaderChannels};
pub(super) use format_string::FormatString;
pub(super) use lists::{Corner, Dimensions, FixedList, List, OneOrList, Position};
pub(super) use numbers::{Antialiasing, Constant, Count, Number, PositionExpressions, RepeatCount};
pub(super) use path_data::PathData;
pub(super) use texture::{TextureSource, TextureValue};
pub(super) use variable::{VariableTable, VariableValue};
pub(super) use words::{AnimationName, Choice, FileName, Flag, FontName, Text};

use super::field::Field;
use crate::base::error::Result;

/// Reads one type of value, and describes it in JSON Schema.
pub(super) trait ValueParser {
    type Output;
    /// Whether it reads one number, so that a point can stand for a list of them.
    const IS_NUMBER: bool = false;

    fn read(&self, field: Field<'_>) -> Result<Self::Output>;

    fn schema(&self) -> Json;
}
