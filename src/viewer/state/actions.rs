//! What each key does.

use std::sync::Arc;

use glam::{DVec2, IVec2};

use super::scan_cursor::{Entry, ScanCursor};
use super::{Effect, File, Overlay, State};
use crate::viewer::keys::Action;
use crate::viewer::picture::inspection::{Fill, layers};
use crate::viewer::picture::orbit::Orbit;
use crate::viewer::picture::recipe::Recipe;
use crate::viewer::screen::magnifier::{Magnifier, PixelMap};
use crate::viewer::screen::popup::Popup;

/// The degrees of one key's turn.
const TURN: f64 = 10.0;
/// The part of the picture that one key pans.
const PAN: f64 = 0.1;

impl State {
    pub(super) fn act(&mut self, action: Action) -> Option<Effect> {
        (self.message, self.drag) = (None, None);
        match (action, self.popup) {
            (Action::Quit, _) => return Some(Effect::Quit),
            (Action::Move(_, up), Some(_)) => self.scroll_popup(-up),
            (Action::Back | Action::Help, Some(_)) | (Action::Warnings, Some((Popup::Warnings, _))) => {
                self.popup = None;
            }
            _ => {
                self.popup = None;
                return self.act_on_window(action);
            }
        }
        None
    }

    /// The actions that need no picture.
    fn act_on_window(&mut self, action: Action) -> Option<Effect> {
        match action {
            Action::Help => self.popup = Some((Popup::Help, 0)),
            Action::Warnings => self.popup = Some((Popup::Warnings, 0)),
            Action::Panel => self.panel = !self.panel,
            Action::File(_) if self.titles.len() == 1 => self.say("there is no other file"),
            Action::File(steps) => return Some(self.open(steps)),
            Action::Export => {
                let report = self.report.as_ref()?;
                let frame = report
                    .request
                    .recipe
                    .with_square_pixels()
                    .map_or_else(|| Arc::clone(&report.picture.frame), Arc::new);
                return Some(Effect::Export(frame));
            }
            Action::Pause if self.scan.playing || self.scan.stepping && !self.is_animated() => {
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
        match action {
            Action::Turn(right, up) if self.moves_camera() => self.turn(step(right, up) * TURN),
            Action::Pan(right, up) if self.moves_camera() => self.orbit.pan(step(right, up) * PAN),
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
            Action::Upright | Action::Turntable if !recipe.document.has_world() => {
                self.say("there is no model here");
            }
            Action::Upright => self.overrides.upright = !self.overrides.upright,
            Action::Turntable => self.set_turntable(!self.turntable),
            Action::Reset => {
                (self.orbit, self.magnifier) = (Orbit::default(), Magnifier::default());
                self.orbit.turn(-self.turntable_angle());
                (self.overrides, self.pinned) = (self.first_overrides, None);
            }
            Action::Glyphs => {
                self.message =
                    Some(self.overrides.cycle_glyphs(self.screen.glyphs, self.screen.unicode, &self.screen.misplaced));
            }
            Action::Cycle(setting) => match recipe.document.scene() {
                Some(scene) => self.message = Some(self.overrides.cycle(setting, scene)),
                None => self.say("a snapshot is already drawn"),
            },
            Action::Compare => self.pinned = self.pinned.xor(Some(self.overrides)),
            _ => self.act_on_scan(action, recipe),
        }
    }

    fn act_on_scan(&mut self, action: Action, recipe: &Recipe) {
        let place = (self.scan.object, self.scan.row, self.picked);
        match (action, self.picked) {
            (Action::Move(right, up), Some(pixel)) => {
                self.pick(recipe, pixel + IVec2::new(right, up));
            }
            (Action::Pick, Some(_)) => self.picked = None,
            (Action::Pick, None) => self.pick(recipe, self.focus(recipe)),
            (Action::Object(steps), Some(_)) if recipe.document.scene().is_some() => {
                return self.scroll_panel(recipe, steps);
            }
            (Action::Object(steps), _) => self.scan.select(recipe, steps),
            _ if recipe.document.scene().is_none() => {}
            (Action::Move(0, up), _) => self.scan.set_row(recipe, self.scan.row + up),
            (Action::Move(right, _), _) => self.scroll_panel(recipe, right),
            (Action::FirstRow, _) => self.scan.enter(recipe, Entry::Start),
            (Action::LastRow, _) => self.scan.enter(recipe, Entry::End),
            (Action::Step, _) => {
                (self.scan.stepping, self.scan.playing) = (!self.scan.stepping, false);
            }
            (Action::Play, _) if self.scan.playing => self.scan.playing = false,
            (Action::Play, _) => self.scan.play(recipe),
            (Action::Speed(steps), _) => {
                self.scan.change_speed(steps);
                self.say(format!("scan: {} steps a second", self.scan.speed()));
            }
            (Action::Overlay, _) => self.cycle_overlay(),
            _ => {}
        }
        if place != (self.scan.object, self.scan.row, self.picked) {
            self.scroll = 0;
            self.follow_scanline();
        }
    }

    fn say(&mut self, message: impl Into<String>) {
        self.message = Some(message.into());
    }

    fn open(&mut self, steps: i32) -> Effect {
        let index = (self.file.index as i32 + steps).rem_euclid(self.titles.len() as i32) as usize;
        self.file = File { index, ..File::default() };
        (self.orbit, self.magnifier) = (Orbit::default(), Magnifier::default());
        (self.scan, self.picked, self.scroll) = (ScanCursor::default(), None, 0);
        self.turntable = false;
        self.clock.rewind();
        Effect::Open(index)
    }

    /// Leaves the innermost mode.
    fn go_back(&mut self) {
        if self.picked.is_some() {
            (self.picked, self.scroll) = (None, 0);
        } else if self.scan.stepping {
            (self.scan.stepping, self.scan.playing) = (false, false);
        } else if self.magnifier.level > 0 {
            self.magnifier = Magnifier::default();
        } else if self.pinned.take().is_none() {
            (self.file.warnings_dismissed, self.scroll) = (true, 0);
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
    fn set_turntable(&mut self, on: bool) {
        self.orbit.turn(self.turntable_angle());
        self.turntable = on;
        self.orbit.turn(-self.turntable_angle());
    }

    pub(super) fn main_pixel_map(&self, recipe: &Recipe) -> PixelMap {
        self.pixel_map(self.layout().picture, recipe)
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
        let inspection = self.report.as_ref().and_then(|report| report.inspection.as_deref());
        let column = inspection.and_then(|inspection| {
            if let Some(plot) = self.scan.plot {
                return inspection.plots.get(plot).map(|plot| plot.x);
            }
            if self.scroll > 0 {
                return inspection.fills.get(inspection.locate(self.scroll).0).map(Fill::column);
            }
            let spans = inspection.fills.iter().flat_map(|fill| &fill.spans);
            let mut middles: Vec<i32> = spans.map(|it| it.start().midpoint(*it.end())).collect();
            middles.sort_unstable();
            middles.get(middles.len() / 2).copied()
        });
        let x = column.map_or(recipe.view.width as i32 / 2, |column| column / recipe.samples());
        self.picked.unwrap_or(IVec2::new(x, self.scan.row / recipe.samples()))
    }

    /// Shows the history of `pixel`. The scanline follows, unless that would change the picture.
    pub(super) fn pick(&mut self, recipe: &Recipe, pixel: IVec2) {
        let last = self.main_pixel_map(recipe).size.as_ivec2() - 1;
        let pixel = pixel.clamp(IVec2::ZERO, last);
        (self.picked, self.panel, self.scroll) = (Some(pixel), true, 0);
        if !self.scan.stepping && self.scan.row / recipe.samples() != pixel.y {
            self.scan.set_row(recipe, pixel.y * recipe.samples());
        }
    }

    /// Pans a magnified picture so that the picked pixel, or else the scanline, is in sight.
    pub(super) fn follow_scanline(&mut self) {
        let Some(recipe) = self.recipe().filter(|_| self.magnifier.level > 0) else { return };
        let revealed = self.main_pixel_map(&recipe).reveal(self.focus(&recipe));
        self.magnifier.center.y = revealed.y;
        if self.picked.is_some() || self.scan.plot.is_some() || self.scroll > 0 {
            self.magnifier.center.x = revealed.x;
        }
    }

    /// Moves through the panel's list: of fragments, of steps, or of edges.
    pub(super) fn scroll_panel(&mut self, recipe: &Recipe, steps: i32) {
        if self.picked.is_none() && self.scan.plot.is_some() {
            self.scan.step(recipe, steps.into());
            return self.follow_scanline();
        }
        let entries = self.report.as_ref().map_or(0, |report| match &report.history {
            Some(history) => layers(history).count(),
            None => report.inspection.as_ref().map_or(0, |inspection| inspection.pairs()),
        });
        let last = entries.saturating_sub(1);
        self.scroll = self.scroll.min(last).saturating_add_signed(steps as isize).min(last);
        self.follow_scanline();
    }

    pub(super) fn scroll_popup(&mut self, lines: i32) {
        let Some((popup, scroll)) = self.popup else { return };
        let last = self.sheet(popup).overflow();
        self.popup = Some((popup, scroll.saturating_add_signed(lines as isize).min(last)));
    }
}
