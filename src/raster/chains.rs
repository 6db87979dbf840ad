//! A fast path for outlines of many short edges, such as flattened curves.
//!
//! An outline is cut into chains that only rise or only fall, and each chain becomes a list of the columns at which it
//! crosses the scanlines. A few chains then stand for all the edges, and are sorted for eight scanlines at once.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

use super::Span;
use crate::base::lanes::{lane_numbers, set_bits};
use crate::geometry::{SUBPIXELS, SubpixelPoint, Window, first_sample};
use crate::scene::FillRule;

/// The number of scanlines in a vector. The columns have room for as many before the first chain and after the last.
const ROWS: i32 = 8;

/// A run of edges that only rises or only falls. It crosses each scanline from `bottom` up to, not including, `top`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MonotoneChain {
    bottom: i32,
    top: i32,
    /// The index that the chain's column for scanline 0 would have.
    origin: i32,
    rises: bool,
}

/// Makes the chains of one polygon.
#[derive(Debug, Default)]
pub(crate) struct ChainBuilder {
    chains: Vec<MonotoneChain>,
    /// The points of each chain.
    stretches: Vec<std::ops::Range<usize>>,
    columns: Vec<i32>,
}

/// The chains of one polygon, and the columns at which they cross the scanlines.
#[derive(Clone, Copy)]
pub(crate) struct MonotoneChains<'a> {
    pub chains: &'a [MonotoneChain],
    pub columns: &'a [i32],
}

impl ChainBuilder {
    /// Makes the chains of contours that stop at `ends`, each where it started, and lie within `extent`.
    /// Returns `None` where the active edge list would be quicker.
    #[inline(always)]
    pub fn build<S: Simd>(
        &mut self,
        simd: S,
        points: &[SubpixelPoint],
        ends: &[usize],
        extent: Window,
        window: Window,
    ) -> Option<MonotoneChains<'_>> {
        /// The largest side, in samples.
        /// Within this, a float comes within half a sample of a crossing, and what is left fits an `i32`.
        const LARGEST: usize = 1 << 14;
        /// Every band looks through all the chains, and sorting those on a scanline takes the square of their number.
        const MAX_CHAINS: usize = 1024;
        const MAX_ACTIVE: usize = 40;
        const SORTS_PER_POINT: usize = 128;
        /// Long edges step quickly enough, and their columns would take much memory.
        const MAX_ROWS_PER_POINT: usize = 32;

        (extent.columns().len().max(extent.rows().len()) < LARGEST).then_some(())?;
        self.chains.clear();
        self.stretches.clear();
        let (mut crossings, mut start) = (0, 0);
        for &end in ends {
            self.cut(points, start..end, window, &mut crossings);
            start = end;
        }
        let active = (crossings + self.chains.len() * ROWS as usize) / (window.rows().len() + ROWS as usize);
        // Small text has many chains, but far more edges that cross no scanline.
        let is_sorted_quickly = active <= MAX_ACTIVE || active * crossings <= SORTS_PER_POINT * points.len();
        (self.chains.len() <= MAX_CHAINS && is_sorted_quickly && crossings <= MAX_ROWS_PER_POINT * points.len())
            .then_some(())?;

        let length = crossings + 2 * ROWS as usize;
        self.columns.resize(self.columns.len().max(length), 0);
        for (chain, stretch) in self.chains.iter().zip(&self.stretches) {
            let (points, last) = (&points[stretch.clone()], stretch.len() - 1);
            for edge in 0..last {
                let [lower, upper] = if chain.rises { [edge, edge + 1] } else { [last - edge, last - edge - 1] };
                cross(simd, [points[lower], points[upper]], chain, &mut self.columns);
            }
        }
        Some(MonotoneChains { chains: &self.chains, columns: &self.columns[..length] })
    }

    /// Adds the chains of one contour. An edge that crosses no scanline goes with either direction.
    #[inline(always)]
    fn cut(
        &mut self,
        points: &[SubpixelPoint],
        contour: std::ops::Range<usize>,
        window: Window,
        crossings: &mut usize,
    ) {
        let (row, mut start) = (|point: usize| first_sample(points[point].y), contour.start);
        while let Some(mut end) = (start + 1..contour.end).find(|&point| row(point) != row(start)) {
            let direction = (row(end) - row(start)).signum();
            while end + 1 < contour.end && (row(end + 1) - row(end)) * direction >= 0 {
                end += 1;
            }
            let Window { bottom, top, .. } = window.with_rows(row(start).min(row(end))..row(start).max(row(end)));
            if bottom < top {
                self.chains.push(MonotoneChain {
                    bottom,
                    top,
                    origin: *crossings as i32 + ROWS - bottom,
                    rises: direction > 0,
                });
                self.stretches.push(start..end + 1);
                *crossings += (top - bottom) as usize;
            }
            start = end;
        }
    }
}

