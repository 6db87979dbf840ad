//! The face that a vertex belongs to: its area on the screen, and which side of it that shows.

use glam::DVec2;

use super::{VertexPage, centroid};
use crate::explain::page::{Section, TextStyle, text};
use crate::explain::sketch::{Mark, MarkStyle};
use crate::explain::topics::ExplanationBuilder;
use crate::trace::{FaceTrace, VertexStage, VertexTrace};

/// The most corners of a face that are numbered in the picture.
const MOST_NUMBERED: usize = 12;

fn side(face: &FaceTrace) -> &'static str {
    match face {
        FaceTrace { corners, .. } if corners.is_empty() => "clipped away",
        FaceTrace { area: 0.0, .. } => "edge-on",
        FaceTrace { is_culled: true, .. } => "culled",
        FaceTrace { shows_back: true, .. } => "back",
        _ => "front",
    }
}

impl ExplanationBuilder {
    pub(super) fn face(&mut self, page: VertexPage) {
        let Some(face) = page.trace.face.as_ref() else { return };
        let name = face.triangle.map_or("polygon".into(), |triangle| format!("triangle {triangle}"));
        let mut section = Section::new("Face", name);
        let own = face.corners.iter().position(|corner| corner.0 == Some(page.trace.vertex)).unwrap_or(0);
        for &(vertex, at) in &face.corners[section.around(own, face.corners.len())] {
            let name = vertex.map_or(" cut".into(), |vertex| format!(" vertex {}", vertex + 1));
            let cell = |value| if page.hides(VertexStage::Screen) { "?".into() } else { self.notation.short(value) };
            section.row(text![name], TextStyle::Plain, at.to_array().map(cell));
        }
        let style = if face.is_culled { TextStyle::Bad } else { TextStyle::Good };
        section.line(if page.hides(VertexStage::Face) {
            text![" 2 × area = ?"]
        } else {
            text![format!(" 2 × area = {}: ", self.notation.short(face.area)), style.of(side(face))]
        });
        self.add(section);
    }

    pub(super) fn describe_face(&mut self, trace: &VertexTrace) {
        let Some(face) = &trace.face else { return };
        let area = self.notation.short(face.area);
        let working = match face.corners[..] {
            [] => return self.say("The clipper leaves nothing of the face."),
            [(_, a), (_, b), (_, c)] => {
                let ([bx, by], [cx, cy]) = ((b - a).to_array(), (c - a).to_array());
                let (first, [cy, by, cx]) = (self.notation.short(bx), [cy, by, cx].map(|it| self.notation.factor(it)));
                format!("{first}×{cy} - {by}×{cx} = {area}")
            }
            _ => area,
        };
        let verdict = match face {
            FaceTrace { area: 0.0, .. } => "it is seen edge-on, and covers nothing",
            FaceTrace { is_culled: true, shows_back: true, .. } => "its back is seen, so it is culled",
            FaceTrace { is_culled: true, .. } => "only backs are drawn, so it is left out",
            FaceTrace { shows_back: true, .. } => "its back is seen, and is drawn",
            _ => "its front is seen",
        };
        let is_counter_clockwise = face.area * self.axes.signs().y > 0.0;
        let turn = if is_counter_clockwise { "counter-clockwise" } else { "clockwise" };
        let turn = if face.area == 0.0 { "lie in a line".into() } else { format!("run {turn}") };
        let mirror = if face.area != 0.0 && face.shows_back == is_counter_clockwise { " in a mirror" } else { "" };
        self.say(format!("Twice the area is {working}. The corners {turn}{mirror}: {verdict}."));
    }

    pub(super) fn sketch_face(&mut self, trace: &VertexTrace) {
        let Some(FaceTrace { corners, is_culled, .. }) = &trace.face else { return };
        let corners: Vec<_> = corners.iter().map(|&(vertex, at)| (vertex, at - self.axes.first_center())).collect();
        let (middle, marks) = (centroid(corners.iter().map(|corner| corner.1)), &mut self.page.sketch.marks);
        let pen = if *is_culled { MarkStyle::NOTE } else { MarkStyle::SHAPE };
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            marks.push(Mark::Line([from.1, to.1], pen));
        }
        for &(vertex, at) in corners.iter().filter(|_| self.options.magnified && corners.len() <= MOST_NUMBERED) {
            if let Some(vertex) = vertex.filter(|&vertex| vertex != trace.vertex) {
                let (away, text) = ((at - middle).normalize_or(DVec2::Y), (vertex + 1).to_string());
                marks.push(Mark::Label { at, away, text, pen: MarkStyle::NOTE });
            }
        }
    }
}
