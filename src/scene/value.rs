//! Numbers, points and colours that may change with time.

use std::fmt;
use std::sync::Arc;

use glam::DVec3;

use crate::base::color::Color;

/// A number: constant, or a function of the time in seconds.
///
/// ```
/// use rastr::{Mesh, Object, Shape, Value};
///
/// let spin = Value::animated(|t| t * 30.0);
/// let cube = Object::mesh(Mesh::shape(Shape::Cube)).rotate([20.into(), spin, 0.into()]);
/// ```
#[derive(Clone)]
pub struct Value(ValueKind);

#[derive(Clone)]
enum ValueKind {
    Constant(f64),
    Function(Arc<dyn Function>),
}

/// A value that is not constant. Both kinds share one variant, which keeps a value to two words.
trait Function: Send + Sync {
    fn at(&self, time: f64) -> f64;

    fn as_indexed(&self) -> Option<&dyn Fn(CopyIndices) -> Value> {
        None
    }
}

struct Animated<F>(F);

impl<F: Fn(f64) -> f64 + Send + Sync> Function for Animated<F> {
    fn at(&self, time: f64) -> f64 {
        self.0(time)
    }
}

/// A value that differs in each copy, or at each step of a curve. It exists only while a scene file is read.
struct Indexed<F>(F);

impl<F: Fn(CopyIndices) -> Value + Send + Sync> Function for Indexed<F> {
    fn at(&self, time: f64) -> f64 {
        self.0(CopyIndices::default()).at(time)
    }

    fn as_indexed(&self) -> Option<&dyn Fn(CopyIndices) -> Value> {
        Some(&self.0)
    }
}

/// Which copy of an object, and which point of a curve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct CopyIndices {
    /// The copy's column and row: `i` and `j`.
    pub own: [u32; 2],
    /// The numbers of columns and rows of copies: `n` and `m`.
    pub counts: [u32; 2],
    /// The column and row of the parent's copy.
    pub parent: [u32; 2],
    /// The index of the point along a curve.
    pub step: u32,
}

impl Value {
    /// A value that `at_time` gives for each frame. An object with a value that is not finite is not drawn.
    pub fn animated(at_time: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(ValueKind::Function(Arc::new(Animated(at_time))))
    }

    pub(crate) fn indexed(for_indices: impl Fn(CopyIndices) -> Self + Send + Sync + 'static) -> Self {
        Self(ValueKind::Function(Arc::new(Indexed(for_indices))))
    }

    pub(crate) fn is_indexed(&self) -> bool {
        matches!(&self.0, ValueKind::Function(function) if function.as_indexed().is_some())
    }

    /// Replaces a value that depends on indices with the one for these indices.
    #[inline]
    pub(crate) fn bind_indices(&mut self, indices: CopyIndices) {
        if let ValueKind::Function(function) = &self.0
            && let Some(for_indices) = function.as_indexed()
        {
            *self = for_indices(indices);
        }
    }

    #[inline(always)]
    pub(crate) fn at(&self, time: f64) -> f64 {
        match &self.0 {
            ValueKind::Constant(value) => *value,
            ValueKind::Function(function) => function.at(time),
        }
    }

    pub(crate) fn is_animated(&self) -> bool {
        matches!(self.0, ValueKind::Function(_))
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self(ValueKind::Constant(value))
    }
}

impl From<f32> for Value {
    fn from(value: f32) -> Self {
        f64::from(value).into()
    }
}

impl From<i32> for Value {
    fn from(value: i32) -> Self {
        f64::from(value).into()
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            ValueKind::Constant(value) => value.fmt(f),
            ValueKind::Function(_) => f.write_str("f(t)"),
        }
    }
}

/// A point, made from an array: `[x, y]` lies on the canvas, `[x, y, z]` in the world.
#[derive(Clone, Debug)]
pub struct Point {
    /// The x, y and z. z is 0 on the canvas.
    pub(crate) coordinates: [Value; 3],
    pub(crate) in_world: bool,
}

impl Point {
    #[inline(always)]
    pub(crate) fn at(&self, time: f64) -> DVec3 {
        let [x, y, z] = &self.coordinates;
        DVec3::new(x.at(time), y.at(time), z.at(time))
    }

    pub(crate) fn is_animated(&self) -> bool {
        self.coordinates.iter().any(Value::is_animated)
    }
}

impl<T: Into<Value>> From<[T; 2]> for Point {
    fn from([x, y]: [T; 2]) -> Self {
        Self { coordinates: [x.into(), y.into(), 0.into()], in_world: false }
    }
}

impl<T: Into<Value>> From<[T; 3]> for Point {
    fn from(coordinates: [T; 3]) -> Self {
        Self { coordinates: coordinates.map(Into::into), in_world: true }
    }
}

/// A colour: constant, or a function of the time in seconds. Whatever makes a [`Color`] makes one.
///
/// ```
/// use rastr::{Color, Scene, Tint};
///
/// let rainbow = Scene::new().background(Tint::animated(|t| Color::hsv(30.0 * t, 0.5, 1.0)));
/// ```
#[doc(alias("AnimatedColor", "ColorValue"))]
#[derive(Clone, Debug)]
pub struct Tint(pub(crate) [Value; 4]);

impl Tint {
    /// A colour that `at_time` gives for each frame.
    pub fn animated(at_time: impl Fn(f64) -> Color + Send + Sync + 'static) -> Self {
        let at_time = Arc::new(at_time);
        Self(std::array::from_fn(|channel| {
            let at_time = Arc::clone(&at_time);
            Value::animated(move |time| at_time(time).to_vec4()[channel].into())
        }))
    }

    /// Returns `steps + 1` colours, interpolated between evenly spaced `stops`.
    pub(crate) fn spread(stops: &[Self], steps: u32) -> Vec<Self> {
        let at_step = |step: u32| {
            let place = (stops.len() - 1) as f64 * f64::from(step) / f64::from(steps);
            let (before, after, part) = (&stops[place as usize], &stops[place.ceil() as usize], place.fract());
            Self(std::array::from_fn(|channel| {
                let (a, b) = (before.0[channel].clone(), after.0[channel].clone());
                let is_animated = a.is_animated() || b.is_animated();
                let at = move |time: f64| a.at(time) * (1.0 - part) + b.at(time) * part;
                if is_animated { Value::animated(at) } else { at(0.0).into() }
            }))
        };
        if stops.is_empty() { Vec::new() } else { (0..=steps).map(at_step).collect() }
    }

    /// The colour at `time`, with each channel clamped to 0 to 1. NaN stays NaN.
    pub(crate) fn at(&self, time: f64) -> Color {
        let [r, g, b, a] = self.0.each_ref().map(|channel| channel.at(time).clamp(0.0, 1.0) as f32);
        Color { r, g, b, a }
    }

    pub(crate) fn is_animated(&self) -> bool {
        self.0.iter().any(Value::is_animated)
    }
}

impl<T: Into<Color>> From<T> for Tint {
    fn from(color: T) -> Self {
        let Color { r, g, b, a } = color.into();
        Self([r, g, b, a].map(Value::from))
    }
}
