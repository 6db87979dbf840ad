//! A scanline under `antialias = "area"`: the share of each pixel that lies between the edges.

use super::{PolygonScan, range};
use crate::explain::number::decimal;
use crate::explain::page::{Section, TextStyle, text};
use crate::explain::topics::ExplanationBuilder;
use crate::explain::words::{by_count, listed};
use crate::trace::Scanline;

/// The cells in the bar of a pixel that is covered whole.
const BAR: f32 = 8.0;

impl ExplanationBuilder {
    pub(super) fn describe_coverage(&mut self, line: &Scanline) {
        let (unit, runs) = (self.unit, line.runs_by_area());
        let count = line.spans.iter().cloned().flatten().take(2).count();
        if count > 0 {
            let spans = listed(line.spans.iter().map(|span| range(span, " to ")));
            self.say(format!(
                "{unit}{} {spans} {} covered whole.",
                by_count(count, "", "s"),
                by_count(count, "is", "are")
            ));
        }
        match runs.iter().find(|(_, share)| *share < 1.0) {
            Some((columns, share)) => {
                self.say(format!("Of {unit} {}, {} lies inside.", columns.start(), decimal((*share).into(), 3)));
            }
            None if count == 0 => self.say("No area lies between the edges, so nothing is filled."),
            None => {}
        }
    }

    /// Adds the table of coverage, in the place of the spans.
    pub(super) fn coverage(&mut self, scan: PolygonScan) {
        let mut section = Section::new("Coverage", "by area").columns(&[" x", "share", ""]);
        let runs = scan.filled().filter(|_| !self.options.hides_answer).map(Scanline::runs_by_area).unwrap_or_default();
        for (columns, share) in &runs[section.around(0, runs.len())] {
            let bar = format!("{:1$}", "■".repeat((share * BAR).round() as usize), BAR as usize);
            let name = text![" ", TextStyle::Strong.of(range(columns, "–"))];
            section.row(name, TextStyle::Plain, [format!("{share:.3}"), bar]);
        }
        if runs.is_empty() {
            let is_due = scan.filled().is_none() && !scan.active().is_empty();
            section.line(text![TextStyle::Faint.of(if is_due { " not filled yet" } else { " none" })]);
        }
        section.reserved = scan.most(|line| line.runs_by_area().len());
        self.add(section);
    }
}
