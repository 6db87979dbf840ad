//! Shorthand properties, and the longhands that they set.

use std::borrow::Cow;

use super::color::ColorContext;
use super::conic::is_conic;
use super::keyframes;
use super::quantity::number;
use super::syntax::{keyword, mentions, offset, split, words};

const FONT: [&str; 8] = [
    "font-style",
    "font-variant",
    "font-weight",
    "font-stretch",
    "font-size",
    "line-height",
    "font-family",
    "font-kerning",
];
const STRETCHES: &str =
    "ultra-condensed extra-condensed condensed semi-condensed semi-expanded expanded extra-expanded ultra-expanded";

const SHORTHANDS: &str = "font marker background margin padding mask-image text-decoration-line -webkit-transform animation -webkit-animation";

pub(super) fn longhands(name: &str) -> Option<&'static [&'static str]> {
    Some(match keyword(name, SHORTHANDS)? {
        "font" => &FONT,
        "marker" => &["marker-start", "marker-mid", "marker-end"],
        "background" => &["background-color", "background-image"],
        "margin" => &["margin-top", "margin-right", "margin-bottom", "margin-left"],
        "padding" => &["padding-top", "padding-right", "padding-bottom", "padding-left"],
        "mask-image" => &["mask"],
        "text-decoration-line" => &["text-decoration"],
        "animation" | "-webkit-animation" => &keyframes::LONGHANDS,
        _ => &["transform"],
    })
}

/// The value that the shorthand `name: text` gives to its longhand at `index`.
pub(super) fn part<'a>(name: &str, text: &'a str, index: usize, color_context: ColorContext) -> Option<Cow<'a, str>> {
    let part = match keyword(name, SHORTHANDS)? {
        "animation" | "-webkit-animation" => return Some(keyframes::longhand(text, index).into()),
        "font" => font(text)?[index],
        "background" if text.eq_ignore_ascii_case("none") => "initial",
        "background" => background(text, color_context)?[index],
        "margin" | "padding" => match words(text).collect::<Vec<_>>()[..] {
            [all] => all,
            [vertical, horizontal] => [vertical, horizontal][index % 2],
            [top, horizontal, bottom] => [top, horizontal, bottom, horizontal][index],
            [top, right, bottom, left] => [top, right, bottom, left][index],
            _ => return None,
        },
        _ => text,
    };
    Some(part.into())
}

/// The colour and the image. An image that cannot be drawn is the whole text, so that it gets its warning.
fn background(text: &str, color_context: ColorContext) -> Option<[&str; 2]> {
    let color = words(split(text, b',').last()?).find(|word| color_context.plain(word).is_some());
    let mut others = words(text).filter(|&word| Some(word) != color && word != "no-repeat");
    match (others.next(), others.next()) {
        (Some(image), None) if is_conic(image) => Some([color.unwrap_or("initial"), image]),
        _ if mentions(text, "gradient(") || mentions(text, "url(") => Some([color?, text]),
        _ => Some([color?, "none"]),
    }
}

fn font(text: &str) -> Option<[&str; 8]> {
    let mut parts = ["normal", "normal", "normal", "normal", "", "normal", "", "auto"];
    for word in words(text) {
        let is = |choices| keyword(word, choices).is_some();
        let index = match word {
            _ if is("normal") => continue,
            _ if is("italic oblique") => 0,
            _ if is("small-caps") => 1,
            _ if is("bold bolder lighter") || number(word, f64::NAN).is_some_and(|it| it >= 100.0) => 2,
            _ if is(STRETCHES) => 3,
            _ => {
                parts[4] = split(word, b'/').next()?;
                let mut rest = text[offset(text, parts[4]) + parts[4].len()..].trim_start();
                if let Some(after) = rest.strip_prefix('/').map(str::trim_start) {
                    parts[5] = words(after).next()?;
                    rest = after[parts[5].len()..].trim_start();
                }
                parts[6] = rest;
                let is_size = parts[4].contains(|it: char| it.is_ascii_digit()) || keyword(parts[4], SIZES).is_some();
                return (is_size && !rest.is_empty()).then_some(parts);
            }
        };
        parts[index] = word;
    }
    None
}

const SIZES: &str = "xx-small x-small small medium large x-large xx-large xxx-large smaller larger";
