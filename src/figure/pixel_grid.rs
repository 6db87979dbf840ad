//! The enlarged pixels, with their grid and axes, and the sketch over them.

use std::ops::Range;

use glam::{DVec2, IVec2};

use super::MOST_PIXELS;
use super::builder::{DrawingBuilder, FAINT_COLOR, TEXT_COLOR, TextPaint};
use crate::base::color::{Color, Rgb};
use crate::explain::{CURSOR, Explanation, Mark, MarkStyle, stride_for};
use crate::frame::Frame;
use crate::geometry::Window;
use crate::scene::CanvasAxes;
use crate::scene::text::Align;

/// The room for the numbers of the rows and of the columns.
const GUTTERS: DVec2 = DVec2::new(34.0, 26.0);
/// The smallest size of a pixel at which grid lines are drawn.
const LEAST_GRID_SIDE: f64 = 10.0;
/// The dark outline under light lines and letters, so that they stand out on any pixel.
const HALO: Color = Color::rgb(0.06, 0.06, 0.1).with_alpha(0.72);

/// How the columns and rows of a frame are numbered.
#[derive(Clone, Copy)]
pub(crate) struct Rulers {
    pub axes: CanvasAxes,
    /// The height of the frame, in pixels.
    pub rows: u32,
}

struct PixelGridPainter<'a> {
    builder: &'a mut DrawingBuilder,
    window: Window,
    /// The top left corner of the window's pixels.
    origin: DVec2,
    /// The top left and the bottom right corner of the visible area.
    corners: [DVec2; 2],
    /// The side of one enlarged pixel, in the figure's units.
    side: f64,
    /// How many units of the axes go to a pixel: 1, or the samples along its side.
    units: i32,
    /// The middle and half the size of each tag and label so far.
    taken: Vec<[DVec2; 2]>,
}

/// Draws the pixels of `window` under the sketch of `page`, within the rectangle from `min` to `max`.
pub(super) fn draw(
    builder: &mut DrawingBuilder,
    frame: &Frame,
    window: Window,
    page: &Explanation,
    [min, max]: [DVec2; 2],
) {
    let (rulers, (units, marks)) =
        (Rulers { axes: page.sketch.axes, rows: frame.height() }, page.sketch.in_units_of_tables());
    let marks: Vec<_> = marks.iter().map(|mark| mark.upright(rulers.axes, rulers.rows)).collect();
    let window = cropped(window, page.focus.map(|focus| rulers.axes.upright_pixel(focus, rulers.rows)));
    let (count, room) = (DVec2::new(window.columns().len() as f64, window.rows().len() as f64), max - min - GUTTERS);
    let side = (room / count).min_element().min(120.0);
    // At an even size, pixels end where those of the image do.
    let side = if side >= 4.0 { (side / 2.0).floor() * 2.0 } else { side };
    let corner = ((min + DVec2::new(GUTTERS.x + (room.x - count.x * side) / 2.0, 0.0)) / 2.0).round() * 2.0;
    let mut painter = PixelGridPainter {
        builder,
        window,
        origin: corner,
        corners: [corner, corner + count * side],
        side,
        units,
        taken: Vec::new(),
    };
    painter.pixels(frame);
    painter.grid();
    painter.axes(rulers, TextPaint::new(14.0, FAINT_COLOR), DVec2::new(8.0, 19.0));
    painter.sketch(&marks);
}

/// Crops `window` to at most [`MOST_PIXELS`] a side, around the focus.
fn cropped(window: Window, focus: Option<IVec2>) -> Window {
    let part = |range: Range<i32>, focus: Option<i32>| {
        let length = (range.len() as i32).min(MOST_PIXELS);
        let start =
            (focus.unwrap_or(range.start.midpoint(range.end)) - length / 2).clamp(range.start, range.end - length);
        (start, start + length)
    };
    let (left, right) = part(window.columns(), focus.map(|focus| focus.x));
    let (bottom, top) = part(window.rows(), focus.map(|focus| focus.y));
    Window { left, right, bottom, top }
}

