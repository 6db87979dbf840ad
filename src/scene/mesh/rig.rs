//! What moves a model: a tree of nodes, the vertices that are bound to them, and the clips that animate them.
//!
//! A node's own mesh is taken as a skin of one joint, so there is one way for a vertex to move.

mod bounds;
mod clip;
mod pose;
mod skin;

use std::ops::Range;

use glam::{DAffine3, DQuat, DVec3, Vec3, Vec4};

pub(crate) use self::clip::Clip;
#[cfg(feature = "files")]
pub(crate) use self::clip::{Channel, Interpolation, Property};
pub(super) use self::pose::RigPose;
pub(super) use self::skin::SkinnedClusters;

/// The skeleton, skin weights, morph targets and animation clips of a model.
#[derive(Debug, Default)]
pub(crate) struct Rig {
    pub nodes: Vec<Node>,
    /// The index of every node, with parents before their children.
    pub order: Vec<usize>,
    pub joints: Vec<Joint>,
    /// The weights of morph targets at rest. Each node that a clip morphs has a range of them.
    pub weights: Vec<f32>,
    pub vertices: Vec<SkinnedVertex>,
    /// The skin weights, each with the index of its joint. The weights of one vertex sum to 1.
    pub influences: Vec<(u32, f32)>,
    pub offsets: Vec<MorphOffset>,
    pub clips: Vec<Clip>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub parent: Option<usize>,
    pub rest: NodeTransform,
    /// A matrix that replaces `rest`, unless a clip animates the node.
    pub matrix: Option<DAffine3>,
}

/// A node's translation, rotation and scale, relative to its parent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeTransform {
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
}

impl NodeTransform {
    pub fn matrix(self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }
}

#[derive(Debug)]
pub(crate) struct Joint {
    pub node: usize,
    /// The inverse bind matrix, from a vertex's coordinates to the node's.
    pub to_node: DAffine3,
    /// Whether a node's own mesh is mirrored at rest, or `None` in a skin. Its faces are flipped when that changes.
    pub is_mirrored: Option<bool>,
}

/// A vertex in its bind pose, with its ranges of skin weights and morph offsets.
#[derive(Debug)]
pub(crate) struct SkinnedVertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub tangent: Vec4,
    pub influences: Range<u32>,
    pub offsets: Range<u32>,
}

/// What a morph target adds to a vertex.
#[derive(Debug)]
pub(crate) struct MorphOffset {
    /// The index of the morph target's weight in [`Rig::weights`].
    pub weight: u32,
    pub position: Vec3,
    pub normal: Vec3,
}

/// Which of a part's vertex data a rig supplies.
#[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only a file has a rig"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PartAnimation {
    /// The part is not animated.
    #[default]
    Still,
    /// The rig supplies positions and normals.
    Smooth,
    /// The rig supplies only positions, so each face gets a flat normal.
    Faceted,
}

impl Rig {
    #[inline]
    fn influences_of(&self, vertex: &SkinnedVertex) -> &[(u32, f32)] {
        &self.influences[vertex.influences.start as usize..vertex.influences.end as usize]
    }

    #[inline]
    fn offsets_of(&self, vertex: &SkinnedVertex) -> &[MorphOffset] {
        &self.offsets[vertex.offsets.start as usize..vertex.offsets.end as usize]
    }
}
