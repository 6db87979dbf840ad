//! Rectangles, whose corners may be round.

use glam::{DMat2, DVec2, DVec3};

use super::{ArcPiece, Geometry, Object, ObjectKind, PathPiece, Stroke, Topology};
use crate::base::angle::direction;
use crate::scene::values::HasValues;
use crate::scene::{Point, Value};

#[derive(Clone)]
pub(crate) struct Rectangle {
    /// A corner, and the offset to the opposite one: `at` and `size`.
    points: [Point; 2],
    pub radius: Value,
    pub fill: bool,
    stroke: Stroke,
}

impl HasValues for Rectangle {
    fn any_value(&self, _: &'static str, test: &mut impl FnMut(&'static str, &Value) -> bool) -> bool {
        let Self { points: [at, size], radius, stroke, fill: _ } = self;
        at.any_value("at", test)
            || size.any_value("size", test)
            || test("radius", radius)
            || stroke.any_value("stroke", test)
    }

    fn for_each_value(&mut self, visit: &mut impl FnMut(&mut Value)) {
        self.points.for_each_value(visit);
        visit(&mut self.radius);
        self.stroke.for_each_value(visit);
    }
}

impl Rectangle {
    pub fn new(at: Point, size: [Value; 2]) -> Self {
        Self { points: [at, size.into()], radius: 0.into(), fill: true, stroke: Stroke::default() }
    }

    /// The z of its plane.
    pub fn z_at(&self, time: f64) -> f64 {
        self.points[0].coordinates[2].at(time)
    }

    pub fn size_at(&self, time: f64) -> DVec2 {
        self.points[1].at(time).truncate()
    }

    /// Visits the outline, counter-clockwise from the left end of the bottom side.
    pub fn visit_pieces(&self, time: f64, mut visit: impl FnMut(PathPiece)) {
        let (at, size, radius) = (self.points[0].at(time).truncate(), self.size_at(time), self.radius.at(time));
        if !(at + size + radius).is_finite() {
            return;
        }
        let radius = radius.clamp(0.0, size.abs().min_element() / 2.0);
        let (min, max) = (at.min(at + size) + radius, at.max(at + size) - radius);
        visit(PathPiece::Move(min - DVec2::Y * radius));
        for (center, start) in [(min.with_x(max.x), -90.0), (max, 0.0), (max.with_x(min.x), 90.0), (min, 180.0)] {
            visit(PathPiece::Line(center + direction(start) * radius));
            if radius > 0.0 {
                let (axes, end) = (DMat2::IDENTITY * radius, center + direction(start + 90.0) * radius);
                visit(PathPiece::Arc(ArcPiece { center, axes, start, sweep: 90.0, end }));
            }
        }
        visit(PathPiece::Close);
    }
}

impl Geometry for Rectangle {
    fn name(&self) -> &'static str {
        "rect"
    }

    fn points(&self) -> &[Point] {
        &self.points
    }

    fn points_mut(&mut self) -> &mut [Point] {
        &mut self.points
    }

    fn places(&self, time: f64) -> Vec<DVec2> {
        let at = self.points[0].at(time).truncate();
        vec![at, at + self.size_at(time)]
    }

    fn stroke(&self) -> Option<&Stroke> {
        Some(&self.stroke)
    }

    fn stroke_mut(&mut self) -> Option<&mut Stroke> {
        Some(&mut self.stroke)
    }

    fn topology(&self) -> Topology {
        if self.fill { Topology::Face } else { Topology::Path }
    }

    fn visit_extremes(&self, time: f64, visit: &mut dyn FnMut(DVec3)) {
        let (at, size) = (self.points[0].at(time), self.points[1].at(time));
        for corner in [DVec3::ZERO, DVec3::X, DVec3::ONE, DVec3::Y] {
            visit(at + size * corner);
        }
    }
}

/// Rectangles.
impl Object {
    /// A filled rectangle, from the corner with the least x and y. In the world it lies in a plane of constant z.
    ///
    /// ```
    /// use rastr::{Color, Object};
    ///
    /// let card = Object::rect([10, 10], [30, 20]).radius(3).color(Color::hex(0x204080)).stroke(Color::WHITE);
    /// ```
    pub fn rect(at: impl Into<Point>, size: [impl Into<Value>; 2]) -> Self {
        Self::new(Rectangle::new(at.into(), size.map(Into::into)))
    }

    /// Rounds a rectangle's corners, by at most half its shorter side.
    pub fn radius(mut self, radius: impl Into<Value>) -> Self {
        if let ObjectKind::Rect(rectangle) = &mut self.kind {
            rectangle.radius = radius.into();
        }
        self
    }
}
