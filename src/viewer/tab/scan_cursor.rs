//! The place being inspected: an object, and one step of drawing it.

use std::borrow::Cow;

use glam::IVec2;

use crate::base::error::Result;
use crate::explain::{DrawStep, DrawTimeline, StepKind};
use crate::geometry::Window;
use crate::render::{DrawProgress, StopPoint};
use crate::scene::{Canvas, Object, ObjectKind, Scene};
use crate::viewer::files::document::Document;
use crate::viewer::picture::frame_spec::FrameSpec;

/// The speeds at which the scan can be played, in steps a second.
const SPEEDS: [u32; 10] = [1, 2, 4, 8, 15, 30, 60, 120, 250, 1000];
/// Unless the user sets a speed, an object takes at least this many seconds, or one for each step.
const MIN_PLAY_SECONDS: usize = 24;
/// A polygon with more scanlines than this is played a whole scanline at a time.
const MAX_PHASED_ROWS: usize = 40;
/// The number of steps for which a looping scan pauses at its end.
const LOOP_PAUSE: f64 = 2.0;

/// The number of objects that are considered for the first selection.
const MAX_CANDIDATES: usize = 64;

/// Whether the scan is playing, and how far it will go.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum ScanPlayback {
    #[default]
    Stopped,
    /// The scan runs from each object into the next.
    AllObjects,
    /// The scan stops at the end of this object.
    OneObject,
    /// The scan repeats this object, a whole scanline at a time.
    Loop,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ScanCursor {
    pub object: usize,
    pub draw_step: DrawStep,
    /// Whether the picture holds only what has been drawn so far.
    pub stepping: bool,
    pub playback: ScanPlayback,
    /// The index of the triangle or edge that the panel explains, once the user has chosen one.
    pub entry: Option<usize>,
    /// The column of samples near which an entry is taken otherwise.
    pub column: Option<i32>,
    /// The index in [`SPEEDS`] of the speed that the user chose. Without one, `default_speed` suits the object.
    chosen_speed: Option<usize>,
    default_speed: usize,
    /// The fraction of a step that playing has left over.
    fraction: f64,
    /// Whether the user has placed the scanline.
    pub placed: bool,
}

/// A point in the drawing of an object that the cursor can jump to.
#[derive(Clone, Copy)]
pub(crate) enum ScanPoint {
    Start,
    /// The middle scanline of what is filled, or the start of what is walked.
    Typical,
    End,
}

impl ScanCursor {
    /// Starts on the object that is most worth looking at.
    pub fn begin(&mut self, spec: &FrameSpec) {
        let object = light_scene(spec, None).and_then(|scene| best_first_object(&scene, spec)).unwrap_or(0);
        *self =
            Self { object, chosen_speed: self.chosen_speed, entry: self.entry, column: self.column, ..Self::default() };
        self.go_to(spec, ScanPoint::Typical);
        self.placed = false;
    }

    /// Keeps the same place, as nearly as can be, when the scene or its frame has changed.
    pub fn carry_over(&mut self, old: &FrameSpec, new: &FrameSpec) {
        let (Some(before), Some(after)) = (old.document.scene(), new.document.scene()) else {
            self.object = self.object.min(new.document.len().saturating_sub(1));
            return;
        };
        let Some(selected) = before.objects.get(self.object) else { return self.begin(new) };
        self.object = matching_object(selected, same_copy(before, self.object, after).unwrap_or(self.object), after);
        let resized = old.view.height != new.view.height || old.view.width != new.view.width;
        if resized && !self.placed && !new.has_fixed_size() {
            self.go_to(new, ScanPoint::Typical);
            self.placed = false;
            return;
        }
        let follows_window = matches!(after.canvas, Canvas::Size(..))
            || !new.has_fixed_size() && (selected.in_world || is_drawing(selected));
        let (from, to) = if follows_window { (old.rows(), new.rows()) } else { (old.samples(), new.samples()) };
        let scale = f64::from(to) / f64::from(from);
        let row = (((f64::from(self.draw_step.row) + 0.5) * scale) as i32).clamp(0, new.rows() - 1);
        let detail = match self.draw_step.detail {
            StepKind::Plot(plot) => StepKind::Plot((plot as f64 * scale) as usize),
            detail => detail,
        };
        self.go_near(&self.timeline(new), DrawStep { row, detail });
    }