/// Draws the axes, the grid and the marks, but no pixels. The pixels start at the bottom left of `[min, max]` and may
/// reach beyond it. The rows' numbers go left of `min`.
pub(super) fn overlay(
    builder: &mut DrawingBuilder,
    (window, rulers): (Window, Rulers),
    side: f64,
    marks: Option<&[Mark]>,
    [min, max]: [DVec2; 2],
) {
    let extent = DVec2::new(window.columns().len() as f64, window.rows().len() as f64) * side;
    let origin = DVec2::new(min.x, max.y - extent.y);
    let corners = [origin.max(min), (origin + extent).min(max)];
    let mut painter = PixelGridPainter { builder, window, origin, corners, side, units: 1, taken: Vec::new() };
    if min.x > 0.0 {
        painter.axes(rulers, TextPaint::new(13.0, [170; 3]), DVec2::new(4.0, 14.0));
    }
    if let Some(marks) = marks {
        painter.grid();
        painter.sketch(marks);
    }
}

fn color_and_width(pen: MarkStyle) -> (Rgb, f64) {
    match pen {
        MarkStyle::Bold(color) => (color, 3.0),
        MarkStyle::Thin(color) => (color, 1.5),
        MarkStyle::Faint => ([150; 3], 0.8),
    }
}

/// Returns half the size of the background behind `text`.
fn background_half_size(text: &str, paint: TextPaint) -> DVec2 {
    DVec2::new((paint.width(text) / 2.0 + 4.0).max(10.0), 10.0)
}

