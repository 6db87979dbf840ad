//! One primitive of a mesh, posed and placed in the world.

mod bind;

use glam::{DAffine3, DVec2, DVec3, DVec4, Vec3};

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::document::{self, JsonUint};
use super::draco::DracoMesh;
use super::materials::LoadedMaterial;
use super::physical::from_linear;
use super::rigging::RigBinding;
use super::textures::UvMapping;
use crate::base::error::{Error, Result};
use crate::load::model::faces;
use crate::load::model::vertices::{VertexSplitter, gather};
use crate::scene::mesh::rig::{PartAnimation, Rig};
use crate::scene::mesh::{Part, VertexExtras, normal_matrix};

/// The most triangles that get face normals when a primitive has no normals, as the standard asks. Beyond this, facets
/// are too small to see and not worth three times the vertices.
const MAX_FACETS: usize = 100_000;

/// The most corners that a sparse accessor may leave out. They take no room in the file, but would in memory.
const MAX_UNSTORED: usize = 1 << 16;

#[derive(Clone, Copy)]
enum PrimitiveMode {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
}

/// The transform, skinning and morphing that a node applies to its mesh.
pub(super) struct NodePose<'a> {
    pub to_world: DAffine3,
    /// The skinning matrices, which replace `to_world` for the vertices that are bound to them.
    pub joints: Option<&'a [DAffine3]>,
    pub morph_weights: &'a [f64],
    /// The world point that positions are measured from.
    pub origin: DVec3,
}

pub(super) struct Primitive<'a> {
    json: &'a document::Primitive,
    buffers: &'a Buffers<'a>,
    mode: PrimitiveMode,
    positions: Accessor<'a>,
    indices: Option<Accessor<'a>>,
    draco: Option<&'a DracoMesh>,
}

impl<'a> Primitive<'a> {
    /// Opens a primitive. Returns `None` if it has no positions, which the standard allows.
    pub fn new(json: &'a document::Primitive, buffers: &'a Buffers) -> Result<Option<Self>> {
        use PrimitiveMode::{LineLoop, LineStrip, Lines, Points, TriangleFan, TriangleStrip, Triangles};
        let modes = [Points, Lines, LineLoop, LineStrip, Triangles, TriangleStrip, TriangleFan];
        let JsonUint(code) = json.mode.unwrap_or(JsonUint(Triangles as usize));
        let unknown = || Error::invalid(format!("primitive mode {code} is not one of 0 to 6"));
        let (mode, draco) = (*modes.get(code).ok_or_else(unknown)?, decoded(json, buffers)?);
        let (mode, indices) = match draco {
            Some(draco) => (Triangles, Some(Accessor::decoded(&draco.indices, false))),
            None => (mode, json.indices.map(|index| Accessor::new(buffers, index, 1)).transpose()?),
        };
        let positions = attribute((json, draco), buffers, "POSITION", 3, 0)?;
        let positions = positions.filter(|positions| positions.stored() > 0);
        let primitive = positions.map(|positions| Self { json, buffers, mode, positions, indices, draco });
        if let Some(corners) = primitive.as_ref().map(Self::corners)
            && corners.count - corners.stored() > MAX_UNSTORED
        {
            let count = corners.count;
            return Err(Error::invalid(format!(
                "a primitive claims {count} corners, but the file has no data for them"
            )));
        }
        Ok(primitive)
    }

