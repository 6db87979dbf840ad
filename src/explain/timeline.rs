//! The steps in which one object is drawn.

use std::ops::{ControlFlow, Range};

use crate::geometry::Window;
use crate::render::{DrawProgress, View};
use crate::scene::{Named, ObjectKind, Scene};
use crate::trace::{Edge, Scanline, Step, Verdict};

/// The most steps of a line that can be visited.
pub(super) const MOST_PLOTS: usize = 100_000;
/// The most segments of a line whose clipping can be visited.
pub(super) const MOST_CLIPS: usize = 200;
/// The most points of a Bézier curve that can be visited.
pub(super) const MOST_CURVE_POINTS: usize = 501;
/// The largest polygon that is stepped through by phases, in edges and in edge crossings. A larger one goes a whole
/// scanline at a time.
const MOST_PHASED_EDGES: usize = 64;
const MOST_PHASED_CROSSINGS: usize = 20_000;

/// One step in drawing an object: a scanline, a phase of one, a plotted pixel, or a stage of clipping.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DrawStep {
    /// The scanline, in samples.
    pub row: i32,
    pub detail: StepKind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum StepKind {
    /// All that happens on the scanline.
    #[default]
    Scanline,
    Phase(Phase),
    /// The plotted pixel of a line or a circle with this index.
    Plot(usize),
    /// The point of a Bézier curve with this index.
    CurvePoint(usize),
    /// The object's clip record number `clip`, after `cuts` cuts. `plots` pixels were plotted before it.
    Clip {
        clip: usize,
        cuts: usize,
        plots: usize,
    },
}

/// A part of the work on one scanline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    Remove,
    Add,
    Sort,
    Fill,
    Advance,
}

impl Named for Phase {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("remove", Self::Remove),
        ("add", Self::Add),
        ("sort", Self::Sort),
        ("fill", Self::Fill),
        ("advance", Self::Advance),
    ];
}

impl DrawStep {
    pub fn scanline(row: i32) -> Self {
        Self { row, detail: StepKind::Scanline }
    }

    /// Returns how much of the object has been drawn after this step.
    pub fn progress(self) -> DrawProgress {
        match self.detail {
            StepKind::Phase(phase) if phase < Phase::Fill => DrawProgress::Scanline(self.row - 1),
            StepKind::Scanline | StepKind::Phase(_) => DrawProgress::Scanline(self.row),
            StepKind::Plot(plot) => DrawProgress::Plots(plot + 1),
            StepKind::CurvePoint(_) | StepKind::Clip { plots: 0, .. } => DrawProgress::Scanline(-1),
            StepKind::Clip { plots, .. } => DrawProgress::Plots(plots),
        }
    }
}

/// All the steps in which one object is drawn, in order. There is at least one.
#[derive(Clone, Debug)]
pub(crate) struct DrawTimeline {
    pub steps: Vec<DrawStep>,
    /// The phases in which nothing changes.
    idle: Vec<DrawStep>,
    /// The scanlines that the object may touch. The range is never empty.
    pub rows: Range<i32>,
}

impl DrawTimeline {
    pub fn new(scene: &Scene, view: &View, object: usize) -> Self {
        let (view, height) = (View { stop: None, ..*view }, scene.rows(view).max(1));
        let Some(Ok(extent)) = scene.quick_extents(&view, &[object]).pop() else { return Self::from_rows(0..height) };
        let extent = extent.map(Window::rows);
        let rows = extent.clone().filter(|rows| !rows.is_empty()).unwrap_or(0..height);
        let mut timeline = Self { steps: Vec::new(), idle: Vec::new(), rows };
        let traced = scene
            .objects
            .get(object)
            .filter(|it| !matches!(it.kind, ObjectKind::Mesh(_) | ObjectKind::Drawing(_) | ObjectKind::Plot(_)));
        let scanlines = traced.and_then(|traced| {
            timeline.follow(scene, &view, object, traced.clip.is_some() || traced.in_clip_space().is_some())
        });
        match scanlines {
            Some(scanlines) if !scanlines.is_empty() => timeline.add_phases(&scanlines, height),
            _ if timeline.has_plots() || extent.is_none() && !timeline.steps.is_empty() => {}
            _ => timeline.steps.extend(timeline.rows.clone().map(DrawStep::scanline)),
        }
        timeline
    }

    /// Makes one step for each scanline, for a picture that has no trace.
    pub fn from_rows(rows: Range<i32>) -> Self {
        Self { steps: rows.clone().map(DrawStep::scanline).collect(), idle: Vec::new(), rows }
    }

