//! The active edge list, the spans and the edge table.

use super::{PolygonScan, range};
use crate::base::sort;
use crate::explain::number::decimal;
use crate::explain::page::{CURSOR, Section, Text, TextRun, TextStyle, edge_color, pointer, text};
use crate::explain::timeline::Phase;
use crate::explain::topics::ExplanationBuilder;
use crate::explain::words::counted;
use crate::scene::{Centers, FillRule, Named};
use crate::trace::{Edge, Scanline};

/// The most rows that a table reserves. More would push the other tables out of view.
const MOST_RESERVED: usize = 6;

pub(in crate::explain::topics) fn chip(edge: &Edge) -> TextRun {
    TextStyle::Chip(edge_color(edge.index)).of(format!(" {} ", edge.name()))
}

impl PolygonScan<'_> {
    /// Returns the largest `count` among the traced scanlines, up to [`MOST_RESERVED`].
    pub(super) fn most(self, count: impl Fn(&Scanline) -> usize) -> usize {
        self.fill.scanlines.iter().map(count).max().unwrap_or(0).min(MOST_RESERVED)
    }

    fn is_nonzero(self) -> bool {
        self.fill.scanlines.first().is_some_and(|line| line.rule == FillRule::Nonzero)
    }
}

impl ExplanationBuilder {
    pub(super) fn phases(&mut self, scan: PolygonScan) {
        let Some(current) = scan.phase else { return };
        let name =
            |phase: Phase| if phase == current { TextStyle::Chip(CURSOR) } else { TextStyle::Faint }.of(phase.name());
        let mut section = Section::default();
        section.line(Phase::all().map(|phase| vec![name(phase)]).collect::<Vec<_>>().join(&TextRun::from(" ")));
        self.add(section);
    }

    pub(in crate::explain::topics) fn active_edge_list(&mut self, scan: PolygonScan, focus: usize) {
        let advancing = scan.phase == Some(Phase::Advance);
        let columns = ["", "x", "dx/dy", if advancing { "next x" } else { "ymax" }];
        let note = match self.axes.centers {
            Centers::Whole => format!("scanline {}", scan.row),
            Centers::Half => format!("y = {}", self.notation.real(f64::from(scan.row) + 0.5)),
        };
        let mut section = Section::new("Active edges", note).columns(&columns);
        let up = self.axes.up();
        let name = |mark: TextRun, edge: &Edge| -> Text {
            let direction = scan.is_nonzero().then_some(if edge.winding * up > 0 { "↑" } else { "↓" });
            [mark, chip(edge)].into_iter().chain(direction.map(TextRun::from)).collect()
        };
        let edges = scan.listed();
        for edge in &edges[section.around(focus.min(edges.len()), edges.len())] {
            let mark = if edge.ymin == scan.row { TextStyle::Good.of("+") } else { " ".into() };
            let last = match scan.advanced(edge).filter(|_| advancing) {
                Some(next) => self.crossing(next),
                None if advancing => "ends".into(),
                None => edge.ymax.to_string(),
            };
            let [x, slope] = [self.crossing(edge), self.notation.fraction(edge.slope)];
            section.row(name(mark, edge), TextStyle::Plain, [x, slope, last]);
        }
        if scan.phase == Some(Phase::Remove) {
            for edge in scan.leaving() {
                let cells = ["leaves".into(), self.notation.fraction(edge.slope), edge.ymax.to_string()];
                section.row(name(TextStyle::Bad.of("-"), edge), TextStyle::Faint, cells);
            }
        }
        if section.rows.is_empty() {
            section.line(text![TextStyle::Faint.of(" none")]);
        }
        section.reserved = scan.most(|line| line.active.len());
        self.add(section);
    }

    pub(in crate::explain::topics) fn spans(&mut self, scan: PolygonScan) {
        if scan.is_by_area() {
            return self.coverage(scan);
        }
        let mut section = Section::new(
            "Spans",
            if self.axes.centers == Centers::Half { "left ≤ x+1/2 < right" } else { "left ≤ x < right" },
        );
        let filled = scan.filled().filter(|_| !self.options.hides_answer);
        if let Some(line) = filled {
            for index in section.around(0, line.spans.len()) {
                let [left, right] = line.sides[index].map(|side| chip(&line.active[side]));
                let span = &line.spans[index];
                let units = format!("{}{} ", self.unit, if span.start() == span.end() { "" } else { "s" });
                section.line(text![
                    " ",
                    left,
                    right,
                    " ",
                    TextStyle::Faint.of(units),
                    TextStyle::Strong.of(range(span, "–"))
                ]);
            }
        }
        if section.rows.is_empty() {
            let is_due = filled.is_none() && !scan.active().is_empty();
            section.line(text![TextStyle::Faint.of(if is_due { " not filled yet" } else { " none" })]);
        }
        section.reserved = scan.most(|line| line.spans.len());
        self.add(section);
    }

