//! Filled polygons.

use glam::{Vec2, Vec3};

use super::fill::Paint;
use crate::base::error::Result;
use crate::fragment::Hairline;
use crate::render::context::PlacedObject;
use crate::render::item::Opacity;
use crate::render::planner::{PlanBuffers, Planner};
use crate::scene::{Cull, FillRule, Point, Polygon, repeats};
use crate::trace::Verdict;

impl<'a> Planner<'a> {
    pub fn add_polygon(&mut self, placed: &PlacedObject<'a>, polygon: &Polygon) -> Result<()> {
        let (outline, mut indices, time) = (&mut self.buffers.outline, 0.., placed.time());
        let (colors, uvs) = (&placed.object.colors, &polygon.uvs);
        let vertex = |(point, index): (&Point, usize)| {
            let mut vertex = placed.vertex(index, point.at(time));
            if let Some([u, v]) = uvs.get(index).or(uvs.last()) {
                vertex.varyings.uv = Vec2::new(u.at(time) as f32, v.at(time) as f32);
            }
            vertex
        };
        outline.clear();
        for contour in polygon.contours() {
            outline.add(contour.iter().zip(&mut indices).map(vertex));
        }
        let stops_at_holes = |count: usize| polygon.first_hole() == Some(count);
        if stops_at_holes(colors.len()) {
            outline.inherit_in_holes(|own, inherited| own.color = inherited.color);
        }
        if stops_at_holes(uvs.len()) {
            outline.inherit_in_holes(|own, inherited| own.uv = inherited.uv);
        } else if uvs.is_empty() && !placed.is_plain() {
            outline.map_to_bounding_box(placed.uv_signs());
        }
        if !polygon.ws.is_empty() {
            return self.add_clip_space_polygon(placed, polygon);
        }
        if polygon.cull == Cull::Back && self.shows_back(placed) {
            self.report_outline(placed);
            self.report_culling();
            return Ok(());
        }
        self.fill_outline(placed, polygon.fill_rule);
        let corner = |point: &Point| placed.vertex(0, point.at(time));
        self.outline_contours(placed, polygon.contours().map(|contour| contour.iter().map(corner)))
    }

    /// Whether what can be seen of the outline in the planner's buffers runs clockwise in the picture.
    pub(super) fn shows_back(&mut self, placed: &PlacedObject) -> bool {
        let PlanBuffers { outline, pieces: clipped, spare, .. } = &mut *self.buffers;
        clipped.clone_from(outline);
        placed.volume.clip_polygon(clipped, spare, |_, _| {});
        clipped.signed_area() * if placed.context.projector.mirrors { -1.0 } else { 1.0 } < 0.0
    }

    /// Tells a trace what the clipper makes of the outline in the planner's buffers.
    fn report_outline(&mut self, placed: &PlacedObject) {
        if let Some(clips) = &mut self.clips
            && self.buffers.outline.vertices().iter().all(|vertex| vertex.position.is_finite())
        {
            clips.push(placed.visible.report_polygon(&self.buffers.outline));
        }
    }

    pub(super) fn report_culling(&mut self) {
        if let Some(clip) = self.clips.as_mut().and_then(|clips| clips.last_mut()) {
            clip.is_culled = clip.verdict != Verdict::Rejected;
        }
    }

    /// Fills the outline in the planner's buffers with the object's colours, texture and shader.
    pub fn fill_outline(&mut self, placed: &PlacedObject<'a>, rule: FillRule) {
        let normal = if placed.is_plain() { Vec3::Z } else { self.buffers.outline.normal() };
        self.fill_outline_facing(placed, rule, normal);
    }

    /// Fills the outline as [`Self::fill_outline`] does, with a normal that does not follow from its winding.
    pub(super) fn fill_outline_facing(&mut self, placed: &PlacedObject<'a>, rule: FillRule, normal: Vec3) {
        self.report_outline(placed);
        let (paint, opacity) = self.outline_paint(placed, normal);
        self.add_fill(placed, (rule, paint, opacity), false, Hairline::NONE);
    }

    /// The object's colours, texture and shader, as they lie on the outline in the planner's buffers.
    pub(super) fn outline_paint(&self, placed: &PlacedObject<'a>, normal: Vec3) -> (Paint<'a>, Opacity) {
        let (mut material, outline) = (placed.material(), &self.buffers.outline);
        material.clamps =
            material.texture.is_some() && !repeats(outline.vertices().iter().map(|vertex| vertex.varyings.uv));
        self.paint(placed, &material, normal, outline)
    }
}
