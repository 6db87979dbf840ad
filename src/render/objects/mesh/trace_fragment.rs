//! The weights and the light of one fragment of a mesh.

use fearless_simd::Level;
use glam::{IVec2, Vec3, Vec4};

use super::MeshPass;
use super::draw::MeshScratch;
use super::face::Face;
use super::shade::side_sign;
use crate::base::lanes::Triple;
use crate::fragment::{FragmentQueue, interpolate};
use crate::geometry::Window;
use crate::raster::to_floats;
use crate::render::context::PlacedObject;
use crate::render::planner::Planner;
use crate::render::weights::triangle_weights;
use crate::scene::mesh::{Cluster, face_normal};
use crate::scene::{FillRule, MeshInstance, Shading};
use crate::trace::{CornerWeights, FragmentPlace, FragmentTrace, LightTrace};

impl<'a> Planner<'a> {
    /// Fills in the trace of each of a mesh's fragments that lies on a face.
    pub fn trace_mesh_fragments(
        &mut self,
        placed: &PlacedObject<'a>,
        instance: &'a MeshInstance,
        fragments: &mut [(FragmentPlace, &mut Option<FragmentTrace>)],
    ) {
        let (mut scratch, mut queue) = (Box::<MeshScratch>::default(), Box::<FragmentQueue>::default());
        // A mesh that cannot be planned has drawn no fragments.
        drop(self.visit_passes(placed, instance, &mut |_, pass| {
            for (place, trace) in fragments.iter_mut().filter(|it| it.1.is_none() && !pass.kind.is_wires()) {
                **trace = pass.trace_fragment(placed, *place, &mut scratch, &mut queue);
            }
        }));
    }
}

impl MeshPass<'_> {
    fn trace_fragment(
        &self,
        placed: &PlacedObject,
        place: FragmentPlace,
        MeshScratch { projected, clipper, scanner, .. }: &mut MeshScratch,
        queue: &mut FragmentQueue,
    ) -> Option<FragmentTrace> {
        let (level, IVec2 { x, y }) = (placed.context.band_setup.level, place.sample);
        let source = place.triangle?.checked_sub(self.first_triangle)?;
        let reaches = |cluster: &&Cluster| self.transform.extent(cluster).is_some_and(|it| it.contains(x, y));
        let (cluster, corners) = self.clusters.iter().filter(reaches).find_map(|it| Some((it, it.element(source)?)))?;
        self.transform.project(level, cluster, projected);
        let window = Window { left: x, right: x + 1, bottom: y, top: y + 1 };
        self.faces(cluster, projected, corners, clipper).iter().find_map(|face| {
            let mut span = None;
            scanner.scan(face, window, |_, scanline| {
                scanline.spans(FillRule::EvenOdd, window.columns(), |_, edges| {
                    span = Some(edges.map(|edge| edge.x.approximate()));
                });
            });
            let weights = triangle_weights(placed, &face.triangle, face.interpolator.q, place.sample);
            let weights =
                CornerWeights { span: Some(span?), is_covered: true, is_piece: face.piece.is_some(), ..weights };
            Some(FragmentTrace {
                place,
                weights,
                light: self.trace_light(level, cluster, face, place.sample, queue),
                texture: None,
            })
        })
    }

    fn trace_light(
        &self,
        level: Level,
        cluster: &Cluster,
        face: &Face,
        sample: IVec2,
        queue: &mut FragmentQueue,
    ) -> Option<LightTrace> {
        let (material, lit) = (&self.material, self.lit);
        if matches!(material.shading, Shading::Unlit | Shading::Wireframe) {
            return None;
        }
        let (patch, weights) =
            (self.unbatched_patch(cluster, face), to_floats(face.triangle.weights(sample.x, sample.y).at));
        let (shares, _) = face.interpolator.shares(weights);
        let shares = face.piece.map_or(shares, |piece| interpolate(piece.map(glam::Vec2::from), shares).to_array());
        let sign = side_sign(self.shows_back(face));
        let positions = face.vertices.map(|vertex| cluster.position(vertex));
        let normals = face.vertices.map(|vertex| cluster.normal(vertex) * sign);
        let position = interpolate(positions, shares);

        let receivers = material.shadows.into_iter().flat_map(|shadows| shadows.receivers).zip(&lit.lights.shadowed);
        let shadows: Vec<_> =
            receivers.map(|(it, &(light, _))| it.report(level, light, position, self.facet(cluster, face))).collect();
        let visibility = |light: usize| shadows.get(light).map(|test| test.visibility);

        let is_lit_at_corners = material.is_plain() && material.shading != Shading::Phong;
        let surface = if is_lit_at_corners {
            interpolate(face.vertices.map(|vertex| material.vertex_color(cluster, vertex)), shares)
        } else {
            queue.color_at(level, &material.without_light(), &patch, weights)
        };
        let gamma = lit.lights.gamma || material.is_linear();
        let surface = Vec3::from_array(Triple::from(surface.truncate().to_array()).to_linear(gamma).into());
        let physical = queue.physical_terms_at(level, material, (&patch, weights), surface, visibility);
        let points = match (material.shading, physical) {
            (Shading::Gouraud, _) => (0..3).map(|at| lit.report(positions[at], normals[at], |_| None)).collect(),
            (Shading::Flat, _) => {
                let normal = face_normal(positions).normalize_or(Vec3::Z) * sign;
                vec![lit.report(interpolate(positions, [1.0 / 3.0; 2]), normal, visibility)]
            }
            (_, Some((normal, _))) => vec![lit.report(position, normal, visibility)],
            _ => vec![lit.report(position, interpolate(normals, shares), visibility)],
        };
        let corner_colors =
            || self.unbatched_patch(cluster, &Face { piece: None, ..*face }).colors().map(Vec4::truncate);
        Some(LightTrace {
            shading: material.shading,
            gamma,
            surface,
            points,
            shares: [1.0 - shares[0] - shares[1], shares[0], shares[1]],
            corner_colors: (is_lit_at_corners && material.shading == Shading::Gouraud).then(corner_colors),
            physical: physical.map(|(_, terms)| terms),
            color: queue.color_at(level, material, &patch, weights).truncate(),
            shadows,
        })
    }
}
