//! One vertex on its way to the screen: its numbers in each space, and the matrix or the divide that leads there.

mod face;

use glam::{DMat4, DVec2, DVec4};

use super::{ExplainOptions, ExplanationBuilder};
use crate::base::printable::printable;
use crate::explain::page::{CURSOR, Explanation, Section, TextStyle, text};
use crate::explain::words::{grouped, listed};
use crate::scene::{Named, Scene};
use crate::trace::{Plane, StagePosition, VertexStage, VertexTrace};

/// The most characters of working that a sentence holds. With more, it works out only x.
const LONGEST_WORKING: usize = 84;
/// The most characters of four numbers that fit a row of the narrowest panel beside its name.
const WIDEST_ROW: usize = 17;

/// Explains how a vertex comes to `stage`. From the stage `hidden` on, its numbers are left for the reader to find.
pub(crate) fn explain_vertex(
    scene: &Scene,
    trace: &VertexTrace,
    (stage, hidden): (VertexStage, Option<VertexStage>),
    options: ExplainOptions,
) -> Explanation {
    let mut builder = ExplanationBuilder::new(scene, printable(&scene.label(trace.object)), options);
    builder.page.place = format!("vertex {}/{}", grouped(trace.vertex + 1), grouped(trace.count));
    let page = VertexPage { trace, stage: trace.stage_near(stage), hidden };
    builder.positions(page);
    for stage in trace.stages() {
        let first = builder.page.sections.len();
        builder.stage_sections(page, stage);
        for section in builder.page.sections[first..].iter_mut().filter(|_| stage != page.stage) {
            // A late section is placed last, where one without a heading would seem to belong to another.
            section.late = section.optional && !section.heading.is_empty();
            (section.optional, section.is_aside) = (true, true);
        }
    }
    if !page.hides(page.stage) {
        builder.describe_stage(page);
    }
    builder.sketch_vertex(page);
    builder.page
}

#[derive(Clone, Copy)]
struct VertexPage<'a> {
    trace: &'a VertexTrace,
    stage: VertexStage,
    hidden: Option<VertexStage>,
}

impl VertexPage<'_> {
    fn hides(self, stage: VertexStage) -> bool {
        self.hidden.is_some_and(|hidden| stage >= hidden)
    }

    /// The components that the vertex has. On the canvas it has no z.
    fn axes(self) -> &'static [usize] {
        if self.trace.at(VertexStage::Canvas).is_some() { &[0, 1, 3] } else { &[0, 1, 2, 3] }
    }

    fn before(self, stage: VertexStage) -> Option<DVec4> {
        self.trace.positions.iter().rfind(|it| it.stage < stage).map(|it| it.position)
    }
}

fn stage_name(stage: VertexStage) -> &'static str {
    match stage {
        VertexStage::Ndc => "NDC",
        VertexStage::Divided => "over w",
        _ => stage.name(),
    }
}

impl ExplanationBuilder {
    fn components(&self, vector: DVec4, axes: &[usize]) -> Vec<String> {
        axes.iter().map(|&axis| self.notation.short(vector[axis])).collect()
    }

    fn tuple(&self, vector: DVec4, axes: &[usize]) -> String {
        format!("({})", self.components(vector, axes).join(", "))
    }

    /// The table of the vertex in every space. Where its numbers are long, the one w that is not 1 gets its own row.
    fn positions(&mut self, page: VertexPage) {
        let width = |axis: usize| page.trace.positions.iter().map(move |it| it.position[axis]);
        let width = |&axis: &usize| width(axis).map(|it| self.notation.short(it).len()).max().unwrap_or(0);
        let has_w = page.axes().iter().map(width).sum::<usize>() <= WIDEST_ROW || self.notation.exact;
        let axes = &page.axes()[..page.axes().len() - usize::from(!has_w)];
        let names: Vec<_> = std::iter::once("").chain(axes.iter().map(|&axis| ["x", "y", "z", "w"][axis])).collect();
        let mut section = Section::default().columns(&names);
        for &StagePosition { stage, position, .. } in &page.trace.positions {
            let (mark, style) = if stage == page.stage { ("›", TextStyle::Accent) } else { (" ", TextStyle::Plain) };
            let cells = |axes: &[usize]| {
                if page.hides(stage) { vec!["?".into(); axes.len()] } else { self.components(position, axes) }
            };
            let is_divided = matches!(stage, VertexStage::Divided | VertexStage::Ndc | VertexStage::Screen);
            let shown = if is_divided && has_w { &axes[..axes.len() - 1] } else { axes };
            section.row(text![style.of(format!("{mark}{}", stage_name(stage)))], style, cells(shown));
            if !has_w && (stage == VertexStage::Clip || position.w != 1.0) {
                section.row(text![style.of("   w")], style, cells(&[3]));
            }
        }
        self.add(section);
    }

