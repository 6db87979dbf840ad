//! The camera's pose, with whatever the scene leaves open chosen so that the world objects fill the frame.

mod extent;

use glam::{DMat3, DVec3, Vec3Swizzles};

use self::extent::{BoundingShape, bounds_of};
pub(crate) use self::extent::{HeldFraming, visit_extremes};
use crate::base::angle::direction;
use crate::scene::{Camera, CameraProjection, Framing, LookAt, ObjectKind, Point, Scene};

/// A camera at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CameraPose {
    pub position: DVec3,
    pub target: DVec3,
    pub up: DVec3,
    pub projection: Projection,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    /// A perspective with this vertical field of view, in degrees.
    Perspective {
        fov: f64,
    },
    Orthographic {
        height: f64,
    },
}

/// The share of the frame that framed objects may fill.
const FILL: f64 = 0.9;
/// The share that they may fill where there is text, of which only the position is framed.
const FILL_WITH_TEXT: f64 = 0.72;

/// The share that a model by itself fills.
const CLOSE_FILL: f64 = 0.95;

/// Solids are seen from a little above and to the right, which shows three sides of a box.
const THREE_QUARTER_VIEW: DVec3 = DVec3::new(0.45, 0.36, 1.0);

impl CameraPose {
    /// The scene's camera at `time`. `proportions` is the picture's width over its height.
    pub fn new(scene: &Scene, time: f64, proportions: f64) -> Self {
        let pose = Self::before_spin(scene, time, proportions).rolled(scene.camera.look_at.roll);
        if scene.camera.spin == 0.0 {
            return pose;
        }
        let (turn, axis) = (direction(-scene.camera.spin * time), pose.up.normalize_or(DVec3::Y));
        let turned = |arm: DVec3| arm * turn.x + axis.cross(arm) * turn.y + axis * axis.dot(arm) * (1.0 - turn.x);
        // The picture's own up turns too, or a view from above would stand still.
        Self {
            position: pose.target + turned(pose.position - pose.target),
            up: if pose.is_along_up() { turned(pose.axes().y_axis) } else { pose.up },
            ..pose
        }
    }

    /// Tilts the camera clockwise. Its `up` stays as near as it can to the old one's line, about which an orbit turns.
    fn rolled(self, degrees: f64) -> Self {
        if degrees == 0.0 {
            return self;
        }
        let (turn, axes, up) = (direction(degrees), self.axes(), self.up.normalize_or(DVec3::Y));
        let across = (axes.y_axis * turn.x + axes.x_axis * turn.y) * up.cross(axes.z_axis).length().max(1e-6);
        Self { up: across + axes.z_axis * up.dot(axes.z_axis) * turn.x.signum(), ..self }
    }

    fn is_along_up(&self) -> bool {
        (self.position - self.target).normalize_or_zero().cross(self.up.normalize_or_zero()).length() <= 1e-9
    }

