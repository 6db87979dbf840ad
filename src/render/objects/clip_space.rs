//! Polygons that are given in clip space: clipping, the viewport and the range of depths.
//!
//! As for any object, only the near and far planes and the guard band cut the outline. The sides of the canvas take
//! effect as a scissor, where they move no sample.

use glam::{DMat4, DVec2, Vec4Swizzles};

use crate::base::error::Result;
use crate::fragment::Hairline;
use crate::geometry::{ClipVolume, DepthRange, Outline, SubpixelPoint, Viewport, Window};
use crate::render::context::{FrameContext, PlacedObject};
use crate::render::planner::{PlanBuffers, Planner};
use crate::scene::{Cull, Polygon};

impl FrameContext<'_> {
    /// The depths that a z/w of -1 and 1 become. Beside world objects, they are those of the camera's two planes.
    fn clip_space_depths(&self) -> [f64; 2] {
        let range = self.clip_space_depths.get_or_init(|| self.projector.depth_range(self.scene, self.view.time));
        let depths @ [near, far] = range.depths();
        if near < far && (far - near).is_finite() { depths } else { DepthRange::CLIP_SPACE.depths() }
    }
}

impl<'a> Planner<'a> {
    /// Adds a polygon whose outline is in the planner's buffers, with its varyings but without its positions.
    pub(super) fn add_clip_space_polygon(&mut self, placed: &PlacedObject<'a>, polygon: &Polygon) -> Result<()> {
        let viewport @ Viewport { origin, extent, .. } = placed.context.viewport;
        let (paint, opacity) = self.outline_paint(placed, self.buffers.outline.normal());
        let PlanBuffers { outline, spare, .. } = &mut *self.buffers;
        for (vertex, point) in outline.vertices_mut().iter_mut().zip(polygon.homogeneous_points(placed.time())) {
            vertex.position = placed.to_clip * point;
        }
        if !outline.vertices().iter().all(|vertex| vertex.position.is_finite()) {
            return Ok(());
        }
        let to_samples = |point: DVec2| viewport.place_clip_point(point.extend(0.0).extend(1.0)).xy();
        if let Some(clips) = &mut self.clips {
            clips.push(ClipVolume::report_in_clip_space(outline, to_samples));
        }

        let misplaced = placed.context.view.mistakes.misplace(DMat4::IDENTITY, &placed.context.viewport, || false);
        for position in outline.vertices_mut().iter_mut().map(|vertex| &mut vertex.position) {
            *position = misplaced * viewport.place_clip_point(*position);
        }
        ClipVolume::GUARD.with_depth_of(&ClipVolume::CANONICAL).clip_polygon(outline, spare, |_, _| {});
        let [near, far] = placed.context.clip_space_depths();
        for position in outline.vertices_mut().iter_mut().map(|vertex| &mut vertex.position) {
            position.z = position.z * (far - near) / 2.0 + position.w * near.midpoint(far);
        }

        let canvas = Window::between(SubpixelPoint::new(origin), SubpixelPoint::new(origin + extent));
        let placed = &PlacedObject { scissor: placed.scissor.intersection(canvas), ..*placed };
        if polygon.cull == Cull::Back && self.shows_back(placed) {
            self.report_culling();
            return Ok(());
        }
        let stroked = placed.object.stroke_style().color.as_ref().map(|_| self.buffers.outline.clone());
        self.add_fill(placed, (polygon.fill_rule, paint, opacity), false, Hairline::NONE);
        let contours = stroked.iter().flat_map(Outline::contours);
        self.outline_contours(placed, contours.map(|contour| contour.iter().copied()))
    }
}
