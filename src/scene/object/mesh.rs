//! A mesh as an object.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec3;

use super::kind::HEAVY_ELEMENTS;
use super::{Geometry, Object, ObjectKind, Stroke};
use crate::base::error::Result;
use crate::scene::cloud::PointCloud;
use crate::scene::color_scale::{ColorBy, Coloring};
use crate::scene::mesh::{Bounds, ClusterOptions, ClusteredPart, DEFAULT_CREASE, Deformation, Mesh, PieceName, Splats};
use crate::scene::shader::VertexShader;
use crate::scene::values::has_values;
use crate::scene::{Cull, Scene, Shading, Tint, Value};

/// A shared [`Mesh`], with the way that one object places, lights and animates it.
#[derive(Clone)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent settings")]
pub(crate) struct MeshInstance {
    pub mesh: Mesh,
    pub fit: bool,
    /// Whether the mesh is first turned so that its +z points up.
    pub z_up: bool,
    /// The direction of the mesh that is turned to point up, unless `z_up` is set.
    pub up: DVec3,
    /// The measurements that frame, size and shade a mesh of points so that it shows its shape.
    pub cloud: Option<Arc<PointCloud>>,
    /// Whether only a sample of the points is drawn, as the viewer asks of a huge cloud that moves.
    pub is_coarse: bool,
    /// The bounds of a whole sequence or overlay of files, which are framed and fitted in the place of the mesh's own.
    pub held_bounds: Option<Arc<Bounds>>,
    /// The first file's mesh, if this is one of the files of an overlay.
    pub overlaid_on: Option<Mesh>,
    /// The names of the parts that are left out. The empty one stands for those without a name.
    pub hidden: BTreeSet<Arc<str>>,
    pub section: Option<Section>,
    pub coloring: Box<Coloring>,
    /// The mesh and the object's colour as they were, while it is coloured by value.
    uncolored: Option<Box<(Mesh, Option<Tint>)>>,

    /// The shading. `None` is Gouraud, or unlit for a material that asks for it.
    pub shading: Option<Shading>,
    /// The faces to leave out. `None` leaves it to the materials, which cull nothing unless their format says so.
    pub cull: Option<Cull>,
    /// Whether the front faces are left out, whatever `cull` says.
    pub shows_backs_alone: bool,
    pub crease: f64,
    /// Whether creases and the silhouette are outlined.
    pub edges: bool,
    pub specular: Value,
    pub shininess: Value,
    /// The factors of `pbr` shading. Each replaces that of the materials.
    pub metallic: Option<Value>,
    pub roughness: Option<Value>,
    pub emissive: Option<Tint>,
    /// The algorithm and dashes of the wires.
    pub stroke: Stroke,
    /// The width of the wires, in pixels.
    pub wire_width: i32,

    /// The number of the clip that plays. `None` is the rest pose.
    pub animation: Option<usize>,
    pub deformation: Option<Arc<Deformation>>,
    pub vertex_shader: Option<Arc<dyn VertexShader>>,
}
has_values!(MeshInstance {
    stroke, specular, shininess, metallic, roughness, emissive;
    mesh, fit, z_up, up, cloud, is_coarse, held_bounds, overlaid_on, hidden, section, coloring, uncolored, shading, cull,
    shows_backs_alone, crease, edges, wire_width, animation, deformation, vertex_shader
});

/// A plane across one of a mesh's own axes. What lies on one side of it is cut away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Section {
    pub axis: usize,
    pub at: f64,
    /// Whether the side with the lesser coordinates is cut away.
    pub cuts_below: bool,
    /// Whether the axis and the value are the world's instead.
    pub is_in_world: bool,
}

impl MeshInstance {
    pub fn new(mesh: Mesh) -> Self {
        Self {
            mesh,
            fit: false,
            z_up: false,
            up: DVec3::Y,
            cloud: None,
            is_coarse: false,
            held_bounds: None,
            overlaid_on: None,
            hidden: BTreeSet::new(),
            section: None,
            coloring: Box::default(),
            uncolored: None,
            shading: None,
            cull: None,
            shows_backs_alone: false,
            crease: DEFAULT_CREASE,
            edges: false,
            specular: 0.into(),
            shininess: 32.into(),
            metallic: None,
            roughness: None,
            emissive: None,
            stroke: Stroke::default(),
            wire_width: 1,
            animation: None,
            deformation: None,
            vertex_shader: None,
        }
    }

    /// The parts of the mesh in clusters, as they are at this time.
    pub fn clustered(&self, time: f64, threads: Option<usize>) -> Arc<[ClusteredPart]> {
        match &self.deformation {
            Some(deformation) => Arc::clone(&deformation.pose(&self.mesh, self.cluster_options(), time, threads).parts),
            None => self.mesh.posed(self.cluster_options(), time, threads),
        }
    }