    fn before_spin(scene: &Scene, time: f64, proportions: f64) -> Self {
        let camera = &scene.camera;
        let up = camera.up.as_ref().map_or(DVec3::Y, |up| up.at(time));
        let point = |in_file: Option<DVec3>, own: Option<&Point>| {
            in_file.map(|it| scene.file_to_world().transform_point3(it)).or_else(|| own.map(|own| own.at(time)))
        };
        let look_at = with_viewpoint(scene);
        let position = point(look_at.eye, camera.position.as_ref());
        let target = point(look_at.target, camera.target.as_ref()).or(position.map(|_| DVec3::ZERO));
        let projection = match &camera.projection {
            CameraProjection::Perspective { fov } => {
                Some(Projection::Perspective { fov: look_at.fov.unwrap_or_else(|| fov.at(time)) })
            }
            CameraProjection::Orthographic { height } => {
                let seen = || Some(2.0 * position?.distance(target?) * half_tangent(look_at.fov?));
                seen().or(height.as_ref().map(|it| it.at(time))).map(|height| Projection::Orthographic { height })
            }
        };
        if let (Some(position), Some(target), Some(projection)) = (position, target, projection) {
            return Self { position, target, up, projection };
        }

        let (mut subject, is_close) = (SceneBounds::of(scene, target), camera.framing != Framing::Roomy);
        let back = match (position, camera.view_angles.map(|angles| angles.to_array().map(direction))) {
            (Some(position), _) => position - subject.center,
            (None, Some([round, rise])) => upright(up) * DVec3::new(round.y * rise.x, rise.y, round.x * rise.x),
            (None, None) if is_close => subject.widest_side(),
            (None, None) => subject.best_side(up),
        };
        let axes = axes(back, up);
        let has_text = scene.objects.iter().any(|it| it.in_world && matches!(it.kind, ObjectKind::Text(_)));
        let fill = if has_text {
            FILL_WITH_TEXT
        } else if is_close {
            CLOSE_FILL
        } else {
            FILL
        };
        let half_sizes = [(axes.x_axis, proportions * fill), (axes.y_axis, fill)];
        if is_close && target.is_none() {
            let tangent = if let Some(Projection::Perspective { fov }) = projection { half_tangent(fov) } else { 0.0 };
            // What turns stays on its axis. Along the axis that has room to spare, the subject's sides lean less.
            let sides = half_sizes.map(|(axis, half)| (axis, subject.reach(axis) + subject.reach(-axis), half));
            let tightest = sides.iter().map(|(_, width, half)| width / half).fold(f64::MIN_POSITIVE, f64::max);
            let sides = sides.into_iter().skip(subject.may_turn.into());
            subject.center_between(sides.map(|(axis, width, _)| (axis, axes.z_axis * tangent * width / tightest)), up);
        }
        let needed = |reach: &dyn Fn(DVec3) -> f64| {
            let sides = half_sizes.iter().flat_map(|&(axis, half)| [axis / half, -axis / half]);
            Some(sides.map(reach).fold(0.0, f64::max)).filter(|&size| size > 0.0).unwrap_or(1.0)
        };
        let projection = projection
            .unwrap_or_else(|| Projection::Orthographic { height: 2.0 * needed(&|side| subject.reach(side)) });
        let distance = match projection {
            Projection::Perspective { fov } => needed(&|side| subject.reach(side / half_tangent(fov) + axes.z_axis)),
            Projection::Orthographic { height } => 2.0 * subject.reach(axes.z_axis).max(height),
        };
        Self {
            position: position.unwrap_or(subject.center + axes.z_axis * distance),
            target: subject.center,
            up,
            projection,
        }
    }

    /// The camera's right, up and back.
    pub fn axes(&self) -> DMat3 {
        axes(self.position - self.target, self.up)
    }
}

/// What is laid over the camera: the user's choice, or else the view from inside a room that is opened by itself.
fn with_viewpoint(scene: &Scene) -> LookAt {
    /// From inside, a room is seen only in part, so the view is wide.
    const FOV: f64 = 65.0;
    let Camera { look_at, position, view_angles, .. } = &scene.camera;
    let is_open = look_at.eye.is_none() && position.is_none() && view_angles.is_none();
    match scene.model().filter(|_| is_open).and_then(|model| model.held_bounds.as_ref()?.viewpoint) {
        Some([eye, target]) => LookAt {
            eye: Some(eye),
            target: look_at.target.or(Some(target)),
            fov: look_at.fov.or(Some(FOV)),
            ..*look_at
        },
        None => *look_at,
    }
}

/// The tangent of half an angle in degrees.
pub(crate) fn half_tangent(degrees: f64) -> f64 {
    let half = direction(degrees / 2.0);
    half.y / half.x
}

fn axes(back: DVec3, up: DVec3) -> DMat3 {
    let back = back.normalize_or(DVec3::Z);
    // Looking straight along `up` leaves the roll open: take the map's view, with -z at the top.
    let ups = [up.normalize_or_zero(), DVec3::Y, DVec3::NEG_Z * back.y];
    let right = ups.into_iter().map(|up| up.cross(back)).find(|right| right.length() > 1e-9);
    let right = right.map_or(DVec3::X, DVec3::normalize);
    DMat3::from_cols(right, back.cross(right), back)
}

/// The space that the world objects take up as they move. It does not depend on the time, so the camera stands still.
struct SceneBounds {
    center: DVec3,
    size: DVec3,
    has_mesh: bool,
    /// Whether the bounds leave room for a full turn about the vertical through `center`.
    may_turn: bool,
    /// The bounds of the objects, measured from `center`.
    bounds: Vec<BoundingShape>,
}