/// Stores the first sample on or to the right of an edge, for each scanline that it crosses. What it stores beyond
/// those is replaced by the edges that follow.
#[inline(always)]
fn cross<S: Simd>(simd: S, [lower, upper]: [SubpixelPoint; 2], chain: &MonotoneChain, columns: &mut [i32]) {
    let (mut y, top) = (first_sample(lower.y).clamp(chain.bottom, chain.top), first_sample(upper.y).min(chain.top));
    let (dx, dy, within) = (upper.x - lower.x, upper.y - lower.y, lower.x & (SUBPIXELS - 1));
    let slope = dx as f32 / (dy as f32 * SUBPIXELS as f32);
    loop {
        let rise = (lane_numbers(simd) << SUBPIXELS.ilog2()) + (y * SUBPIXELS - lower.y);
        let nearest = rise.to_float::<f32x8<S>>() * slope + (within as f32 / SUBPIXELS as f32 + 0.5);
        let nearest: i32x8<S> = nearest.floor().to_int();
        // How far the edge lies to the right of that sample, times dy. The products may wrap, but their sum does not.
        let beyond = rise * dx - ((nearest << SUBPIXELS.ilog2()) - within) * dy;
        let column = nearest - beyond.simd_gt(0).to_vector() + (lower.x >> SUBPIXELS.ilog2());
        column.store_slice(&mut columns[(chain.origin + y) as usize..][..ROWS as usize]);
        y += ROWS;
        if y >= top {
            return;
        }
    }
}

impl MonotoneChains<'_> {
    /// Visits spans, in no order, that cover the same samples of `window` as those of the active edge list.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &self,
        simd: S,
        rule: FillRule,
        window: Window,
        sorted: &mut Vec<[i32; 8]>,
        mut visit: impl FnMut(Span),
    ) {
        let (zero, winding_bits) = (i32x8::splat(simd, 0), if rule == FillRule::EvenOdd { 1 } else { -1 });
        // A key is twice a column, plus 1 where the chain rises. This one stands for no crossing, and sorts last.
        let none = zero + 2 * (window.right + 1);
        sorted.resize(sorted.len().max(self.chains.len()), [0; 8]);
        for bottom in window.rows().step_by(ROWS as usize) {
            let (rows, mut count) = (lane_numbers(simd) + bottom, 0);
            for chain in
                self.chains.iter().filter(|chain| chain.bottom < (bottom + ROWS).min(window.top) && chain.top > bottom)
            {
                let columns =
                    i32x8::from_slice(simd, &self.columns[(chain.origin + bottom) as usize..][..ROWS as usize]);
                let crosses = rows.simd_ge(chain.bottom) & rows.simd_lt(chain.top.min(window.top));
                let mut key =
                    crosses.select((columns.clamp(window.left, window.right) << 1) + i32::from(chain.rises), none);
                for earlier in &mut sorted[..count] {
                    let known = i32x8::simd_from(simd, *earlier);
                    (*earlier, key) = (*known.min(key), known.max(key));
                }
                sorted[count] = *key;
                count += 1;
            }
            let (mut winding, mut start) = (zero, zero);
            for &key in &sorted[..count] {
                let key = i32x8::simd_from(simd, key);
                let (end, crosses) = (key >> 1, key.simd_lt(none));
                start = (winding & winding_bits).simd_eq(0).select(end, start);
                winding += ((key & 1) << 1) - 1;
                let closes = crosses & (winding & winding_bits).simd_eq(0) & start.simd_lt(end);
                for lane in set_bits(closes.to_bitmask()).map(|lane| lane % 8) {
                    visit(Span { y: bottom + lane as i32, start: start[lane], end: end[lane] });
                }
            }
        }
    }
}
