//! A fast path for the short edges of a mesh: Bresenham's walk along a vector of lines at once.

use fearless_simd::prelude::*;

use crate::base::lanes::Floats;
use crate::geometry::{SUBPIXELS, Window};
use crate::scene::Tie;

/// The longest line, in samples. The lines walk until the longest is done, and within this their products fit an `i32`.
const LONGEST: i32 = 64;
const SHIFT: u32 = SUBPIXELS.ilog2();

/// The x and y of each end, in subpixels.
type Ends<I> = [[I; 2]; 2];

/// Lines in the first octant, as [`Line`](super::Line) has them, each at one column of its walk.
pub(crate) struct ShortLines<S: Simd, F: Floats<S>> {
    steep: F::Mask,
    /// All ones where the minor axis was mirrored.
    mirrored: F::Ints,
    /// All ones where the ends were exchanged.
    reversed: F::Ints,
    x0: F::Ints,
    dx: F::Ints,
    dy: F::Ints,
    column: F::Ints,
    end: F::Ints,
    row: F::Ints,
    /// How far the line lies above the bottom of `row`, in subpixels and times `dx`.
    excess: F::Ints,
}

impl<S: Simd, F: Floats<S>> ShortLines<S, F> {
    #[inline(always)]
    pub fn fit([from, to]: Ends<F::Ints>) -> F::Mask {
        (to[0] - from[0]).abs().max((to[1] - from[1]).abs()).simd_le(LONGEST * SUBPIXELS)
    }

    /// Starts walking the lines in `used`, which must [fit](Self::fit). It skips the columns beyond `window`.
    #[inline(always)]
    pub fn new([from, to]: Ends<F::Ints>, used: F::Mask, (thickness, tie): (i32, Tie), window: Window) -> Self {
        let steep = (to[1] - from[1]).abs().simd_gt((to[0] - from[0]).abs());
        let (from, to) = (swapped::<S, F>(steep, from), swapped::<S, F>(steep, to));
        let reversed = to[0].simd_lt(from[0]);
        let ([x0, x1], [y0, y1]) =
            (swapped::<S, F>(reversed, [from[0], to[0]]), swapped::<S, F>(reversed, [from[1], to[1]]));
        let (mirrored, overhang) = (ones::<S, F>(x0.token(), y1.simd_lt(y0)), overhang(thickness));
        let (dx, dy) = (x1.simd_eq(x0).select(F::Ints::splat(x0.token(), SUBPIXELS), x1 - x0), (y1 - y0).abs());
        let zero = F::Ints::splat(x0.token(), 0);
        let least = steep.select(zero + window.bottom, zero + window.left);
        let most = steep.select(zero + window.top, zero + window.right);
        let end = (((x1 + (SUBPIXELS / 2 + overhang)) >> SHIFT) + 1).min(most);
        let column = ((x0 + (SUBPIXELS / 2 - overhang)) >> SHIFT).max(least.min(end));
        let end = used.select(end, column);

        let start = negated(mirrored, y0) + (SUBPIXELS / 2 - overhang);
        let height = (start & (SUBPIXELS - 1)) * dx + ((column << SHIFT) - x0) * dy - i32::from(tie == Tie::Straight);
        // The nearest whole number to the quotient of the floats is the row, or the one above it.
        let rows = (F::from_ints(height) / F::from_ints(dx << SHIFT) + 0.5).floor().to_ints();
        let excess = height - rows * (dx << SHIFT);
        let (borrow, row) = (excess >> 31, (start >> SHIFT) + rows);
        Self {
            steep,
            mirrored,
            reversed: ones::<S, F>(x0.token(), reversed),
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
    pub fn corners_of_points([x, y]: [F::Ints; 2], thickness: i32, tie: Tie) -> [F::Ints; 2] {
        let offset = SUBPIXELS / 2 - overhang(thickness);
        [(x + offset) >> SHIFT, (y + (offset - i32::from(tie == Tie::Straight))) >> SHIFT]
    }

    #[inline(always)]
    pub fn is_walking(&self) -> F::Mask {
        self.column.simd_lt(self.end)
    }

    /// The x and y of this column's sample, `layer` samples into the line's thickness.
    #[inline(always)]
    pub fn samples(&self, layer: i32) -> [F::Ints; 2] {
        swapped::<S, F>(self.steep, [self.column, negated(self.mirrored, self.row + layer)])
    }

    /// How far along its line this column lies, from 0 to 1.
    #[inline(always)]
    pub fn shares(&self) -> (F::Widened, F::Widened) {
        let reversed = self.reversed;
        let along = F::from_ints(negated(reversed, (self.column << SHIFT) - self.x0)).widen();
        let (whole, start) = (F::from_ints(self.dx).widen(), F::from_ints(reversed & 1).widen());
        ((start.0 + along.0 / whole.0).clamp(0.0, 1.0), (start.1 + along.1 / whole.1).clamp(0.0, 1.0))
    }

    #[inline(always)]
    pub fn step(&mut self) {
        self.column += 1;
        self.excess += self.dy << SHIFT;
        let carry = ones::<S, F>(self.dx.token(), self.excess.simd_ge(self.dx << SHIFT));
        self.excess -= self.dx << SHIFT & carry;
        self.row -= carry;
    }
}

fn overhang(thickness: i32) -> i32 {
    (thickness - 1) * SUBPIXELS / 2
}

#[inline(always)]
fn swapped<S: Simd, F: Floats<S>>(which: F::Mask, [a, b]: [F::Ints; 2]) -> [F::Ints; 2] {
    [which.select(b, a), which.select(a, b)]
}

/// Negates the lanes in which `which` is all ones. It must be all zeroes in the others.
#[inline(always)]
fn negated<S: Simd, I: SimdInt<S>>(which: I, values: I) -> I {
    (values ^ which) - which
}

/// All ones in the lanes of `mask`, and zeroes in the others.
#[inline(always)]
fn ones<S: Simd, F: Floats<S>>(simd: S, mask: F::Mask) -> F::Ints {
    mask.select(F::Ints::splat(simd, -1), F::Ints::splat(simd, 0))
}
