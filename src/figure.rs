//! A picture with its sketch, its tables and its sentence, as a page for slides or print.
//!
//! A figure is a [`Drawing`], so the SVG file and the image that the pipeline draws of it cannot differ.

mod annotation;
mod easel;
mod plate;
mod svg;
mod tables;

use std::sync::Arc;

use glam::DVec2;

pub(crate) use self::annotation::Annotation;
use self::easel::{Easel, FAINT, INK, Type};
use crate::base::color::Color;
use crate::base::error::Result;
use crate::explain::Page;
use crate::frame::Frame;
use crate::geometry::Window;
use crate::scene::drawing::Drawing;
use crate::scene::text::Align;

const WIDTH: f64 = 1280.0;
const HEIGHT: f64 = 720.0;
/// A still may grow to this if that makes its tables whole.
const TALLEST: f64 = 1040.0;
const MARGIN: f64 = 36.0;
/// The room for the title, and for the sentence.
const HEAD: f64 = 72.0;
const FOOT: f64 = 84.0;
const TABLES: f64 = 400.0;

/// The most pixels along a side that a figure shows. Of a larger frame it shows those around the step.
pub(crate) const MOST_PIXELS: i32 = 400;

pub(crate) struct Figure {
    drawing: Arc<Drawing>,
    title: String,
    sentence: String,
}

impl Figure {
    /// The pixels of `window`, explained by `page`. The figures of an animation must all be of one size.
    pub fn new(frame: &Frame, window: Window, page: &Page, is_still: bool) -> Self {
        let (mut easel, tables_left) = (Easel::default(), WIDTH - MARGIN - TABLES);
        let grows = is_still && tables::are_whole_in(&page.sections, TALLEST - HEAD - FOOT);
        let room = if grows { TALLEST } else { HEIGHT } - HEAD - FOOT;
        let mut tables = Easel::default();
        let used = tables::draw(&mut tables, &page.sections, DVec2::new(tables_left, HEAD), DVec2::new(TABLES, room));
        let height = HEIGHT.max(HEAD + used + FOOT);

        easel.rectangle(DVec2::ZERO, DVec2::new(WIDTH, height), [255; 3]);
        let title = Type::new(24.0, INK).bold();
        let name = title.shortened(&page.title, tables_left - 2.0 * MARGIN);
        easel.text(&name, DVec2::new(MARGIN, 48.0), Align::Left, title);
        easel.text(&page.place, DVec2::new(WIDTH - MARGIN, 48.0), Align::Right, Type::new(16.0, FAINT));
        let corners = [DVec2::new(MARGIN, HEAD), DVec2::new(tables_left - MARGIN, height - FOOT)];
        plate::draw(&mut easel, frame, confined(window, page), &page.sketch.marks, corners);
        easel.append(tables);
        let face = Type::new(20.0, INK);
        for (line, text) in (0..2).zip(face.wrap(&page.sentence, WIDTH - 2.0 * MARGIN)) {
            easel.text(&text, DVec2::new(MARGIN, height - FOOT + 34.0 + 27.0 * f64::from(line)), Align::Left, face);
        }
        let drawing = Arc::new(easel.into_drawing(DVec2::new(WIDTH, height)));
        Self { drawing, title: page.title.clone(), sentence: page.sentence.clone() }
    }

    pub fn to_svg(&self) -> String {
        svg::write(&self.drawing, &self.title, &self.sentence)
    }

    /// With `scale` pixels to each unit of the SVG.
    pub fn to_frame(&self, scale: f64) -> Result<Frame> {
        easel::print(&self.drawing, Color::WHITE, scale)
    }
}

fn confined(window: Window, page: &Page) -> Window {
    let part = |range: std::ops::Range<i32>, focus: Option<i32>| {
        let length = (range.len() as i32).min(MOST_PIXELS);
        let start =
            (focus.unwrap_or(range.start.midpoint(range.end)) - length / 2).clamp(range.start, range.end - length);
        (start, start + length)
    };
    let (left, right) = part(window.columns(), page.focus.map(|focus| focus.x));
    let (bottom, top) = part(window.rows(), page.focus.map(|focus| focus.y));
    Window { left, right, bottom, top }
}
