//! Checking a property's value, and writing it as usvg reads it.

use std::borrow::Cow;

use glam::DVec2;
use svgtypes::{Length, LengthListParser, LengthUnit};

use super::color::ColorContext;
use super::conic::ConicGradient;
use super::properties::{Property, ValueGrammar};
use super::quantity::{Axis, LengthContext, format_number, number};
use super::syntax::{function, keyword, mentions, split, unquoted, url, words};
use super::{MEDIUM, filter, transform};

/// A property's value in a form that usvg reads, or `None` if it is invalid. It is `text` itself wherever possible.
pub(super) fn plain<'a>(
    property: &Property,
    text: &'a str,
    is_attribute: bool,
    metrics: &LengthContext,
    color_context: ColorContext,
) -> Option<Cow<'a, str>> {
    let word = |choices| keyword(text, choices).map(Cow::from);
    let kept = |is_valid: bool| is_valid.then_some(Cow::from(text));
    match property.grammar {
        ValueGrammar::Any if matches!(property.name, "font-variation-settings" | "animation-name" | "shape-inside") => {
            Some(text.into())
        }
        ValueGrammar::Any if text.contains(|it: char| it.is_ascii_uppercase()) => {
            Some(text.to_ascii_lowercase().into())
        }
        ValueGrammar::Any => Some(text.into()),
        // `oblique` may have an angle.
        ValueGrammar::Keyword(choices) if property.name == "font-style" => {
            keyword(words(text).next()?, choices).map(Cow::from)
        }
        ValueGrammar::Keyword(choices) => word(choices),
        ValueGrammar::Color => color_context.plain(without_profile(text)),
        ValueGrammar::Paint => paint(without_profile(text), color_context),
        ValueGrammar::Opacity => {
            let is_plain =
                text.parse::<Length>().is_ok_and(|it| matches!(it.unit, LengthUnit::None | LengthUnit::Percent));
            kept(is_plain).or_else(|| number(text, 1.0).map(format_number))
        }
        ValueGrammar::Length(axis) => length(text, metrics, axis),
        ValueGrammar::Size(_) if property.initial.is_none() && word(AUTOMATIC).is_some() => Some("auto".into()),
        // usvg leaves out a shape with a negative side, and refuses such a drawing.
        ValueGrammar::Size(_)
            if is_attribute && matches!(property.name, "width" | "height") && text.parse::<Length>().is_ok() =>
        {
            Some(text.into())
        }
        ValueGrammar::Size(axis) => size(property, text, metrics, axis),
        ValueGrammar::Lengths(axis) => lengths(text, metrics, axis),
        ValueGrammar::Reference => word("none").or_else(|| reference(text)),
        ValueGrammar::Dashes => word("none").or_else(|| lengths(text, metrics, Axis::Diagonal)),
        ValueGrammar::Image => {
            word("none").or_else(|| kept(ConicGradient::read(text, DVec2::ONE, metrics, color_context).is_some()))
        }
        ValueGrammar::Filter if property.name == "backdrop-filter" && mentions(text, "url(") => None,
        ValueGrammar::Filter => word("none").or_else(|| filter::plain(text, metrics, color_context)),
        ValueGrammar::FontFamily => kept(svgtypes::parse_font_families(text).is_ok()).or_else(|| families(text)),
        ValueGrammar::FontSize => font_size(text, metrics),
        ValueGrammar::FontWeight => word("normal bold bolder lighter")
            .or_else(|| number(text, f64::NAN).filter(|it| (1.0..=1000.0).contains(it)).map(format_number)),
        ValueGrammar::MiterLimit => {
            kept(text.parse::<svgtypes::Number>().is_ok()).or_else(|| number(text, f64::NAN).map(format_number))
        }
        ValueGrammar::PaintOrder => {
            let order: Option<Vec<_>> = words(text).map(|it| keyword(it, "normal fill stroke markers")).collect();
            Some(order?.join(" ").into())
        }
        ValueGrammar::Path if word("none").is_some() => Some("".into()),
        ValueGrammar::Path => function(text).filter(|(name, _)| name == "path").map(|(_, data)| unquoted(data)),
        ValueGrammar::Spacing => word("normal").or_else(|| length(text, metrics, Axis::Diagonal)),
        ValueGrammar::Transform => {
            let is_svg = is_attribute && text.parse::<svgtypes::Transform>().is_ok();
            kept(is_svg || transform::list(text, metrics, DVec2::ONE).is_some())
        }
        ValueGrammar::TransformOrigin => kept(transform::origin(text, metrics, DVec2::ONE).is_some()),
        ValueGrammar::TransformPart => kept(transform::part(property.name, text, metrics, DVec2::ONE).is_some()),
    }
}

