//! Circles and ellipses, by the midpoint algorithm.

use std::ops::ControlFlow;

use glam::{DVec2, IVec2};

use super::{PlotObserver, Span};
use crate::geometry::Window;
use crate::trace::IdealShape;

/// Larger ellipses are drawn as polygons, since the walk takes time in step with the radius.
pub(crate) const LARGEST_RADIUS: f64 = 131_072.0;

/// An ellipse with a whole centre and whole radii, along the axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ellipse {
    pub center: IVec2,
    pub radii: IVec2,
    pub filled: bool,
    pub arc: Option<Arc>,
}

/// The directions counter-clockwise from `start` to `end`, both included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub start: DVec2,
    pub end: DVec2,
    /// Whether the arc turns more than half way round.
    pub reflex: bool,
}

impl Arc {
    fn contains(&self, offset: DVec2) -> bool {
        // A sample that lies on an end of the arc must not fall to rounding.
        let slack = -1e-9 * offset.length();
        let (after_start, before_end) = (self.start.perp_dot(offset) >= slack, offset.perp_dot(self.end) >= slack);
        let is_ahead = offset.dot(self.start).max(offset.dot(self.end)) >= slack;
        if self.reflex { after_start || before_end } else { after_start && before_end && is_ahead }
    }
}

/// The outline's samples in one quadrant: for each row from the centre up, the nearest and the farthest column.
#[derive(Debug, Default)]
pub(crate) struct QuadrantOutline(Vec<[i32; 2]>);

impl QuadrantOutline {
    const UNREACHED: [i32; 2] = [i32::MAX, -1];

    fn add(&mut self, x: i32, y: i32) {
        let [nearest, farthest] = &mut self.0[y as usize];
        (*nearest, *farthest) = (x.min(*nearest), x.max(*farthest));
    }
}

impl Ellipse {
    /// Visits the spans within `window` from the bottom up, each sample once. The walk stops after `most_steps`.
    pub fn spans(
        &self,
        window: Window,
        most_steps: usize,
        quadrant: &mut QuadrantOutline,
        observer: &mut impl PlotObserver,
        mut visit: impl FnMut(Span),
    ) {
        observer.follow(|| IdealShape::Ellipse { center: self.center, radii: self.radii });
        quadrant.0.clear();
        quadrant.0.resize(self.radii.y as usize + 1, QuadrantOutline::UNREACHED);
        let (is_circle, mut steps) = (self.radii.x == self.radii.y, 0..most_steps);
        let step = |x: i32, y: i32, decision: f64| {
            if steps.next().is_none() {
                return ControlFlow::Break(());
            }
            observer.examine(1);
            observer.plot(
                self.center.x + x,
                self.center.y + y,
                &[("dx", x.into()), ("dy", y.into()), ("decision", decision)],
            );
            quadrant.add(x, y);
            if is_circle {
                quadrant.add(y, x);
            }
            ControlFlow::Continue(())
        };
        let _stopped_early = if is_circle { walk_octant(self.radii.x, step) } else { walk_quadrant(self.radii, step) };

        for y in window.with_rows(self.center.y - self.radii.y..self.center.y + self.radii.y + 1).rows() {
            let [nearest, farthest] = quadrant.0[(y - self.center.y).unsigned_abs() as usize];
            let runs: &[[i32; 2]] = match nearest {
                i32::MAX => &[],
                _ if self.filled || nearest == 0 => &[[-farthest, farthest]],
                _ => &[[-farthest, -nearest], [nearest, farthest]],
            };
            let spans = runs.iter().map(|[first, last]| Span {
                y,
                start: self.center.x + first,
                end: self.center.x + last + 1,
            });
            spans.filter_map(|span| span.within(window.columns())).for_each(|span| self.cut_to_arc(span, &mut visit));
        }
    }

    fn cut_to_arc(&self, span: Span, visit: &mut impl FnMut(Span)) {
        let Some(arc) = self.arc else { return visit(span) };
        let is_on_arc = |x: i32| arc.contains((IVec2::new(x, span.y) - self.center).as_dvec2());
        let mut end = span.start;
        while let Some(start) = (end..span.end).find(|&x| is_on_arc(x)) {
            end = (start..span.end).find(|&x| !is_on_arc(x)).unwrap_or(span.end);
            visit(Span { start, end, ..span });
        }
    }
}

/// Walks from the top of a circle to the diagonal. The decision value starts at 1 - r.
fn walk_octant(radius: i32, mut step: impl FnMut(i32, i32, f64) -> ControlFlow<()>) -> ControlFlow<()> {
    let (mut x, mut y, mut decision) = (0, radius, 1 - radius);
    while x <= y {
        step(x, y, decision.into())?;
        x += 1;
        if decision >= 0 {
            y -= 1;
            decision -= 2 * y;
        }
        decision += 2 * x + 1;
    }
    ControlFlow::Continue(())
}

/// Walks from the top of an ellipse to its right. The decision value is b²x² + a²y² - a²b² at the next midpoint.
fn walk_quadrant(radii: IVec2, mut step: impl FnMut(i32, i32, f64) -> ControlFlow<()>) -> ControlFlow<()> {
    let (a2, b2) = (i128::from(radii.x).pow(2), i128::from(radii.y).pow(2));
    // Four times the decision value, from twice the midpoint's coordinates: whole numbers both.
    let decision_at = |x: i32, y: i32| b2 * i128::from(x).pow(2) + a2 * i128::from(y).pow(2) - 4 * a2 * b2;
    let (mut x, mut y) = (0, radii.y);
    // Region 1, where the outline is flatter than the diagonal: a step right, and perhaps down.
    while b2 * i128::from(x) < a2 * i128::from(y) {
        let decision = decision_at(2 * x + 2, 2 * y - 1);
        step(x, y, decision as f64 / 4.0)?;
        // The pointed top of a narrow ellipse is steep from the start.
        x += i32::from(decision_at(2 * x + 1, 2 * y - 2) <= 0 || decision < 0);
        y -= i32::from(decision >= 0);
    }
    // Region 2: a step down, and perhaps right.
    while y > 0 {
        let decision = decision_at(2 * x + 1, 2 * y - 2);
        step(x, y, decision as f64 / 4.0)?;
        x += i32::from(decision <= 0 && x < radii.x);
        y -= 1;
    }
    // A flat ellipse reaches its axis before its tip.
    (x..=radii.x).try_for_each(|x| step(x, 0, decision_at(2 * x + 1, -2) as f64 / 4.0))
}
