//! Lines through a list of points. A curve is one too.

use glam::DVec3;

use super::{Geometry, Object, ObjectKind, Stroke, Topology};
use crate::scene::Point;
use crate::scene::values::has_values;

#[derive(Clone)]
pub(crate) struct Polyline {
    pub points: Vec<Point>,
    pub stroke: Stroke,
    /// Whether the points are samples of a function. One that is not finite then only leaves a gap.
    pub is_curve: bool,
}
has_values!(Polyline { points, stroke; is_curve });

impl Geometry for Polyline {
    fn name(&self) -> &'static str {
        if self.is_curve { "curve" } else { "line" }
    }

    fn points(&self) -> &[Point] {
        &self.points
    }

    fn points_mut(&mut self) -> &mut [Point] {
        &mut self.points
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
        let points = self.points.iter().map(|point| point.at(time));
        points.filter(|point| point.is_finite() || !self.is_curve).for_each(visit);
    }
}

/// Lines.
impl Object {
    /// A line through two or more points.
    pub fn line(points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        let points = points.into_iter().map(Into::into).collect();
        Self::new(Polyline { points, stroke: Stroke::default(), is_curve: false })
    }

    /// A curve through these samples. In the world it is drawn over a surface that it lies on.
    pub(crate) fn curve_through(points: Vec<Point>) -> Self {
        let curve = Self::new(Polyline { points, stroke: Stroke::default(), is_curve: true });
        Self { on_surface: curve.in_world, ..curve }
    }

    /// Whether one of the line algorithms draws it.
    #[cfg(feature = "cli")]
    pub(crate) fn is_thin_line(&self) -> bool {
        matches!(self.kind, ObjectKind::Line(_) | ObjectKind::Bezier(_)) && self.stroke_style().width.is_none()
    }

    pub(crate) fn is_curve(&self) -> bool {
        matches!(&self.kind, ObjectKind::Line(line) if line.is_curve)
    }
}
