//! Thin lines, by six algorithms.
//!
//! Each line is turned into the first octant: x is its major axis, and y rises with x, no faster.

mod algorithms;
mod short;

use std::ops::Range;

use glam::{DVec2, IVec2};

pub(crate) use self::short::ShortLines;
use super::PlotObserver;
use super::edge::floor_division;
use crate::geometry::{SUBPIXELS, SubpixelPoint, Window};
use crate::scene::{LineAlgorithm, Tie};
use crate::trace::{IdealLine, IdealShape};

const UNIT: i64 = SUBPIXELS as i64;

/// A thin line, turned into the first octant.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    /// Whether x and y were swapped.
    steep: bool,
    /// -1 where the minor axis was mirrored; else 1.
    mirror: i32,
    /// Whether the walk starts at the point that was written last.
    reversed: bool,
    is_point: bool,
    /// The start and the run, in subpixels. `dx` is positive, and `dy` lies from 0 to `dx`.
    x0: i64,
    y0: i64,
    dx: i64,
    dy: i64,
    columns: Range<i32>,
    /// The number of samples lit in each column, upwards from the one that the algorithm picks.
    thickness: i32,
    tie: Tie,
}

/// A sample of a line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineSample {
    pub x: i32,
    pub y: i32,
    /// How far along the line the sample lies: 0 at the point written first and 1 at the other, or a little beyond.
    pub share: f64,
    /// The share of the sample that the line covers, from 0 to 1.
    pub coverage: f32,
}

impl Line {
    /// Makes a line. A `thickness` of N samples keeps the width and brightness that it has without antialiasing.
    #[inline]
    pub fn new(from: SubpixelPoint, to: SubpixelPoint, thickness: i32, tie: Tie) -> Self {
        let steep = (to.y - from.y).abs() > (to.x - from.x).abs();
        let turned = |p: SubpixelPoint| {
            if steep { (i64::from(p.y), i64::from(p.x)) } else { (p.x.into(), p.y.into()) }
        };
        let (from, to) = (turned(from), turned(to));
        let reversed = to.0 < from.0;
        let (start, end) = if reversed { (to, from) } else { (from, to) };
        let mirror = if end.1 < start.1 { -1 } else { 1 };
        let overhang = i64::from(thickness - 1) * UNIT / 2;
        let nearest = |subpixels: i64| (subpixels + UNIT / 2).div_euclid(UNIT) as i32;
        Self {
            steep,
            mirror,
            reversed,
            is_point: end.0 == start.0,
            x0: start.0,
            y0: start.1 * i64::from(mirror) - overhang,
            dx: if end.0 == start.0 { UNIT } else { end.0 - start.0 },
            dy: (end.1 - start.1).abs(),
            columns: nearest(start.0 - overhang)..nearest(end.0 + overhang) + 1,
            thickness,
            tie,
        }
    }

    /// Leaves out the pixel of the point that was written last.
    pub fn drop_last_pixel(&mut self) {
        if self.reversed {
            self.columns.start += self.thickness;
        } else {
            self.columns.end -= self.thickness;
        }
    }

    /// Ends the walk with the step that reaches this sample.
    pub fn stop_at(&mut self, x: i32, y: i32) {
        self.columns.end = if self.steep { y } else { x } + 1;
    }

    /// Samples that the line between two points may light, by any algorithm.
    #[inline]
    pub fn extent(from: SubpixelPoint, to: SubpixelPoint, thickness: i32) -> Window {
        Window::between(from, to).grown(thickness + 2)
    }

    /// Visits the samples within `window`. Only that part of the line is walked.
    #[inline]
    pub fn walk(
        &self,
        algorithm: LineAlgorithm,
        window: Window,
        observer: &mut impl PlotObserver,
        visit: impl FnMut(LineSample),
    ) {
        let (columns, rows) =
            if self.steep { (window.rows(), window.columns()) } else { (window.columns(), window.rows()) };
        let rows = if self.mirror < 0 { 1 - rows.end..1 - rows.start } else { rows };
        let mut columns = self.columns.start.max(columns.start)..self.columns.end.min(columns.end);
        // The line lights the window only while its nearest row lies between these, in half samples.
        let spread = i32::from(algorithm == LineAlgorithm::Wu);
        let [low, high] = [2 * (rows.start - self.thickness - spread) + 1, 2 * (rows.end + spread) - 1]
            .map(|halves| i64::from(halves) * UNIT / 2);
        if self.y0 - UNIT * i64::from(self.thickness) < low
            || self.y0 + self.dy + UNIT * i64::from(self.thickness) > high
        {
            columns = self.first_column(low * self.dx, &columns)..self.first_column(high * self.dx + 1, &columns);
        }
        if !columns.is_empty() {
            observer.follow(|| IdealShape::Line(self.ideal()));
            algorithms::LineWalk { line: self, columns, rows, observer, visit }.run(algorithm);
        }
    }

    fn ideal(&self) -> IdealLine {
        let [along, across] = [(1, 0), (0, 1)].map(|(column, row)| IVec2::from(self.restore(column, row)));
        let place =
            |x: i64, y: i64| -> DVec2 { (along.as_dvec2() * x as f64 + across.as_dvec2() * y as f64) / UNIT as f64 };
        // A lone point has been given a run, so that nothing divides by 0.
        let run = if self.is_point { 0 } else { self.dx };
        let ends = [place(self.x0, self.y0), place(self.x0 + run, self.y0 + self.dy)];
        IdealLine { ends, along, across, runs: [self.dx, self.dy].map(|run| run as f64 / UNIT as f64), tie: self.tie }
    }

    /// The first of `columns` in which the line has reached a [`height`](Self::height), or their end.
    fn first_column(&self, height: i64, columns: &Range<i32>) -> i32 {
        let rise = height - self.height(0);
        let column = match self.dy {
            0 if rise <= 0 => i64::MIN,
            0 => i64::MAX,
            dy => -floor_division(-rise, dy * UNIT).0,
        };
        column.max(columns.start.into()).min(columns.end.into()) as i32
    }

    /// The true line's y in a column, times `dx` and in subpixels.
    #[inline]
    fn height(&self, column: i32) -> i64 {
        self.y0 * self.dx + (i64::from(column) * UNIT - self.x0) * self.dy
    }

    /// The row nearest the true line in a column.
    #[inline]
    fn nearest_row(&self, column: i32) -> i32 {
        let tie_break = i64::from(self.tie == Tie::Straight);
        floor_division(self.height(column) + self.dx * UNIT / 2 - tie_break, self.dx * UNIT).0 as i32
    }

    /// Maps a sample from the first octant back to the sample grid.
    #[inline]
    fn restore(&self, column: i32, row: i32) -> (i32, i32) {
        if self.steep { (row * self.mirror, column) } else { (column, row * self.mirror) }
    }

    #[inline]
    fn share(&self, column: i32) -> f64 {
        let share = (i64::from(column) * UNIT - self.x0) as f64 / self.dx as f64;
        if self.reversed { 1.0 - share } else { share }
    }
}
