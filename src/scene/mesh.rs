//! Triangle meshes, with their materials.

mod bounds;
mod cameras;
mod cluster;
mod colored;
mod deformation;
mod field;
mod grid;
mod instances;
mod material;
mod normals;
mod partition;
mod pieces;
mod playback;
mod point_clusters;
mod probe;
mod properties;
pub(crate) mod rig;
mod shapes;
mod smoothing;
mod splats;
mod welder;
mod welds;

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::{DVec3, Vec2, Vec3, Vec4};

pub(crate) use self::bounds::Bounds;
pub(crate) use self::cameras::{Lens, ModelCamera};
pub(crate) use self::cluster::{Cluster, ClusterVertex};
pub(crate) use self::deformation::{Deformation, Displacement};
pub(crate) use self::instances::{Instance, Placement, normal_matrix};
pub(crate) use self::material::{AlphaMode, MapCoordinates, Material, MaterialFactors, PhysicalMaterial, TextureMaps};
pub(crate) use self::normals::face_normal;
pub(crate) use self::partition::ClusteredPart;
pub(crate) use self::pieces::{PieceName, PieceTable};
pub(crate) use self::playback::ClusterOptions;
pub(crate) use self::probe::Probe;
pub(crate) use self::properties::{Domain, FileIndices, Property, PropertyValues};
use self::rig::{PartAnimation, Rig};
pub(crate) use self::smoothing::DEFAULT_CREASE;
pub(crate) use self::splats::{PackedHarmonics, Splat, SplatBatch, Splats, harmonic_count};
pub(crate) use self::welder::PositionWelder;
use super::options::{Named, choices};
use crate::base::color::Color;
use crate::base::error::{Error, Result};

choices! {
    /// A built-in mesh, centred on the origin. All but the knot and the splat reach from -1 to 1 at their widest.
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
        /// One white Gaussian splat with a standard deviation of 1, for [`Shading::Splats`](crate::Shading::Splats).
        Splat = "splat",
    }
}

/// Triangles, and perhaps lines and points, with their materials. A clone shares the data.
#[derive(Clone)]
pub struct Mesh(Arc<MeshData>);

struct MeshData {
    origin: DVec3,
    parts: Vec<Part>,
    bounds: OnceLock<Bounds>,
    /// The cached clusters, for the crease angles last asked for.
    clustered: Mutex<Vec<(f64, Arc<[ClusteredPart]>)>>,
    poses: Mutex<Vec<playback::CachedPose>>,
    divided: OnceLock<Mesh>,
    copied: OnceLock<Mesh>,
    fields: Mutex<colored::FieldCache>,
    metadata: Arc<ModelMetadata>,
}

/// What a model's file holds besides its parts.
#[derive(Default)]
pub(crate) struct ModelMetadata {
    /// The symbol of the unit of length, if the format has one.
    pub unit: Option<&'static str>,
    pub cameras: Vec<ModelCamera>,
    pub properties: Vec<Property>,
    /// The index and position of the points and cells of a volume that have a least or greatest value. Its parts lack most.
    pub extreme_positions: Vec<(Domain, usize, DVec3)>,
    pub axes: Axes,
    pub splats: Option<Splats>,
}

/// What a file's coordinates mean, where that is not as usual for its format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Axes {
    #[default]
    Usual,
    /// The axes are a depth camera's: y points down, and z away.
    Camera,
    /// x and y are longitude and latitude, and z is in metres.
    Degrees,
}