    fn corners(&self) -> &Accessor<'a> {
        self.indices.as_ref().unwrap_or(&self.positions)
    }

    /// Estimates how many vertices one instance reads, and how many triangles, lines or points it draws.
    pub fn size(&self, morph_weights: &[f64]) -> (usize, usize) {
        let corners = self.corners().count;
        let lists = 1 + self.morph_targets(morph_weights).count();
        let primitives = match self.mode {
            PrimitiveMode::Lines => corners / 2,
            PrimitiveMode::Triangles => corners / 3,
            _ => corners,
        };
        (self.positions.count.min(corners).saturating_mul(lists), primitives)
    }

    /// Builds the part in its rest pose. If `bound` is given, the vertices are also added to that rig.
    pub fn build(
        &self,
        pose: &NodePose,
        loaded: &LoadedMaterial,
        bound: Option<(RigBinding, &mut Rig)>,
    ) -> Result<Part> {
        let (vertices, corners) = self.vertices_and_corners()?;
        let mut part = self.mode.connect(corners);
        let is_mirrored = self.place(&vertices, pose, loaded, &mut part)?;
        if is_mirrored {
            part.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        let items = || vertices.iter().map(|&vertex| vertex as usize);
        let uvs = |UvMapping { set, transform }| {
            let Some(uvs) = self.attribute(&format!("TEXCOORD_{set}"), 2)? else { return Ok(Vec::new()) };
            let uv = |item| transform.transform_point2(DVec2::from(uvs.get(item))).as_vec2().to_array();
            Ok::<_, Error>(items().map(uv).collect())
        };
        part.uvs = uvs(loaded.first)?;
        if let Some(second) = loaded.second {
            part.extras.resize(vertices.len(), VertexExtras::default());
            part.extras.iter_mut().zip(uvs(second)?).for_each(|(detail, uv)| detail.second_uv = uv.into());
        }
        if let Some((binding, rig)) = bound {
            part.motion = if part.normals.is_empty() { PartAnimation::Faceted } else { PartAnimation::Smooth };
            part.extras.resize(vertices.len(), VertexExtras::default());
            part.extras
                .iter_mut()
                .zip(rig.vertices.len() as u32..)
                .for_each(|(detail, number)| detail.rig_vertex = number);
            self.bind(&vertices, (pose, loaded), rig, binding)?;
        }
        if let Some(colors) = self.attribute("COLOR_0", 3)?.map(Accessor::normalized) {
            let color = |item| from_linear(colors.get(item).map(|channel| channel as f32));
            part.colors = items().map(color).collect();
        }
        if part.normals.is_empty() && (1..=MAX_FACETS).contains(&part.triangles.len()) {
            facet(&mut part);
        }
        Ok(part)
    }

    fn attribute(&self, name: &str, min_components: usize) -> Result<Option<Accessor<'a>>> {
        attribute((self.json, self.draco), self.buffers, name, min_components, self.positions.count)
    }

    /// The tangents, if they are of use: that takes a normal map and normals.
    fn tangents(&self, loaded: &LoadedMaterial) -> Result<Option<Accessor<'a>>> {
        let are_used = loaded.has_normal_map && self.json.attributes.contains_key("NORMAL");
        if are_used { self.attribute("TANGENT", 3) } else { Ok(None) }
    }

    /// The offsets that each morph target adds to an attribute, with its weight.
    fn morphs(&self, name: &str, weights: &[f64]) -> Result<Vec<(Accessor<'a>, f64)>> {
        let offsets = |(target, weight)| {
            let list = Accessor::attribute(self.buffers, target, name, 3, self.positions.count);
            Some(list.transpose()?.map(|list| (list, weight)))
        };
        self.morph_targets(weights).filter_map(offsets).collect()
    }

    fn morph_targets<'w>(
        &self,
        weights: &'w [f64],
    ) -> impl Iterator<Item = (&'a document::Attributes, f64)> + use<'a, 'w> {
        self.json.targets.iter().zip(weights.iter().copied()).filter(|target| target.1 != 0.0)
    }

    /// The indices of the vertices to read from the attributes, and the corners as indices into that list.
    ///
    /// Many primitives may share one long list of vertices, so only what is used is read.
    fn vertices_and_corners(&self) -> Result<(Vec<u32>, Vec<u32>)> {
        let count = self.positions.count;
        let Some(indices) = &self.indices else {
            return Ok(((0..count as u32).collect(), (0..count as u32).collect()));
        };
        let mut corners: Vec<u32> = (0..indices.count).map(|item| indices.get::<1>(item)[0] as i64 as u32).collect();
        if let Some(index) = corners.iter().find(|&&index| index as usize >= count) {
            let message = format!("index {index} is out of range: the primitive has {count} vertices");
            return Err(Error::invalid(message));
        }
        if count <= corners.len() {
            return Ok(((0..count as u32).collect(), corners));
        }
        let mut vertices = corners.clone();
        vertices.sort_unstable();
        vertices.dedup();
        for corner in &mut corners {
            *corner = vertices.partition_point(|vertex| vertex < corner) as u32;
        }
        Ok((vertices, corners))
    }

    /// Fills in positions, normals and tangents. Returns whether the pose mirrors the primitive.
    fn place(&self, vertices: &[u32], pose: &NodePose, loaded: &LoadedMaterial, part: &mut Part) -> Result<bool> {
        let (normals, tangents) = (self.attribute("NORMAL", 3)?, self.tangents(loaded)?);
        let position_morphs = self.morphs("POSITION", pose.morph_weights)?;
        let normal_morphs = self.morphs("NORMAL", pose.morph_weights)?;
        let bindings = if pose.joints.is_some() { self.bindings()? } else { Vec::new() };
        let rigid = (pose.to_world, normal_matrix(pose.to_world.matrix3));
        let mut is_mirrored = None;
        for item in vertices.iter().map(|&vertex| vertex as usize) {
            let skinned = skin(&bindings, pose.joints.unwrap_or_default(), item)?;
            let (to_world, normal_transform) = skinned.map_or(rigid, |to| (to, normal_matrix(to.matrix3)));
            is_mirrored.get_or_insert_with(|| to_world.matrix3.determinant() < 0.0);
            let position = to_world.matrix3 * morphed(&self.positions, &position_morphs, item);
            part.positions.push((position + (to_world.translation - pose.origin)).as_vec3());
            if let Some(normals) = &normals {
                let normal = normal_transform * morphed(normals, &normal_morphs, item);
                part.normals.push(normal.normalize_or_zero().as_vec3());
            }
            if let Some(tangent) = tangents.as_ref().map(|tangents| DVec4::from(tangents.get(item))) {
                let handedness = if (tangent.w < 0.0) == (to_world.matrix3.determinant() < 0.0) { 1.0 } else { -1.0 };
                let along = (to_world.matrix3 * tangent.truncate()).try_normalize();
                let tangent = along.map_or(DVec4::ZERO, |along| along.extend(handedness)).as_vec4();
                part.extras.push(VertexExtras { tangent, ..VertexExtras::default() });
            }
        }
        Ok(is_mirrored == Some(true))
    }

    /// The skinning attributes: pairs of `JOINTS_n` and `WEIGHTS_n`, with four components each.
    fn bindings(&self) -> Result<Vec<(Accessor<'a>, Accessor<'a>)>> {
        const MAX_SETS: usize = 8;
        let mut bindings = Vec::new();
        for set in 0..MAX_SETS {
            let [joints, weights] = ["JOINTS", "WEIGHTS"].map(|name| self.attribute(&format!("{name}_{set}"), 4));
            let Some((joints, weights)) = joints?.zip(weights?) else { break };
            bindings.push((joints, weights.normalized()));
        }
        Ok(bindings)
    }
}

