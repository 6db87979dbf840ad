//! A rig at one moment.

use glam::{DVec3, Vec3, Vec4};

use super::{Clip, Rig, SkinnedVertex};

/// The joint matrices and morph weights of a rig at one time.
pub(in crate::scene::mesh) struct RigPose<'a> {
    pub(super) rig: &'a Rig,
    /// The columns of each joint's matrix, which leads to the clusters' coordinates. They are only added and scaled.
    joints: Vec<[Vec4; 4]>,
    /// Whether each joint's mesh has been mirrored since the rest pose. Empty if none has.
    flipped: Vec<bool>,
    weights: Vec<f32>,
}

impl<'a> RigPose<'a> {
    /// Poses `rig` at `time` within `clip`. Positions will be relative to `origin`, in multiples of `unit`.
    pub fn new(rig: &'a Rig, clip: &Clip, time: f64, origin: DVec3, unit: f64) -> Self {
        let (nodes, weights) = clip.at(rig, time);
        let (mut joints, mut flipped) = (Vec::with_capacity(rig.joints.len()), Vec::with_capacity(rig.joints.len()));
        for joint in &rig.joints {
            let matrix = nodes[joint.node] * joint.to_node;
            let columns = [matrix.x_axis, matrix.y_axis, matrix.z_axis, matrix.translation - origin];
            joints.push(columns.map(|column| (column / unit).extend(0.0).as_vec4()));
            flipped.push(joint.is_mirrored.is_some_and(|was| was != (matrix.matrix3.determinant() < 0.0)));
        }
        if !flipped.contains(&true) {
            flipped.clear();
        }
        Self { rig, joints, flipped, weights }
    }

    /// A vertex's skinning matrix, and its position and normal after the morph targets.
    #[inline(always)]
    pub(super) fn blend(&self, vertex: &SkinnedVertex) -> ([Vec3; 4], Vec3, Vec3) {
        let mut columns = [Vec4::ZERO; 4];
        for &(joint, weight) in self.rig.influences_of(vertex) {
            for (sum, column) in columns.iter_mut().zip(self.joints[joint as usize]) {
                *sum += column * weight;
            }
        }
        let (mut position, mut normal) = (vertex.position, vertex.normal);
        for offset in self.rig.offsets_of(vertex) {
            let weight = self.weights[offset.weight as usize];
            (position, normal) = (position + offset.position * weight, normal + offset.normal * weight);
        }
        ([columns[0].truncate(), columns[1].truncate(), columns[2].truncate(), columns[3].truncate()], position, normal)
    }

    pub fn position(&self, vertex: &SkinnedVertex) -> Vec3 {
        let ([x, y, z, shift], position, _) = self.blend(vertex);
        x * position.x + y * position.y + z * position.z + shift
    }

    pub(super) fn flips_any(&self) -> bool {
        !self.flipped.is_empty()
    }

    /// Whether a vertex's mesh has been mirrored since the rest pose.
    pub(super) fn is_flipped(&self, vertex: u32) -> bool {
        let influences = || self.rig.influences_of(&self.rig.vertices[vertex as usize]);
        self.flips_any() && influences().iter().any(|&(joint, _)| self.flipped[joint as usize])
    }
}
