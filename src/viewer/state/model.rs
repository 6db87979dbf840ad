//! The keys for looking a model over.

use std::sync::Arc;

use glam::DVec3;

use super::State;
use crate::base::printable::printable;
use crate::explain::counted;
use crate::geometry::mesh_to_world;
use crate::scene::{Named, Side};
use crate::viewer::keys::{Action, Aid};
use crate::viewer::model::{Cut, Study};
use crate::viewer::picture::recipe::Recipe;
use crate::viewer::screen::magnifier::Magnifier;
use crate::widget::Orbit;

impl State {
    pub fn study(&self) -> Option<&Study> {
        self.file.document.as_ref()?.study()
    }

    pub fn shows_facts(&self) -> bool {
        self.study().is_some() && !self.explains_models
    }

    /// Whether time changes the model, if one is open.
    pub(super) fn model_moves(&self) -> Option<bool> {
        let (study, scene) = (self.study()?, self.file.document.as_ref()?.scene()?);
        Some(scene.camera.is_animated() || study.mesh.plays(self.aids.clip(study, scene.objects[0].animation)))
    }

    pub(super) fn look_from(&mut self, side: Side) {
        (self.overrides.side, self.turntable, self.picked) = (Some(side), false, None);
        (self.orbit, self.magnifier) = (Orbit::default(), Magnifier::default());
        self.say(format!("view: {}", side.name()));
    }

    pub(super) fn switch_lens(&mut self, recipe: &Recipe) {
        self.overrides.other_lens = !self.overrides.other_lens;
        let was_orthographic = recipe.scene().is_some_and(|scene| scene.camera.is_orthographic());
        self.say(if was_orthographic { "perspective" } else { "orthographic" });
    }

    /// Takes the keys that mean something else while the panel has the facts, and tells whether it did.
    pub(super) fn act_on_facts(&mut self, action: Action, study: &Study) -> bool {
        let last = study.facts.parts.len().saturating_sub(1);
        match (action, self.picked) {
            (Action::Play, _) => self.hide_chosen(false, study),
            (Action::Step | Action::ListAll, _) => {
                self.explains_models = true;
                return false;
            }
            (_, Some(_)) => return false,
            (Action::Move(right, 0), _) => match &mut self.aids.cut {
                Some(cut) => cut.step = (cut.step + right).clamp(0, Cut::STEPS),
                None => self.say("S cuts the model open, and these keys then move the cut"),
            },
            (Action::Move(..) | Action::FirstRow | Action::LastRow | Action::Object(_), _) if last == 0 => {
                self.say("the model has one part; I shows the scanline");
            }
            (Action::Move(_, up), _) => self.choose(-up, last),
            (Action::Object(steps), _) => self.choose(steps, last),
            (Action::FirstRow, _) => self.aids.chosen = Some(0),
            (Action::LastRow, _) => self.aids.chosen = Some(last),
            _ => return false,
        }
        true
    }

    pub(super) fn choose(&mut self, steps: i32, last: usize) {
        self.aids.chosen =
            Some(self.aids.chosen.map_or(0, |part| part.saturating_add_signed(steps as isize).min(last)));
    }

    pub(super) fn use_aid(&mut self, aid: Aid, recipe: &Recipe) {
        let Some(study) = recipe.document.study() else {
            return self.say("that is for a model which is opened by itself");
        };
        if aid == Aid::Facts {
            self.explains_models = self.shows_facts() && self.panel;
        } else {
            self.explains_models = false;
        }
        // These are part of the overlay, which comes with the panel.
        self.panel |= matches!(aid, Aid::Facts | Aid::Axes | Aid::Box);
        self.file.warnings_dismissed = true;
        if self.shows_facts() {
            self.stop_stepping();
        }
        let aids = &mut self.aids;
        match aid {
            Aid::Facts => {}
            Aid::Axes => aids.hides_axes = !aids.hides_axes,
            Aid::Grid => aids.grid = !aids.grid,
            Aid::Box => aids.frame = !aids.frame,
            Aid::Faults => aids.faults = !aids.faults,
            Aid::Cut => {
                let axis = aids.cut.map_or(Some(0), |cut| Some(cut.axis + 1).filter(|&axis| axis < 3));
                aids.cut =
                    axis.map(|axis| Cut { axis, step: Cut::STEPS / 2, cuts_below: is_seen_from_below(axis, recipe) });
                self.picked = None;
                self.set_turntable(false);
            }
            Aid::OtherHalf => match &mut aids.cut {
                Some(cut) => cut.cuts_below = !cut.cuts_below,
                None => self.say("S cuts the model open"),
            },
            Aid::Isolate => self.hide_chosen(true, study),
            Aid::Clip => self.next_clip(study, recipe),
        }
    }

    /// Hides the chosen part or shows it again, or with `others` does that to all the rest.
    fn hide_chosen(&mut self, others: bool, study: &Study) {
        let (hidden, count) = (Arc::make_mut(&mut self.aids.hidden), study.facts.parts.len());
        match self.aids.chosen {
            _ if count == 1 => return self.say("the model has one part"),
            None if others && !hidden.is_empty() => hidden.clear(),
            None => return self.say("choose a part first, with the arrow keys or a click"),
            Some(part) if !others => drop(hidden.remove(&part) || hidden.insert(part)),
            Some(part) if hidden.len() + 1 == count && !hidden.contains(&part) => hidden.clear(),
            Some(part) => *hidden = (0..count).filter(|&other| other != part).collect(),
        }
        let message = if hidden.is_empty() {
            "all parts show".into()
        } else {
            format!("{} hidden", counted(hidden.len(), "part"))
        };
        (self.message, self.picked) = (Some(message), None);
    }

    fn next_clip(&mut self, study: &Study, recipe: &Recipe) {
        if study.mesh.clips().next().is_none() {
            return self.say("the model has no animation");
        }
        self.aids.clips_on += usize::from(!std::mem::take(&mut self.aids.faults));
        self.set_turntable(false);
        self.clock.rewind();
        let clip = self.aids.clip(study, recipe.document.scene().and_then(|scene| scene.objects[0].animation));
        let name = |clip: usize| study.mesh.clips().nth(clip).and_then(|it| it.0).map_or(clip.to_string(), printable);
        self.say(clip.map_or("the rest pose".into(), |clip| format!("animation: {}", name(clip))));
    }
}

/// Whether the eye is on the side of the lesser coordinates along one of the model's axes.
fn is_seen_from_below(axis: usize, recipe: &Recipe) -> bool {
    let Some((scene, study)) = recipe.scene().zip(recipe.document.study()) else { return false };
    let along =
        mesh_to_world(&scene.objects[0], &study.mesh, glam::DAffine3::IDENTITY).transform_vector3(DVec3::AXES[axis]);
    along.dot(scene.pose(&recipe.view).axes().z_axis) < 0.0
}
