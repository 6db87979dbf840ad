//! The step of an algorithm that put a pixel in or left it out, in a sentence.

mod fill;
mod walk;

use std::ops::ControlFlow;

use glam::IVec2;

use super::pixel::replay_sample;
use super::{ExplainOptions, ExplanationBuilder, explain_pixel};
use crate::base::printable::printable;
use crate::base::sort;
use crate::render::{Tracer, View};
use crate::scene::{Cull, Object, ObjectKind, Scene};
use crate::trace::{Outcome, PixelHistory, Step};

/// The most objects that are named for an empty pixel.
const NAMED_OBJECTS: usize = 3;
/// The distance of a decision that covers its sample, which is less than that of any miss.
const COVERED: f64 = -1.0;

/// The step of one object that came nearest to a sample.
struct Decision {
    /// How far the step passed from the sample, in samples.
    distance: f64,
    sentence: String,
}

/// Looks through an object's steps for the one that decides a sample.
struct DecisionSearch<'a> {
    scene: &'a Scene,
    sample: IVec2,
    /// The unit of the trace's coordinates: `pixel` or `sample`.
    unit: &'static str,
    /// Whether the sample is known to have no fragment of the object.
    is_empty: bool,
    best: Option<Decision>,
}

impl DecisionSearch<'_> {
    /// A builder of the panel's pages, whose words and numbers are taken over.
    fn builder(&self) -> ExplanationBuilder {
        ExplanationBuilder::new(self.scene, String::new(), ExplainOptions::default())
    }

    fn offer(&mut self, distance: f64, sentence: impl FnOnce(&Self) -> String) {
        if self.best.as_ref().is_none_or(|best| distance < best.distance) {
            self.best = Some(Decision { distance, sentence: sentence(self) });
        }
    }
}

/// Why a pixel has no fragment of `objects`: a sentence for the nearest, and for others that come within a pixel.
pub(crate) fn why_left_out(scene: &Scene, view: &View, pixel: IVec2, objects: &[usize]) -> Vec<String> {
    let (side, Ok(mut tracer)) = (scene.samples() as i32, scene.tracer(view)) else { return Vec::new() };
    let (sample, failed) = (pixel * side + side / 2, failed_tests(scene, view, pixel));
    let mut decisions = Vec::new();
    for (&object, extent) in objects.iter().zip(scene.quick_extents(view, objects)) {
        let failed = failed.iter().find(|test| test.0 == object);
        let failed = failed.map(|(_, sentence)| Decision { distance: COVERED, sentence: sentence.clone() });
        let decision = failed.or_else(|| decide(scene, &mut tracer, object, sample, true)).or_else(|| {
            let extent = extent.ok()??;
            let [lesser, greater] = if scene.axes.is_y_down() { ["above", "below"] } else { ["below", "above"] };
            let (rise, side) = (sample.y + 1 - extent.top, lesser).max((extent.bottom - sample.y, greater));
            let aside = (sample.x + 1 - extent.right).max(extent.left - sample.x).max(0);
            let sentence = format!("It lies wholly {side} scanline {}.", sample.y);
            (rise > 0).then(|| Decision { distance: IVec2::new(aside, rise).as_dvec2().length(), sentence })
        });
        decisions.extend(decision.map(|decision| (object, decision)));
    }
    sort::by(&mut decisions, |a, b| a.1.distance.total_cmp(&b.1.distance));
    if decisions.is_empty() {
        let unseen = objects.iter().take(NAMED_OBJECTS).filter_map(|&object| scene.why_unseen(view, object));
        return unseen.map(|reason| printable(reason.message())).collect();
    }
    let near = decisions.partition_point(|it| it.1.distance < side.into());
    decisions
        .into_iter()
        .take(near.clamp(1, NAMED_OBJECTS))
        .map(|(object, it)| about(scene, object, &it.sentence))
        .collect()
}

