//! Which samples a shape covers, in exact integers, or how much of each. Nothing here knows of colour.

mod area;
pub(crate) mod batch;
mod chains;
pub(crate) mod circle;
mod edge;
mod line;
mod scan;
mod triangle;
mod winding;

pub(crate) use area::{AreaAccumulator, Boundary, BoundaryBuilder, Coverage, CoveredSamples};
pub(crate) use chains::{ChainBuilder, MonotoneChains};
pub(crate) use edge::{Edge, EdgeSorter, add_edges, sort_edge_table};
pub(crate) use line::{Line, LineSample, ShortLines};
pub(crate) use scan::{ActiveEdge, ActiveEdgeList, Scanline};
pub(crate) use triangle::{BarycentricWeights, SpanRows, Triangle, to_floats};
pub(crate) use winding::WindingCounter;

use crate::geometry::Window;
use crate::trace::IdealShape;

/// The samples `start..end` of one scanline. `end` is excluded, so neighbours never overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub y: i32,
    pub start: i32,
    pub end: i32,
}

impl Span {
    pub fn window(self) -> Window {
        Window { left: self.start, right: self.end, bottom: self.y, top: self.y + 1 }
    }

    /// Adds the span to a list, as part of the last one if that ends where it starts.
    pub fn join(self, spans: &mut Vec<Self>) {
        match spans.last_mut() {
            Some(last) if (last.y, last.end) == (self.y, self.start) => last.end = self.end,
            _ => spans.push(self),
        }
    }

    /// The part within `columns`, unless that is nothing.
    #[inline(always)]
    pub fn within(self, columns: std::ops::Range<i32>) -> Option<Self> {
        let (start, end) = (self.start.max(columns.start), self.end.min(columns.end));
        (start < end).then_some(Self { start, end, ..self })
    }
}

/// Watches a line or a circle being drawn. `()` watches nothing, and costs nothing.
pub(crate) trait PlotObserver {
    /// Tells that a walk along this true shape begins.
    fn follow(&mut self, _ideal: impl FnOnce() -> IdealShape) {}

    /// The algorithm has looked at so many more samples.
    fn examine(&mut self, _samples: u64) {}

    /// The algorithm has reached a sample, with these working values.
    fn plot(&mut self, _x: i32, _y: i32, _values: &[(&'static str, f64)]) {}
}

impl PlotObserver for () {}

impl crate::scene::FillRule {
    #[inline(always)]
    pub(crate) fn is_inside(self, winding: i32) -> bool {
        winding & if self == Self::EvenOdd { 1 } else { -1 } != 0
    }
}
