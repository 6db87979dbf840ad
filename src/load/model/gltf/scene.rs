//! The meshes of a glTF scene, flattened into parts.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::buffers::Buffers;
use super::document::{JsonUint, Node};
use super::materials::{self, LoadedMaterial};
use super::nodes::{self, Instances};
use super::omissions;
use super::primitive::{NodePose, Primitive};
use super::rigging::RigBuilder;
use super::totals::SceneTotals;
use crate::base::error::Result;
use crate::base::limits;
use crate::load::files::FileReader;
use crate::load::model::vertices::origin_for;
use crate::scene::mesh::{Instance, Part, VertexExtras};

pub(super) fn flatten(buffers: &Buffers, path: &Path, files: &mut FileReader) -> Result<(DVec3, Vec<Part>)> {
    let document = buffers.document;
    let roots = nodes::scene_roots(document)?;
    let mut rigging = RigBuilder::new(buffers, &roots, path, files);
    let mut totals = SceneTotals::of(buffers, &roots, rigging.as_ref())?;
    let had_rigging = rigging.is_some();
    let (max_pieces, max_moving) = (limits::GLTF_PIECES, limits::MOVING_VERTICES);
    let is_named = totals.pieces <= max_pieces;
    if !is_named {
        files.warn(path, format!("the nodes have over {max_pieces} primitives, so names and animations are left out"));
        rigging = None;
    } else if totals.moving > max_moving {
        files.warn(path, format!("over {max_moving} vertices would move, so the animations are left out"));
        rigging = None;
    }
    if had_rigging && rigging.is_none() {
        totals = SceneTotals::of(buffers, &roots, None)?;
    }
    let mut shared = totals.choose_shared(files.file_source.copies_instances)?;
    let origin = origin_for(&totals.positions);
    let loaded_materials = materials::load(&totals.materials, buffers, path, files)?;
    omissions::warn(document, &roots, &totals.materials, path, files);
    let skins = nodes::skins(buffers)?;

    let mut batches = PartBatches::default();
    each_mesh(buffers, &roots, |mesh_node @ MeshNode { index, node, mesh, to_world }| {
        let places = shared.get_mut(&mesh).filter(|_| mesh_node.is_rigid(rigging.as_ref()));
        let mesh = mesh.look_up(&document.meshes, "mesh")?;
        let skin = node.skin.map(|skin| skin.look_up(&skins, "skin")).transpose()?;
        let (joints, morph_weights) = (skin.map(|skin| &*skin.at_rest), node.weights.as_ref().unwrap_or(&mesh.weights));
        let name = [&node.name, &mesh.name].into_iter().flatten().find(|name| is_named && !name.is_empty());
        let (name, instances) = (name.map(|name| Arc::from(name.as_str())), Instances::of(node, buffers)?);
        if let Some(places) = places {
            let to_mesh = DAffine3::from_translation(-origin) * to_world;
            let place = |instance| Instance { to_mesh: to_mesh * instances.to_node(instance), name: name.clone() };
            places.extend((0..instances.count).map(place));
            return Ok(());
        }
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
    let mut parts: Vec<Part> = batches.runs.into_iter().flatten().collect();
    for (mesh, mut places) in shared {
        let count = places.len();
        places.retain(|place| place.to_mesh.as_affine3().is_finite());
        if places.len() < count {
            files.warn(
                path,
                format!("instances whose transform is NaN or infinite are left out: {}", count - places.len()),
            );
        }
        parts.extend(shared_parts(mesh, places.into(), &loaded_materials, buffers)?);
    }
    let rig = rigging.map(|rigging| Arc::new(rigging.rig));
    Ok((origin, parts.into_iter().map(|part| Part { rig: rig.clone(), ..part }).collect()))
}

/// The parts of a mesh in its own coordinates, to be drawn at each of `instances`.
fn shared_parts(
    mesh: JsonUint,
    instances: Arc<[Instance]>,
    loaded_materials: &BTreeMap<Option<JsonUint>, LoadedMaterial>,
    buffers: &Buffers,
) -> Result<impl Iterator<Item = Part> + use<>> {
    let (mesh, mut batches) = (mesh.look_up(&buffers.document.meshes, "mesh")?, PartBatches::default());
    let pose =
        NodePose { to_world: DAffine3::IDENTITY, joints: None, morph_weights: &mesh.weights, origin: DVec3::ZERO };
    for json in mesh.primitives.iter().filter(|_| !instances.is_empty()) {
        let Some(primitive) = Primitive::new(json, buffers)? else { continue };
        let loaded = &loaded_materials[&json.material];
        batches.add(primitive.build(&pose, loaded, None)?, json.material, loaded);
    }
    Ok(batches.runs.into_iter().flatten().map(move |part| Part { instances: Some(Arc::clone(&instances)), ..part }))
}

/// A mesh, and the node that has it.
#[derive(Clone, Copy)]
pub(super) struct MeshNode<'a> {
    pub index: JsonUint,
    pub node: &'a Node,
    pub mesh: JsonUint,
    pub to_world: DAffine3,
}

impl MeshNode<'_> {
    /// Whether the node only places its mesh, and never moves.
    pub fn is_rigid(&self, rigging: Option<&RigBuilder>) -> bool {
        self.node.skin.is_none()
            && self.node.weights.is_none()
            && !rigging.is_some_and(|it| it.moves(self.index, self.node))
    }
}

/// Visits each visible node that has a mesh. A file with no nodes is a library of meshes, and shows them all.
pub(super) fn each_mesh(
    buffers: &Buffers,
    roots: &[JsonUint],
    mut visit: impl FnMut(MeshNode) -> Result<()>,
) -> Result<()> {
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
