//! A sketch over a terminal's image, drawn as over the pixels of a figure.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, UVec2};

use super::easel::{Easel, print};
use super::plate;
use crate::base::color::{Color, Rgb};
use crate::explain::Mark;
use crate::frame::Frame;
use crate::geometry::Window;
use crate::scene::drawing::{Drawing, Node, Segment};

/// The height of a line of text that a figure's letters and lines are made for.
const LINE: f64 = 19.0;

/// What is added to an enlarged frame. Sizes are in the image's own pixels.
pub(crate) struct Annotation<'a> {
    /// The frame's pixels, which start at the image's bottom left corner.
    pub window: Window,
    /// Of one of those.
    pub side: f64,
    /// The height of the terminal's text.
    pub line: u32,
    /// The room to make for numbers, on the left and below.
    pub gutters: UVec2,
    /// Without them there is no grid either.
    pub marks: Option<&'a [Mark]>,
}

impl Annotation<'_> {
    /// `None` where there is nothing to add.
    pub fn over(&self, image: &Frame) -> Option<Frame> {
        let (mut easel, zoom) = (Easel::default(), (f64::from(self.line) / LINE).max(0.8));
        let corners = [UVec2::ZERO, image.size()].map(|corner| (corner + self.gutters.with_y(0)).as_dvec2() / zoom);
        plate::overlay(&mut easel, self.window, self.side / zoom, self.marks, corners);
        let (mut drawing, size) = (easel.into_drawing(DVec2::ZERO), image.size() + self.gutters);
        let rows = move_to_rows(&mut drawing, zoom, size);
        if rows.is_none() && self.gutters == UVec2::ZERO {
            return None;
        }
        let mut annotated = Frame::new(size.x, size.y);
        for (line, row) in annotated.pixels_mut().chunks_exact_mut(size.x as usize).zip(image.whole().rows()) {
            line[self.gutters.x as usize..].copy_from_slice(row);
        }
        if let Some(rows) = rows {
            lay_over(drawing, &mut annotated.pixels_mut()[rows.start * size.x as usize..]);
        }
        Some(annotated)
    }
}

/// The pipeline has no alpha to give. What it draws on black is the ink, and what white adds to that shows through.
fn lay_over(drawing: Drawing, pixels: &mut [Rgb]) {
    let drawing = Arc::new(drawing);
    let on = |paper| print(&drawing, paper, 1.0);
    // Only a frame beyond the limits fails, and then the picture is better than nothing.
    let (Ok(on_black), Ok(on_white)) = (on(Color::BLACK), on(Color::WHITE)) else { return };
    let layers = on_black.pixels().as_flattened().iter().zip(on_white.pixels().as_flattened());
    for (level, (&ink, &lit)) in pixels.as_flattened_mut().iter_mut().zip(layers) {
        *level = ink + ((u16::from(*level) * u16::from(lit.saturating_sub(ink)) + 127) / 255) as u8;
    }
}

/// Enlarges the drawing, and makes it one of just those rows of the image that it reaches. Most often they are few.
fn move_to_rows(drawing: &mut Drawing, zoom: f64, size: UVec2) -> Option<Range<usize>> {
    let paths = drawing.nodes.iter_mut().filter_map(|node| if let Node::Path(path) = node { Some(path) } else { None });
    let mut points: Vec<&mut DVec2> = paths
        .flat_map(|path| &mut path.segments)
        .flat_map(|segment| match segment {
            Segment::Move(point) | Segment::Line(point) => std::slice::from_mut(point),
            Segment::Curve(points) => points,
        })
        .collect();
    let heights = || points.iter().map(|point| (point.y * zoom).clamp(0.0, size.y.into()));
    let (top, bottom) = (heights().reduce(f64::min)?.floor(), heights().reduce(f64::max)?.ceil());
    for point in &mut points {
        **point = **point * zoom - DVec2::Y * top;
    }
    drawing.size = DVec2::new(size.x.into(), bottom - top);
    (top < bottom).then_some(top as usize..bottom as usize)
}