/// The step that decided a pixel. `suspect` is an object and one of the pixel's samples, if those are known to matter.
pub(crate) fn deciding_step(
    scene: &Scene,
    view: &View,
    (pixel, history): (IVec2, &PixelHistory),
    suspect: Option<(usize, usize)>,
) -> Option<String> {
    let side = scene.samples() as i32;
    let shown = history.fragments.iter().rfind(|fragment| fragment.outcome != Outcome::Hidden);
    let Some((object, index)) = suspect.or(shown.filter(|_| side == 1).map(|it| (it.object, it.sample))) else {
        return match history.fragments[..] {
            [] => why_left_out(scene, view, pixel, &(0..scene.objects.len()).collect::<Vec<_>>()).into_iter().next(),
            _ => Some(explain_pixel(scene, pixel, (history, None), ExplainOptions::default()).sentence),
        };
    };
    let replayed = replay_sample(history, index);
    let own = || replayed.iter().filter(|entry| entry.fragment.object == object);
    let is_traced = scene.objects[object].as_canvas_shader().is_none();
    let tested =
        own().find(|it| it.fragment.outcome == Outcome::Hidden || it.fragment.coverage.is_some() || !is_traced);
    if let Some(entry) = tested {
        let mut builder = ExplanationBuilder::new(scene, String::new(), ExplainOptions::default());
        builder.describe_fragment(scene, entry);
        return Some(builder.page.sentence);
    }
    let is_empty = own().next().is_none();
    let failed = is_empty.then(|| failed_tests(scene, view, pixel)).into_iter().flatten().find(|it| it.0 == object);
    let sample = pixel * side + IVec2::new(index as i32 % side, index as i32 / side);
    let traced = || Some(decide(scene, &mut scene.tracer(view).ok()?, object, sample, is_empty)?.sentence);
    Some(about(scene, object, &failed.map(|it| it.1).or_else(traced)?))
}

fn about(scene: &Scene, object: usize, sentence: &str) -> String {
    format!("`{}`: {sentence}", printable(&scene.label(object)))
}

fn decide(scene: &Scene, tracer: &mut Tracer, object: usize, sample: IVec2, is_empty: bool) -> Option<Decision> {
    let unit = if scene.samples() == 1 { "pixel" } else { "sample" };
    let (mut search, mut plots) = (DecisionSearch { scene, sample, unit, is_empty, best: None }, Vec::new());
    // A circle is walked in one octant, which may lie on other scanlines than the sample.
    let is_circle = matches!(scene.objects[object].kind, ObjectKind::Circle(_));
    let rows = if is_circle { 0..i32::MAX } else { sample.y - 2..sample.y + 3 };
    let traced = tracer.trace(object, rows, |step| {
        match step {
            Step::Scanline(scanline) => search.scanline(scanline),
            Step::Plot(plot) => plots.push(plot.clone()),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    plots.chunk_by(|a, b| (a.segment, a.ideal) == (b.segment, b.ideal)).for_each(|walk| search.walk(walk));
    traced.ok().and(search.best)
}

/// Switches a test off for an object, and returns whether it was on.
type SwitchOff = fn(&mut Object) -> bool;

/// The tests that can drop what covers a pixel, each with what it means that the pixel is drawn without it.
const TESTS: [(SwitchOff, &str); 5] = [
    (|object| object.clip.take().is_some(), "covers the pixel, but outside its `clip` window"),
    (
        |object| match &mut object.kind {
            ObjectKind::Mesh(mesh) => mesh.cull.replace(Cull::None) != Some(Cull::None),
            ObjectKind::Polygon(polygon) => std::mem::take(&mut polygon.cull) != Cull::None,
            _ => false,
        },
        "covers the pixel, but faces away, and back faces are culled",
    ),
    (
        |object| object.kind.geometry_mut().stroke_mut().is_some_and(|it| !std::mem::replace(&mut it.last_pixel, true)),
        "ends at the pixel, and `last_pixel` is false",
    ),
    (
        |object| object.kind.geometry_mut().stroke_mut().is_some_and(|it| !std::mem::take(&mut it.dash).is_empty()),
        "passes through the pixel in a gap between its dashes",
    ),
    (
        |object| object.kind.geometry_mut().stroke_mut().is_some_and(|it| it.draw.take().is_some()),
        "passes through the pixel beyond the share that `draw` gives",
    ),
];

/// Each object that reaches the pixel once a test is switched off, with a sentence that names the test.
fn failed_tests(scene: &Scene, view: &View, pixel: IVec2) -> Vec<(usize, String)> {
    let of_objects = TESTS.into_iter().filter_map(|(switch_off, meaning)| {
        let mut trial = scene.clone();
        (trial.objects.iter_mut().map(switch_off).filter(|&was_on| was_on).count() > 0).then_some((trial, meaning))
    });
    let of_camera = [true, false].into_iter().filter_map(|is_near| {
        let mut trial = scene.clone();
        if is_near {
            trial.camera.near.take().map(|_| (trial, "covers the pixel, but is clipped by the camera's near plane"))
        } else {
            trial.camera.far.take().map(|_| (trial, "covers the pixel, but is clipped by the camera's far plane"))
        }
    });
    let mut failed = Vec::new();
    for (trial, meaning) in of_objects.chain(of_camera) {
        for fragment in trial.history_without_relief(view, pixel.x, pixel.y).into_iter().flat_map(|it| it.fragments) {
            let subject = fragment.triangle.map_or_else(|| "It".into(), |triangle| format!("Triangle {triangle}"));
            failed.push((fragment.object, format!("{subject} {meaning}.")));
        }
    }
    failed
}
