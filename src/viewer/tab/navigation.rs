//! Orbiting, panning and zooming.

use glam::{DVec2, IVec2};
use ratatui::layout::Position;

use crate::scene::LookAt;
use crate::viewer::files::document::Document;
use crate::viewer::mode::facts::flight::Flight;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::free_camera::FreeCamera;
use crate::viewer::screen::magnifier::{Magnifier, PictureArea, PixelMap};
use crate::widget::Orbit;

const TURNTABLE_DEGREES_PER_SECOND: f64 = 30.0;
/// The degrees that one key turns.
const KEY_TURN: f64 = 10.0;
/// The degrees that a drag over the height of the picture turns.
const DRAG_TURN: f64 = 180.0;
/// The fraction of the picture that one key pans.
const KEY_PAN: f64 = 0.1;
/// A drawing has finer detail than a model, so each key or notch zooms it by this many of the camera's steps.
const DRAWING_ZOOM_STEPS: i32 = 2;

/// What panning and zooming act on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ZoomTarget {
    Camera,
    /// A drawing that was opened by itself. It is rendered again, and so stays sharp.
    Drawing,
    /// The pixels of the finished frame.
    Magnifier,
}

/// How the user has moved the view: the camera's orbit, the turntable and the magnifier.
#[derive(Default)]
pub(crate) struct Navigation {
    /// Where the user has put the camera, in the file's own units.
    pub look_at: Option<LookAt>,
    pub flight: Option<Flight>,
    /// The orbit without the turntable's angle.
    pub orbit: Orbit,
    pub magnifier: Magnifier,
    is_spinning: bool,
    /// The height of the unzoomed image that the orbit refers to, in heights of the frame.
    image_height: Option<f64>,
}

impl Navigation {
    pub fn target(&self, document: &Document) -> ZoomTarget {
        match self.magnifier.level {
            0 if document.has_world() => ZoomTarget::Camera,
            0 if document.drawing_size().is_some() => ZoomTarget::Drawing,
            _ => ZoomTarget::Magnifier,
        }
    }

    pub fn is_magnifying(&self) -> bool {
        self.magnifier.level > 0
    }

    /// Whether the turntable is on.
    pub fn is_spinning(&self) -> bool {
        self.is_spinning
    }

    /// Starts the turntable as though it had run since time 0.
    pub fn start_spinning(&mut self) {
        self.is_spinning = true;
    }

    /// Starts or stops the turntable where it stands at `time`.
    pub fn set_spinning(&mut self, is_spinning: bool, time: f64) {
        self.orbit = self.orbit_at(time);
        self.is_spinning = is_spinning;
        self.orbit.turn(-self.turntable_angle(time));
    }

    /// Keeps the turntable where it is when time jumps, as it does at the end of a loop.
    pub fn keep_angle(&mut self, from: f64, to: f64) {
        if from != to {
            self.orbit.turn(self.turntable_angle(from - to));
        }
    }

    /// The orbit with the turntable's angle at `time`.
    pub fn orbit_at(&self, time: f64) -> Orbit {
        let mut orbit = self.orbit;
        orbit.turn(self.turntable_angle(time));
        orbit
    }

    fn turntable_angle(&self, time: f64) -> DVec2 {
        DVec2::new(if self.is_spinning { TURNTABLE_DEGREES_PER_SECOND * time } else { 0.0 }, 0.0)
    }

    /// Moves the camera of `spec` to a place of its own, and stops the turntable.
    pub fn move_camera(&mut self, spec: &FrameSpec, change: impl FnOnce(FreeCamera) -> FreeCamera) {
        let Some(camera) = FreeCamera::of(spec).map(change) else { return };
        (self.look_at, self.orbit, self.is_spinning) = (Some(camera.written()), Orbit::default(), false);
    }

    /// Goes back to the scene's own view. A turntable that is on goes on from there.
    pub fn reset(&mut self, time: f64) {
        (self.orbit, self.magnifier) = (Orbit::default(), Magnifier::default());
        (self.look_at, self.flight) = (None, None);
        self.orbit.turn(-self.turntable_angle(time));
    }

    /// Moves by one key's step to the right and up. With `turns`, a camera orbits instead of panning.
    pub fn step(&mut self, step: DVec2, turns: bool, area: PictureArea, spec: &FrameSpec) {
        match self.target(&spec.document) {
            ZoomTarget::Camera if turns => self.turn(step * KEY_TURN, spec),
            ZoomTarget::Camera => self.orbit.pan(step * KEY_PAN),
            ZoomTarget::Drawing => self.pan_drawing(-step * KEY_PAN, spec),
            ZoomTarget::Magnifier => {
                let pixel_map = area.pixel_map(self.magnifier);
                self.pan_magnifier(step * (pixel_map.visible() * KEY_PAN).ceil(), &pixel_map);
            }
        }
    }

