//! The place being inspected: an object, a scanline, and for a line or a circle one of its steps.

use std::ops::Range;

use crate::render::{Progress, Stop, View};
use crate::scene::{Canvas, Geometry, Object, Scene};
use crate::viewer::picture::inspection;
use crate::viewer::picture::recipe::Recipe;

/// Steps a second at which the scan can be played.
const SPEEDS: [u32; 10] = [1, 2, 4, 8, 15, 30, 60, 120, 250, 1000];

/// The objects that are considered for the first selection.
const CANDIDATES: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct ScanCursor {
    pub object: usize,
    /// The scanline, in samples.
    pub row: i32,
    /// The current step, where the object is drawn pixel by pixel.
    pub plot: Option<usize>,
    /// Whether the picture holds only what has been drawn so far.
    pub stepping: bool,
    pub playing: bool,
    speed: usize,
    /// The part of a step that playing has left over.
    fraction: f64,
    /// Whether the user has placed the scanline.
    placed: bool,
}

/// The way through one object.
struct Course {
    /// The scanlines that it may touch. Never empty.
    rows: Range<i32>,
    /// The scanline of each step, where it is drawn pixel by pixel.
    plots: Vec<i32>,
}

/// Where on its course a newly selected object is entered.
#[derive(Clone, Copy)]
pub(crate) enum Entry {
    Start,
    Middle,
    End,
}

impl Default for ScanCursor {
    fn default() -> Self {
        Self { object: 0, row: 0, plot: None, stepping: false, playing: false, speed: 3, fraction: 0.0, placed: false }
    }
}

impl ScanCursor {
    /// Starts in the middle of the object that is most worth looking at.
    pub fn begin(&mut self, recipe: &Recipe) {
        let object = recipe.scene().and_then(|scene| subject(&scene, recipe)).unwrap_or(0);
        *self = Self { object, speed: self.speed, ..Self::default() };
        self.enter(recipe, Entry::Middle);
        self.placed = false;
    }

    /// Keeps the same place, as nearly as can be, when the scene or its frame has changed.
    pub fn carry_over(&mut self, old: &Recipe, new: &Recipe) {
        let (Some(before), Some(after)) = (old.document.scene(), new.document.scene()) else {
            self.object = self.object.min(new.document.len().saturating_sub(1));
            return;
        };
        let Some(selected) = before.objects.get(self.object) else { return self.begin(new) };
        self.object = successor(selected, self.object, after);
        let resized = old.view.height != new.view.height || old.view.width != new.view.width;
        if resized && !self.placed && !new.is_grid() {
            self.enter(new, Entry::Middle);
            self.placed = false;
            return;
        }
        let follows_window =
            matches!(after.canvas, Canvas::Size(..)) || !new.is_grid() && (selected.in_world || is_drawing(selected));
        let (from, to) = if follows_window { (old.rows(), new.rows()) } else { (old.samples(), new.samples()) };
        let row = (f64::from(self.row) + 0.5) * f64::from(to) / f64::from(from);
        let (row, plots) = ((row as i32).clamp(0, new.rows() - 1), self.plot_rows(new));
        let kept = self.plot.filter(|&plot| plots.get(plot) == Some(&row));
        (self.row, self.plot) = (row, kept.or_else(|| nearest(&plots, row)));
    }

    /// Selects the object `steps` further on. While stepping, it is shown whole.
    pub fn select(&mut self, recipe: &Recipe, steps: i32) {
        let count = recipe.document.len().max(1) as i64;
        self.object = (self.object as i64 + i64::from(steps)).rem_euclid(count) as usize;
        self.enter(recipe, if self.stepping { Entry::End } else { Entry::Middle });
    }

    pub fn enter(&mut self, recipe: &Recipe, entry: Entry) {
        let course = self.course(recipe);
        let step = match entry {
            Entry::Start => 0,
            Entry::Middle => course.len() / 2,
            Entry::End => course.len() - 1,
        };
        self.go_to(&course, step);
    }

    pub fn set_row(&mut self, recipe: &Recipe, row: i32) {
        self.row = row.clamp(0, recipe.rows() - 1);
        self.plot = nearest(&self.plot_rows(recipe), self.row);
        self.placed = true;
    }

    /// Moves along the object's course, and tells by how many steps that overshot its end.
    pub fn step(&mut self, recipe: &Recipe, steps: i64) -> i64 {
        let course = self.course(recipe);
        let wanted = self.position(&course) + steps;
        let step = wanted.clamp(0, course.len() - 1);
        self.go_to(&course, step);
        wanted - step
    }

