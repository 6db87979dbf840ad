//! The clipper's work on a polygon in clip space, where each vertex is shown with its w.

use glam::DVec4;

use super::ClipStep;
use crate::explain::page::{Section, TextStyle, text};
use crate::explain::topics::ExplanationBuilder;
use crate::explain::words::listed;
use crate::geometry::ClipVolume;
use crate::trace::{Clip, ClipCorner, Plane};

/// An edge that a plane cuts.
struct PlaneCrossing {
    /// The indices of the edge's ends among the vertices before the cut, the inside one first.
    ends: [usize; 2],
    /// The index of the new vertex after the cut.
    vertex: usize,
}

impl Clip {
    /// The edges that the cut with this index crosses, in the order of the outline.
    fn crossings(&self, cut: usize) -> Vec<PlaneCrossing> {
        let (mut crossings, mut first, mut vertex) = (Vec::new(), 0, 0);
        let Some(&(plane, _)) = self.cuts.get(cut) else { return crossings };
        for outline in &self.stages[cut].outlines {
            let is_inside = |index: usize| outline[index].outcode & plane.bit() == 0;
            for (from, to) in (0..outline.len()).map(|from| (from, (from + 1) % outline.len())) {
                vertex += usize::from(is_inside(from));
                if is_inside(from) != is_inside(to) {
                    let ends = if is_inside(from) { [from, to] } else { [to, from] };
                    crossings.push(PlaneCrossing { ends: ends.map(|end| first + end), vertex });
                    vertex += 1;
                }
            }
            first += outline.len();
        }
        crossings
    }

    /// The x, y, z and w of a vertex after so many cuts, if the polygon is in clip space.
    fn homogeneous(&self, cuts: usize, vertex: usize) -> Option<DVec4> {
        self.stages.get(cuts)?.corners().nth(vertex)?.homogeneous
    }
}

impl ExplanationBuilder {
    pub(super) fn clipping_in_clip_space(&mut self, clipping @ ClipStep { clip, cuts, .. }: &ClipStep) {
        let crossings = cuts.checked_sub(1).map(|cut| clip.crossings(cut)).unwrap_or_default();
        self.homogeneous_outcodes(clipping, &crossings);
        if crossings.is_empty() {
            self.describe_outside(clipping);
            self.say(clipping.conclusion());
        } else {
            self.plane_crossings(clipping, &crossings);
        }
        self.cuts(clipping);
        self.sketch_clipping(clipping);
    }

    fn homogeneous_outcodes(&mut self, clipping: &ClipStep, crossings: &[PlaneCrossing]) {
        let mut section = Section::new("Outcodes", "-w ≤ x,y,z ≤ w").columns(&["", "x", "y", "z", "w", "FNTBRL"]);
        let corners: Vec<&ClipCorner> = clipping.stage().corners().collect();
        for index in section.around(0, corners.len()) {
            let ClipCorner { homogeneous, outcode, .. } = *corners[index];
            let is_new = crossings.iter().any(|crossing| crossing.vertex == index);
            let name = if is_new { TextStyle::Good.of("+") } else { (index + 1).to_string().into() };
            let code = if self.options.hides_answer { "?".repeat(6) } else { clipping.code(outcode) };
            let style = if outcode == 0 || self.options.hides_answer { TextStyle::Plain } else { TextStyle::Bad };
            let numbers = homogeneous.unwrap_or_default().to_array().map(|value| self.notation.short(value));
            section.row(vec![name], style, numbers.into_iter().chain([code]));
        }
        section.line(text![TextStyle::Faint.of(" Far Near Top Bot Right Left")]);
        self.add(section);
    }

    /// Says which tests put the first outside vertex outside.
    fn describe_outside(&mut self, clipping: &ClipStep) {
        if let Some((index, corner)) = clipping.stage().corners().enumerate().find(|(_, corner)| corner.outcode != 0) {
            let planes = Plane::ALL.into_iter().rev().filter(|plane| corner.outcode & plane.bit() != 0);
            let tests = listed(planes.map(|plane| plane.upright(self.axes).outside_in_clip_space().into()));
            self.say(format!("Vertex {} has {tests}.", index + 1));
        }
    }

    /// The distances of each crossed edge's ends from the plane, and the share of the edge that is kept.
    fn plane_crossings(&mut self, ClipStep { clip, cuts, .. }: &ClipStep, crossings: &[PlaneCrossing]) {
        let (plane, short) = (clip.cuts[cuts - 1].0, |value: f64| self.notation.short(value));
        let side = plane.upright(self.axes);
        let formula = ["w + x", "w - x", "w + y", "w - y", "w + z", "w - z"][side as usize];
        let distance =
            |end: usize| clip.homogeneous(cuts - 1, end).map_or(0.0, |it| ClipVolume::CANONICAL.distance(side, it));
        let working = |crossing: &PlaneCrossing| {
            let [within, beyond] = crossing.ends.map(distance);
            [within, beyond, within / (within - beyond)]
        };
        let mut section = Section::new("Crossings", format!("d = {formula}")).columns(&["edge", "d in", "d out", "t"]);
        for crossing in &crossings[section.around(0, crossings.len())] {
            let [inside, outside] = crossing.ends.map(|end| end + 1);
            section.row(text![format!("{inside} to {outside}")], TextStyle::Plain, working(crossing).map(short));
        }
        let ([within, beyond, share], [inside, outside]) =
            (working(&crossings[0]), crossings[0].ends.map(|end| end + 1));
        let sentence = format!(
            "From vertex {inside} to {outside}, {formula} falls from {0} to {1}. It is 0, on {2}, at t = {0}/({0} + {3}) = {4} of the way.",
            short(within),
            short(beyond),
            ClipStep::side(plane),
            short(-beyond),
            short(share)
        );
        self.add(section);
        self.say(sentence);
    }
}
