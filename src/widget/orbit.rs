//! The user's moves of the camera, kept as offsets so that an animated camera goes on moving.

use std::borrow::Cow;

use glam::{DQuat, DVec2};

use crate::geometry::{CameraPose, Projection, Viewport};
use crate::render::View;
use crate::scene::{Camera, CameraProjection, Canvas, CanvasAxes, Group, Object, ObjectKind, Point, Scene, Value};

/// How much nearer one step of zoom brings the camera.
const ZOOM_STEP: f64 = 1.15;
const ZOOM_STEPS: i32 = 40;

/// A user's moves of the camera, for [`SceneWidget::orbit`](crate::SceneWidget::orbit). The default has not moved.
///
/// The moves are added to the scene's own camera, which may go on moving. A scene that is one drawing is panned and
/// zoomed instead.
///
/// ```
/// let mut orbit = rastr::Orbit::default();
/// orbit.turn([30.0, -10.0]);
/// orbit.zoom(2);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Orbit {
    /// The degrees by which the world has turned to the right and upwards.
    turn: DVec2,
    /// How far the world has slid to the right and upwards, in heights of the unzoomed picture.
    offset: DVec2,
    zoom: i32,
}

impl Orbit {
    /// Turns the world by degrees to the right and upwards.
    pub fn turn(&mut self, degrees: impl Into<[f64; 2]>) {
        self.turn += DVec2::from(degrees.into());
    }

    /// Slides the world to the right and upwards, by `heights` of the picture.
    pub fn pan(&mut self, heights: impl Into<[f64; 2]>) {
        self.offset += DVec2::from(heights.into()) * self.distance_factor();
    }

    /// Zooms in by `steps`, each of which makes the world 15% larger. They add up to between -20 and 40.
    pub fn zoom(&mut self, steps: i32) {
        self.zoom = self.zoom.saturating_add(steps).clamp(-ZOOM_STEPS / 2, ZOOM_STEPS);
    }

    /// Zooms a flat picture about a point, which is given in heights from the middle, up to `most` times or as usual.
    pub(crate) fn zoom_at(&mut self, steps: i32, point: DVec2, most: Option<f64>) {
        let before = self.distance_factor();
        let most = most.map_or(ZOOM_STEPS, |most| (libm::log(most.max(1.0)) / libm::log(ZOOM_STEP)) as i32);
        self.zoom = (self.zoom + steps).clamp(0, most);
        self.offset += point * (self.distance_factor() - before);
    }

    pub(crate) fn scale_pan(&mut self, factor: f64) {
        self.offset *= factor;
    }

    /// Keeps a flat picture of `size` from sliding out of its `frame`. Both are in heights of the frame.
    pub(crate) fn confine(&mut self, size: DVec2, frame: DVec2) {
        let most = ((size - frame * self.distance_factor()) / 2.0).max(DVec2::ZERO);
        self.offset = self.offset.clamp(-most, most);
    }

    /// The zoom of a flat picture of `size`, and the point of it that is in the middle, from 0 to 1 across and down.
    pub(crate) fn zoom_and_middle(&self, size: DVec2) -> (f64, DVec2) {
        (self.distance_factor().recip(), self.offset / size * DVec2::new(-1.0, 1.0) + 0.5)
    }

    /// A drawing that is opened by itself, after these moves.
    pub(crate) fn place(&self, drawing: Object, view: &View) -> Object {
        self.place_on((Canvas::Output, CanvasAxes::default()), drawing, view)
    }

    /// Applies these moves to a drawing on `canvas`, after the drawing's own transform.
    fn place_on(&self, (canvas, axes): (Canvas, CanvasAxes), mut drawing: Object, view: &View) -> Object {
        let (height, aspect) = match canvas {
            Canvas::Pixels(_, rows) => (rows, 1.0),
            _ => (view.height, view.pixel_aspect),
        };
        let (scale, pixels_per_unit) =
            (self.distance_factor().recip(), Viewport::new((canvas, axes), view.width, height, 1, aspect).scale);
        let shift = self.offset * axes.signs() * scale * f64::from(height) / DVec2::new(aspect, 1.0) / pixels_per_unit;
        drawing.transform.enclose(Group::new().scale([scale, scale, 1.0]).translate(shift.to_array()));
        drawing
    }

