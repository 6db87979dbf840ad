//! Moving what is seen: the camera, the magnifier, or a drawing, which is drawn anew and so stays sharp.

use glam::{DVec2, IVec2};
use ratatui::layout::Position;

use super::State;
use crate::explain::Detail;
use crate::viewer::picture::recipe::Recipe;
use crate::viewer::screen::magnifier::PixelMap;

/// Degrees a second.
const TURNTABLE: f64 = 30.0;
/// A drawing has finer detail than a model, so each key or notch is this many steps of the camera's.
const STEPS: i32 = 2;

impl State {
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

    pub(super) fn turntable_angle(&self) -> DVec2 {
        DVec2::new(if self.turntable { TURNTABLE * self.clock.time } else { 0.0 }, 0.0)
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
    pub(super) fn focus(&self, recipe: &Recipe) -> IVec2 {
        let told = self.report.as_ref().and_then(|report| report.page.as_ref()?.focus);
        let x = told.map_or(recipe.view.width as i32 / 2, |focus| focus.x);
        let held = self.handle_place(recipe).map(|place| place.round().as_ivec2());
        self.picked.or(held).unwrap_or(IVec2::new(x, self.scan.moment.row / recipe.samples()))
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

    /// Whether moves go to a drawing. Otherwise they go to the camera or the magnifier.
    pub fn moves_sheet(&self) -> bool {
        self.magnifier.level == 0 && self.file.document.as_ref().is_some_and(|document| document.sheet().is_some())
    }

    /// About the pointer, or else the middle.
    pub(super) fn zoom_sheet(&mut self, recipe: &Recipe, steps: i32, pointer: Option<Position>) {
        let pixel_map = self.main_pixel_map(recipe);
        let from_middle =
            pointer.map_or(DVec2::ZERO, |at| pixel_map.point_at(at) + 0.5 - pixel_map.size.as_dvec2() / 2.0);
        self.orbit.zoom_at(steps * STEPS, in_heights(from_middle, recipe));
        self.pan_sheet(recipe, DVec2::ZERO);
    }

    /// Slides it by `heights` of the picture.
    pub(super) fn pan_sheet(&mut self, recipe: &Recipe, heights: DVec2) {
        let Some(size) = recipe.document.sheet() else { return };
        let frame = in_heights(DVec2::new(recipe.view.width.into(), recipe.view.height.into()), recipe);
        self.orbit.pan(heights);
        self.orbit.confine(size * (frame / size).min_element(), frame);
    }
}

fn in_heights(pixels: DVec2, recipe: &Recipe) -> DVec2 {
    pixels * DVec2::new(recipe.view.pixel_aspect, 1.0) / f64::from(recipe.view.height)
}