    /// Follows a drag of `cells` to the right and up. With `turns`, a camera orbits instead of panning.
    pub fn drag(&mut self, cells: DVec2, turns: bool, cell_aspect: f64, area: PictureArea, spec: &FrameSpec) {
        let pixel_map = area.pixel_map(self.magnifier);
        let heights = cells * DVec2::new(cell_aspect, 1.0) / f64::from(pixel_map.area.height.max(1));
        match self.target(&spec.document) {
            ZoomTarget::Camera if turns => self.turn(heights * DRAG_TURN, spec),
            ZoomTarget::Camera => self.orbit.pan(heights),
            ZoomTarget::Drawing => self.pan_drawing(heights, spec),
            ZoomTarget::Magnifier => {
                self.pan_magnifier(-cells * pixel_map.cell.as_dvec2() / pixel_map.scale, &pixel_map);
            }
        }
    }

    /// Zooms the camera, or a drawing about the pointer or else the middle. Returns false if there is neither to zoom.
    pub fn zoom(&mut self, steps: i32, pointer: Option<Position>, area: PictureArea, spec: &FrameSpec) -> bool {
        match self.target(&spec.document) {
            ZoomTarget::Camera => self.orbit.zoom(steps),
            ZoomTarget::Drawing => {
                let pixel_map = area.pixel_map(self.magnifier);
                let from_middle = pointer.map_or(DVec2::ZERO, |at| pixel_map.point_at(at) + 0.5 - spec.room() / 2.0);
                self.zoom_drawing(steps, from_middle, spec);
            }
            ZoomTarget::Magnifier => return false,
        }
        true
    }

    /// Zooms a drawing about a point, in pixels from the middle. An image stops where a few of its pixels fill the room.
    pub fn zoom_drawing(&mut self, steps: i32, about: DVec2, spec: &FrameSpec) {
        const FEWEST_PIXELS: f64 = 4.0;
        let room = in_heights(spec.room(), spec);
        let most = spec.document.image().map(|it| (it.size().as_dvec2() / room).max_element() / FEWEST_PIXELS);
        self.orbit.zoom_at(steps * DRAWING_ZOOM_STEPS, in_heights(about, spec), most);
        self.pan_drawing(DVec2::ZERO, spec);
    }

    /// Keeps the same point of an image in the middle when its room changes, as it does for the panel.
    pub fn keep_middle(&mut self, spec: &FrameSpec) {
        let Some(size) = spec.document.drawing_size() else { return };
        let height = size.y * (in_heights(spec.room(), spec) / size).min_element();
        self.orbit.scale_pan(height / self.image_height.replace(height).unwrap_or(height));
        self.pan_drawing(DVec2::ZERO, spec);
    }

    /// Magnifies the pixels. The first step centres on `focus`.
    pub fn magnify_about(&mut self, steps: i32, focus: IVec2, area: PictureArea) {
        if !self.is_magnifying() {
            let pixel_map = area.pixel_map(self.magnifier);
            self.magnifier.center = (pixel_map.upright(focus).as_dvec2() + 0.5) / pixel_map.size.as_dvec2();
        }
        self.magnify(steps, area);
    }

    /// Magnifies the pixels, and keeps the one under the pointer where it is.
    pub fn magnify_at(&mut self, steps: i32, pointer: Position, area: PictureArea) {
        let before = area.pixel_map(self.magnifier).pixel_at(pointer);
        self.magnify(steps, area);
        let pixel_map = area.pixel_map(self.magnifier);
        if let (Some(before), Some(after)) = (before, pixel_map.pixel_at(pointer)) {
            self.pan_magnifier((before - after).as_dvec2() * pixel_map.axes.signs(), &pixel_map);
        }
    }

    fn magnify(&mut self, steps: i32, area: PictureArea) {
        let next = Magnifier { level: self.magnifier.level.saturating_add_signed(steps as isize), ..self.magnifier };
        if steps <= 0 || area.pixel_map(next).scale != area.pixel_map(self.magnifier).scale {
            self.magnifier = next;
        }
    }

    fn turn(&mut self, degrees: DVec2, spec: &FrameSpec) {
        self.set_spinning(false, spec.view.time);
        self.orbit.turn(degrees);
    }

    fn pan_magnifier(&mut self, pixels: DVec2, pixel_map: &PixelMap) {
        let center = pixel_map.confine(self.magnifier.center) + pixels / pixel_map.size.as_dvec2();
        self.magnifier.center = pixel_map.confine(center);
    }

    /// Pans a drawing by `heights` of the picture, but not out of the frame.
    pub fn pan_drawing(&mut self, heights: DVec2, spec: &FrameSpec) {
        let Some(size) = spec.document.drawing_size() else { return };
        let frame = in_heights(spec.room(), spec);
        self.orbit.pan(heights);
        self.orbit.confine(size * (frame / size).min_element(), frame);
    }
}

pub(crate) fn in_heights(pixels: DVec2, spec: &FrameSpec) -> DVec2 {
    pixels * DVec2::new(spec.view.pixel_aspect, 1.0) / f64::from(spec.view.height)
}
