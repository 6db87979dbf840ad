//! The ways to write a colour.

use std::borrow::Cow;

use glam::{DVec3, DVec4};

use super::color_space::ColorSpace;
use super::quantity::{angle, number};
use super::syntax::{function, keyword, split, words};
use crate::base::limits;

/// The colour scheme and `currentColor`, on which a colour can depend. Colours are unclipped sRGB with alpha.
#[derive(Clone, Copy)]
pub(super) struct ColorContext {
    pub is_dark: bool,
    pub current: DVec4,
}

impl ColorContext {
    /// A colour in a form that usvg reads: unchanged if possible, or else clipped to 8-bit sRGB.
    pub fn plain(self, text: &str) -> Option<Cow<'_, str>> {
        if is_plain(text) {
            return Some(text.into());
        }
        match function(text) {
            None if text.eq_ignore_ascii_case("currentColor") => Some("currentColor".into()),
            _ => self.read(text).map(|color| hex(color).into()),
        }
    }

    pub fn read(self, text: &str) -> Option<DVec4> {
        self.nested(text, 0).filter(|color| color.is_finite())
    }

    fn nested(self, text: &str, depth: usize) -> Option<DVec4> {
        let Some((name, arguments)) = function(text) else { return self.named(text) };
        match name.as_str() {
            _ if depth >= limits::SVG_CSS_DEPTH => None,
            "light-dark" => match split(arguments, b',').collect::<Vec<_>>()[..] {
                [light, dark] => self.nested(if self.is_dark { dark } else { light }, depth + 1),
                _ => None,
            },
            "color-mix" => self.mix(arguments, depth + 1),
            "rgb" | "rgba" => {
                channels(ColorSpace::Srgb, arguments, [255.0; 3], |it| (it / 255.0).map(|it| it.clamp(0.0, 1.0)))
            }
            "hsl" | "hsla" | "hwb" => channels(ColorSpace::named(&name)?, arguments, [100.0; 3], |it| it),
            "lab" | "lch" | "oklab" | "oklch" => {
                let full_scales = match name.as_str() {
                    "lab" => [100.0, 125.0, 125.0],
                    "lch" => [100.0, 150.0, 0.0],
                    _ => [1.0, 0.4, 0.4],
                };
                channels(ColorSpace::named(&name)?, arguments, full_scales, |it| {
                    it.with_x(it.x.clamp(0.0, full_scales[0]))
                })
            }
            "color" => {
                let (space, rest) = arguments.split_once(char::is_whitespace)?;
                channels(ColorSpace::named(space)?, rest, [1.0; 3], |it| it)
            }
            _ => None,
        }
    }

    fn named(self, text: &str) -> Option<DVec4> {
        let either = |light, dark| if self.is_dark { dark } else { light };
        let name = text.to_ascii_lowercase();
        let name = match name.as_str() {
            "currentcolor" => return Some(self.current),
            "canvas" | "field" | "window" => either("#fff", "#121212"),
            "canvastext" | "fieldtext" | "buttontext" | "windowtext" => either("#000", "#fff"),
            "linktext" => either("#00e", "#9e9eff"),
            "buttonface" => either("#efefef", "#6b6b6b"),
            "graytext" => "#808080",
            "rebeccapurple" => "#639",
            name => name,
        };
        let svgtypes::Color { red, green, blue, alpha } = name.parse().ok()?;
        Some(DVec4::from([red, green, blue, alpha].map(f64::from)) / 255.0)
    }

    fn mix(self, arguments: &str, depth: usize) -> Option<DVec4> {
        let (method, first, second) = match split(arguments, b',').collect::<Vec<_>>()[..] {
            [method, first, second] => (method, first, second),
            [first, second] => ("in oklab", first, second),
            _ => return None,
        };
        let method: Vec<_> = words(method).collect();
        let (space, hue_method) = match method[..] {
            [_, space] => (ColorSpace::named(space)?, "shorter"),
            [_, space, hue_method, _] => {
                (ColorSpace::named(space)?, keyword(hue_method, "shorter longer increasing decreasing")?)
            }
            _ => return None,
        };
        let part = |text| match words(text).collect::<Vec<_>>()[..] {
            [color] => Some((self.nested(color, depth)?, None)),
            [one, other] => {
                let (color, fraction) = if number(one, 1.0).is_some() { (other, one) } else { (one, other) };
                Some((self.nested(color, depth)?, Some(number(fraction, 1.0).filter(|it| (0.0..=1.0).contains(it))?)))
            }
            _ => None,
        };
        let ((first, p), (second, q)) = (part(first)?, part(second)?);
        let (p, q) = (p.unwrap_or(1.0 - q.unwrap_or(0.5)), q.unwrap_or(1.0 - p.unwrap_or(0.5)));
        let (a, b, t) = (space.encode(first.truncate())?, space.encode(second.truncate())?, q / (p + q));
        let alpha = first.w * (1.0 - t) + second.w * t;
        let mut mixed = (a * first.w * (1.0 - t) + b * second.w * t) / alpha.max(1e-9);
        if let Some(hue) = space.hue() {
            mixed[hue] = mix_hues([a[hue], b[hue]], t, hue_method);
        }
        Some(space.decode(mixed).extend(alpha * (p + q).min(1.0)))
    }
}