    /// Selects the object `steps` further on.
    pub fn select(&mut self, spec: &FrameSpec, steps: i32) {
        let count = spec.document.len().max(1) as i64;
        self.object = (self.object as i64 + i64::from(steps)).rem_euclid(count) as usize;
        self.go_to(spec, if self.stepping { ScanPoint::Start } else { ScanPoint::Typical });
    }

    /// Selects the first object of the next table, or with `steps` below 0 of the one before.
    pub fn select_table(&mut self, spec: &FrameSpec, steps: i32) {
        let table = |object: usize| spec.document.scene().map_or(object..object + 1, |it| it.table_of(object));
        let (own, count) = (table(self.object), spec.document.len().max(1));
        let next = table(if steps > 0 { own.end } else { own.start + count - 1 } % count).start;
        self.select(spec, next as i32 - self.object as i32);
        self.column = None;
    }

    /// Whether the selected object is one of the copies that `repeat` makes.
    pub fn has_copies(&self, document: &Document) -> bool {
        document.scene().is_some_and(|scene| scene.copies_of(self.object).is_some())
    }

    /// Selects the copy `steps` further on.
    pub fn select_copy(&mut self, spec: &FrameSpec, steps: i32) {
        let Some(copies) = spec.document.scene().and_then(|scene| scene.copies_of(self.object)) else { return };
        let own = (self.object - copies.start) as i32;
        self.select(spec, (own + steps).rem_euclid(copies.len() as i32) - own);
        self.column = None;
    }

    pub fn go_to(&mut self, spec: &FrameSpec, point: ScanPoint) {
        let timeline = self.timeline(spec).without_phases();
        let last = timeline.steps[timeline.steps.len() - 1];
        let first_plot = timeline.steps.iter().find(|draw_step| matches!(draw_step.detail, StepKind::Plot(_)));
        self.draw_step = match (point, last.detail) {
            (ScanPoint::Start, _) => timeline.steps[0],
            (ScanPoint::Typical, StepKind::Scanline) => {
                DrawStep::scanline(timeline.rows.start.midpoint(timeline.rows.end))
            }
            (ScanPoint::Typical, _) => *first_plot.unwrap_or(&timeline.steps[0]),
            (ScanPoint::End, _) => last,
        };
        self.placed = true;
    }

    pub fn set_row(&mut self, spec: &FrameSpec, row: i32) {
        self.go_near(&self.timeline(spec), DrawStep::scanline(row.clamp(0, spec.rows() - 1)));
        self.placed = true;
    }

    /// Moves to a picked pixel. The scanline stays while stepping, since moving it would change the picture.
    pub fn follow_pixel(&mut self, spec: &FrameSpec, pixel: IVec2) {
        (self.entry, self.column) = (None, Some(pixel.x * spec.samples()));
        if !self.stepping && self.draw_step.row / spec.samples() != pixel.y {
            self.set_row(spec, pixel.y * spec.samples());
        }
    }

    pub fn stop_stepping(&mut self) {
        (self.stepping, self.playback) = (false, ScanPlayback::Stopped);
        if matches!(self.draw_step.detail, StepKind::Phase(_)) {
            self.draw_step.detail = StepKind::Scanline;
        }
    }

    /// Goes to `wanted`, or to the nearest that the object has. A scanline need not be one of its own.
    fn go_near(&mut self, timeline: &DrawTimeline, wanted: DrawStep) {
        let nearest = timeline.steps[timeline.place_of(wanted)];
        self.draw_step = match (wanted.detail, nearest.detail) {
            (StepKind::Scanline, StepKind::Plot(_)) => DrawStep { row: wanted.row, ..nearest },
            (StepKind::Phase(_), StepKind::Phase(_)) => wanted,
            (StepKind::Clip { .. }, StepKind::Clip { .. })
            | (StepKind::CurvePoint(_), StepKind::CurvePoint(_))
            | (_, StepKind::Plot(_)) => nearest,
            _ => DrawStep::scanline(wanted.row),
        };
    }

