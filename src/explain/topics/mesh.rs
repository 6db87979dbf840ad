//! An object of many triangles, lines or shapes: a summary of the scanline, and one of them in full.

use super::ExplanationBuilder;
use super::polygon::{PolygonScan, range};
use crate::explain::inspection::{FillTrace, ObjectTrace, ScanlineEntry};
use crate::explain::page::{Section, TextStyle, pointer, text};
use crate::explain::sketch::MarkStyle;
use crate::explain::words::{by_count, counted, grouped, listed};
use crate::trace::{Edge, Scanline};

/// The most neighbouring triangles that are sketched.
const MOST_NEIGHBOURS: usize = 300;

impl ExplanationBuilder {
    /// Explains a scanline that crosses many shapes. `flat` is true for a drawing or a stroke, and false for a mesh.
    pub(super) fn many_shapes(&mut self, inspection: &ObjectTrace, flat: bool) {
        let (row, count) = (inspection.row, inspection.walks.len() + inspection.fills.len());
        let (index, noun) = (self.options.entry.min(count.saturating_sub(1)), if flat { "shape" } else { "triangle" });
        self.summary(inspection, noun);
        self.sketch_scanline(row, inspection.fills.iter().filter_map(|fill| fill.on(row)));
        let summarized = self.page.sections.len();
        match inspection.entry(index) {
            None => self.say(format!("Nothing of this object lies on scanline {row}.")),
            Some(ScanlineEntry::Walk(plots)) => {
                self.say(format!("{}:", name_of(inspection, index)));
                self.plot(plots, plots.iter().rposition(|plot| plot.y == row).unwrap_or(0));
            }
            Some(ScanlineEntry::Fill(fill)) => self.one_of_many(inspection, fill, index),
        }
        if self.options.lists_all && count > 0 {
            self.page.sections.truncate(summarized);
            self.list_all(inspection, index, count);
        }
        let neighbours = inspection.fills.iter().take(inspection.in_front.min(MOST_NEIGHBOURS));
        for edge in neighbours.filter(|_| self.options.magnified && !flat).flat_map(|fill| fill.active(row)) {
            self.page.sketch.line(edge.ends.map(Into::into), MarkStyle::Faint);
        }
    }

    fn summary(&mut self, inspection: &ObjectTrace, noun: &str) {
        let ObjectTrace { row, fills, walks, in_front, .. } = inspection;
        let mut section = Section::new(format!("Scanline {row}"), "");
        let mut add = |count: usize, words: &str| {
            section.line(text![TextStyle::Strong.of(format!(" {}", grouped(count))), format!(" {words}")]);
        };
        if !walks.is_empty() {
            let points = walks.iter().all(|walk| inspection.plots[walk.start].values.is_empty());
            let kind = if points { "point" } else { "line" };
            let more = if inspection.has_more { "or more " } else { "" };
            add(walks.len(), &format!("{more}{kind}{}", by_count(walks.len(), " reaches it", "s reach it")));
        }
        if !fills.is_empty() || walks.is_empty() {
            add(fills.len(), &format!("{noun}{}", by_count(fills.len(), " crosses it", "s cross it")));
        }
        if walks.is_empty() && fills.first().is_some_and(|fill| fill.triangle.is_some()) {
            let filling = fills.iter().filter_map(|fill| fill.on(*row)).filter(|line| line.covers_any()).count();
            add(filling, &format!("{} a {}", by_count(filling, "fills", "fill"), self.unit));
            add(*in_front, by_count(*in_front, "of those is in front", "of those are in front"));
        }
        self.add(section);
    }

    fn one_of_many(&mut self, inspection: &ObjectTrace, fill: &FillTrace, index: usize) {
        let (scan, name) = (PolygonScan { fill, row: inspection.row, phase: None }, name_of(inspection, index));
        let edges = fill.active(scan.row);
        let crossing = if edges.len() == 2 {
            format!("edges {}", listed(edges.iter().map(Edge::name)))
        } else {
            counted(edges.len(), "edge")
        };
        let is_behind =
            index >= inspection.walks.len() + inspection.in_front && scan.filled().is_some_and(Scanline::covers_any);
        let is_cut = inspection.clips.iter().any(|clip| clip.triangle == fill.triangle && !clip.cuts.is_empty());
        let aside = match (is_behind, is_cut && fill.triangle.is_some()) {
            (true, _) => ", behind nearer ones,",
            (false, true) => ", which the clipper cut,",
            (false, false) => "",
        };
        self.say(format!("{name}{aside} has {crossing} active."));
        self.describe_spans(scan, edges.len() == 2);

        let first = self.page.sections.len();
        self.active_edge_list(scan, 0);
        (self.page.sections[first].heading, self.page.sections[first].note) = (name, "active edges".into());
        self.spans(scan);
        self.interpolated_values(scan);
        self.edge_table(scan);
        self.sketch_fill(scan, self.options.outlines);
    }

    fn list_all(&mut self, inspection: &ObjectTrace, current: usize, count: usize) {
        let mut section = Section::new("All of them", format!("{} of {}", grouped(current + 1), grouped(count)));
        (section.columns, section.spare_columns) = (vec!["", "span", "left x", "right x"], 2);
        for index in section.around(current, count) {
            let (mark, style) = pointer(index == current);
            let in_sight = index < inspection.walks.len() + inspection.in_front;
            let style = if in_sight || index == current { style } else { TextStyle::Faint };
            let cells = match inspection.entry(index) {
                Some(ScanlineEntry::Fill(fill)) => {
                    let (spans, edges) =
                        (fill.on(inspection.row).map_or(&[][..], |line| &line.spans), fill.active(inspection.row));
                    let reach = spans
                        .first()
                        .zip(spans.last())
                        .map(|(first, last)| range(&(*first.start()..=*last.end()), "–"));
                    let sides = edges.first().into_iter().chain(edges.last()).map(|edge| self.crossing(edge));
                    std::iter::once(reach.unwrap_or_else(|| "none".into())).chain(sides).collect()
                }
                _ => Vec::from_iter(inspection.column_of(index).map(|column| column.to_string())),
            };
            section.row(text![mark, style.of(name_of(inspection, index).to_lowercase())], style, cells);
        }
        self.add(section);
    }
}

fn name_of(inspection: &ObjectTrace, index: usize) -> String {
    match inspection.entry(index) {
        Some(ScanlineEntry::Walk([plot, ..])) => {
            format!("{} {}", if plot.values.is_empty() { "Point" } else { "Line" }, plot.segment.unwrap_or(index))
        }
        Some(ScanlineEntry::Fill(FillTrace { triangle: Some(triangle), .. })) => format!("Triangle {triangle}"),
        _ => format!("Shape {}", index + 1),
    }
}
