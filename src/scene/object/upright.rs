//! Which way is up in a mesh, and the turn that stands it so.

use glam::DVec3;

use super::MeshInstance;
use crate::scene::mesh::{Axes, Mesh};

impl MeshInstance {
    /// The mesh that says what the coordinates mean. The files of an overlay all go by the first.
    pub fn axes_mesh(&self) -> &Mesh {
        self.overlaid_on.as_ref().unwrap_or(&self.mesh)
    }

    /// The direction of the mesh that points up. What a depth camera saw has y down, and not z up.
    pub fn up_direction(&self) -> DVec3 {
        match self.axes_mesh().axes() {
            _ if !self.z_up => self.up,
            Axes::Camera => DVec3::NEG_Y,
            _ => DVec3::Z,
        }
    }

    /// The turns about x, y and z, in degrees, that stand the mesh upright.
    pub fn upright_turn(&self) -> DVec3 {
        let DVec3 { x, y, z } = self.up_direction();
        DVec3::new(libm::atan2(0.0 - z, y).to_degrees(), 0.0, libm::atan2(x, libm::hypot(y, z)).to_degrees())
    }

    /// Stands the mesh on one of [`Self::UP_AXES`], or on any other direction.
    pub fn set_up(&mut self, up: DVec3) {
        (self.z_up, self.up) = if up == DVec3::Z { (true, DVec3::Y) } else { (false, up) };
    }

    /// The directions that the user can name as up.
    pub const UP_AXES: [(&str, DVec3); 3] = [("y", DVec3::Y), ("z", DVec3::Z), ("-y", DVec3::NEG_Y)];

    /// The mesh's own up direction, and then the others that are worth a try. Splats are often upside down.
    pub fn up_choices(&self) -> Vec<DVec3> {
        let own = if self.z_up { DVec3::Z } else { self.up };
        let named = Self::UP_AXES.iter().take(if self.axes_mesh().splats().is_some() { 3 } else { 2 });
        std::iter::once(own).chain(named.map(|axis| axis.1).filter(|&axis| axis != own)).collect()
    }
}
