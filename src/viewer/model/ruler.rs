//! What the panel and the picture show of a measurement, and of the fault that was jumped to.

use glam::{DVec2, DVec3};

use super::ModelPlacement;
use super::faults::Fault;
use super::guides::AXES;
use super::options::{NONMANIFOLD_EDGE, OPEN_EDGE};
use super::page::LengthFormat;
use crate::explain::{CURSOR, Explanation, Mark, MarkStyle, Section, TextStyle, counted, grouped, text};
use crate::render::ScreenProjection;
use crate::scene::Mesh;
use crate::scene::mesh::Axes;

/// The most edges of a fault that are drawn over the picture.
const MARKED_EDGES: usize = 4096;

/// A measurement between two points, in the model's own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ruler {
    pub from: DVec3,
    /// The second point, once it is fixed. Until then it is the picked one.
    pub to: Option<DVec3>,
}

/// Adds notes about points of a model to its page.
pub(super) struct Annotator<'a> {
    pub placement: ModelPlacement,
    pub screen_projection: &'a ScreenProjection,
    pub format: LengthFormat,
    pub mesh: &'a Mesh,
}

impl Annotator<'_> {
    fn pixel(&self, point: DVec3) -> Option<DVec2> {
        self.screen_projection.to_pixels(self.placement.to_world.transform_point3(point))
    }

    fn line(&self, [from, to]: [DVec3; 2], pen: MarkStyle) -> Option<Mark> {
        Some(Mark::Line([self.pixel(from)?, self.pixel(to)?], pen))
    }

    fn point(&self, point: DVec3) -> String {
        format!("({})", point.to_array().map(|it| self.format.write(it)).join(", "))
    }

    pub fn add_ruler(&self, page: &mut Explanation, Ruler { from, to }: Ruler, picked: Option<DVec3>) {
        let pen = MarkStyle::Bold(CURSOR);
        page.sketch
            .marks
            .extend([Some(from), to].into_iter().filter_map(|end| Some(Mark::Dot(self.pixel(end?)?, pen))));
        let Some(to) = to.or(picked).filter(|&to| to != from) else {
            page.sentence = format!("Measuring from {}: pick the other point.", self.point(from));
            return;
        };
        // A map in degrees is measured in the metres of its heights.
        let (lengths, unit) =
            (self.mesh.unit_lengths(), self.mesh.unit().or((self.mesh.axes() == Axes::Degrees).then_some("m")));
        let (span, unit) = ((to - from) * lengths / lengths.z, unit.map_or(String::new(), |unit| format!(" {unit}")));
        // A short distance has as many digits as a long one.
        let format = LengthFormat::of_number(span.length());
        let distance = format!("{}{unit}", format.write(span.length()));
        let mut section = Section::new("Distance", distance.clone());
        let along = |(value, (name, _)): (f64, (&str, _))| format!("{name} {}  ", format.write(value)).into();
        section.line(span.to_array().into_iter().zip(AXES).map(along).collect());
        page.sections.insert(1, section);
        page.sentence = format!("The distance is {distance}, from {} to {}.", self.point(from), self.point(to));
        if let Some(line @ Mark::Line([a, b], _)) = self.line([from, to], pen) {
            let away = (b - a).perp().normalize_or(DVec2::Y);
            let (at, away) = (a.midpoint(b), if away.y < 0.0 { -away } else { away });
            page.sketch.marks.extend([Mark::Label { at, away, text: distance, pen }, line]);
        }
    }

    /// Names the fault at `index`, and draws it over whatever may hide it.
    pub fn add_fault(&self, page: &mut Explanation, faults: &[Fault], index: usize, is_subject: bool) {
        let Some(fault) = faults.get(index) else { return };
        let (kind, color) =
            if fault.is_open { ("open edge", OPEN_EDGE) } else { ("non-manifold edge", NONMANIFOLD_EDGE) };
        let (edges, place) =
            (counted(fault.edges.len(), kind), format!("{} of {}", grouped(index + 1), grouped(faults.len())));
        let mut section = Section::new("Fault", place.clone());
        section.line(text![TextStyle::Chip(color).of(edges.clone())]);
        page.sections.insert(1, section);
        let marked = fault.edges.iter().take(MARKED_EDGES);
        page.sketch.marks.extend(marked.filter_map(|&edge| self.line(edge, MarkStyle::Thin(color))));
        if is_subject {
            let length: f64 = fault.edges.iter().map(|[a, b]| a.distance(*b)).sum();
            let (length, center) = (LengthFormat::of_number(length).write(length), self.point(fault.ball().0));
            page.sentence = format!("Fault {place}: {edges}, {length} long in all, around {center}.");
        }
    }
}
