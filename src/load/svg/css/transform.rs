//! CSS transforms, multiplied in 3D and then flattened. Percentages refer to `size`.

use glam::{DAffine2, DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};

use super::quantity::{LengthContext, angle, number};
use super::style::ComputedStyle;
use super::syntax::{function, keyword, split, words};

pub(super) const PARTS: [&str; 3] = ["translate", "rotate", "scale"];

/// All the transforms of `style`, about the origin of its user space. `None` if it has none.
pub(super) fn combined(style: &ComputedStyle<'_>, size: DVec2) -> Option<DAffine2> {
    let parts = PARTS.into_iter().filter_map(|name| part(name, style.get(name)?, &style.metrics, size));
    let last = style.get("transform").and_then(|text| match text.parse::<svgtypes::Transform>() {
        Ok(svgtypes::Transform { a, b, c, d, e, f }) => Some(matrix([a, b, c, d, e, f])),
        Err(_) => list(text, &style.metrics, size),
    });
    let all = parts.chain(last).reduce(|outer, inner| outer * inner)?;
    Some(DAffine2::from_cols(all.x_axis.xy(), all.y_axis.xy(), all.w_axis.xy()))
}

/// Parses the `transform` property.
pub(super) fn list(text: &str, metrics: &LengthContext, size: DVec2) -> Option<DMat4> {
    if text.eq_ignore_ascii_case("none") {
        return Some(DMat4::IDENTITY);
    }
    words(text).try_fold(DMat4::IDENTITY, |outer, word| {
        let (name, arguments) = function(word)?;
        Some(outer * one_function(&name, &split(arguments, b',').collect::<Vec<_>>(), metrics, size)?)
    })
}

/// Parses one of the properties in [`PARTS`].
pub(super) fn part(name: &str, text: &str, metrics: &LengthContext, size: DVec2) -> Option<DMat4> {
    let arguments: Vec<_> = words(text).collect();
    match (name, &arguments[..]) {
        _ if text.eq_ignore_ascii_case("none") => Some(DMat4::IDENTITY),
        ("rotate", &[axis, turn]) => {
            one_function(&format!("rotate{}", keyword(axis, "x y z")?), &[turn], metrics, size)
        }
        (_, [_, _, _, ..]) => one_function(&format!("{name}3d"), &arguments, metrics, size),
        _ => one_function(name, &arguments, metrics, size),
    }
}

fn one_function(name: &str, arguments: &[&str], metrics: &LengthContext, size: DVec2) -> Option<DMat4> {
    let shift = |x, y, z| {
        let [x, y, z] =
            [(x, size.x), (y, size.y), (z, 0.0)].map(|(text, percent_base)| metrics.css_length(text, percent_base));
        Some(DMat4::from_translation(DVec3::new(x?, y?, z?)))
    };
    let vector = |x, y, z| Some(DVec3::new(number(x, 1.0)?, number(y, 1.0)?, number(z, 1.0)?));
    let scale = |x, y, z| Some(DMat4::from_diagonal(vector(x, y, z)?.extend(1.0)));
    let turn = |axis: DVec3, text| Some(DMat4::from_axis_angle(axis.try_normalize()?, angle(text)?.to_radians()));
    let slope = |text| angle(text).map(|degrees| libm::tan(degrees.to_radians()));
    let skew = |x, y| Some(matrix([1.0, slope(y)?, slope(x)?, 1.0, 0.0, 0.0]));
    let numbers = || arguments.iter().map(|text| number(text, f64::NAN)).collect::<Option<Vec<_>>>();
    match (name, arguments) {
        ("translate" | "translatex", &[x]) => shift(x, "0", "0"),
        ("translatey", &[y]) => shift("0", y, "0"),
        ("translatez", &[z]) => shift("0", "0", z),
        ("translate", &[x, y]) => shift(x, y, "0"),
        ("translate3d", &[x, y, z]) => shift(x, y, z),
        ("scale", &[both]) => scale(both, both, "1"),
        ("scalex", &[x]) => scale(x, "1", "1"),
        ("scaley", &[y]) => scale("1", y, "1"),
        ("scalez", &[z]) => scale("1", "1", z),
        ("scale", &[x, y]) => scale(x, y, "1"),
        ("scale3d", &[x, y, z]) => scale(x, y, z),
        ("rotate" | "rotatez", &[by]) => turn(DVec3::Z, by),
        ("rotatex", &[by]) => turn(DVec3::X, by),
        ("rotatey", &[by]) => turn(DVec3::Y, by),
        ("rotate3d", &[x, y, z, by]) => turn(vector(x, y, z)?, by),
        ("skew" | "skewx", &[x]) => skew(x, "0"),
        ("skewy", &[y]) => skew("0", y),
        ("skew", &[x, y]) => skew(x, y),
        ("matrix", _) => Some(matrix(numbers()?.try_into().ok()?)),
        ("matrix3d", _) => Some(DMat4::from_cols_array(&numbers()?.try_into().ok()?)),
        ("perspective", [_]) => Some(DMat4::IDENTITY),
        _ => None,
    }
}

fn matrix([a, b, c, d, e, f]: [f64; 6]) -> DMat4 {
    DMat4::from_cols(DVec4::new(a, b, 0.0, 0.0), DVec4::new(c, d, 0.0, 0.0), DVec4::Z, DVec4::new(e, f, 0.0, 1.0))
}

/// Parses `transform-origin`, as an offset from the top left corner of the box.
pub(super) fn origin(text: &str, metrics: &LengthContext, size: DVec2) -> Option<DVec2> {
    let (first, second) = match words(text).collect::<Vec<_>>()[..] {
        [only] => (only, "center"),
        [first, second] | [first, second, _] => (first, second),
        _ => return None,
    };
    let is_swapped = keyword(first, "top bottom").or(keyword(second, "left right")).is_some();
    let (x, y) = if is_swapped { (second, first) } else { (first, second) };
    let along = |text, sides, percent_base: f64| match keyword(text, sides) {
        Some("left" | "top") => Some(0.0),
        Some("center") => Some(percent_base / 2.0),
        Some(_) => Some(percent_base),
        None => metrics.length(text, percent_base),
    };
    Some(DVec2::new(along(x, "left center right", size.x)?, along(y, "top center bottom", size.y)?))
}
