//! The edge table, and where an edge crosses a scanline.

use std::cmp::Ordering;
use std::ops::Range;

use crate::base::sort::counting_sort;
use crate::geometry::{SUBPIXELS, SubpixelPoint, first_sample};
use crate::trace::Fraction;

/// An edge that is not horizontal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub lower: SubpixelPoint,
    pub upper: SubpixelPoint,
    /// The first scanline on which the edge is active.
    pub ymin: i32,
    /// The first scanline on which the edge is no longer active.
    pub ymax: i32,
    /// The winding: 1 where the outline runs up the edge, and -1 where it runs down.
    pub winding: i32,
    /// The edge's index in outline order, which gives its name.
    pub index: u32,
    /// The indices of the vertices at the lower and the upper end.
    pub ends: [u32; 2],
}

impl Edge {
    #[inline(always)]
    pub fn new(from: SubpixelPoint, to: SubpixelPoint, index: u32, ends: [u32; 2]) -> Self {
        let (lower, upper, winding, ends) =
            if from.y < to.y { (from, to, 1, ends) } else { (to, from, -1, [ends[1], ends[0]]) };
        Self { lower, upper, ymin: first_sample(lower.y), ymax: first_sample(upper.y), winding, index, ends }
    }

    /// The inverse slope, dx/dy.
    pub fn slope(&self) -> Fraction {
        Fraction::new((self.upper.x - self.lower.x).into(), (self.upper.y - self.lower.y).into())
    }

    /// How far up the edge scanline `y` lies, from 0 to 1.
    #[inline]
    pub fn share_at(&self, y: i32) -> f64 {
        f64::from(y * SUBPIXELS - self.lower.y) / f64::from(self.upper.y - self.lower.y)
    }

    /// The edge's x on scanline `y`, which need not be one that it reaches.
    pub fn x_at(&self, y: i32) -> Fraction {
        let (dx, dy) = (i64::from(self.upper.x - self.lower.x), i64::from(self.upper.y - self.lower.y));
        Fraction::new(
            i64::from(self.lower.x) * dy + i64::from(y * SUBPIXELS - self.lower.y) * dx,
            dy * i64::from(SUBPIXELS),
        )
    }
}

/// Adds the edges of one closed outline to an edge table. `first_vertex` numbers its first point.
pub(crate) fn add_edges(table: &mut Vec<Edge>, first_vertex: usize, points: &[SubpixelPoint]) {
    for (index, &from) in points.iter().enumerate() {
        let next = if index + 1 == points.len() { 0 } else { index + 1 };
        if from.y != points[next].y {
            let ends = [(first_vertex + index) as u32, (first_vertex + next) as u32];
            table.push(Edge::new(from, points[next], table.len() as u32, ends));
        }
    }
}

/// Puts an edge table in the order in which its edges become active.
pub(crate) fn sort_edge_table(table: &mut [Edge]) {
    table.sort_unstable_by_key(|edge| edge.ymin);
}

/// Sorts large edge tables into one bucket for each scanline.
#[derive(Debug, Default)]
pub(crate) struct EdgeSorter {
    unsorted: Vec<Edge>,
    starts: Vec<u32>,
}

impl EdgeSorter {
    /// Sorts as [`sort_edge_table`] does, as far as the scanlines `rows` can tell.
    pub fn sort(&mut self, table: &mut [Edge], rows: Range<i32>) {
        if table.len() < 64 + rows.len() / 8 {
            return sort_edge_table(table);
        }
        let bucket = |edge: &Edge| (edge.ymin.clamp(rows.start, rows.end) - rows.start) as usize;
        self.starts.clear();
        self.starts.resize(rows.len() + 1, 0);
        table.clone_into(&mut self.unsorted);
        counting_sort(&mut self.starts, self.unsorted.iter().copied(), bucket, table);
    }
}

/// Where an edge crosses the current scanline, in subpixels: `ceiling - excess / dy`, exactly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    ceiling: i32,
    /// The remainder, from 0 up to, not including, `dy`.
    excess: i32,
    dy: i32,
    /// From one scanline to the next, x grows by `step + step_remainder / dy`.
    step: i32,
    step_remainder: i32,
}

impl Crossing {
    /// The crossing on scanline `y`, where the edge is active.
    #[inline(always)]
    pub fn new(edge: &Edge, y: i32) -> Self {
        let (dx, dy) = (i64::from(edge.upper.x - edge.lower.x), i64::from(edge.upper.y - edge.lower.y));
        let (back, excess) = floor_division(-i64::from(y * SUBPIXELS - edge.lower.y) * dx, dy);
        // The step overflows only for an edge that is too low to reach a second scanline.
        let (step, step_remainder) = floor_division(dx * i64::from(SUBPIXELS), dy);
        Self {
            ceiling: edge.lower.x - back as i32,
            excess: excess as i32,
            dy: dy as i32,
            step: step as i32,
            step_remainder: step_remainder as i32,
        }
    }

    /// Moves up one scanline.
    #[inline(always)]
    pub fn step(&mut self) {
        self.excess -= self.step_remainder;
        let carry = self.excess >> 31;
        self.excess += self.dy & carry;
        self.ceiling = self.ceiling.wrapping_add(self.step).wrapping_sub(carry);
    }

    /// The first sample on or to the right of the edge.
    #[inline(always)]
    pub fn column(&self) -> i32 {
        first_sample(self.ceiling)
    }

    /// The crossing's x in samples, as an exact fraction.
    pub fn exact(&self) -> Fraction {
        let dy = i64::from(self.dy);
        Fraction::new(i64::from(self.ceiling) * dy - i64::from(self.excess), dy * i64::from(SUBPIXELS))
    }

    /// The crossing's x in samples, as a float.
    #[inline]
    pub fn approximate(&self) -> f64 {
        (f64::from(self.ceiling) - f64::from(self.excess) / f64::from(self.dy)) / f64::from(SUBPIXELS)
    }

    #[inline(always)]
    pub fn compare(&self, other: &Self) -> Ordering {
        let scaled = |a: &Self, b: &Self| i64::from(a.excess) * i64::from(b.dy);
        self.ceiling.cmp(&other.ceiling).then_with(|| scaled(other, self).cmp(&scaled(self, other)))
    }
}

/// The quotient rounded down, and the remainder. `divisor` is positive.
#[inline(always)]
pub(super) fn floor_division(dividend: i64, divisor: i64) -> (i64, i64) {
    let (quotient, remainder) = (dividend / divisor, dividend % divisor);
    let borrow = remainder >> 63;
    (quotient + borrow, remainder + (divisor & borrow))
}