    /// Adds the clipper's steps and the plots. Returns the scanlines if the object is one small polygon.
    fn follow(&mut self, scene: &Scene, view: &View, object: usize, has_window: bool) -> Option<Vec<Scanline>> {
        let (mut clips, mut plots, mut scanlines) = (0, 0, None);
        // An object that cannot be traced cannot be drawn either, and that error is shown.
        let _ = scene.trace_rows(view, object, 0..i32::MAX, |record| {
            match record {
                Step::Clip(clip) => {
                    let row = self.steps.last().map_or(self.rows.start, |last| last.row);
                    let after = |cuts| DrawStep { row, detail: StepKind::Clip { clip: clips, cuts, plots } };
                    if clips < MOST_CLIPS && (has_window || clip.is_culled || clip.verdict != Verdict::Accepted) {
                        self.steps.extend((0..clip.stages.len()).map(after));
                    }
                    clips += 1;
                }
                Step::CurvePoint(_) => {
                    let (row, index) = (self.rows.start, self.steps.len());
                    self.steps.extend(
                        (index < MOST_CURVE_POINTS).then_some(DrawStep { row, detail: StepKind::CurvePoint(index) }),
                    );
                }
                Step::Plot(plot) if plots < MOST_PLOTS => {
                    self.steps.push(DrawStep { row: plot.y, detail: StepKind::Plot(plots) });
                    plots += 1;
                }
                Step::EdgeTable(table) if scanlines.is_none() && is_small(table) => scanlines = Some(Vec::new()),
                Step::Scanline(scanline) => scanlines.get_or_insert_default().push(scanline.clone()),
                Step::Plot(_) | Step::EdgeTable(_) => {
                    scanlines = None;
                    return ControlFlow::Break(());
                }
            }
            ControlFlow::Continue(())
        });
        scanlines
    }

    fn add_phases(&mut self, scanlines: &[Scanline], height: i32) {
        let active = |row: i32| {
            let found = scanlines.binary_search_by_key(&row, |scanline| scanline.y);
            found.map_or(&[][..], |index| &scanlines[index].active)
        };
        // The last edges leave on the scanline above the polygon.
        let last = scanlines[scanlines.len() - 1].y;
        for row in scanlines[0].y..(last + 2).min(height) {
            let (below, here) = (active(row - 1), active(row));
            let sorted =
                before_sorting(below, here).iter().map(|edge| edge.index).eq(here.iter().map(|edge| edge.index));
            for phase in Phase::all().take(if row > last { 1 } else { usize::MAX }) {
                let step = DrawStep { row, detail: StepKind::Phase(phase) };
                let is_idle = match phase {
                    Phase::Remove => below.iter().all(|edge| edge.ymax != row),
                    Phase::Add => here.iter().all(|edge| edge.ymin != row),
                    Phase::Sort => sorted,
                    Phase::Fill | Phase::Advance => here.is_empty(),
                };
                self.steps.push(step);
                self.idle.extend(is_idle.then_some(step));
            }
        }
    }

    pub fn has_plots(&self) -> bool {
        self.steps.iter().any(|step| matches!(step.detail, StepKind::Plot(_)))
    }

    pub fn has_phases(&self) -> bool {
        self.steps.last().is_some_and(|step| matches!(step.detail, StepKind::Phase(_)))
    }

    /// Merges the phases of each scanline into one step.
    pub fn without_phases(mut self) -> Self {
        self.steps.retain_mut(|step| match step.detail {
            StepKind::Phase(phase) => {
                step.detail = StepKind::Scanline;
                phase == Phase::Fill
            }
            _ => true,
        });
        self
    }

    /// Drops the phases in which nothing changes.
    pub fn without_idle_phases(mut self) -> Self {
        let mut idle = std::mem::take(&mut self.idle).into_iter().peekable();
        self.steps.retain(|step| idle.next_if_eq(step).is_none());
        self
    }

    /// Returns the index of `step`, or of the step nearest to it.
    pub fn place_of(&self, step: DrawStep) -> usize {
        let phase = |detail| if let StepKind::Phase(phase) = detail { phase } else { Phase::Fill };
        let distance = |other: &DrawStep| match (step.detail, other.detail) {
            (StepKind::Plot(a), StepKind::Plot(b)) | (StepKind::CurvePoint(a), StepKind::CurvePoint(b)) => {
                (a.abs_diff(b), 0)
            }
            (StepKind::Clip { clip, cuts, .. }, StepKind::Clip { clip: b, cuts: made, .. }) => {
                (clip.abs_diff(b), cuts.abs_diff(made))
            }
            (_, StepKind::Clip { .. } | StepKind::CurvePoint(_))
            | (StepKind::Clip { .. } | StepKind::CurvePoint(_), _) => (usize::MAX, 0),
            (a, b) => {
                let [a, b] = [(step.row, a), (other.row, b)].map(|(row, detail)| 5 * row + phase(detail) as i32);
                (step.row.abs_diff(other.row) as usize, a.abs_diff(b) as usize)
            }
        };
        (0..self.steps.len()).min_by_key(|&index| distance(&self.steps[index])).unwrap_or(0)
    }
}

/// Whether a polygon is small enough to be followed through all its scanlines at every step.
pub(super) fn is_small(table: &[Edge]) -> bool {
    let crossings = table.iter().map(|edge| (edge.ymax.max(0) - edge.ymin.max(0)) as usize);
    table.len() <= MOST_PHASED_EDGES && crossings.sum::<usize>() <= MOST_PHASED_CROSSINGS
}

/// Returns a scanline's edges before sorting: in their order on the scanline `below`, and then the new ones by name.
pub(super) fn before_sorting<'a>(below: &[Edge], here: &'a [Edge]) -> Vec<&'a Edge> {
    let mut edges: Vec<&Edge> = here.iter().collect();
    edges.sort_by_cached_key(|edge| {
        (below.iter().position(|former| former.index == edge.index).unwrap_or(usize::MAX), edge.index)
    });
    edges
}
