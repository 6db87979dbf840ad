//! A polygon's true outline, its letters and its scanline.

use std::collections::BTreeMap;

use glam::{DVec2, IVec2};

use super::Scan;
use crate::explain::page::edge_color;
use crate::explain::sketch::Pen;
use crate::explain::topics::Writer;
use crate::trace::{Edge, Scanline};

/// More would bury the picture.
const LETTERED: usize = 52;
const LABELLED: usize = 24;
const DRAWN: usize = 2000;

impl Writer {
    pub(in crate::explain::topics) fn sketch_scanline<'a>(
        &mut self,
        row: i32,
        lines: impl IntoIterator<Item = &'a Scanline>,
    ) {
        let spans = lines.into_iter().filter(|_| !self.manner.veiled).flat_map(|line| &line.spans);
        self.page.sketch.scanline(row, spans.map(|span| [*span.start(), *span.end()]));
    }

    pub(in crate::explain::topics) fn sketch_fill(&mut self, scan: Scan, whole: bool) {
        let (listed, sketch) = (scan.listed(), &mut self.page.sketch);
        self.page.focus = Some(sketch.pixel_of(IVec2::new(scan.fill.column(scan.row), scan.row)));
        if self.manner.magnified || scan.fill.triangle.is_none() && listed.len() <= LETTERED / 2 {
            for edge in listed.iter().take(LETTERED) {
                sketch.tag(DVec2::new(edge.x.to_f64(), scan.row.into()), edge.name(), edge_color(edge.index));
            }
        }
        if !whole {
            return;
        }
        for edge in listed.iter().take(DRAWN) {
            sketch.line(edge.ends.map(DVec2::from), Pen::Bold(edge_color(edge.index)));
        }
        let known = if scan.fill.table.is_empty() { scan.active() } else { &scan.fill.table };
        if known.len() > DRAWN {
            return;
        }
        let corners = corners(known);
        for edge in known.iter().filter(|edge| listed.iter().all(|active| active.index != edge.index)) {
            let ([from, to], pen) = (edge.ends.map(DVec2::from), Pen::Thin(edge_color(edge.index)));
            sketch.line([from, to], pen);
            if self.manner.magnified && known.len() <= LETTERED {
                sketch.label(from.midpoint(to), DVec2::ZERO, edge.name(), Pen::Bold(edge_color(edge.index)));
            }
        }
        // Where an odd number of edges end, the outline goes on by one that no table holds: a horizontal one, or a
        // triangle's third.
        let loose: Vec<DVec2> =
            corners.values().filter(|corner| corner.edges % 2 == 1).map(|corner| corner.at).collect();
        if !scan.fill.table.is_empty() || scan.fill.triangle.is_some() {
            loose.as_chunks().0.iter().for_each(|&ends| sketch.line(ends, Pen::NOTE));
        }
        for corner in corners.values().filter(|_| corners.len() <= LABELLED) {
            self.label_vertex(corner.at, corner.away);
        }
    }
}

#[derive(Default)]
struct Corner {
    at: DVec2,
    edges: usize,
    /// Away from those edges.
    away: DVec2,
}

/// The vertices, by y and then by x.
fn corners(edges: &[Edge]) -> BTreeMap<[i64; 2], Corner> {
    let mut corners = BTreeMap::<_, Corner>::new();
    for [lower, upper] in edges.iter().map(|edge| edge.ends.map(DVec2::from)) {
        for (at, other) in [(lower, upper), (upper, lower)] {
            let corner = corners.entry([at.y, at.x].map(|value| (value * 256.0) as i64)).or_default();
            *corner = Corner { at, edges: corner.edges + 1, away: corner.away + (at - other).normalize_or_zero() };
        }
    }
    corners
}
