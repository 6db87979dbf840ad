//! A polygon's true outline, its letters and its scanline.

use std::collections::BTreeMap;

use glam::{DVec2, IVec2};

use super::PolygonScan;
use crate::explain::page::edge_color;
use crate::explain::sketch::MarkStyle;
use crate::explain::topics::ExplanationBuilder;
use crate::trace::{Edge, Scanline};

/// The most edges that get a letter, vertices that get a label, and edges that are drawn. More would bury the picture.
const MOST_LETTERED: usize = 52;
const MOST_LABELLED: usize = 24;
const MOST_DRAWN: usize = 2000;

impl ExplanationBuilder {
    pub(in crate::explain::topics) fn sketch_scanline<'a>(
        &mut self,
        row: i32,
        lines: impl IntoIterator<Item = &'a Scanline>,
    ) {
        let spans = lines.into_iter().filter(|_| !self.options.hides_answer).flat_map(|line| &line.spans);
        self.page.sketch.scanline(row, spans.map(|span| [*span.start(), *span.end()]));
    }

    pub(in crate::explain::topics) fn sketch_fill(&mut self, scan: PolygonScan, whole: bool) {
        let (listed, sketch) = (scan.listed(), &mut self.page.sketch);
        self.page.focus = Some(sketch.pixel_of(IVec2::new(scan.fill.column(scan.row), scan.row)));
        if self.options.magnified || scan.fill.triangle.is_none() && listed.len() <= MOST_LETTERED / 2 {
            for edge in listed.iter().take(MOST_LETTERED) {
                sketch.tag(DVec2::new(edge.x.to_f64(), scan.row.into()), edge.name(), edge_color(edge.index));
            }
        }
        if !whole {
            return;
        }
        for edge in listed.iter().take(MOST_DRAWN) {
            sketch.line(edge.ends.map(DVec2::from), MarkStyle::Bold(edge_color(edge.index)));
        }
        let known = if scan.fill.table.is_empty() { scan.active() } else { &scan.fill.table };
        if known.len() > MOST_DRAWN {
            return;
        }
        let corners = corners(known);
        for edge in known.iter().filter(|edge| listed.iter().all(|active| active.index != edge.index)) {
            let ([from, to], pen) = (edge.ends.map(DVec2::from), MarkStyle::Thin(edge_color(edge.index)));
            sketch.line([from, to], pen);
            if self.options.magnified && known.len() <= MOST_LETTERED {
                sketch.label(from.midpoint(to), DVec2::ZERO, edge.name(), MarkStyle::Bold(edge_color(edge.index)));
            }
        }
        // Where an odd number of edges end, the outline continues along an edge that was not traced: a horizontal one,
        // or a triangle's third.
        let loose: Vec<DVec2> =
            corners.values().filter(|corner| corner.edges % 2 == 1).map(|corner| corner.at).collect();
        if !scan.fill.table.is_empty() || scan.fill.triangle.is_some() {
            loose.as_chunks().0.iter().for_each(|&ends| sketch.line(ends, MarkStyle::NOTE));
        }
        for corner in corners.values().filter(|_| corners.len() <= MOST_LABELLED) {
            self.label_vertex(corner.at, corner.away);
        }
    }
}

#[derive(Default)]
struct OutlineVertex {
    at: DVec2,
    edges: usize,
    /// The direction that points away from the edges that end here.
    away: DVec2,
}

/// Returns the ends of the edges, sorted by y and then by x.
fn corners(edges: &[Edge]) -> BTreeMap<[i64; 2], OutlineVertex> {
    let mut corners = BTreeMap::<_, OutlineVertex>::new();
    for [lower, upper] in edges.iter().map(|edge| edge.ends.map(DVec2::from)) {
        for (at, other) in [(lower, upper), (upper, lower)] {
            let corner = corners.entry([at.y, at.x].map(|value| (value * 256.0) as i64)).or_default();
            *corner =
                OutlineVertex { at, edges: corner.edges + 1, away: corner.away + (at - other).normalize_or_zero() };
        }
    }
    corners
}
