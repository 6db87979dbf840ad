//! The line algorithms, in the first octant.
//!
//! Each starts from the state that it would have had there on a walk from the line's own start,
//! so neither clipping nor bands move a sample.

use std::ops::Range;

use super::{Line, LineSample, UNIT};
use crate::raster::PlotObserver;
use crate::scene::{LineAlgorithm, Tie};

/// The fraction bits of the fixed-point algorithms: so many that no line drifts by a visible amount.
const FRACTION_BITS: u32 = 64;
const ONE: i128 = 1 << FRACTION_BITS;

/// A walk along the part of a line that lies in a window.
pub(super) struct LineWalk<'a, O, V> {
    pub line: &'a Line,
    pub columns: Range<i32>,
    /// The window's rows, in the first octant.
    pub rows: Range<i32>,
    pub observer: &'a mut O,
    pub visit: V,
}

impl<O: PlotObserver, V: FnMut(LineSample)> LineWalk<'_, O, V> {
    #[inline]
    pub fn run(mut self, algorithm: LineAlgorithm) {
        match algorithm {
            LineAlgorithm::Bresenham => self.bresenham(),
            LineAlgorithm::Rounding => self.rounding(),
            LineAlgorithm::Dda => self.dda(),
            LineAlgorithm::Crossing => self.crossing(),
            LineAlgorithm::PerPixel => self.per_pixel(),
            LineAlgorithm::Wu => self.wu(),
        }
    }

    /// Tests every sample of the bounding box. One is lit where the line passes within half a sample of it.
    fn per_pixel(&mut self) {
        let line = self.line;
        let rows = line.nearest_row(self.columns.start).max(self.rows.start)
            ..(line.nearest_row(self.columns.end - 1) + 1).min(self.rows.end);
        let (half, tie_break) = (line.dx * UNIT / 2, i64::from(line.tie == Tie::Straight));
        for x in self.columns.clone() {
            self.observer.examine(rows.len() as u64);
            for y in rows.clone() {
                let distance = line.height(x) - i64::from(y) * UNIT * line.dx;
                if (-half..half).contains(&(distance - tie_break)) {
                    self.light(x, y, &[("distance", self.signed(distance as f64 / (2 * half) as f64))]);
                }
            }
        }
    }

    /// Evaluates y = mx + b in each column, and rounds.
    fn rounding(&mut self) {
        let line = self.line;
        let slope = line.dy as f64 / line.dx as f64;
        let intercept = line.height(0) as f64 / (line.dx * UNIT) as f64;
        for x in self.columns.clone() {
            let exact = slope * f64::from(x) + intercept;
            let y = if line.tie == Tie::Straight { (exact - 0.5).ceil() } else { (exact + 0.5).floor() };
            let values = [("m", self.signed(slope)), ("b", self.signed(intercept)), ("exact", self.signed(exact))];
            self.step(x, y as i32, &values);
        }
    }

    /// Adds the slope at each step, and rounds.
    fn dda(&mut self) {
        let (mut exact, slope) = self.fixed_point_start();
        for x in self.columns.clone() {
            let values = [("slope", self.signed(to_float(slope))), ("exact", self.signed(to_float(exact)))];
            self.step(x, self.round(exact), &values);
            exact += slope;
        }
    }

    /// Accumulates the line's offset from the sample's centre, and steps up when that passes one half.
    fn crossing(&mut self) {
        let (exact, slope) = self.fixed_point_start();
        let mut y = self.round(exact);
        let mut offset = exact - i128::from(y) * ONE;
        let threshold = ONE / 2 + i128::from(self.line.tie == Tie::Straight);
        for x in self.columns.clone() {
            self.step(x, y, &[("slope", to_float(slope)), ("offset", to_float(offset))]);
            offset += slope;
            if offset >= threshold {
                y += 1;
                offset -= ONE;
            }
        }
    }

    /// Keeps the decision value: 2dx times the height of the line above the midpoint of the next two candidates.
    /// From a whole starting point that is 2dy - dx.
    #[inline]
    fn bresenham(&mut self) {
        let line = self.line;
        let mut y = line.nearest_row(self.columns.start);
        let mut decision = 2 * (line.height(self.columns.start + 1) - i64::from(y) * UNIT * line.dx) - UNIT * line.dx;
        let threshold = i64::from(line.tie == Tie::Straight);
        for x in self.columns.clone() {
            self.step(x, y, &[("decision", decision as f64 / (UNIT * UNIT) as f64)]);
            if decision >= threshold {
                y += 1;
                decision -= 2 * line.dx * UNIT;
            }
            decision += 2 * line.dy * UNIT;
        }
    }

    /// Shares each column's brightness between the samples nearest the line.
    ///
    /// A slanted line is longer than its columns are wide, so it is made as much brighter: it covers
    /// √(1 + m²) of each column, which can reach into a third sample.
    fn wu(&mut self) {
        let line = self.line;
        let slope = line.dy as f64 / line.dx as f64;
        let reach = (1.0 + slope * slope).sqrt() / 2.0;
        for x in self.columns.clone() {
            let (y, exact) = (line.nearest_row(x), line.height(x) as f64 / (line.dx * UNIT) as f64);
            let intensity = |row: i32| {
                ((exact + reach).min(f64::from(row) + 0.5) - (exact - reach).max(f64::from(row) - 0.5)).max(0.0)
            };
            self.observer.examine(3);
            if y + 1 >= self.rows.start && y <= self.rows.end {
                let (column, row) = line.restore(x, y);
                let [before, at, after] = [y - line.mirror, y, y + line.mirror].map(intensity);
                let values = [("exact", self.signed(exact)), ("before", before), ("intensity", at), ("after", after)];
                self.observer.plot(column, row, &values);
            }
            for row in (y - 1..=y + 1).filter(|&row| intensity(row) > 0.0) {
                self.emit(x, row, intensity(row) as f32);
            }
        }
    }

    /// y in the first column, and the slope. Both are rounded the way that a tie is to go.
    fn fixed_point_start(&self) -> (i128, i128) {
        let line = self.line;
        let divide = |dividend: i64, divisor: i64| {
            let (dividend, divisor) = (i128::from(dividend) << FRACTION_BITS, i128::from(divisor));
            (dividend + if line.tie == Tie::Straight { 0 } else { divisor - 1 }).div_euclid(divisor)
        };
        let slope = divide(line.dy, line.dx);
        let skipped = i128::from(self.columns.start - line.columns.start);
        (divide(line.height(line.columns.start), line.dx * UNIT) + slope * skipped, slope)
    }

    fn round(&self, fixed: i128) -> i32 {
        ((fixed + ONE / 2 - i128::from(self.line.tie == Tie::Straight)) >> FRACTION_BITS) as i32
    }

    /// A height or a slope as it is on the sample grid, without a negative zero.
    fn signed(&self, value: f64) -> f64 {
        value * f64::from(self.line.mirror) + 0.0
    }

    #[inline]
    fn step(&mut self, x: i32, y: i32, values: &[(&'static str, f64)]) {
        self.observer.examine(1);
        self.light(x, y, values);
    }

    #[inline]
    fn light(&mut self, x: i32, y: i32, values: &[(&'static str, f64)]) {
        if y + self.line.thickness > self.rows.start && y < self.rows.end {
            let (column, row) = self.line.restore(x, y);
            self.observer.plot(column, row, values);
            (y..y + self.line.thickness).for_each(|row| self.emit(x, row, 1.0));
        }
    }

    #[inline(always)]
    fn emit(&mut self, column: i32, row: i32, coverage: f32) {
        if self.rows.contains(&row) {
            let (x, y) = self.line.restore(column, row);
            (self.visit)(LineSample { x, y, share: self.line.share(column), coverage });
        }
    }
}

/// A fixed-point number to nine decimal places, which hides the rounding that steers ties.
fn to_float(fixed: i128) -> f64 {
    (fixed as f64 / ONE as f64 * 1e9).round() / 1e9
}
