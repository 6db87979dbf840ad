//! What each key does.

use std::sync::Arc;

use glam::IVec2;

use super::{Effect, Overlay, State};
use crate::geometry::Window;
use crate::viewer::files::export::Exhibit;
use crate::viewer::keys::Action;
use crate::viewer::model::Aids;
use crate::viewer::picture::overrides::Overrides;
use crate::viewer::picture::recipe::Recipe;
use crate::viewer::screen::magnifier::Magnifier;
use crate::viewer::screen::popup::Popup;
use crate::widget::Orbit;

/// The degrees of one key's turn.
const TURN: f64 = 10.0;
/// The part of the picture that one key pans.
const PAN: f64 = 0.1;

impl State {
    pub(super) fn act(&mut self, action: Action) -> Option<Effect> {
        (self.message, self.drag, self.slider_drag) = (None, None, None);
        if !self.may_leave_moves(action) {
            return None;
        }
        match (action, self.popup) {
            (Action::Quit, _) => return Some(Effect::Quit),
            (Action::Move(_, up), Some(_)) => self.scroll_popup(-up),
            (Action::Back | Action::Help, Some(_)) | (Action::Warnings, Some((Popup::Warnings, _))) => {
                self.popup = None;
            }
            _ => {
                self.popup = None;
                return if self.tutor.is_some() { self.act_in_lesson(action) } else { self.act_on_window(action) };
            }
        }
        None
    }

    /// The actions that need no picture.
    pub(super) fn act_on_window(&mut self, action: Action) -> Option<Effect> {
        match action {
            Action::Help => self.popup = Some((Popup::Help, 0)),
            Action::Warnings => self.popup = Some((Popup::Warnings, 0)),
            Action::Panel => (self.panel, self.edits.slot) = (!self.panel, None),
            Action::Lessons => return Some(Effect::Lessons),
            Action::Exact => {
                self.notation.exact = !self.notation.exact;
                self.say(if self.notation.exact { "numbers: exact" } else { "numbers: long fractions as decimals" });
            }
            Action::ListAll => self.lists_all = !self.lists_all,
            Action::Undo | Action::Redo => self.undo(action == Action::Redo),
            Action::Write => return self.write_moves(),
            Action::File(_) if self.titles.len() == 1 => self.say("there is no other file"),
            Action::File(steps) => return Some(self.open(steps)),
            Action::Export => return self.export(),
            Action::Pause if self.scan.is_playing() || self.scan.stepping && !self.is_animated() => {
                self.act_on_scan(Action::Play, &self.recipe()?);
            }
            Action::Pause => self.clock.toggle(),
            Action::Scrub(_) if !self.is_animated() => self.say("nothing here moves"),
            Action::Scrub(tenths) => self.clock.scrub(tenths),
            Action::Rewind => self.clock.rewind(),
            Action::Back => self.go_back(),
            _ => self.act_on_view(action, &self.recipe()?),
        }
        None
    }

    fn act_on_view(&mut self, action: Action, recipe: &Recipe) {
        let step = |right: i32, up: i32| IVec2::new(right, up).as_dvec2();
        if self.shows_facts() && recipe.document.study().is_some_and(|study| self.act_on_facts(action, study)) {
            return;
        }
        match action {
            Action::Aid(aid) => self.use_aid(aid, recipe),
            Action::Handle(steps) => self.select_handle(recipe, steps),
            Action::Slider(steps) => self.select_slider(steps),
            Action::Move(right, up) if self.edits.slider.is_some() => self.nudge_slider((right + up).into()),
            Action::Turn(right, up) if self.edits.slider.is_some() => self.nudge_slider(f64::from(right + up) / 10.0),
            Action::Play if self.edits.slider.take().is_some() => {}
            Action::Move(right, up) if self.edits.slot.is_some() => self.nudge(recipe, step(right, up)),
            Action::Turn(right, up) if self.edits.slot.is_some() => self.nudge(recipe, step(right, up) / 4.0),
            Action::Turn(right, up) if self.moves_camera() => self.turn(step(right, up) * TURN),
            Action::Pan(right, up) if self.moves_camera() => self.orbit.pan(step(right, up) * PAN),
            Action::Turn(right, up) | Action::Pan(right, up) if self.moves_sheet() => {
                self.pan_sheet(recipe, -step(right, up) * PAN);
            }
            Action::Zoom(steps) if self.moves_sheet() => self.zoom_sheet(recipe, steps, None),
            Action::Turn(right, up) | Action::Pan(right, up) => {
                let pixel_map = self.main_pixel_map(recipe);
                self.slide(&pixel_map, step(right, up) * (pixel_map.visible() * PAN).ceil());
            }
            Action::Zoom(steps) if self.moves_camera() => self.orbit.zoom(steps),
            Action::Zoom(steps) | Action::Magnify(steps) => {
                if self.magnifier.level == 0 {
                    let size = self.main_pixel_map(recipe).size.as_dvec2();
                    self.magnifier.center = (self.focus(recipe).as_dvec2() + 0.5) / size;
                }
                self.magnify(recipe, steps);
            }
            Action::Upright | Action::Turntable | Action::Side(_) | Action::Lens if !recipe.document.has_world() => {
                self.say("there is no model here");
            }
            Action::Upright => self.overrides.upright = !self.overrides.upright,
            Action::Side(side) => self.look_from(side),
            Action::Lens => self.switch_lens(recipe),
            Action::Turntable => self.set_turntable(!self.turntable),
            Action::Reset => {
                (self.orbit, self.magnifier) = (Orbit::default(), Magnifier::default());
                self.orbit.turn(-self.turntable_angle());
                self.overrides = Overrides { image: self.overrides.image, ..self.first_overrides };
                (self.pinned, self.is_suggested, self.aids) = (None, false, Aids::default());
            }
            Action::Glyphs | Action::Image | Action::Cycle(_) if self.is_suggested => {
                self.drop_suggestion();
                self.act_on_view(action, recipe);
            }
            Action::Image => self.switch_image(recipe),
            Action::Glyphs if recipe.image_cell.is_some() => self.switch_image(recipe),
            Action::Glyphs => {
                self.message =
                    Some(self.overrides.cycle_glyphs(self.screen.glyphs, self.screen.unicode, &self.screen.misplaced));
            }
            Action::Cycle(setting) => match recipe.document.scene() {
                Some(scene) => self.message = Some(self.overrides.cycle(setting, scene)),
                None => self.say("a snapshot is already drawn"),
            },
            Action::Compare if self.pinned.is_some() => self.stop_comparing(),
            Action::Compare => {
                (self.pinned, self.is_suggested) = (Some(self.overrides), true);
                let scene = recipe.document.scene();
                self.overrides =
                    scene.map_or(self.overrides, |scene| self.overrides.contrasted(scene, self.scan.object));
            }
            _ => self.act_on_scan(action, recipe),
        }
    }

