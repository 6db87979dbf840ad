//! One step along a thin line, by any of the algorithms.

use glam::{DVec2, IVec2};

use super::ExplanationBuilder;
use super::walk::{CandidatePixel, next, pixel};
use crate::explain::inspection::ObjectTrace;
use crate::explain::number::decimal;
use crate::explain::page::{Section, TextStyle, text};
use crate::explain::sketch::MarkStyle;
use crate::explain::words::{capitalized, counted};
use crate::scene::Tie;
use crate::trace::{IdealLine, Plot};

impl IdealLine {
    /// Returns the letters of the major and the minor axis.
    fn axes(&self) -> [char; 2] {
        if self.along.x == 0 { ['y', 'x'] } else { ['x', 'y'] }
    }

    /// Returns the octant, counter-clockwise from +x. A line is walked rightwards or upwards, so only four occur.
    fn octant(&self) -> u8 {
        match (self.along.x, self.across.element_sum()) {
            (1, 1) => 1,
            (0, 1) => 2,
            (0, _) => 3,
            _ => 8,
        }
    }

    /// Returns the comparisons with the midpoint that choose the straight step and the diagonal step.
    fn signs(&self, mirrored: bool) -> [char; 2] {
        match (mirrored, self.tie == Tie::Straight) {
            (false, false) => ['<', '≥'],
            (false, true) => ['≤', '>'],
            (true, false) => ['>', '≤'],
            (true, true) => ['≥', '<'],
        }
    }
}

impl ExplanationBuilder {
    pub(super) fn line(&mut self, plots: &[Plot], current: usize, line: &IdealLine) {
        let (plot, unit) = (&plots[current], self.unit);
        if !(self.options.hides_answer && plot.values.is_empty()) {
            self.mark_plot(plot);
        }
        if plot.values.is_empty() {
            self.page.sketch.dot(line.ends[0], MarkStyle::Bold([95, 215, 255]));
            self.label_vertex(line.ends[0], DVec2::ONE);
            let mut section = Section::new("Point", "");
            section.line(text![TextStyle::Faint.of(" at "), self.point(line.ends[0])]);
            section.line(text![
                TextStyle::Faint.of(format!(" {unit} ")),
                if self.options.hides_answer { "?".into() } else { pixel(plot.at()) }
            ]);
            self.add(section);
            let at = self.point(line.ends[0]);
            return self
                .say(format!("the point lies at {at}, and the {unit} nearest to that is {}.", pixel(plot.at())));
        }
        self.line_constants(plot, line);
        match next(plots, current) {
            _ if plot.algorithm == "wu" => self.wu_coverage(plot, line),
            Some(next) if plot.algorithm == "bresenham" => self.decision(plot, next, line),
            Some(next) => self.rounding(plot, next, line),
            None if (line.ends[1] - plot.at().as_dvec2()).dot(line.along.as_dvec2()) < 1.5 => {
                self.say(format!(
                    "{} is the last {unit} of this line, which ends at {}{}.",
                    pixel(plot.at()),
                    self.point(line.ends[1]),
                    if unit == "sample" { " in samples" } else { "" }
                ));
            }
            None => self.say(format!("{} is the last {unit} of this line that is in sight.", pixel(plot.at()))),
        }
        self.steps(plots, current);
        let mut work = Section::default().optional();
        work.line(text![TextStyle::Faint.of(format!("{} examined", counted(plot.work as usize, unit)))]);
        self.add(work);
        if self.options.outlines {
            let [from, to] = line.ends;
            self.page.sketch.line(line.ends, MarkStyle::Bold([95, 215, 255]));
            self.label_vertex(from, -line.across.as_dvec2());
            self.label_vertex(to, line.across.as_dvec2());
        }
    }

    pub(super) fn sketch_other_segments(&mut self, inspection: &ObjectTrace) {
        let outlines =
            inspection.clips.iter().filter(|_| self.options.outlines).flat_map(|clip| &clip.stages[0].outlines);
        for outline in outlines {
            let ends: Vec<DVec2> = outline.iter().filter_map(|corner| corner.at).collect();
            self.page.sketch.outline(&ends, MarkStyle::Faint);
        }
    }

    fn line_constants(&mut self, plot: &Plot, line: &IdealLine) {
        let name = if plot.algorithm == "dda" { "DDA".into() } else { capitalized(plot.algorithm) };
        let mut section = Section::new(name, format!("octant {}", line.octant()));
        let (run, [major, minor]) = (line.ends[1] - line.ends[0], line.axes());
        let named = |name: String, value: f64| {
            [TextStyle::Faint.of(format!(" {name} ")), format!("{} ", self.notation.real(value)).into()]
        };
        section.line([named("Δx".into(), run.x), named("Δy".into(), run.y)].concat());
        let [long, short] = line.runs;
        let leaning = f64::from(line.across.element_sum());
        if plot.algorithm == "bresenham" {
            let short_run = if leaning < 0.0 { format!("2|Δ{minor}|") } else { format!("2Δ{minor}") };
            let diagonal = named(format!("{short_run}-2Δ{major}"), 2.0 * (short - long));
            section.line([named(short_run, 2.0 * short), diagonal].concat());
        } else {
            section.line(named(format!("slope Δ{minor}/Δ{major}"), leaning * short / long).into());
        }
        self.add(section);
    }

