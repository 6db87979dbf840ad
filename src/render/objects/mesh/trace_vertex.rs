//! One vertex of a mesh as it is drawn, and the triangles that the frustum cuts.
//!
//! Vertices are numbered as triangles are: part by part, and a shared part at each of its places.

use glam::{BVec3, DAffine3, DVec2, DVec3, DVec4, Vec3};

use super::draw::MeshScratch;
use super::face::{needs_clipping, to_outline};
use super::plan::mesh_transform;
use super::trace_wires::WireNumbering;
use super::{MeshPass, PassKind, to_clusters, to_world};
use crate::geometry::{ClipVertex, Outline, SubpixelPoint, Varyings};
use crate::render::context::PlacedObject;
use crate::render::planner::Planner;
use crate::render::weights::pixel_area;
use crate::scene::MeshInstance;
use crate::scene::mesh::{Cluster, Mesh, Part, Placement};
use crate::trace::FaceTrace;

/// A vertex in its object's own units, in clip space and on the sample grid.
pub(in crate::render) struct PlacedVertex {
    pub model: DVec4,
    pub clip: ClipVertex,
    pub snapped: SubpixelPoint,
    pub face: Option<FaceTrace>,
}

/// A part at one of its places, with the numbers of its first vertex, triangle, and line or point.
pub(in crate::render) struct NumberedPart<'a> {
    pub part: &'a Part,
    pub placement: Placement<'a>,
    pub first_vertex: usize,
    pub first_triangle: u32,
    first_wire: usize,
}

pub(in crate::render) fn numbered_parts(mesh: &Mesh) -> impl Iterator<Item = NumberedPart<'_>> {
    let placed = mesh.parts().iter().flat_map(|part| part.placements().map(move |placement| (part, placement)));
    placed.scan((0, 0, 0), |next, (part, placement)| {
        let (first_vertex, first_triangle, first_wire) = *next;
        next.0 += part.positions.len();
        next.1 += part.triangles.len() as u32;
        next.2 += part.lines.len() + part.points.len();
        Some(NumberedPart { part, placement, first_vertex, first_triangle, first_wire })
    })
}

impl<'a> Planner<'a> {
    /// A vertex after the mesh's animation and vertex shader. One that is not drawn is where the file has it.
    pub fn mesh_vertex(
        &mut self,
        placed: &PlacedObject<'a>,
        instance: &'a MeshInstance,
        vertex: usize,
    ) -> Option<PlacedVertex> {
        let (mesh, unit) = (&instance.mesh, instance.mesh.bounds().unit);
        let NumberedPart { part, placement, first_vertex, first_triangle, first_wire } =
            numbered_parts(mesh).find(|it| vertex < it.first_vertex + it.part.positions.len())?;
        let own = (vertex - first_vertex) as u32;
        let in_triangle = part.triangles.as_flattened().iter().position(|&it| it == own).map(|at| (at / 3, at % 3));
        let in_line = || part.lines.as_flattened().iter().position(|&it| it == own).map(|at| (at / 2, at % 2));
        let as_point = || part.points.iter().position(|&it| it == own).map(|at| (part.lines.len() + at, 0));
        let element = in_triangle.or_else(in_line).or_else(as_point);

        let (mut position, mut face) = ((part.positions[own as usize].as_dvec3() / unit).as_vec3(), None);
        let mut visit = |_: &mut Self, pass: MeshPass<'a>| {
            let is_own = match pass.numbering {
                WireNumbering::Sides { .. } => in_triangle.is_some() && pass.first_triangle == first_triangle,
                WireNumbering::Own { first } => in_triangle.is_none() && first == first_wire,
            };
            let Some((source, corner)) = element.filter(|_| is_own) else { return };
            let found = pass.clusters.iter().find_map(|it| Some((it, it.element(source as u32)?)));
            let Some((cluster, corners)) = found else { return };
            position = cluster.position(corners[corner]);
            if in_triangle.is_some() {
                let vertices = part.triangles[source].map(|vertex| first_vertex + vertex as usize);
                face = Some(pass.trace_face(placed, (cluster, corners), source as u32, vertices));
            }
        };
        self.visit_passes(placed, instance, &mut visit).ok()?;

