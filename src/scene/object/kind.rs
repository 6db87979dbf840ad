//! The table of the kinds of object, and what every kind tells about itself.

use glam::{DVec2, DVec3};

use super::stroke::Stroke;
use super::{
    Bezier, Circle, Dot, DrawingInstance, MeshInstance, PathShape, PlotInstance, Polygon, Polyline, Rectangle,
    TextInstance,
};
use crate::scene::values::HasValues;
use crate::scene::{Point, Value};

/// Declares [`ObjectKind`], with a variant for each type that implements [`Geometry`] and [`HasValues`].
macro_rules! kinds {
    ($($(#[$cfg:meta])? $variant:ident($type:ty),)+) => {
        /// The part of an object that only its kind has.
        #[derive(Clone)]
        pub(crate) enum ObjectKind {
            $($(#[$cfg])? $variant($type),)+
        }

        $($(#[$cfg])? impl From<$type> for ObjectKind {
            fn from(kind: $type) -> Self {
                Self::$variant(kind)
            }
        })+

        impl ObjectKind {
            #[inline]
            pub fn geometry(&self) -> &dyn Geometry {
                match self { $($(#[$cfg])? Self::$variant(kind) => kind,)+ }
            }

            pub fn geometry_mut(&mut self) -> &mut dyn Geometry {
                match self { $($(#[$cfg])? Self::$variant(kind) => kind,)+ }
            }
        }

        impl HasValues for ObjectKind {
            fn any_value(&self, key: &'static str, test: &mut impl FnMut(&'static str, &Value) -> bool) -> bool {
                match self { $($(#[$cfg])? Self::$variant(kind) => kind.any_value(key, test),)+ }
            }

            fn for_each_value(&mut self, visit: &mut impl FnMut(&mut Value)) {
                match self { $($(#[$cfg])? Self::$variant(kind) => kind.for_each_value(visit),)+ }
            }
        }
    };
}

kinds! {
    Polygon(Polygon),
    Rect(Rectangle),
    Line(Polyline),
    Bezier(Bezier),
    Path(PathShape),
    Circle(Circle),
    Point(Dot),
    Text(TextInstance),
    Mesh(MeshInstance),
    Drawing(DrawingInstance),
    #[cfg(feature = "glsl")]
    Shader(super::CanvasShader),
    Plot(PlotInstance),
}

/// The triangles, points or curves from which an object is [heavy](Geometry::is_heavy).
pub(super) const HEAVY_ELEMENTS: usize = 200_000;

/// What framing, shadows, warnings and the viewer ask of an object, whatever its kind.
pub(crate) trait Geometry {
    /// The name of this kind's table in a scene file.
    fn name(&self) -> &'static str;

    /// The points that place the object, which the viewer lets a user move.
    fn points(&self) -> &[Point] {
        &[]
    }

    fn points_mut(&mut self) -> &mut [Point] {
        &mut []
    }

    /// Where each of [`Self::points`] lies. That differs from its value if it is measured from another point.
    fn places(&self, time: f64) -> Vec<DVec2> {
        self.points().iter().map(|point| point.at(time).truncate()).collect()
    }

    /// Whether it has so many triangles, points or curves that a look at them all takes a noticeable time.
    fn is_heavy(&self) -> bool {
        self.points().len() > HEAVY_ELEMENTS
    }

    /// The way that its lines are drawn, if this kind can have any.
    fn stroke(&self) -> Option<&Stroke> {
        None
    }

    fn stroke_mut(&mut self) -> Option<&mut Stroke> {
        None
    }

    fn topology(&self) -> Topology {
        Topology::Other
    }

    /// Whether the object is seen through the camera and depth-tested.
    fn is_in_world(&self) -> bool {
        self.points().first().is_some_and(|point| point.in_world)
    }

    /// Whether the shape itself changes with time, apart from its transform.
    fn has_moving_points(&self) -> bool {
        self.points().iter().any(Point::is_animated)
    }

    /// Whether the object turns antialiasing on, even on a canvas of pixels.
    fn needs_antialiasing(&self) -> bool {
        false
    }

    /// Visits points whose convex hull holds the shape or very nearly, in the object's own units.
    fn visit_extremes(&self, time: f64, visit: &mut dyn FnMut(DVec3)) {
        self.points().iter().for_each(|point| visit(point.at(time)));
    }
}

/// What an object is made of, which decides its shadow, its clipping and how it lies on a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topology {
    /// A line, an outline or a point, which the object's stroke draws.
    Path,
    /// One filled shape in a plane.
    Face,
    /// A mesh, a text or a drawing.
    Other,
}
