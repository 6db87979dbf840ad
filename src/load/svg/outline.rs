//! The outlines of fills and strokes, in the drawing's coordinates.

use glam::{DAffine2, DVec2, Vec2};
use usvg::tiny_skia_path::{self, PathSegment, PathVerb};

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::scene::drawing::path_data::{PackedPath, PathData, Verb};

/// The outlines of strokes are true to a fraction of a pixel where the drawing is this many pixels across.
const STROKE_RESOLUTION: f64 = 4096.0;

/// The segments that are kept ready to draw. Those after them are packed, and count a quarter toward the limit.
const PLACED_SEGMENTS: usize = 1 << 20;

/// A rectangle gains nothing from being packed.
const RECTANGLE_VERBS: usize = 5;

/// Makes outlines, and keeps their total number of segments within the limit.
pub(super) struct OutlineBuilder {
    /// The drawing's longer side.
    pub side: f64,
    /// The number of times that each new segment is drawn, because of the patterns and filters that it is in.
    pub copies: usize,
    /// The number of segments so far.
    pub segments: usize,
    dashes: f64,
}

impl Default for OutlineBuilder {
    fn default() -> Self {
        Self { side: 1.0, copies: 1, segments: 0, dashes: 0.0 }
    }
}

impl OutlineBuilder {
    /// Counts work that costs as much as this many segments.
    pub fn count(&mut self, segments: usize) -> Result<()> {
        self.segments = self.segments.saturating_add(segments.saturating_mul(self.copies));
        if self.segments > limits::SVG_SEGMENTS {
            let limit = limits::SVG_SEGMENTS;
            return Err(Error::too_large(format!("the drawing's outlines have over {limit} segments")));
        }
        Ok(())
    }

    pub fn stroke(
        &mut self,
        path: &tiny_skia_path::Path,
        stroke: &usvg::Stroke,
        transform: DAffine2,
    ) -> Result<Option<PathData>> {
        let stretch = transform.matrix2.x_axis.length().max(transform.matrix2.y_axis.length());
        let bounds = path.bounds();
        let reach = [bounds.left(), bounds.right(), bounds.top(), bounds.bottom(), stroke.width().get()]
            .into_iter()
            .fold(0.0, |reach: f32, side| reach.max(side.abs()));
        // The stroker works in `f32`, and would divide curves in vain to be finer than that.
        let resolution = ((stretch * STROKE_RESOLUTION / self.side) as f32).min(1e6 / reach);
        if !resolution.is_normal() {
            return Ok(None);
        }
        let pen = stroke.to_tiny_skia();
        let outline = match pen.dash.as_ref().zip(stroke.dasharray()) {
            None => path.stroke(&pen, resolution),
            Some((dash, pattern)) => {
                self.count_dashes(path, pattern)?;
                path.dash(dash, resolution).and_then(|dashes| dashes.stroke(&pen, resolution))
            }
        };
        outline.map_or(Ok(None), |outline| self.fill(&outline, transform))
    }

    fn count_dashes(&mut self, path: &tiny_skia_path::Path, pattern: &[f32]) -> Result<()> {
        // No curve is longer than the lines between its control points.
        let (mut length, mut start, mut pen) = (0.0, DVec2::ZERO, DVec2::ZERO);
        for segment in path.segments() {
            let route = match segment {
                PathSegment::MoveTo(to) => {
                    (start, pen) = (point(to), point(to));
                    continue;
                }
                PathSegment::LineTo(to) => [point(to); 3],
                PathSegment::QuadTo(control, to) => [control, to, to].map(point),
                PathSegment::CubicTo(first, second, to) => [first, second, to].map(point),
                PathSegment::Close => [start; 3],
            };
            for next in route {
                length += std::mem::replace(&mut pen, next).distance(next);
            }
        }
        let period: f64 = pattern.iter().copied().map(f64::from).sum();
        self.dashes += length / period * (pattern.len() / 2) as f64;
        if self.dashes > limits::SVG_DASHES as f64 {
            return Err(Error::too_large(format!("the drawing has over {} dashes", limits::SVG_DASHES))
                .with_hint("lengthen its stroke-dasharray"));
        }
        Ok(())
    }

    /// The outlines of `path` under `transform`, or `None` if a point is then not finite.
    pub fn fill(&mut self, path: &tiny_skia_path::Path, transform: DAffine2) -> Result<Option<PathData>> {
        // Patterns and filters unpack a path many times in a frame.
        let is_packed = self.segments > PLACED_SEGMENTS && self.copies == 1 && path.len() > RECTANGLE_VERBS;
        self.count(if is_packed { path.len().div_ceil(4) } else { path.len() })?;
        if !path.points().iter().all(|&at| transform.transform_point2(point(at)).is_finite()) {
            return Ok(None);
        }
        let verbs = path.verbs().iter().filter_map(|verb| match verb {
            PathVerb::Move => Some(Verb::Move),
            PathVerb::Line => Some(Verb::Line),
            PathVerb::Quad => Some(Verb::Quadratic),
            PathVerb::Cubic => Some(Verb::Cubic),
            PathVerb::Close => None,
        });
        let points = path.points().iter().map(|at| Vec2::new(at.x, at.y));
        let packed = PackedPath { verbs: verbs.collect(), points: points.collect(), transform };
        Ok(Some(if is_packed { PathData::Packed(Box::new(packed)) } else { PathData::Placed(packed.unpack()) }))
    }
}

fn point(at: tiny_skia_path::Point) -> DVec2 {
    DVec2::new(at.x.into(), at.y.into())
}
