//! The camera's frustum in the world, and what the clipper leaves of the shapes that cross it.

use glam::{DVec2, DVec3};

use super::planner::PlanMemory;
use super::view::View;
use crate::base::error::Result;
use crate::geometry::{ClipVertex, ClipVolume, Outline};
use crate::scene::{Object, ObjectKind, Scene};
use crate::trace::{ClippedShape, FrustumTrace};

/// The most vertices of a world in which every shape is listed.
const MOST_LISTED_VERTICES: usize = 100;
/// The most shapes that are listed as cut.
const MOST_CUT_SHAPES: usize = 50_000;

impl Scene {
    pub(crate) fn trace_frustum(&self, view: &View) -> Result<FrustumTrace> {
        let (context, mut memory) = (self.context(&View { stop: None, ..*view })?, PlanMemory::default());
        let (projector, time) = (&context.projector, view.time);
        let to_world = projector.unprojection();
        let in_world = |vertices: &[ClipVertex]| -> Vec<DVec3> {
            vertices.iter().map(|vertex| to_world.transform_point3(vertex.position.truncate())).collect()
        };
        let ClipVolume { min, max, .. } = ClipVolume::around(context.viewport.frame);
        let rectangle = |distance: f64| {
            let w = if projector.perspective { distance } else { 1.0 };
            [min, DVec2::new(max.x, min.y), max, DVec2::new(min.x, max.y)]
                .map(|corner| to_world.transform_point3((corner * w).extend(distance)))
        };
        let vertices: usize = self.objects.iter().filter(|it| it.is_seen_by_camera()).map(Object::vertex_count).sum();
        let lists_all = vertices <= MOST_LISTED_VERTICES;
        let mut trace = FrustumTrace {
            eye: projector.pose.position,
            perspective: projector.perspective,
            corners: projector.depth_range(self, time).distances().map(rectangle),
            shapes: Vec::new(),
            is_complete: lists_all,
        };
        let (mut outline, mut spare) = (Outline::default(), Outline::default());
        for placed in
            (0..self.objects.len()).filter_map(|it| context.place(it)).filter(|it| it.object.is_seen_by_camera())
        {
            let mut add = |whole: &[ClipVertex], is_culled: bool| {
                let mut is_cut = false;
                outline.clear();
                if let &[from, to] = whole {
                    outline.add(placed.visible.clip_segment([from, to], |_, _| is_cut = true).into_iter().flatten());
                } else {
                    outline.add(whole.iter().copied());
                    placed.visible.clip_polygon(&mut outline, &mut spare, |_, _| is_cut = true);
                }
                let is_cut = is_cut && !outline.vertices().is_empty();
                if lists_all || is_cut && !is_culled && trace.shapes.len() < MOST_CUT_SHAPES {
                    let (whole, kept) = (in_world(whole), in_world(outline.vertices()));
                    trace.shapes.push(ClippedShape { whole, kept, is_cut, is_culled });
                }
            };
            match &placed.object.kind {
                // The z of such a vertex is no distance, so it has no way back to the world.
                _ if placed.has_own_w => trace.is_complete = false,
                ObjectKind::Mesh(instance) => {
                    let mut planner = memory.planner(context.viewport.frame, context.viewport.samples, None);
                    planner.visit_mesh_triangles(&placed, instance, lists_all, &mut add);
                    trace.is_complete &= instance.mesh.triangle_count() > 0;
                }
                ObjectKind::Polygon(_) => add(
                    &placed.polygon_outline().unwrap_or_default(),
                    placed.polygon_face().is_some_and(|face| face.is_culled),
                ),
                ObjectKind::Line(_) => {
                    for ends in placed.points().windows(2) {
                        add(&[ends[0], ends[1]].map(|end| placed.on_grid(end)), false);
                    }
                }
                _ => trace.is_complete = false,
            }
        }
        Ok(trace)
    }
}
