//! Circles, ellipses and arcs.

use std::slice;

use glam::{DVec2, DVec3};

use super::{Geometry, Object, ObjectKind, Stroke, Topology};
use crate::base::angle::direction;
use crate::scene::values::has_values;
use crate::scene::{Point, Value};

#[derive(Clone)]
pub(crate) struct Circle {
    pub center: Point,
    /// The radii along x and y.
    pub radii: [Value; 2],
    /// The first and the last angle, in degrees.
    pub arc: Option<[Value; 2]>,
    /// Whether the inside is drawn instead of the outline.
    pub fill: bool,
    pub stroke: Stroke,
}
has_values!(Circle { center, radii as "radius", arc, stroke; fill });

impl Circle {
    pub fn new(center: Point, radii: [Value; 2]) -> Self {
        Self { center, radii, arc: None, fill: false, stroke: Stroke::default() }
    }

    #[inline]
    pub fn radii_at(&self, time: f64) -> DVec2 {
        DVec2::new(self.radii[0].at(time), self.radii[1].at(time))
    }
}

impl Geometry for Circle {
    fn name(&self) -> &'static str {
        "circle"
    }

    fn points(&self) -> &[Point] {
        slice::from_ref(&self.center)
    }

    fn points_mut(&mut self) -> &mut [Point] {
        slice::from_mut(&mut self.center)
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

    fn has_moving_points(&self) -> bool {
        self.center.is_animated() || self.radii.iter().any(Value::is_animated)
    }

    fn visit_extremes(&self, time: f64, visit: &mut dyn FnMut(DVec3)) {
        let (center, radii) = (self.center.at(time), self.radii_at(time));
        for step in 0..24 {
            visit(center + (direction(f64::from(step * 15)) * radii).extend(0.0));
        }
    }
}

/// Circles.
impl Object {
    /// A circle's outline. In the world it lies in a plane of constant z.
    pub fn circle(center: impl Into<Point>, radius: impl Into<Value>) -> Self {
        let radius = radius.into();
        Self::ellipse(center, [radius.clone(), radius])
    }

    /// An ellipse's outline, with its radii along x and y.
    pub fn ellipse(center: impl Into<Point>, radii: [impl Into<Value>; 2]) -> Self {
        Self::new(Circle::new(center.into(), radii.map(Into::into)))
    }

    /// Draws a circle only between two angles, in degrees counter-clockwise from +x.
    pub fn arc(mut self, degrees: [impl Into<Value>; 2]) -> Self {
        if let ObjectKind::Circle(circle) = &mut self.kind {
            circle.arc = Some(degrees.map(Into::into));
        }
        self
    }
}
