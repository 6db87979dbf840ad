//! Adding up the area to the right of a boundary's edges.
//!
//! An edge adds to each square that it passes through the trapezoid between itself and the square's right side. The
//! squares beyond get its whole height, so a running sum along the scanline gives each its coverage.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::boundary::{Boundary, coarseness};
use super::{Coverage, CoveredSamples, ONE, SHIFT};
use crate::base::lanes::set_bits;
use crate::base::noise::ROUNDER;
use crate::geometry::Window;
use crate::raster::Span;
use crate::scene::FillRule;

/// The points of a mask within a square, in steps. No two share a row or a column, so a thin line meets some.
const MASK_X: [f32; 16] = mask_points(5);
const MASK_Y: [f32; 16] = mask_points(1);

const TWO: u32 = 2 << SHIFT;

const fn mask_points(stride: usize) -> [f32; 16] {
    let (mut points, mut index) = ([0.0; 16], 0);
    while index < 16 {
        points[index] = ((index * stride % 16) as f32 + 0.5) * (ONE / 16) as f32;
        index += 1;
    }
    points
}

/// What the edges have added to one square. Areas are in [`ONE`]ths of it.
#[derive(Clone, Copy, Debug, Default)]
struct Square {
    /// The change in coverage from the square's left side to the square itself, and to its right side.
    own: i32,
    beyond: i32,
    /// The same changes in the mask.
    own_mask: u16,
    beyond_mask: u16,
}

/// Finds the coverage of one boundary after another. All its squares are empty in between.
#[derive(Debug, Default)]
pub(crate) struct AreaAccumulator {
    squares: Vec<Square>,
    /// A bit for each square that an edge has passed through.
    touched: Vec<u64>,
}

/// The squares of some scanlines, while edges are added to them.
struct SquareGrid<'a> {
    squares: &'a mut [Square],
    touched: &'a mut [u64],
    /// The number of squares in a row: a multiple of 64.
    stride: i64,
    /// The index that the square in the corner of the boundary's extent would have.
    origin: i64,
}

impl AreaAccumulator {
    /// Lists the samples of `window` that a boundary covers.
    #[inline(always)]
    pub fn cover<S: Simd>(
        &mut self,
        simd: S,
        boundary @ &Boundary { extent, .. }: &Boundary,
        window: Window,
        covered: &mut CoveredSamples,
    ) {
        // One more column takes the edges that lie on the right side.
        let words = (extent.columns().len() + 1).div_ceil(64);
        let (stride, used) = (64 * words, words * window.rows().len());
        if self.touched.len() < used {
            self.touched.resize(used, 0);
            self.squares.resize(64 * used, Square::default());
        }
        let (squares, touched) = (&mut self.squares[..64 * used], &mut self.touched[..used]);
        let origin = i64::from(extent.bottom - window.bottom) * stride as i64;
        let (mut grid, shift) = (SquareGrid { squares, touched, stride: stride as i64, origin }, coarseness(extent));
        let [lowest, highest] = [window.bottom, window.top].map(|y| ((y - extent.bottom) as u32) << (SHIFT - shift));
        for stretch in boundary.stretches {
            let (bottom, top) = (stretch.bottom.max(lowest), stretch.top.min(highest));
            if bottom < top {
                let vertices = &boundary.vertices[stretch.first as usize..=stretch.last as usize];
                grid.add_stretch(simd, (vertices, shift), [bottom, top], stretch.sign);
            }
        }

        covered.full.clear();
        covered.partial.clear();
        match boundary.rule {
            FillRule::EvenOdd => {
                grid.sum(extent.left, window, covered, |area| (area % TWO).min(area.wrapping_neg() % TWO));
            }
            FillRule::Nonzero => grid.sum(extent.left, window, covered, |area| area),
        }
        if window.columns() != extent.columns() {
            covered.partial.retain(|(x, ..)| window.columns().contains(x));
            covered.full.retain_mut(|span| span.within(window.columns()).map(|within| *span = within).is_some());
        }
    }
}

impl SquareGrid<'_> {
    /// Sums along the rows, and empties the squares. `by_rule` turns the size of a signed area into coverage.
    #[inline(always)]
    fn sum(self, left: i32, window: Window, covered: &mut CoveredSamples, by_rule: impl Fn(u32) -> u32) {
        /// Rounding may leave a covered square short by this much, which is a sixteenth of a level.
        const NEARLY_ONE: u32 = (ONE - ONE / 4096) as u32;
        let coverage = |area: u32, mask: u16| Coverage { area: area.min(ONE as u32) as i32 as f32 / ONE as f32, mask };
        let (mut area, mut mask, mut next) = (0_i32, 0, 0);
        let words = self.touched.iter_mut().zip(self.squares.as_chunks_mut::<64>().0);
        let mut place = (0, window.bottom);
        for (bits, squares) in words {
            let (first, y) = (left + place.0, place.1);
            place = if i64::from(place.0) + 64 == self.stride { (0, y + 1) } else { (place.0 + 64, y) };
            for bit in set_bits(std::mem::take(bits)) {
                let (square, x) = (std::mem::take(&mut squares[bit % 64]), first + bit as i32);
                // A row ends with nothing covered, so the next starts so.
                if (area != 0) & (next != x) {
                    match by_rule(area.unsigned_abs()) {
                        0 => {}
                        NEARLY_ONE.. => covered.full.push(Span { y, start: next, end: x }),
                        some => covered.partial.extend((next..x).map(|x| (x, y, coverage(some, mask)))),
                    }
                }
                let own = by_rule(square.own.wrapping_add(area).unsigned_abs());
                if own > 0 {
                    covered.partial.push((x, y, coverage(own, square.own_mask ^ mask)));
                }
                (area, mask, next) = (square.beyond.wrapping_add(area), square.beyond_mask ^ mask, x + 1);
            }
        }
    }
}

