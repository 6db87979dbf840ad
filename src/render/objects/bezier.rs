//! Bézier curves: their points are found by de Casteljau's construction, and joined as a line's are.

use glam::DVec3;

use crate::base::error::Result;
use crate::render::context::PlacedObject;
use crate::render::planner::Planner;
use crate::render::recorder::TraceRecorder;
use crate::scene::{Bezier, ObjectKind, de_casteljau};
use crate::trace::{CurvePoint, Step};

impl<'a> Planner<'a> {
    pub fn add_bezier(&mut self, placed: &PlacedObject<'a>, bezier: &Bezier) -> Result<()> {
        let samples = bezier.samples(placed.time(), bezier.steps).enumerate();
        self.add_path(placed, samples.map(|(index, point)| placed.vertex(index, point)), placed.path_style())
    }
}

impl TraceRecorder<'_> {
    /// Records the construction of each point, if the object is a Bézier curve.
    pub(in crate::render) fn curve_points(&mut self, placed: &PlacedObject) {
        let ObjectKind::Bezier(bezier) = &placed.object.kind else { return };
        let control = bezier.control_at(placed.time());
        let on_screen = |point: &DVec3| {
            let vertex = placed.vertex(0, *point);
            Some(vertex.to_samples()).filter(|at| vertex.position.w > 0.0 && at.is_finite())
        };
        for s in bezier.parameters(placed.time(), bezier.steps) {
            if self.is_done() {
                return;
            }
            let mut rounds = vec![control.clone()];
            de_casteljau(&mut control.clone(), s, |points| rounds.push(points.to_vec()));
            self.emit(&Step::CurvePoint(CurvePoint {
                s,
                on_screen: rounds.iter().map(|round| round.iter().map(on_screen).collect()).collect(),
                rounds: rounds.iter().map(|round| round.iter().map(DVec3::to_array).collect()).collect(),
            }));
        }
    }
}
