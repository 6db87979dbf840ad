//! What each key does.

use std::sync::Arc;

use glam::{DVec2, IVec2};

use super::moves::Edits;
use super::scan_cursor::{Entry, Playing, ScanCursor};
use super::{Effect, File, Overlay, State};
use crate::explain::{Detail, counted};
use crate::geometry::Window;
use crate::viewer::files::export::Sight;
use crate::viewer::keys::Action;
use crate::viewer::model::Aids;
use crate::viewer::picture::overrides::Overrides;
use crate::viewer::picture::recipe::Recipe;
use crate::viewer::screen::magnifier::{Magnifier, PixelMap};
use crate::viewer::screen::popup::Popup;
use crate::widget::Orbit;

/// The degrees of one key's turn.
const TURN: f64 = 10.0;
/// The part of the picture that one key pans.
const PAN: f64 = 0.1;

impl State {
    pub(super) fn act(&mut self, action: Action) -> Option<Effect> {
        (self.message, self.drag, self.knob_drag) = (None, None, None);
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
            Action::Knob(steps) => self.select_knob(steps),
            Action::Move(right, up) if self.edits.knob.is_some() => self.nudge_knob((right + up).into()),
            Action::Turn(right, up) if self.edits.knob.is_some() => self.nudge_knob(f64::from(right + up) / 10.0),
            Action::Play if self.edits.knob.take().is_some() => {}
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

    fn act_on_scan(&mut self, action: Action, recipe: &Recipe) {
        let place = (self.scan.object, self.scan.moment.row, self.picked);
        if matches!(action, Action::Move(..) | Action::FirstRow | Action::LastRow | Action::Pick | Action::Object(_)) {
            // The sentence takes the place of a warning, and a scan that was never asked for stops.
            self.file.warnings_dismissed = true;
            self.scan.playing = if self.scan.playing == Playing::Onward { Playing::Onward } else { Playing::No };
        }
        match (action, self.picked) {
            (Action::Move(right, up), Some(pixel)) => {
                self.pick(recipe, pixel + IVec2::new(right, up));
            }
            (Action::Pick, Some(_)) => self.picked = None,
            (Action::Pick, None) => self.pick(recipe, self.focus(recipe)),
            (Action::Object(steps), Some(_)) if recipe.document.scene().is_some() => self.next_entry(steps),
            (Action::Object(steps), _) => {
                self.scan.select_table(recipe, steps);
                (self.edits.slot, self.edits.knob, self.column) = (None, None, None);
            }
            (Action::Copy(steps), _) if self.scan.select_copy(recipe, steps) => {
                (self.edits.slot, self.picked, self.column) = (None, None, None);
            }
            (Action::Copy(_), _) => self.say("this object has no `repeat`"),
            _ if recipe.document.scene().is_none() => {}
            (Action::Move(0, up), _) => {
                // Ten rows of an image would hardly be seen to move.
                let rows = match recipe.image_cell {
                    Some(_) if up.abs() > 1 => (0.5 / self.main_pixel_map(recipe).cells_each().y).ceil() as i32,
                    _ => 1,
                };
                self.scan.set_row(recipe, self.scan.moment.row + up * rows);
            }
            (Action::Move(right, _), _) => self.scroll_panel(recipe, right),
            (Action::FirstRow, _) => self.scan.enter(recipe, Entry::Start),
            (Action::LastRow, _) => self.scan.enter(recipe, Entry::End),
            (Action::Step, _) if self.scan.stepping => self.stop_stepping(),
            (Action::Step, _) => self.scan.stepping = true,
            (Action::Play, _) if self.scan.is_playing() => self.scan.playing = Playing::No,
            (Action::Play, _) if self.edits.slot.take().is_some() => {}
            (Action::Play, _) => {
                self.scan.play(recipe, Playing::Onward);
                self.file.warnings_dismissed = true;
            }
            (Action::Speed(steps), _) => {
                self.scan.change_speed(steps);
                self.say(format!("scan: {} a second", counted(self.scan.speed() as usize, "step")));
            }
            (Action::Overlay, _) => self.cycle_overlay(),
            _ => {}
        }
        if place != (self.scan.object, self.scan.moment.row, self.picked) {
            self.entry = None;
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

    pub(super) fn stop_stepping(&mut self) {
        (self.scan.stepping, self.scan.playing) = (false, Playing::No);
        if matches!(self.scan.moment.detail, Detail::Phase(_)) {
            self.scan.moment.detail = Detail::Scanline;
        }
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
                Effect::Export(Sight::Picture(square.into()), window)
            }
            (None, Some(page)) => Effect::Export(Sight::Explained(frame, page), pixel_map.window()),
            (None, None) => Effect::Export(Sight::Picture(frame), pixel_map.window()),
        })
    }

    pub(super) fn say(&mut self, message: impl Into<String>) {
        self.message = Some(message.into());
    }

    fn open(&mut self, steps: i32) -> Effect {
        let index = (self.file.index as i32 + steps).rem_euclid(self.titles.len() as i32) as usize;
        self.start_over(index);
        Effect::Open(index)
    }

    /// Drops the document, and all that pointed into it.
    pub(super) fn start_over(&mut self, index: usize) {
        self.file = File { index, ..File::default() };
        (self.orbit, self.magnifier) = (Orbit::default(), Magnifier::default());
        (self.scan, self.picked, self.edits) = (ScanCursor::default(), None, Edits::default());
        (self.entry, self.column) = (None, None);
        self.aids.forget_model();
        (self.turntable, self.overrides.side) = (false, None);
        self.clock.rewind();
    }