/// The nearest whole number of steps.
#[inline(always)]
fn whole(steps: f64) -> i64 {
    (steps + ROUNDER).to_bits() as i64 - ROUNDER.to_bits() as i64
}

impl SquareGrid<'_> {
    /// Adds the edges of a chain between two heights. Their coordinates count in 2 to the power `shift` steps.
    #[inline(always)]
    fn add_stretch<S: Simd>(
        &mut self,
        simd: S,
        (vertices, shift): (&[[u32; 2]], u32),
        [bottom, top]: [u32; 2],
        sign: i32,
    ) {
        let first = if vertices[1][1] > bottom { 0 } else { vertices.partition_point(|&[_, y]| y <= bottom) - 1 };
        let (mask_x, mask_y) = (f32x16::simd_from(simd, MASK_X), f32x16::simd_from(simd, MASK_Y));
        let steps = |coordinate: u32| i64::from(coordinate) << shift;
        let (mut y, top) = (steps(bottom), steps(top));
        for [lower, upper] in vertices[first..].array_windows() {
            let ([from_x, from_y], [to_x, to_y]) =
                ([steps(lower[0]), steps(lower[1])], [steps(upper[0]), steps(upper[1])]);
            let (run, height) = ((to_x - from_x) as f64, (to_y - from_y) as f64);
            let (slope, end) = (run / height, to_y.min(top));
            let edge = EdgeInSquares {
                sign,
                slope: slope as f32,
                rise: height / run,
                mask_offsets: mask_x - mask_y * slope as f32,
            };
            // An end is taken as it is, so that nothing need wait for the division.
            let x_at = |y: i64| from_x + whole((y - from_y) as f64 * slope);
            let mut x = if y == from_y { from_x } else { x_at(y) };
            while (y | (ONE - 1)) + 1 < end {
                let next = [x_at((y | (ONE - 1)) + 1), (y | (ONE - 1)) + 1];
                self.add_within_row(&edge, [x, y], next);
                [x, y] = next;
            }
            self.add_within_row(&edge, [x, y], [if end == to_y { to_x } else { x_at(end) }, end]);
            y = end;
            if y == top {
                return;
            }
        }
    }

    /// Adds a piece of an edge that stays within one row of squares.
    #[inline(always)]
    fn add_within_row<S: Simd>(&mut self, edge: &EdgeInSquares<S>, [from_x, from_y]: [i64; 2], [to_x, to_y]: [i64; 2]) {
        let (row, floor) = (self.origin + (from_y >> SHIFT) * self.stride, from_y & -ONE);
        let (mut column, last) = (from_x >> SHIFT, to_x >> SHIFT);
        let (mut x, mut y, top) = (from_x & (ONE - 1), from_y - floor, to_y - floor);
        if column != last {
            let (step, exit) = if last > column { (1, ONE) } else { (-1, 0) };
            let bottom = y;
            while column != last {
                let next_y = (bottom + whole(((column << SHIFT) + exit - from_x) as f64 * edge.rise)).max(y).min(top);
                self.add_within_square(edge, (row + column) as usize, [x, y], [exit, next_y]);
                (column, x, y) = (column + step, ONE - exit, next_y);
            }
        }
        self.add_within_square(edge, (row + column) as usize, [x, y], [to_x & (ONE - 1), top]);
    }

    /// Adds a piece of an edge within one square. Its ends are measured from the square's corner.
    #[inline(always)]
    fn add_within_square<S: Simd>(
        &mut self,
        edge: &EdgeInSquares<S>,
        index: usize,
        [from_x, from_y]: [i64; 2],
        [to_x, to_y]: [i64; 2],
    ) {
        let height = (to_y - from_y) * i64::from(edge.sign);
        let points_below = |y: i64| 1_u32 << ((y + ONE / 32) >> (SHIFT - 4));
        let crossed = (points_below(to_y) - points_below(from_y)) as u16;
        let to_the_right = edge.mask_offsets.simd_ge(from_x as f32 - from_y as f32 * edge.slope).to_bitmask() as u16;

        let square = &mut self.squares[index];
        square.own = square.own.wrapping_add(((height * (2 * ONE - from_x - to_x) + ONE) >> (SHIFT + 1)) as i32);
        square.beyond = square.beyond.wrapping_add(height as i32);
        square.own_mask ^= crossed & to_the_right;
        square.beyond_mask ^= crossed;
        self.touched[index / 64] |= 1 << (index % 64);
    }
}

/// What all the pieces of one edge share.
struct EdgeInSquares<S: Simd> {
    sign: i32,
    /// dx/dy, and dy/dx.
    slope: f32,
    rise: f64,
    /// For each point of the mask, where a line through it along the edge meets the bottom of the square.
    mask_offsets: f32x16<S>,
}