    fn stage_sections(&mut self, page: VertexPage, stage: VertexStage) {
        let Some(&StagePosition { matrix, .. }) = page.trace.at(stage) else { return self.face(page) };
        if let Some(matrix) = matrix {
            let from = page.trace.positions.iter().rfind(|it| it.stage < stage).map_or("", |it| stage_name(it.stage));
            let heading = Section::new(page.trace.matrix_name(stage), format!("{from} → {}", stage_name(stage)));
            self.matrix(heading, matrix, page.axes());
        }
        match (stage, page.trace.camera) {
            (VertexStage::World | VertexStage::Canvas, _) | (VertexStage::Clip, None) => self.transforms(page, stage),
            (VertexStage::View, Some(camera)) => {
                let mut section = Section::new("Camera", "").optional();
                for (name, point) in [(" eye", camera.eye), (" target", camera.target)] {
                    section.row(text![name], TextStyle::Plain, self.components(point.extend(1.0), &[0, 1, 2]));
                }
                self.add(section);
            }
            (VertexStage::Clip, Some(camera)) => {
                let mut section = Section::default().optional();
                let fov = camera.fov.map_or(" parallel".into(), |fov| format!(" fov {}°", self.notation.short(fov)));
                let [near, far] = camera.planes.map(|distance| self.notation.short(distance));
                section.line(text![fov, format!("  near {near}"), format!("  far {far}")]);
                self.add(section);
            }
            (VertexStage::Ndc | VertexStage::Divided, _) => {
                let mut section = Section::new("Divide", if stage == VertexStage::Ndc { "clip → NDC" } else { "by w" });
                for (axis, name) in ["x", "y", "z"].into_iter().enumerate().take(page.axes().len() - 1) {
                    let working = self.quotient(page, stage, axis).filter(|_| !page.hides(stage));
                    section.line(text![format!(" {name}/w"), working.map_or(String::new(), |it| format!(" = {it}"))]);
                }
                self.add(section);
            }
            _ => {}
        }
    }

    fn matrix(&mut self, mut section: Section, matrix: DMat4, axes: &[usize]) {
        for &row in axes {
            section.row(Vec::new(), TextStyle::Plain, self.components(matrix.row(row), axes));
        }
        self.add(section);
    }

    /// The factors of the model matrix, with the vertex after each.
    fn transforms(&mut self, page: VertexPage, stage: VertexStage) {
        let (axes, mut position) = (&page.axes()[..page.axes().len() - 1], page.trace.positions[0].position);
        let mut section = Section::new("Transforms", "first to last").optional();
        for step in &page.trace.transforms {
            position = step.matrix * position;
            let amounts = match step.amounts.map(|amounts| amounts.extend(1.0)) {
                Some(angles) if step.key == "rotate" && angles.x == 0.0 && angles.y == 0.0 => {
                    format!(" {}°", self.notation.short(angles.z))
                }
                Some(angles) if step.key == "rotate" => format!(" {}", self.components(angles, &[0, 1, 2]).join(",")),
                Some(factors) if step.key == "scale" && axes.iter().all(|&axis| factors[axis] == factors.x) => {
                    format!(" {}", self.notation.short(factors.x))
                }
                Some(amounts) => format!(" {}", self.components(amounts, axes).join(",")),
                None => String::new(),
            };
            let result = if page.hides(stage) {
                "?".into()
            } else {
                self.tuple(position, if position.w == 1.0 { axes } else { page.axes() })
            };
            section.line(text![format!(" {}{amounts}", step.key), TextStyle::Faint.of(format!(" → {result}"))]);
        }
        if !section.rows.is_empty() {
            self.add(section);
        }
    }

    /// Formats one component's divide, such as `2/4 = 0.5`.
    fn quotient(&self, page: VertexPage, stage: VertexStage, axis: usize) -> Option<String> {
        let (clip, ndc) = (page.before(stage)?, page.trace.at(stage)?.position);
        let [above, below, result] = [clip[axis], clip.w, ndc[axis]].map(|value| self.notation.short(value));
        Some(format!("{above}/{below} = {result}"))
    }

