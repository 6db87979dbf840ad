//! A scene's camera in the place of one that a model brings.

use std::sync::{Arc, Mutex, PoisonError};

use glam::DVec3;

use super::placement::{mesh_to_world, placement};
use crate::scene::mesh::{Lens, ModelCamera};
use crate::scene::{Camera, CameraProjection, MeshInstance, Object, Scene, Transform, Value};

/// A model's camera at one moment, in the world.
#[derive(Clone, Copy)]
struct PlacedCamera {
    position: DVec3,
    target: DVec3,
    up: DVec3,
    /// The length in the world of one of the mesh's units, up the picture.
    height_scale: f64,
    /// The same along the line of sight.
    depth_scale: f64,
}

impl Scene {
    /// The cameras of all the models, each with its object, in the order of their numbers.
    pub(crate) fn model_cameras(&self) -> impl Iterator<Item = (&Object, &ModelCamera)> {
        let meshes = self.objects.iter().filter_map(|object| Some((object, object.as_mesh()?)));
        meshes.flat_map(|(object, mesh)| mesh.cameras().iter().map(move |camera| (object, camera)))
    }

    /// Looks through the model's camera of this number, if there is one. It moves with its object and its clip.
    pub(crate) fn look_through(&mut self, number: usize) {
        let chosen = self.model_cameras().nth(number).and_then(|(object, own)| following(object, own));
        if let Some(camera) = chosen {
            self.camera =
                Camera { follows: Some(number), spin: self.camera.spin, framing: self.camera.framing, ..camera };
        }
    }

    /// Places a model's camera again, after a change to the model's up axis or clip.
    pub(crate) fn update_model_camera(&mut self) {
        if let Some(number) = self.camera.follows {
            let (is_orthographic, look_at) = (self.camera.is_orthographic(), self.camera.look_at);
            self.look_through(number);
            self.camera.look_at = look_at;
            self.camera.set_orthographic(is_orthographic);
        }
    }
}

/// The scene camera that shows what `own` sees of `object`.
fn following(object: &Object, own: &ModelCamera) -> Option<Camera> {
    let (instance, transform, camera) = (object.mesh_instance()?.clone(), object.transform.clone(), own.clone());
    // A frame asks for a dozen values at one time, and each would pose every node.
    let last = Mutex::new(None::<(f64, PlacedCamera)>);
    let at = Arc::new(move |time: f64| {
        let lock = || last.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().filter(|known| known.0 == time);
        let placed = known.map_or_else(|| place(&camera, &instance, &transform, time), |known| known.1);
        *lock() = Some((time, placed));
        placed
    });
    let value = |of: Box<dyn Fn(PlacedCamera) -> f64 + Send + Sync>| {
        let at = Arc::clone(&at);
        if object.is_animated() { Value::animated(move |time| of(at(time))) } else { of(at(0.0)).into() }
    };
    let point = |of: fn(PlacedCamera) -> DVec3| [0, 1, 2].map(|axis| value(Box::new(move |it| of(it)[axis]))).into();
    let depth = |distance: f64| value(Box::new(move |it| distance * it.depth_scale));
    Some(Camera {
        position: Some(point(|it| it.position)),
        target: Some(point(|it| it.target)),
        up: Some(point(|it| it.up)),
        projection: match own.lens {
            Lens::Perspective { fov } => CameraProjection::Perspective { fov: fov.into() },
            Lens::Orthographic { height } => {
                CameraProjection::Orthographic { height: Some(value(Box::new(move |it| height * it.height_scale))) }
            }
        },
        near: Some(depth(own.near)),
        far: own.far.map(depth),
        min_aspect: own.aspect,
        ..Camera::default()
    })
}

fn place(camera: &ModelCamera, instance: &MeshInstance, transform: &Transform, time: f64) -> PlacedCamera {
    /// The least distance to the target, as a share of the model's radius.
    const NEAREST_TARGET: f64 = 0.1;
    /// The roll, in radians, that is only the rounding of a file's rotation.
    const LEVEL: f64 = 1e-5;
    let to_mesh = instance.mesh.camera_to_mesh(camera, instance.animation, time);
    let (eye, ahead) = (to_mesh.translation, -to_mesh.z_axis.normalize_or(DVec3::Z));
    let above = to_mesh.y_axis.reject_from_normalized(ahead).normalize_or(DVec3::Y);
    // A file's camera has no target. An orbit turns about it, so it lies as deep as the middle of the model.
    let bounds = instance.framed_bounds(|| instance.mesh.bounds_during(instance.animation));
    let distance = ahead.dot(bounds.center - eye).max(NEAREST_TARGET * bounds.half_size.length()).max(camera.near);

    let to_world = mesh_to_world(instance, placement(transform, time));
    let (position, [ahead, above]) = (to_world.transform_point3(eye), [ahead, above].map(|it| to_world.matrix3 * it));
    // The world's own up gives a level camera the same picture, and keeps an orbit level too.
    let (right, up) = (ahead.cross(above).normalize_or_zero(), above.normalize_or_zero());
    PlacedCamera {
        position,
        target: position + ahead * if distance > 0.0 { distance } else { 1.0 },
        up: if up.y > LEVEL && right.y.abs() < LEVEL * up.y { DVec3::Y } else { up },
        height_scale: above.length(),
        depth_scale: ahead.length(),
    }
}
