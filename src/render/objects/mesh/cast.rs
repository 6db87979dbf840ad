//! Meshes in a light's depth pass.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8};
use glam::{DAffine3, Vec3};

use super::draw::MeshScratch;
use super::face::{DepthSlopes, Face};
use super::trace_wires::WireNumbering;
use super::uv::UvMapping;
use super::{MeshPass, PassKind, culls, to_clusters, to_world, vertex_shader};
use crate::base::lanes::lane_numbers;
use crate::base::prefetch::prefetch;
use crate::base::simd::dispatch;
use crate::fragment::{BaseColor, ResolvedMaterial, ShadowTile};
use crate::geometry::cluster::MeshTransform;
use crate::geometry::{ObjectLighting, Projector, Window};
use crate::raster::batch::SurvivingTriangle;
use crate::render::context::PlacedObject;
use crate::render::draw_state::ScratchStore;
use crate::render::item::Opacity;
use crate::render::objects::pen::Pen;
use crate::render::planner::Planner;
use crate::scene::mesh::{Cluster, ClusteredPart};
use crate::scene::{MeshInstance, Shading};

/// The number of clusters in a group. So many in a row lie close together, and most tiles skip them all at once.
const GROUP: usize = 16;

/// The faces of one part of a mesh, as they cast shadows in this frame.
pub(in crate::render) struct ShadowCasterPart {
    /// The clusters, after the object's vertex shader.
    pub clusters: Arc<[Cluster]>,
    /// The part's range in a list that holds the least and the greatest corner of each group of clusters.
    pub groups: Range<usize>,
    pub to_world: DAffine3,
    pub is_unlit: bool,
    pub opacity: Opacity,
    /// The map from a shared part's clusters to the mesh's.
    to_mesh: Option<Box<DAffine3>>,
    culls: bool,
    parts: Arc<[ClusteredPart]>,
    index: usize,
}

impl ShadowCasterPart {
    /// Visits the parts of a mesh that hide anything, each with its groups.
    pub fn each(
        placed: &PlacedObject,
        instance: &MeshInstance,
        groups: &mut Vec<[Vec3; 2]>,
        mut visit: impl FnMut(Self, &[[Vec3; 2]]),
    ) {
        if instance.drawn_splats().is_some() {
            return;
        }
        let (mesh, to_world) = (&instance.mesh, to_world(placed, instance));
        let uvs = UvMapping::new(mesh);
        let parts = instance.clustered(placed.time(), placed.context.threads);
        for (index, (part, clustered)) in mesh.parts().iter().zip(parts.iter()).enumerate() {
            let material = ResolvedMaterial::of_part(placed, instance, (&part.material, clustered), None);
            let opacity = material.opacity_on(clustered);
            let is_wireframe = material.shading == Shading::Wireframe;
            if clustered.faces.is_empty() || is_wireframe && opacity == Opacity::Translucent {
                continue;
            }
            let (clusters, _, opacity) =
                vertex_shader::run(placed, instance, (&clustered.faces, &material, opacity), uvs);
            let first = groups.len();
            groups.extend(clusters.chunks(GROUP).map(|group| {
                group.iter().fold([Vec3::MAX, Vec3::MIN], |[min, max], Cluster { center, half_size, .. }| {
                    [min.min(center - half_size), max.max(center + half_size)]
                })
            }));
            for placement in part.placements().filter(|placement| !instance.hides(placement.name)) {
                let to_mesh = to_clusters(placement, mesh);
                let part = Self {
                    clusters: Arc::clone(&clusters),
                    groups: first..groups.len(),
                    to_world: to_mesh.map_or(to_world, |to_mesh| to_world * to_mesh),
                    to_mesh: to_mesh.map(Box::new),
                    is_unlit: is_wireframe || material.shading == Shading::Unlit,
                    opacity: if is_wireframe { Opacity::Opaque } else { opacity },
                    culls: !is_wireframe && culls(instance, &part.material),
                    parts: Arc::clone(&parts),
                    index,
                };
                visit(part, &groups[first..]);
            }
        }
    }

    /// Whether both parts are sure to draw the same depths. One that is not opaque also depends on its material.
    pub fn has_depths_of(&self, other: &Self) -> bool {
        [self.opacity, other.opacity] == [Opacity::Opaque; 2]
            && Arc::ptr_eq(&self.clusters, &other.clusters)
            && (self.to_world, self.culls) == (other.to_world, other.culls)
    }

    /// The part's transform for a light, and the sign of the area of the faces that are culled, or 0.
    fn transform(&self, projector: &Projector) -> Option<(MeshTransform, i32)> {
        let transform = MeshTransform::new(projector, self.to_world)?;
        let culled = if self.culls { transform.back_sign() } else { 0 };
        Some((transform, culled))
    }

