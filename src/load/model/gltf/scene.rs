//! The meshes of a glTF scene, flattened into parts.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::buffers::Buffers;
use super::document::{JsonUint, Node};
use super::materials::{self, LoadedMaterial};
use super::nodes::{self, Instances};
use super::primitive::{NodePose, Primitive};
use super::rigging::RigBuilder;
use crate::base::error::Result;
use crate::base::limits;
use crate::load::files::FileReader;
use crate::load::model::vertices::{check_size, origin_for};
use crate::scene::mesh::{Part, VertexExtras};

pub(super) fn flatten(buffers: &Buffers, path: &Path, files: &mut FileReader) -> Result<(DVec3, Vec<Part>)> {
    let document = buffers.document;
    let roots = nodes::scene_roots(document)?;
    let (mut totals, mut rigging) = (SceneTotals::default(), RigBuilder::new(buffers, &roots, path, files));
    each_mesh(buffers, &roots, |mesh_node| totals.add(mesh_node, rigging.as_ref(), buffers))?;
    let (max_pieces, max_moving) = (limits::GLTF_PIECES, limits::MOVING_VERTICES);
    let is_named = totals.pieces <= max_pieces;
    if !is_named {
        files.warn(path, format!("the nodes have over {max_pieces} primitives, so names and animations are left out"));
        rigging = None;
    } else if totals.moving > max_moving {
        files.warn(path, format!("over {max_moving} vertices would move, so the animations are left out"));
        rigging = None;
    }
    let origin = origin_for(&totals.positions);
    let loaded_materials = materials::load(&totals.materials, buffers, path, files)?;
    let skins = nodes::skins(buffers)?;

    let mut batches = PartBatches::default();
    each_mesh(buffers, &roots, |MeshNode { index, node, mesh, to_world }| {
        let mesh = mesh.look_up(&document.meshes, "mesh")?;
        let skin = node.skin.map(|skin| skin.look_up(&skins, "skin")).transpose()?;
        let (joints, morph_weights) = (skin.map(|skin| &*skin.at_rest), node.weights.as_ref().unwrap_or(&mesh.weights));
        let name = [&node.name, &mesh.name].into_iter().flatten().find(|name| is_named && !name.is_empty());
        let (name, instances) = (name.map(|name| Arc::from(name.as_str())), Instances::of(node, buffers)?);
        let mut rigging = rigging.as_mut().filter(|rigging| rigging.moves(index, node));
        for json in &mesh.primitives {
            let Some(primitive) = Primitive::new(json, buffers)? else { continue };
            let loaded = &loaded_materials[&json.material];
            for instance in 0..instances.count {
                let matrices @ [_, to_world] = [instances.to_node(instance), to_world * instances.to_node(instance)];
                let bound =
                    rigging.as_deref_mut().map(|it| (it.bind(index, node.skin.zip(skin), matrices), &mut it.rig));
                let part = primitive.build(&NodePose { to_world, joints, morph_weights, origin }, loaded, bound)?;
                batches.add(Part { name: name.clone(), ..part }, json.material, loaded);
            }
        }
        Ok(())
    })?;
    let rig = rigging.map(|rigging| Arc::new(rigging.rig));
    Ok((origin, batches.runs.into_iter().flatten().map(|part| Part { rig: rig.clone(), ..part }).collect()))
}

/// A mesh, and the node that has it.
#[derive(Clone, Copy)]
struct MeshNode<'a> {
    index: JsonUint,
    node: &'a Node,
    mesh: JsonUint,
    to_world: DAffine3,
}

/// Visits each visible node that has a mesh. A file with no nodes is a library of meshes, and shows them all.
fn each_mesh(buffers: &Buffers, roots: &[JsonUint], mut visit: impl FnMut(MeshNode) -> Result<()>) -> Result<()> {
    let document = buffers.document;
    if document.nodes.is_empty() && roots.is_empty() {
        let (mut meshes, node) = ((0..document.meshes.len()).map(JsonUint), &Node::default());
        return meshes
            .try_for_each(|mesh| visit(MeshNode { index: JsonUint(0), node, mesh, to_world: DAffine3::IDENTITY }));
    }
    nodes::walk(document, roots, |index, node, to_world| {
        let is_visible = node.extensions.visibility.visible != Some(false);
        node.mesh.filter(|_| is_visible).map_or(Ok(()), |mesh| visit(MeshNode { index, node, mesh, to_world }))?;
        Ok(is_visible)
    })
}

