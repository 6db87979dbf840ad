//! What moves a model: a tree of nodes, the vertices that are bound to them, and the clips that animate them.
//!
//! A node's own mesh is taken as a skin of one joint, so there is one way for a vertex to move.

mod clip;
mod pose;
mod reach;

use std::ops::Range;

use glam::{DAffine3, DQuat, DVec3, Vec3, Vec4};

pub(crate) use self::clip::Clip;
#[cfg(feature = "files")]
pub(crate) use self::clip::{Channel, Interpolation, Property};
pub(super) use self::pose::{BoundClusters, Posture};

#[derive(Debug, Default)]
pub(crate) struct Rig {
    pub nodes: Vec<Node>,
    /// Every node, each after its parent.
    pub order: Vec<usize>,
    pub joints: Vec<Joint>,
    /// The weights of morph targets at rest. Each node that a clip morphs has a stretch of them.
    pub weights: Vec<f32>,
    pub vertices: Vec<BoundVertex>,
    /// A joint and its share. Those of a vertex sum to 1.
    pub influences: Vec<(u32, f32)>,
    pub offsets: Vec<Offset>,
    pub clips: Vec<Clip>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub parent: Option<usize>,
    pub rest: Stance,
    /// It takes the place of `rest`, unless a clip moves the node.
    pub matrix: Option<DAffine3>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stance {
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
}

impl Stance {
    pub fn matrix(self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }
}

#[derive(Debug)]
pub(crate) struct Joint {
    pub node: usize,
    /// From a vertex's coordinates to the node's.
    pub to_node: DAffine3,
    /// For a node's own mesh: whether it is mirrored at rest. Its faces are turned over when that changes.
    pub is_mirrored: Option<bool>,
}

/// A vertex as the file has it.
#[derive(Debug)]
pub(crate) struct BoundVertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub tangent: Vec4,
    pub influences: Range<u32>,
    pub offsets: Range<u32>,
}

/// What a morph target adds to a vertex.
#[derive(Debug)]
pub(crate) struct Offset {
    /// Its place in [`Rig::weights`].
    pub weight: u32,
    pub position: Vec3,
    pub normal: Vec3,
}

/// Which of a part's vertex data a rig supplies.
#[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only a file has a rig"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Motion {
    #[default]
    Still,
    Smooth,
    /// It has no normals, so each face takes its own.
    Faceted,
}

impl Rig {
    #[inline]
    fn influences_of(&self, vertex: &BoundVertex) -> &[(u32, f32)] {
        &self.influences[vertex.influences.start as usize..vertex.influences.end as usize]
    }

    #[inline]
    fn offsets_of(&self, vertex: &BoundVertex) -> &[Offset] {
        &self.offsets[vertex.offsets.start as usize..vertex.offsets.end as usize]
    }
}
