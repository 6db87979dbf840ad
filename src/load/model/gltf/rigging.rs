//! Binding the vertices that an animation can move to their nodes and joints.

use std::collections::BTreeMap;
use std::path::Path;

use glam::DAffine3;

use super::animations::AnimationReader;
use super::buffers::Buffers;
use super::document::{Document, JsonUint, Node};
use super::nodes::{self, Skin};
use crate::load::files::FileReader;
use crate::scene::mesh::rig::{self, Joint, Property, Rig};

pub(super) struct RigBuilder {
    pub rig: Rig,
    /// Whether a clip moves each node, or one of its ancestors.
    moves: Vec<bool>,
    /// Whether a clip moves any joint of each skin.
    skin_moves: Vec<bool>,
    /// The morph weights of each node. See [`AnimationReader::morphed`].
    morphed: BTreeMap<usize, (usize, usize)>,
    /// The index in the rig of the first joint of each skin that is in use.
    first_joints: BTreeMap<JsonUint, u32>,
}

/// The indices in the rig of the joints and weights that move one instance of a node's mesh.
#[derive(Clone, Copy)]
pub(super) struct RigBinding {
    /// The joint for vertices that are not skinned.
    pub own_joint: u32,
    pub first_joint: u32,
    /// The index of the first morph weight, if a clip morphs the mesh.
    pub first_weight: Option<u32>,
}

impl RigBuilder {
    /// Reads the animations of the model at `path`. Returns `None` if it has none.
    pub fn new(buffers: &Buffers, roots: &[JsonUint], path: &Path, files: &mut FileReader) -> Option<Self> {
        let (document, mut animations) = (buffers.document, AnimationReader::new(buffers));
        if document.animations.is_empty() {
            return None;
        }
        let numbered = document.animations.iter().enumerate();
        let clips: Vec<_> = numbered.map(|(number, json)| animations.clip(number, json, path, files)).collect();
        let (nodes, order) = tree(document, roots);
        let mut moves = vec![false; nodes.len()];
        for channel in clips.iter().flat_map(|clip| &clip.channels) {
            moves[channel.node] |= !matches!(channel.property, Property::Weights { .. });
        }
        for &node in &order {
            moves[node] |= nodes[node].parent.is_some_and(|parent| moves[parent]);
        }
        let any_moves = |joints: &[JsonUint]| joints.iter().any(|joint| moves.get(joint.0) == Some(&true));
        let skin_moves = document.skins.iter().map(|skin| any_moves(&skin.joints)).collect();
        let rig = Rig { nodes, order, weights: animations.weights, clips, ..Rig::default() };
        Some(Self { rig, moves, skin_moves, morphed: animations.morphed, first_joints: BTreeMap::new() })
    }

    pub fn morphs(&self, node: JsonUint) -> bool {
        self.morphed.contains_key(&node.0)
    }

    /// Whether a clip can change the node's mesh.
    pub fn moves(&self, index: JsonUint, node: &Node) -> bool {
        let skin_moves = node.skin.is_some_and(|skin| self.skin_moves.get(skin.0) == Some(&true));
        self.moves.get(index.0) == Some(&true) || self.morphs(index) || skin_moves
    }

    /// Adds the joints for one instance of a mesh that moves. `to_world` is the instance's transform at rest.
    pub fn bind(
        &mut self,
        index: JsonUint,
        skin: Option<(JsonUint, &Skin)>,
        [to_node, to_world]: [DAffine3; 2],
    ) -> RigBinding {
        let joints = &mut self.rig.joints;
        let first_joint = skin.map_or(0, |(number, skin)| {
            *self.first_joints.entry(number).or_insert_with(|| {
                let first = joints.len() as u32;
                joints.extend(skin.joints.iter().map(|&(node, to_node)| Joint { node, to_node, is_mirrored: None }));
                first
            })
        });
        joints.push(Joint { node: index.0, to_node, is_mirrored: Some(to_world.matrix3.determinant() < 0.0) });
        let first_weight = self.morphed.get(&index.0).map(|&(first, _)| first as u32);
        RigBinding { own_joint: joints.len() as u32 - 1, first_joint, first_weight }
    }
}

/// The nodes, and their order from the roots down. If a node has several parents, which is invalid, the first counts.
fn tree(document: &Document, roots: &[JsonUint]) -> (Vec<rig::Node>, Vec<usize>) {
    let node = |json: &Node| rig::Node {
        parent: None,
        rest: nodes::trs_of(json),
        matrix: json.matrix.as_deref().map(nodes::affine),
    };
    let mut nodes: Vec<_> = document.nodes.iter().map(node).collect();
    let (mut is_placed, mut order, mut next) = (vec![false; nodes.len()], Vec::new(), 0);
    let mut place = |order: &mut Vec<usize>, node: JsonUint| {
        let is_new = is_placed.get_mut(node.0).is_some_and(|placed| !std::mem::replace(placed, true));
        order.extend(is_new.then_some(node.0));
        is_new
    };
    for &root in roots.iter().chain(&nodes::parentless(document)) {
        place(&mut order, root);
    }
    while let Some(&parent) = order.get(next) {
        for &child in &document.nodes[parent].children {
            if place(&mut order, child) {
                nodes[child.0].parent = Some(parent);
            }
        }
        next += 1;
    }
    (nodes, order)
}