/// The Draco mesh of a primitive, unless it has none or holds the same data uncompressed too.
fn decoded<'a>(json: &document::Primitive, buffers: &'a Buffers) -> Result<Option<&'a DracoMesh>> {
    let (Some(draco), Some(positions)) = (&json.extensions.draco, json.attributes.get("POSITION")) else {
        return Ok(None);
    };
    let accessor = |index: &JsonUint| index.look_up(&buffers.document.accessors, "accessor");
    let (positions, indices) = (accessor(positions)?, json.indices.as_ref().map(accessor).transpose()?);
    let claimed = [positions.count.0, indices.unwrap_or(positions).count.0];
    positions.buffer_view.is_none().then(|| buffers.draco(draco.buffer_view, claimed)).transpose()
}

/// Opens an attribute like [`Accessor::attribute`], but from the Draco mesh if that has it.
fn attribute<'a>(
    (json, draco): (&document::Primitive, Option<&'a DracoMesh>),
    buffers: &'a Buffers,
    name: &str,
    min_components: usize,
    count: usize,
) -> Result<Option<Accessor<'a>>> {
    let number = json.extensions.draco.as_ref().and_then(|draco| draco.attributes.get(name));
    let (Some(draco), Some(JsonUint(number)), Some(index)) = (draco, number, json.attributes.get(name)) else {
        return Accessor::attribute(buffers, &json.attributes, name, min_components, count);
    };
    let list = draco.attributes.get(number).filter(|list| list.components >= min_components && list.count >= count);
    let list = list.ok_or_else(|| {
        Error::invalid(format!("the Draco data has no attribute {number} that can be used as {name}"))
    })?;
    Ok(Some(Accessor::decoded(list, index.look_up(&buffers.document.accessors, "accessor")?.normalized)))
}

