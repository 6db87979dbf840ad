//! Meshes: each part becomes a pass over the clusters that can be seen.

mod batch;
mod cast;
mod cloud_shading;
mod draw;
mod face;
mod material;
mod points;
mod section;
mod shade;
mod shaded_wires;
mod shadowed;
mod surface_shape;
mod trace;
mod trace_wires;
mod uv;
mod vertex_shader;
mod wires;

use bumpalo::collections::Vec as ArenaVec;
use fearless_simd::Level;
use glam::{DAffine3, DVec3, Vec4};

pub(in crate::render) use self::cast::ShadowCasterPart;
use self::cloud_shading::CloudShading;
use self::section::SectionPlane;
use self::trace_wires::WireNumbering;
use self::uv::UvMapping;
use super::pen::Pen;
use crate::base::prefetch::prefetch;
use crate::fragment::{Band, ObjectShadows, ResolvedMaterial, ShadowReceiver};
use crate::geometry::cluster::MeshTransform;
use crate::geometry::{ObjectLighting, Window, mesh_to_world};
use crate::render::context::{PlacedObject, RenderPath};
use crate::render::draw_state::DrawState;
use crate::render::item::{Opacity, Primitive};
use crate::render::planner::Planner;
use crate::render::recorder::TraceRecorder;
use crate::scene::mesh::{AlphaMode, Cluster, Material, Part, runs};
use crate::scene::{Cull, LineAlgorithm, MeshInstance, Shading};

/// One pass over the clusters of one part: its faces, their depths, its edges or its points.
struct MeshPass<'a> {
    kind: PassKind,
    clusters: &'a [Cluster],
    /// The clusters that may be seen, each with the samples that it may cover.
    visible: &'a [(Window, u32)],
    transform: MeshTransform,
    /// The sign of the area of the faces that are left out, or 0.
    culled: i32,
    /// The number of the part's first triangle in the mesh.
    first_triangle: u32,
    numbering: WireNumbering,
    material: ResolvedMaterial<'a>,
    opacity: Opacity,
    uvs: UvMapping,
    lit: &'a ObjectLighting<'a>,
    section_plane: Option<&'a SectionPlane>,
    cloud_shading: Option<CloudShading<'a>>,
    pen: Pen<'a>,
    render_path: RenderPath,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum PassKind {
    Faces,
    /// The faces' depths alone, a little behind where they are.
    Occlusion,
    Edges,
    /// The points of a part that has no lines.
    Points,
}

impl PassKind {
    fn is_wires(self) -> bool {
        matches!(self, Self::Edges | Self::Points)
    }
}