    /// Takes a step forward or back. Returns false if the object has no steps finer than scanlines here.
    pub fn step(&mut self, spec: &FrameSpec, steps: i32) -> bool {
        let timeline = self.timeline(spec);
        if self.draw_step.detail == StepKind::Scanline && !timeline.has_phases() {
            return false;
        }
        // From a whole scanline, the first step shows it from its beginning.
        let first = timeline
            .steps
            .iter()
            .position(|it| it.row == self.draw_step.row && matches!(it.detail, StepKind::Phase(_)));
        let place = match first.filter(|_| self.draw_step.detail == StepKind::Scanline) {
            Some(first) => first.saturating_sub(usize::from(steps < 0)),
            None => timeline.place_of(self.draw_step).saturating_add_signed(steps as isize),
        };
        (self.draw_step, self.placed) = (timeline.steps[place.min(timeline.steps.len() - 1)], true);
        self.stepping |= matches!(self.draw_step.detail, StepKind::Phase(_));
        true
    }

    /// Plays from here. From outside stepping, or from the very end, plays the object from its start.
    pub fn play(&mut self, spec: &FrameSpec, playback: ScanPlayback) {
        self.playback = playback;
        let timeline = self.played_steps(spec);
        let finished = timeline.place_of(self.draw_step) + 1 == timeline.steps.len() && !self.has_next_object(spec);
        if !self.stepping || finished {
            self.draw_step = timeline.steps[0];
        }
        (self.stepping, self.fraction, self.placed) = (true, 0.0, true);
    }

    pub fn is_playing(&self) -> bool {
        self.playback != ScanPlayback::Stopped
    }

    /// Plays on for `seconds`.
    pub fn advance(&mut self, spec: &FrameSpec, seconds: f64) {
        self.fraction += seconds * f64::from(self.speed());
        let steps = self.fraction.floor();
        if steps < 1.0 {
            return;
        }
        let timeline = self.played_steps(spec);
        let (place, last) = (timeline.place_of(self.draw_step), timeline.steps.len() - 1);
        self.fraction -= steps;
        if place < last {
            let next = last.min(place + steps as usize);
            self.draw_step = timeline.steps[next];
            self.fraction -= if next == last && self.playback == ScanPlayback::Loop { LOOP_PAUSE } else { 0.0 };
        } else if self.has_next_object(spec) || self.playback == ScanPlayback::Loop {
            self.object += usize::from(self.playback == ScanPlayback::AllObjects);
            self.draw_step = self.played_steps(spec).steps[0];
        } else {
            self.playback = ScanPlayback::Stopped;
        }
    }

    /// The speed of playing, in steps a second.
    pub fn speed(&self) -> u32 {
        SPEEDS[self.chosen_speed.unwrap_or(self.default_speed)]
    }

    pub fn change_speed(&mut self, steps: i32) {
        let speed = self.chosen_speed.unwrap_or(self.default_speed);
        self.chosen_speed = Some(speed.saturating_add_signed(steps as isize).min(SPEEDS.len() - 1));
    }

    /// Where a render with `samples` to a pixel's side is to stop, if the scan counts `own` to a side.
    pub fn stop(&self, own: i32, samples: i32) -> Option<StopPoint> {
        let scaled = |done: i32| (done * samples + own - 1) / own;
        let after = match self.draw_step.progress() {
            DrawProgress::Plots(done) => DrawProgress::Plots(scaled(done as i32) as usize),
            DrawProgress::Scanline(row) => DrawProgress::Scanline(scaled(row + 1) - 1),
            DrawProgress::Whole => DrawProgress::Whole,
        };
        self.stepping.then_some(StopPoint { object: self.object, after })
    }

    fn has_next_object(&self, spec: &FrameSpec) -> bool {
        self.playback == ScanPlayback::AllObjects && self.object + 1 < spec.document.len()
    }