#[inline]
fn morphed(base: &Accessor, morphs: &[(Accessor, f64)], item: usize) -> DVec3 {
    morphs.iter().fold(base.vector(item), |sum, (offsets, weight)| sum + offsets.vector(item) * *weight)
}

impl PrimitiveMode {
    fn connect(self, mut corners: Vec<u32>) -> Part {
        let mut part = Part::default();
        if matches!(self, Self::LineLoop) && corners.len() > 2 {
            corners.push(corners[0]);
        }
        match self {
            Self::Points => part.points = corners,
            Self::Lines => part.lines = corners.as_chunks().0.to_vec(),
            Self::LineLoop | Self::LineStrip => {
                part.lines = corners.windows(2).map(|pair| [pair[0], pair[1]]).collect();
            }
            Self::Triangles => part.triangles = corners.as_chunks().0.to_vec(),
            Self::TriangleStrip => part.triangles = faces::strip(&corners).collect(),
            Self::TriangleFan => part.triangles = faces::fan(&corners).collect(),
        }
        part
    }
}

/// The weighted mean of the joints that a vertex is bound to, if there are any.
#[inline]
fn skin(bindings: &[(Accessor, Accessor)], joints: &[DAffine3], item: usize) -> Result<Option<DAffine3>> {
    let (mut sum, mut total) = (DAffine3::ZERO, 0.0);
    for (numbers, weights) in bindings {
        for (number, weight) in numbers.get::<4>(item).into_iter().zip(weights.get::<4>(item)) {
            if weight > 0.0 {
                let joint = JsonUint(number as usize).look_up(joints, "joint")?;
                sum.matrix3 += joint.matrix3 * weight;
                sum.translation += joint.translation * weight;
                total += weight;
            }
        }
    }
    let mean = || DAffine3::from_mat3_translation(sum.matrix3 / total, sum.translation / total);
    Ok((total > 0.0).then(mean))
}

/// Gives each triangle its own normal.
fn facet(part: &mut Part) {
    let mut splitter = VertexSplitter::<Vec3>::new(part.positions.len());
    for triangle in &mut part.triangles {
        let [a, b, c] = triangle.map(|corner| part.positions[corner as usize].as_dvec3());
        let normal = (b - a).cross(c - a).normalize_or_zero().as_vec3();
        *triangle = triangle.map(|corner| splitter.vertex(corner, normal));
    }
    let vertices = splitter.take();
    let sources = || vertices.iter().map(|vertex| vertex.0);
    part.positions = gather(&part.positions, sources());
    part.uvs = gather(&part.uvs, sources());
    part.colors = gather(&part.colors, sources());
    part.extras = gather(&part.extras, sources());
    part.normals = vertices.iter().map(|vertex| vertex.1).collect();
}