impl<'a> Planner<'a> {
    pub fn add_mesh(&mut self, placed: &PlacedObject<'a>, instance: &'a MeshInstance) {
        let (mesh, to_world) = (&instance.mesh, to_world(placed, instance));
        let Some(transform) = MeshTransform::new(&placed.context.projector, to_world) else { return };
        let (specular, shininess) = (instance.specular.at(placed.time()), instance.shininess.at(placed.time()));
        let lit = &*self.arena.alloc(ObjectLighting::new(
            &placed.context.lights,
            &placed.context.projector,
            to_world,
            specular,
            shininess,
        ));
        let shadows = self.shadows.zip(placed.context.in_shadow.as_ref()).map(|(maps, in_shadow)| {
            let receivers = (0..maps.lights().len()).map(|light| ShadowReceiver::new(maps, light, to_world));
            &*self.arena.alloc(ObjectShadows {
                receivers: self.arena.alloc_slice_fill_iter(receivers),
                in_shadow: lit.under(in_shadow),
            })
        });

        let section_plane = instance.section.map(|section| &*self.arena.alloc(SectionPlane::new(section, mesh)));
        let uvs = UvMapping::new(mesh);
        let own_wires = |part: &Part| part.lines.len() + part.points.len();
        let all_own_wires: usize = mesh.parts().iter().map(own_wires).sum();
        let (mut first_triangle, mut first_wire, mut traced_last) = (0, 0, Vec::new());
        let clustered = instance.clustered(placed.time(), placed.context.threads);
        let clouds = runs(mesh.parts()).flat_map(|run| std::iter::repeat_n(cloud_size(run), run.len()));
        for (index, ((part, clustered), cloud)) in mesh.parts().iter().zip(clustered.iter()).zip(clouds).enumerate() {
            let cloud_shading = CloudShading::new(placed, instance, index, to_world);
            let material = ResolvedMaterial::of_part(placed, instance, (&part.material, clustered), section_plane)
                .lit_by(lit, shadows);
            let opacity = material.opacity_on(clustered);
            let culls = culls(instance, &part.material);
            let face_kinds: &[PassKind] = match (material.shading, opacity) {
                (Shading::Wireframe, opacity) if opacity == Opacity::Translucent || section_plane.is_some() => {
                    &[PassKind::Edges]
                }
                (Shading::Wireframe, _) => &[PassKind::Occlusion, PassKind::Edges],
                _ => &[PassKind::Faces],
            };
            let wire_kind = if cloud.is_some() { PassKind::Points } else { PassKind::Edges };
            let sides = WireNumbering::Sides { first: all_own_wires + 3 * first_triangle as usize };
            let own = WireNumbering::Own { first: first_wire };
            for (source, kinds, numbering) in
                [(&clustered.faces, face_kinds, sides), (&clustered.wires, &[wire_kind], own)]
            {
                if source.is_empty() || instance.hides(part) {
                    continue;
                }
                let (clusters, material, opacity) =
                    vertex_shader::run(placed, instance, (source, &material, opacity), uvs);
                let clusters = &**self.clusters.alloc(clusters);
                for &kind in kinds {
                    let culled = match kind {
                        PassKind::Faces if instance.shows_backs_alone => -transform.back_sign(),
                        PassKind::Faces if culls => transform.back_sign(),
                        _ if instance.shows_backs_alone => continue,
                        _ => 0,
                    };
                    let (transform, mut pen, render_path) =
                        (transform.clone(), Pen::new(placed, self.arena), placed.context.render_path);
                    pen.thickness *= instance.wire_width;
                    if kind == PassKind::Points {
                        let usual = pen.thickness * cloud.map_or(1, |count| point_size(placed, count));
                        pen.thickness = cloud_shading.map_or(usual, |it| it.side);
                    }
                    let pass = MeshPass {
                        kind,
                        clusters,
                        visible: &[],
                        transform,
                        culled,
                        first_triangle,
                        numbering,
                        material,
                        opacity,
                        uvs,
                        lit,
                        section_plane,
                        cloud_shading,
                        pen,
                        render_path,
                    };
                    // A trace gives the faces of every part before any wire.
                    if kind.is_wires() && self.clips.is_some() {
                        traced_last.push(pass);
                    } else {
                        self.add_pass(placed, pass);
                    }
                }
            }
            first_triangle += part.triangles.len() as u32;
            first_wire += own_wires(part);
        }
        for pass in traced_last {
            self.add_pass(placed, pass);
        }
    }

