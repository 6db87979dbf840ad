//! Which part of a frame the screen shows, and how large.

use std::ops::Range;

use glam::{DVec2, IVec2};

use crate::base::color::Rgb;
use crate::base::letters::columns;
use crate::frame::{Frame, Label};
use crate::scene::text::Align;
use crate::snapshot::{GridRect, size_of_frame};

/// The greatest magnification, and the greatest that is chosen automatically.
const MAX_ZOOM: i32 = 32;
const MAX_AUTO_ZOOM: i32 = 4;

/// The zoom and pan of a frame on the screen. Lengths on the screen are in dots: the pixels of the terminal's glyphs.
#[derive(Clone, Copy, Default)]
pub(super) struct Viewport {
    /// The size of the frame, in pixels.
    pub frame: DVec2,
    /// The size of the screen area that shows the frame, in dots.
    pub screen: DVec2,
    /// The size of a pixel at a step of 1, in dots.
    pub unit: DVec2,
    /// The size of one of the snapshot's cells, in pixels.
    pub frame_cell: DVec2,
    /// The point of the frame at the centre of the view, in pixels from the top left corner.
    center: DVec2,
    /// The zoom step. From 1 up it is the magnification; 0 is a half, -1 a third, and so on.
    step: i32,
}

impl Viewport {
    /// The magnification as text, such as `x4` or `x1/2`.
    pub fn label(&self) -> String {
        if self.step > 0 { format!("x{}", self.step) } else { format!("x1/{}", 2 - self.step) }
    }

    /// Shows all of `area`, with some of its surroundings where that is not the whole frame.
    pub fn center_on(&mut self, GridRect { columns, rows }: &GridRect) {
        let corner = DVec2::new(columns.start as f64, rows.start as f64);
        let size = DVec2::new(columns.len() as f64, rows.len() as f64);
        self.center = corner + size / 2.0;
        self.step = self.step_for((size + 2.0).min(self.frame)).min(MAX_AUTO_ZOOM.max(self.step_for(self.frame)));
    }

    /// Shows a label of `frame`, at a size at which the labels have the room that they were placed in.
    pub fn center_on_label(&mut self, label: &Label, frame: &Frame) {
        (self.center, self.step) = (self.middle_of(label, frame), self.step_for(self.frame).max(1));
    }

    /// Doubles the size, or halves it.
    pub fn zoom(&mut self, zooms_in: bool) {
        let step = match (self.step, zooms_in) {
            (step @ 1.., true) => 2 * step,
            (step @ 2.., false) => step / 2,
            (step, true) => 2 - (2 - step) / 2,
            (step, false) => 2 - (2 - step) * 2,
        };
        self.step = step.clamp(self.step_for(self.frame).min(1), MAX_ZOOM);
    }

    /// Moves the view right and down by `dots`.
    pub fn pan(&mut self, dots: DVec2) {
        self.center = self.corner() + (self.screen / 2.0 + dots) / self.scale();
    }

    /// Moves the view by a quarter of the screen, or at least a pixel.
    pub fn nudge(&mut self, direction: DVec2) {
        self.pan(direction * (self.screen / 4.0).max(self.scale()));
    }

    /// The pixel that a dot shows.
    pub fn pixel_at(&self, dot: DVec2) -> IVec2 {
        (self.corner() + dot / self.scale()).floor().as_ivec2()
    }

    /// The dots at the top left and the bottom right corner of a pixel.
    pub fn dots_of(&self, pixel: IVec2) -> [DVec2; 2] {
        [pixel, pixel + 1].map(|corner| (corner.as_dvec2() - self.corner()) * self.scale())
    }

    /// Brings a pixel into view, large enough to be told from its neighbours.
    pub fn reveal(&mut self, pixel: IVec2) {
        let [first, end] = self.dots_of(pixel);
        if self.step < 2 || first.min_element() < 0.0 || end.cmpgt(self.screen).any() {
            (self.center, self.step) = (pixel.as_dvec2() + 0.5, self.step.max(2));
        }
    }

