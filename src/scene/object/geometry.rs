//! The shape of each kind of object.

use std::sync::Arc;

use crate::scene::drawing::Drawing;
use crate::scene::{Mesh, Point, Text, Value};

#[derive(Clone, Debug)]
pub(crate) enum Geometry {
    /// The outline, then its holes.
    Polygon(Vec<Vec<Point>>),
    Line(Vec<Point>),
    Circle {
        center: Point,
        radii: [Value; 2],
    },
    Point(Point),
    /// `at` is on the baseline.
    Text {
        at: Point,
        text: Text,
    },
    Mesh(Mesh),
    /// Fitted to the canvas. An object's `color` replaces its paints.
    Drawing(Arc<Drawing>),
}

impl Geometry {
    /// The name of this kind's table in a scene file.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Polygon(_) => "polygon",
            Self::Line(_) => "line",
            Self::Circle { .. } => "circle",
            Self::Point(_) => "point",
            Self::Text { .. } => "text",
            Self::Mesh(_) => "mesh",
            Self::Drawing(_) => "svg",
        }
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        let (contours, loose): (&[Vec<Point>], &[Point]) = match self {
            Self::Polygon(contours) => (contours, &[]),
            Self::Line(points) => (&[], points),
            Self::Circle { center: point, .. } | Self::Point(point) | Self::Text { at: point, .. } => {
                (&[], std::slice::from_ref(point))
            }
            Self::Mesh(_) | Self::Drawing(_) => (&[], &[]),
        };
        contours.iter().flatten().chain(loose)
    }
}
