//! A string with values in braces.

use std::ops::Range;

use serde_json::Value as Json;

use super::{ValueParser, words};
use crate::base::error::Result;
use crate::base::hints::shorten;
use crate::base::limits::DECIMALS;
use crate::load::scene_file::field::Field;
use crate::scene::Text;
use crate::scene::text::Padding;

/// A string in which `{expression}` stands for a value.
pub(crate) struct FormatString;

impl ValueParser for FormatString {
    type Output = Text;

    fn read(&self, field: Field<'_>) -> Result<Text> {
        let (content, mut text, mut done) = (words::Text.read(field)?, Text::default(), 0);
        let next_brace = |from: usize| content[from..].find(['{', '}']).map(|offset| from + offset);
        while let Some(start) = next_brace(done) {
            let (brace, after) = content[start..].split_at(1);
            text = text.letters(&content[done..start]);
            if after.starts_with(brace) {
                (text, done) = (text.letters(brace), start + 2);
                continue;
            }
            let lone = |message: &str, hint: &str| field.error_in_string(start..start + 1, message).with_hint(hint);
            if brace == "}" {
                return Err(lone("this `}` closes nothing", "write }} for a brace"));
            }
            let end = next_brace(start + 1).filter(|&end| content[end..].starts_with('}'));
            let end =
                end.ok_or_else(|| lone("this `{` is never closed", "end the value with }, or write {{ for a brace"))?;
            (text, done) = (with_value(text, field, &content, start + 1..end)?, end + 1);
        }
        Ok(text.letters(&content[done..]))
    }

    fn schema(&self) -> Json {
        words::Text.schema()
    }
}

/// Adds the value that stands `within` a pair of braces.
fn with_value(text: Text, field: Field<'_>, content: &str, within: Range<usize>) -> Result<Text> {
    let colon = content[within.clone()].find(':').map(|offset| within.start + offset);
    let expression = within.start..colon.unwrap_or(within.end);
    let source = content[expression.clone()].trim();
    if source.is_empty() {
        let error = field.error_in_string(within.start - 1..within.end + 1, "these braces hold no expression");
        return Err(error.with_hint("write a value such as {t} or {t:.1}, or {{}} for the braces themselves"));
    }
    let value = field.expression(expression.clone())?;
    if !value.is_animated() && !value.at(0.0).is_finite() && !field.may_be_gap() {
        let error = field.error_in_string(expression, format_args!("`{}` is not a finite number", shorten(source)));
        return Err(error.with_hint("infinity and NaN cannot be drawn"));
    }
    Ok(match colon {
        Some(colon) => {
            let (padding, decimals) = format(field, content, colon..within.end)?;
            text.fixed(value, decimals).padded(padding)
        }
        None => text.value(value),
    })
}

/// Reads a format, from its colon on: a sign, a width with a leading zero, and the decimals.
fn format(field: Field<'_>, content: &str, format: Range<usize>) -> Result<(Padding, usize)> {
    let written = content[format.clone()].trim_end();
    // The `f` and the `d` are the habit of Python and C, and add nothing.
    let whole = written[1..].trim_start().trim_end_matches(['f', 'd']);
    let unsigned = whole.strip_prefix('+').unwrap_or(whole);
    let (width, digits) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let width = if width.is_empty() { Some(0) } else { width.strip_prefix('0').and_then(|width| width.parse().ok()) };
    let Some(width) = width.filter(|&width| width <= DECIMALS && is_number(digits) && !whole.is_empty()) else {
        let error = field.error_in_string(format, format_args!("`{}` is not a format", shorten(written)));
        return Err(error.with_hint("write {t:.2} for decimals, {t:02} for leading zeros, or {t:+.1} for a sign"));
    };
    let decimals = digits.parse().ok().filter(|&decimals| decimals <= DECIMALS).ok_or_else(|| {
        let message = format!("a value has at most {DECIMALS} decimals, not {}", shorten(digits));
        field.error_in_string(format, message).with_hint("more would only show rounding errors")
    })?;
    Ok((Padding { has_plus: whole.starts_with('+'), width }, decimals))
}
