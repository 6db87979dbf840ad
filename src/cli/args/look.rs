//! The flags that place the camera and cut a model open, in the file's own units and axes.

use clap::parser::ValueSource;
use clap::{Args as _, CommandFactory};
use glam::DVec3;

use super::values::finite;
use super::{Args, FrameArgs};
use crate::load::{Flag, SceneOptions};
use crate::scene::{LookAt, Section};

#[derive(clap::Args, Default)]
pub(in crate::cli) struct LookArgs {
    /// Look from this point, in the file's own units and axes
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    eye: Option<DVec3>,
    /// Look at this point [default: the middle of a model]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    target: Option<DVec3>,
    /// The field of view, from bottom to top [default: 30 for a model]
    #[arg(long, value_name = "DEGREES", value_parser = field_of_view)]
    fov: Option<f64>,
    /// Tilt the camera clockwise about its line of sight
    #[arg(long, value_name = "DEGREES", value_parser = finite, allow_negative_numbers = true)]
    roll: Option<f64>,
    /// Cut meshes open, and keep what lies below the value, as in z=1.5. With z=1.5,above keep the rest
    #[arg(long, value_name = "AXIS=VALUE", value_parser = cut)]
    cut: Option<Section>,
    /// Leave out the part of this name, or this file of an overlay. May be repeated
    #[arg(long, value_name = "NAME")]
    hide: Vec<String>,
}

impl LookArgs {
    pub fn scene_options(&self) -> SceneOptions {
        let Self { eye, target, fov, roll, cut, .. } = *self;
        let look_at = LookAt { eye, target, fov, roll: roll.unwrap_or(0.0) };
        SceneOptions { look_at, cut, hidden: self.hide.clone(), ..SceneOptions::default() }
    }
}

/// The flags of this run of the viewer that decide what a picture shows, as they were typed.
pub(in crate::cli) fn picture_flags() -> Vec<Flag> {
    let (Ok(given), mut flags) = (Args::command().try_get_matches(), Vec::new()) else { return Vec::new() };
    let (all, of_frames) = (Args::command(), FrameArgs::augment_args(clap::Command::new("")));
    for arg in all.get_arguments() {
        let (id, Some(name)) = (arg.get_id().as_str(), arg.get_long()) else { continue };
        let is_of_picture =
            id == "glyphs" || name != "threads" && of_frames.get_arguments().any(|it| it.get_id() == id);
        if is_of_picture && given.value_source(id) == Some(ValueSource::CommandLine) {
            let value =
                |raw: &std::ffi::OsStr| arg.get_action().takes_values().then(|| raw.to_string_lossy().into_owned());
            flags.extend(given.get_raw(id).into_iter().flatten().map(|raw| (name.to_owned(), value(raw))));
        }
    }
    flags
}

fn point(text: &str) -> Result<DVec3, &'static str> {
    let numbers = text.split(',').map(|number| finite(number.trim())).collect::<Result<Vec<_>, _>>();
    let point = numbers.ok().and_then(|numbers| <[f64; 3]>::try_from(numbers).ok());
    point.map(DVec3::from).ok_or("expected three numbers, such as 10,-2.5,3")
}

fn field_of_view(text: &str) -> Result<f64, &'static str> {
    finite(text).ok().filter(|&degrees| degrees > 0.0 && degrees < 180.0).ok_or("expected degrees between 0 and 180")
}

fn cut(text: &str) -> Result<Section, &'static str> {
    let parsed = || {
        let (axis, rest) = text.split_once('=')?;
        let (value, side) = rest.split_once(',').unwrap_or((rest, "below"));
        let find = |word: &str, words: &[&str]| words.iter().position(|it| it.eq_ignore_ascii_case(word.trim()));
        let (axis, cuts_below) = (find(axis, &["x", "y", "z"])?, find(side, &["below", "above"])? == 1);
        Some(Section { axis, at: finite(value.trim()).ok()?, cuts_below, is_in_world: false })
    };
    parsed().ok_or("expected x, y or z and a number, such as z=1.5, or z=1.5,above for the other half")
}
