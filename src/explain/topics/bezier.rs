//! One point of a Bézier curve, by de Casteljau's construction.

use glam::DVec2;

use super::ExplanationBuilder;
use crate::base::color::Rgb;
use crate::explain::number::decimal;
use crate::explain::page::{CURSOR, Section, TextStyle, edge_color, pointer, text};
use crate::explain::sketch::MarkStyle;
use crate::explain::words::counted;
use crate::trace::CurvePoint;

/// The most control points of a curve whose points all get their names in the picture.
const MOST_NAMED: usize = 4;

/// The name of a point. The control points are P0, P1 and so on, and each round takes the next letter.
fn name(round: usize, index: usize) -> String {
    match "PQRSTUVW".chars().nth(round) {
        Some(letter) => format!("{letter}{index}"),
        None => format!("{round}.{index}"),
    }
}

fn color(point: &CurvePoint, round: usize) -> Rgb {
    if round + 1 == point.rounds.len() { CURSOR } else { edge_color(round + 2) }
}

impl CurvePoint {
    /// The point of the curve, in the object's own units.
    pub(crate) fn result(&self) -> [f64; 3] {
        self.rounds[self.rounds.len() - 1][0]
    }

    fn place(&self) -> Option<DVec2> {
        self.on_screen[self.rounds.len() - 1][0]
    }
}

impl ExplanationBuilder {
    pub(super) fn curve_point(&mut self, curve: &[CurvePoint], current: usize, in_world: bool) {
        let (point, axes, exact) = (&curve[current], 2 + usize::from(in_world), self.notation.exact);
        let (last, notation) = (point.rounds.len() - 1, self.notation);
        // Mixing makes long fractions, which are easier to compare as decimals.
        let number = |value: f64| if exact { notation.real(value) } else { decimal(value, 3) };
        let cells = |at: [f64; 3]| at.map(number)[..axes].to_vec();
        let (s, rest) = (number(point.s), number(1.0 - point.s));
        self.say(format!(
            "Each round mixes neighbours, as in Q0 = {rest} × P0 + {s} × P1. After {}, one point is left: ({}).",
            counted(last, "round"),
            cells(point.result()).join(", ")
        ));

        let mut rounds = Section::new("De Casteljau", format!("s = {s}")).columns(&["", "x", "y", "z"][..=axes]);
        for (round, points) in point.rounds.iter().enumerate() {
            for (index, &at) in points.iter().enumerate() {
                let chip = TextStyle::Chip(color(point, round)).of(format!(" {} ", name(round, index)));
                let values = if round > 0 && self.options.hides_answer { vec!["?".into(); axes] } else { cells(at) };
                rounds.row(text![" ", chip], if round == last { TextStyle::Strong } else { TextStyle::Plain }, values);
            }
        }
        self.add(rounds);
        if !self.options.hides_answer {
            let note = format!("{} of {}", current + 1, curve.len());
            let mut points = Section::new("Curve points", note).columns(&["  s", "x", "y", "z"][..=axes]).optional();
            for index in points.around(current, curve.len()) {
                let (mark, style) = pointer(index == current);
                let style = if index > current { TextStyle::Faint } else { style };
                points.row(text![mark, style.of(number(curve[index].s))], style, cells(curve[index].result()));
            }
            self.add(points);
        }
        self.sketch_construction(curve, current);
    }

    fn sketch_construction(&mut self, curve: &[CurvePoint], current: usize) {
        let (point, hides_answer, sketch) = (&curve[current], self.options.hides_answer, &mut self.page.sketch);
        let rounds = point.on_screen.iter().enumerate().take(if hides_answer { 1 } else { usize::MAX });
        let last = point.rounds.len() - 1;
        let is_named = |round: usize| round == last || self.options.magnified && (round == 0 || last < MOST_NAMED);
        for (round, points) in rounds.clone().rev().filter(|(round, _)| is_named(*round)) {
            // At either end of the curve the rounds fall on the control points, whose names say more.
            let is_apart = |at: &DVec2| round == 0 || !point.on_screen[0].contains(&Some(*at));
            for (index, at) in points.iter().enumerate().filter_map(|(index, at)| Some((index, at.filter(is_apart)?))) {
                sketch.tag(at, name(round, index), color(point, round));
            }
        }
        let mut join = |points: &[Option<DVec2>], pen: MarkStyle| {
            let pieces = points.windows(2).filter_map(|pair| Some([pair[0]?, pair[1]?]));
            pieces.for_each(|ends| sketch.line(ends, pen));
        };
        if !hides_answer {
            join(&curve[..=current].iter().map(CurvePoint::place).collect::<Vec<_>>(), MarkStyle::SHAPE);
        }
        rounds.rev().for_each(|(round, points)| join(points, MarkStyle::Thin(color(point, round))));
        self.page.focus = point.place().map(|at| sketch.pixel_of(at.round().as_ivec2()));
    }
}
