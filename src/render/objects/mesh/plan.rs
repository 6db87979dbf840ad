//! Planning a mesh: each part, at each of its places, becomes passes over the clusters that can be seen.

use bumpalo::collections::Vec as ArenaVec;
use glam::{DAffine3, DMat4};

use super::cloud_shading::CloudShading;
use super::section::SectionPlane;
use super::trace_wires::WireNumbering;
use super::uv::UvMapping;
use super::{MeshPass, PassKind, culls, from_clusters, to_clusters, to_world, vertex_shader};
use crate::base::error::{Error, Result};
use crate::base::{limits, thread_pool};
use crate::fragment::{ObjectShadows, ResolvedMaterial, ShadowReceiver};
use crate::geometry::cluster::MeshTransform;
use crate::geometry::{ObjectLighting, Window, homogeneous_placement, mesh_to_world};
use crate::render::context::{FrameContext, PlacedObject};
use crate::render::item::Opacity;
use crate::render::objects::pen::Pen;
use crate::render::planner::Planner;
use crate::scene::mesh::{ClusteredPart, Part, runs};
use crate::scene::{MeshInstance, Shading};

/// A mesh's transform and lights, or those of one instance of a shared part.
#[derive(Clone)]
struct PlacedMesh<'a> {
    /// The map from a shared part's clusters to the mesh's.
    to_mesh: Option<&'a DAffine3>,
    transform: MeshTransform,
    lit: &'a ObjectLighting<'a>,
    shadows: Option<&'a ObjectShadows<'a>>,
}

/// What the passes over one part share, wherever it is placed.
#[derive(Clone, Copy)]
struct PartPasses<'a, 'p> {
    part: &'a Part,
    clustered: &'p ClusteredPart,
    /// The number of points that are sized as one cloud with the part's, if it has no lines.
    cloud: Option<usize>,
    cloud_shading: Option<CloudShading<'a>>,
    section_plane: Option<&'a SectionPlane>,
    first_triangle: u32,
    /// The numbers of the first side of a triangle, and of the first line or point.
    first_wires: [usize; 2],
}

impl<'a> Planner<'a> {
    pub fn add_mesh(&mut self, placed: &PlacedObject<'a>, instance: &'a MeshInstance) -> Result<()> {
        self.visit_passes(placed, instance, &mut |planner, pass| planner.add_pass(placed, pass))
    }

    /// Makes each pass over a mesh, whether or not any of it is in sight.
    pub(super) fn visit_passes(
        &mut self,
        placed: &PlacedObject<'a>,
        instance: &'a MeshInstance,
        visit: &mut dyn FnMut(&mut Self, MeshPass<'a>),
    ) -> Result<()> {
        let (mesh, to_world) = (&instance.mesh, to_world(placed, instance));
        if (instance.deformation.is_some() || instance.vertex_shader.is_some()) && mesh.has_instances() {
            let limit = limits::PRIMITIVES;
            return Err(Error::too_large(format!(
                "its instances have over {limit} triangles, too many to move their vertices"
            )));
        }
        let Some(whole) = self.place_mesh(placed, instance, to_world, None) else { return Ok(()) };
        let section_plane = instance.section.map(|section| {
            &*self.arena.alloc(SectionPlane::new(section, mesh, mesh_to_world(instance, placed.placement)))
        });
        let own_wires = |part: &Part| part.lines.len() + part.points.len();
        let all_own_wires: usize = mesh.parts().iter().map(|part| own_wires(part) * part.copies()).sum();
        let (mut first_triangle, mut first_wire, mut traced_last) = (0, 0, Vec::new());
        let clustered = instance.clustered(placed.time(), placed.context.threads);
        let clouds = runs(mesh.parts()).flat_map(|run| std::iter::repeat_n(cloud_size(run), run.len()));
        for (index, ((part, clustered), cloud)) in mesh.parts().iter().zip(clustered.iter()).zip(clouds).enumerate() {
            let cloud_shading = CloudShading::new(placed, instance, index, to_world);
            for placement in part.placements() {
                let place = match to_clusters(placement, mesh) {
                    _ if instance.hides(placement.name) => None,
                    Some(to_mesh) => {
                        self.place_mesh(placed, instance, to_world * to_mesh, Some(self.arena.alloc(to_mesh)))
                    }
                    None => Some(whole.clone()),
                };
                if let Some(place) = place {
                    let first_wires = [all_own_wires + 3 * first_triangle as usize, first_wire];
                    let passes = PartPasses {
                        part,
                        clustered,
                        cloud,
                        cloud_shading,
                        section_plane,
                        first_triangle,
                        first_wires,
                    };
                    self.add_part(placed, instance, (&passes, &place), &mut traced_last, visit);
                    self.check_budget()?;
                }
                first_triangle += part.triangles.len() as u32;
                first_wire += own_wires(part);
            }
        }
        for pass in traced_last {
            visit(self, pass);
        }
        Ok(())
    }

    /// Returns `None` where the transform is not finite.
    fn place_mesh(
        &self,
        placed: &PlacedObject<'a>,
        instance: &MeshInstance,
        to_world: DAffine3,
        to_mesh: Option<&'a DAffine3>,
    ) -> Option<PlacedMesh<'a>> {
        let FrameContext { projector, lights, in_shadow, .. } = placed.context;
        let transform = mesh_transform(placed, instance, to_world, to_mesh)?;
        let (specular, shininess) = (instance.specular.at(placed.time()), instance.shininess.at(placed.time()));
        let lit = &*self.arena.alloc(ObjectLighting::new(lights, projector, to_world, specular, shininess));
        let shadows = self.shadows.zip(in_shadow.as_ref()).filter(|_| !placed.has_own_w).map(|(maps, in_shadow)| {
            let receivers = (0..maps.lights().len()).map(|light| ShadowReceiver::new(maps, light, to_world));
            &*self.arena.alloc(ObjectShadows {
                receivers: self.arena.alloc_slice_fill_iter(receivers),
                in_shadow: lit.under(in_shadow),
            })
        });
        Some(PlacedMesh { to_mesh, transform, lit, shadows })
    }

