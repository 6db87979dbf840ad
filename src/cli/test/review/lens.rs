//! Which part of a frame the screen shows, and how large.

use std::ops::Range;

use glam::DVec2;

use crate::base::color::Rgb;
use crate::frame::Frame;
use crate::snapshot::{Area, size_of_frame};

/// The most that a pixel is magnified, and the most that it is without being asked.
const MOST: i32 = 32;
const MOST_UNASKED: i32 = 4;

/// Lengths on the screen are in dots: the pixels of the terminal's glyphs.
#[derive(Clone, Copy, Default)]
pub(super) struct Lens {
    /// The size of the frame, in pixels.
    pub frame: DVec2,
    /// The size of the room for it.
    pub room: DVec2,
    /// The dots across and down a pixel at a step of 1.
    pub unit: DVec2,
    /// In pixels from the top left corner.
    center: DVec2,
    /// From 1 up, how many times a pixel is magnified. 0 is a half, -1 a third, and so on.
    step: i32,
}

impl Lens {
    /// As in `x4` or `x1/2`.
    pub fn label(&self) -> String {
        if self.step > 0 { format!("x{}", self.step) } else { format!("x1/{}", 2 - self.step) }
    }

    /// Shows all of `area`, with some of its surroundings where that is not the whole frame.
    pub fn aim(&mut self, Area { columns, rows }: &Area) {
        let corner = DVec2::new(columns.start as f64, rows.start as f64);
        let size = DVec2::new(columns.len() as f64, rows.len() as f64);
        self.center = corner + size / 2.0;
        self.step = self.step_for((size + 2.0).min(self.frame)).min(MOST_UNASKED.max(self.step_for(self.frame)));
    }

    /// Doubles the size, or halves it.
    pub fn magnify(&mut self, is_more: bool) {
        let step = match (self.step, is_more) {
            (step @ 1.., true) => 2 * step,
            (step @ 2.., false) => step / 2,
            (step, true) => 2 - (2 - step) / 2,
            (step, false) => 2 - (2 - step) * 2,
        };
        self.step = step.clamp(self.step_for(self.frame).min(1), MOST);
    }

    /// Moves the view right and down by so many dots.
    pub fn pan(&mut self, dots: DVec2) {
        self.center = self.corner() + (self.room / 2.0 + dots) / self.scale();
    }

    /// Moves the view by a quarter of the screen, or at least a pixel.
    pub fn nudge(&mut self, direction: DVec2) {
        self.pan(direction * (self.room / 4.0).max(self.scale()));
    }

    /// The pixels that are in view.
    pub fn visible(&self) -> Area {
        let (first, end) =
            (self.corner().max(DVec2::ZERO), (self.corner() + self.room / self.scale()).ceil().min(self.frame));
        Area { columns: first.x as usize..end.x as usize, rows: first.y as usize..end.y as usize }
    }

    /// The dots that show `frame`, and where their top left corner is. `keep` is a colour that reducing must not lose.
    pub fn project(&self, frame: &Frame, keep: Option<Rgb>) -> (Frame, DVec2) {
        let ((width, height), scale) = (size_of_frame(frame), self.scale());
        let first = self.corner().max(DVec2::ZERO);
        let offset = ((first - self.corner()) * scale).floor();
        let size = ((DVec2::new(width as f64, height as f64) - first) * scale).ceil().min(self.room - offset);
        let sources = |dot: usize, first: f64, scale: f64, length: usize| -> Range<usize> {
            let [start, end] = [dot, dot + 1].map(|dot| (first + dot as f64 / scale + 1e-6) as usize);
            start.min(length - 1)..end.max(start + 1).min(length)
        };
        let mut dots = Frame::new(size.x as u32, size.y as u32);
        let across = dots.width() as usize;
        for (index, dot) in dots.pixels_mut().iter_mut().enumerate() {
            let columns = sources(index % across, first.x, scale.x, width);
            let area = Area { columns, rows: sources(index / across, first.y, scale.y, height) };
            let pixels = || area.indices(width).map(|index| frame.pixels()[index]);
            let mean = |c: usize| (pixels().map(|rgb| usize::from(rgb[c])).sum::<usize>() / pixels().count()) as u8;
            *dot = pixels().find(|&pixel| Some(pixel) == keep).unwrap_or_else(|| [0, 1, 2].map(mean));
        }
        (dots, offset)
    }

    pub fn is_magnified(&self) -> bool {
        self.step > 1
    }

    /// The dots across and down a pixel.
    fn scale(&self) -> DVec2 {
        self.unit * if self.step > 0 { f64::from(self.step) } else { f64::from(2 - self.step).recip() }
    }

    /// The pixel at the screen's top left corner. It is negative where the frame is smaller than the screen.
    fn corner(&self) -> DVec2 {
        let spare = self.frame - self.room / self.scale();
        let wanted = (self.center - self.room / self.scale() / 2.0).round();
        let side = |wanted: f64, spare: f64| if spare > 0.0 { wanted.clamp(0.0, spare.ceil()) } else { spare / 2.0 };
        DVec2::new(side(wanted.x, spare.x), side(wanted.y, spare.y))
    }

    /// The largest at which so many pixels fit.
    fn step_for(&self, size: DVec2) -> i32 {
        let ratio = (self.room / (size * self.unit)).min_element();
        let step = if ratio >= 1.0 { ratio } else { 2.0 - ratio.recip().ceil() };
        (step as i32).min(MOST)
    }
}
