//! Passes keys to a tab's mode, or else to the part of the tab that they concern.

use glam::IVec2;

use super::Tab;
use super::navigation::Navigation;
use super::sequence::Playback;
use crate::geometry::HeldFraming;
use crate::load::EditTarget;
use crate::scene::Named;
use crate::viewer::files::held_view::HeldView;
use crate::viewer::keys::Action;
use crate::viewer::mode::Mode;
use crate::viewer::mode::facts::closer;
use crate::viewer::mode::{variable, vertex};
use crate::viewer::model::ModelOptions;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::overrides::{Overrides, Viewpoint};
use crate::viewer::screen::Screen;
use crate::viewer::screen::magnifier::Magnifier;

impl Tab {
    /// Clears the last message and ends a drag, as every key does.
    pub fn begin_action(&mut self) {
        (self.message, self.shown_command, self.drag) = (None, None, None);
    }

    pub fn act(&mut self, action: Action) {
        if !self.waiting_keys.is_empty() || closer::must_wait(action, self) {
            return self.waiting_keys.push(action);
        }
        let has_own_speed = matches!(self.mode, Mode::Plot(_)) || self.navigation.flight.is_some();
        if let Some(mut sequence) = self.timed_sequence()
            && !(has_own_speed && matches!(action, Action::Speed(_)))
            && sequence.act(action)
        {
            self.sequence = Some(sequence);
            // A picked pixel would hold the files that the user has just set going.
            if sequence.playback != Playback::Paused {
                self.mode.set_pick(None);
            }
            return;
        }
        let spec = self.frame_spec();
        if spec.as_ref().is_some_and(|spec| Mode::dispatch(action, self, spec) || self.act_on_view(action, spec)) {
            return;
        }
        match action {
            Action::Panel => self.panel.is_shown = !self.panel.is_shown,
            Action::Exact => self.message = Some(self.panel.toggle_exact().into()),
            Action::ListAll => self.panel.lists_all = !self.panel.lists_all,
            Action::Undo | Action::Redo => self.undo(action == Action::Redo),
            Action::Pause => self.clock.toggle(),
            Action::Scrub(_) if !self.is_animated() => self.say("nothing here moves"),
            Action::Scrub(tenths) => self.clock.scrub(tenths),
            Action::Mark(steps) => match self.timeline() {
                Some(timeline) => self.clock.seek(timeline.mark_beside(self.clock.time, steps > 0)),
                None => self.say("no timeline: give the scene a `duration`"),
            },
            Action::Rewind => self.clock.rewind(),
            Action::Back => self.go_back(),
            _ => {}
        }
    }

    /// Handles the keys that move the view or change how it is drawn. Returns whether `action` was one of them.
    fn act_on_view(&mut self, action: Action, spec: &FrameSpec) -> bool {
        let (area, time, scene) =
            (self.picture_area(self.layout().picture, spec), self.clock.time, spec.document.scene());
        if matches!(action, Action::Glyphs | Action::Image | Action::Cycle(_)) {
            self.render_options.drop_suggestion();
        }
        let overrides = &mut self.render_options.current;
        match action {
            Action::Turn(right, up) => self.navigation.step(IVec2::new(right, up).as_dvec2(), true, area, spec),
            Action::Pan(right, up) => self.navigation.step(IVec2::new(right, up).as_dvec2(), false, area, spec),
            Action::Zoom(steps) if self.navigation.zoom(steps, None, area, spec) => {}
            Action::Zoom(steps) | Action::Magnify(steps) => {
                self.navigation.magnify_about(steps, self.focus(spec), area);
            }
            Action::Upright | Action::Turntable | Action::Side(_) | Action::Projection | Action::Outside
                if !spec.document.has_world() =>
            {
                self.say("there is no model here");
            }
            Action::Outside => {
                self.render_options.stop_comparing();
                self.panel.cycle_outside();
            }
            Action::Upright => overrides.next_up(scene),
            Action::Turntable => self.navigation.set_spinning(!self.navigation.is_spinning(), time),
            Action::Side(side) => {
                (overrides.viewpoint, self.navigation) = (Some(Viewpoint::Side(side)), Navigation::default());
                self.mode.set_pick(None);
                self.say(format!("view: {}", side.name()));
            }
            Action::NextCamera => match scene.and_then(|scene| overrides.next_camera(scene)) {
                Some(message) => {
                    self.navigation = Navigation::default();
                    self.mode.set_pick(None);
                    self.say(message);
                }
                None => self.say("no model here has a camera of its own"),
            },
            Action::Projection => {
                overrides.swaps_projection = !overrides.swaps_projection;
                let was_orthographic = spec.scene().is_some_and(|scene| scene.camera.is_orthographic());
                self.say(if was_orthographic { "perspective" } else { "orthographic" });
            }
            Action::Reset => {
                self.navigation.reset(time);
                self.render_options.reset();
                self.colors.reset();
                self.file.framing = HeldFraming::default();
                self.file.held_view = scene.map(HeldView::of).unwrap_or_default().into();
                self.model_options = ModelOptions::default();
                (self.shaders.mouse, self.shaders.probe) = Default::default();
                self.model_options.start_from_flags(&spec.document);
            }
            Action::Command => self.show_command(spec),
            Action::Center => self.say("this key works only on a model's facts"),
            Action::Glyphs if spec.image_cell.is_none() => {
                let Screen { unicode, wrong_width_glyphs, .. } = self.context.screen;
                let usual = self.glyphs(Overrides::default());
                self.message = Some(self.render_options.current.cycle_glyphs(usual, unicode, &wrong_width_glyphs));
            }
            Action::Glyphs | Action::Image => self.toggle_image(spec),
            Action::Cycle(setting) => match scene {
                Some(scene) => self.message = Some(overrides.cycle(setting, scene)),
                None => self.say("a snapshot holds only pixels, so it cannot be redrawn"),
            },
            Action::Compare if self.render_options.is_comparing() => self.render_options.stop_comparing(),
            Action::Compare => self.render_options.start_comparing(scene, self.scan.object),
            _ => return false,
        }
        true
    }