/// The totals of a scene, counted before any memory is spent on it.
#[derive(Default)]
struct SceneTotals {
    nodes: usize,
    /// The number of glTF primitives in all nodes, not counting instances.
    pieces: usize,
    vertices: usize,
    /// The number of vertices that a clip moves, plus their morph targets and each instance's joint.
    moving: usize,
    primitives: usize,
    materials: BTreeSet<Option<JsonUint>>,
    /// The world positions of the first few meshes, from which the origin is chosen.
    positions: Vec<DVec3>,
}

impl SceneTotals {
    const MAX_POSITIONS: usize = 4096;

    fn add(&mut self, mesh_node: MeshNode, rigging: Option<&RigBuilder>, buffers: &Buffers) -> Result<()> {
        let MeshNode { index, node, mesh, to_world } = mesh_node;
        let mesh = mesh.look_up(&buffers.document.meshes, "mesh")?;
        let instances = Instances::of(node, buffers)?.count;
        let count = |total: &mut usize, each: usize| {
            *total = total.saturating_add(each.saturating_mul(instances.max(1)));
            *total
        };
        for json in &mesh.primitives {
            nodes::check_node_count(count(&mut self.nodes, 1 + json.targets.len()))?;
            let Some(primitive) = Primitive::new(json, buffers)? else { continue };
            let (vertices, primitives) = primitive.size(node.weights.as_ref().unwrap_or(&mesh.weights));
            check_size(count(&mut self.vertices, vertices), count(&mut self.primitives, primitives))?;
            if let Some(rigging) = rigging.filter(|rigging| rigging.moves(index, node)) {
                let lists = 1 + if rigging.morphs(index) { json.targets.len() } else { 0 };
                count(&mut self.moving, primitive.size(&[]).0.saturating_mul(lists).saturating_add(1));
            }
            self.materials.insert(json.material);
            self.pieces += 1;
        }
        if self.positions.len() < Self::MAX_POSITIONS && node.skin.is_none() {
            self.positions.push(to_world.translation);
        }
        Ok(())
    }
}

/// Parts merged into one run for each combination of material and vertex attributes.
#[derive(Default)]
struct PartBatches {
    runs: Vec<Vec<Part>>,
    run_of: BTreeMap<(Option<JsonUint>, [bool; 3]), usize>,
}

impl PartBatches {
    fn add(&mut self, mut new: Part, material: Option<JsonUint>, loaded: &LoadedMaterial) {
        let lacks = [new.normals.is_empty(), new.uvs.is_empty(), new.colors.is_empty()];
        let index = *self.run_of.entry((material, lacks)).or_insert(self.runs.len());
        let Some(run) = self.runs.get_mut(index) else {
            let material = if new.uvs.is_empty() { loaded.without_first_uvs() } else { loaded.material.clone() };
            return self.runs.push(vec![Part { material, ..new }]);
        };
        let Some(part) = run.last_mut().filter(|last| last.name == new.name && last.motion == new.motion) else {
            return run.push(Part { material: run[0].material.clone(), continues: true, ..new });
        };
        let first = part.positions.len() as u32;
        part.triangles.extend(new.triangles.iter().map(|corners| corners.map(|i| i + first)));
        part.lines.extend(new.lines.iter().map(|ends| ends.map(|i| i + first)));
        part.points.extend(new.points.iter().map(|i| i + first));
        part.positions.append(&mut new.positions);
        part.normals.append(&mut new.normals);
        part.uvs.append(&mut new.uvs);
        part.colors.append(&mut new.colors);
        if !(part.extras.is_empty() && new.extras.is_empty()) {
            part.extras.resize(first as usize, VertexExtras::default());
            part.extras.append(&mut new.extras);
            part.extras.resize(part.positions.len(), VertexExtras::default());
        }
    }
}
