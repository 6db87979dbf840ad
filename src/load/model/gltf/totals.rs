//! The totals of a glTF scene, which are counted before any memory is spent on it, and the choice of meshes to share.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;

use super::buffers::Buffers;
use super::document::JsonUint;
use super::nodes::{self, Instances};
use super::primitive::Primitive;
use super::rigging::RigBuilder;
use super::scene::{MeshNode, each_mesh};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::load::model::vertices::check_size;
use crate::scene::mesh::Instance;

/// Instances are copied unless that adds more triangles, lines and points than this. Copies are quicker to draw.
const MAX_COPIED: usize = 500_000;
/// The fewest triangles, lines or points in each primitive of a shared mesh. Drawing an instance takes as much memory.
const MIN_SHARED: usize = 8;

#[derive(Default)]
pub(super) struct SceneTotals {
    nodes: usize,
    /// The number of glTF primitives in all nodes, not counting instances.
    pub pieces: usize,
    /// The number of vertices that a clip moves, plus their morph targets and each instance's joint.
    pub moving: usize,
    pub materials: BTreeSet<Option<JsonUint>>,
    /// The world positions of the first few meshes, from which the origin is chosen.
    pub positions: Vec<DVec3>,
    /// The size of the meshes that are skinned, morphed or moved, counting each instance.
    deformed: MeshSize,
    /// The size of each other mesh, and its number of instances.
    rigid: BTreeMap<JsonUint, (MeshSize, usize)>,
}

#[derive(Clone, Copy, Default)]
struct MeshSize {
    vertices: usize,
    /// The number of triangles, lines and points.
    elements: usize,
    /// The number of glTF primitives.
    parts: usize,
}

impl MeshSize {
    fn add(&mut self, other: Self, copies: usize) {
        let sum = |own: usize, other: usize| own.saturating_add(other.saturating_mul(copies));
        *self = Self {
            vertices: sum(self.vertices, other.vertices),
            elements: sum(self.elements, other.elements),
            parts: sum(self.parts, other.parts),
        };
    }
}

impl SceneTotals {
    const MAX_POSITIONS: usize = 4096;

    pub fn of(buffers: &Buffers, roots: &[JsonUint], rigging: Option<&RigBuilder>) -> Result<Self> {
        let mut totals = Self::default();
        each_mesh(buffers, roots, |mesh_node| totals.add(mesh_node, rigging, buffers))?;
        Ok(totals)
    }

    fn add(&mut self, mesh_node: MeshNode, rigging: Option<&RigBuilder>, buffers: &Buffers) -> Result<()> {
        let MeshNode { index, node, mesh, to_world } = mesh_node;
        let (json, mut size) = (mesh.look_up(&buffers.document.meshes, "mesh")?, MeshSize::default());
        let instances = Instances::of(node, buffers)?.count.max(1);
        let count = |total: &mut usize, each: usize| *total = total.saturating_add(each.saturating_mul(instances));
        for part in &json.primitives {
            count(&mut self.nodes, 1 + part.targets.len());
            nodes::check_node_count(self.nodes)?;
            let Some(primitive) = Primitive::new(part, buffers)? else { continue };
            let (vertices, elements) = primitive.size(node.weights.as_ref().unwrap_or(&json.weights));
            size.add(MeshSize { vertices, elements, parts: 1 }, 1);
            if let Some(rigging) = rigging.filter(|rigging| rigging.moves(index, node)) {
                let lists = 1 + if rigging.morphs(index) { part.targets.len() } else { 0 };
                count(&mut self.moving, primitive.size(&[]).0.saturating_mul(lists).saturating_add(1));
            }
            self.materials.insert(part.material);
            self.pieces += 1;
        }
        if mesh_node.is_rigid(rigging) {
            self.rigid.entry(mesh).or_insert((size, 0)).1 += instances;
        } else {
            self.deformed.add(size, instances);
        }
        if self.positions.len() < Self::MAX_POSITIONS && node.skin.is_none() {
            self.positions.push(to_world.translation);
        }
        Ok(())
    }

    /// Checks the scene against the limits. Returns the meshes to share, each with an empty list for its instances.
    pub fn choose_shared(&self, copies_all: bool) -> Result<BTreeMap<JsonUint, Vec<Instance>>> {
        let suits = |&(size, count): &(MeshSize, usize)| count > 1 && size.elements >= MIN_SHARED * size.parts.max(1);
        let mut copies = MeshSize::default();
        self.rigid.values().filter(|it| suits(it)).for_each(|&(size, count)| copies.add(size, count - 1));
        let (mut stored, mut drawn, mut shared) = (self.deformed, self.deformed, BTreeMap::new());
        for (&mesh, entry @ &(size, count)) in &self.rigid {
            let is_shared = !copies_all && copies.elements > MAX_COPIED && suits(entry);
            stored.add(size, if is_shared { 1 } else { count });
            drawn.add(size, count);
            shared.extend(is_shared.then(|| (mesh, Vec::new())));
        }
        check_size(stored.vertices, stored.elements)?;
        if drawn.elements > limits::DRAWN_PRIMITIVES {
            let limit = limits::DRAWN_PRIMITIVES;
            return Err(Error::too_large(format!(
                "the model's instances have over {limit} triangles, lines and points"
            )));
        }
        Ok(shared)
    }
}
