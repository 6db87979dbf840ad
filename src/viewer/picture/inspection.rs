//! The pipeline's own trace of one object, gathered for the panel and the overlay.

use std::ops::{ControlFlow, RangeInclusive};

use crate::base::error::Result;
use crate::render::View;
use crate::scene::{Geometry, Scene};
use crate::trace::{Edge, Fraction, FragmentRecord, PixelHistory, Plot, Scanline, Step};

/// The most steps of a line that are kept.
const PLOTS: usize = 100_000;

#[derive(Default)]
pub(crate) struct Inspection {
    /// The polygons or triangles that have active edges on the scanline. Triangles run from left
    /// to right, and those that fill nothing come last.
    pub fills: Vec<Fill>,
    /// The edge table, where the object has just one.
    pub table: Vec<Edge>,
    /// The steps of a line or a circle.
    pub plots: Vec<Plot>,
}

/// One polygon or triangle on the scanline.
pub(crate) struct Fill {
    pub triangle: Option<u32>,
    pub active: Vec<Edge>,
    /// The edges that were active on the scanline below, and are no longer.
    pub left: Vec<Edge>,
    pub spans: Vec<RangeInclusive<i32>>,
}

impl Inspection {
    pub fn new(scene: &Scene, view: &View, object: usize, row: i32) -> Result<Self> {
        let mut inspection = Self { plots: plots(scene, view, object)?, ..Self::default() };
        let (mut tables, mut ended) = (0, None);
        scene.trace_rows(view, object, (row - 1).max(0)..row + 1, |step| {
            match step {
                Step::EdgeTable(table) => {
                    (tables, ended) = (tables + 1, None);
                    inspection.table = if tables == 1 { table.clone() } else { Vec::new() };
                }
                Step::Scanline(Scanline { y, triangle, active, .. }) if *y < row => {
                    let left = active.iter().filter(|edge| edge.ymax == row).cloned().collect();
                    ended = Some((*triangle, left));
                }
                Step::Scanline(Scanline { triangle, active, spans, .. }) => {
                    let left = ended.take().filter(|(of, _)| of == triangle).unwrap_or_default().1;
                    let (active, spans) = (active.clone(), spans.clone());
                    inspection.fills.push(Fill { triangle: *triangle, active, left, spans });
                }
                _ => {}
            }
            ControlFlow::Continue(())
        })?;
        if scene.objects[object].as_mesh().is_some() {
            inspection.fills.sort_by_key(|fill| (fill.spans.is_empty(), fill.column()));
        }
        if tables == 0 && matches!(scene.objects[object].geometry, Geometry::Polygon(_)) {
            // The scanline misses the polygon, whose edges are then all pending or all finished.
            scene.trace_rows(view, object, 0..i32::MAX, |step| {
                let Step::EdgeTable(table) = step else { return ControlFlow::Continue(()) };
                inspection.table.clone_from(table);
                ControlFlow::Break(())
            })?;
        }
        Ok(inspection)
    }

    /// Edges cross a scanline in pairs, and the panel scrolls by them.
    pub fn pairs(&self) -> usize {
        self.fills.iter().map(Fill::pairs).sum()
    }

    /// The place of the fill that holds the `pair`th pair, and the pairs before that one within it.
    pub fn locate(&self, mut pair: usize) -> (usize, usize) {
        for (place, fill) in self.fills.iter().enumerate() {
            if pair < fill.pairs() || place + 1 == self.fills.len() {
                return (place, pair.min(fill.pairs().saturating_sub(1)));
            }
            pair -= fill.pairs();
        }
        (0, 0)
    }
}

impl Fill {
    /// The first sample at or beyond its leftmost edge.
    pub fn column(&self) -> i32 {
        self.active.first().map_or(0, |edge| decimal(edge.x).ceil() as i32)
    }

    fn pairs(&self) -> usize {
        self.active.len().div_ceil(2)
    }
}

/// A pixel's fragments, in runs that one primitive gave and that met one fate.
pub(crate) fn layers(history: &PixelHistory) -> impl Iterator<Item = &[FragmentRecord]> {
    let key = |fragment: &FragmentRecord| (fragment.object, fragment.triangle, fragment.outcome);
    history.fragments.chunk_by(move |a, b| key(a) == key(b))
}

pub(crate) fn decimal(fraction: Fraction) -> f64 {
    fraction.numerator() as f64 / fraction.denominator() as f64
}

/// The steps of an object that is drawn pixel by pixel. Any other has none.
pub(crate) fn plots(scene: &Scene, view: &View, object: usize) -> Result<Vec<Plot>> {
    let mut plots = Vec::new();
    let stepped =
        matches!(scene.objects[object].geometry, Geometry::Line(_) | Geometry::Circle { .. } | Geometry::Point(_));
    if stepped {
        scene.trace_rows(view, object, 0..i32::MAX, |step| match step {
            Step::Plot(plot) if plots.len() < PLOTS => {
                plots.push(plot.clone());
                ControlFlow::Continue(())
            }
            Step::Plot(_) | Step::Scanline(_) if plots.is_empty() || plots.len() == PLOTS => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        })?;
    }
    Ok(plots)
}
