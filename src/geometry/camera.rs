//! The camera's projection from the world to clip space.

mod report;

use glam::{DMat3, DMat4, DVec3, DVec4};

use super::clip::ClipVolume;
use super::framing::{CameraPose, Projection, half_tangent, visit_extremes};
use super::viewport::Viewport;
use crate::scene::{Object, Scene};

/// The camera of one frame.
#[derive(Clone, Debug)]
pub(crate) struct Projector {
    /// The map from the world to the position of a [`ClipVertex`](super::ClipVertex).
    pub matrix: DMat4,
    /// The guard band, between the near and far planes.
    pub volume: ClipVolume,
    pub perspective: bool,
    pub pose: CameraPose,
    /// The camera's right, up and back directions.
    pub axes: DMat3,
    /// Clip space measures distance in this power of two, so that a world of any size fits an `f32`.
    pub unit: f64,
    /// The number of samples up the screen for each `unit`, where w is 1.
    pub zoom: f64,
    /// Whether the projection turns counter-clockwise faces into clockwise ones, as half of a point light's do.
    pub mirrors: bool,
}

/// Two distances from the camera, in clip space, against which depth is reported.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DepthRange {
    near: f64,
    far: f64,
    perspective: bool,
}

impl Projector {
    /// Without a near plane of its own, a camera sees to this share of the distance to its target.
    const NEAR_SHARE: f64 = 1.0 / 1024.0;

    pub fn new(scene: &Scene, time: f64, viewport: &Viewport) -> Self {
        let mut pose = CameraPose::new(scene, time, viewport.proportions());
        if let Some(aspect) = scene.camera.min_aspect.filter(|&aspect| aspect > viewport.proportions()) {
            pose.projection = widened(pose.projection, aspect / viewport.proportions());
        }
        let axes = pose.axes();
        let focus = Some(pose.position.distance(pose.target)).filter(|focus| focus.is_normal()).unwrap_or(1.0);
        let unit = libm::ldexp(1.0, libm::ilogb(focus));
        let (perspective, half_height) = match pose.projection {
            Projection::Perspective { fov } => (true, half_tangent(fov)),
            Projection::Orthographic { height } => (false, height / 2.0 / unit),
        };

        let row = |axis: DVec3| axis.extend(-axis.dot(pose.position)) / unit;
        let distance = row(-axes.z_axis);
        let w = if perspective { distance } else { DVec3::ZERO.extend(1.0) };
        let zoom = viewport.extent.y / 2.0 / half_height;
        let x = row(axes.x_axis) * (zoom / viewport.aspect) + w * viewport.center.x;
        let y = row(axes.y_axis) * (zoom * viewport.axes.signs().y) + w * viewport.center.y;

        let closest = if perspective { focus * Self::NEAR_SHARE } else { 0.0 };
        let near = scene.camera.near.as_ref().map(|near| near.at(time)).filter(|&near| near > 0.0 || !perspective);
        let far = scene.camera.far.as_ref().map_or(f64::INFINITY, |far| far.at(time));
        // Meshes are tested against these planes in `f32`, and cut by them in `f64`: both must agree.
        let plane = |distance: f64| f64::from((distance / unit) as f32);
        let near = plane(near.unwrap_or(closest)).max(if perspective { 1e-12 } else { f64::MIN });
        let volume = ClipVolume { near, far: plane(far), ..ClipVolume::GUARD };
        let matrix = DMat4::from_cols(x, y, distance, w).transpose();
        Self { matrix, volume, perspective, pose, axes, unit, zoom, mirrors: viewport.axes.is_y_down() }
    }

    /// The matrix and the volume for points whose w is not 1, and so no distance. Their z/w is the depth itself.
    pub fn for_homogeneous_points(&self) -> (DMat4, ClipVolume) {
        /// It stands for infinity, which cannot be multiplied by a w of 0.
        const FARTHEST: f64 = 1e30;
        let mut rows = self.matrix.transpose();
        if self.perspective {
            rows.z_axis = DVec4::NEG_W;
        }
        let range = DepthRange { near: self.volume.near, far: self.volume.far, perspective: self.perspective };
        let [near, far] = range.depths().map(|depth| depth.clamp(-FARTHEST, FARTHEST));
        (rows.transpose(), ClipVolume { near, far, divides_depth: true, ..self.volume })
    }

    /// The distances between which the world objects can be seen.
    pub fn occupied_range(&self, scene: &Scene, time: f64) -> DepthRange {
        if !scene.objects.iter().any(Object::is_seen_by_camera) {
            return DepthRange::CLIP_SPACE;
        }
        let (mut near, mut far) = (f64::INFINITY, f64::NEG_INFINITY);
        for object in scene.objects.iter().filter(|object| object.in_world) {
            visit_extremes(object, time, |point| {
                let distance = self.matrix.row(2).dot(point.extend(1.0));
                (near, far) = (near.min(distance), far.max(distance));
            });
        }
        let margin = (far - near) * 0.05 + far.abs() * 0.01;
        let (near, far) = ((near - margin).max(self.volume.near), (far + margin).min(self.volume.far));
        DepthRange { near, far, perspective: self.perspective }
    }

    /// The camera's near and far planes. One that the scene leaves open lies just beyond the objects.
    pub fn depth_range(&self, scene: &Scene, time: f64) -> DepthRange {
        if !scene.objects.iter().any(Object::is_seen_by_camera) {
            return DepthRange::CLIP_SPACE;
        }
        let occupied = self.occupied_range(scene, time);
        DepthRange {
            near: if scene.camera.near.is_some() { self.volume.near } else { occupied.near },
            far: if scene.camera.far.is_some() { self.volume.far } else { occupied.far },
            ..occupied
        }
    }
}

/// The projection that shows `factor` times as much across and up.
fn widened(projection: Projection, factor: f64) -> Projection {
    match projection {
        Projection::Perspective { fov } => {
            Projection::Perspective { fov: 2.0 * libm::atan(half_tangent(fov) * factor).to_degrees() }
        }
        Projection::Orthographic { height } => Projection::Orthographic { height: height * factor },
    }
}

impl DepthRange {
    /// The range of z/w, which the depth buffer holds as it is where nothing is seen through the camera.
    pub const CLIP_SPACE: Self = Self { near: -1.0, far: 1.0, perspective: false };

    /// What the depth buffer holds at the near end and at the far one.
    pub fn depths(&self) -> [f64; 2] {
        [self.near, self.far].map(|distance| if self.perspective { -distance.recip() } else { distance })
    }

    /// A depth buffer's value as OpenGL reports it: from 0 to 1, and linear on the screen.
    pub fn window_depth(&self, depth: f32) -> f32 {
        let [near, far] = self.depths();
        ((f64::from(depth) - near) / (far - near)) as f32
    }

    /// The distance that has this window depth.
    pub fn distance(&self, window_depth: f32) -> f64 {
        let as_buffered = |distance: f64| if self.perspective { -distance.recip() } else { distance };
        as_buffered(as_buffered(self.near) + f64::from(window_depth) * (as_buffered(self.far) - as_buffered(self.near)))
    }

    /// A depth buffer's value from 0 to 1, linear in the distance.
    pub fn linear_depth(&self, depth: f32) -> f32 {
        let distance = if self.perspective { -f64::from(depth).recip() } else { f64::from(depth) };
        ((distance - self.near) / (self.far - self.near)) as f32
    }
}