    /// Adds the tables of the colour and depth at both ends of each span, and of how they change.
    pub(in crate::explain::topics) fn interpolated_values(&mut self, scan: PolygonScan) {
        let Some(any) = scan.fill.scanlines.first().map(|line| &line.active[0]) else { return };
        let (has_color, has_depth) = (any.color.is_some(), any.depth.is_some());
        let columns = [&[""][..], if has_color { &["R", "G", "B"] } else { &[] }, if has_depth { &["z"] } else { &[] }];
        let section = |heading, note| Section::new(heading, note).columns(&columns.concat());
        let (mut ends, mut steps) =
            (section("Ends of a span", ""), section("Step to the next scanline", "").optional());
        let active = scan.fill.active(scan.row);
        let pairs = scan.fill.on(scan.row).map_or(Vec::new(), |line| match &line.sides[..] {
            [] => vec![[0, active.len() - 1]],
            sides => sides[..sides.len().min(4)].to_vec(),
        });
        for [left, right] in pairs.into_iter().map(|sides| sides.map(|side| &active[side])) {
            for edge in [left, right] {
                let swatch =
                    edge.color.map(|color| TextStyle::Swatch(color.value.map(|level| level.round() as u8)).of(""));
                let levels = edge.color.into_iter().flat_map(|color| color.value).map(|level| decimal(level.into(), 0));
                let depth = edge.depth.map(|depth| self.notation.depth(depth.value));
                ends.row(
                    [" ".into(), chip(edge)].into_iter().chain(swatch).collect(),
                    TextStyle::Plain,
                    levels.chain(depth),
                );

                let levels = edge.color.into_iter().flat_map(|color| color.step).map(|step| decimal(step.into(), 1));
                let depth = edge.depth.map(|depth| decimal(depth.step.into(), 5));
                steps.row(text![" ", chip(edge)], TextStyle::Plain, levels.chain(depth));
            }
            // In perspective the colour does not change by a constant step.
            if let Some((from, to)) = left.color.zip(right.color).filter(|_| !has_depth && left.x != right.x) {
                let step = |channel: usize| {
                    f64::from(to.value[channel] - from.value[channel]) / (right.x.to_f64() - left.x.to_f64())
                };
                ends.row(
                    text![TextStyle::Faint.of(" per x")],
                    TextStyle::Faint,
                    (0..3).map(|channel| decimal(step(channel), 1)),
                );
            }
        }
        if has_color || has_depth {
            ends.reserved = scan.most(|line| line.spans.len() * if has_depth { 2 } else { 3 }).min(3);
            ends.optional = true;
            steps.late = true;
            self.page.sections.extend([ends, steps]);
        }
    }

    pub(in crate::explain::topics) fn edge_table(&mut self, scan: PolygonScan) {
        let table = &scan.fill.table;
        let mut section = Section::new("Edge table", counted(table.len(), "edge")).optional();
        (section.columns, section.spare_columns) = (vec!["", "ymin", "ymax", "x", "dx/dy", ""], 1);
        let mut edges: Vec<&Edge> = table.iter().collect();
        sort::by_key(&mut edges, |edge| edge.ymin);
        let entered_by = if scan.phase == Some(Phase::Remove) { scan.row - 1 } else { scan.row };
        let next = edges.partition_point(|edge| edge.ymin < scan.row).min(edges.len().saturating_sub(1));
        for edge in &edges[section.around(next, edges.len())] {
            let (name, style, stage) = match edge {
                Edge { ymax, .. } if *ymax <= scan.row => {
                    (TextStyle::Faint.of(format!(" {} ", edge.name())), TextStyle::Faint, "finished")
                }
                Edge { ymin, .. } if *ymin <= entered_by => (chip(edge), TextStyle::Plain, "active"),
                _ => (TextStyle::Strong.of(format!(" {} ", edge.name())), TextStyle::Plain, "waiting"),
            };
            let [x, slope] = [self.crossing(edge), self.notation.fraction(edge.slope)];
            section.row(
                text![" ", name],
                style,
                [edge.ymin.to_string(), edge.ymax.to_string(), x, slope, stage.into()],
            );
        }
        if !table.is_empty() {
            self.add(section);
        }
    }

    pub(super) fn scanlines_so_far(&mut self, scan: PolygonScan) {
        let known = &scan.fill.scanlines;
        let done = known.partition_point(|line| line.y < scan.row)
            + usize::from(scan.filled().is_some() && !self.options.hides_answer);
        let mut section = Section::new("Scanlines so far", "").columns(&["  y", "active edges", "spans"]).optional();
        for line in &known[section.around(done.saturating_sub(1), done)] {
            let (mark, style) = pointer(line.y == scan.row);
            let names: Vec<String> = line.active.iter().map(Edge::name).collect();
            let spans: Vec<String> = line.spans.iter().map(|span| range(span, "–")).collect();
            let spans = if spans.is_empty() { "none".into() } else { spans.join(", ") };
            section.row(text![mark, style.of(line.y.to_string())], style, [names.join(" "), spans]);
        }
        // A large polygon is traced only on the neighbouring scanlines, which are too few to list.
        if done > 0 && known.len() > 3 && known.iter().all(|line| line.active.len() <= 8) {
            self.add(Section { late: true, ..section });
        }
    }
}
