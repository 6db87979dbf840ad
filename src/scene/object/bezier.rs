//! Bézier curves of any degree.

use glam::DVec3;

use super::{Geometry, Object, Stroke, Topology};
use crate::scene::values::has_values;
use crate::scene::{Point, Value};

/// The number of straight pieces in a curve, unless it is given.
pub(crate) const CURVE_STEPS: u32 = 200;

#[derive(Clone)]
pub(crate) struct Bezier {
    control: Vec<Point>,
    /// The first and the last value of the parameter.
    range: [Value; 2],
    pub steps: u32,
    stroke: Stroke,
}
has_values!(Bezier { control, range, stroke; steps });

impl Bezier {
    /// The `steps` + 1 points of the curve.
    pub fn samples(&self, time: f64, steps: u32) -> impl Iterator<Item = DVec3> + use<> {
        let control = self.control_at(time);
        let mut points = control.clone();
        self.parameters(time, steps).map(move |s| {
            points.copy_from_slice(&control);
            de_casteljau(&mut points, s, |_| {})
        })
    }

    pub fn control_at(&self, time: f64) -> Vec<DVec3> {
        self.control.iter().map(|point| point.at(time)).collect()
    }

    /// The parameter at each of the `steps` + 1 points.
    pub fn parameters(&self, time: f64, steps: u32) -> impl Iterator<Item = f64> + use<> {
        let [first, last] = self.range.each_ref().map(|end| end.at(time));
        (0..=steps).map(move |step| first + (last - first) * f64::from(step) / f64::from(steps))
    }
}

/// The point at `s` of the Bézier curve with these control points, which are overwritten.
///
/// `observe` sees the points that each round of mixing leaves.
pub(crate) fn de_casteljau(points: &mut [DVec3], s: f64, mut observe: impl FnMut(&[DVec3])) -> DVec3 {
    for count in (1..points.len()).rev() {
        for index in 0..count {
            points[index] = points[index] * (1.0 - s) + points[index + 1] * s;
        }
        observe(&points[..count]);
    }
    points.first().copied().unwrap_or(DVec3::NAN)
}

impl Geometry for Bezier {
    fn name(&self) -> &'static str {
        "curve"
    }

    fn points(&self) -> &[Point] {
        &self.control
    }

    fn points_mut(&mut self) -> &mut [Point] {
        &mut self.control
    }

    fn stroke(&self) -> Option<&Stroke> {
        Some(&self.stroke)
    }

    fn stroke_mut(&mut self) -> Option<&mut Stroke> {
        Some(&mut self.stroke)
    }

    fn topology(&self) -> Topology {
        Topology::Path
    }

    fn visit_extremes(&self, time: f64, visit: &mut dyn FnMut(DVec3)) {
        self.samples(time, self.steps.min(24)).for_each(visit);
    }
}

/// Bézier curves.
impl Object {
    /// A Bézier curve from the first control point to the last. Three make a quadratic curve, and four a cubic one.
    pub fn bezier(control: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        Self::bezier_over(control.into_iter().map(Into::into).collect(), [0.into(), 1.into()], CURVE_STEPS)
    }

    /// A stretch of a Bézier curve. In the world it is drawn over a surface that it lies on, as any curve is.
    pub(crate) fn bezier_over(control: Vec<Point>, range: [Value; 2], steps: u32) -> Self {
        let curve = Self::new(Bezier { control, range, steps, stroke: Stroke::default() });
        Self { on_surface: curve.in_world, ..curve }
    }
}