/// The faces, lines and points of one material.
///
/// Positions are finite, and every index is in range. Each other list of vertex data is empty, or as long as `positions`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    /// The file's name for the piece that this part belongs to. A piece of several materials has a part for each.
    pub name: Option<Arc<str>>,
    /// The names of the pieces, instead of `name`, if there are several. [`Mesh::divided`] gives each its own part.
    pub pieces: Option<PieceTable>,
    /// Whether this part is separate from the one before only for its name or its motion. The two are then framed, and
    /// their points sized, as one.
    pub continues: bool,
    /// The vertex positions, relative to the mesh's origin.
    pub positions: Vec<Vec3>,
    /// The vertex normals, of any length. Missing or zero ones are computed from the faces.
    pub normals: Vec<Vec3>,
    /// The texture coordinates, in which v points up.
    pub uvs: Vec<[f32; 2]>,
    /// The vertex colours, which multiply the material's colour.
    pub colors: Vec<Color>,
    /// The colours of a cloud, in the place of `colors`, if a byte holds each channel exactly.
    pub byte_colors: Vec<[u8; 4]>,
    pub extras: Vec<VertexExtras>,
    /// The vertex indices of each triangle, counter-clockwise from the front.
    pub triangles: Vec<[u32; 3]>,
    /// A mask for each triangle, if not empty. Bit k is set if the edge from corner k only divides a larger face.
    pub inner_edges: Vec<u8>,
    /// The smoothing group of each triangle, if not empty.
    pub smoothing: Vec<u32>,
    pub lines: Vec<[u32; 2]>,
    pub points: Vec<u32>,
    /// Where the elements stand in the file, and so in each [`Property`].
    pub file_indices: FileIndices,
    pub material: Material,
    /// The rig of a model that has animations. All its parts share it.
    pub rig: Option<Arc<Rig>>,
    pub motion: PartAnimation,
    /// The places at which the part is drawn, if it is shared. Its positions are then in coordinates of its own.
    pub instances: Option<Arc<[Instance]>>,
}

impl Part {
    /// A part with a point at each of `positions`.
    pub fn of_points(positions: Vec<Vec3>) -> Self {
        Self { points: (0..positions.len() as u32).collect(), positions, ..Self::default() }
    }

    pub fn has_colors(&self) -> bool {
        !(self.colors.is_empty() && self.byte_colors.is_empty())
    }

    /// The colour of a vertex, if the part has colours.
    #[inline]
    pub fn color(&self, vertex: usize) -> Option<Color> {
        self.colors.get(vertex).copied().or_else(|| self.byte_colors.get(vertex).copied().map(Color::from_bytes))
    }

    /// The line or point with this index, as a degenerate triangle. Points are numbered after lines.
    fn wire(&self, index: usize) -> [u32; 3] {
        self.lines.get(index).map_or_else(|| [self.points[index - self.lines.len()]; 3], |&[a, b]| [a, b, b])
    }

    /// Whether each vertex is used by a triangle, line or point.
    pub fn used_vertices(&self) -> Vec<bool> {
        let mut used = vec![false; self.positions.len()];
        for list in [self.triangles.as_flattened(), self.lines.as_flattened(), &self.points] {
            for &index in list {
                used[index as usize] = true;
            }
        }
        used
    }
}

/// The vertex attributes that only some glTF models have.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VertexExtras {
    /// The direction of u in the normal map, or zero. w is the sign of v along the normal's cross product with it.
    pub tangent: Vec4,
    pub second_uv: Vec2,
    /// The vertex's index in [`Rig::vertices`], if the part is animated.
    pub rig_vertex: u32,
}

/// Splits `parts` into runs, in which each part [continues](Part::continues) the one before.
pub(crate) fn runs(parts: &[Part]) -> impl Iterator<Item = &[Part]> {
    parts.chunk_by(|_, next| next.continues)
}

impl Mesh {
    /// A white mesh. Each triangle holds three indices into `positions`, counter-clockwise from the front.
    ///
    /// ```
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    /// assert_eq!(rastr::Mesh::new(corners, vec![[0, 1, 2]])?.triangle_count(), 1);
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an index is out of range, or a position is not finite.
    pub fn new(positions: Vec<[f32; 3]>, triangles: Vec<[u32; 3]>) -> Result<Self> {
        let positions = Self::checked(positions, triangles.as_flattened().iter())?;
        Ok(Self::from_parts(DVec3::ZERO, vec![Part { positions, triangles, ..Part::default() }]))
    }