    fn switch_image(&mut self, recipe: &Recipe) {
        if let Err(why) = self.screen.image_cell {
            return self.say(format!("no images: {why}"));
        }
        let (image, shown) = (recipe.image_cell.is_none(), self.main_pixel_map(recipe));
        (self.overrides.image, self.overrides.glyphs) = (None, None);
        if self.image_cell(self.overrides).is_some() != image {
            self.overrides.image = Some(image);
        }
        // A picture that is drawn for the window gets other pixels, so the magnified ones are gone.
        self.magnifier.level = if recipe.is_grid() && shown.is_magnified() { self.magnifier.level } else { 0 };
        self.say(if image { "real pixels" } else { "cells" });
    }

    fn drop_suggestion(&mut self) {
        if std::mem::take(&mut self.is_suggested) {
            self.overrides = self.pinned.unwrap_or(self.overrides);
        }
    }

    fn stop_comparing(&mut self) {
        self.drop_suggestion();
        self.pinned = None;
    }

    /// A picture that is being explained is saved with its explanation.
    fn export(&self) -> Option<Effect> {
        let report = self.report.as_ref()?;
        let (recipe, frame) = (&report.request.recipe, Arc::clone(&report.picture.frame));
        let (pixel_map, square) = (self.main_pixel_map(recipe), recipe.with_square_pixels());
        let is_explained = self.overlay != Overlay::Off && (pixel_map.is_magnified() || self.is_inspecting());
        Some(match (square, report.page.clone().filter(|_| is_explained && self.panel)) {
            (Some(square), _) => {
                let window = Window::sized(square.width(), square.height());
                Effect::Export(Exhibit::Picture(square.into()), window)
            }
            (None, Some(page)) => Effect::Export(Exhibit::Explained(frame, page), pixel_map.window()),
            (None, None) => Effect::Export(Exhibit::Picture(frame), pixel_map.window()),
        })
    }

    /// Leaves the innermost mode.
    fn go_back(&mut self) {
        if self.edits.slot.take().is_some() || self.edits.slider.take().is_some() || std::mem::take(&mut self.lists_all)
        {
            return;
        }
        if self.picked.is_some() {
            (self.picked, self.entry, self.aids.chosen) = (None, None, None);
        } else if self.shows_facts() && self.aids.chosen.is_some() {
            self.aids.chosen = None;
        } else if self.scan.stepping {
            self.stop_stepping();
        } else if self.magnifier.level > 0 {
            self.magnifier = Magnifier::default();
        } else if self.pinned.is_some() {
            self.stop_comparing();
        } else if self.aids.cut.take().is_none() {
            (self.file.warnings_dismissed, self.entry) = (true, None);
        }
    }

    pub(super) fn scroll_popup(&mut self, lines: i32) {
        let Some((popup, scroll)) = self.popup else { return };
        let last = self.popup_box(popup).overflow();
        self.popup = Some((popup, scroll.saturating_add_signed(lines as isize).min(last)));
    }
}