    /// Plays from here. From outside stepping, or from the very end, plays the object from its start.
    pub fn play(&mut self, recipe: &Recipe) {
        let course = self.course(recipe);
        let finished = self.position(&course) >= course.len() - 1 && self.is_on_last_object(recipe);
        if !self.stepping || finished {
            self.go_to(&course, 0);
        }
        (self.stepping, self.playing, self.fraction) = (true, true, 0.0);
    }

    /// Plays on for `seconds`, from each object into the next.
    pub fn advance(&mut self, recipe: &Recipe, seconds: f64) {
        let steps = self.fraction + seconds * f64::from(self.speed());
        self.fraction = steps.fract();
        if steps >= 1.0 && self.step(recipe, steps as i64) > 0 {
            self.playing = !self.is_on_last_object(recipe);
            if self.playing {
                self.object += 1;
                self.enter(recipe, Entry::Start);
            }
        }
    }

    /// Steps a second.
    pub fn speed(&self) -> u32 {
        SPEEDS[self.speed]
    }

    pub fn change_speed(&mut self, steps: i32) {
        self.speed = self.speed.saturating_add_signed(steps as isize).min(SPEEDS.len() - 1);
    }

    /// Where the pipeline is to stop with `samples` to a pixel's side, if the scan runs over `own`.
    pub fn stop(&self, own: i32, samples: i32) -> Option<Stop> {
        let scaled = |done: i32| (done * samples + own - 1) / own;
        let after = match self.plot {
            Some(plot) => Progress::Plots(scaled(plot as i32 + 1) as usize),
            None => Progress::Scanline(scaled(self.row + 1) - 1),
        };
        self.stepping.then_some(Stop { object: self.object, after })
    }

    fn is_on_last_object(&self, recipe: &Recipe) -> bool {
        self.object + 1 >= recipe.document.len()
    }

    fn position(&self, course: &Course) -> i64 {
        self.plot.map_or(i64::from(self.row - course.rows.start), |plot| plot as i64)
    }

    fn go_to(&mut self, course: &Course, step: i64) {
        let plotted = course.plots.get(step as usize);
        self.plot = plotted.map(|_| step as usize);
        self.row = plotted.map_or(course.rows.start + step as i32, |&row| row);
        self.placed = true;
    }

    fn course(&self, recipe: &Recipe) -> Course {
        let extent = recipe.scene().and_then(|scene| scene.extent(&recipe.view, self.object));
        let rows = extent.map(|extent| extent.bottom..extent.top).filter(|rows| !rows.is_empty());
        Course { rows: rows.unwrap_or(0..recipe.rows()), plots: self.plot_rows(recipe) }
    }

    fn plot_rows(&self, recipe: &Recipe) -> Vec<i32> {
        let scene = recipe.scene().filter(|scene| self.object < scene.objects.len());
        let whole = View { stop: None, ..recipe.view };
        // An object that cannot be traced cannot be drawn either, and that error is shown.
        let plots = scene.and_then(|scene| inspection::plots(&scene, &whole, self.object).ok());
        plots.iter().flatten().map(|plot| plot.y).collect()
    }
}

impl Course {
    fn len(&self) -> i64 {
        (if self.plots.is_empty() { self.rows.len() } else { self.plots.len() }) as i64
    }
}

/// The place of the first of `rows` that is nearest to `row`.
fn nearest(rows: &[i32], row: i32) -> Option<usize> {
    (0..rows.len()).min_by_key(|&place| rows[place].abs_diff(row))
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
        (extent.is_none(), !(filled || is_drawing(object)), index < first_in_world, wall_to_wall)
    };
    let from = |first: usize| (first..scene.objects.len()).take(CANDIDATES);
    from(first_in_world).chain(from(0).take(first_in_world)).min_by_key(faults)
}

/// The object of `scene` that `object`, once at `index`, has become: its namesake, or else its place.
fn successor(object: &Object, index: usize, scene: &Scene) -> usize {
    let namesakes =
        (0..scene.objects.len()).filter(|&other| object.name.is_some() && scene.objects[other].name == object.name);
    let nearest = namesakes.min_by_key(|other| other.abs_diff(index));
    nearest.unwrap_or(index.min(scene.objects.len().saturating_sub(1)))
}
