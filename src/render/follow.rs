//! Following one vertex to the screen, and one fragment back to its corners and lights.

mod shape;
mod spaces;
#[cfg(all(test, feature = "files"))]
mod tests;
#[cfg(all(test, feature = "files"))]
mod texture_tests;

use glam::{DAffine3, DMat4, DVec2, DVec4, IVec2, Vec4Swizzles};

use super::objects::{PlacedVertex, numbered_parts};
use super::plan::FramePlan;
use super::planner::PlanMemory;
use super::shadows::ShadowMaps;
use super::view::{Buffer, View};
use crate::base::error::{Error, Result};
use crate::base::sort;

use crate::base::printable::printable;
use crate::geometry::{ClipVertex, ClipVolume, homogeneous_placement, mesh_to_world, transform_steps};
use crate::scene::{Object, ObjectKind, Scene};
use crate::trace::{FragmentPlace, FragmentRecord, FragmentTrace, Outcome, Plane, VertexTrace};

impl Object {
    /// The number of vertices that can be followed: a mesh's, or the points that place any other shape.
    pub(crate) fn vertex_count(&self) -> usize {
        match self.mesh_instance() {
            Some(instance) => instance.mesh.parts().iter().map(|part| part.positions.len() * part.copies()).sum(),
            None => self.points().len(),
        }
    }
}

impl FragmentRecord {
    /// Where this fragment of `pixel` lies, if each pixel has `samples` a side.
    pub(crate) fn place(&self, pixel: IVec2, samples: u32) -> FragmentPlace {
        let (side, index) = (samples as i32, self.sample as i32);
        let sample = pixel * side + IVec2::new(index % side, index / side);
        FragmentPlace { object: self.object, triangle: self.triangle, sample }
    }
}

impl Scene {
    /// Follows the vertex with this index through every space.
    pub(crate) fn trace_vertex(&self, view: &View, object: usize, vertex: usize) -> Result<VertexTrace> {
        let (context, mut memory) = (self.context(&View { stop: None, ..*view })?, PlanMemory::default());
        let (total, label) = (self.objects[object].vertex_count(), printable(&self.label(object)));
        if vertex >= total {
            let has = if total == 1 { "1 vertex".into() } else { format!("{total} vertices") };
            return Err(Error::invalid(format!("`{label}` has no vertex {}: it has {has}", vertex + 1)));
        }
        let unplaced =
            || Error::invalid(format!("`{label}` is not drawn: it is transparent, or a value is not finite"));
        let placed = context.place(object).ok_or_else(unplaced)?;
        let placement = homogeneous_placement(&placed.object.transform, view.time);
        let (found, model_matrix) = match placed.object.mesh_instance() {
            Some(instance) => {
                let mut planner = memory.planner(context.viewport.frame, context.viewport.samples, None);
                (
                    planner.mesh_vertex(&placed, instance, vertex),
                    placement * DMat4::from(mesh_to_world(instance, DAffine3::IDENTITY)),
                )
            }
            None => (placed.follow_point(vertex), placement),
        };
        let PlacedVertex { model, clip, snapped, face } =
            found.filter(|it| it.model.is_finite()).ok_or_else(unplaced)?;
        let snapped = DVec2::from(snapped.to_samples());
        let outside = match placed.object.in_clip_space() {
            Some(_) => ClipVolume::CANONICAL.outcode(&ClipVertex { position: model_matrix * model, ..clip }),
            None => placed.visible.outcode(&clip),
        };
        let outside = Plane::ALL.into_iter().filter(|plane| outside & plane.bit() != 0);
        let outcode: u8 = outside.map(|plane| plane.upright(self.axes).bit()).sum();
        let is_projected = clip.position.w > 0.0;
        let last = IVec2::new(context.size.0 as i32, context.size.1 as i32) - 1;
        let pixel = (context.viewport.to_pixels(snapped) + 0.5).floor().as_ivec2().min(last).max(IVec2::ZERO);
        let range = context.projector.depth_range(self, view.time);
        Ok(VertexTrace {
            object,
            vertex,
            count: total,
            positions: spaces::positions(&placed, (model, model_matrix), &clip),
            transforms: transform_steps(placed.object, view.time),
            camera: placed.object.is_seen_by_camera().then(|| context.projector.report(range)),
            outcode,
            snapped: (is_projected && placed.grid_volume().outcode(&clip) == 0)
                .then_some(snapped + self.axes.first_center()),
            pixel: (is_projected && outcode == 0).then_some(pixel),
            face,
        })
    }

