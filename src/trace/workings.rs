//! What a step holds beyond its public fields, for the panel to explain it.

use glam::{DVec2, DVec4, IVec2};

use crate::base::color::Rgb;
use crate::scene::Tie;

/// The true shape that a walk follows, in samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum IdealShape {
    Line(IdealLine),
    Ellipse { center: IVec2, radii: IVec2 },
}

/// A segment as the line algorithms take it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct IdealLine {
    /// The ends, in the order of the walk.
    pub ends: [DVec2; 2],
    /// One step along the major axis.
    pub along: IVec2,
    /// One step along the minor axis, the way that the line leans.
    pub across: IVec2,
    /// The lengths along the major and the minor axis, neither of them negative.
    pub runs: [f64; 2],
    pub tie: Tie,
}

/// What the clipper held at one time: at first, or after a cut.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ClipStage {
    pub outlines: Vec<Vec<ClipCorner>>,
}

/// A vertex that the clipper held, with its outcode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClipCorner {
    /// The position in samples. A vertex behind the eye has none.
    pub at: Option<DVec2>,
    pub outcode: u8,
    /// The x, y, z and w of a vertex of a polygon in clip space.
    pub homogeneous: Option<DVec4>,
}

/// The samples that a pixel is filtered from: its own, and those around that the filter reaches.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FilterFootprint {
    /// The weights along one axis. A sample's weight is the product of two, and all of those add up to 1.
    pub weights: Vec<f64>,
    /// The samples' colours, in rows from the bottom.
    pub samples: Vec<Rgb>,
}