    fn timeline(&self, spec: &FrameSpec) -> DrawTimeline {
        let scene = light_scene(spec, Some(self.object));
        scene.map_or_else(
            || DrawTimeline::from_rows(0..spec.rows()),
            |it| DrawTimeline::new(&it, &spec.view, self.object),
        )
    }

    /// The steps that playing goes through. This also sets the default speed to suit their number.
    fn played_steps(&mut self, spec: &FrameSpec) -> DrawTimeline {
        let timeline = self.timeline(spec);
        let by_scanline = timeline.rows.len() > MAX_PHASED_ROWS || self.playback == ScanPlayback::Loop;
        let timeline = if by_scanline { timeline.without_phases() } else { timeline.without_idle_phases() };
        self.default_speed =
            SPEEDS.iter().rposition(|&speed| speed as usize * MIN_PLAY_SECONDS <= timeline.steps.len()).unwrap_or(0);
        timeline
    }
}

/// The scene as it is shown, unless it or the `selected` object is so large that a look at it would hold up the keys.
fn light_scene(spec: &FrameSpec, selected: Option<usize>) -> Option<Cow<'_, Scene>> {
    const MOST_OBJECTS: usize = 50_000;
    let objects = &spec.document.scene()?.objects;
    let selected = selected.or((objects.len() == 1).then_some(0)).and_then(|index| objects.get(index));
    let is_heavy = objects.len() > MOST_OBJECTS || selected.is_some_and(|object| object.kind.geometry().is_heavy());
    (!is_heavy).then(|| spec.scene())?
}

pub(super) fn is_drawing(object: &Object) -> bool {
    matches!(object.kind, ObjectKind::Drawing(_) | ObjectKind::Plot(_))
}

/// The first object in sight that has an edge list and is no backdrop, or else the nearest to that.
fn best_first_object(scene: &Scene, spec: &FrameSpec) -> Option<usize> {
    if let Some(plot) = scene.objects.iter().position(|object| object.as_plot().is_some()) {
        return Some(plot);
    }
    let first_in_world = scene.objects.iter().position(|object| object.in_world).unwrap_or(0);
    let width = spec.view.width as i32 * spec.samples();
    let drawbacks = |&(index, ref extent): &(usize, Result<Option<Window>>)| {
        // What is too large to measure quickly is taken to be in sight.
        let (object, is_unseen) = (&scene.objects[index], matches!(extent, Ok(None)));
        let filled = matches!(object.kind, ObjectKind::Polygon(_) | ObjectKind::Rect(_) | ObjectKind::Mesh(_));
        let fills_width = matches!(extent, Ok(Some(extent)) if extent.right - extent.left >= width);
        // The marks of the overlay would bury a label.
        let is_label = matches!(object.kind, ObjectKind::Text(_));
        (is_unseen, is_label, !(filled || is_drawing(object)), index < first_in_world, fills_width)
    };
    let from = |first: usize| (first..scene.objects.len()).take(MAX_CANDIDATES);
    let candidates: Vec<_> = from(first_in_world).chain(from(0).take(first_in_world)).collect();
    let extents = scene.quick_extents(&spec.view, &candidates);
    candidates.into_iter().zip(extents).min_by_key(drawbacks).map(|(index, _)| index)
}

/// The object of `after` that has the same table and number, or is its table's last.
fn same_copy(before: &Scene, index: usize, after: &Scene) -> Option<usize> {
    let (table, source) = before.source_of(index)?;
    after.source_map.as_ref()?.sources.get(table)?.objects.clone().take(index - source.objects.start + 1).next_back()
}

/// The index in `scene` of `object`, which was at `index`: the nearest with its name, or else the same index.
fn matching_object(object: &Object, index: usize, scene: &Scene) -> usize {
    let same_name =
        (0..scene.objects.len()).filter(|&other| object.name.is_some() && scene.objects[other].name == object.name);
    let nearest = same_name.min_by_key(|other| other.abs_diff(index));
    nearest.unwrap_or(index.min(scene.objects.len().saturating_sub(1)))
}
