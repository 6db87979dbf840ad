//! A picture with its sketch, its tables and its sentence, as a page for slides or print.
//!
//! A figure is a [`Drawing`], so the SVG file and the image that the pipeline draws of it cannot differ.

mod annotation;
mod builder;
mod pixel_grid;
mod svg;
mod tables;
mod worksheet;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec2;

pub(crate) use self::annotation::ImageOverlay;
use self::builder::{DrawingBuilder, FAINT_COLOR, PlacedText, TEXT_COLOR, TextPaint};
pub(crate) use self::pixel_grid::Rulers;
pub(crate) use self::worksheet::{Worksheet, WorksheetQuestion};
use crate::base::color::Color;
use crate::base::error::Result;
use crate::explain::Explanation;
use crate::frame::Frame;
use crate::geometry::Window;
use crate::scene::drawing::Drawing;
use crate::scene::text::Align;

const WIDTH: f64 = 1280.0;
const HEIGHT: f64 = 720.0;
/// The height that a still figure may grow to, if its tables then fit without being cut.
const TALLEST: f64 = 1040.0;
const MARGIN: f64 = 36.0;
/// The heights of the title above the picture and of the sentence below it.
const TITLE_HEIGHT: f64 = 72.0;
const SENTENCE_HEIGHT: f64 = 84.0;
const TABLES_WIDTH: f64 = 400.0;

/// The most pixels along a side that a figure shows. A larger frame is cropped around the step.
pub(crate) const MOST_PIXELS: i32 = 400;

pub(crate) struct Figure {
    drawing: Arc<Drawing>,
    /// The text that some of the drawing's nodes are the outlines of.
    texts: BTreeMap<usize, PlacedText>,
    title: String,
    sentence: String,
}

impl Figure {
    /// Lays out the pixels of `window` beside `page`. Only a still may grow, since a GIF's frames share one size.
    pub fn new(frame: &Frame, window: Window, page: &Explanation, is_still: bool) -> Self {
        let (mut builder, tables_left) = (DrawingBuilder::default(), WIDTH - MARGIN - TABLES_WIDTH);
        let grows = is_still && tables::fit_uncut(&page.sections, TALLEST - TITLE_HEIGHT - SENTENCE_HEIGHT);
        let room = if grows { TALLEST } else { HEIGHT } - TITLE_HEIGHT - SENTENCE_HEIGHT;
        let mut tables = DrawingBuilder::default();
        let used = tables::draw(
            &mut tables,
            &page.sections,
            DVec2::new(tables_left, TITLE_HEIGHT),
            DVec2::new(TABLES_WIDTH, room),
        );
        let height = HEIGHT.max(TITLE_HEIGHT + used + SENTENCE_HEIGHT);

        builder.rectangle(DVec2::ZERO, DVec2::new(WIDTH, height), [255; 3]);
        let title = TextPaint::new(24.0, TEXT_COLOR).bold();
        let name = title.shortened(&page.title, tables_left - 2.0 * MARGIN);
        builder.text(&name, DVec2::new(MARGIN, 48.0), Align::Left, title);
        let place = match page.sketch.in_units_of_tables().0 {
            1 => page.place.clone(),
            side => format!("{}; all numbers count samples, {side}×{side} to a pixel", page.place),
        };
        builder.text(&place, DVec2::new(WIDTH - MARGIN, 48.0), Align::Right, TextPaint::new(16.0, FAINT_COLOR));
        let corners = [DVec2::new(MARGIN, TITLE_HEIGHT), DVec2::new(tables_left - MARGIN, height - SENTENCE_HEIGHT)];
        pixel_grid::draw(&mut builder, frame, window, page, corners);
        builder.append(tables);
        let paint = TextPaint::new(20.0, TEXT_COLOR);
        for (line, text) in (0..2).zip(paint.wrap(&page.sentence, WIDTH - 2.0 * MARGIN)) {
            builder.text(
                &text,
                DVec2::new(MARGIN, height - SENTENCE_HEIGHT + 34.0 + 27.0 * f64::from(line)),
                Align::Left,
                paint,
            );
        }
        Self::finish(builder, DVec2::new(WIDTH, height), &page.title, &page.sentence)
    }

    fn finish(mut builder: DrawingBuilder, size: DVec2, title: &str, sentence: &str) -> Self {
        let texts = builder.take_texts();
        Self { drawing: Arc::new(builder.into_drawing(size)), texts, title: title.into(), sentence: sentence.into() }
    }

    pub fn to_svg(&self) -> String {
        svg::write(self)
    }

    /// Renders the figure with `scale` pixels to each unit of the SVG.
    pub fn to_frame(&self, scale: f64) -> Result<Frame> {
        builder::rasterize(&self.drawing, Color::WHITE, scale)
    }
}
