//! A fragment's barycentric weights, and their correction for perspective.

use glam::DVec2;

use super::PixelDetail;
use crate::explain::page::{Section, TextStyle, edge_color, text};
use crate::explain::sketch::MarkStyle;
use crate::explain::topics::ExplanationBuilder;
use crate::trace::{CornerWeights, FragmentTrace, WeightedCorner};

/// The names of a triangle's corners, or of a span's ends. Capitals would be taken for edges.
pub(super) fn corner_names(weights: &CornerWeights) -> &'static [&'static str] {
    if weights.corners.len() == 3 { &["a", "b", "c"] } else { &["left", "right"] }
}

/// Whether the corners differ in w, so that the weights on the screen are not those on the surface.
pub(super) fn has_perspective(weights: &CornerWeights) -> bool {
    weights.corners.iter().any(|corner| (corner.w / weights.corners[0].w - 1.0).abs() > 1e-6)
}

impl ExplanationBuilder {
    /// A number, or a question mark if the reader is to find it.
    pub(super) fn answer(&self, value: f64) -> String {
        if self.options.hides_answer { "?".into() } else { self.notation.short(value) }
    }

    pub(super) fn weights(&self, FragmentTrace { weights, place, .. }: &FragmentTrace) -> Vec<Section> {
        let (names, short) = (corner_names(weights), |value: f64| self.notation.short(value));
        let is_triangle = names.len() == 3;
        let of = match (is_triangle, weights.is_piece) {
            (false, _) => "in a span".into(),
            (_, true) => "in a clipped piece".into(),
            _ => format!("at {},{}", place.sample.x, place.sample.y),
        };
        let mut corners = Section::new("Corners", format!("in {}s", self.unit)).columns(&["", "x", "y"]);
        let mut section =
            Section::new("Weights", of).columns(&["", if is_triangle { "edge" } else { "length" }, "weight"]);
        for (name, corner) in names.iter().zip(&weights.corners) {
            corners.row(text![format!(" {name}")], TextStyle::Plain, corner.at.to_array().map(short));
            section.row(
                text![format!(" {name}")],
                TextStyle::Plain,
                [corner.edge, corner.weight].map(|it| self.answer(it)),
            );
        }
        section.row(text![TextStyle::Faint.of(" sum")], TextStyle::Faint, [short(weights.total), "1".into()]);
        if let Some([left, right]) = weights.span.filter(|_| is_triangle && !self.options.hides_answer) {
            let [left, right] = [left, right].map(|x| x + self.axes.first_center());
            section.line(text![TextStyle::Faint.of(" span "), format!("{} ≤ x < {}", short(left), short(right))]);
        }
        vec![corners, section]
    }

    pub(super) fn perspective(&self, FragmentTrace { weights, texture, .. }: &FragmentTrace) -> Vec<Section> {
        let mut section = Section::new("Perspective", "divide by w").columns(&["", "weight", "w", "/w", "share"]);
        for (name, &WeightedCorner { weight, w, share, .. }) in corner_names(weights).iter().zip(&weights.corners) {
            let given = [weight, w].map(|value| self.notation.short(value));
            let cells = given.into_iter().chain([weight / w, share].map(|value| self.answer(value)));
            section.row(text![name[..1].to_owned()], TextStyle::Plain, cells);
        }
        let sum = reciprocal_w(weights);
        section.line(text![format!("1/w = {},", self.answer(sum)), format!(" w = {}", self.answer(sum.recip()))]);
        if let Some([u, v]) = texture.as_ref().map(|it| it.uv.to_array().map(|along| self.answer(along.into()))) {
            section.line(text![format!("u = {u},"), format!(" v = {v}")]);
        }
        vec![section]
    }

    pub(super) fn describe_weights(&mut self, FragmentTrace { weights, place, .. }: &FragmentTrace) {
        let (notation, unit) = (self.notation, self.unit);
        let [edge, total, weight] =
            [weights.corners[0].edge, weights.total, weights.corners[0].weight].map(|it| notation.short(it));
        let [WeightedCorner { at: a, .. }, WeightedCorner { at: b, .. }, WeightedCorner { at: c, .. }] =
            weights.corners[..]
        else {
            let reason = "A polygon is interpolated along its edges, and then along the span";
            return self
                .say(format!("{reason}. The left end counts by the length to the right: {edge}/{total} = {weight}."));
        };
        // The function is turned so that it is positive inside, whichever way the corners run.
        let (from, to, name) = if (b - a).perp_dot(c - a) > 0.0 { (b, c, "bc") } else { (c, b, "cb") };
        let (along, out) = (to - from, place.sample.as_dvec2() + self.axes.first_center() - from);
        let [second, third, fourth] = [out.y, along.y, out.x].map(|it| notation.factor(it));
        let [kept, other] = if self.axes.is_y_down() { ["top", "bottom"] } else { ["bottom", "top"] };
        let verdict = match (weights.corners.iter().map(|corner| corner.edge).fold(1.0, f64::min), weights.is_covered) {
            (..0.0, _) => format!("One is below 0, so the {unit} is outside"),
            (0.0, true) => format!("One is 0, on a left or {kept} edge, so it is filled"),
            (0.0, false) => format!("One is 0, on a right or {other} edge, so it is not filled"),
            _ => format!("All are above 0, so the {unit} is inside"),
        };
        let first = notation.short(along.x);
        self.say(format!(
            "Edge {name} gives {first}×{second} - {third}×{fourth} = {edge}, so a weighs {edge}/{total} = {weight}. {verdict}."
        ));
    }

    pub(super) fn describe_perspective(&mut self, FragmentTrace { weights, .. }: &FragmentTrace) {
        let (WeightedCorner { weight, w, share, .. }, sum) = (weights.corners[0], reciprocal_w(weights));
        let [divided, weight, w, share, sum] = [weight / w, weight, w, share, sum].map(|it| self.notation.short(it));
        let name = corner_names(weights)[0];
        self.say(format!(
            "Each weight is divided by its w, and then by the sum of those: {name} has {weight}/{w} = {divided}, and a share of {divided}/{sum} = {share}."
        ));
    }

    pub(super) fn sketch_weights(&mut self, FragmentTrace { weights, place, .. }: &FragmentTrace, detail: PixelDetail) {
        let (sketch, points) = (
            &mut self.page.sketch,
            weights.corners.iter().map(|it| it.at - self.axes.first_center()).collect::<Vec<DVec2>>(),
        );
        sketch.outline(&points, MarkStyle::SHAPE);
        for (index, (name, &at)) in corner_names(weights).iter().zip(&points).enumerate() {
            sketch.tag(at, name[..1].to_owned(), edge_color(index));
            if detail == PixelDetail::Weights && points.len() == 3 && self.options.magnified {
                sketch.line([place.sample.as_dvec2(), at], MarkStyle::Faint);
            }
        }
    }
}

/// The 1/w at the fragment, which is linear on the screen.
fn reciprocal_w(weights: &CornerWeights) -> f64 {
    weights.corners.iter().map(|corner| corner.weight / corner.w).sum()
}