    /// The mesh's splats, if it has any and they are drawn in the place of its points.
    pub fn drawn_splats(&self) -> Option<&Splats> {
        self.mesh.splats().filter(|_| self.shading.is_some_and(Shading::is_for_splats))
    }

    pub fn cluster_options(&self) -> ClusterOptions {
        ClusterOptions { crease: self.crease, clip: self.animation }
    }

    /// The bounds that framing and `fit` go by: the held ones, those of a cloud's body or the splats' subject, or else `whole`.
    pub fn framed_bounds<'a>(&'a self, whole: impl FnOnce() -> &'a Bounds) -> &'a Bounds {
        let body = self.held_bounds.as_deref().or(self.cloud.as_ref().map(|cloud| &cloud.body));
        body.or_else(|| self.drawn_splats().and_then(|_| self.mesh.splat_subject())).unwrap_or_else(whole)
    }

    /// Leaves out the parts that have these names.
    pub fn hide(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>) {
        if self.mesh.parts().iter().any(|part| part.pieces.is_some()) {
            // A cloud's measurements refer to the parts as they were.
            (self.mesh, self.cloud) = (self.mesh.divided(), None);
            self.deformation = self.deformation.take().map(|shared| Arc::new(shared.without_caches()));
        }
        self.hidden.extend(names.into_iter().map(|name| name.as_ref().into()));
    }

    /// The mesh in its own colours.
    pub fn own_mesh(&self) -> &Mesh {
        self.uncolored.as_ref().map_or(&self.mesh, |own| &own.0)
    }

    /// Colours the mesh by value, in the place of the object's `color`, or puts both back as they were.
    pub(super) fn set_coloring(&mut self, coloring: Coloring, color: &mut Option<Tint>) {
        *self.coloring = coloring;
        if self.coloring.scale.is_none() && self.uncolored.is_none() {
            return;
        }
        let (own, own_color) = self.uncolored.take().map_or_else(|| (self.mesh.clone(), color.take()), |own| *own);
        if let Some(scale) = &self.coloring.scale {
            (self.mesh, self.uncolored) = (own.colored(scale, self.z_up), Some((own, own_color).into()));
        } else {
            (self.mesh, *color) = (own, own_color);
        }
        if !self.hidden.is_empty() {
            self.mesh = self.mesh.divided();
        }
        self.deformation = self.deformation.take().map(|shared| Arc::new(shared.without_caches()));
    }

    pub fn hides(&self, name: &PieceName) -> bool {
        !self.hidden.is_empty() && self.hidden.contains(name.as_deref().unwrap_or_default())
    }

    pub fn deform(&mut self, deformation: Arc<Deformation>) {
        (self.mesh, self.deformation) = (self.mesh.with_instances_copied(), Some(deformation));
    }
}

impl Geometry for MeshInstance {
    fn is_heavy(&self) -> bool {
        self.mesh.triangle_count()
            + self.mesh.parts().iter().map(|part| part.points.len() + part.lines.len()).sum::<usize>()
            > HEAVY_ELEMENTS
    }

    fn name(&self) -> &'static str {
        if self.deformation.as_ref().is_some_and(|deformation| deformation.is_surface()) { "surface" } else { "mesh" }
    }

    fn stroke(&self) -> Option<&Stroke> {
        Some(&self.stroke)
    }

    fn stroke_mut(&mut self) -> Option<&mut Stroke> {
        Some(&mut self.stroke)
    }

    fn is_in_world(&self) -> bool {
        true
    }

    fn has_moving_points(&self) -> bool {
        self.deformation.as_ref().is_some_and(|deformation| deformation.is_animated())
            || self.mesh.plays(self.animation)
    }
}

impl Scene {
    /// Whether any object is drawn as splats.
    pub(crate) fn has_splats(&self) -> bool {
        self.objects.iter().filter_map(Object::mesh_instance).any(|it| it.drawn_splats().is_some())
    }
}

/// Meshes.
impl Object {
    /// A mesh in the world.
    pub fn mesh(mesh: Mesh) -> Self {
        Self::new(MeshInstance::new(mesh))
    }

    /// Whether the bounding box is centred on the origin, with its half-diagonal scaled to 1.
    pub fn fit(self, fit: bool) -> Self {
        self.with_mesh(|mesh| mesh.fit = fit)
    }

    /// Whether the mesh was made with z pointing up, and is to be stood upright.
    pub fn z_up(self, z_up: bool) -> Self {
        // The overhang of its faces depends on it.
        self.with_mesh(|mesh| mesh.z_up = z_up).recolored(&ColorBy::default())
    }

    /// Sets how the mesh is lit.
    pub fn shading(self, shading: Shading) -> Self {
        self.with_mesh(|mesh| mesh.shading = Some(shading))
    }

