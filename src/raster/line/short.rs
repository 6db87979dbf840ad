//! A fast path for the short edges of a mesh: Bresenham's walk along eight lines at once.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x4, i32x8, mask32x8};

use crate::geometry::SUBPIXELS;
use crate::scene::Tie;

/// The longest line, in samples. The lines walk until the longest is done, and within this their products fit an `i32`.
const LONGEST: i32 = 64;
const SHIFT: u32 = SUBPIXELS.ilog2();

/// The x and y of each end, in subpixels.
type Ends<S> = [[i32x8<S>; 2]; 2];

/// Lines in the first octant, as [`Line`](super::Line) has them, each at one column of its walk.
pub(crate) struct ShortLines<S: Simd> {
    steep: mask32x8<S>,
    /// All ones where the minor axis was mirrored.
    mirrored: i32x8<S>,
    reversed: mask32x8<S>,
    x0: i32x8<S>,
    dx: i32x8<S>,
    dy: i32x8<S>,
    column: i32x8<S>,
    end: i32x8<S>,
    row: i32x8<S>,
    /// How far the line lies above the bottom of `row`, in subpixels and times `dx`.
    excess: i32x8<S>,
}

impl<S: Simd> ShortLines<S> {
    #[inline(always)]
    pub fn fit([from, to]: Ends<S>) -> mask32x8<S> {
        (to[0] - from[0]).abs().max((to[1] - from[1]).abs()).simd_le(LONGEST * SUBPIXELS)
    }

    /// Starts walking the lines in `used`, which must [fit](Self::fit).
    #[inline(always)]
    pub fn new([from, to]: Ends<S>, used: mask32x8<S>, thickness: i32, tie: Tie) -> Self {
        let steep = (to[1] - from[1]).abs().simd_gt((to[0] - from[0]).abs());
        let (from, to) = (swapped(steep, from), swapped(steep, to));
        let reversed = to[0].simd_lt(from[0]);
        let ([x0, x1], [y0, y1]) = (swapped(reversed, [from[0], to[0]]), swapped(reversed, [from[1], to[1]]));
        let (mirrored, overhang) = (y1.simd_lt(y0).to_vector(), overhang(thickness));
        let (dx, dy) = (x1.simd_eq(x0).select(i32x8::splat(x0.simd, SUBPIXELS), x1 - x0), (y1 - y0).abs());
        let column = (x0 + (SUBPIXELS / 2 - overhang)) >> SHIFT;
        let end = used.select(((x1 + (SUBPIXELS / 2 + overhang)) >> SHIFT) + 1, column);

        let start = negated(mirrored, y0) + (SUBPIXELS / 2 - overhang);
        let height = (start & (SUBPIXELS - 1)) * dx + ((column << SHIFT) - x0) * dy - i32::from(tie == Tie::Straight);
        // The quotient of the floats is a row too high at most, where it has rounded up to a whole number.
        let rows = (height.to_float::<f32x8<S>>() / (dx << SHIFT).to_float::<f32x8<S>>()).floor().to_int::<i32x8<S>>();
        let excess = height - rows * (dx << SHIFT);
        let (borrow, row) = (excess >> 31, (start >> SHIFT) + rows);
        Self {
            steep,
            mirrored,
            reversed,
            x0,
            dx,
            dy,
            column,
            end,
            row: row + borrow,
            excess: excess + (dx << SHIFT & borrow),
        }
    }

    /// The bottom left samples of the squares that lines of no length light.
    #[inline(always)]
    pub fn corners_of_points([x, y]: [i32x8<S>; 2], thickness: i32, tie: Tie) -> [i32x8<S>; 2] {
        let offset = SUBPIXELS / 2 - overhang(thickness);
        [(x + offset) >> SHIFT, (y + (offset - i32::from(tie == Tie::Straight))) >> SHIFT]
    }

    #[inline(always)]
    pub fn is_walking(&self) -> mask32x8<S> {
        self.column.simd_lt(self.end)
    }

    /// The x and y of this column's sample, `layer` samples into the line's thickness.
    #[inline(always)]
    pub fn samples(&self, layer: i32) -> [i32x8<S>; 2] {
        swapped(self.steep, [self.column, negated(self.mirrored, self.row + layer)])
    }

    /// How far along its line this column lies, from 0 to 1.
    #[inline(always)]
    pub fn shares(&self) -> (f64x4<S>, f64x4<S>) {
        let reversed = self.reversed.to_vector();
        let along = negated(reversed, (self.column << SHIFT) - self.x0).to_float::<f32x8<S>>().widen();
        let (whole, start) = (self.dx.to_float::<f32x8<S>>().widen(), (-reversed).to_float::<f32x8<S>>().widen());
        ((start.0 + along.0 / whole.0).clamp(0.0, 1.0), (start.1 + along.1 / whole.1).clamp(0.0, 1.0))
    }

    #[inline(always)]
    pub fn step(&mut self) {
        self.column += 1;
        self.excess += self.dy << SHIFT;
        let carry = self.excess.simd_ge(self.dx << SHIFT).to_vector();
        self.excess -= self.dx << SHIFT & carry;
        self.row -= carry;
    }
}

fn overhang(thickness: i32) -> i32 {
    (thickness - 1) * SUBPIXELS / 2
}

#[inline(always)]
fn swapped<S: Simd>(which: mask32x8<S>, [a, b]: [i32x8<S>; 2]) -> [i32x8<S>; 2] {
    [which.select(b, a), which.select(a, b)]
}

/// Negates the lanes in which `which` is all ones. It must be all zeroes in the others.
#[inline(always)]
fn negated<S: Simd>(which: i32x8<S>, values: i32x8<S>) -> i32x8<S> {
    (values ^ which) - which
}
