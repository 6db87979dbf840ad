//! Looking for an object at other times, since one that comes and goes is not at fault.

use super::probe::VisibilityProbe;
use super::whole_frame_context;
use crate::geometry::Projector;
use crate::render::context::FrameContext;
use crate::render::view::View;
use crate::scene::{CameraProjection, Scene};

/// The number of later times that are tried. Each delay is 4% longer than the last, from a frame to a quarter of an
/// hour, so they fall in step with no round period.
const DELAYS: usize = 256;
const SHORTEST_DELAY: f64 = 0.03;
const GROWTH: f64 = 1.041_3;

/// The budget for one object, in the units of [`VisibilityProbe::cost`].
/// Beyond it, the object is judged by the times tried so far, if those are enough.
const OBJECT_BUDGET: usize = 20_000_000;
const MIN_MOMENTS: usize = 16;
/// The budget for a scene. Beyond it, the changing objects that are left are taken to be visible.
const SCENE_BUDGET: usize = 60_000_000;

/// Looks for objects in one view, at its own time and at others.
pub(super) struct TimeSearch<'a> {
    pub now: FrameContext<'a>,
    /// A context whose time is changed in place, since making one visits every object.
    /// Its lights stay, as they hide nothing.
    other: Option<FrameContext<'a>>,
    cost: usize,
}

impl<'a> TimeSearch<'a> {
    pub fn new(scene: &'a Scene, view: &View) -> Option<Self> {
        Some(Self { now: whole_frame_context(scene, view)?, other: None, cost: 0 })
    }

    /// Whether the budget is used up, so that changing objects are no longer judged.
    pub fn is_spent(&self) -> bool {
        self.cost > SCENE_BUDGET
    }

    /// Whether the object may be drawn at some time. It is false only where the object was looked for and not found.
    pub fn may_show(&mut self, index: usize, probe: &mut VisibilityProbe) -> bool {
        if probe.finds(&self.now, index) {
            return true;
        }
        if !can_change(self.now.scene, index) {
            return false;
        }
        if self.is_spent() {
            return true;
        }
        let before = probe.cost;
        let is_found = self.search(index, probe);
        self.cost += probe.cost - before;
        is_found
    }

    fn search(&mut self, index: usize, probe: &mut VisibilityProbe) -> bool {
        let (scene, view, limit) = (self.now.scene, self.now.view, probe.cost + OBJECT_BUDGET);
        self.other = self.other.take().or_else(|| whole_frame_context(scene, &view));
        let Some(context) = &mut self.other else { return true };
        let follows_camera = scene.objects[index].in_world && scene.camera.is_animated();
        for (moment, time) in other_times(view.time).enumerate() {
            if moment >= MIN_MOMENTS && probe.cost > limit {
                break;
            }
            context.view.time = time;
            if follows_camera {
                context.projector = Projector::new(scene, time, &context.viewport);
                probe.cost += framing_cost(scene);
            }
            if probe.finds(context, index) {
                return true;
            }
        }
        false
    }
}

/// The cost of working out the camera. One that is framed automatically measures every object.
fn framing_cost(scene: &Scene) -> usize {
    let is_open = scene.camera.position.is_none()
        || matches!(scene.camera.projection, CameraProjection::Orthographic { height: None });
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
