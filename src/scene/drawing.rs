//! A vector drawing, such as an SVG file, reduced to filled outlines.

use glam::{DAffine2, DVec2};

use super::options::FillRule;
use crate::base::color::Color;

/// Outlines in one coordinate system: (0, 0) is the top left corner, `size` the bottom right, and y points down.
///
/// Strokes have become outlines, and transforms have been applied. What lies outside is not drawn.
#[derive(Debug)]
pub(crate) struct Drawing {
    pub size: DVec2,
    pub nodes: Vec<Node>,
}

#[derive(Debug)]
pub(crate) enum Node {
    Path(Path),
    Group(Group),
}

/// Children that are drawn together, and then faded and clipped as one.
#[derive(Debug)]
pub(crate) struct Group {
    pub opacity: f32,
    /// The children show only where these nodes, painted opaque white, cover.
    pub clip: Option<Vec<Node>>,
    pub children: Vec<Node>,
}

#[derive(Debug)]
pub(crate) struct Path {
    /// Each `Move` starts an outline, and every outline is closed.
    pub segments: Vec<Segment>,
    pub fill_rule: FillRule,
    pub paint: Paint,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Segment {
    Move(DVec2),
    Line(DVec2),
    /// Two control points and the end point of a cubic Bézier curve.
    Curve([DVec2; 3]),
}

#[derive(Clone, Debug)]
pub(crate) enum Paint {
    Solid(Color),
    Gradient(Gradient),
}

#[derive(Clone, Debug)]
pub(crate) struct Gradient {
    pub shape: GradientShape,
    /// From the drawing's coordinates to those of `shape`.
    pub from_drawing: DAffine2,
    pub spread: Spread,
    /// One or more, with offsets rising from 0 to 1.
    pub stops: Vec<(f32, Color)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum GradientShape {
    Linear {
        start: DVec2,
        end: DVec2,
    },
    /// Offset 0 lies on the focal circle, and offset 1 on the outer one.
    Radial {
        focus: DVec2,
        focal_radius: f64,
        center: DVec2,
        radius: f64,
    },
}

/// What a gradient does beyond offsets 0 and 1.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Spread {
    Pad,
    Reflect,
    Repeat,
}
