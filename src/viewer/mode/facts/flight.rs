//! Flying through a model: the eye moves and turns, where an orbit would go round a target.

use glam::{DVec2, DVec3};

use crate::viewer::keys::Action;
use crate::viewer::mode::hints::{HJKL, HintList, LEFT_RIGHT, UP_DOWN};
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::tab::Tab;

/// A model has no moves to write, so that key has another job.
pub(crate) const FLY: Action = Action::Write;

/// A room needs a wider view than a part.
const FOV: f64 = 70.0;
/// The degrees that one key turns.
const KEY_TURN: f64 = 10.0;
/// How many steps ahead the target lies, about which the camera turns once the flight is over.
const STEPS_TO_TARGET: f64 = 5.0;

/// A flight in progress.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Flight {
    /// How many times the usual step has been doubled.
    speed: i32,
}

impl Flight {
    /// The length of a step in the world, where the model's diagonal is 2.
    fn step(self) -> f64 {
        libm::ldexp(0.04, self.speed)
    }

    /// Moves by steps to the right, up and ahead, after turning by degrees to the right and up.
    pub fn go(self, steps: DVec3, degrees: DVec2, tab: &mut Tab, spec: &FrameSpec) {
        let step = self.step();
        tab.navigation
            .move_camera(spec, |it| it.with_reach(STEPS_TO_TARGET * step).turned(degrees).moved(steps * step));
    }

    /// Turns the head so that the picture follows a drag of this many of its heights.
    pub fn drag(self, heights: DVec2, tab: &mut Tab, spec: &FrameSpec) {
        self.go(DVec3::ZERO, -heights * FOV, tab, spec);
    }
}

/// Handles a key. Returns whether it starts a flight or belongs to one.
pub(super) fn act(action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
    let Some(flight) = tab.navigation.flight else {
        if action == FLY {
            start(tab, spec);
        }
        return action == FLY;
    };
    let (is_picking, pair) = (tab.mode.pick().is_some(), |a: i32, b: i32| DVec2::new(a.into(), b.into()));
    match action {
        Action::Move(..) | Action::Back if is_picking => return false,
        Action::Move(right, ahead) => flight.go(DVec3::Z * f64::from(ahead), pair(right, 0) * KEY_TURN, tab, spec),
        Action::Zoom(ahead) => flight.go(DVec3::Z * f64::from(ahead), DVec2::ZERO, tab, spec),
        Action::Turn(right, up) => flight.go(DVec3::ZERO, pair(right, up) * KEY_TURN, tab, spec),
        Action::Pan(right, up) => flight.go(pair(right, up).extend(0.0), DVec2::ZERO, tab, spec),
        Action::Speed(steps) => {
            let flight = Flight { speed: (flight.speed + steps).clamp(-10, 4) };
            tab.navigation.flight = Some(flight);
            tab.say(format!("a step is 1/{:.0} of the model", 2.0 / flight.step()));
        }
        FLY | Action::Back => tab.navigation.flight = None,
        _ => return false,
    }
    true
}

fn start(tab: &mut Tab, spec: &FrameSpec) {
    tab.render_options.current.swaps_projection ^= spec.scene().is_some_and(|scene| scene.camera.is_orthographic());
    tab.navigation.move_camera(spec, |camera| camera.with_fov(FOV).turned(DVec2::ZERO));
    tab.navigation.flight = Some(Flight::default());
    tab.mode.set_pick(None);
    tab.model_options.chosen = None;
}

pub(super) fn hints(hints: &mut HintList) {
    hints.add(UP_DOWN, "fly").add(LEFT_RIGHT, "turn").add(HJKL, "look").add(Action::Pan(1, 0), "slide");
    hints.add(Action::Speed(1), "speed").add(Action::Back, "land").add(Action::Command, "command");
}
