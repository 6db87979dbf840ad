//! A fast path for a triangle's spans: each lane finds the ends and the weights of one scanline.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::{BarycentricWeights, Triangle};
use crate::base::lanes::{Floats, LANES};
use crate::geometry::{SUBPIXELS, SubpixelPoint, Window};
use crate::raster::Span;

/// The longest side of a triangle's box, in subpixels, within which its weights fit an `i32`.
const LONGEST: i32 = 160 * SUBPIXELS;

/// A triangle's spans on sixteen scanlines.
#[derive(Default)]
pub(crate) struct SpanRows {
    pub bottom: i32,
    pub starts: [i32; LANES],
    /// A row without a span has a length of 0 or less.
    pub lengths: [i32; LANES],
    /// The weight of each corner at the starts.
    pub weights: [[f32; LANES]; 3],
    /// The same as whole numbers, which are right if the triangle's area fits an `i32`.
    pub exact_weights: [[i32; LANES]; 3],
}

impl Triangle {
    /// Visits the [spans](Self::spans), sixteen scanlines at a time.
    #[inline(always)]
    pub fn span_rows<S: Simd>(&self, simd: S, window: Window, mut visit: impl FnMut(&SpanRows)) {
        let [a, b, c] = self.corners;
        let min = SubpixelPoint { x: a.x.min(b.x).min(c.x), y: a.y.min(b.y).min(c.y) };
        let max = SubpixelPoint { x: a.x.max(b.x).max(c.x), y: a.y.max(b.y).max(c.y) };
        let Some(window) = Window::between(min, max).overlap(window) else { return };
        let weights = self.weights(window.left, window.bottom);
        for bottom in window.rows().step_by(LANES) {
            visit(&if (max.x - min.x).max(max.y - min.y) <= LONGEST {
                SpanRows::solved(simd, &weights, window, bottom)
            } else {
                SpanRows::walked(self, window.with_rows(bottom..bottom + LANES as i32))
            });
        }
    }
}

impl SpanRows {
    /// A bit for each row whose span has more samples than `length`, if there is one.
    #[inline(always)]
    pub fn longer_than<S: Simd>(&self, simd: S, length: i32) -> Option<u64> {
        let rows = i32x16::simd_from(simd, self.lengths).simd_gt(length).to_bitmask();
        if rows == 0 { None } else { Some(rows) }
    }

    /// The spans from the bottom up, each with the weights at its start.
    pub fn spans(&self) -> impl Iterator<Item = (Span, [f32; 3])> {
        (0..LANES).filter(|&row| self.lengths[row] > 0).map(|row| {
            let start = self.starts[row];
            (Span { y: self.bottom + row as i32, start, end: start + self.lengths[row] }, self.weights_of(row))
        })
    }

    #[inline(always)]
    pub fn weights_of(&self, row: usize) -> [f32; 3] {
        [self.weights[0][row], self.weights[1][row], self.weights[2][row]]
    }

    /// Finds where each weight changes its sign on the scanlines from `bottom` up.
    /// `weights` are those at the first sample of `window`, which lies within the triangle's box.
    #[inline(always)]
    fn solved<S: Simd>(simd: S, weights: &BarycentricWeights, window: Window, bottom: i32) -> Self {
        let (rows, width) = (f32x16::numbers(simd) + (bottom - window.bottom), window.right - window.left);
        let (mut start, mut end, mut at) = (i32x16::splat(simd, 0), i32x16::splat(simd, width), [rows; 3]);
        for (corner, at) in at.iter_mut().enumerate() {
            *at = rows * weights.up[corner] as i32 + weights.at[corner] as i32;
            // The weight grows from a left edge, and a right edge is its mirror image.
            let (sign, slope) = (weights.across[corner].signum() as i32, weights.across[corner].abs() as i32);
            let rising = *at * sign;
            // The nearest whole number to the quotient of floats is the first sample on or beyond the edge, or one less.
            let quotient = rising.to_float::<f32x16<S>>() * (-1.0 / slope.max(1) as f32);
            let near: i32x16<S> = (quotient + 0.5).clamp(0.0, (width - 1) as f32).to_int();
            let first = near - ((rising + near * slope) >> 31);
            // A level edge bounds only the rows.
            start = start.max(first & -i32::from(sign > 0));
            end = end.min(first | (i32::MAX * i32::from(sign >= 0)));
        }
        let lengths = (end - start) & rows.simd_lt(window.top - window.bottom).to_vector();
        let mut spans = Self { bottom, starts: *(start + window.left), lengths: *lengths, ..Self::default() };
        for (corner, at) in at.into_iter().enumerate() {
            let exact = at + start * weights.across[corner] as i32;
            (spans.exact_weights[corner], spans.weights[corner]) = (*exact, *exact.to_float::<f32x16<S>>());
        }
        spans
    }

    /// Does the same for a triangle of any size, by walking its edges.
    #[inline(never)]
    fn walked(triangle: &Triangle, window: Window) -> Self {
        let (weights, mut spans) = (triangle.weights(0, 0), Self { bottom: window.bottom, ..Self::default() });
        triangle.spans(window, |Span { y, start, end }| {
            let row = (y - window.bottom) as usize % LANES;
            (spans.starts[row], spans.lengths[row]) = (start, end - start);
            for (corner, exact) in weights.exact(start, y).into_iter().enumerate() {
                (spans.exact_weights[corner][row], spans.weights[corner][row]) = (exact as i32, exact as f32);
            }
        });
        spans
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::base::lanes::levels;
    use crate::base::simd::dispatch;

    /// A corner of a triangle up to the longest and beyond, often on a sample so that edges pass through others.
    fn corners() -> impl Strategy<Value = [SubpixelPoint; 3]> {
        (prop::sample::select(&[3, 20, 80, 90][..]), prop::sample::select(&[1, SUBPIXELS][..])).prop_flat_map(
            |(reach, step)| {
                let along =
                    move || (-reach * SUBPIXELS / step..=reach * SUBPIXELS / step).prop_map(move |it| it * step);
                [(); 3].map(|()| (along(), along()).prop_map(|(x, y)| SubpixelPoint { x, y }))
            },
        )
    }

    proptest! {
        #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn rows_have_the_spans_and_weights_of_the_walk(corners in corners(), sides in [0..100i32, 0..100, 0..100, 0..100]) {
            let (triangle, [left, right, bottom, top]) = (Triangle::new(corners), sides);
            prop_assume!(triangle.signed_area != 0);
            let (window, mut walked) = (Window { left: -left, right, bottom: -bottom, top }, Vec::new());
            triangle.spans(window, |span| walked.push((span, triangle.weights(0, 0).offset(span.start, span.y))));
            for level in levels() {
                let mut solved = Vec::new();
                dispatch!(level, simd => triangle.span_rows(simd, window, |rows| solved.extend(rows.spans())));
                prop_assert_eq!(&solved, &walked);
            }
        }
    }
}
