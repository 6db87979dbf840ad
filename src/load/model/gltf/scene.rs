//! The meshes of a glTF scene, flattened into parts.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use glam::{DAffine3, DVec3};

use super::buffers::Buffers;
use super::document::{Node, Whole};
use super::materials::{self, Look};
use super::nodes::{self, Copies};
use super::primitive::{Pose, Primitive};
use crate::base::error::Result;
use crate::load::files::Files;
use crate::load::model::vertices::{check_size, origin_for};
use crate::scene::mesh::Part;

pub(super) fn flatten(buffers: &Buffers, path: &Path, files: &mut Files) -> Result<(DVec3, Vec<Part>)> {
    let document = buffers.document;
    let roots = nodes::scene_roots(document)?;
    let mut survey = Survey::default();
    each_mesh(buffers, &roots, |node, mesh, to_world| survey.add(node, mesh, to_world, buffers))?;
    let origin = origin_for(&survey.places);
    let looks = materials::load(&survey.materials, buffers, path, files)?;
    let skins = nodes::joint_transforms(buffers)?;

    let mut batches = Batches::default();
    each_mesh(buffers, &roots, |node, mesh, to_world| {
        let mesh = mesh.of(&document.meshes, "mesh")?;
        let joints = node.skin.map(|skin| skin.of(&skins, "skin")).transpose()?.map(Vec::as_slice);
        let morph_weights = node.weights.as_ref().unwrap_or(&mesh.weights);
        let copies = Copies::of(node, buffers)?;
        for json in &mesh.primitives {
            let Some(primitive) = Primitive::new(json, buffers)? else { continue };
            let look = &looks[&json.material];
            for copy in 0..copies.count {
                let to_world = to_world * copies.to_node(copy);
                let pose = Pose { to_world, joints, morph_weights, origin };
                batches.add(primitive.build(&pose, look)?, json.material, look);
            }
        }
        Ok(())
    })?;
    Ok((origin, batches.parts))
}

/// Visits each node that has a mesh. A file with no nodes is a library of meshes, and shows them all.
fn each_mesh(
    buffers: &Buffers,
    roots: &[Whole],
    mut visit: impl FnMut(&Node, Whole, DAffine3) -> Result<()>,
) -> Result<()> {
    let document = buffers.document;
    if document.nodes.is_empty() && roots.is_empty() {
        let mut meshes = (0..document.meshes.len()).map(Whole);
        return meshes.try_for_each(|mesh| visit(&Node::default(), mesh, DAffine3::IDENTITY));
    }
    nodes::walk(document, roots, |_, node, to_world| node.mesh.map_or(Ok(()), |mesh| visit(node, mesh, to_world)))
}

/// What the scene will need, found before any memory is spent on it.
#[derive(Default)]
struct Survey {
    nodes: usize,
    vertices: usize,
    primitives: usize,
    materials: BTreeSet<Option<Whole>>,
    /// Where the first few meshes stand.
    places: Vec<DVec3>,
}

impl Survey {
    const PLACES: usize = 4096;

    fn add(&mut self, node: &Node, mesh: Whole, to_world: DAffine3, buffers: &Buffers) -> Result<()> {
        let mesh = mesh.of(&buffers.document.meshes, "mesh")?;
        let copies = Copies::of(node, buffers)?.count;
        let count = |total: &mut usize, each: usize| {
            *total = total.saturating_add(each.saturating_mul(copies.max(1)));
            *total
        };
        for json in &mesh.primitives {
            nodes::check_node_count(count(&mut self.nodes, 1 + json.targets.len()))?;
            let Some(primitive) = Primitive::new(json, buffers)? else { continue };
            let (vertices, primitives) = primitive.size(node.weights.as_ref().unwrap_or(&mesh.weights));
            check_size(count(&mut self.vertices, vertices), count(&mut self.primitives, primitives))?;
            self.materials.insert(json.material);
        }
        if self.places.len() < Self::PLACES && node.skin.is_none() {
            self.places.push(to_world.translation);
        }
        Ok(())
    }
}

/// One part for all primitives that have the same material and the same kinds of vertex data.
#[derive(Default)]
struct Batches {
    parts: Vec<Part>,
    part_of: BTreeMap<(Option<Whole>, [bool; 3]), usize>,
}

impl Batches {
    fn add(&mut self, mut new: Part, material: Option<Whole>, look: &Look) {
        let lacks = [new.normals.is_empty(), new.uvs.is_empty(), new.colors.is_empty()];
        let index = *self.part_of.entry((material, lacks)).or_insert(self.parts.len());
        let Some(part) = self.parts.get_mut(index) else {
            new.material = look.material.clone();
            new.material.texture.take_if(|_| new.uvs.is_empty());
            self.parts.push(new);
            return;
        };
        let first = part.positions.len() as u32;
        part.triangles.extend(new.triangles.iter().map(|corners| corners.map(|i| i + first)));
        part.lines.extend(new.lines.iter().map(|ends| ends.map(|i| i + first)));
        part.points.extend(new.points.iter().map(|i| i + first));
        part.positions.append(&mut new.positions);
        part.normals.append(&mut new.normals);
        part.uvs.append(&mut new.uvs);
        part.colors.append(&mut new.colors);
    }
}
