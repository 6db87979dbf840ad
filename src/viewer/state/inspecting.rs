//! Choosing what the panel explains: an object and its step, or a pixel.

use std::sync::Arc;

use glam::{IVec2, UVec2};

use super::scan_cursor::{Entry, Playing};
use super::{Overlay, State};
use crate::explain::{Detail, counted};
use crate::viewer::keys::Action;
use crate::viewer::picture::recipe::Recipe;

impl State {
    pub(super) fn act_on_scan(&mut self, action: Action, recipe: &Recipe) {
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
                (self.edits.slot, self.edits.slider, self.column) = (None, None, None);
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

    pub(super) fn stop_stepping(&mut self) {
        (self.scan.stepping, self.scan.playing) = (false, Playing::No);
        if matches!(self.scan.moment.detail, Detail::Phase(_)) {
            self.scan.moment.detail = Detail::Scanline;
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

    /// Shows the history of `pixel`. The scanline follows, unless that would change the picture.
    pub(super) fn pick(&mut self, recipe: &Recipe, pixel: IVec2) {
        let last = self.main_pixel_map(recipe).size.as_ivec2() - 1;
        let pixel = pixel.clamp(IVec2::ZERO, last);
        (self.picked, self.panel, self.entry, self.edits.slot) = (Some(pixel), true, None, None);
        (self.column, self.file.warnings_dismissed, self.edits.slider) = (Some(pixel.x * recipe.samples()), true, None);
        if !self.scan.stepping && self.scan.moment.row / recipe.samples() != pixel.y {
            self.scan.set_row(recipe, pixel.y * recipe.samples());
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

    /// Keeps the scanline and the picked pixel in place when the scene or its frame has changed.
    pub(super) fn keep_place(&mut self, before: Option<&Recipe>) {
        let Some(new) = self.recipe().filter(|_| !self.has_turned) else { return };
        let Some(old) = before else {
            self.scan.begin(&new);
            if self.is_welcoming() {
                self.scan.play(&new, Playing::Repeatedly);
            }
            return;
        };
        let grid = |recipe: &Recipe| (recipe.view.width, recipe.view.height, recipe.overrides);
        if !Arc::ptr_eq(&old.document, &new.document) || grid(old) != grid(&new) {
            self.scan.carry_over(old, &new);
            let last = UVec2::new(new.view.width, new.view.height).as_ivec2() - 1;
            self.picked = self.picked.map(|pixel| pixel.min(last));
        }
    }
}
