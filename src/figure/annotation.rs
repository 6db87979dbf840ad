//! Draws a sketch over the image that is sent to a terminal, in the style of a figure.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, UVec2};

use super::builder::{DrawingBuilder, rasterize};
use super::pixel_grid::{self, Rulers};
use crate::base::color::Color;
use crate::explain::Mark;
use crate::frame::Frame;
use crate::geometry::Window;
use crate::scene::drawing::{Drawing, Node, Path, PathData, Segment};

/// The height of terminal text at which a figure's letters and lines need no scaling.
const LINE: f64 = 19.0;

/// The axes, grid and marks to draw over an enlarged frame. Sizes are in the image's own pixels.
pub(crate) struct ImageOverlay<'a> {
    /// The frame's pixels, which start at the image's bottom left corner.
    pub window: Window,
    pub rulers: Rulers,
    /// The side of one enlarged pixel of the frame.
    pub side: f64,
    /// The height of the terminal's text.
    pub line: u32,
    /// The room to make for numbers, on the left and below.
    pub gutters: UVec2,
    /// The marks to draw. With `None`, the grid is left out too.
    pub marks: Option<&'a [Mark]>,
}

impl ImageOverlay<'_> {
    /// Returns `image` with the overlay on it, or `None` if there is nothing to add.
    pub fn over(&self, image: &Frame) -> Option<Frame> {
        let (mut builder, zoom) = (DrawingBuilder::default(), (f64::from(self.line) / LINE).max(0.8));
        let corners = [UVec2::ZERO, image.size()].map(|corner| (corner + self.gutters.with_y(0)).as_dvec2() / zoom);
        pixel_grid::overlay(&mut builder, (self.window, self.rulers), self.side / zoom, self.marks, corners);
        let (mut drawing, size) = (builder.into_drawing(DVec2::ZERO), image.size() + self.gutters);
        let rows = crop_to_rows(&mut drawing, zoom, size);
        if rows.is_none() && self.gutters == UVec2::ZERO {
            return None;
        }
        let mut annotated = Frame::new(size.x, size.y);
        for (line, row) in annotated.pixels_mut().chunks_exact_mut(size.x as usize).zip(image.whole().rows()) {
            line[self.gutters.x as usize..].copy_from_slice(row);
        }
        if !image.alpha.is_empty() {
            annotated.alpha = vec![u8::MAX; annotated.pixels().len()];
            for (line, row) in
                annotated.alpha.chunks_exact_mut(size.x as usize).zip(image.alpha.chunks(image.width() as usize))
            {
                line[self.gutters.x as usize..].copy_from_slice(row);
            }
        }
        if let Some(rows) = rows {
            lay_over(drawing, &mut annotated, rows.start * size.x as usize);
        }
        Some(annotated)
    }
}

/// Blends `drawing` over the pixels from `first` on. The drawing is rendered twice: on black it gives the
/// premultiplied colour, and the difference on white gives the transparency.
fn lay_over(drawing: Drawing, frame: &mut Frame, first: usize) {
    let drawing = Arc::new(drawing);
    let on = |background| rasterize(&drawing, background, 1.0);
    // Only a frame beyond the limits fails, and then the picture is better than nothing.
    let (Ok(on_black), Ok(on_white)) = (on(Color::BLACK), on(Color::WHITE)) else { return };
    let layers = on_black.pixels().as_flattened().iter().zip(on_white.pixels().as_flattened());
    for (level, (&black, &white)) in frame.pixels_mut()[first..].as_flattened_mut().iter_mut().zip(layers) {
        *level = black + ((u16::from(*level) * u16::from(white.saturating_sub(black)) + 127) / 255) as u8;
    }
    for (alpha, (black, white)) in
        frame.alpha.iter_mut().skip(first).zip(on_black.pixels().iter().zip(on_white.pixels()))
    {
        *alpha = 255 - (u16::from(255 - *alpha) * u16::from(white[1].saturating_sub(black[1])) / 255) as u8;
    }
}

/// Scales the drawing by `zoom`, crops it to the image rows that it reaches, and returns those. Usually they are few.
fn crop_to_rows(drawing: &mut Drawing, zoom: f64, size: UVec2) -> Option<Range<usize>> {
    let paths = drawing.nodes.iter_mut().filter_map(|node| match node {
        Node::Path(Path { data: PathData::Placed(segments), .. }) => Some(segments),
        _ => None,
    });
    let mut points: Vec<&mut DVec2> = paths
        .flatten()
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
