//! The scanline fill of one polygon: a whole scanline, or one of its phases.

mod area;
mod sketch;
mod tables;

use super::ExplanationBuilder;
use crate::explain::inspection::FillTrace;
use crate::explain::timeline::{Phase, StepKind, before_sorting};
use crate::explain::words::{by_count, listed};
use crate::scene::FillRule;
use crate::trace::{Edge, Scanline};

/// A polygon's fill at one scanline and phase.
#[derive(Clone, Copy)]
pub(super) struct PolygonScan<'a> {
    pub fill: &'a FillTrace,
    pub row: i32,
    /// The current phase, or `None` for the whole scanline.
    pub phase: Option<Phase>,
}

impl<'a> PolygonScan<'a> {
    fn active(self) -> &'a [Edge] {
        self.fill.active(self.row)
    }

    /// Returns the scanline, if its spans have been filled by this phase.
    pub fn filled(self) -> Option<&'a Scanline> {
        self.fill.on(self.row).filter(|_| self.phase.is_none_or(|phase| phase >= Phase::Fill))
    }

    fn is_by_area(self) -> bool {
        self.fill.scanlines.first().is_some_and(|line| line.coverage.is_some())
    }

    fn leaving(self) -> Vec<&'a Edge> {
        self.fill.active(self.row - 1).iter().filter(|edge| edge.ymax == self.row).collect()
    }

    fn entering(self) -> Vec<&'a Edge> {
        self.listed().into_iter().filter(|edge| edge.ymin == self.row).collect()
    }

    /// Returns the active edge list as it stands at the end of the phase.
    fn listed(self) -> Vec<&'a Edge> {
        let unsorted = || before_sorting(self.fill.active(self.row - 1), self.active());
        match self.phase {
            Some(Phase::Remove) => unsorted().into_iter().filter(|edge| edge.ymin < self.row).collect(),
            Some(Phase::Add) => unsorted(),
            _ => self.active().iter().collect(),
        }
    }

    /// Returns the same edge on the next scanline, if it is still active there.
    fn advanced(self, edge: &Edge) -> Option<&'a Edge> {
        self.fill.active(self.row + 1).iter().find(|next| next.index == edge.index)
    }
}

fn names(edges: &[&Edge]) -> String {
    listed(edges.iter().map(|edge| edge.name()))
}

pub(super) fn range(span: &std::ops::RangeInclusive<i32>, to: &str) -> String {
    if span.start() == span.end() { span.start().to_string() } else { format!("{}{to}{}", span.start(), span.end()) }
}

impl ExplanationBuilder {
    pub(super) fn polygon(&mut self, fill: &FillTrace, row: i32, detail: StepKind) {
        let scan =
            PolygonScan { fill, row, phase: if let StepKind::Phase(phase) = detail { Some(phase) } else { None } };
        self.describe_scan(scan);
        self.phases(scan);
        self.active_edge_list(scan, self.options.entry);
        self.spans(scan);
        self.interpolated_values(scan);
        self.edge_table(scan);
        self.scanlines_so_far(scan);
        self.sketch_scanline(row, scan.filled());
        self.sketch_fill(scan, self.options.outlines);
    }

    fn describe_scan(&mut self, scan: PolygonScan) {
        let (row, leaving, entering) = (scan.row, scan.leaving(), scan.entering());
        match scan.phase {
            None if scan.active().is_empty() && leaving.is_empty() => {
                self.say(format!("No edge crosses scanline {row}, so nothing is filled."));
            }
            None => {
                self.describe_leaving(&leaving, row);
                self.describe_entering(&entering, row);
                self.describe_spans(scan, leaving.is_empty() && entering.is_empty());
            }
            Some(Phase::Remove) if leaving.is_empty() => {
                self.say(format!("No active edge has ymax {row}, so none leaves."));
            }
            Some(Phase::Remove) => self.describe_leaving(&leaving, row),
            Some(Phase::Add) if entering.is_empty() => {
                self.say(format!("No edge of the table has ymin {row}, so none enters."));
            }
            Some(Phase::Add) => self.describe_entering(&entering, row),
            Some(Phase::Sort) => self.describe_sorting(scan),
            Some(Phase::Fill) => self.describe_spans(scan, true),
            Some(Phase::Advance) => self.describe_advancing(scan),
        }
    }

