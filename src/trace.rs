//! What the algorithms did while they drew.
//!
//! Coordinates are samples, which are pixels unless the scene is antialiased. They follow the scene's
//! [`Origin`](crate::Origin) and [`Centers`](crate::Centers): by default y points up, and centres are whole.

mod axes;
mod fraction;
mod fragment;
mod vertex;
mod workings;

use std::ops::RangeInclusive;

use glam::DVec2;

pub use fraction::Fraction;
pub(crate) use fragment::{
    CornerWeights, FragmentPlace, FragmentTrace, LightTerm, LightTrace, LitPoint, PhysicalTerms, ShadowTest,
    WeightedCorner,
};
pub(crate) use vertex::{
    CameraTrace, ClippedShape, FaceTrace, FrustumTrace, OutsideSide, StagePosition, TransformStep, VertexStage,
    VertexTrace,
};
pub(crate) use workings::{ClipCorner, ClipStage, FilterFootprint, IdealLine, IdealShape};

use crate::base::color::{Color, Rgb};
use crate::base::sort;
use crate::scene::FillRule;
use crate::scene::texture::TextureTrace;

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
    /// A point of a Bézier curve was found. They all come before the steps that draw the pieces between them.
    CurvePoint(CurvePoint),
}

/// De Casteljau's construction of one point of a Bézier curve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The curve's parameter.
    pub s: f64,
    /// The control points, and then what each round of mixing leaves, down to the one point of the curve.
    /// They are in the object's own units, and z is 0 on the canvas.
    pub rounds: Vec<Vec<[f64; 3]>>,
    /// The same points in samples. One behind the eye has no position.
    pub(crate) on_screen: Vec<Vec<Option<DVec2>>>,
}

/// The clipper's work on one point, segment or polygon.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clip {
    /// The number of the line's segment or the mesh's wire, as in [`Plot::segment`].
    pub segment: Option<usize>,
    /// The number of a mesh's triangle, from 0, in the order of its parts and faces.
    pub triangle: Option<u32>,
    /// For each vertex, the [`Plane::bit`]s of the planes that it lies outside.
    pub outcodes: Vec<u8>,
    /// What became of the shape.
    pub verdict: Verdict,
    /// Whether what is left of a polygon is then left out by its `cull`.
    pub is_culled: bool,
    /// Each plane that cut the shape, in turn, with the number of vertices left after the cut.
    pub cuts: Vec<(Plane, usize)>,
    /// The outlines that are left.
    pub remaining: Vec<Vec<[f64; 2]>>,
    /// The corners of the clip window, with the least and the greatest coordinates.
    pub(crate) window: [DVec2; 2],
    /// The shape as it came, and then after each cut.
    pub(crate) stages: Vec<ClipStage>,
}

impl Clip {
    /// The x, y, z and w of the outlines that are left, if the shape is a polygon in clip space.
    #[must_use]
    pub fn remaining_in_clip_space(&self) -> Option<Vec<Vec<[f64; 4]>>> {
        self.stages[0].outlines.first()?.first()?.homogeneous?;
        let left = self.stages.last().filter(|_| self.verdict != Verdict::Rejected);
        let points = |outline: &Vec<ClipCorner>| {
            outline.iter().filter_map(|corner| corner.at.and(corner.homogeneous)).map(Into::into).collect()
        };
        Some(left.into_iter().flat_map(|stage| &stage.outlines).map(points).collect())
    }
}

/// What the clipper decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "ClipResult")]
pub enum Verdict {
    /// The shape lies wholly inside.
    Accepted,
    /// Nothing is left of the shape.
    Rejected,
    /// The shape lies partly inside.
    Clipped,
}

/// A side of the clip window or the view volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plane {
    /// The left side, whose outcode is 1.
    Left,
    /// The right side, whose outcode is 2.
    Right,
    /// The bottom side, whose outcode is 4.
    Bottom,
    /// The top side, whose outcode is 8.
    Top,
    /// The near plane, whose outcode is 16.
    Near,
    /// The far plane, whose outcode is 32.
    Far,
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        ["accepted", "rejected", "clipped"][self as usize]
    }
}

impl Plane {
    /// The planes in the order of cutting.
    /// The near plane comes first, since the other tests mean little behind the eye.
    pub(crate) const ALL: [Self; 6] = [Self::Near, Self::Far, Self::Left, Self::Right, Self::Bottom, Self::Top];

    pub(crate) fn name(self) -> &'static str {
        ["left", "right", "bottom", "top", "near", "far"][self as usize]
    }

    /// The test that puts a point of clip space outside this plane, where y points up.
    pub(crate) fn outside_in_clip_space(self) -> &'static str {
        ["x < -w", "x > w", "y < -w", "y > w", "z < -w", "z > w"][self as usize]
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
    /// The edge's index in outline order, from 0. Horizontal edges are not counted.
    pub index: usize,
    /// The x at which the edge crosses the current scanline, or in the edge table scanline `ymin`.
    pub x: Fraction,
    /// The change in x from one scanline to the next: dx/dy.
    pub slope: Fraction,
    /// The first scanline on which the edge is active.
    pub ymin: i32,
    /// The first scanline on which the edge is no longer active.
    pub ymax: i32,
    /// The lower and the upper end of the edge.
    pub ends: [[f64; 2]; 2],
    /// Red, green and blue at the crossing, from 0 to 255, where they vary over the polygon or it is part of a mesh.
    pub color: Option<Carried<[f32; 3]>>,
    /// Depth at the crossing, from 0 at the near plane to 1 at the far one, for a world object.
    pub depth: Option<Carried<f32>>,
    /// The winding: 1 where the outline runs up the edge, and -1 where it runs down.
    pub(crate) winding: i32,
}

