//! The functions of the `filter` property.

use std::borrow::Cow;

use svgtypes::FilterValueListParser;

use super::color::ColorContext;
use super::quantity::{LengthContext, angle, format_number, number};
use super::syntax::{function, unquoted, words};

/// A list of filter functions in a form that usvg reads.
pub(super) fn plain<'a>(text: &'a str, metrics: &LengthContext, color_context: ColorContext) -> Option<Cow<'a, str>> {
    let is_plain = |text: &str| !text.is_empty() && FilterValueListParser::from(text).all(|it| it.is_ok());
    if is_plain(text) {
        return Some(text.into());
    }
    let functions: Option<Vec<_>> = words(text).map(|word| one_function(word, metrics, color_context)).collect();
    Some(functions?.join(" ")).filter(|text| is_plain(text)).map(Cow::from)
}

fn one_function(text: &str, metrics: &LengthContext, color_context: ColorContext) -> Option<String> {
    let (name, arguments) = function(text)?;
    let length = |text| metrics.length(text, f64::NAN).map(format_number);
    let arguments = match name.as_str() {
        _ if arguments.is_empty() => "".into(),
        "url" => unquoted(arguments),
        "blur" => length(arguments)?,
        "hue-rotate" => format_number(angle(arguments)?) + "deg",
        "drop-shadow" => {
            let parts = words(arguments).map(|word| length(word).or_else(|| color_context.plain(word)));
            parts.collect::<Option<Vec<_>>>()?.join(" ").into()
        }
        _ => format_number(number(arguments, 1.0)?),
    };
    Some(format!("{name}({arguments})"))
}