    /// Returns the positions, after checking that they are finite and that `indices` are in range.
    pub(crate) fn checked<'a>(
        positions: Vec<[f32; 3]>,
        mut indices: impl Iterator<Item = &'a u32>,
    ) -> Result<Vec<Vec3>> {
        let positions: Vec<Vec3> = positions.into_iter().map(Vec3::from_array).collect();
        if let Some(index) = positions.iter().position(|position| !position.is_finite()) {
            return Err(Error::invalid(format!("position {index} of the mesh is not finite")));
        }
        if let Some(index) = indices.find(|&&index| index as usize >= positions.len()) {
            return Err(Error::invalid(format!("index {index} is beyond the mesh's {} positions", positions.len())));
        }
        Ok(positions)
    }

    /// A built-in mesh, with normals and texture coordinates.
    #[must_use]
    pub fn shape(shape: Shape) -> Self {
        static BUILT: [OnceLock<Mesh>; Shape::NAMES.len()] = [const { OnceLock::new() }; Shape::NAMES.len()];
        let build = || {
            let metadata =
                ModelMetadata { splats: (shape == Shape::Splat).then(Splats::unit), ..ModelMetadata::default() };
            Self::with_metadata(DVec3::ZERO, vec![shapes::build(shape)], metadata.into())
        };
        BUILT[shape as usize].get_or_init(build).clone()
    }

    /// Makes a mesh of `parts`. `origin` keeps the precision of a model that lies far from zero.
    pub(crate) fn from_parts(origin: DVec3, parts: Vec<Part>) -> Self {
        Self::with_metadata(origin, parts, Arc::default())
    }

    /// The same model, made of other parts.
    fn with_parts(&self, parts: Vec<Part>) -> Self {
        Self::with_metadata(self.origin(), parts, Arc::clone(&self.0.metadata))
    }

    pub(crate) fn with_metadata(origin: DVec3, parts: Vec<Part>, metadata: Arc<ModelMetadata>) -> Self {
        Self(Arc::new(MeshData {
            origin,
            parts,
            bounds: OnceLock::new(),
            clustered: Mutex::default(),
            poses: Mutex::default(),
            divided: OnceLock::new(),
            copied: OnceLock::new(),
            fields: Mutex::default(),
            metadata,
        }))
    }

    /// The symbol of the mesh's unit of length, if its format has one.
    pub(crate) fn unit(&self) -> Option<&'static str> {
        self.0.metadata.unit
    }

    pub(crate) fn axes(&self) -> Axes {
        self.0.metadata.axes
    }

    /// The length of a unit along each axis, over that along x. They differ only on a map in degrees.
    pub(crate) fn unit_lengths(&self) -> DVec3 {
        const METRES_PER_DEGREE: f64 = 111_320.0;
        if self.axes() != Axes::Degrees {
            return DVec3::ONE;
        }
        let along_x = libm::cos(self.origin().y.to_radians());
        DVec3::new(along_x, 1.0, METRES_PER_DEGREE.recip()) / along_x
    }

    pub(crate) fn origin(&self) -> DVec3 {
        self.0.origin
    }

    pub(crate) fn is_points(&self) -> bool {
        self.parts().iter().all(|part| part.triangles.is_empty() && part.lines.is_empty())
    }

    pub(crate) fn parts(&self) -> &[Part] {
        &self.0.parts
    }

    pub(crate) fn bounds(&self) -> &Bounds {
        self.0.bounds.get_or_init(|| Bounds::new(self.0.origin, &self.0.parts))
    }

    /// Each part split into clusters, with computed normals split at edges sharper than `crease` degrees.
    /// At most `threads` threads do the work.
    pub(crate) fn clustered(&self, crease: f64, threads: Option<usize>) -> Arc<[ClusteredPart]> {
        const CACHE_SIZE: usize = 8;
        let cache = || self.0.clustered.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, parts)) = cache().iter().find(|(known, _)| known.to_bits() == crease.to_bits()) {
            return Arc::clone(parts);
        }
        // Not under the lock: while this thread waits for the pool, it may take up a job that wants the same mesh.
        let smoothed = smoothing::apply_groups(self.parts(), crease);
        let parts: Arc<[_]> = partition::partition(&smoothed, self.bounds().unit, crease, threads).into();
        let mut cache = cache();
        cache.truncate(CACHE_SIZE - 1);
        cache.insert(0, (crease, Arc::clone(&parts)));
        parts
    }

    /// The same mesh with no clips or smoothing groups, and only a colour and a texture for each material.
    #[cfg(feature = "files")]
    pub(crate) fn static_with_basic_materials(&self) -> Self {
        let mut parts = self.parts().to_vec();
        for part in &mut parts {
            (part.material.physical, part.rig, part.motion) = (None, None, PartAnimation::Still);
            part.smoothing.clear();
        }
        self.with_parts(parts)
    }

    /// The number of triangles, counting each instance.
    #[must_use]
    pub fn triangle_count(&self) -> usize {
        self.parts().iter().map(|part| part.triangles.len() * part.copies()).sum()
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mesh({} triangles)", self.triangle_count())
    }
}