    /// Formats a row of a matrix times a vector, such as `2×(-3) + 1 = -5`. Terms that the row has no share of are left out.
    fn product(&self, row: DVec4, vector: DVec4, result: f64) -> String {
        let mut sum = String::new();
        for axis in (0..4).filter(|&axis| row[axis] != 0.0) {
            let sign = [["", "-"], [" + ", " - "]][usize::from(!sum.is_empty())][usize::from(row[axis] < 0.0)];
            sum.extend([sign, &self.notation.short(row[axis].abs())]);
            if axis < 3 || vector.w != 1.0 {
                sum.extend(["×", &self.notation.factor(vector[axis])]);
            }
        }
        let result = self.notation.short(result);
        if sum.is_empty() || sum == result { result } else { format!("{sum} = {result}") }
    }

    /// The sums that give a stage's components from those before it.
    fn working(&self, page: VertexPage, axes: &[usize]) -> String {
        let (Some(&StagePosition { position, matrix: Some(matrix), .. }), Some(before)) =
            (page.trace.at(page.stage), page.before(page.stage))
        else {
            return String::new();
        };
        let sum = |&axis: &usize| {
            format!("{} = {}", ["x", "y", "z", "w"][axis], self.product(matrix.row(axis), before, position[axis]))
        };
        let all = axes.iter().map(sum).collect::<Vec<_>>().join(", ");
        if all.chars().count() <= LONGEST_WORKING { all } else { format!("{}, and so on", sum(&0)) }
    }

    fn describe_stage(&mut self, page: VertexPage) {
        let (trace, axes) = (page.trace, page.axes());
        let Some(own) = trace.at(page.stage) else { return self.describe_face(trace) };
        let outside = Plane::ALL.into_iter().filter(|plane| trace.outcode & plane.bit() != 0);
        let outside = listed(outside.map(|plane| plane.name().to_owned()));
        let sentence = match (page.stage, page.before(page.stage)) {
            (VertexStage::Ndc | VertexStage::Divided, _) => {
                let quotients = (0..axes.len() - 1).filter_map(|it| {
                    Some(format!("{} = {}", ["x", "y", "z"][it], self.quotient(page, page.stage, it)?))
                });
                let verdict = if trace.outcode == 0 { "It is in sight" } else { "It is out of sight" };
                format!("Divide by w: {}. {verdict}.", quotients.collect::<Vec<_>>().join(", "))
            }
            (VertexStage::Screen, Some(_)) => {
                let pixel =
                    trace.pixel.map(|pixel| format!("The nearest centre is that of pixel ({}, {})", pixel.x, pixel.y));
                let verdict = pixel.unwrap_or_else(|| format!("It is out of sight: {outside}"));
                format!("In pixels, {}. {verdict}.", self.working(page, &[0, 1]))
            }
            (_, Some(before)) => {
                let has_w = page.stage == VertexStage::Clip || own.position.w != 1.0;
                let working = self.working(page, &axes[..axes.len() - usize::from(!has_w)]);
                let verdict = match page.stage {
                    VertexStage::Clip | VertexStage::Canvas if own.position.w <= 0.0 => " Its w is not above 0.".into(),
                    VertexStage::Clip if trace.outcode != 0 => format!(" It is outside: {outside}."),
                    _ => String::new(),
                };
                format!("Each row times {}: {working}.{verdict}", self.tuple(before, axes))
            }
            (_, None) if own.stage == VertexStage::Clip || own.position.w != 1.0 => {
                "The vertex is given in clip space, so it passes through no camera.".into()
            }
            (_, None) => format!(
                "The vertex is {} in the object's own units. Its w of 1 lets a matrix move it, and not only turn and scale it.",
                self.tuple(own.position, &axes[..axes.len() - 1])
            ),
        };
        self.say(sentence);
    }

    fn sketch_vertex(&mut self, page: VertexPage) {
        let Some(at) = page.trace.snapped.filter(|_| !page.hides(VertexStage::Screen)) else { return };
        self.page.focus = page.trace.pixel;
        self.page.sketch.tag(at - self.axes.first_center(), (page.trace.vertex + 1).to_string(), CURSOR);
        self.sketch_face(page.trace);
    }
}

/// The middle of some points.
fn centroid(points: impl ExactSizeIterator<Item = DVec2>) -> DVec2 {
    let count = points.len() as f64;
    points.sum::<DVec2>() / count
}
