//! The keys for a closer look at a model: measuring, centring on a point, and going to its faults.

use glam::DVec3;

use crate::viewer::keys::Action;
use crate::viewer::mode::Mode;
use crate::viewer::mode::pixel::PixelMode;
use crate::viewer::model::{ModelInfo, Ruler};
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::tab::Tab;

/// A model has no moves to redo, and no copies, so those keys have other jobs.
pub(crate) const MEASURE: Action = Action::Redo;
pub(crate) const NEXT_FAULT: Action = Action::Copy(1);

/// The distance from which a fault is seen. It gives a field of view of 30°.
const RADII_TO_FAULT: f64 = 7.5;

/// Handles a key. Returns whether it was one of these.
pub(super) fn act(action: Action, info: &ModelInfo, tab: &mut Tab, spec: &FrameSpec) -> bool {
    let is_marked = tab.model_options.extreme.is_some() && tab.mode.pick().is_none();
    let marked = tab.output.as_ref().and_then(|output| output.panel.extreme_point).filter(|_| is_marked);
    match action {
        // The pixel of a greatest value may show its neighbour, so the point itself is taken.
        MEASURE if let Some(point) = marked => {
            tab.model_options.extreme = None;
            if let Some(Ruler { to: to @ None, .. }) = &mut tab.model_options.ruler {
                *to = Some(point);
            } else {
                tab.model_options.ruler = Some(Ruler { from: point, to: None });
                PixelMode::enter_at_focus(tab, spec);
            }
        }
        MEASURE | Action::Center if tab.mode.pick().is_none() => {
            PixelMode::enter_at_focus(tab, spec);
            tab.model_options.ruler.take_if(|ruler| action == MEASURE && ruler.to.is_some());
            tab.say(format!("pick a point, and press {} again", crate::viewer::keys::hint(action, true)));
        }
        MEASURE | Action::Center => match picked_point(tab) {
            None => tab.say("the picked pixel is not on the model"),
            Some(point) if action == MEASURE => measure(point, tab),
            Some(point) => center_on(point, tab, spec),
        },
        Action::Copy(steps) => go_to_fault(steps, info, tab, spec),
        _ => return false,
    }
    true
}

/// Whether a key needs the picked point, while the picture that will give it is still to come.
pub(crate) fn must_wait(action: Action, tab: &Tab) -> bool {
    let (Mode::Facts(_), Some(pick), Some(now)) = (tab.mode, tab.mode.pick(), tab.frame_spec()) else { return false };
    let sight = |spec: &FrameSpec| (spec.view, spec.orbit, spec.look_at, spec.overrides, spec.model_options.cut);
    let is_shown = tab.output.as_ref().map(|it| (it.request.pixel(), sight(&it.request.spec)));
    matches!(action, MEASURE | Action::Center) && is_shown != Some((Some(pick.pixel), sight(&now)))
}

/// Starts to measure from the picked point, if there is one.
pub(crate) fn measure_from_pick(tab: &mut Tab) {
    tab.model_options.ruler = picked_point(tab).map(|from| Ruler { from, to: None }).or(tab.model_options.ruler);
}

fn picked_point(tab: &Tab) -> Option<DVec3> {
    tab.mode.pick().and(tab.output.as_ref()?.panel.hit).map(|hit| hit.point)
}

fn measure(point: DVec3, tab: &mut Tab) {
    match &mut tab.model_options.ruler {
        Some(Ruler { from, to: to @ None }) if *from != point => {
            *to = Some(point);
            tab.mode.set_pick(None);
            tab.model_options.chosen = None;
            tab.navigation.set_spinning(false, tab.clock.time);
        }
        _ => measure_from_pick(tab),
    }
}

fn center_on(point: DVec3, tab: &mut Tab, spec: &FrameSpec) {
    tab.navigation.move_camera(spec, |camera| camera.centered_on(point));
    settle(tab, spec);
    tab.say("turning about this point");
}

fn go_to_fault(steps: i32, info: &ModelInfo, tab: &mut Tab, spec: &FrameSpec) {
    let options = &mut tab.model_options;
    let faults = info.fault_list(&options.hidden);
    if faults.is_empty() {
        return tab.say("no edge is open or non-manifold");
    }
    let from = options.fault.map_or(if steps > 0 { -1 } else { 0 }, |index| index as i64);
    let index = (from + i64::from(steps)).rem_euclid(faults.len() as i64) as usize;
    (options.fault, options.shows_faults, options.extreme) = (Some(index), true, None);
    let (center, radius) = faults[index].ball();
    // Nearer than this, the rounding of the model's coordinates would show.
    let radius = radius.max(info.facts.size().length() * 1e-5);
    let arm = faults[index].viewpoint(RADII_TO_FAULT * radius, info.meshes());
    tab.navigation.move_camera(spec, |camera| camera.facing(center, radius, arm));
    settle(tab, spec);
}

/// Ends a flight and a pick once the camera has jumped. The next pick starts in the middle, on what it jumped to.
fn settle(tab: &mut Tab, spec: &FrameSpec) {
    (tab.navigation.flight, tab.model_options.chosen) = (None, None);
    tab.mode.set_pick(None);
    tab.scan.follow_pixel(spec, spec.room().as_ivec2() / 2);
}
