//! What follows from the state: the parts of the screen, and what the pipeline is asked for.

use glam::UVec2;
use ratatui::layout::Rect;

use super::{Overlay, Screen, State};
use crate::base::limits::FRAME_SIDE;
use crate::cells::Glyphs;
use crate::explain::Manner;
use crate::lessons::Ask;
use crate::render::{Buffer, Progress, Stop, View};
use crate::viewer::model::Aids;
use crate::viewer::picture::overrides::Overrides;
use crate::viewer::picture::recipe::Recipe;
use crate::viewer::picture::render_thread::{Probe, Request};
use crate::viewer::screen::layout::{Layout, Parts};
use crate::viewer::screen::magnifier::{PixelMap, Subject};
use crate::viewer::screen::text::wrap;

const WELCOME: &str = "A scanline climbs the picture. The edges that it crosses are active, and the pixels between each \
    pair of them are filled. Press `T` to learn how.";

/// Longer lines are hard to read.
const MEASURE: u16 = 110;

impl State {
    pub fn request(&self) -> Option<Request> {
        let (recipe, layout) = (self.recipe()?, self.layout());
        let selected = recipe.document.scene().and_then(|scene| scene.objects.get(self.scan.object));
        let is_listing = self.tutor.as_ref().is_some_and(|tutor| tutor.page.is_none());
        let watched = (!layout.panel.is_empty() || self.scan.stepping) && !is_listing && !self.shows_facts();
        let is_mesh = selected.is_some_and(|object| object.as_mesh().is_some());
        let magnified = self.main_pixel_map(&recipe).is_magnified();
        let close_up = magnified || self.scan.stepping || self.entry.is_some() || self.edits.slot.is_some();
        let moving = self.is_running() || self.drag.is_some_and(|drag| drag.moved);
        let outlines = self.overlay == Overlay::Edges || close_up || is_mesh && !moving;
        let probe = selected.filter(|_| watched).map(|_| Probe {
            object: self.scan.object,
            moment: self.scan.moment,
            relaxed: is_mesh && !outlines,
        });
        let (notation, lists_all, veiled) = (self.notation, self.lists_all, self.open_quiz().is_some());
        Some(Request {
            recipe,
            pinned: self.pinned.and_then(|overrides| self.recipe_with(overrides)),
            probe,
            pixel: self.picked.map(Into::into),
            manner: Manner { notation, entry: 0, lists_all, veiled, outlines, magnified },
            wants_facts: self.shows_facts() && self.panel,
            entry: self.entry,
            column: self.column,
        })
    }

    /// The lines of the welcome, or of a lesson.
    pub fn guide_text(&self) -> Option<Vec<String>> {
        let text = match &self.tutor {
            Some(tutor) => tutor.card().map_or(&tutor.lesson().summary, |card| &card.say),
            None => Some(WELCOME).filter(|_| self.is_welcoming() && self.panel)?,
        };
        // In ASCII an arrow would look like another key.
        let arrows =
            [("←", "Left"), ("→", "Right"), ("↑", "Up"), ("↓", "Down")].into_iter().filter(|_| !self.screen.unicode);
        let text = arrows.fold(text.to_owned(), |text, (arrow, name)| text.replace(arrow, name));
        Some(wrap(&text, self.screen.area.width.saturating_sub(2).min(MEASURE).into()))
    }

    pub fn layout(&self) -> Layout {
        let has_error = self.error().is_some() && self.report.is_some();
        // A lesson's pages all get as many rows, so that the picture keeps still.
        let least = if self.tutor.is_some() { 3 } else { 2 };
        let parts = Parts {
            panel: self.panel || has_error,
            compare: self.pinned.is_some(),
            sentence: self.panel
                || has_error
                || self.tutor.is_some()
                || self.file.has_warned && !self.file.warnings_dismissed,
            sliders: !self.sliders().is_empty() && self.tutor.is_none() && self.panel || self.edits.slider.is_some(),
            status: self.tutor.is_none(),
            guide: self.guide_text().map_or(0, |lines| 1 + lines.len().clamp(least, 20) as u16),
        };
        Layout::new(self.screen.area, parts)
    }

