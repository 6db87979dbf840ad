//! The scanline fill, by active edge list.

use std::cmp::Ordering;
use std::ops::Range;

use super::Span;
use super::edge::{Crossing, Edge};
use crate::scene::FillRule;

/// An edge that crosses the current scanline.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ActiveEdge {
    pub x: Crossing,
    /// The edge's index in the edge table.
    pub entry: u32,
    ymax: i32,
    winding: i32,
}

/// The edges of one polygon that cross a scanline, from left to right.
#[derive(Debug, Default)]
pub(crate) struct ActiveEdgeList {
    edges: Vec<ActiveEdge>,
    /// The first entry of the edge table that has not been taken up.
    pending: usize,
    /// The scanline on which the crossings lie, once there is one.
    y: Option<i32>,
}

/// The state of a fill on one scanline.
pub(crate) struct Scanline<'a> {
    pub y: i32,
    pub active: &'a [ActiveEdge],
}

impl ActiveEdgeList {
    /// Makes ready for another polygon.
    pub fn clear(&mut self) {
        self.edges.clear();
        (self.pending, self.y) = (0, None);
    }

    /// Visits each of `rows` that has an active edge. `table` is sorted by `ymin`.
    ///
    /// A later call for the same polygon goes on from where this one stopped.
    #[inline]
    pub fn scan(&mut self, table: &[Edge], rows: Range<i32>, mut visit: impl FnMut(Scanline)) {
        self.seek(table, rows.start);
        for y in rows.clone() {
            self.activate(table, y);
            if !self.edges.is_empty() {
                self.sort(table);
                visit(Scanline { y, active: &self.edges });
                self.step(y + 1);
            }
        }
        self.y = Some(rows.end.max(rows.start));
    }

    /// Jumps to a scanline. The crossings are exact, so they come out as stepping would have left them.
    fn seek(&mut self, table: &[Edge], y: i32) {
        match self.y.map(|current| current.cmp(&y)) {
            Some(Ordering::Less) => {
                self.edges.retain(|active| active.ymax > y);
                for active in &mut self.edges {
                    active.x = Crossing::new(&table[active.entry as usize], y);
                }
            }
            Some(Ordering::Greater) => self.clear(),
            _ => {}
        }
    }

    /// Moves the edges that have begun from the edge table to the list.
    #[inline]
    fn activate(&mut self, table: &[Edge], y: i32) {
        while let Some(edge) = table.get(self.pending).filter(|edge| edge.ymin <= y) {
            if edge.ymax > y {
                let Edge { ymax, winding, .. } = *edge;
                self.edges.push(ActiveEdge { x: Crossing::new(edge, y), entry: self.pending as u32, ymax, winding });
            }
            self.pending += 1;
        }
    }

    /// Drops the edges that end below scanline `y`, and moves the others up to it.
    #[inline]
    fn step(&mut self, y: i32) {
        self.edges.retain_mut(|active| {
            active.x.step();
            active.ymax > y
        });
    }

    /// Sorts by x, then by dx/dy. The list is nearly in order already, unless many edges have crossed.
    #[inline]
    fn sort(&mut self, table: &[Edge]) {
        let order = |a: &ActiveEdge, b: &ActiveEdge| {
            a.x.compare(&b.x).then_with(|| compare_slopes(&table[a.entry as usize], &table[b.entry as usize]))
        };
        let mut moves_left = 8 * self.edges.len();
        for index in 1..self.edges.len() {
            let mut place = index;
            while place > 0 && order(&self.edges[place - 1], &self.edges[place]).is_gt() {
                self.edges.swap(place - 1, place);
                place -= 1;
            }
            match moves_left.checked_sub(index - place) {
                Some(left) => moves_left = left,
                None => return self.edges.sort_unstable_by(order),
            }
        }
    }
}

/// Orders edges by dx/dy. Edges that coincide keep their outline order.
fn compare_slopes(a: &Edge, b: &Edge) -> Ordering {
    let scaled = |a: &Edge, b: &Edge| i64::from(a.upper.x - a.lower.x) * i64::from(b.upper.y - b.lower.y);
    scaled(a, b).cmp(&scaled(b, a)).then(a.index.cmp(&b.index))
}

impl Scanline<'_> {
    /// Visits each span within `columns` that is not empty, with the edges on its left and right.
    #[inline]
    pub fn spans(&self, rule: FillRule, columns: Range<i32>, mut visit: impl FnMut(Span, [&ActiveEdge; 2])) {
        let (mut winding, mut left) = (0, &self.active[0]);
        for edge in self.active {
            if !rule.is_inside(winding) {
                left = edge;
            }
            winding += edge.winding;
            if !rule.is_inside(winding)
                && let Some(span) =
                    (Span { y: self.y, start: left.x.column(), end: edge.x.column() }).within(columns.clone())
            {
                visit(span, [left, edge]);
            }
        }
    }
}