const AUTOMATIC: &str = "auto fit-content max-content min-content";

fn length<'a>(text: &'a str, metrics: &LengthContext, axis: Axis) -> Option<Cow<'a, str>> {
    if text.parse::<Length>().is_ok() {
        Some(text.into())
    } else {
        metrics.length(text, metrics.along(axis)).map(format_number)
    }
}

/// A length that is not negative. Radii are made absolute, so that the cost of their arcs can be told from the text.
fn size<'a>(property: &Property, text: &'a str, metrics: &LengthContext, axis: Axis) -> Option<Cow<'a, str>> {
    match text.parse::<Length>() {
        Ok(Length { number, .. }) if number < 0.0 => None,
        Ok(Length { unit: LengthUnit::Em | LengthUnit::Ex | LengthUnit::Percent, .. }) if property.is_radius() => {
            Some(format_number(metrics.length(text.trim(), metrics.along(axis)).unwrap_or(f64::MAX)))
        }
        Ok(_) => Some(text.into()),
        Err(_) if text.starts_with('-') => None,
        Err(_) => metrics.length(text, metrics.along(axis)).map(|size| format_number(size.max(0.0))),
    }
}

fn lengths<'a>(text: &'a str, metrics: &LengthContext, axis: Axis) -> Option<Cow<'a, str>> {
    if LengthListParser::from(text).all(|length| length.is_ok()) {
        return Some(text.into());
    }
    let all: Option<Vec<_>> = split(text, b',').flat_map(words).map(|word| length(word, metrics, axis)).collect();
    Some(all?.join(" ").into())
}

/// A `font-size` in a form that usvg reads. `metrics` must be the parent's.
fn font_size<'a>(text: &'a str, metrics: &LengthContext) -> Option<Cow<'a, str>> {
    let pixels = match text.to_ascii_lowercase().as_str() {
        "smaller" => return Some("0.8333333em".into()),
        "larger" => return Some("1.2em".into()),
        "xx-small" => 9.0,
        "x-small" => 10.0,
        "small" => 13.0,
        "medium" => MEDIUM,
        "large" => 18.0,
        "x-large" => 24.0,
        "xx-large" => 32.0,
        "xxx-large" => 48.0,
        _ if text.starts_with('-') => return None,
        _ if text.parse::<Length>().is_ok() => return Some(text.into()),
        _ => metrics.length(text, metrics.font_size)?.max(0.0),
    };
    Some(format_number(pixels))
}

/// A list of font families with quotes added. Editors leave out those that a name such as Source Sans 3 needs.
fn families(text: &str) -> Option<Cow<'static, str>> {
    let family = |name| match keyword(name, "serif sans-serif monospace cursive fantasy") {
        Some(generic) => generic.to_owned(),
        None => format!("'{}'", unquoted(name).replace(['\'', '"', '\\'], "")),
    };
    (!text.is_empty()).then(|| split(text, b',').map(family).collect::<Vec<_>>().join(",").into())
}

/// Drops the ICC colour that SVG 1.1 allows after an sRGB colour.
fn without_profile(text: &str) -> &str {
    if text.ends_with(')') && mentions(text, " icc-") { words(text).next().unwrap_or(text) } else { text }
}

fn paint(text: &str, color_context: ColorContext) -> Option<Cow<'_, str>> {
    let simple =
        |text| keyword(text, "none context-fill context-stroke").map(Cow::from).or_else(|| color_context.plain(text));
    if !text.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("url(")) {
        return simple(text);
    }
    let address = words(text).next()?;
    let fallback = text[address.len()..].trim();
    match (reference(address), fallback) {
        (server, "") => server,
        (Some(server), _) => Some(format!("{server} {}", simple(fallback)?).into()),
        (None, _) => simple(fallback),
    }
}

/// A `url()` that refers to an element in this file, in a form that usvg reads.
fn reference(text: &str) -> Option<Cow<'_, str>> {
    if svgtypes::FuncIRI::from_str(text).is_ok() {
        return Some(text.into());
    }
    url(text).filter(|address| address.starts_with('#')).map(|address| format!("url({address})").into())
}