    /// Leaves the innermost mode.
    fn go_back(&mut self) {
        if self.edits.slot.take().is_some() || self.edits.knob.take().is_some() || std::mem::take(&mut self.lists_all) {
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

    fn cycle_overlay(&mut self) {
        let (overlay, name) = match self.overlay {
            Overlay::Marks => (Overlay::Edges, "edges"),
            Overlay::Edges => (Overlay::Off, "off"),
            Overlay::Off => (Overlay::Marks, "marks"),
        };
        self.overlay = overlay;
        self.say(format!("overlay: {name}"));
    }

    /// Whether moves go to the camera. Otherwise they go to the magnifier.
    pub fn moves_camera(&self) -> bool {
        self.magnifier.level == 0 && self.file.document.as_ref().is_some_and(|document| document.has_world())
    }

    pub(super) fn turn(&mut self, degrees: DVec2) {
        self.set_turntable(false);
        self.orbit.turn(degrees);
    }

    /// Starts or stops the turntable where it stands.
    pub(super) fn set_turntable(&mut self, on: bool) {
        self.orbit.turn(self.turntable_angle());
        self.turntable = on;
        self.orbit.turn(-self.turntable_angle());
    }

    /// Moves what is in sight by `pixels` over the frame.
    pub(super) fn slide(&mut self, pixel_map: &PixelMap, pixels: DVec2) {
        let center = pixel_map.confine(self.magnifier.center) + pixels / pixel_map.size.as_dvec2();
        self.magnifier.center = pixel_map.confine(center);
    }

    pub(super) fn magnify(&mut self, recipe: &Recipe, steps: i32) {
        let (level, scale) = (self.magnifier.level, self.main_pixel_map(recipe).scale);
        self.magnifier.level = level.saturating_add_signed(steps as isize);
        if steps > 0 && self.main_pixel_map(recipe).scale == scale {
            self.magnifier.level = level;
        }
    }

    /// The pixel of most interest: the picked one, the current step, or the middle of a span.
    fn focus(&self, recipe: &Recipe) -> IVec2 {
        let told = self.report.as_ref().and_then(|report| report.page.as_ref()?.focus);
        let x = told.map_or(recipe.view.width as i32 / 2, |focus| focus.x);
        let held = self.handle_place(recipe).map(|place| place.round().as_ivec2());
        self.picked.or(held).unwrap_or(IVec2::new(x, self.scan.moment.row / recipe.samples()))
    }

    /// Shows the history of `pixel`. The scanline follows, unless that would change the picture.
    pub(super) fn pick(&mut self, recipe: &Recipe, pixel: IVec2) {
        let last = self.main_pixel_map(recipe).size.as_ivec2() - 1;
        let pixel = pixel.clamp(IVec2::ZERO, last);
        (self.picked, self.panel, self.entry, self.edits.slot) = (Some(pixel), true, None, None);
        (self.column, self.file.warnings_dismissed, self.edits.knob) = (Some(pixel.x * recipe.samples()), true, None);
        if !self.scan.stepping && self.scan.moment.row / recipe.samples() != pixel.y {
            self.scan.set_row(recipe, pixel.y * recipe.samples());
        }
    }

    /// Pans a magnified picture so that the cursor, or else the scanline, is in sight.
    pub(super) fn follow_scanline(&mut self) {
        let Some(recipe) = self.recipe().filter(|_| self.magnifier.level > 0) else { return };
        let revealed = self.main_pixel_map(&recipe).reveal(self.focus(&recipe));
        self.magnifier.center.y = revealed.y;
        let has_column = matches!(self.scan.moment.detail, Detail::Plot(_)) || self.entry.is_some();
        if self.picked.is_some() || self.edits.slot.is_some() || has_column {
            self.magnifier.center.x = revealed.x;
        }
    }

    /// Moves through an object's steps, or else through the panel's list: of fragments, triangles or edges.
    pub(super) fn scroll_panel(&mut self, recipe: &Recipe, steps: i32) {
        if let Some(last) = self.study().filter(|_| self.shows_facts()).map(|study| study.facts.parts.len() - 1) {
            if last > 0 && self.picked.is_none() {
                self.choose(steps, last);
            }
        } else if self.picked.is_some() || !self.scan.step(recipe, steps) {
            self.next_entry(steps);
        }
    }

    fn next_entry(&mut self, steps: i32) {
        let Some(report) = &self.report else { return };
        let entry = self.entry.unwrap_or(report.entry).saturating_add_signed(steps as isize);
        // A report that is still to come may have more.
        let is_current = report.request.pixel == self.picked.map(Into::into);
        let entry = if is_current { entry.min(report.entries.saturating_sub(1)) } else { entry };
        self.entry = Some(entry);
        self.column = report.inspection.as_ref().and_then(|inspection| inspection.column_of(entry)).or(self.column);
    }

    pub(super) fn scroll_popup(&mut self, lines: i32) {
        let Some((popup, scroll)) = self.popup else { return };
        let last = self.sheet(popup).overflow();
        self.popup = Some((popup, scroll.saturating_add_signed(lines as isize).min(last)));
    }
}
