//! What lines and circles share: a choice between two pixels, and a table of steps.

use glam::IVec2;

use super::ExplanationBuilder;
use crate::explain::page::{CURSOR, Section, TextStyle, pointer, text};
use crate::explain::sketch::MarkStyle;
use crate::explain::words::grouped;
use crate::trace::Plot;

/// A pixel that may come next.
pub(super) struct CandidatePixel {
    pub step: IVec2,
    /// The condition under which this pixel is chosen, such as `D < 0`.
    pub test: String,
    /// The amount that is added to the decision value if this pixel is chosen.
    pub addend: Option<f64>,
}

impl Plot {
    pub(crate) fn at(&self) -> IVec2 {
        IVec2::new(self.x, self.y)
    }

    pub(crate) fn value(&self, name: &str) -> f64 {
        self.values.iter().find(|value| value.0 == name).map_or(f64::NAN, |value| value.1)
    }
}

/// Returns the step after the `current` one, if it belongs to the same segment or circle.
pub(super) fn next(plots: &[Plot], current: usize) -> Option<&Plot> {
    plots.get(current + 1).filter(|next| (next.ideal, next.segment) == (plots[current].ideal, plots[current].segment))
}

pub(super) fn pixel(at: IVec2) -> String {
    format!("({}, {})", at.x, at.y)
}

impl ExplanationBuilder {
    /// Returns the compass direction of a step in the picture, such as `NE`.
    pub(super) fn compass(&self, step: IVec2) -> &'static str {
        let IVec2 { x, y } = step.signum() * IVec2::new(1, self.axes.up()) + 1;
        [["SW", "S", "SE"], ["W", "", "E"], ["NW", "N", "NE"]][y as usize][x as usize]
    }

    /// Outlines the pixel that has just been lit.
    pub(super) fn mark_plot(&mut self, plot: &Plot) {
        self.page.focus = Some(self.page.sketch.pixel_of(plot.at()));
        self.page.sketch.square(plot.at(), "", MarkStyle::Bold(CURSOR));
    }

    /// Adds the table of both candidates. `working` shows the value that is tested, such as `D = -1`.
    pub(super) fn choice(&mut self, plot: &Plot, next: &Plot, working: &str, candidates: [CandidatePixel; 2]) {
        let mut section = Section::new(format!("Next {}", self.unit), "");
        section.line(text![" ", TextStyle::Strong.of(working.replace("= ≈", "≈ "))]);
        let midpoint = plot.at().as_dvec2() + (candidates[0].step + candidates[1].step).as_dvec2() / 2.0;
        for CandidatePixel { step, test, addend } in candidates {
            let at = plot.at() + step;
            let is_chosen = at == next.at() && !self.options.hides_answer;
            let (mark, style) = pointer(is_chosen);
            let addend = addend.map(|addend| format!("D{}", self.notation.addend(addend).replacen(' ', "", 1)));
            let name = self.compass(step);
            let place = format!("{name:>2} {},{}", at.x, at.y);
            section.row(text![mark, style.of(test)], style, [place].into_iter().chain(addend));
            if self.options.magnified {
                self.page.sketch.square(
                    at,
                    name,
                    if is_chosen { MarkStyle::Bold([135, 255, 135]) } else { MarkStyle::NOTE },
                );
            }
        }
        if self.options.magnified {
            self.page.sketch.dot(midpoint, MarkStyle::Bold(CURSOR));
        }
        self.add(section);
    }

    /// Adds the table of steps, with a column for each value that changes.
    pub(super) fn steps(&mut self, plots: &[Plot], current: usize) {
        let changes = |name: &str| !matches!(name, "m" | "b" | "slope");
        let names = plots[current].values.iter().map(|value| value.0).filter(|name| changes(name));
        let names = names.map(|name| match name {
            "decision" => "D",
            "intensity" => "at",
            name => name,
        });
        let mut section = Section::new("Steps", format!("{} of {}", grouped(current + 1), grouped(plots.len())));
        (section.columns, section.optional) = (["", "x", "y"].into_iter().chain(names).collect(), true);
        section.spare_columns = section.columns.len().saturating_sub(4) * usize::from(plots[current].algorithm == "wu");
        let known = if self.options.hides_answer { current + 1 } else { plots.len() };
        for step in section.around(current, known) {
            let (plot, (mark, style)) = (&plots[step], pointer(step == current));
            let values = plot.values.iter().filter(|value| changes(value.0)).map(|value| self.notation.real(value.1));
            let cells = [plot.x, plot.y].map(|value| value.to_string()).into_iter().chain(values);
            section.row(vec![mark], if step > current { TextStyle::Faint } else { style }, cells);
        }
        self.add(section);
    }
}