    /// The pixels that are in view.
    pub fn visible(&self) -> GridRect {
        let (first, end) =
            (self.corner().max(DVec2::ZERO), (self.corner() + self.screen / self.scale()).ceil().min(self.frame));
        GridRect { columns: first.x as usize..end.x as usize, rows: first.y as usize..end.y as usize }
    }

    /// The dots that show `frame`, and where their top left corner is. `keep` is a colour that reducing must not lose.
    pub fn project(&self, frame: &Frame, keep: Option<Rgb>) -> (Frame, DVec2) {
        let ((width, height), scale) = (size_of_frame(frame), self.scale());
        let first = self.corner().max(DVec2::ZERO);
        let offset = ((first - self.corner()) * scale).floor();
        let size = ((DVec2::new(width as f64, height as f64) - first) * scale).ceil().min(self.screen - offset);
        let sources = |dot: usize, first: f64, scale: f64, length: usize| -> Range<usize> {
            let [start, end] = [dot, dot + 1].map(|dot| (first + dot as f64 / scale + 1e-6) as usize);
            start.min(length - 1)..end.max(start + 1).min(length)
        };
        let mut dots = Frame::new(size.x as u32, size.y as u32);
        let across = dots.width() as usize;
        for (index, dot) in dots.pixels_mut().iter_mut().enumerate() {
            let columns = sources(index % across, first.x, scale.x, width);
            let area = GridRect { columns, rows: sources(index / across, first.y, scale.y, height) };
            let pixels = || area.indices(width).map(|index| frame.pixels()[index]);
            let mean = |c: usize| (pixels().map(|rgb| usize::from(rgb[c])).sum::<usize>() / pixels().count()) as u8;
            *dot = pixels().find(|&pixel| Some(pixel) == keep).unwrap_or_else(|| [0, 1, 2].map(mean));
        }
        (dots, offset)
    }

    /// A label of `frame` over the `dots` that show it, in cells of `cell` dots. It keeps its middle at any zoom.
    pub fn project_label(&self, label: &Label, frame: &Frame, dots: &Frame, cell: DVec2) -> Label {
        let middle = (self.middle_of(label, frame) - self.corner().max(DVec2::ZERO)) * self.scale();
        let left = middle.x - f64::from(columns(&label.text) - 1) / 2.0 * cell.x;
        let at = DVec2::new(left, f64::from(dots.height()) - middle.y).floor().as_ivec2();
        Label::new(at, Align::Left, label.color, &label.text)
    }

    /// The middle of a label, in pixels from the top left corner of `frame`.
    fn middle_of(&self, label: &Label, frame: &Frame) -> DVec2 {
        let anchor = label.at.with_y(frame.height() as i32 - 1 - label.at.y).as_dvec2().div_euclid(self.frame_cell);
        let width = f64::from(columns(&label.text));
        (anchor + DVec2::new(width / 2.0 - label.align.offset(width).trunc(), f64::from(label.row) + 0.5))
            * self.frame_cell
    }

    pub fn is_reduced(&self) -> bool {
        self.step < 1
    }

    pub fn is_magnified(&self) -> bool {
        self.step > 1
    }

    /// The size of a pixel, in dots.
    fn scale(&self) -> DVec2 {
        self.unit * if self.step > 0 { f64::from(self.step) } else { f64::from(2 - self.step).recip() }
    }

    /// The pixel at the screen's top left corner. It is negative where the frame is smaller than the screen.
    fn corner(&self) -> DVec2 {
        let spare = self.frame - self.screen / self.scale();
        let wanted = (self.center - self.screen / self.scale() / 2.0).round();
        let axis = |wanted: f64, spare: f64| if spare > 0.0 { wanted.clamp(0.0, spare.ceil()) } else { spare / 2.0 };
        DVec2::new(axis(wanted.x, spare.x), axis(wanted.y, spare.y))
    }

    /// The largest zoom step at which `size` pixels fit.
    fn step_for(&self, size: DVec2) -> i32 {
        let ratio = (self.screen / (size * self.unit)).min_element();
        let step = if ratio >= 1.0 { ratio } else { 2.0 - ratio.recip().ceil() };
        (step as i32).min(MAX_ZOOM)
    }
}