    /// Switches between cells and a terminal image.
    fn toggle_image(&mut self, spec: &FrameSpec) {
        if let Err(why) = self.context.screen.image_cell {
            return self.say(format!("no images: {why}"));
        }
        let wants_image = spec.image_cell.is_none();
        // A picture that is drawn for the window gets other pixels, so the magnified ones are gone.
        if !(spec.has_fixed_size() && self.pixel_map(spec).is_magnified()) {
            self.navigation.magnifier.level = 0;
        }
        (self.render_options.current.image, self.render_options.current.glyphs) = (None, None);
        if self.image_cell(self.render_options.current).is_some() != wants_image {
            self.render_options.current.image = Some(wants_image);
        }
        self.say(if wants_image { "real pixels" } else { "cells" });
    }

    fn undo(&mut self, redoes: bool) {
        let Some(((index, slot), document)) = self.edits.undo(redoes) else {
            return self.say(if redoes { "there is no move to redo" } else { "there is no move to undo" });
        };
        let source = document.scene().and_then(|scene| scene.source_map.as_ref()?.sources.get(index));
        let object = source.map_or(index, |source| source.objects.start);
        self.file.document = Some(document);
        if slot == EditTarget::Slider {
            variable::say_value(index, self);
        } else {
            vertex::say_position((object, slot), self);
        }
    }

    /// Whether the key that goes back has nothing to close, and leaving would lose nothing.
    pub fn has_nothing_open(&self) -> bool {
        let is_open = self.panel.lists_all
            || self.scan.stepping
            || self.navigation.is_magnifying()
            || self.render_options.is_comparing()
            || self.outside_side().is_some()
            || self.navigation.flight.is_some()
            || self.model_options.clone().close_innermost()
            || self.model_options.chosen.is_some()
            || self.edits.are_unsaved()
            || self.file.warnings.are_shown();
        !is_open && self.mode.pick().is_none() && matches!(self.mode, Mode::Scan(_) | Mode::Facts(_))
    }

    /// Closes the innermost thing that is open, when the mode has nothing to close.
    fn go_back(&mut self) {
        if self.panel.lists_all {
            self.panel.lists_all = false;
        } else if self.scan.stepping {
            self.scan.stop_stepping();
        } else if self.navigation.is_magnifying() {
            self.navigation.magnifier = Magnifier::default();
        } else if self.render_options.is_comparing() {
            self.render_options.stop_comparing();
        } else if self.outside_side().is_some() {
            self.panel.outside = None;
        } else if !self.model_options.close_innermost() {
            self.file.warnings.dismiss();
            self.scan.entry = None;
        }
    }
}
