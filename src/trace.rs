//! What the algorithms did while they drew.
//!
//! Coordinates are samples, which are pixels unless the scene is antialiased. y points up.

mod fraction;
mod workings;

use std::ops::RangeInclusive;

use glam::DVec2;

pub use fraction::Fraction;
pub(crate) use workings::{ClipStage, Corner, Footprint, Ideal, IdealLine};

use crate::base::color::{Color, Rgb};
use crate::scene::FillRule;

/// One thing that happened while an object was drawn.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// A point, segment or polygon met the clipper. The steps that follow draw what is left of it.
    Clip(Clip),
    /// A polygon's edge table was built, in the order of the edges' names. Its scanlines follow.
    EdgeTable(Vec<Edge>),
    /// A scanline of a polygon was filled.
    Scanline(Scanline),
    /// A line, a circle or a wire of a mesh took a step, or a point was placed.
    Plot(Plot),
}

/// The clipper's work on one point, segment or polygon.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clip {
    /// Which segment of a line or wire of a mesh it is, as [`Plot::segment`].
    pub segment: Option<usize>,
    /// Which triangle of a mesh it is, from 0, in the order of its parts and faces.
    pub triangle: Option<u32>,
    /// For each vertex, the [`Plane::bit`]s of the planes that it lies outside.
    pub outcodes: Vec<u8>,
    /// What became of it.
    pub verdict: Verdict,
    /// Each plane that cut it, in turn, with the number of vertices left after the cut.
    pub cuts: Vec<(Plane, usize)>,
    /// The outlines that are left.
    pub remaining: Vec<Vec<[f64; 2]>>,
    /// The bottom left and the top right corner of what it is clipped to.
    pub(crate) window: [DVec2; 2],
    /// The shape as it came, and then after each cut.
    pub(crate) stages: Vec<ClipStage>,
}

/// What the clipper decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Wholly inside.
    Accepted,
    /// Nothing is left.
    Rejected,
    /// Partly inside.
    Clipped,
}

/// A side of the clip window or the view volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plane {
    /// Outcode 1.
    Left,
    /// Outcode 2.
    Right,
    /// Outcode 4.
    Bottom,
    /// Outcode 8.
    Top,
    /// Outcode 16.
    Near,
    /// Outcode 32.
    Far,
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        ["accepted", "rejected", "clipped"][self as usize]
    }
}

impl Plane {
    /// In the order of cutting. The near plane comes first, since the other tests mean little behind the eye.
    pub(crate) const ALL: [Self; 6] = [Self::Near, Self::Far, Self::Left, Self::Right, Self::Bottom, Self::Top];

    pub(crate) fn name(self) -> &'static str {
        ["left", "right", "bottom", "top", "near", "far"][self as usize]
    }

    /// The plane's bit in an outcode.
    #[must_use]
    pub const fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// An entry of the edge table or of the active edge list.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// Its place in outline order, from 0. Horizontal edges are not counted.
    pub index: usize,
    /// Where it crosses the current scanline, or in the edge table scanline `ymin`.
    pub x: Fraction,
    /// dx/dy.
    pub slope: Fraction,
    /// The first scanline on which it is active.
    pub ymin: i32,
    /// The first scanline on which it is no longer active.
    pub ymax: i32,
    /// Its lower and its upper end.
    pub ends: [[f64; 2]; 2],
    /// Red, green and blue at the crossing, from 0 to 255, where they vary over the polygon or it is part of a mesh.
    pub color: Option<Carried<[f32; 3]>>,
    /// Depth at the crossing, from 0 at the near plane to 1 at the far one, for a world object.
    pub depth: Option<Carried<f32>>,
    /// 1 where the outline runs up it, -1 where down.
    pub(crate) winding: i32,
}

impl Edge {
    /// A, B, … Z, AA, AB, …
    #[must_use]
    pub fn name(&self) -> String {
        let digits = std::iter::successors(Some(self.index), |rest| (rest / 26).checked_sub(1));
        let letters: Vec<char> = digits.map(|digit| char::from(b'A' + (digit % 26) as u8)).collect();
        letters.into_iter().rev().collect()
    }
}

/// A value that an edge carries up the scanlines.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Carried<T> {
    /// On this scanline.
    pub value: T,
    /// The change from this scanline to the next.
    pub step: T,
}

/// The active edge list on one scanline, and the spans that it filled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scanline {
    /// The scanline.
    pub y: i32,
    /// Which triangle of a mesh it is, from 0, in the order of its parts and faces.
    pub triangle: Option<u32>,
    /// Sorted by x, then by slope.
    pub active: Vec<Edge>,
    /// What was filled, from left to right. An empty span is left out.
    pub spans: Vec<RangeInclusive<i32>>,
    /// For each span, the places in `active` of the edges on its left and right.
    pub(crate) sides: Vec<[usize; 2]>,
    pub(crate) rule: FillRule,
}

/// One step of a line, a circle or a wire of a mesh, or a point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plot {
    /// The column reached.
    pub x: i32,
    /// The row reached.
    pub y: i32,
    /// The algorithm's name, as in a scene file; `midpoint` for a circle, and `point` for a point.
    pub algorithm: &'static str,
    /// The algorithm's working values, such as `decision`, by name.
    pub values: Vec<(&'static str, f64)>,
    /// The pixels that the algorithm has examined for this object so far.
    pub work: u64,
    /// Which segment of a line it belongs to, from 0. A circle or a lone point has none.
    ///
    /// A mesh numbers its own lines and points first: part by part, the lines and then the points. The wires of a
    /// wireframe follow, with three numbers for each triangle: one for the side from each corner to the next.
    pub segment: Option<usize>,
    pub(crate) ideal: Ideal,
}

/// Why a pixel has its colour.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PixelHistory {
    /// The pixel, after filtering.
    pub color: Rgb,
    /// The final colours of its own samples, in rows from the bottom.
    pub samples: Vec<Rgb>,
    /// Each fragment that reached one of those samples, in the order in which they were drawn or blended.
    pub fragments: Vec<FragmentRecord>,
    /// What each sample held before any fragment.
    pub(crate) background: Rgb,
    pub(crate) footprint: Footprint,
}

/// One fragment of a pixel's history.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FragmentRecord {
    /// The object's place in the scene, from 0.
    pub object: usize,
    /// Which triangle of a mesh it is, from 0, in the order of its parts and faces.
    pub triangle: Option<u32>,
    /// An index into [`PixelHistory::samples`].
    pub sample: usize,
    /// From 0 at the near plane to 1 at the far one. A canvas shape has none.
    pub depth: Option<f32>,
    /// The shaded colour, with its opacity.
    pub color: Color,
    /// What became of it.
    pub outcome: Outcome,
}

/// What became of a fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It replaced the sample's colour.
    Drawn,
    /// It was mixed into the sample's colour.
    Blended,
    /// It failed the depth test, or lay outside a drawing's clip path.
    Hidden,
}