    /// Draws an opaque part, of which only the depths are wanted.
    pub fn draw(
        &self,
        level: Level,
        projector: &Projector,
        groups: &[[Vec3; 2]],
        tile: &mut ShadowTile,
        scratch: &mut ScratchStore,
    ) {
        let Some((transform, culled)) = self.transform(projector) else { return };
        let MeshScratch { projected, culler, clipper, .. } = scratch.of();
        let sides = transform.sides(ShadowTile::WINDOW);
        let groups = self.clusters.chunks(GROUP).zip(&groups[self.groups.clone()]);
        let near = groups.filter(|(_, [min, max])| sides.may_hold((min + max) / 2.0, (max - min) / 2.0));
        let is_drawn = |cluster: &&Cluster| {
            sides.may_hold(cluster.center, cluster.half_size) && !(culled != 0 && transform.sees_only_backs(cluster))
        };
        let (mut drawn, window) =
            (near.flat_map(|(clusters, _)| clusters).filter(is_drawn).peekable(), ShadowTile::WINDOW);
        while let Some(cluster) = drawn.next() {
            if let Some(next) = drawn.peek() {
                prefetch(level, &*next.positions);
                prefetch(level, &*next.triangles);
            }
            transform.project(level, cluster, projected);
            let survivors = culler.survivors(level, cluster, projected, window, culled);
            dispatch!(level, simd => for survivor in survivors {
                let corners = cluster.triangles[usize::from(survivor.triangle)];
                if survivor.mask != 0 {
                    draw_block(simd, tile, survivor, &Face::whole(projected, corners));
                    continue;
                }
                for face in clipper.faces(&transform, culled, cluster, projected, corners) {
                    draw_spans(simd, tile, face, window);
                }
            });
        }
    }
}

#[inline(always)]
fn draw_block<S: Simd>(
    simd: S,
    tile: &mut ShadowTile,
    &SurvivingTriangle { mut mask, x, mut y, .. }: &SurvivingTriangle,
    face: &Face,
) {
    let (DepthSlopes { at, across, up }, lanes) = (face.slopes(x, y), lane_numbers(simd));
    let mut depths = lanes.to_float::<f32x8<S>>() * across as f32 + at as f32;
    while mask != 0 {
        tile.bring_nearer(x, y, SimdMask::from_bitmask(simd, mask & 0xff), depths);
        (mask, y, depths) = (mask >> 8, y + 1, depths + up as f32);
    }
}

#[inline(always)]
fn draw_spans<S: Simd>(simd: S, tile: &mut ShadowTile, face: &Face, window: Window) {
    let (DepthSlopes { at, across, up }, lanes) = (face.slopes(0, 0), lane_numbers(simd));
    face.triangle.spans(
        window,
        #[inline(always)]
        |span| {
            let start = (at + across * f64::from(span.start) + up * f64::from(span.y)) as f32;
            let length = span.end - span.start;
            for step in (0..length).step_by(8) {
                let depths = (lanes + step).to_float::<f32x8<S>>() * across as f32 + start;
                tile.bring_nearer(span.start + step, span.y, lanes.simd_lt(length - step), depths);
            }
        },
    );
}

impl<'a> Planner<'a> {
    /// Plans a part that may let light through, whose fragments must be shaded for their alpha.
    pub fn add_caster_part(&mut self, placed: &PlacedObject<'a>, part: &'a ShadowCasterPart) {
        let PlacedObject { object, context, .. } = *placed;
        let (Some(instance), Some((transform, culled))) = (object.mesh_instance(), part.transform(&context.projector))
        else {
            return;
        };
        let lit = self.arena.alloc(ObjectLighting::new(&context.lights, &context.projector, part.to_world, 0.0, 0.0));
        let clustered = &part.parts[part.index];
        let mut material =
            ResolvedMaterial::of_part(placed, instance, (&instance.mesh.parts()[part.index].material, clustered), None);
        let mut opacity = material.opacity_on(clustered);
        if instance.vertex_shader.is_some() {
            (material, opacity) = (material.after_vertex_shader(), part.opacity);
        }
        let base = if material.uses_vertex_colors { BaseColor::Corners } else { material.uniform_base() };
        let mut uvs = UvMapping::new(&instance.mesh);
        (uvs.to_mesh, material.to_mesh) = (part.to_mesh.as_deref(), part.to_mesh.as_deref());
        let pass = MeshPass {
            cloud_shading: None,
            point_shader: None,
            kind: PassKind::Faces,
            clusters: &part.clusters,
            visible: &[],
            culled,
            transform,
            first_triangle: 0,
            numbering: WireNumbering::Own { first: 0 },
            material: ResolvedMaterial { shading: Shading::Unlit, base, ..material },
            opacity,
            uvs,
            lit,
            section_plane: None,
            pen: Pen::new(placed, self.arena),
            render_path: context.render_path,
            skips_depth_test: false,
        };
        self.add_pass(placed, pass);
    }
}
