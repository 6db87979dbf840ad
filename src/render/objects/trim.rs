//! What `draw` and `arrow` make of a path before it is stroked.

use super::line::PathStyle;
use crate::geometry::ClipVertex;
use crate::geometry::trim::{Arrowheads, keep_share, runs};
use crate::render::context::PlacedObject;
use crate::render::planner::{PlanBuffers, Planner};
use crate::scene::Arrow;

/// The triangles of the arrowheads at the start and the end of a path.
pub(super) type Heads = [Option<[ClipVertex; 3]>; 2];

impl PlacedObject<'_> {
    /// The share of its length that a line is drawn to, from 0 to 1.
    pub(super) fn drawn_share(&self) -> f64 {
        self.object.stroke_style().draw.as_ref().map_or(1.0, |share| share.at(self.time()).clamp(0.0, 1.0))
    }

    /// The length of a segment in units of the canvas or the world, which does not depend on the camera.
    fn length_of(&self, [from, to]: [ClipVertex; 2]) -> f64 {
        if self.in_world {
            self.placement.transform_vector3((to.varyings.position - from.varyings.position).as_dvec3()).length()
        } else {
            ((to.to_samples() - from.to_samples()) / self.context.viewport.scale).length()
        }
    }

    pub(in crate::render) fn arrowheads(&self) -> Arrowheads {
        /// A head is so many widths long, or on a thin line this share of the canvas's height.
        const WIDTHS: f64 = 4.0;
        const THIN_SHARE: f64 = 1.0 / 40.0;

        let (stroke, viewport, pixel) = (self.object.stroke_style(), &self.context.viewport, self.pixel_width());
        // Without antialiasing, only a head of five pixels has the same shape in all four directions.
        let least = pixel * if self.is_aliased() { 5.0 } else { 4.0 };
        let usual =
            self.path_style().width.map_or(viewport.extent.y / viewport.scale.y * THIN_SHARE, |width| width * WIDTHS);
        Arrowheads {
            size: stroke.arrow_size.as_ref().map_or(usual.max(least), |size| size.at(self.time())),
            // A thin line includes the pixel at its end.
            overshoot: if stroke.width.is_none() { pixel / 2.0 } else { 0.0 },
            scale: viewport.scale,
            volume: self.volume,
        }
    }
}

impl<'a> Planner<'a> {
    /// Shortens the planner's path, and returns its arrowheads. A loop that gets an end is no longer closed.
    pub(super) fn trim(&mut self, placed: &PlacedObject<'a>, style: &mut PathStyle) -> Heads {
        let (PlanBuffers { path, loops, .. }, arrow) = (&mut *self.buffers, placed.object.stroke_style().arrow);
        if std::mem::take(&mut style.closed) {
            path.push(path[0]);
        }
        if placed.drawn_share() < 1.0 {
            keep_share(path, placed.drawn_share(), |ends| placed.length_of(ends));
            loops.truncate(runs(path).count().saturating_sub(1));
        }
        let ends @ [at_start, at_end] = [Arrow::Start, Arrow::End].map(|end| arrow == end || arrow == Arrow::Both);
        if at_end {
            loops.truncate(runs(path).count().saturating_sub(1));
        }
        if let Some(first) = loops.first_mut().filter(|_| at_start) {
            *first = false;
        }
        let arrowheads = placed.arrowheads();
        if arrow != Arrow::None && arrowheads.size > 0.0 { arrowheads.cut(path, ends) } else { [None; 2] }
    }
}