fn mix_hues(hues: [f64; 2], t: f64, hue_method: &str) -> f64 {
    // A grey takes the other's hue.
    let Some(known) = hues.into_iter().find(|hue| !hue.is_nan()) else { return 0.0 };
    let [from, to] = hues.map(|hue| if hue.is_nan() { known } else { hue });
    let up = (to - from).rem_euclid(360.0);
    let goes_down = match hue_method {
        "shorter" => up > 180.0,
        "longer" => up > 0.0 && up < 180.0,
        _ => hue_method == "decreasing" && up > 0.0,
    };
    from + t * if goes_down { up - 360.0 } else { up }
}

/// Parses three channels and an optional alpha. `full_scales` holds 100% of each, and `adjust` brings them into range.
fn channels(
    space: ColorSpace,
    arguments: &str,
    full_scales: [f64; 3],
    adjust: impl Fn(DVec3) -> DVec3,
) -> Option<DVec4> {
    let mut parts: Vec<_> = split(arguments, b',').collect();
    if parts.len() == 1 {
        let mut sides = split(arguments, b'/');
        parts = words(sides.next()?).collect();
        (parts.len() == 3).then(|| parts.extend(sides))?;
    }
    let read = |index: usize, percent_base| match *parts.get(index)? {
        text if text.eq_ignore_ascii_case("none") => Some(0.0),
        text if space.hue() == Some(index) => angle(text).or_else(|| number(text, f64::NAN)),
        text => number(text, percent_base),
    };
    let color = DVec3::new(read(0, full_scales[0])?, read(1, full_scales[1])?, read(2, full_scales[2])?);
    let alpha = if parts.len() == 3 { 1.0 } else { read(3, 1.0).filter(|_| parts.len() == 4)? };
    Some(space.decode(adjust(color)).extend(alpha.clamp(0.0, 1.0)))
}

/// Whether usvg reads a colour correctly. It takes every channel for a percentage in `hsl()` and `hwb()`, and in
/// `rgb()` if the first is one.
fn is_plain(text: &str) -> bool {
    if text.parse::<svgtypes::Color>().is_err() {
        return text == "currentColor";
    }
    let Some((name, arguments)) = text.split_once('(') else { return true };
    let percentages = arguments.split('/').next().unwrap_or_default().matches('%').count();
    if name.contains(['h', 'H']) { percentages >= 2 } else { percentages == 0 || percentages >= 3 }
}

pub(super) fn hex(color: DVec4) -> String {
    let [red, green, blue, alpha] = color.to_array().map(|it| (it * 255.0).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}{alpha:02x}")
}
