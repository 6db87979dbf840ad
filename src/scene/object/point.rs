//! Single points.

use std::slice;

use super::{Geometry, Object, Stroke, Topology};
use crate::scene::Point;
use crate::scene::values::has_values;

/// One pixel, or a disc as wide as its stroke.
#[derive(Clone)]
pub(crate) struct Dot {
    pub at: Point,
    pub stroke: Stroke,
}
has_values!(Dot { at, stroke });

impl Geometry for Dot {
    fn name(&self) -> &'static str {
        "point"
    }

    fn points(&self) -> &[Point] {
        slice::from_ref(&self.at)
    }

    fn points_mut(&mut self) -> &mut [Point] {
        slice::from_mut(&mut self.at)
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
}

/// Points.
impl Object {
    /// One pixel, or a disc where a [`width`](Self::width) is given.
    pub fn point(at: impl Into<Point>) -> Self {
        Self::new(Dot { at: at.into(), stroke: Stroke::default() })
    }
}