impl Edge {
    /// The edge's name, which follows from its index: A, B, … Z, AA, AB, …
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
#[doc(alias = "interpolant")]
pub struct Carried<T> {
    /// The value on this scanline.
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
    /// The number of a mesh's triangle, from 0, in the order of its parts and faces.
    pub triangle: Option<u32>,
    /// The active edges, sorted by x and then by slope.
    pub active: Vec<Edge>,
    /// The spans that were filled, from left to right. An empty span is left out.
    pub spans: Vec<RangeInclusive<i32>>,
    /// Under `antialias = "area"`, each sample that is covered in part: its x, and the share of its area.
    /// `spans` then holds those that are covered whole.
    pub coverage: Option<Vec<(i32, f32)>>,
    /// For each span, the indices in `active` of the edges on its left and right.
    pub(crate) sides: Vec<[usize; 2]>,
    pub(crate) rule: FillRule,
}

impl Scanline {
    /// The samples that are covered, from left to right, in runs that have one share of their area covered.
    #[cfg(feature = "cli")]
    pub(crate) fn runs_by_area(&self) -> Vec<(RangeInclusive<i32>, f32)> {
        let alike = self.coverage.as_deref().unwrap_or_default().chunk_by(|a, b| (a.0 + 1, a.1) == *b);
        let parts = alike.map(|run| (run[0].0..=run[run.len() - 1].0, run[0].1));
        let mut runs: Vec<_> = parts.chain(self.spans.iter().map(|span| (span.clone(), 1.0))).collect();
        sort::by_key(&mut runs, |(columns, _)| *columns.start());
        runs
    }

    /// Whether any sample is covered, whole or in part.
    #[cfg(feature = "cli")]
    pub(crate) fn covers_any(&self) -> bool {
        !self.spans.is_empty() || self.coverage.as_ref().is_some_and(|partial| !partial.is_empty())
    }
}

/// One step of a line, a circle or a wire of a mesh, or a point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "PlottedPixel")]
pub struct Plot {
    /// The column reached.
    pub x: i32,
    /// The row reached.
    pub y: i32,
    /// The algorithm's name, as in a scene file; `midpoint` for a circle, and `point` for a point.
    pub algorithm: &'static str,
    /// The algorithm's working values, such as `decision`, by name.
    pub values: Vec<(&'static str, f64)>,
    /// The number of pixels that the algorithm has examined for this object so far.
    pub work: u64,
    /// The number of the line's segment, from 0. A circle or a lone point has none.
    ///
    /// A mesh numbers its own lines and points first: part by part, the lines and then the points. The wires of a
    /// wireframe follow, with three numbers for each triangle: one for the side from each corner to the next.
    pub segment: Option<usize>,
    pub(crate) ideal: IdealShape,
}

/// Why a pixel has its colour.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PixelHistory {
    /// The pixel, after filtering, occlusion and outlines.
    pub color: Rgb,
    /// The final colours of the pixel's own samples, in rows from the least y.
    pub samples: Vec<Rgb>,
    /// Each fragment that reached one of those samples, in the order in which they were drawn or blended.
    pub fragments: Vec<FragmentRecord>,
    /// The pixel before occlusion and outlines, if they darkened it.
    pub(crate) before_relief: Option<Rgb>,
    /// What each sample held before any fragment.
    pub(crate) background: Rgb,
    pub(crate) footprint: FilterFootprint,
}

/// One fragment of a pixel's history.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FragmentRecord {
    /// The object's index in the scene, from 0.
    pub object: usize,
    /// The number of a mesh's triangle, from 0, in the order of its parts and faces.
    pub triangle: Option<u32>,
    /// An index into [`PixelHistory::samples`].
    pub sample: usize,
    /// The depth, from 0 at the near plane to 1 at the far one. A canvas shape has none.
    pub depth: Option<f32>,
    /// The shaded colour, with its opacity.
    pub color: Color,
    /// What became of the fragment.
    pub outcome: Outcome,
    /// Under `antialias = "area"`, the share of the sample that the fragment covers, unless that is all of it.
    pub coverage: Option<f32>,
    /// The colour that such a fragment left, which also depends on the parts that others had covered.
    pub(crate) result: Option<Rgb>,
    /// How the fragment read its texture, or the map of its base colour.
    pub(crate) texture: Option<Box<TextureTrace>>,
    /// The Gaussian splat that the fragment is of, if any. A sample's splats are blended from front to back.
    pub splat: Option<SplatRecord>,
}

/// A Gaussian splat's part in one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SplatRecord {
    /// The splat's place in its file, from 0.
    pub number: u32,
    /// Its share of the sample's colour: its alpha, times what the splats in front let through.
    pub weight: f32,
}

/// What became of a fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "FragmentResult")]
pub enum Outcome {
    /// The fragment replaced the sample's colour.
    Drawn,
    /// The fragment was mixed into the sample's colour.
    Blended,
    /// The fragment failed the depth test, or lay outside a drawing's clip path.
    Hidden,
}
