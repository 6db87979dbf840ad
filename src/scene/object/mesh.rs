//! The settings of an object that only a mesh has.

use std::sync::Arc;

use super::{Geometry, Object};
use crate::base::error::Result;
use crate::scene::mesh::{ClusterOptions, ClusteredPart, Mesh, Part};
use crate::scene::shader::VertexShader;
use crate::scene::{Cull, Shading, Tint, Value};

/// A plane across one of a mesh's own axes. What lies on one side of it is cut away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Section {
    pub axis: usize,
    pub at: f64,
    /// Whether that is the side of the lesser coordinates.
    pub cuts_below: bool,
}

/// For meshes.
impl Object {
    /// Whether the bounding box is centred on the origin, with its half-diagonal scaled to 1.
    pub fn fit(self, fit: bool) -> Self {
        Self { fit, ..self }
    }

    /// Whether the mesh was made with z pointing up, and is to be stood upright.
    pub fn z_up(self, z_up: bool) -> Self {
        Self { z_up, ..self }
    }

    /// Sets how the mesh is lit.
    pub fn shading(self, shading: Shading) -> Self {
        Self { shading: Some(shading), ..self }
    }

    /// Sets which faces are left out.
    pub fn cull(self, cull: Cull) -> Self {
        Self { cull: Some(cull), ..self }
    }

    /// Splits the normals that the mesh lacks at edges sharper than this. The default is 40 degrees.
    pub fn crease(self, degrees: f64) -> Self {
        Self { crease: degrees, ..self }
    }

    /// Sets the strength of highlights. The default is 0.
    pub fn specular(self, strength: impl Into<Value>) -> Self {
        Self { specular: strength.into(), ..self }
    }

    /// Sets the exponent that makes highlights tight. The default is 32.
    pub fn shininess(self, exponent: impl Into<Value>) -> Self {
        Self { shininess: exponent.into(), ..self }
    }

    /// Sets how far a mesh in [`Shading::Pbr`] is metal, from 0 to 1. The default is its material's, or 0.
    pub fn metallic(self, metallic: impl Into<Value>) -> Self {
        Self { metallic: Some(metallic.into()), ..self }
    }

    /// Sets how rough a mesh in [`Shading::Pbr`] is, from 0 to 1. The default is its material's, or 0.5.
    pub fn roughness(self, roughness: impl Into<Value>) -> Self {
        Self { roughness: Some(roughness.into()), ..self }
    }

    /// Sets the light that a mesh in [`Shading::Pbr`] gives off. The default is its material's, or black.
    pub fn emissive(self, color: impl Into<Tint>) -> Self {
        Self { emissive: Some(color.into()), ..self }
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
        Ok(Self { animation: self.as_mesh().map(|mesh| mesh.find_clip(&clip.to_string())).transpose()?, ..self })
    }

    /// Leaves out the parts of a model that have these [names](Mesh::part_names). The rest stay where they are.
    pub fn hide(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        if let Geometry::Mesh(mesh) = &mut self.geometry
            && mesh.parts().iter().any(|part| part.pieces.is_some())
        {
            // A cloud's look goes by the parts as they were.
            (*mesh, self.cloud) = (mesh.divided(), None);
            self.deformation = self.deformation.map(|shared| Arc::new(shared.without_caches()));
        }
        self.hidden.extend(names.into_iter().map(|name| name.as_ref().into()));
        self
    }

    /// Moves or colours each vertex, before the mesh is placed and lit.
    pub fn vertex_shader(self, shader: impl VertexShader + 'static) -> Self {
        Self { vertex_shader: Some(Arc::new(shader)), ..self }
    }
}

impl Object {
    pub(crate) fn as_mesh(&self) -> Option<&Mesh> {
        match &self.geometry {
            Geometry::Mesh(mesh) => Some(mesh),
            _ => None,
        }
    }

    /// The parts of its `mesh` in clusters, as they are at this time.
    pub(crate) fn clustered(&self, mesh: &Mesh, time: f64, threads: Option<usize>) -> Arc<[ClusteredPart]> {
        match &self.deformation {
            Some(deformation) => Arc::clone(&deformation.pose(mesh, self.cluster_options(), time, threads).parts),
            None => mesh.posed(self.cluster_options(), time, threads),
        }
    }

    pub(crate) fn cluster_options(&self) -> ClusterOptions {
        ClusterOptions { crease: self.crease, clip: self.animation }
    }

    pub(crate) fn hides(&self, part: &Part) -> bool {
        self.hidden.contains(part.name.as_deref().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, Vec3};

    use super::*;
    use crate::scene::mesh::PieceTable;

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
        let parts = [&whole, &divided].map(|it| it.clustered(it.as_mesh().unwrap(), 0.0, None).len());
        assert_eq!(parts, [1, 2]);
    }
}
