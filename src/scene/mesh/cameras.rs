//! The cameras that a model's file places.

use glam::DAffine3;

use super::Mesh;

/// A camera in a model. It looks along its -z, and its +y is up.
#[derive(Clone, Debug)]
pub(crate) struct ModelCamera {
    /// The names of its node and of the camera itself, where the file has them.
    pub names: Vec<String>,
    /// The index of its node in the model's rig.
    pub node: usize,
    /// The map to the mesh's own coordinates in the rest pose. Its scale does not change the lens.
    pub to_mesh: DAffine3,
    pub lens: Lens,
    /// The width over the height of what it must show, if the file says.
    pub aspect: Option<f64>,
    pub near: f64,
    pub far: Option<f64>,
}

/// The projection of a model's camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lens {
    /// A perspective with this vertical field of view, in degrees.
    Perspective { fov: f64 },
    /// A parallel projection that shows this height, in the mesh's own units.
    Orthographic { height: f64 },
}

impl ModelCamera {
    pub fn name(&self) -> Option<&str> {
        self.names.first().map(String::as_str)
    }
}

impl Mesh {
    pub(crate) fn cameras(&self) -> &[ModelCamera] {
        &self.0.metadata.cameras
    }

    /// The map from one of the mesh's cameras to its own coordinates, at this time of a clip.
    pub(crate) fn camera_to_mesh(&self, camera: &ModelCamera, clip: Option<usize>, time: f64) -> DAffine3 {
        self.clip(clip).map_or(camera.to_mesh, |(rig, clip)| clip.node_to_model(rig, camera.node, time))
    }
}
