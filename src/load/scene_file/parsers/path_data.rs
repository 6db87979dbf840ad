//! SVG path data.

use serde_json::Value as Json;

use super::{Text, ValueParser};
use crate::base::error::Result;
use crate::load::scene_file::field::Field;
use crate::scene::{PathShape, PathSyntax, PathSyntaxError};

/// SVG path data, in which a number may be an expression in braces.
pub(crate) struct PathData;

impl ValueParser for PathData {
    type Output = PathShape;

    fn read(&self, field: Field<'_>) -> Result<PathShape> {
        let syntax = PathSyntax::parse(&Text.read(field)?)
            .map_err(|PathSyntaxError { span, message, hint }| field.error_in_string(span, message).with_hint(hint))?;
        PathShape::new(&syntax, |argument| {
            let value = field.expression(argument.span.clone())?;
            if !value.is_animated() && !value.at(0.0).is_finite() && !field.may_be_gap() {
                let error = field.error_in_string(argument.span.clone(), "this is not a finite number");
                return Err(error.with_hint("infinity and NaN cannot be drawn"));
            }
            Ok(value)
        })
    }

    fn schema(&self) -> Json {
        Text.schema()
    }
}
