//! Triangle meshes, with their materials.

use std::fmt;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::options::choices;
use super::texture::Texture;
use crate::color::Color;

choices! {
    /// A built-in mesh, centred on the origin. All but the knot reach from -1 to 1 at their widest.
    Shape {
        /// A cube.
        #[default]
        Cube = "cube",
        /// A sphere with its poles on the y axis.
        Sphere = "sphere",
        /// A ring about the y axis.
        Torus = "torus",
        /// A closed cylinder along the y axis.
        Cylinder = "cylinder",
        /// A closed cone that points up the y axis.
        Cone = "cone",
        /// A square at y = 0 that faces up.
        Plane = "plane",
        /// A (2, 3) torus knot about the z axis.
        TorusKnot = "torus-knot",
    }
}

/// Triangles, and perhaps lines and points, with their materials. A clone shares the data.
#[derive(Clone)]
pub struct Mesh(Arc<Model>);

struct Model {
    origin: DVec3,
    parts: Vec<Part>,
}

/// The faces, lines and points of one material.
///
/// Positions are finite, and every index is in range. Each other list of vertex data is empty, or as long as `positions`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    /// Measured from the mesh's origin.
    pub positions: Vec<Vec3>,
    /// Of any length. Those that are missing or zero are worked out from the faces.
    pub normals: Vec<Vec3>,
    /// v points up.
    pub uvs: Vec<[f32; 2]>,
    /// They multiply the material's colour.
    pub colors: Vec<Color>,
    /// Counter-clockwise from the front.
    pub triangles: Vec<[u32; 3]>,
    /// Empty, or for each triangle: bit k is set where the edge from corner k to the next only divides a larger face.
    pub inner_edges: Vec<u8>,
    pub lines: Vec<[u32; 2]>,
    pub points: Vec<u32>,
    pub material: Material,
}

#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub color: Color,
    /// It multiplies the colour.
    pub texture: Option<Texture>,
    pub alpha: AlphaMode,
    /// Whether back faces are left out, unless the object says otherwise.
    pub single_sided: bool,
    pub unlit: bool,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            color: Color::WHITE,
            texture: None,
            alpha: AlphaMode::Blend,
            single_sided: false,
            unlit: false,
        }
    }
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AlphaMode {
    /// Nothing: it is ignored.
    Opaque,
    /// The surface is opaque where alpha reaches this cutoff, and absent elsewhere.
    Mask(f32),
    /// Opacity.
    Blend,
}

impl Mesh {
    /// `origin` keeps the precision of a model that lies far from zero.
    pub(crate) fn from_parts(origin: DVec3, parts: Vec<Part>) -> Self {
        Self(Arc::new(Model { origin, parts }))
    }

    pub(crate) fn origin(&self) -> DVec3 {
        self.0.origin
    }

    pub(crate) fn parts(&self) -> &[Part] {
        &self.0.parts
    }

    /// The number of triangles.
    #[must_use]
    pub fn triangle_count(&self) -> usize {
        self.parts().iter().map(|part| part.triangles.len()).sum()
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mesh({} triangles)", self.triangle_count())
    }
}
