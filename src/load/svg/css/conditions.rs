//! `@media` and `@supports`, for a light colour screen of the drawing's size.

use glam::DVec4;

use super::color::ColorContext;
use super::quantity::{LengthContext, number};
use super::syntax::{Declaration, function, keyword, mentions, split, words};
use super::{properties, selector, values};
use crate::base::limits;

pub(super) fn media(queries: &str, metrics: &LengthContext) -> bool {
    let test = |word: &str| match function(word) {
        Some((_, feature)) => has_feature(&feature.to_ascii_lowercase(), metrics).unwrap_or(false),
        None => keyword(word, "all screen").is_some(),
    };
    split(queries, b',').any(|query| holds(query, &test, 0))
}

pub(super) fn supports(condition: &str, metrics: &LengthContext) -> bool {
    let test = |word: &str| match function(word) {
        Some((name, text)) if name == "selector" => selector::list(text, 0).is_some(),
        Some((name, text)) if name.is_empty() => {
            Declaration::read(text, 0).is_some_and(|it| is_supported(&it, metrics))
        }
        _ => false,
    };
    holds(condition, &test, 0)
}

/// Whether a browser would support a declaration. It knows properties that rastr ignores, but not vendor-prefixed ones.
fn is_supported(&Declaration { name, value, .. }: &Declaration<'_>, metrics: &LengthContext) -> bool {
    let color_context = ColorContext { is_dark: false, current: DVec4::W };
    match properties::named(name) {
        Some(property) => {
            mentions(value, "var(") || values::plain(property, value, false, metrics, color_context).is_some()
        }
        None => name.starts_with("--") || !name.starts_with('-'),
    }
}

/// Evaluates `not`, `and`, `or` and brackets, and calls `test` for everything else.
fn holds(condition: &str, test: &dyn Fn(&str) -> bool, depth: usize) -> bool {
    let (mut is_negated, mut is_either, mut result) = (false, false, true);
    for word in words(condition) {
        match keyword(word, "not or and only") {
            Some("not") => is_negated = true,
            Some(joint) => is_either = joint == "or",
            None => {
                let is_compound = |inner: &&str| {
                    words(inner)
                        .next()
                        .is_some_and(|it| it.ends_with(')') && !it.contains(':') || it.starts_with('(') || it == "not")
                };
                let value = match function(word).filter(|it| it.0.is_empty()).map(|it| it.1).filter(is_compound) {
                    Some(inner) => depth < limits::SVG_CSS_DEPTH && holds(inner, test, depth + 1),
                    None => test(word),
                };
                result = if is_either { result || value } else { result && value };
            }
        }
    }
    result != is_negated
}

fn has_feature(feature: &str, metrics: &LengthContext) -> Option<bool> {
    let size = metrics.screen;
    let measure = |text: &str| match text.trim() {
        "width" | "device-width" => Some(size.x),
        "height" | "device-height" => Some(size.y),
        "aspect-ratio" => Some(size.x / size.y),
        "color" => Some(8.0),
        text => match text.split_once('/') {
            Some((above, below)) => Some(number(above.trim(), 0.0)? / number(below.trim(), 0.0)?),
            None => metrics.length(text, 0.0),
        },
    };
    if let Some((name, value)) = feature.split_once(':') {
        let (name, value) = (name.trim(), value.trim());
        return Some(match (name, name.split_once('-')) {
            (_, Some(("min", name))) => measure(name)? >= measure(value)?,
            (_, Some(("max", name))) => measure(name)? <= measure(value)?,
            ("prefers-color-scheme", _) => value == "light",
            (_, Some(("prefers", _))) => value == "no-preference",
            ("forced-colors" | "inverted-colors" | "hover" | "pointer" | "scripting", _) => value == "none",
            ("color-gamut", _) => value == "srgb",
            ("orientation", _) => value == if size.x > size.y { "landscape" } else { "portrait" },
            _ => measure(name)? == measure(value)?,
        });
    }
    let is_sign = |letter| matches!(letter, '<' | '>' | '=');
    let sides: Vec<_> = feature.split(is_sign).filter(|it| !it.is_empty()).map(measure).collect::<Option<_>>()?;
    let signs = feature.split(|letter| !is_sign(letter)).filter(|it| !it.is_empty());
    Some(sides.windows(2).zip(signs).all(|(pair, sign)| {
        sign.contains(if pair[0] == pair[1] {
            '='
        } else if pair[0] < pair[1] {
            '<'
        } else {
            '>'
        })
    }))
}
