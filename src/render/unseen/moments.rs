//! Looking for an object at other times, since one that comes and goes is not at fault.

use super::probe::Probe;
use super::whole_stage;
use crate::geometry::Projector;
use crate::render::stage::Stage;
use crate::render::view::View;
use crate::scene::{Lens, Scene};

/// Each delay is 4% longer than the last, from a frame to a quarter of an hour. That is in tune with no round period.
const DELAYS: usize = 256;
const SHORTEST_DELAY: f64 = 0.03;
const GROWTH: f64 = 1.041_3;

/// In the units of [`Probe::effort`]. Beyond it, an object is judged by the moments so far, if those are enough.
const OBJECT_EFFORT: usize = 20_000_000;
const FEWEST_MOMENTS: usize = 16;
/// Beyond this, the changing objects that are left have the benefit of the doubt.
const SCENE_EFFORT: usize = 60_000_000;

/// One view, at its own time and at others.
pub(super) struct Moments<'a> {
    pub now: Stage<'a>,
    /// Moved from time to time, since making a stage visits every object. Its lights stay, as they hide nothing.
    other: Option<Stage<'a>>,
    effort: usize,
}

impl<'a> Moments<'a> {
    pub fn new(scene: &'a Scene, view: &View) -> Option<Self> {
        Some(Self { now: whole_stage(scene, view)?, other: None, effort: 0 })
    }

    /// Whether it has stopped judging the objects that change.
    pub fn is_spent(&self) -> bool {
        self.effort > SCENE_EFFORT
    }

    /// False only where the object has been looked for and not found.
    pub fn may_show(&mut self, index: usize, probe: &mut Probe) -> bool {
        if probe.finds(&self.now, index) {
            return true;
        }
        if !can_change(self.now.scene, index) {
            return false;
        }
        if self.is_spent() {
            return true;
        }
        let before = probe.effort;
        let is_found = self.search(index, probe);
        self.effort += probe.effort - before;
        is_found
    }

    fn search(&mut self, index: usize, probe: &mut Probe) -> bool {
        let (scene, view, limit) = (self.now.scene, self.now.view, probe.effort + OBJECT_EFFORT);
        self.other = self.other.take().or_else(|| whole_stage(scene, &view));
        let Some(stage) = &mut self.other else { return true };
        let follows_camera = scene.objects[index].in_world && scene.camera.is_animated();
        for (moment, time) in other_times(view.time).enumerate() {
            if moment >= FEWEST_MOMENTS && probe.effort > limit {
                break;
            }
            stage.view.time = time;
            if follows_camera {
                stage.projector = Projector::new(scene, time, &stage.viewport);
                probe.effort += framing_effort(scene);
            }
            if probe.finds(stage, index) {
                return true;
            }
        }
        false
    }
}

/// A camera that leaves something open measures every object.
fn framing_effort(scene: &Scene) -> usize {
    let is_open = scene.camera.position.is_none() || matches!(scene.camera.lens, Lens::Orthographic { height: None });
    if is_open { 300 * scene.objects.len() } else { 200 }
}

/// Whether the object, or the way it is seen, depends on the time.
pub(super) fn can_change(scene: &Scene, index: usize) -> bool {
    let object = &scene.objects[index];
    object.is_animated() || object.in_world && scene.camera.is_animated()
}

/// Times after `now`, and after 0 for what has already left. However few are taken, they span the whole range.
fn other_times(now: f64) -> impl Iterator<Item = f64> {
    let steps = (0..DELAYS).map(|step| step.reverse_bits() >> (usize::BITS - DELAYS.ilog2()));
    let delays = steps.map(|step| SHORTEST_DELAY * libm::pow(GROWTH, step as f64));
    delays.flat_map(move |delay| [now + delay, delay].into_iter().take(if now == 0.0 { 1 } else { 2 }))
}