    fn decision(&mut self, plot: &Plot, next: &Plot, line: &IdealLine) {
        let ([long, short], signs, decision) =
            (line.runs, line.signs(false), self.notation.real(plot.value("decision")));
        let addends = [2.0 * short, 2.0 * (short - long)];
        let candidates = [0, 1].map(|way| CandidatePixel {
            step: line.along + line.across * way as i32,
            test: format!("D {} 0", signs[way]),
            addend: Some(addends[way]),
        });
        let way = usize::from(next.at() - plot.at() != line.along);
        let (name, unit) = (self.compass(next.at() - plot.at()), self.unit);
        let reason = if plot.value("decision") == 0.0 {
            "passes through the midpoint, and a tie goes to".into()
        } else {
            format!("passes on {name}'s side of the midpoint, so next is")
        };
        self.say(format!(
            "at {}, D = {decision} {} 0: the line {reason} {name}, {unit} {}.",
            pixel(plot.at()),
            signs[way],
            pixel(next.at())
        ));
        let sum = self.notation.real(next.value("decision"));
        self.say(format!("D becomes {decision} {} = {sum}.", self.notation.addend(addends[way])));
        self.choice(plot, next, &format!("D = {decision}"), candidates);
    }

    /// Explains the algorithms that find where the line is in the next column, and take the nearest pixel.
    fn rounding(&mut self, plot: &Plot, next: &Plot, line: &IdealLine) {
        let (notation, [major, minor], leaning) = (self.notation, line.axes(), line.across.element_sum());
        let center = |plot: &Plot, axis: IVec2| f64::from(plot.at().dot(axis)) + self.axes.first_center();
        let (column, row) = (center(next, line.along), center(next, line.across.abs()));
        let midpoint = center(plot, line.across.abs()) + f64::from(leaning) / 2.0;
        let (mut subject, mut signs, mut limit) = (minor.to_string(), line.signs(leaning < 0), notation.real(midpoint));
        let sum = |name: &str| format!("{} {}", notation.real(plot.value(name)), notation.addend(plot.value("slope")));
        let (method, working, result) = match plot.algorithm {
            "rounding" => {
                let working =
                    format!("{} × {column} {}", notation.real(plot.value("m")), notation.addend(plot.value("b")));
                (format!("at {major} = {column} the line's equation gives"), working, next.value("exact"))
            }
            "dda" => (format!("for {major} = {column} the slope is added:"), sum("exact"), next.value("exact")),
            "crossing" => {
                (subject, signs, limit) = ("offset".into(), line.signs(false), "1/2".into());
                ("the slope is added:".into(), sum("offset"), plot.value("offset") + plot.value("slope"))
            }
            _ => {
                let method =
                    format!("every {} at {major} = {column} is tested against the line, which is at", self.unit);
                (method, String::new(), row + next.value("distance"))
            }
        };
        let (result, way) = (notation.real(result), usize::from(next.at() - plot.at() != line.along));
        let equation =
            |terms: &[&str]| terms.iter().filter(|term| !term.is_empty()).copied().collect::<Vec<_>>().join(" = ");
        let whole = equation(&[&subject, &working, &result]);
        let chosen = format!("{}, {} {}", self.compass(next.at() - plot.at()), self.unit, pixel(next.at()));
        self.say(format!("{method} {whole}. That is {} {limit}, so next is {chosen}.", signs[way]));
        let candidates = [0, 1].map(|way| CandidatePixel {
            step: line.along + line.across * way as i32,
            test: format!("{subject} {} {limit}", signs[way]),
            addend: None,
        });
        let shown =
            if self.options.hides_answer && !working.is_empty() { equation(&[&subject, &working]) } else { whole };
        self.choice(plot, next, &shown, candidates);
    }

    /// Explains how Wu's algorithm shares a column's light among its pixels.
    fn wu_coverage(&mut self, plot: &Plot, line: &IdealLine) {
        let [major, minor] = line.axes();
        let mut section = Section::new("Shares of light", "");
        let mut shares = Vec::new();
        for (name, side) in
            [("after", 1), ("intensity", 0), ("before", -1)].into_iter().filter(|share| plot.value(share.0) > 0.0)
        {
            let (at, share) = (plot.at() + line.across.abs() * side, decimal(plot.value(name) * 100.0, 0));
            section.row(text![" ", pixel(at)], TextStyle::Plain, [format!("{share}%")]);
            shares.push(format!("{share}% of {}", pixel(at)));
            if side != 0 && self.options.magnified {
                self.page.sketch.square(at, "", MarkStyle::NOTE);
            }
        }
        let column = f64::from(plot.at().dot(line.along)) + self.axes.first_center();
        let exact = self.notation.real(plot.value("exact"));
        self.say(format!(
            "at {major} = {column} the line is at {minor} = {exact}. It covers {}, and lights each by that share.",
            shares.join(" and ")
        ));
        self.add(Section { reserved: 3, ..section });
    }
}
