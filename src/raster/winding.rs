//! A fast path for polygons with very many active edges, which need not be sorted to find what they cover.

use super::Span;
use super::edge::{Crossing, Edge};
use crate::geometry::Window;
use crate::scene::FillRule;

/// Adds each crossing's winding into its sample, and sums along the scanline.
#[derive(Debug, Default)]
pub(crate) struct WindingCounter {
    /// The change in winding at each sample, row by row, with a spare column for the crossings beyond the window.
    /// All are 0 between fills.
    changes: Vec<i32>,
    /// The columns at which a row passes in or out.
    borders: Vec<i32>,
}

impl WindingCounter {
    /// Whether counting beats sorting. It costs time for each sample, where sorting costs it for each crossing.
    pub fn suits(table: &[Edge], window: Window) -> bool {
        const MIN_EDGES: usize = 64;
        const SAMPLES_PER_CROSSING: usize = 16;
        let crossings = || table.iter().map(|edge| window.with_rows(edge.ymin..edge.ymax).rows().len()).sum::<usize>();
        table.len() >= MIN_EDGES && crossings() * SAMPLES_PER_CROSSING > window.area()
    }

    /// Visits spans that cover the same samples of `window` as those of the active edge list.
    pub fn fill(&mut self, table: &[Edge], rule: FillRule, window: Window, mut visit: impl FnMut(Span)) {
        let stride = window.columns().len() + 1;
        self.changes.resize(stride * window.rows().len(), 0);
        self.borders.resize(stride + 1, 0);
        for edge in table.iter().take_while(|edge| edge.ymin < window.top).filter(|edge| edge.ymax > window.bottom) {
            let rows = window.with_rows(edge.ymin..edge.ymax).rows();
            if !rows.is_empty() {
                let mut x = Crossing::new(edge, rows.start);
                let mut row_start = (rows.start - window.bottom) as usize * stride;
                for _ in rows {
                    let column = x.column().max(window.left).min(window.right) - window.left;
                    self.changes[row_start + column as usize] += edge.winding;
                    row_start += stride;
                    x.step();
                }
            }
        }
        for (y, row) in window.rows().zip(self.changes.chunks_exact_mut(stride)) {
            let (mut winding, mut was_inside, mut count) = (0, false, 0);
            for (x, change) in (window.left..).zip(row) {
                winding += std::mem::take(change);
                // Written always and kept only at a border: a branch here could not be predicted.
                self.borders[count] = x;
                count += usize::from(rule.is_inside(winding) != was_inside);
                was_inside = rule.is_inside(winding);
            }
            for &[start, end] in self.borders[..count].as_chunks().0 {
                visit(Span { y, start, end });
            }
        }
    }
}