    fn describe_leaving(&mut self, edges: &[&Edge], row: i32) {
        let pick = |one, several| by_count(edges.len(), one, several);
        let reason = if edges.iter().all(|edge| edge.ends[1][1] + self.axes.first_center() == f64::from(row)) {
            format!("{} highest y is {row}", pick("its", "their"))
        } else {
            format!("{} by scanline {row}", pick("it has ended", "they have ended"))
        };
        if !edges.is_empty() {
            self.say(format!("{} {}, since {reason}.", names(edges), pick("leaves", "leave")));
        }
    }

    fn describe_entering(&mut self, edges: &[&Edge], row: i32) {
        let pick = |one, several| by_count(edges.len(), one, several);
        let reason = if edges.iter().all(|edge| edge.ends[0][1] + self.axes.first_center() == f64::from(row)) {
            format!("{} lowest y is {row}", pick("its", "their"))
        } else {
            format!("{} first scanline is {row}", pick("its", "their"))
        };
        if !edges.is_empty() {
            self.say(format!("{} {}, since {reason}.", names(edges), pick("enters", "enter")));
        }
    }

    fn describe_sorting(&mut self, scan: PolygonScan) {
        let (before, after) = (before_sorting(scan.fill.active(scan.row - 1), scan.active()), scan.listed());
        let order = |edges: &[&Edge]| edges.iter().take(12).map(|edge| edge.name()).collect::<Vec<_>>().join(" ");
        if before == after {
            self.say("The list is already in order of x.");
        } else {
            self.say(format!("The list is sorted by x: {} becomes {}.", order(&before), order(&after)));
        }
        if let Some(tied) = after.windows(2).find(|pair| pair[0].x == pair[1].x) {
            self.say(format!("{} have the same x, so the smaller dx/dy goes first.", names(tied)));
        }
    }

    pub(super) fn describe_spans(&mut self, scan: PolygonScan, in_full: bool) {
        let (unit, Some(line)) = (self.unit, scan.fill.on(scan.row)) else {
            return self.say("The list is empty, so nothing is filled.");
        };
        if line.coverage.is_some() {
            return self.describe_coverage(line);
        }
        let (count, spans) = (line.spans.iter().cloned().flatten().take(2).count(), line.spans.iter());
        let filled = format!(
            "{unit}{} {} {} filled",
            by_count(count, "", "s"),
            listed(spans.map(|span| range(span, " to "))),
            by_count(count, "is", "are")
        );
        let sides = |sides: &[usize; 2]| sides.map(|index| &line.active[index]);
        match &line.sides[..] {
            [] => self.say(format!("No {unit}'s centre lies between a pair of edges, so nothing is filled.")),
            [only] if in_full => {
                let [(left, from), (right, to)] = sides(only).map(|edge| (edge.name(), self.crossing(edge)));
                self.say(format!(
                    "{filled}: the centres from {left} at x = {from} up to, but not on, {right} at x = {to}."
                ));
            }
            several if in_full && several.len() <= 2 => {
                let between = several.iter().map(|pair| format!("between {}", names(&sides(pair))));
                self.say(format!("{filled}: the centres {}.", listed(between)));
                let is_on_a_centre = |pair| sides(pair).iter().any(|edge| edge.x.denominator() == 1);
                if line.rule == FillRule::Nonzero {
                    self.say("There the ↑ and ↓ edges do not cancel.");
                } else if several.iter().any(is_on_a_centre) {
                    self.say("A centre on a left edge is in, on a right edge out.");
                }
            }
            _ => self.say(format!("{filled}.")),
        }
    }

    fn describe_advancing(&mut self, scan: PolygonScan) {
        if scan.is_by_area() {
            return self
                .say(format!("On to scanline {}, where each edge goes on from the top of this one.", scan.row + 1));
        }
        let sums = scan.active().iter().filter_map(|edge| {
            let [x, next] = [edge, scan.advanced(edge)?].map(|edge| self.crossing(edge));
            Some(format!("{} to {x} {} = {next}", edge.name(), self.notation.addend(edge.slope.to_f64())))
        });
        let (sums, next): (Vec<String>, _) = (sums.take(3).collect(), scan.row + 1);
        match sums.len() {
            0 => self.say(format!("On to scanline {next}, which none of these edges reaches.")),
            1 | 2 => {
                self.say(format!("For scanline {next}, dx/dy is added to each x. That takes {}.", sums.join(", and ")));
            }
            _ => self.say(format!(
                "For scanline {next}, dx/dy is added to each x. That takes {}, and so on.",
                sums[..2].join(", ")
            )),
        }
    }
}
