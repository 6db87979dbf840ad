//! Filled polygons.

use glam::{DVec3, DVec4};

use super::{Geometry, Object, ObjectKind, Stroke, Topology};
use crate::scene::values::has_values;
use crate::scene::{Cull, FillRule, Point, Value};

/// A filled outline, which may have holes.
#[derive(Clone)]
pub(crate) struct Polygon {
    /// The points of the outline, and then those of each hole.
    points: Vec<Point>,
    /// The index in `points` at which each hole starts.
    hole_starts: Vec<usize>,
    /// The w of each point, if the polygon is given in clip space.
    pub ws: Vec<Value>,
    /// Texture coordinates, which are shared among the points as the object's `colors` are.
    pub uvs: Vec<[Value; 2]>,
    pub fill_rule: FillRule,
    pub cull: Cull,
    stroke: Stroke,
}
has_values!(Polygon { points, ws as "points", uvs, stroke; hole_starts, fill_rule, cull });

impl Polygon {
    pub fn new(outline: Vec<Point>) -> Self {
        Self {
            points: outline,
            hole_starts: Vec::new(),
            ws: Vec::new(),
            uvs: Vec::new(),
            fill_rule: FillRule::default(),
            cull: Cull::None,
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

    /// Each point with its w, which is 1 unless it is given.
    pub fn homogeneous_points(&self, time: f64) -> impl Iterator<Item = DVec4> {
        let w = move |index: usize| self.ws.get(index).map_or(1.0, |w| w.at(time));
        self.points.iter().enumerate().map(move |(index, point)| point.at(time).extend(w(index)))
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

    fn visit_extremes(&self, time: f64, visit: &mut dyn FnMut(DVec3)) {
        // A polygon in clip space takes up no room in the world.
        self.points.iter().filter(|_| self.ws.is_empty()).for_each(|point| visit(point.at(time)));
    }
}

/// Polygons.
impl Object {
    /// A filled polygon. It may be concave, or cross itself.
    pub fn polygon(points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        Self::new(Polygon::new(points.into_iter().map(Into::into).collect()))
    }

    /// A filled polygon whose points are `[x, y, z, w]` in clip space, as a vertex shader would leave them.
    ///
    /// It is clipped to -w..w along each axis, and x/w and y/w from -1 to 1 span the canvas. The lesser z/w is in front.
    pub fn clip_space_polygon(points: impl IntoIterator<Item = [impl Into<Value>; 4]>) -> Self {
        let (points, ws) = points.into_iter().map(|[x, y, z, w]| (Point::from([x, y, z]), w.into())).unzip();
        Self::new(Polygon { ws, ..Polygon::new(points) })
    }

    /// Adds a further outline to a polygon.
    pub fn hole(self, points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        self.with_polygon(|polygon| polygon.add_hole(points.into_iter().map(Into::into)))
    }

    /// Gives each point of a polygon its texture coordinates. By default they span its bounding box.
    pub fn uvs(self, uvs: impl IntoIterator<Item = [impl Into<Value>; 2]>) -> Self {
        self.with_polygon(|polygon| polygon.uvs = uvs.into_iter().map(|uv| uv.map(Into::into)).collect())
    }

    pub(crate) fn culls_as_polygon(&self) -> bool {
        matches!(&self.kind, ObjectKind::Polygon(polygon) if polygon.cull == Cull::Back)
    }

    fn with_polygon(mut self, change: impl FnOnce(&mut Polygon)) -> Self {
        if let ObjectKind::Polygon(polygon) = &mut self.kind {
            change(polygon);
        }
        self
    }
}
