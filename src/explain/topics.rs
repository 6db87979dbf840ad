//! Builds the explanation of a step. Each algorithm has its own file.

mod bezier;
mod circle;
mod clipping;
mod decision;
mod line;
mod mesh;
mod pixel;
mod polygon;
mod shader;
mod vertex;
mod walk;

use glam::DVec2;

pub(crate) use self::decision::{deciding_step, why_left_out};
#[cfg(test)]
pub(super) use self::pixel::replay_sample;
pub(crate) use self::pixel::{PixelDetail, explain_fragment, explain_pixel, pixel_entries, trace_entry};
pub(crate) use self::vertex::explain_vertex;
use super::inspection::ObjectTrace;
use super::number::NumberFormat;
use super::page::{Explanation, Section, TextStyle, text};
use super::sketch::{MarkStyle, Sketch};
use super::timeline::{DrawStep, StepKind};
use super::words::capitalized;
use crate::base::printable::printable;
use crate::scene::{CanvasAxes, Object, ObjectKind, Scene};
use crate::trace::{Edge, IdealShape, Plot};

/// How the reader wants a step explained.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent choices")]
pub(crate) struct ExplainOptions {
    pub notation: NumberFormat,
    /// The selected entry, among those that [`ObjectTrace::entries`] or [`pixel_entries`] counts.
    pub entry: usize,
    /// The page of a pixel that is wanted.
    pub detail: PixelDetail,
    /// Whether every triangle on the scanline is listed.
    pub lists_all: bool,
    /// Whether the outcome of the step is hidden, for the reader to work out.
    pub hides_answer: bool,
    /// Whether the sketch has whole shapes, and not only marks on the scanline.
    pub outlines: bool,
    /// Whether pixels are large enough for labels between them.
    pub magnified: bool,
}

struct ExplanationBuilder {
    page: Explanation,
    options: ExplainOptions,
    notation: NumberFormat,
    axes: CanvasAxes,
    /// The unit of the trace's coordinates: `pixel` or `sample`.
    unit: &'static str,
}

impl ExplanationBuilder {
    fn new(scene: &Scene, title: String, options: ExplainOptions) -> Self {
        let mut page = Explanation { title, sketch: Sketch::new(scene.samples() as i32), ..Explanation::default() };
        page.sketch.axes = scene.axes;
        Self {
            page,
            options,
            notation: options.notation,
            axes: scene.axes,
            unit: if scene.samples() == 1 { "pixel" } else { "sample" },
        }
    }

    fn add(&mut self, section: Section) {
        self.page.sections.push(section);
    }

    fn say(&mut self, sentence: impl AsRef<str>) {
        if !self.page.sentence.is_empty() {
            self.page.sentence.push(' ');
        }
        self.page.sentence += &capitalized(sentence.as_ref()).replace("= ≈", "≈ ");
    }

    /// Formats a point of the sample grid, with the centres of samples where the canvas has them.
    fn point(&self, at: DVec2) -> String {
        self.notation.point(at + self.axes.first_center())
    }

    /// Formats the x at which an edge crosses its scanline.
    fn crossing(&self, edge: &Edge) -> String {
        self.notation.fraction(edge.x.on_axes(self.axes))
    }

    /// Labels a vertex with its coordinates. They are in pixels, as the viewer's axes are.
    fn label_vertex(&mut self, at: DVec2, away: DVec2) {
        if self.options.magnified {
            let (sketch, first_center) = (&mut self.page.sketch, self.axes.first_center());
            let [in_pixels, in_samples] = [sketch.to_pixels(at), at].map(|at| {
                let text = NumberFormat::default().point(at + first_center);
                if text.contains('/') { text } else { text.replace(", ", ",") }
            });
            if let Some(labels) = &mut sketch.labels_in_samples {
                labels.push((sketch.marks.len(), in_samples));
            }
            sketch.label(at, away, in_pixels, MarkStyle::NOTE);
        }
    }

    fn plot(&mut self, plots: &[Plot], current: usize) {
        match plots[current].ideal {
            IdealShape::Line(line) => self.line(plots, current, &line),
            IdealShape::Ellipse { center, radii } => self.circle(plots, current, center, radii),
        }
    }

    fn object(&mut self, object: &Object, inspection: &ObjectTrace, step: DrawStep) {
        match step.detail {
            StepKind::Clip { clip, cuts, .. } if clip < inspection.clips.len() => {
                return self.clipping(&inspection.clips[clip], cuts, object);
            }
            StepKind::CurvePoint(point) if point < inspection.curve.len() => {
                self.curve_point(&inspection.curve, point, object.in_world);
            }
            StepKind::Plot(plot) if !inspection.plots.is_empty() => {
                self.plot(&inspection.plots, plot.min(inspection.plots.len() - 1));
                self.sketch_other_segments(inspection);
            }
            _ if object.mesh_instance().is_some_and(|it| it.drawn_splats().is_some()) => {
                self.say("Splats have no edges to list. Pick a pixel to see those that it blends.");
            }
            _ if inspection.is_one_polygon() => self.polygon(&inspection.fills[0], inspection.row, step.detail),
            _ => self.many_shapes(inspection, !matches!(object.kind, ObjectKind::Mesh(_))),
        }
        if let Some(clip) = inspection.clips.first().filter(|_| object.clip.is_some() && self.options.outlines) {
            self.sketch_window(clip);
        }
    }
}

pub(crate) fn explain_object(
    scene: &Scene,
    index: usize,
    inspection: &ObjectTrace,
    step: DrawStep,
    options: ExplainOptions,
) -> Explanation {
    let (object, mut builder) =
        (&scene.objects[index], ExplanationBuilder::new(scene, printable(&scene.label(index)), options));
    let kind = if object.name.is_some() { object.geometry().name() } else { "object" };
    builder.page.place = format!("{kind} {}/{}", index + 1, scene.objects.len());
    builder.page.sketch.labels_in_samples = (scene.samples() > 1).then(Vec::new);
    builder.object(object, inspection, step);
    if let Some(reason) = inspection.why_invisible.as_ref().filter(|_| !matches!(step.detail, StepKind::Clip { .. })) {
        builder.page.sentence = reason.on_one_line();
    }
    if scene.samples() > 1 {
        let mut note = Section::default().optional();
        note.line(text![TextStyle::Faint.of(format!("in samples, {0}×{0} a pixel", scene.samples()))]);
        builder.add(note);
    }
    builder.page
}

/// Explains a shader that fills the canvas, if the object is one.
pub(crate) fn explain_shader(scene: &Scene, index: usize, time: f64) -> Option<Explanation> {
    let shader = scene.objects.get(index)?.as_canvas_shader()?;
    let mut builder = ExplanationBuilder::new(scene, printable(&scene.label(index)), ExplainOptions::default());
    builder.page.place = format!("object {}/{}", index + 1, scene.objects.len());
    builder.shader(shader, time);
    Some(builder.page)
}