    /// The object that a pixel shows, or else `fallback`, with the index of its vertex that lies nearest.
    pub(crate) fn vertex_near(&self, view: &View, pixel: IVec2, fallback: usize) -> Result<(usize, usize)> {
        let history = self.history_without_relief(view, pixel.x, pixel.y)?;
        let has_vertices = |it: &&FragmentRecord| self.objects[it.object].vertex_count() > 0;
        let seen = history.fragments.iter().filter(has_vertices).rfind(|it| it.outcome != Outcome::Hidden);
        let (object, triangle) = seen.map_or((fallback, None), |it| (it.object, it.triangle));
        let context = self.context(&View { stop: None, ..*view })?;
        let Some(placed) = context.place(object) else { return Ok((object, 0)) };
        let mut nearest = (f64::INFINITY, 0);
        let mut offer = |vertex: usize, at: Option<DVec2>| {
            let distance = at.map_or(f64::INFINITY, |at| context.viewport.to_pixels(at).distance(pixel.as_dvec2()));
            nearest = if distance < nearest.0 { (distance, vertex) } else { nearest };
        };
        let on_grid = |clip: DVec4| (clip.w > 0.0).then(|| clip.xy() / clip.w);
        match (placed.object.mesh_instance(), triangle) {
            (Some(instance), Some(triangle)) => {
                let corners = numbered_parts(&instance.mesh).find_map(|it| {
                    let corners = it.part.triangles.get(triangle.checked_sub(it.first_triangle)? as usize)?;
                    Some(corners.map(|corner| it.first_vertex + corner as usize))
                });
                for vertex in corners.into_iter().flatten() {
                    offer(
                        vertex,
                        self.trace_vertex(view, object, vertex)
                            .ok()
                            .and_then(|it| Some(it.snapped? - self.axes.first_center())),
                    );
                }
            }
            (Some(instance), None) => {
                let to_clip = placed.to_clip * DMat4::from(mesh_to_world(instance, DAffine3::IDENTITY));
                for it in numbered_parts(&instance.mesh) {
                    let to_mesh = it.placement.to_mesh.map_or(DMat4::IDENTITY, |&to_mesh| to_mesh.into());
                    let to_clip = to_clip * DMat4::from_translation(instance.mesh.origin()) * to_mesh;
                    for (vertex, position) in (it.first_vertex..).zip(&it.part.positions) {
                        offer(vertex, on_grid(to_clip * position.as_dvec3().extend(1.0)));
                    }
                }
            }
            (None, _) => {
                for (vertex, point) in placed.points().into_iter().enumerate() {
                    offer(vertex, on_grid(placed.on_grid(point).position));
                }
            }
        }
        Ok((object, nearest.1))
    }

    /// The traces of some fragments of a pixel's history, with their textures.
    pub(crate) fn trace_records(
        &self,
        view: &View,
        pixel: IVec2,
        records: &[FragmentRecord],
    ) -> Result<Vec<Option<FragmentTrace>>> {
        let places: Vec<_> = records.iter().map(|record| record.place(pixel, self.samples())).collect();
        let traces = self.trace_fragments(view, &places)?.into_iter().zip(places).zip(records);
        Ok(traces.map(|((trace, place), record)| FragmentTrace::with_texture(trace, place, record)).collect())
    }

    /// The weights and the light of each fragment that has any. A polygon of three corners has weights outside too.
    pub(crate) fn trace_fragments(&self, view: &View, places: &[FragmentPlace]) -> Result<Vec<Option<FragmentTrace>>> {
        let context = self.context(&View { buffer: Buffer::Color, stop: None, ..*view })?;
        let (maps, mut memory, mut traces) =
            (ShadowMaps::of(&context), PlanMemory::default(), vec![None; places.len()]);
        let shadows = maps.on(&context);
        let mut wanted: Vec<_> = places.iter().copied().zip(&mut traces).collect();
        sort::by_key(&mut wanted, |(place, _)| place.object);
        for own in wanted.chunk_by_mut(|a, b| a.0.object == b.0.object) {
            let Some(placed) = context.place(own[0].0.object) else { continue };
            match &placed.object.kind {
                ObjectKind::Mesh(instance) => memory
                    .planner(context.viewport.frame, context.viewport.samples, Some(&shadows))
                    .trace_mesh_fragments(&placed, instance, own),
                ObjectKind::Polygon(_) | ObjectKind::Rect(_) => {
                    let plan = FramePlan::of_object(&context, &mut memory, placed.index)?;
                    // The fill comes before its outline.
                    let Some(fill) = plan.each_pass().into_iter().find_map(|pass| pass.iter().next()) else { continue };
                    for (place, trace) in own {
                        let weights = fill.primitive.weights(&placed, place.sample);
                        **trace =
                            weights.map(|weights| FragmentTrace { place: *place, weights, light: None, texture: None });
                    }
                }
                _ => {}
            }
        }
        Ok(traces)
    }
}
