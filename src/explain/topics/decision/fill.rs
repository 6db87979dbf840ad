//! The edges between which a sample lies, or beyond which.

use super::{COVERED, DecisionSearch};
use crate::base::sort;
use crate::explain::number::NumberFormat;
use crate::explain::words::listed;
use crate::scene::FillRule;
use crate::trace::{Edge, Scanline};

/// The words with which a sentence about a scanline begins.
fn place(line: &Scanline, y: i32) -> String {
    line.triangle
        .map_or_else(|| format!("On scanline {y}"), |triangle| format!("On scanline {y} of triangle {triangle}"))
}

impl DecisionSearch<'_> {
    pub(super) fn scanline(&mut self, line: &Scanline) {
        match line.y - self.sample.y {
            0 if line.coverage.is_some() => self.by_area(line),
            0 => self.along(line),
            -1 | 1 if line.coverage.is_none() => self.beyond_ends(line),
            _ => {}
        }
    }

    /// Where an edge crosses the scanline, such as `x = 2 1/2`.
    fn x_of(&self, edge: &Edge) -> String {
        format!("x = {}", self.builder().crossing(edge)).replace("= ≈", "≈ ")
    }

    fn crossing(&self, edge: &Edge) -> String {
        format!("edge {} at {}", edge.name(), self.x_of(edge))
    }

    fn by_area(&mut self, line: &Scanline) {
        let x = self.sample.x;
        let runs = line.runs_by_area();
        let nearest = runs.iter().map(|(run, _)| x.clamp(*run.start(), *run.end())).min_by_key(|it| it.abs_diff(x));
        let Some(nearest) = nearest else { return };
        self.offer(
            if nearest == x { COVERED } else { nearest.abs_diff(x).into() },
            |Self { unit, is_empty, .. }| {
                let covers = match (nearest == x, is_empty) {
                    (true, false) => format!("all of the {unit}'s area"),
                    (true, true) => format!("the {unit}, but its fragment there is wholly transparent"),
                    _ => format!("none of the {unit}'s area, and comes nearest at x = {nearest}"),
                };
                format!("{}, it covers {covers}.", place(line, line.y))
            },
        );
    }

    /// Judges the sample by the active edge list of its own scanline.
    fn along(&mut self, line: &Scanline) {
        let (x, at) = (self.sample.x, f64::from(self.sample.x));
        if let Some((span, sides)) = line.spans.iter().zip(&line.sides).find(|(span, _)| span.contains(&x)) {
            return self.offer(COVERED, |search| {
                let ([left, right], unit) = (sides.map(|side| search.crossing(&line.active[side])), search.unit);
                let outcome = if search.is_empty {
                    format!(". That holds the {unit}, but its fragment is wholly transparent or discarded")
                } else {
                    let left = line.active.iter().filter(|edge| edge.x.to_f64() <= at);
                    match left.map(|edge| edge.winding).sum::<i32>() {
                        winding if winding % 2 == 0 => {
                            format!(". The winding at the {unit} is {winding}, so the nonzero rule fills it")
                        }
                        _ => format!(", which holds the {unit}"),
                    }
                };
                let span = format!("[{}, {}]", span.start(), span.end());
                format!("{}, {left} and {right} give the span {span}{outcome}.", place(line, line.y))
            });
        }
        let (left, right) = line.active.split_at(line.active.partition_point(|edge| edge.x.to_f64() <= at));
        let winding: i32 = left.iter().map(|edge| edge.winding).sum();
        let distance = left.last().into_iter().chain(right.first()).map(|edge| (edge.x.to_f64() - at).abs());
        self.offer(distance.fold(f64::INFINITY, f64::min), |search @ Self { unit, .. }| {
            let reason = match (left.last(), right.first()) {
                _ if line.rule.is_inside(winding) => "lies inside, but is clipped".into(),
                (Some(edge), _) if edge.x.to_f64() == at && (winding == 0 || winding == edge.winding) => {
                    format!("lies exactly on {}, and a span leaves out its right end", search.crossing(edge))
                }
                (Some(edge), None) => {
                    format!("lies right of the last edge, {}, at {}", edge.name(), search.x_of(edge))
                }
                (None, Some(edge)) => {
                    format!("lies left of the first edge, {}, at {}", edge.name(), search.x_of(edge))
                }
                _ => {
                    let edges = listed(left.iter().map(Edge::name));
                    let verdict = match (line.rule, winding) {
                        (FillRule::Nonzero, _) => {
                            "Their windings add up to 0, so the nonzero rule leaves it out".into()
                        }
                        (_, 0) => "That is an even number, so it lies outside".into(),
                        _ => format!(
                            "That is an even number, so even-odd leaves it out, though the winding is {winding}"
                        ),
                    };
                    format!("has edges {edges} at or left of it. {verdict}")
                }
            };
            format!("{}, the {unit}'s centre {reason}.", place(line, line.y))
        });
    }

    /// Judges the sample by a span next to its scanline, one of whose edges does not reach that far.
    fn beyond_ends(&mut self, line: &Scanline) {
        let (at, rise) = (self.sample.as_dvec2(), f64::from(self.sample.y - line.y));
        let end = usize::from(rise > 0.0);
        for sides in &line.sides {
            let edges = sides.map(|side| &line.active[side]);
            let [left, right] = edges.map(|edge| {
                if edge.ends[end][1] == at.y { edge.ends[end][0] } else { edge.x.to_f64() + rise * edge.slope.to_f64() }
            });
            let aside = (left - at.x).max(at.x - right).max(0.0);
            let mut ended: Vec<_> =
                edges.iter().filter(|edge| !(edge.ymin..edge.ymax).contains(&self.sample.y)).collect();
            sort::by_key(&mut ended, |edge| edge.index);
            let Some(end_y) = ended.first().map(|edge| edge.ends[end][1]) else { continue };
            // A crossing on the sample's own scanline tells more, where it is as near.
            self.offer(aside + (end_y - at.y).abs() + 1e-9, |Self { scene, unit, sample, .. }| {
                let names = listed(ended.iter().map(|edge| edge.name()));
                let [noun, s, is] = if ended.len() == 1 { ["edge", "s", "is"] } else { ["edges", "", "are"] };
                let y = NumberFormat::default().real(end_y + scene.axes.first_center());
                let reason = if rise < 0.0 {
                    format!("{noun} {names}, which start{s} at y = {y}, {is} not yet active")
                } else if aside == 0.0 && end_y == at.y {
                    let place = format!("the {unit}'s centre lies exactly on the outline at y = {y}");
                    format!("{place}, where {noun} {names} end{s} and {is} no longer active")
                } else {
                    format!("{noun} {names}, which end{s} at y = {y}, {is} no longer active")
                };
                format!("{}, {reason}.", place(line, sample.y))
            });
        }
    }
}
