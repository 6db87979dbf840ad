//! The functions of the `filter` property.

use std::borrow::Cow;

use svgtypes::FilterValueListParser;

use super::color::Palette;
use super::quantity::{Metrics, angle, number, written};
use super::syntax::{function, unquoted, words};

/// In a form that usvg reads.
pub(super) fn plain<'a>(text: &'a str, metrics: &Metrics, palette: Palette) -> Option<Cow<'a, str>> {
    let is_plain = |text: &str| !text.is_empty() && FilterValueListParser::from(text).all(|it| it.is_ok());
    if is_plain(text) {
        return Some(text.into());
    }
    let functions: Option<Vec<_>> = words(text).map(|word| one(word, metrics, palette)).collect();
    Some(functions?.join(" ")).filter(|text| is_plain(text)).map(Cow::from)
}

fn one(text: &str, metrics: &Metrics, palette: Palette) -> Option<String> {
    let (name, arguments) = function(text)?;
    let length = |text| metrics.length(text, f64::NAN).map(written);
    let arguments = match name.as_str() {
        _ if arguments.is_empty() => "".into(),
        "url" => unquoted(arguments),
        "blur" => length(arguments)?,
        "hue-rotate" => written(angle(arguments)?) + "deg",
        "drop-shadow" => {
            let parts = words(arguments).map(|word| length(word).or_else(|| palette.plain(word)));
            parts.collect::<Option<Vec<_>>>()?.join(" ").into()
        }
        _ => written(number(arguments, 1.0)?),
    };
    Some(format!("{name}({arguments})"))
}