    /// Splits the normals that the mesh lacks at edges sharper than this. The default is 40 degrees.
    pub fn crease(self, degrees: f64) -> Self {
        self.with_mesh(|mesh| mesh.crease = degrees)
    }

    /// Sets whether the mesh's creases and silhouette are outlined.
    pub fn edges(self, edges: bool) -> Self {
        self.with_mesh(|mesh| mesh.edges = edges)
    }

    /// Sets the strength of highlights. The default is 0.
    pub fn specular(self, strength: impl Into<Value>) -> Self {
        self.with_mesh(|mesh| mesh.specular = strength.into())
    }

    /// Sets the exponent that makes highlights tight. The default is 32.
    pub fn shininess(self, exponent: impl Into<Value>) -> Self {
        self.with_mesh(|mesh| mesh.shininess = exponent.into())
    }

    /// Sets how far a mesh in [`Shading::Pbr`] is metal, from 0 to 1. The default is its material's, or 0.
    pub fn metallic(self, metallic: impl Into<Value>) -> Self {
        self.with_mesh(|mesh| mesh.metallic = Some(metallic.into()))
    }

    /// Sets how rough a mesh in [`Shading::Pbr`] is, from 0 to 1. The default is its material's, or 0.5.
    pub fn roughness(self, roughness: impl Into<Value>) -> Self {
        self.with_mesh(|mesh| mesh.roughness = Some(roughness.into()))
    }

    /// Sets the light that a mesh in [`Shading::Pbr`] gives off. The default is its material's, or black.
    pub fn emissive(self, color: impl Into<Tint>) -> Self {
        self.with_mesh(|mesh| mesh.emissive = Some(color.into()))
    }

    /// Plays one of a glTF model's animations in a loop: the one of this name, or else of this number, from 0.
    ///
    /// ```no_run
    /// use rastr::{Mesh, Object, Shading};
    ///
    /// let robot = Object::mesh(Mesh::load("robot.glb")?).shading(Shading::Pbr).animation("Walk")?.hide(["Helmet"]);
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mesh has no such animation.
    #[expect(clippy::needless_pass_by_value, reason = "a number is given as it is")]
    pub fn animation(self, clip: impl ToString) -> Result<Self> {
        let clip = self.as_mesh().map(|mesh| mesh.find_clip(&clip.to_string())).transpose()?;
        Ok(self.with_mesh(|mesh| mesh.animation = clip))
    }

    /// Leaves out the parts of a model that have these [names](Mesh::part_names). The rest stay where they are.
    pub fn hide(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with_mesh(|mesh| mesh.hide(names))
    }

    /// Moves or colours each vertex, before the mesh is placed and lit.
    pub fn vertex_shader(self, shader: impl VertexShader + 'static) -> Self {
        self.with_mesh(|it| {
            it.mesh = it.mesh.with_instances_copied();
            it.vertex_shader = Some(Arc::new(shader));
        })
    }

    /// Changes the object if it is a mesh.
    pub(crate) fn with_mesh(mut self, change: impl FnOnce(&mut MeshInstance)) -> Self {
        if let Some(mesh) = self.mesh_instance_mut() {
            change(mesh);
        }
        self
    }

    pub(crate) fn mesh_instance(&self) -> Option<&MeshInstance> {
        if let ObjectKind::Mesh(instance) = &self.kind { Some(instance) } else { None }
    }

    pub(crate) fn mesh_instance_mut(&mut self) -> Option<&mut MeshInstance> {
        if let ObjectKind::Mesh(instance) = &mut self.kind { Some(instance) } else { None }
    }

    pub(crate) fn vertex_shader_in_use(&self) -> Option<&dyn VertexShader> {
        self.mesh_instance()?.vertex_shader.as_deref()
    }

    /// The number of the clip that the object plays, if it is a mesh.
    pub(crate) fn playing_clip(&self) -> Option<usize> {
        self.mesh_instance()?.animation
    }

    pub(crate) fn as_mesh(&self) -> Option<&Mesh> {
        self.mesh_instance().map(|instance| &instance.mesh)
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::scene::mesh::{Part, PieceTable};

    #[test]
    fn a_deformed_clone_that_hides_a_piece_has_a_pose_of_its_own() {
        let names = [Some("a".into()), Some("b".into())].into();
        let part = Part {
            positions: vec![Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z],
            triangles: vec![[0, 1, 2], [0, 1, 3]],
            pieces: Some(PieceTable { names, triangles: vec![0, 1], ..PieceTable::default() }),
            ..Part::default()
        };
        let whole = Object::mesh(Mesh::from_parts(DVec3::ZERO, vec![part])).deform(|vertex| vertex.position);
        let divided = whole.clone().hide(["a"]);
        let parts = [&whole, &divided].map(|it| it.mesh_instance().unwrap().clustered(0.0, None).len());
        assert_eq!(parts, [1, 2]);
    }
}