    /// Adds the passes over one placement of a part. A trace gives every face before any wire, so those are kept back.
    fn add_part(
        &mut self,
        placed: &PlacedObject<'a>,
        instance: &'a MeshInstance,
        (passes, place): (&PartPasses<'a, '_>, &PlacedMesh<'a>),
        traced_last: &mut Vec<MeshPass<'a>>,
        visit: &mut dyn FnMut(&mut Self, MeshPass<'a>),
    ) {
        let PartPasses { part, clustered, cloud, cloud_shading, section_plane, first_triangle, first_wires } = *passes;
        let PlacedMesh { to_mesh, ref transform, lit, shadows } = *place;
        let mut uvs = UvMapping::new(&instance.mesh);
        let mut material = ResolvedMaterial::of_part(placed, instance, (&part.material, clustered), section_plane)
            .lit_by(lit, shadows);
        (uvs.to_mesh, material.to_mesh) = (to_mesh, to_mesh);
        let opacity = material.opacity_on(clustered);
        let face_kinds: &[PassKind] = match (material.shading, opacity) {
            (Shading::Wireframe, opacity) if opacity == Opacity::Translucent || section_plane.is_some() => {
                &[PassKind::Edges]
            }
            (Shading::Wireframe, _) => &[PassKind::Occlusion, PassKind::Edges],
            _ => &[PassKind::Faces],
        };
        let wire_kind = if cloud.is_some() { PassKind::Points } else { PassKind::Edges };
        let wires = if instance.is_coarse && cloud.is_some() { clustered.coarse_points() } else { &clustered.wires };
        let (sides, own) =
            (WireNumbering::Sides { first: first_wires[0] }, WireNumbering::Own { first: first_wires[1] });
        for (source, kinds, numbering) in [(&clustered.faces, face_kinds, sides), (wires, &[wire_kind], own)] {
            if source.is_empty() {
                continue;
            }
            let (clusters, material, opacity) = vertex_shader::run(placed, instance, (source, &material, opacity), uvs);
            let clusters = &**self.clusters.alloc(clusters);
            for &kind in kinds {
                let culled = match kind {
                    PassKind::Faces if instance.shows_backs_alone => -transform.back_sign(),
                    PassKind::Faces if culls(instance, &part.material) => transform.back_sign(),
                    _ if instance.shows_backs_alone => continue,
                    _ => 0,
                };
                let mut pen = Pen::new(placed, self.arena);
                pen.thickness *= instance.wire_width;
                if kind == PassKind::Points {
                    let usual = pen.thickness * cloud.map_or(1, |count| point_size(placed, count));
                    pen.thickness = cloud_shading.map_or(usual, |it| it.side);
                }
                let pass = MeshPass {
                    kind,
                    clusters,
                    visible: &[],
                    transform: transform.clone(),
                    culled,
                    first_triangle,
                    numbering,
                    material,
                    opacity,
                    uvs,
                    lit,
                    section_plane,
                    cloud_shading,
                    point_shader: placed.object.fragment_shader.as_deref(),
                    pen,
                    render_path: placed.context.render_path,
                    skips_depth_test: placed.context.view.mistakes.skips_depth_test,
                };
                if kind.is_wires() && self.clips.is_some() {
                    traced_last.push(pass);
                } else {
                    visit(self, pass);
                }
            }
        }
    }

    pub(super) fn add_pass(&mut self, placed: &PlacedObject<'a>, mut pass: MeshPass<'a>) {
        let margin = if pass.kind.is_wires() { pass.pen.thickness + 2 } else { 0 };
        let (per_triangle, per_sample) = match pass.kind {
            PassKind::Edges => (40, 2),
            PassKind::Points => (6, 0),
            _ if pass.material.shading == Shading::Pbr => (30, 12),
            _ if pass.material.shadows.is_some() => (30, 5),
            _ if pass.is_smooth() => (10, 2),
            _ => (15, 5),
        };
        let mut extent = Window::NOWHERE;
        let mut visible = ArenaVec::with_capacity_in(pass.clusters.len(), self.arena);
        for (cluster, index) in pass.clusters.iter().zip(0..) {
            if pass.culled == pass.transform.back_sign() && pass.transform.sees_only_backs(cluster) {
                continue;
            }
            if let Some(window) =
                pass.transform.extent(cluster).and_then(|window| window.grown(margin).overlap(placed.scissor))
            {
                visible.push((window, index));
                extent = extent.union(window);
                if pass.opacity != Opacity::Opaque {
                    self.workload.add_layers(window, cluster.layers);
                }
                self.workload.add(window, per_triangle * cluster.triangles.len() + per_sample * window.area());
            }
        }

        if self.needs_colors && !visible.is_empty() && pass.material.is_physical() {
            pass.material.prepare_maps(placed.context.threads.unwrap_or_else(thread_pool::size));
        }
        pass.visible = visible.into_bump_slice();
        // A wireframe that is laid over a surface must not hide it.
        if pass.kind == PassKind::Occlusion && !placed.object.on_surface {
            let item = self.item(placed, extent, Opacity::Opaque, pass);
            self.passes.occluders.push(item);
        } else {
            self.add(placed, extent, pass.opacity, pass);
        }
    }
}

/// The transform of a mesh, or of one instance of a shared part. Returns `None` where it is not finite.
pub(super) fn mesh_transform(
    placed: &PlacedObject,
    instance: &MeshInstance,
    to_world: DAffine3,
    to_mesh: Option<&DAffine3>,
) -> Option<MeshTransform> {
    let projector = &placed.context.projector;
    let mut transform = if placed.has_own_w {
        let own = from_clusters(instance, DAffine3::IDENTITY) * *to_mesh.unwrap_or(&DAffine3::IDENTITY);
        let placement = homogeneous_placement(&placed.object.transform, placed.time());
        MeshTransform::projective(projector, placement * DMat4::from(own))
    } else {
        MeshTransform::new(projector, to_world)
    }?;
    transform.is_affine = !placed.object.perspective;
    Some(transform)
}

/// The number of points in parts that are drawn as one, if they have no lines.
fn cloud_size(run: &[Part]) -> Option<usize> {
    run.iter().map(|part| part.lines.is_empty().then_some(part.points.len() * part.copies())).sum()
}

/// The side of a cloud's points, in pixels: larger where they are few, so that they still read as a shape.
fn point_size(placed: &PlacedObject, count: usize) -> i32 {
    let height = f64::from(placed.context.size.1);
    (height / 2.0 / (count as f64).sqrt()).min(height / 48.0 + 1.0).max(1.0) as i32
}