impl SceneBounds {
    fn of(scene: &Scene, target: Option<DVec3>) -> Self {
        let bounds = bounds_of(scene);
        let reach = |axis: DVec3| bounds.iter().map(|bound| bound.reach(axis)).reduce(f64::max).unwrap_or(0.0);
        let max = DVec3::from_array(DVec3::AXES.map(reach));
        let min = -DVec3::from_array(DVec3::AXES.map(|axis| reach(-axis)));
        let center = target.unwrap_or((min + max) / 2.0);
        let has_mesh = scene.objects.iter().any(|object| object.as_mesh().is_some());
        let mut subject = Self { center, size: max - min, has_mesh, may_turn: false, bounds };
        let may_turn = scene.camera.spin != 0.0
            || match scene.camera.framing {
                Framing::Roomy => has_mesh && subject.thin_axis().is_none() && scene.camera.view_angles.is_none(),
                Framing::Close => false,
                Framing::Turntable => true,
            };
        subject.may_turn = may_turn;
        for bound in &mut subject.bounds {
            bound.center -= center;
            if may_turn {
                // Leave room for a full turn on a turntable.
                bound.disc += bound.center.xz().length();
                bound.center *= DVec3::Y;
            }
        }
        subject
    }

    fn reach(&self, direction: DVec3) -> f64 {
        self.bounds.iter().map(|bound| bound.reach(direction)).fold(0.0, f64::max)
    }

    /// Moves the centre until the subject lies midway between opposite sides of the view.
    /// Each pair of sides is given by its axis, and by how far the sides lean towards the eye.
    fn center_between(&mut self, sides: impl Iterator<Item = (DVec3, DVec3)>, up: DVec3) {
        for (axis, lean) in sides {
            let excess = (self.reach(axis + lean) - self.reach(-axis + lean)) / 2.0;
            let along = if self.may_turn { up.normalize_or(DVec3::Y) } else { axis };
            let shift = if along.dot(axis) > 0.3 { along * excess / along.dot(axis) } else { DVec3::ZERO };
            self.center += shift;
            self.bounds.iter_mut().for_each(|bound| bound.center -= shift);
        }
    }

    /// The direction from a model to the camera, from which its broad side shows and its depth can still be told.
    fn widest_side(&self) -> DVec3 {
        /// A model is flat if its least side is under this share of its middle one.
        const FLAT: f64 = 0.35;
        let DVec3 { x, y, z } = self.size;
        let [round, rise] = match self.thin_axis() {
            _ if y < FLAT * x.min(z) => [if z > 1.3 * x { 70.0 } else { 20.0 }, 52.0],
            Some(DVec3::Z) if y > 0.02 * x => [0.0, 0.0],
            _ if z < FLAT * x.min(y) => [20.0, 14.0],
            _ if x < FLAT * y.min(z) => [70.0, 14.0],
            _ if z > 1.4 * x => [55.0, 22.0],
            _ => [30.0, 22.0],
        }
        .map(direction);
        DVec3::new(round.y * rise.x, rise.y, round.x * rise.x)
    }

    fn thin_axis(&self) -> Option<DVec3> {
        let is_thin = |axis: &DVec3| self.size.dot(*axis) <= self.size.max_element() * 0.02;
        [DVec3::Z, DVec3::X, DVec3::Y].into_iter().find(is_thin)
    }

    /// The direction from the subject to the camera.
    fn best_side(&self, up: DVec3) -> DVec3 {
        match self.thin_axis() {
            Some(axis) if axis.dot(up.normalize_or_zero()).abs() > 0.9 => upright(up) * DVec3::new(0.0, 1.5, 1.0),
            Some(axis) => axis,
            None if self.has_mesh => upright(up) * THREE_QUARTER_VIEW,
            None => upright(up) * DVec3::Z,
        }
    }
}

/// Axes in which `up` is y.
fn upright(up: DVec3) -> DMat3 {
    let up = up.normalize_or(DVec3::Y);
    let back = DVec3::X.cross(up).normalize_or(DVec3::Z);
    DMat3::from_cols(up.cross(back), up, back)
}
