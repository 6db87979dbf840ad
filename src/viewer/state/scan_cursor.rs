//! The place being inspected: an object, and one step of drawing it.

use crate::explain::{Course, Detail, Moment};
use crate::render::{Progress, Stop};
use crate::scene::{Canvas, Geometry, Object, Scene};
use crate::viewer::picture::recipe::Recipe;

/// Steps a second at which the scan can be played.
const SPEEDS: [u32; 10] = [1, 2, 4, 8, 15, 30, 60, 120, 250, 1000];
/// Unless the user sets a speed, an object takes at least so many seconds, or one for each step.
const LEISURE: usize = 24;
/// A taller polygon is played a whole scanline at a time.
const PHASED_ROWS: usize = 40;
/// The steps for which a repeating scan rests at its end.
const REST: f64 = 2.0;

/// The objects that are considered for the first selection.
const CANDIDATES: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Playing {
    #[default]
    No,
    /// From each object into the next.
    Onward,
    /// To the end of this object.
    Once,
    /// This object again and again, a whole scanline at a time.
    Repeatedly,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ScanCursor {
    pub object: usize,
    pub moment: Moment,
    /// Whether the picture holds only what has been drawn so far.
    pub stepping: bool,
    pub playing: Playing,
    /// Places in [`SPEEDS`]: the user's, and the one that suits the object.
    chosen_speed: Option<usize>,
    own_speed: usize,
    /// The part of a step that playing has left over.
    fraction: f64,
    /// Whether the user has placed the scanline.
    placed: bool,
}

/// Where on its course an object is entered.
#[derive(Clone, Copy)]
pub(crate) enum Entry {
    Start,
    /// The middle scanline of what is filled, or the start of what is walked.
    Telling,
    End,
}

impl ScanCursor {
    /// Starts on the object that is most worth looking at.
    pub fn begin(&mut self, recipe: &Recipe) {
        let object = recipe.scene().and_then(|scene| subject(&scene, recipe)).unwrap_or(0);
        *self = Self { object, chosen_speed: self.chosen_speed, ..Self::default() };
        self.enter(recipe, Entry::Telling);
        self.placed = false;
    }

    /// Keeps the same place, as nearly as can be, when the scene or its frame has changed.
    pub fn carry_over(&mut self, old: &Recipe, new: &Recipe) {
        let (Some(before), Some(after)) = (old.document.scene(), new.document.scene()) else {
            self.object = self.object.min(new.document.len().saturating_sub(1));
            return;
        };
        let Some(selected) = before.objects.get(self.object) else { return self.begin(new) };
        self.object = successor(selected, same_copy(before, self.object, after).unwrap_or(self.object), after);
        let resized = old.view.height != new.view.height || old.view.width != new.view.width;
        if resized && !self.placed && !new.is_grid() {
            self.enter(new, Entry::Telling);
            self.placed = false;
            return;
        }
        let follows_window =
            matches!(after.canvas, Canvas::Size(..)) || !new.is_grid() && (selected.in_world || is_drawing(selected));
        let (from, to) = if follows_window { (old.rows(), new.rows()) } else { (old.samples(), new.samples()) };
        let scale = f64::from(to) / f64::from(from);
        let row = (((f64::from(self.moment.row) + 0.5) * scale) as i32).clamp(0, new.rows() - 1);
        let detail = match self.moment.detail {
            Detail::Plot(plot) => Detail::Plot((plot as f64 * scale) as usize),
            detail => detail,
        };
        self.settle(&self.course(new), Moment { row, detail });
    }

    /// Selects the object `steps` further on.
    pub fn select(&mut self, recipe: &Recipe, steps: i32) {
        let count = recipe.document.len().max(1) as i64;
        self.object = (self.object as i64 + i64::from(steps)).rem_euclid(count) as usize;
        self.enter(recipe, if self.stepping { Entry::Start } else { Entry::Telling });
    }

    /// Selects the first object of the next table, or with `steps` below 0 of the one before.
    pub fn select_table(&mut self, recipe: &Recipe, steps: i32) {
        let table = |object: usize| recipe.document.scene().map_or(object..object + 1, |it| it.table_of(object));
        let (own, count) = (table(self.object), recipe.document.len().max(1));
        let next = table(if steps > 0 { own.end } else { own.start + count - 1 } % count).start;
        self.select(recipe, next as i32 - self.object as i32);
    }

    /// Selects the copy `steps` further on. Tells whether the object has copies.
    pub fn select_copy(&mut self, recipe: &Recipe, steps: i32) -> bool {
        let Some(copies) = recipe.document.scene().and_then(|scene| scene.copies_of(self.object)) else { return false };
        let own = (self.object - copies.start) as i32;
        self.select(recipe, (own + steps).rem_euclid(copies.len() as i32) - own);
        true
    }

    pub fn enter(&mut self, recipe: &Recipe, entry: Entry) {
        let course = self.course(recipe).without_phases();
        let last = course.moments[course.moments.len() - 1];
        let first_plot = course.moments.iter().find(|moment| matches!(moment.detail, Detail::Plot(_)));
        self.moment = match (entry, last.detail) {
            (Entry::Start, _) => course.moments[0],
            (Entry::Telling, Detail::Scanline) => Moment::scanline(course.rows.start.midpoint(course.rows.end)),
            (Entry::Telling, _) => *first_plot.unwrap_or(&course.moments[0]),
            (Entry::End, _) => last,
        };
        self.placed = true;
    }

    pub fn set_row(&mut self, recipe: &Recipe, row: i32) {
        self.settle(&self.course(recipe), Moment::scanline(row.clamp(0, recipe.rows() - 1)));
        self.placed = true;
    }

    /// Goes to `wanted`, or to the nearest that the object has. A scanline need not be one of its own.
    fn settle(&mut self, course: &Course, wanted: Moment) {
        let nearest = course.moments[course.place_of(wanted)];
        self.moment = match (wanted.detail, nearest.detail) {
            (Detail::Scanline, Detail::Plot(_)) => Moment { row: wanted.row, ..nearest },
            (Detail::Phase(_), Detail::Phase(_)) => wanted,
            (Detail::Clip { .. }, Detail::Clip { .. }) | (_, Detail::Plot(_)) => nearest,
            _ => Moment::scanline(wanted.row),
        };
    }

    /// Takes one step forward or back, if the object has steps finer than scanlines here.
    pub fn step(&mut self, recipe: &Recipe, steps: i32) -> bool {
        let course = self.course(recipe);
        if self.moment.detail == Detail::Scanline && !course.has_phases() {
            return false;
        }
        // From a whole scanline, the first step shows it from its beginning.
        let first =
            course.moments.iter().position(|it| it.row == self.moment.row && matches!(it.detail, Detail::Phase(_)));
        let place = match first.filter(|_| self.moment.detail == Detail::Scanline) {
            Some(first) => first.saturating_sub(usize::from(steps < 0)),
            None => course.place_of(self.moment).saturating_add_signed(steps as isize),
        };
        (self.moment, self.placed) = (course.moments[place.min(course.moments.len() - 1)], true);
        self.stepping |= matches!(self.moment.detail, Detail::Phase(_));
        true
    }

    /// Plays from here. From outside stepping, or from the very end, plays the object from its start.
    pub fn play(&mut self, recipe: &Recipe, playing: Playing) {
        self.playing = playing;
        let course = self.played_course(recipe);
        let finished = course.place_of(self.moment) + 1 == course.moments.len() && !self.goes_on(recipe);
        if !self.stepping || finished {
            self.moment = course.moments[0];
        }
        (self.stepping, self.fraction, self.placed) = (true, 0.0, true);
    }

    pub fn is_playing(&self) -> bool {
        self.playing != Playing::No
    }

    /// Plays on for `seconds`.
    pub fn advance(&mut self, recipe: &Recipe, seconds: f64) {
        self.fraction += seconds * f64::from(self.speed());
        let steps = self.fraction.floor();
        if steps < 1.0 {
            return;
        }
        let course = self.played_course(recipe);
        let (place, last) = (course.place_of(self.moment), course.moments.len() - 1);
        self.fraction -= steps;
        if place < last {
            let next = last.min(place + steps as usize);
            self.moment = course.moments[next];
            self.fraction -= if next == last && self.playing == Playing::Repeatedly { REST } else { 0.0 };
        } else if self.goes_on(recipe) || self.playing == Playing::Repeatedly {
            self.object += usize::from(self.playing == Playing::Onward);
            self.moment = self.played_course(recipe).moments[0];
        } else {
            self.playing = Playing::No;
        }
    }

    /// Steps a second.
    pub fn speed(&self) -> u32 {
        SPEEDS[self.chosen_speed.unwrap_or(self.own_speed)]
    }

    pub fn change_speed(&mut self, steps: i32) {
        let speed = self.chosen_speed.unwrap_or(self.own_speed);
        self.chosen_speed = Some(speed.saturating_add_signed(steps as isize).min(SPEEDS.len() - 1));
    }

    /// Where the pipeline is to stop with `samples` to a pixel's side, if the scan runs over `own`.
    pub fn stop(&self, own: i32, samples: i32) -> Option<Stop> {
        let scaled = |done: i32| (done * samples + own - 1) / own;
        let after = match self.moment.progress() {
            Progress::Plots(done) => Progress::Plots(scaled(done as i32) as usize),
            Progress::Scanline(row) => Progress::Scanline(scaled(row + 1) - 1),
            Progress::Whole => Progress::Whole,
        };
        self.stepping.then_some(Stop { object: self.object, after })
    }

    fn goes_on(&self, recipe: &Recipe) -> bool {
        self.playing == Playing::Onward && self.object + 1 < recipe.document.len()
    }

    fn course(&self, recipe: &Recipe) -> Course {
        recipe
            .scene()
            .map_or_else(|| Course::of_rows(0..recipe.rows()), |scene| Course::new(&scene, &recipe.view, self.object))
    }

    /// Also sets the speed that suits it.
    fn played_course(&mut self, recipe: &Recipe) -> Course {
        let course = self.course(recipe);
        let by_scanline = course.rows.len() > PHASED_ROWS || self.playing == Playing::Repeatedly;
        let course = if by_scanline { course.without_phases() } else { course.without_idling() };
        self.own_speed =
            SPEEDS.iter().rposition(|&speed| speed as usize * LEISURE <= course.moments.len()).unwrap_or(0);
        course
    }
}

fn is_drawing(object: &Object) -> bool {
    matches!(object.geometry, Geometry::Drawing(_))
}

/// The first object in sight that has an edge list and is no backdrop, or else the nearest to that.
fn subject(scene: &Scene, recipe: &Recipe) -> Option<usize> {
    let first_in_world = scene.objects.iter().position(|object| object.in_world).unwrap_or(0);
    let width = recipe.view.width as i32 * recipe.samples();
    let faults = |&index: &usize| {
        let object = &scene.objects[index];
        let extent = scene.extent(&recipe.view, index);
        let filled = matches!(object.geometry, Geometry::Polygon(_) | Geometry::Mesh(_));
        let wall_to_wall = extent.is_some_and(|extent| extent.right - extent.left >= width);
        // The marks of the overlay would bury a label.
        let is_label = matches!(object.geometry, Geometry::Text { .. });
        (extent.is_none(), is_label, !(filled || is_drawing(object)), index < first_in_world, wall_to_wall)
    };
    let from = |first: usize| (first..scene.objects.len()).take(CANDIDATES);
    from(first_in_world).chain(from(0).take(first_in_world)).min_by_key(faults)
}

/// The object of `after` that has the same table and number, or is its table's last.
fn same_copy(before: &Scene, index: usize, after: &Scene) -> Option<usize> {
    let (table, source) = before.source_of(index)?;
    after.tables.as_ref()?.sources.get(table)?.objects.clone().take(index - source.objects.start + 1).next_back()
}

/// The object of `scene` that `object`, once at `index`, has become: its namesake, or else its place.
fn successor(object: &Object, index: usize, scene: &Scene) -> usize {
    let namesakes =
        (0..scene.objects.len()).filter(|&other| object.name.is_some() && scene.objects[other].name == object.name);
    let nearest = namesakes.min_by_key(|other| other.abs_diff(index));
    nearest.unwrap_or(index.min(scene.objects.len().saturating_sub(1)))
}
