//! What the tests share.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rastr::trace::{Plot, Step};
use rastr::{Camera, Frame, Object, Rgb, Scene, View};

pub type Pixels = BTreeSet<(i32, i32)>;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A coordinate that snapping leaves alone. Many are whole or half, where the rules for ties apply.
pub fn coordinate(low: i32, high: i32) -> impl Strategy<Value = f64> + Clone {
    let steps = move |per_pixel: i32| {
        (low * per_pixel..=high * per_pixel).prop_map(move |step| f64::from(step) / f64::from(per_pixel))
    };
    prop_oneof![steps(1), steps(2), steps(256)]
}

pub fn point(low: i32, high: i32) -> impl Strategy<Value = [f64; 2]> + Clone {
    [coordinate(low, high), coordinate(low, high)]
}

/// A scene whose samples are averaged and lit as sRGB values.
pub fn scene_of(objects: impl IntoIterator<Item = Object>) -> Scene {
    objects.into_iter().fold(Scene::new().gamma(false), Scene::object)
}

/// A scene without antialiasing, whose camera looks down -z at x and y from -1 to 1.
pub fn flat_world(objects: impl IntoIterator<Item = Object>) -> Scene {
    scene_of(objects).antialias(1).camera(Camera::new().position([0, 0, 10]).orthographic(2).near(1).far(21))
}

/// A square over the whole of a `flat_world`, whose z runs from `left` to `right`.
pub fn pane(left: f64, right: f64) -> Object {
    Object::polygon([[-1.0, -1.0, left], [1.0, -1.0, right], [1.0, 1.0, right], [-1.0, 1.0, left]])
}

/// The x or y in a `flat_world` of a pixel's centre.
pub fn world_coordinate(pixel: i32, side: u32) -> f64 {
    (f64::from(pixel) + 0.5) / f64::from(side) * 2.0 - 1.0
}

pub fn draw(scene: &Scene, side: u32) -> Frame {
    scene.render(&View::new(side, side)).unwrap()
}

pub fn grid(side: u32) -> impl Iterator<Item = (i32, i32)> {
    (0..side as i32).flat_map(move |x| (0..side as i32).map(move |y| (x, y)))
}

pub fn lit(frame: &Frame) -> Pixels {
    grid(frame.width().max(frame.height()))
        .filter(|&(x, y)| frame.get(x, y).is_some_and(|pixel| pixel != [0; 3]))
        .collect()
}

pub fn lit_by(object: Object, side: u32) -> Pixels {
    lit(&draw(&scene_of([object]), side))
}

/// The sum of the red channel, in white pixels.
pub fn brightness(frame: &Frame) -> f64 {
    frame.pixels().iter().map(|pixel| f64::from(pixel[0]) / 255.0).sum()
}

pub fn steps(scene: &Scene, side: u32) -> Vec<Step> {
    let mut steps = Vec::new();
    scene.trace(&View::new(side, side), 0, |step| steps.push(step.clone())).unwrap();
    steps
}

pub fn plots(object: Object, side: u32) -> Vec<Plot> {
    steps(&scene_of([object]), side)
        .into_iter()
        .filter_map(|step| if let Step::Plot(plot) = step { Some(plot) } else { None })
        .collect()
}

pub fn value(plot: &Plot, name: &str) -> f64 {
    plot.values.iter().find(|(known, _)| *known == name).unwrap().1
}

/// Asserts a pixel's colour. `expected` runs from 0 to 1, and `levels` allows for more than rounding.
#[track_caller]
pub fn assert_color(pixel: Option<Rgb>, expected: [f64; 3], levels: f64) {
    let (pixel, expected) = (pixel.unwrap(), expected.map(|channel| channel.clamp(0.0, 1.0) * 255.0));
    let is_near =
        pixel.iter().zip(expected).all(|(&level, expected)| (f64::from(level) - expected).abs() <= 0.501 + levels);
    assert!(is_near, "{pixel:?} is not {expected:.2?}");
}

pub fn to_linear(stored: f64) -> f64 {
    if stored <= 0.04045 { stored / 12.92 } else { ((stored + 0.055) / 1.055).powf(2.4) }
}

pub fn to_srgb(light: f64) -> f64 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}
