//! Cutting a mesh open: the fragments beyond a plane leave holes.

use fearless_simd::Level;
use glam::{DAffine3, Vec3};

use crate::scene::shader::batch::{BatchShader, Channels, Fragments, ShaderMemory};
use crate::scene::{Mesh, Section};

/// The plane of a section, measured from the mesh's origin so that a model far from zero is cut as finely as any.
pub(super) struct SectionPlane {
    /// The direction towards the side that is removed.
    normal: Vec3,
    at: f32,
}

impl SectionPlane {
    /// `to_world` maps from the mesh's own units.
    pub fn new(Section { axis, at, cuts_below, is_in_world }: Section, mesh: &Mesh, to_world: DAffine3) -> Self {
        let (to_plane, sign) =
            (if is_in_world { to_world } else { DAffine3::IDENTITY }, if cuts_below { -1.0 } else { 1.0 });
        let (normal, at) = (to_plane.matrix3.row(axis), at - to_plane.transform_point3(mesh.origin())[axis]);
        Self { normal: (normal * sign).as_vec3(), at: (at * sign) as f32 }
    }

    pub fn removes(&self, position: Vec3) -> bool {
        position.dot(self.normal) > self.at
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
