//! Reading the values of flags.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::base::limits;
use crate::cells::ColorMode;
use crate::load::{SIZE_SEPARATORS, VariableOverride};
use crate::scene::Named;
use crate::terminal::{GraphicsChoice, Protocol};

/// A colour mode, or `None` for `auto`. The alias keeps clap from treating the flag as optional.
pub(in crate::cli) type ColorChoice = Option<ColorMode>;

pub(super) fn named<T: Named + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let names = T::NAMES.iter().map(|(name, _)| name);
    PossibleValuesParser::new(names).try_map(|name| Named::from_name(&name).ok_or("there is no such choice"))
}

pub(super) fn on_or_off() -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new(["on", "off"]).map(|state| state.eq_ignore_ascii_case("on"))
}

pub(super) fn color() -> impl TypedValueParser<Value = ColorChoice> {
    let names = ColorMode::NAMES.iter().map(|(name, _)| *name);
    PossibleValuesParser::new(["auto"].into_iter().chain(names)).map(|name| Named::from_name(&name))
}

pub(super) fn graphics() -> impl TypedValueParser<Value = GraphicsChoice> {
    let names = Protocol::NAMES.iter().map(|(name, _)| *name);
    PossibleValuesParser::new(["auto", "cells"].into_iter().chain(names)).map(|name| match Protocol::from_name(&name) {
        Some(protocol) => GraphicsChoice::Forced(protocol),
        None if name.eq_ignore_ascii_case("cells") => GraphicsChoice::Cells,
        None => GraphicsChoice::Auto,
    })
}

pub(super) fn size(text: &str) -> Result<(u32, u32), String> {
    let side = |text: &str| text.parse().ok().filter(|n| (1..=limits::FRAME_SIDE).contains(n));
    text.split_once(SIZE_SEPARATORS)
        .and_then(|(width, height)| side(width).zip(side(height)))
        .ok_or_else(|| format!("expected a size such as 80x24, from 1 to {} a side", limits::FRAME_SIDE))
}

pub(super) fn pixel(text: &str) -> Result<(i32, i32), &'static str> {
    text.split_once(',')
        .and_then(|(x, y)| x.trim().parse().ok().zip(y.trim().parse().ok()))
        .ok_or("expected two whole numbers, such as 12,7")
}

pub(super) fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}

pub(super) fn at_least_one(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|&number| number > 0).ok_or("expected a whole number, 1 or more")
}

pub(super) fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number| (0.001..=1e6).contains(number));
    number.ok_or("expected a number from 0.001 to 1000000")
}

pub(super) fn setting(text: &str) -> Result<VariableOverride, &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, as in speed=60")?;
    Ok((name.trim().into(), value.into()))
}