    /// The scene after these moves.
    pub(crate) fn show<'a>(&self, scene: &'a Scene, view: &View) -> Cow<'a, Scene> {
        let mut moved = Cow::Borrowed(scene);
        match &scene.objects[..] {
            _ if *self == Self::default() => {}
            [drawing @ Object { kind: ObjectKind::Drawing(_), .. }] => {
                moved.to_mut().objects[0] = self.place_on((scene.canvas, scene.axes), drawing.clone(), view);
            }
            _ => moved.to_mut().camera = self.apply(&scene.camera, &scene.pose(view), view.time),
        }
        moved
    }

    /// The distance to the target, as a multiple of the distance of the scene's own camera.
    fn distance_factor(&self) -> f64 {
        libm::pow(ZOOM_STEP, f64::from(-self.zoom))
    }

    /// `camera`, which has `pose` at `time`, after these moves.
    pub(crate) fn apply(&self, camera: &Camera, pose: &CameraPose, time: f64) -> Camera {
        let to_eye = pose.position - pose.target;
        let axis = pose.up.normalize_or(glam::DVec3::Y);
        let axes = pose.axes();
        // The up vector turns too, so that the camera passes over the poles without a jump.
        let turn = DQuat::from_axis_angle(axis, -self.turn.x.to_radians())
            * DQuat::from_axis_angle(axes.x_axis, self.turn.y.to_radians());
        let (right, up) = (turn * axes.x_axis, turn * axes.y_axis);

        let (distance_factor, distance) = (self.distance_factor(), to_eye.length());
        let (height, projection, eye_factor) = match pose.projection {
            Projection::Perspective { fov } => {
                let height = 2.0 * distance * libm::tan(fov.to_radians() / 2.0);
                (height, CameraProjection::Perspective { fov: fov.into() }, distance_factor)
            }
            Projection::Orthographic { height } => {
                (height, CameraProjection::Orthographic { height: Some((height * distance_factor).into()) }, 1.0)
            }
        };
        let target = pose.target - (right * self.offset.x + up * self.offset.y) * height;
        let retreat = distance * (eye_factor - 1.0).max(0.0);
        Camera {
            position: Some((target + turn * to_eye * eye_factor).to_array().into()),
            target: Some(target.to_array().into()),
            up: Some(up.to_array().into()),
            projection,
            // The near and far planes move out, so that zooming does not clip what they were set to show.
            near: camera.near.as_ref().map(|near| (near.at(time) * eye_factor.min(1.0)).into()),
            far: camera.far.as_ref().map(|far| (far.at(time) + retreat).into()),
            ..Camera::default()
        }
    }
}

/// Whether two cameras are set alike. Expressions are compared at a few unremarkable times.
pub(crate) fn same_camera(a: &Camera, b: &Camera) -> bool {
    let settings = |camera: &Camera, time: f64| {
        let point = |point: Option<&Point>| point.map(|p| p.at(time).to_array().map(f64::to_bits));
        let value = |value: Option<&Value>| value.map(|value| value.at(time).to_bits());
        let projection = match &camera.projection {
            CameraProjection::Perspective { fov } => [Some(fov), None],
            CameraProjection::Orthographic { height } => [None, height.as_ref()],
        };
        (
            [&camera.position, &camera.target, &camera.up].map(Option::as_ref).map(point),
            [projection[0], projection[1], camera.near.as_ref(), camera.far.as_ref()].map(value),
        )
    };
    [0.0, 0.731, 13.27].into_iter().all(|time| settings(a, time) == settings(b, time))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use glam::{DAffine2, DVec3};

    use super::*;
    use crate::base::color::Color;
    use crate::scene::FillRule;
    use crate::scene::drawing::{Bounds, Drawing, Node, Paint, Path, Segment};

    fn eye_after(moves: impl FnOnce(&mut Orbit)) -> DVec3 {
        let projection = Projection::Perspective { fov: 90.0 };
        let pose = CameraPose { position: DVec3::Z * 2.0, target: DVec3::ZERO, up: DVec3::Y, projection };
        let mut orbit = Orbit::default();
        moves(&mut orbit);
        orbit.apply(&Camera::new(), &pose, 0.0).position.unwrap().at(0.0)
    }

    #[test]
    fn eye_moves_against_the_world() {
        for (eye, expected) in [
            (eye_after(|orbit| orbit.turn(DVec2::X * 90.0)), [-2.0, 0.0, 0.0]),
            (eye_after(|orbit| orbit.turn(DVec2::Y * 90.0)), [0.0, -2.0, 0.0]),
            (eye_after(|orbit| orbit.pan(DVec2::X / 4.0)), [-1.0, 0.0, 2.0]),
            (eye_after(|orbit| orbit.zoom(1)), [0.0, 0.0, 2.0 / ZOOM_STEP]),
        ] {
            assert!(eye.abs_diff_eq(expected.into(), 1e-9), "{eye} is not {expected:?}");
        }
    }

    #[test]
    fn a_drawing_is_panned_from_its_own_place_on_any_canvas() {
        let segments = Segment::rectangle(Bounds::UNIT, DAffine2::IDENTITY).into();
        let data = crate::scene::drawing::PathData::Placed(segments);
        let square = Node::Path(Path {
            data,
            fill_rule: FillRule::Nonzero,
            paint: Paint::Solid(Color::WHITE),
            stroke_width: None,
        });
        let whole = Object::drawing(Arc::new(Drawing { size: DVec2::ONE, nodes: vec![square] }));
        let (half, view, mut orbit) = ([0.5, 0.5, 1.0], View::new(40, 40), Orbit::default());
        orbit.pan([0.25, 0.0]);
        for drawing in [whole.clone().scale(half), whole.parent(&Group::new().scale(half))] {
            for canvas in [Canvas::Output, Canvas::Size(4.0, 4.0), Canvas::Pixels(20, 20)] {
                let scene = Scene::new().canvas(canvas).object(drawing.clone());
                let frame = orbit.show(&scene, &view).render(&view).unwrap();
                let lit = frame.pixels().iter().filter(|&&pixel| pixel != [0; 3]).count();
                let corners = [frame.get(20, 10), frame.get(39, 29)];
                assert_eq!((lit, corners), (20 * 20, [Some([255; 3]); 2]), "{canvas:?}");
            }
        }
    }

    #[test]
    fn cameras_that_part_only_later_differ() {
        let moving = |speed: f64| Camera::new().fov(Value::animated(move |t| 40.0 + speed * t));
        assert!(same_camera(&moving(1.0), &moving(1.0)));
        assert!(!same_camera(&moving(1.0), &moving(2.0)));
    }
}
