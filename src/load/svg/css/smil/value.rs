//! The value that one animation element ends on.

use svgtypes::NumberListParser;
use usvg::roxmltree::Node;

use crate::load::svg::css::properties::{self, PropertyRole};
use crate::load::svg::css::quantity::format_number;
use crate::load::svg::css::warnings::LeftOutAnimation;

/// The value of the attribute `name` after `iterations` of `animation`, or `None` if that has no effect on it.
pub(super) fn at_end(
    animation: Node<'_, '_>,
    iterations: f64,
    underlying: Option<&str>,
    name: &str,
) -> Result<Option<String>, LeftOutAnimation> {
    let get = |name| animation.attribute(name).map(str::trim);
    if animation.has_tag_name("set") {
        return Ok(get("to").map(str::to_owned));
    }
    if iterations.fract() != 0.0 {
        return Err(LeftOutAnimation::Midway);
    }
    let mut values = get("values").unwrap_or_default().split(';').map(str::trim).filter(|it| !it.is_empty());
    let (first, mut is_additive) = (values.clone().next(), get("additive") == Some("sum"));
    let mut accumulates = get("accumulate") == Some("sum") && iterations > 1.0;
    let last = match (values.next_back(), get("from"), get("to"), get("by")) {
        _ if iterations == 0.0 => first.or(get("from")).map(str::to_owned),
        (Some(last), ..) | (_, Some(_), Some(last), _) => Some(last.to_owned()),
        // An animation with `to` alone goes from the underlying value, so nothing is added to it.
        (_, None, Some(to), _) => {
            (is_additive, accumulates) = (false, false);
            Some(to.to_owned())
        }
        (_, Some(from), None, Some(by)) => Some(sum(from, by)?),
        (_, None, None, by) => {
            is_additive = true;
            by.map(str::to_owned)
        }
        (_, Some(_), None, None) => None,
    };
    let Some(mut value) = last else { return Ok(None) };
    if accumulates {
        value = written(numbers(&value)?.into_iter().map(|it| it * iterations));
    }
    if animation.has_tag_name("animateTransform") {
        let before = underlying.filter(|_| is_additive).unwrap_or_default();
        return Ok(Some(format!("{before} {}({value})", get("type").unwrap_or("translate")).trim().to_owned()));
    }
    if is_additive {
        let starts_at_zero = properties::named(name).is_some_and(|it| matches!(it.role, PropertyRole::Geometry(_)));
        value = sum(underlying.or(starts_at_zero.then_some("0")).ok_or(LeftOutAnimation::Sum)?, &value)?;
    }
    Ok(Some(value))
}

fn sum(first: &str, second: &str) -> Result<String, LeftOutAnimation> {
    let (first, second) = (numbers(first)?, numbers(second)?);
    if first.len() != second.len() {
        return Err(LeftOutAnimation::Sum);
    }
    Ok(written(first.into_iter().zip(second).map(|(a, b)| a + b)))
}

fn numbers(text: &str) -> Result<Vec<f64>, LeftOutAnimation> {
    let list = NumberListParser::from(text.trim().trim_end_matches("px"));
    list.map(|number| number.map_err(|_| LeftOutAnimation::Sum)).collect()
}

fn written(numbers: impl Iterator<Item = f64>) -> String {
    numbers.map(format_number).collect::<Vec<_>>().join(" ")
}