    /// Where the frame of `recipe` lies within `room`.
    pub fn pixel_map(&self, room: Rect, recipe: &Recipe) -> PixelMap {
        let (glyphs, grid) = (self.glyphs(recipe.overrides), recipe.is_grid());
        let cell = recipe.image_cell.unwrap_or(glyphs.cell_pixels().into());
        let stretch =
            if grid && recipe.image_cell.is_none() { 1.0 / glyphs.pixel_aspect(self.screen.cell_aspect) } else { 1.0 };
        let size = UVec2::new(recipe.view.width, recipe.view.height);
        PixelMap::new(room, Subject { size, cell, stretch, grid }, self.magnifier)
    }

    pub(super) fn main_pixel_map(&self, recipe: &Recipe) -> PixelMap {
        self.pixel_map(self.layout().picture, recipe)
    }

    pub fn glyphs(&self, overrides: Overrides) -> Glyphs {
        overrides.glyphs.unwrap_or(self.screen.glyphs)
    }

    /// A cell's size in pixels, if the open file is shown as an image under these choices.
    pub fn image_cell(&self, overrides: Overrides) -> Option<UVec2> {
        let Screen { area, image_cell, image_use, .. } = self.screen;
        let is_usual = image_use.covers(self.file.document.as_ref()?.is_bare()) && overrides.glyphs.is_none();
        // An image on the last row would scroll the screen.
        let is_clear = self.layout().stage.bottom() < area.bottom();
        let fits =
            |cell: &UVec2| (UVec2::new(area.width.into(), area.height.into()) * *cell).max_element() <= FRAME_SIDE;
        image_cell.ok().filter(fits).filter(|_| overrides.image.unwrap_or(is_usual) && is_clear)
    }

    pub(super) fn recipe(&self) -> Option<Recipe> {
        self.recipe_with(self.overrides)
    }

    fn recipe_with(&self, overrides: Overrides) -> Option<Recipe> {
        let document = self.file.document.clone()?;
        let (glyphs, room) = (self.glyphs(overrides), self.layout().picture);
        let image_cell = self.image_cell(overrides);
        let view = document.grid().map_or_else(
            || {
                let cells = UVec2::new(room.width.into(), room.height.into());
                let size = (cells * image_cell.unwrap_or(glyphs.cell_pixels().into())).max(UVec2::ONE);
                let aspect = if image_cell.is_some() { 1.0 } else { glyphs.pixel_aspect(self.screen.cell_aspect) };
                View::new(size.x, size.y).pixel_aspect(aspect)
            },
            |(width, height)| View::new(width, height),
        );
        let samples = |overrides: Overrides| overrides.samples(&document);
        let stop = self.scan.stop(samples(self.overrides), samples(overrides));
        let stop = stop.filter(|stop| stop.object < document.len());
        // The pixel that is asked for must not be lit yet.
        let is_asked =
            self.open_quiz().and(self.tutor.as_ref().and_then(|tutor| tutor.card()?.ask)) == Some(Ask::ThisPixel);
        let stop = stop.map(|stop| if is_asked { Stop { after: Progress::Scanline(-1), ..stop } } else { stop });
        let buffer = overrides.buffer.unwrap_or(Buffer::Color);
        let view = View { buffer, stop, ..view.time(self.clock.time) };
        let mut orbit = self.orbit;
        orbit.turn(self.turntable_angle());
        // A picked pixel must keep its colour.
        let has_parts = document.study().is_some_and(|study| study.facts.parts.len() > 1);
        let aids =
            Aids { lights_chosen: has_parts && self.shows_facts() && self.picked.is_none(), ..self.aids.clone() };
        // The box's corners reach beyond the model.
        orbit.zoom(if aids.frame && self.shows_facts() { -2 } else { 0 });
        let frame = if document.scene().is_some() { 0 } else { self.scan.object };
        Some(Recipe { document, view, overrides, orbit, aids, image_cell, frame })
    }
}