impl PixelGridPainter<'_> {
    fn to_figure(&self, pixel: DVec2) -> DVec2 {
        let from_corner = DVec2::new(pixel.x - f64::from(self.window.left), f64::from(self.window.top - 1) - pixel.y);
        self.origin + (from_corner + 0.5) * self.side
    }

    fn sketch(&mut self, marks: &[Mark]) {
        self.strokes(marks);
        for mark in marks {
            self.shape(mark);
        }
        self.tags(marks);
        for mark in marks {
            self.label(mark);
        }
    }

    fn is_visible(&self, at: DVec2) -> bool {
        at.cmpge(self.corners[0] - 0.01).all() && at.cmple(self.corners[1] + 0.01).all()
    }

    /// Draws the pixels in runs of one colour. Each reaches under its right and lower neighbours, to leave no seam.
    fn pixels(&mut self, frame: &Frame) {
        for y in self.window.rows().rev() {
            let row: Vec<(i32, Rgb)> = self.window.columns().filter_map(|x| Some((x, frame.get(x, y)?))).collect();
            for run in row.chunk_by(|a, b| a.1 == b.1) {
                let min = self.to_figure(IVec2::new(run[0].0, y).as_dvec2()) - self.side / 2.0;
                let max = min + DVec2::new(run.len() as f64, 1.0) * self.side + 1.5;
                self.builder.rectangle(min, max.min(self.corners[1]), run[0].1);
            }
        }
    }

    fn grid(&mut self) {
        if self.side < LEAST_GRID_SIDE {
            return;
        }
        let ([min, max], side, grey) = (self.corners, self.side, Color::rgb(0.55, 0.55, 0.6));
        let offsets = |count: usize| (0..=count).map(move |line| line as f64 * side);
        let columns =
            offsets(self.window.columns().len()).map(|x| [min.y, max.y].map(|y| DVec2::new(self.origin.x + x, y)));
        let rows = offsets(self.window.rows().len()).map(|y| [min.x, max.x].map(|x| DVec2::new(x, self.origin.y + y)));
        self.builder.lines(columns.chain(rows), 1.0, grey.with_alpha(0.45));
        // A dot marks the centre of each unit, if they are far enough apart to be told apart.
        let side = side / f64::from(self.units);
        for y in self.in_units(self.window.rows()).filter(|_| side >= LEAST_GRID_SIDE) {
            for x in self.in_units(self.window.columns()) {
                let at = self.to_figure(self.to_pixels(IVec2::new(x, y).as_dvec2()));
                self.builder.disc(at, (side / 20.0).clamp(0.8, 2.5), grey);
            }
        }
    }

    fn in_units(&self, pixels: Range<i32>) -> Range<i32> {
        pixels.start * self.units..pixels.end * self.units
    }

    fn to_pixels(&self, units: DVec2) -> DVec2 {
        (units + 0.5) / f64::from(self.units) - 0.5
    }

    /// Numbers the axes. `gaps` is the distance from the grid to the end of a row's number, and to a column's baseline.
    fn axes(&mut self, Rulers { axes, rows }: Rulers, paint: TextPaint, gaps: DVec2) {
        let ([min, max], columns, side) =
            (self.corners, self.in_units(self.window.columns()), self.side / f64::from(self.units));
        // Where centres lie at halves, whole numbers stand at the lines between the pixels.
        let place = |painter: &Self, number: i32| {
            painter
                .to_figure(axes.upright(painter.to_pixels(DVec2::splat(f64::from(number) - axes.first_center())), rows))
        };
        let stride = stride_for((paint.width(&(columns.end - 1).to_string()) + 8.0) / side);
        for x in columns.filter(|x| x % stride == 0) {
            let at = DVec2::new(place(self, x).x, max.y + gaps.y);
            self.builder.text(&x.to_string(), at, Align::Center, paint);
        }
        let (stride, height) = (stride_for(20.0 / side), rows * self.units.unsigned_abs());
        let numbers = self.in_units(self.window.rows()).map(|y| axes.upright_pixel(IVec2::splat(y), height).y);
        for y in numbers.filter(|y| y % stride == 0) {
            let at = DVec2::new(min.x - gaps.x, place(self, y).y + 5.0);
            self.builder.text(&y.to_string(), at, Align::Right, paint);
        }
    }

    /// Draws the lines, with the most important on top.
    fn strokes(&mut self, marks: &[Mark]) {
        let lines = marks.iter().rev().filter_map(|mark| match mark {
            Mark::Line(ends, pen) => Some((Mark::confine(ends.map(|end| self.to_figure(end)), self.corners)?, *pen)),
            _ => None,
        });
        let lines: Vec<_> = lines.collect();
        lines
            .chunk_by(|a, b| a.1 == b.1)
            .for_each(|run| self.stroke(&run.iter().map(|line| line.0).collect::<Vec<_>>(), run[0].1));
    }

    fn stroke(&mut self, lines: &[[DVec2; 2]], pen: MarkStyle) {
        let (color, width) = color_and_width(pen);
        let width = if self.side < LEAST_GRID_SIDE { width * 0.6 } else { width };
        if pen != MarkStyle::Faint {
            self.builder.lines(lines.iter().copied(), width + 1.5, HALO);
        }
        self.builder.lines(lines.iter().copied(), width, color);
    }

    fn shape(&mut self, mark: &Mark) {
        match *mark {
            Mark::Scanline { y, ref spans, .. } => {
                let across =
                    |ends: [f64; 2]| Mark::confine(ends.map(|x| self.to_figure(DVec2::new(x, y))), self.corners);
                let (whole, spans): (_, Vec<_>) =
                    (across([-1e6, 1e6]), spans.iter().copied().filter_map(across).collect());
                self.stroke(whole.as_slice(), MarkStyle::Thin(CURSOR));
                self.stroke(&spans, MarkStyle::Bold(CURSOR));
            }
            Mark::Square { center, side, pen, .. } if self.is_visible(self.to_figure(center)) => {
                let (center, reach) = (self.to_figure(center), (side * self.side / 2.0 - 2.5).max(4.0));
                let corner = |turn: usize| {
                    center + DVec2::from([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]][turn % 4]) * reach
                };
                self.stroke(&[0, 1, 2, 3].map(|turn| [corner(turn), corner(turn + 1)]), pen);
            }
            Mark::Dot(at, pen) if self.is_visible(self.to_figure(at)) => {
                let ((color, width), at) = (color_and_width(pen), self.to_figure(at));
                self.builder.disc(at, width * 1.3 + 1.2, HALO);
                self.builder.disc(at, width * 1.3, color);
            }
            _ => {}
        }
    }

    /// Draws the tags. Tags that share a point stand side by side above it, in their order.
    fn tags(&mut self, marks: &[Mark]) {
        let paint = TextPaint::new(15.0, TEXT_COLOR).bold();
        let tags = marks.iter().filter_map(|mark| match mark {
            Mark::Tag { at, name, color } => Some((self.to_figure(*at), name, *color)),
            _ => None,
        });
        let tags: Vec<_> = tags.filter(|tag| self.is_visible(tag.0)).collect();
        for together in tags.chunk_by(|a, b| a.0 == b.0) {
            let pitch = together.iter().map(|tag| 2.0 * background_half_size(tag.1, paint).x + 2.0).fold(0.0, f64::max);
            for (index, &(at, name, color)) in together.iter().enumerate() {
                let shift = (index as f64 - (together.len() - 1) as f64 / 2.0) * pitch;
                self.builder.disc(at, 4.2, HALO);
                self.builder.disc(at, 3.2, color);
                self.caption(at + DVec2::X * shift, DVec2::Y, name, paint, color.into());
            }
        }
    }

    fn label(&mut self, mark: &Mark) {
        match mark {
            Mark::Label { at, away, text, pen } if self.is_visible(self.to_figure(*at)) => {
                let paint = TextPaint::new(14.0, color_and_width(*pen).0);
                self.caption(
                    self.to_figure(*at),
                    *away,
                    text,
                    if *pen == MarkStyle::NOTE { paint } else { paint.bold() },
                    HALO,
                );
            }
            Mark::Square { center, side, name, pen }
                if side * self.side >= 24.0 && self.is_visible(self.to_figure(*center)) =>
            {
                let (size, corner) =
                    ((side * self.side / 3.6).clamp(9.0, 16.0), self.to_figure(*center) - side * self.side / 2.0);
                self.builder.text(
                    name,
                    corner + DVec2::new(6.0, 4.0 + size),
                    Align::Left,
                    TextPaint::new(size, color_and_width(*pen).0).bold(),
                );
            }
            Mark::Scanline { y, name, .. } if !name.is_empty() => {
                let at = self.to_figure(DVec2::splat(*y)).with_x(self.corners[1].x);
                if self.is_visible(at) {
                    self.caption(at, DVec2::NEG_ONE, name, TextPaint::new(14.0, CURSOR), HALO);
                }
            }
            _ => {}
        }
    }

    /// Draws text on a background, beside a point and clear of other text. `away` has y pointing up.
    fn caption(&mut self, at: DVec2, away: DVec2, text: &str, paint: TextPaint, background: Color) {
        let half = background_half_size(text, paint);
        let sides = (-1..=1)
            .flat_map(|x| (-1..=1).map(move |y| IVec2::new(x, y).as_dvec2()))
            .filter(|side| *side != DVec2::ZERO);
        let candidates =
            sides.map(|side| (side.normalize().dot(away), at + side * DVec2::new(1.0, -1.0) * (half + 5.0)));
        let is_free = |center: DVec2| {
            let is_apart = |[other, reach]: &[DVec2; 2]| (center - *other).abs().cmpge(half + *reach).any();
            self.is_visible(center - half) && self.is_visible(center + half) && self.taken.iter().all(is_apart)
        };
        let Some((_, center)) = candidates.filter(|candidate| is_free(candidate.1)).max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return;
        };
        self.taken.push([center, half]);
        self.builder.rounded(center - half, center + half, 4.0, background);
        self.builder.text(text, center + DVec2::Y * paint.size * 0.36, Align::Center, paint);
    }
}
