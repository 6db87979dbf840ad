//! Meshes: each part becomes a pass over the clusters that can be seen.

mod batch;
mod cast;
mod cloud_shading;
mod draw;
mod face;
mod material;
mod plan;
mod points;
mod section;
mod shade;
mod shaded_points;
mod shaded_wires;
mod shadowed;
mod small_faces;
mod surface_shape;
mod trace;
mod trace_fragment;
mod trace_vertex;
mod trace_wires;
mod uv;
mod vertex_shader;
mod wires;

use fearless_simd::Level;
use glam::{DAffine3, DVec3, Vec3, Vec4};

pub(in crate::render) use self::cast::ShadowCasterPart;
use self::cloud_shading::CloudShading;
use self::section::SectionPlane;
pub(in crate::render) use self::trace_vertex::{PlacedVertex, numbered_parts};
use self::trace_wires::WireNumbering;
use self::uv::UvMapping;
use super::pen::Pen;
use crate::base::prefetch::prefetch;
use crate::fragment::{Band, ResolvedMaterial};
use crate::geometry::cluster::MeshTransform;
use crate::geometry::{ObjectLighting, Window, mesh_to_world};
use crate::render::context::{PlacedObject, RenderPath};
use crate::render::draw_state::DrawState;
use crate::render::item::{Opacity, Primitive};
use crate::render::recorder::TraceRecorder;
use crate::scene::mesh::{AlphaMode, Cluster, Material, Mesh, Placement};
use crate::scene::shader::batch::BatchShader;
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
    uvs: UvMapping<'a>,
    lit: &'a ObjectLighting<'a>,
    section_plane: Option<&'a SectionPlane>,
    cloud_shading: Option<CloudShading<'a>>,
    /// The object's own shader. That of `material` may be the section plane instead.
    point_shader: Option<&'a dyn BatchShader>,
    pen: Pen<'a>,
    render_path: RenderPath,
    /// Whether a triangle paints over those before it in the file, however far away it is.
    skips_depth_test: bool,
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

/// The map from the vertices of a mesh's clusters to the world.
fn to_world(placed: &PlacedObject, instance: &MeshInstance) -> DAffine3 {
    from_clusters(instance, placed.placement)
}

/// The map from the vertices of a mesh's clusters, through this placement.
fn from_clusters(instance: &MeshInstance, placement: DAffine3) -> DAffine3 {
    let mesh = &instance.mesh;
    let unit = DVec3::splat(mesh.bounds().unit);
    mesh_to_world(instance, placement) * (DAffine3::from_translation(mesh.origin()) * DAffine3::from_scale(unit))
}

/// The map from a shared part's clusters to the mesh's, if the part is shared.
fn to_clusters(placement: Placement, mesh: &Mesh) -> Option<DAffine3> {
    placement.to_mesh.map(|it| DAffine3 { translation: it.translation / mesh.bounds().unit, ..*it })
}

/// A position in a part's clusters, as one in the mesh's.
#[inline]
fn in_mesh(to_mesh: Option<&DAffine3>, position: Vec3) -> Vec3 {
    to_mesh.map_or(position, |to_mesh| to_mesh.transform_point3(position.as_dvec3()).as_vec3())
}

/// Whether faces that are seen from behind are left out.
pub(in crate::render) fn culls(instance: &MeshInstance, material: &Material) -> bool {
    instance.cull.map_or(material.single_sided, |cull| cull == Cull::Back)
}

impl Primitive for MeshPass<'_> {
    fn draw(&self, state: &mut DrawState, window: Window) {
        let DrawState { band, queue, scratch, .. } = state;
        match self.kind {
            PassKind::Points if self.point_shader.is_some() => {
                self.draw_shaded_points(band, queue, scratch.of(), window);
            }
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
            Some(section_plane)
                if section_plane.removes(
                    in_mesh(self.material.to_mesh, cluster.position(vertex)) * self.material.uniforms.unit,
                ) =>
            {
                color.with_w(0.0)
            }
            _ if self.material.alpha == AlphaMode::Opaque => color.with_w(1.0),
            _ => color,
        }
    }
}