        let to_mesh = to_clusters(placement, mesh).unwrap_or(DAffine3::IDENTITY);
        let transform = mesh_transform(placed, instance, to_world(placed, instance) * to_mesh, Some(&to_mesh))?;
        let clip = transform.to_clip_space(position, Varyings::default());
        // The shortest decimal of a float is the number that the file has.
        let written = (position * unit as f32).to_array().map(|it| it.to_string().parse().unwrap_or(f64::NAN));
        let model = to_mesh.transform_point3(DVec3::from(written) / unit) * unit + mesh.origin();
        Some(PlacedVertex { model: model.extend(1.0), clip, snapped: transform.to_screen(&clip).point, face })
    }

    /// Visits each triangle of a mesh in clip space, with whether it is culled.
    /// Unless `wants_all`, clusters that no side of the visible volume passes through are left out.
    pub fn visit_mesh_triangles(
        &mut self,
        placed: &PlacedObject<'a>,
        instance: &'a MeshInstance,
        wants_all: bool,
        visit: &mut dyn FnMut(&[ClipVertex], bool),
    ) {
        let (mut scratch, mut outline) = (Box::<MeshScratch>::default(), Outline::default());
        let (level, mut last) = (placed.context.band_setup.level, None);
        drop(self.visit_passes(placed, instance, &mut |_, pass| {
            // A wireframe has two passes over the same triangles.
            let has_faces = matches!(pass.numbering, WireNumbering::Sides { .. });
            if !has_faces || last.replace(pass.first_triangle) == Some(pass.first_triangle) {
                return;
            }
            let MeshScratch { projected, clipper, .. } = &mut *scratch;
            for cluster in pass.clusters.iter().filter(|it| wants_all || pass.straddles(placed, it)) {
                pass.transform.project(level, cluster, projected);
                for &corners in cluster.triangles.iter() {
                    let faces = clipper.faces(&pass.transform, 0, cluster, projected, corners);
                    let is_culled =
                        faces.iter().any(|face| face.triangle.signed_area.signum() == i64::from(pass.culled));
                    to_outline(&pass.transform, cluster, corners, &mut outline);
                    visit(outline.vertices(), is_culled);
                }
            }
        }));
    }
}

impl MeshPass<'_> {
    /// Whether a side of the visible volume may pass through a cluster.
    fn straddles(&self, placed: &PlacedObject, cluster: &Cluster) -> bool {
        let outcodes = (0..8).map(|corner| {
            let is_high = BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
            let position = cluster.center + Vec3::select(is_high, cluster.half_size, -cluster.half_size);
            placed.visible.outcode(&self.transform.to_clip_space(position, Varyings::default()))
        });
        let (any, all) = outcodes.fold((0, u8::MAX), |(any, all), code| (any | code, all & code));
        any != 0 && all == 0
    }

    fn trace_face(
        &self,
        placed: &PlacedObject,
        (cluster, corners): (&Cluster, [u8; 4]),
        source: u32,
        vertices: [usize; 3],
    ) -> FaceTrace {
        let MeshScratch { projected, clipper, .. } = &mut *Box::<MeshScratch>::default();
        self.transform.project(placed.context.band_setup.level, cluster, projected);
        let faces = clipper.faces(&self.transform, 0, cluster, projected, corners);
        let area: i64 = faces.iter().map(|face| face.triangle.signed_area).sum();
        let shows_back = faces.first().is_some_and(|face| self.shows_back(face));
        let to_pixels = |point: SubpixelPoint| placed.context.viewport.to_screen(DVec2::from(point.to_samples()));
        let corners = if needs_clipping(projected, corners) {
            clipper.outline.vertices().iter().map(|it| (None, to_pixels(self.transform.to_screen(it).point))).collect()
        } else {
            vertices.iter().zip(corners).map(|(&it, corner)| (Some(it), to_pixels(projected.point(corner)))).collect()
        };
        FaceTrace {
            triangle: Some(self.first_triangle + source),
            corners,
            area: pixel_area(placed, area),
            shows_back,
            is_culled: self.kind == PassKind::Faces && area != 0 && area.signum() == i64::from(self.culled),
        }
    }
}