    fn add_pass(&mut self, placed: &PlacedObject<'a>, mut pass: MeshPass<'a>) {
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

/// The map from the vertices of a mesh's clusters to the world.
fn to_world(placed: &PlacedObject, instance: &MeshInstance) -> DAffine3 {
    let mesh = &instance.mesh;
    let unit = DVec3::splat(mesh.bounds().unit);
    let from_clusters = DAffine3::from_translation(mesh.origin()) * DAffine3::from_scale(unit);
    mesh_to_world(instance, placed.placement) * from_clusters
}

/// Whether faces that are seen from behind are left out.
pub(in crate::render) fn culls(instance: &MeshInstance, material: &Material) -> bool {
    instance.cull.map_or(material.single_sided, |cull| cull == Cull::Back)
}

/// The number of points in parts that are drawn as one, if they have no lines.
fn cloud_size(run: &[Part]) -> Option<usize> {
    run.iter().map(|part| part.lines.is_empty().then_some(part.points.len())).sum()
}

/// The side of a cloud's points, in pixels: larger where they are few, so that they still read as a shape.
fn point_size(placed: &PlacedObject, count: usize) -> i32 {
    let height = f64::from(placed.context.size.1);
    (height / 2.0 / (count as f64).sqrt()).min(height / 48.0 + 1.0).max(1.0) as i32
}

impl Primitive for MeshPass<'_> {
    fn draw(&self, state: &mut DrawState, window: Window) {
        let DrawState { band, queue, scratch, .. } = state;
        match self.kind {
            PassKind::Points | PassKind::Edges if self.material.shades_wires => {
                self.draw_shaded_wires(band, queue, scratch.of(), window);
            }
            PassKind::Points if self.has_simd_wires(band) => self.draw_points(band, scratch.of(), window),
            PassKind::Points | PassKind::Edges => self.draw_wires(band, scratch.of(), window),
            PassKind::Faces | PassKind::Occlusion => {
                self.draw_faces(queue.open(band, &self.material), scratch.of(), window);
            }
        }
    }

    fn trace(&self, placed: &PlacedObject, recorder: &mut TraceRecorder, window: Window) {
        let level = placed.context.band_setup.level;
        if self.kind.is_wires() {
            self.trace_wires(level, &placed.visible, window, recorder);
        } else {
            self.trace_faces(level, &placed.visible, window, recorder);
        }
    }

    fn overlaps_itself(&self) -> bool {
        self.kind.is_wires()
    }

    fn record_shape(&self, DrawState { band, scratch, .. }: &mut DrawState, window: Window) {
        if !self.kind.is_wires() {
            self.record_face_shapes(band, scratch.of(), window);
        }
    }
}

impl MeshPass<'_> {
    /// Whether the faces are opaque, with colours that need only be interpolated from the vertices.
    fn is_smooth(&self) -> bool {
        self.material.is_plain() && self.opacity == Opacity::Opaque && self.material.shading != Shading::Phong
    }

    /// The clusters that reach into `window`, each with its number and the part that it reaches.
    ///
    /// A large mesh outgrows the cache, so the next cluster is prefetched while this one is drawn.
    fn within(&self, level: Level, window: Window) -> impl Iterator<Item = (u32, &Cluster, Window)> {
        let reaches = move |(extent, _): &&(Window, u32)| extent.bottom < window.top && extent.top > window.bottom;
        let mut reaching = self.visible.iter().filter(reaches).peekable();
        let prefetched = std::iter::from_fn(move || {
            let own = reaching.next()?;
            if let Some(&&(_, next)) = reaching.peek() {
                let cluster = &self.clusters[next as usize];
                prefetch(level, &*cluster.positions);
                if self.kind != PassKind::Points {
                    prefetch(level, &*cluster.triangles);
                }
                self.clusters.get(next as usize + 1).inspect(|later| prefetch(level, *later));
            }
            Some(own)
        });
        prefetched
            .filter_map(move |&(extent, index)| Some((index, &self.clusters[index as usize], extent.overlap(window)?)))
    }

    /// Whether the wires may take their fast paths.
    fn has_simd_wires(&self, band: &Band) -> bool {
        let is_plain = self.pen.algorithm == LineAlgorithm::Bresenham && self.pen.dashes.is_none();
        is_plain && self.render_path == RenderPath::Fastest && band.has_plain_depth_test()
    }

    /// The colour of a line's or a point's vertex. A material that ignores alpha does so for its lines too.
    fn line_color(&self, cluster: &Cluster, vertex: u8) -> Vec4 {
        let color = self.material.vertex_color(cluster, vertex);
        let color =
            self.cloud_shading.as_ref().map_or(color, |cloud_shading| cloud_shading.shaded(color, cluster, vertex));
        match self.section_plane {
            // A line that crosses the plane fades out towards its far end.
            Some(section_plane) if section_plane.removes(cluster.position(vertex) * self.material.uniforms.unit) => {
                color.with_w(0.0)
            }
            _ if self.material.alpha == AlphaMode::Opaque => color.with_w(1.0),
            _ => color,
        }
    }
}
