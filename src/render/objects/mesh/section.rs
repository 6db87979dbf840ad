//! Cutting a mesh open: the fragments beyond a plane leave holes.

use fearless_simd::Level;
use glam::Vec3;

use crate::scene::shader::batch::{BatchShader, Channels, Fragments, ShaderMemory};
use crate::scene::{Mesh, Section};

/// The plane of a section, measured from the mesh's origin so that a model far from zero is cut as finely as any.
pub(super) struct SectionPlane {
    axis: usize,
    at: f32,
    /// -1 where the side below the plane is removed, and otherwise 1.
    sign: f32,
}

impl SectionPlane {
    pub fn new(Section { axis, at, cuts_below }: Section, mesh: &Mesh) -> Self {
        Self { axis, at: (at - mesh.origin()[axis]) as f32, sign: if cuts_below { -1.0 } else { 1.0 } }
    }

    pub fn removes(&self, position: Vec3) -> bool {
        (position[self.axis] - self.at) * self.sign > 0.0
    }
}

impl BatchShader for SectionPlane {
    fn shade(&self, _: Level, fragments: &mut Fragments, _: f64, _: &mut ShaderMemory) {
        for index in 0..fragments.count {
            if self.removes(fragments.get(Channels::POSITION, index).into()) {
                fragments.set(Channels::ALPHA, index, [0.0]);
            }
        }
    }

    fn reads(&self) -> Channels {
        Channels::of(Channels::POSITION, 3)
    }

    fn is_animated(&self) -> bool {
        false
    }
}
