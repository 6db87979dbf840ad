//! The node tree: where each mesh and joint stands in the rest pose.

use glam::{DAffine3, DMat4, DQuat, DVec3};

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::document::{Document, JsonUint, Node};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::scene::mesh::rig::NodeTransform;

/// The roots of the scene to show: the default one, else the first with any, else every tree.
pub(super) fn scene_roots(document: &Document) -> Result<Vec<JsonUint>> {
    let scenes = Some(&document.scenes).filter(|scenes| !scenes.is_empty());
    let named = document.scene.zip(scenes).map(|(scene, all)| scene.look_up(all, "scene")).transpose()?;
    let scene = named.into_iter().chain(&document.scenes).find(|scene| !scene.nodes.is_empty());
    Ok(scene.map_or_else(|| parentless(document), |scene| scene.nodes.clone()))
}

pub(super) fn parentless(document: &Document) -> Vec<JsonUint> {
    let mut is_child = vec![false; document.nodes.len()];
    for child in document.nodes.iter().flat_map(|node| &node.children) {
        if let Some(is_child) = is_child.get_mut(child.0) {
            *is_child = true;
        }
    }
    (0..is_child.len()).filter(|&index| !is_child[index]).map(JsonUint).collect()
}

pub(super) fn check_node_count(count: usize) -> Result<()> {
    let limit = limits::GLTF_NODES;
    if count > limit {
        return Err(Error::too_large(format!("the scene expands to over {limit} nodes and primitives")));
    }
    Ok(())
}

/// Visits the nodes under `roots`, parents first, with their transforms to the world. `visit` says whether to go on
/// to a node's children.
pub(super) fn walk<'a>(
    document: &'a Document,
    roots: &[JsonUint],
    mut visit: impl FnMut(JsonUint, &'a Node, DAffine3) -> Result<bool>,
) -> Result<()> {
    let mut is_ancestor = vec![false; document.nodes.len()];
    let mut path = vec![(None::<JsonUint>, roots.iter(), DAffine3::IDENTITY)];
    let mut visits = 0;
    while let Some((parent, children, parent_to_world)) = path.last_mut() {
        let Some(&index) = children.next() else {
            if let Some(parent) = parent {
                is_ancestor[parent.0] = false;
            }
            path.pop();
            continue;
        };
        let node = index.look_up(&document.nodes, "node")?;
        if std::mem::replace(&mut is_ancestor[index.0], true) {
            return Err(Error::invalid(format!("node {} is its own ancestor", index.0)));
        }
        visits += 1;
        check_node_count(visits)?;
        let to_world = *parent_to_world * to_parent(node);
        let children = if visit(index, node, to_world)? { &node.children[..] } else { &[] };
        path.push((Some(index), children.iter(), to_world));
    }
    Ok(())
}

fn to_parent(node: &Node) -> DAffine3 {
    match &node.matrix {
        Some(matrix) => affine(matrix),
        None => trs_of(node).matrix(),
    }
}

pub(super) fn trs_of(node: &Node) -> NodeTransform {
    trs(node.translation, node.rotation, node.scale)
}

pub(super) fn affine(columns: &[f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(columns))
}

fn trs(translation: [f64; 3], rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> NodeTransform {
    let rotation = rotation.and_then(|rotation| glam::DVec4::from(rotation).try_normalize());
    NodeTransform {
        translation: translation.into(),
        rotation: rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4),
        scale: scale.map_or(DVec3::ONE, DVec3::from),
    }
}

/// The instances of a node's mesh: one, unless `EXT_mesh_gpu_instancing` lists them.
pub(super) struct Instances<'a> {
    pub count: usize,
    /// The accessors of the translations, rotations and scales.
    lists: [Option<Accessor<'a>>; 3],
}

impl<'a> Instances<'a> {
    pub fn of(node: &Node, buffers: &'a Buffers) -> Result<Self> {
        let attributes = node.extensions.instancing.as_ref().map(|lists| &lists.attributes);
        let Some((attributes, first)) = attributes.and_then(|all| Some((all, all.values().next()?))) else {
            return Ok(Self { count: 1, lists: [None, None, None] });
        };
        let count = Accessor::new(buffers, *first, 1)?.count;
        let list = |name, min_components| Accessor::attribute(buffers, attributes, name, min_components, count);
        Ok(Self { count, lists: [list("TRANSLATION", 3)?, list("ROTATION", 4)?, list("SCALE", 3)?] })
    }

    pub fn to_node(&self, instance: usize) -> DAffine3 {
        let [translations, rotations, scales] = self.lists.each_ref().map(Option::as_ref);
        trs(
            translations.map_or([0.0; 3], |list| list.get(instance)),
            rotations.map(|list| list.get(instance)),
            scales.map(|list| list.get(instance)),
        )
        .matrix()
    }
}

pub(super) struct Skin {
    /// Each joint's node and inverse bind matrix.
    pub joints: Vec<(usize, DAffine3)>,
    /// Each joint's skinning matrix in the rest pose.
    pub at_rest: Vec<DAffine3>,
}

pub(super) fn skins(buffers: &Buffers) -> Result<Vec<Skin>> {
    let document = buffers.document;
    if document.skins.is_empty() {
        return Ok(Vec::new());
    }
    let mut to_world = vec![DAffine3::IDENTITY; document.nodes.len()];
    walk(document, &parentless(document), |index, _, transform| {
        to_world[index.0] = transform;
        Ok(true)
    })?;
    let mut skins = Vec::new();
    for skin in &document.skins {
        let inverse_bind = skin.inverse_bind_matrices.map(|index| Accessor::new(buffers, index, 16));
        let inverse_bind = inverse_bind.transpose()?;
        let transform = |(index, joint): (usize, &JsonUint)| {
            let inverse_bind = inverse_bind.as_ref().filter(|matrices| index < matrices.count);
            let inverse_bind = inverse_bind.map_or(DAffine3::IDENTITY, |matrices| affine(&matrices.get(index)));
            Ok(((joint.0, inverse_bind), *joint.look_up(&to_world, "node")? * inverse_bind))
        };
        let (joints, at_rest) = skin.joints.iter().enumerate().map(transform).collect::<Result<_>>()?;
        skins.push(Skin { joints, at_rest });
    }
    Ok(skins)
}
