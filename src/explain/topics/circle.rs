//! One step of the midpoint algorithm, and its mirror images.

use glam::{DVec2, IVec2};

use super::ExplanationBuilder;
use super::walk::{CandidatePixel, next, pixel};
use crate::base::angle::direction;
use crate::explain::page::{CURSOR, Section, TextStyle, text};
use crate::explain::sketch::MarkStyle;
use crate::explain::words::counted;
use crate::trace::Plot;

/// Returns an offset from the centre with its mirror images: eight in all for a circle, and four for an ellipse.
fn mirrored(offset: IVec2, is_circle: bool) -> Vec<IVec2> {
    let offsets = [offset, IVec2::new(offset.y, offset.x)].into_iter().take(1 + usize::from(is_circle));
    offsets.flat_map(|offset| [[1, 1], [-1, 1], [1, -1], [-1, -1]].map(|signs| offset * IVec2::from(signs))).collect()
}

impl ExplanationBuilder {
    pub(super) fn circle(&mut self, plots: &[Plot], current: usize, center: IVec2, radii: IVec2) {
        let (plot, is_circle) = (&plots[current], radii.x == radii.y);
        let mut facts = Section::new(if is_circle { "Midpoint circle" } else { "Midpoint ellipse" }, "");
        let radius = if is_circle { format!("{}", radii.x) } else { format!("{}, {}", radii.x, radii.y) };
        facts.line(text![TextStyle::Faint.of(" centre "), pixel(center), TextStyle::Faint.of("  r "), radius]);
        self.add(facts);
        self.mark_plot(plot);
        match next(plots, current) {
            Some(next) => self.midpoint(plot, next, plot.at() - center, radii),
            None if is_circle => {
                self.say(format!("{} is the last step: the next would cross the diagonal.", pixel(plot.at())));
            }
            None => self.say(format!("{} is the last step: it is the tip of the ellipse.", pixel(plot.at()))),
        }
        self.symmetry(plot.at() - center, center, is_circle);
        self.steps(plots, current);
        if self.options.outlines {
            self.sketch_circle(center.as_dvec2(), radii.as_dvec2());
        }
    }

    fn midpoint(&mut self, plot: &Plot, next: &Plot, IVec2 { x, y }: IVec2, radii: IVec2) {
        let (value, is_circle) = (plot.value("decision"), radii.x == radii.y);
        let [a2, b2] = radii.to_array().map(|radius| i128::from(radius).pow(2));
        let is_flat = is_circle || y == 0 || b2 * i128::from(x) < a2 * i128::from(y);
        let candidate = |step: [i32; 2], test: &str, addend: i32| CandidatePixel {
            step: step.into(),
            test: test.into(),
            addend: is_circle.then_some(addend.into()),
        };
        let (candidates, is_inside) = if is_flat {
            ([candidate([1, 0], "D < 0", 2 * x + 3), candidate([1, -1], "D ≥ 0", 2 * (x - y) + 5)], value < 0.0)
        } else {
            ([candidate([1, -1], "D ≤ 0", 0), candidate([0, -1], "D > 0", 0)], value <= 0.0)
        };
        let (decision, step, expected) =
            (self.notation.real(value), next.at() - plot.at(), &candidates[usize::from(!is_inside)]);
        let (side, chosen) =
            (if is_inside { "inside" } else { "outside" }, format!("{}, {}", self.compass(step), pixel(next.at())));
        let verdict =
            format!("at {}, D = {decision}{}: the midpoint is {side} the curve", pixel(plot.at()), &expected.test[1..]);
        if expected.step == step {
            self.say(format!("{verdict}, so next is {chosen}."));
        } else {
            self.say(format!("{verdict}. But so near the tip, only {chosen} stays on the curve."));
        }
        if let Some(addend) = expected.addend {
            let (rule, sum) =
                (if is_inside { "2dx + 3" } else { "2(dx - dy) + 5" }, self.notation.real(next.value("decision")));
            self.say(format!("D gets {rule} = {addend} added, and becomes {sum}."));
        }
        self.choice(plot, next, &format!("D = {decision}"), candidates);
    }

    fn symmetry(&mut self, offset: IVec2, center: IVec2, is_circle: bool) {
        let mut distinct = Vec::new();
        for image in mirrored(offset, is_circle) {
            if !distinct.contains(&image) {
                distinct.push(image);
            }
        }
        let mut section = Section::new("Mirror images", counted(distinct.len(), self.unit));
        for images in distinct.chunks(4) {
            let cells = images.iter().map(|&image| center + image).map(|at| format!("{},{}", at.x, at.y));
            section.row(Vec::new(), TextStyle::Plain, cells);
        }
        self.add(Section { reserved: 1 + usize::from(is_circle), ..section });
        for &image in distinct.iter().skip(1).filter(|_| self.options.magnified) {
            self.page.sketch.square(center + image, "", MarkStyle::Thin(CURSOR));
        }
    }

    fn sketch_circle(&mut self, center: DVec2, radii: DVec2) {
        let pieces = (radii.max_element().sqrt() * 32.0).clamp(64.0, 2048.0) as u32;
        let rim = |degrees: f64| center + direction(degrees) * radii;
        let points: Vec<DVec2> = (0..pieces).map(|piece| rim(360.0 * f64::from(piece) / f64::from(pieces))).collect();
        self.page.sketch.outline(&points, MarkStyle::Bold([95, 215, 255]));
        for degrees in (0..180).step_by(if radii.x == radii.y { 45 } else { 90 }).map(f64::from) {
            self.page.sketch.line([rim(degrees), rim(degrees + 180.0)], MarkStyle::Faint);
        }
        self.label_vertex(center, DVec2::NEG_Y);
    }
}
