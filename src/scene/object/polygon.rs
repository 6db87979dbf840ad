//! Filled polygons.

use super::{Geometry, Object, ObjectKind, Stroke, Topology};
use crate::scene::values::has_values;
use crate::scene::{FillRule, Point, Value};

/// A filled outline, which may have holes.
#[derive(Clone)]
pub(crate) struct Polygon {
    /// The points of the outline, and then those of each hole.
    points: Vec<Point>,
    /// The index in `points` at which each hole starts.
    hole_starts: Vec<usize>,
    /// Texture coordinates, which are shared among the points as the object's `colors` are.
    pub uvs: Vec<[Value; 2]>,
    pub fill_rule: FillRule,
    stroke: Stroke,
}
has_values!(Polygon { points, uvs, stroke; hole_starts, fill_rule });

impl Polygon {
    pub fn new(outline: Vec<Point>) -> Self {
        Self {
            points: outline,
            hole_starts: Vec::new(),
            uvs: Vec::new(),
            fill_rule: FillRule::default(),
            stroke: Stroke::default(),
        }
    }

    pub fn add_hole(&mut self, points: impl IntoIterator<Item = Point>) {
        self.hole_starts.push(self.points.len());
        self.points.extend(points);
    }

    /// The index of the first hole's first point, if there is a hole.
    pub fn first_hole(&self) -> Option<usize> {
        self.hole_starts.first().copied()
    }

    /// The outline, and then each hole.
    pub fn contours(&self) -> impl Iterator<Item = &[Point]> {
        let ends = self.hole_starts.iter().copied().chain([self.points.len()]);
        ends.scan(0, |start, end| Some(&self.points[std::mem::replace(start, end)..end]))
    }
}

impl Geometry for Polygon {
    fn name(&self) -> &'static str {
        "polygon"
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
        Topology::Face
    }
}

/// Polygons.
impl Object {
    /// A filled polygon. It may be concave, or cross itself.
    pub fn polygon(points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        Self::new(Polygon::new(points.into_iter().map(Into::into).collect()))
    }

    /// Adds a further outline to a polygon.
    pub fn hole(self, points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        self.with_polygon(|polygon| polygon.add_hole(points.into_iter().map(Into::into)))
    }

    /// Gives each point of a polygon its texture coordinates. By default they span its bounding box.
    pub fn uvs(self, uvs: impl IntoIterator<Item = [impl Into<Value>; 2]>) -> Self {
        self.with_polygon(|polygon| polygon.uvs = uvs.into_iter().map(|uv| uv.map(Into::into)).collect())
    }

    fn with_polygon(mut self, change: impl FnOnce(&mut Polygon)) -> Self {
        if let ObjectKind::Polygon(polygon) = &mut self.kind {
            change(polygon);
        }
        self
    }
}
