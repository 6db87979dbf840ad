//! The camera of a picture, to be moved freely and then written down in the file's own units.

use glam::{DAffine3, DQuat, DVec2, DVec3};

use super::frame_spec::FrameSpec;
use crate::geometry::{CameraPose, Projection, half_tangent};
use crate::scene::LookAt;

/// A camera in the world. Its pose's `up` is that of the picture, and it has a perspective even if the picture has none.
#[derive(Clone, Copy)]
pub(crate) struct FreeCamera {
    pose: CameraPose,
    fov: f64,
    /// The direction that is up for a camera without roll.
    vertical: DVec3,
    /// The map from the file's units.
    to_world: DAffine3,
}

impl FreeCamera {
    pub fn of(spec: &FrameSpec) -> Option<Self> {
        let (own, scene) = (&spec.document.scene()?.camera, spec.scene().filter(|_| spec.document.has_world())?);
        let (pose, time) = (scene.pose(&spec.view), spec.view.time);
        let fov = match pose.projection {
            Projection::Perspective { fov } => fov,
            Projection::Orthographic { height } => {
                2.0 * libm::atan2(height / 2.0, pose.position.distance(pose.target)).to_degrees()
            }
        };
        let vertical = own.up.as_ref().filter(|_| own.follows.is_none()).map_or(DVec3::Y, |up| up.at(time));
        let (pose, vertical) = (CameraPose { up: pose.axes().y_axis, ..pose }, vertical.normalize_or(DVec3::Y));
        Some(Self { pose, fov, vertical, to_world: scene.file_to_world() })
    }

    /// The camera in the file's units, in numbers that are short, and yet exact to a fraction of a pixel.
    pub fn written(self) -> LookAt {
        let to_file = self.to_world.inverse();
        let (target, arm) = (to_file.transform_point3(self.pose.target), to_file.transform_vector3(self.arm()));
        // On a map in degrees, each axis has a unit of its own.
        let step = self.arm().length() * half_tangent(self.fov).min(1.0) / 500.0;
        let steps = [0, 1, 2].map(|axis| step / self.to_world.matrix3.col(axis).length());
        let round = |point: DVec3| DVec3::from_array([0, 1, 2].map(|axis| rounded(point[axis], steps[axis])));
        // An eye that is straight above its target stays so.
        let (eye, target) = (round(round(target) + round(arm)), round(target));
        let [position, aim] = [eye, target].map(|point| self.to_world.transform_point3(point));
        let level = CameraPose { position, target: aim, up: self.vertical, ..self.pose }.axes();
        let roll = libm::atan2(self.pose.up.dot(level.x_axis), self.pose.up.dot(level.y_axis)).to_degrees().round();
        let fov = Some(rounded(self.fov, self.fov / 1000.0));
        LookAt { eye: Some(eye), target: Some(target), fov, roll: if roll == -180.0 { 180.0 } else { roll + 0.0 } }
    }

    fn arm(self) -> DVec3 {
        self.pose.position - self.pose.target
    }

    fn placed(self, target: DVec3, arm: DVec3) -> Self {
        Self { pose: CameraPose { position: target + arm, target, ..self.pose }, ..self }
    }

    /// Slides sideways until a point of the file is in the middle, and makes that the target.
    pub fn centered_on(self, point: DVec3) -> Self {
        let (target, back) = (self.to_world.transform_point3(point), self.pose.axes().z_axis);
        let depth = Some((self.pose.position - target).dot(back)).filter(|&depth| depth > 0.0);
        self.placed(target, depth.map_or(self.arm(), |depth| back * depth))
    }

    /// Looks at a ball in the file from the end of `arm`, with a field of view in which it fills about half the height.
    pub fn facing(self, center: DVec3, radius: f64, arm: DVec3) -> Self {
        let fov = (2.0 * libm::atan2(2.0 * radius, arm.length()).to_degrees()).round().min(120.0);
        let camera = self.placed(self.to_world.transform_point3(center), self.to_world.transform_vector3(arm));
        Self { fov, ..camera }.leveled()
    }

    /// Takes another field of view, and moves so that what is at the target keeps its size.
    pub fn with_fov(self, fov: f64) -> Self {
        Self { fov, ..self.placed(self.pose.target, self.arm() * half_tangent(self.fov) / half_tangent(fov)) }
    }

    /// Puts the target at this distance before the eye, which stays.
    pub fn with_reach(self, distance: f64) -> Self {
        let arm = self.pose.axes().z_axis * distance;
        self.placed(self.pose.position - arm, arm)
    }

    /// Moves to the right, up the vertical, and ahead.
    pub fn moved(self, by: DVec3) -> Self {
        let axes = self.pose.axes();
        self.placed(self.pose.target + axes.x_axis * by.x + self.vertical * by.y - axes.z_axis * by.z, self.arm())
    }

    /// Turns the head by degrees to the right and upwards, but never over the vertical.
    pub fn turned(self, degrees: DVec2) -> Self {
        const STEEPEST: f64 = 89.0;
        let axes = self.pose.axes();
        let pitch = libm::asin(-axes.z_axis.dot(self.vertical).clamp(-1.0, 1.0)).to_degrees();
        let rise = (pitch + degrees.y).clamp(-STEEPEST, STEEPEST) - pitch;
        // Upside down, the picture's right is the other way round.
        let right = if axes.y_axis.dot(self.vertical) < -1e-9 { -axes.x_axis } else { axes.x_axis };
        let turn = DQuat::from_axis_angle(self.vertical, -degrees.x.to_radians())
            * DQuat::from_axis_angle(right, rise.to_radians());
        let arm = turn * self.arm();
        self.placed(self.pose.position - arm, arm).leveled()
    }

    fn leveled(self) -> Self {
        let up = CameraPose { up: self.vertical, ..self.pose }.axes().y_axis;
        Self { pose: CameraPose { up, ..self.pose }, ..self }
    }
}

/// The nearest number that has no digit finer than the power of ten below `step`. It prints as it would be typed.
pub(crate) fn rounded(number: f64, step: f64) -> f64 {
    if !step.is_normal() {
        return number;
    }
    let exponent = libm::log10(step).floor();
    let digits = (number / libm::exp10(exponent)).round();
    format!("{digits}e{exponent}").parse().unwrap_or(number) + 0.0
}
