//! Fitting screen updates to a link: exact where there is room, and in motion as close as fits.

use std::time::Instant;

use super::Capabilities;
use super::encoder::{Encoder, UpdateBudget};
use super::fit::fit;
use super::graphics::{Image, ImageTiles};
use super::rate_control::{MAX_SHARE, Outcome, RateControl};
use crate::cells::Grid;

/// The share of a second's bytes within which an update is exact.
const EXACT_SHARE: f64 = 1.0 / 24.0;
/// The share for an update of a blank screen, which should cover all of it.
const FIRST_SHARE: f64 = 0.7;
/// The share for an update that makes rows of a still picture exact.
const REFINING_SHARE: f64 = 1.0 / 14.0;

/// The bytes that a cell with two new colours takes.
const CELL_BYTES: usize = 40;

const BEGIN_UPDATE: &[u8] = b"\x1b[?2026h";
pub(super) const END_UPDATE: &[u8] = b"\x1b[?2026l";

/// The grid that the terminal should show, and the way there. A newer grid replaces an unsent one.
pub(super) struct ScreenUpdater {
    encoder: Encoder,
    wanted: Grid,
    /// The images that the terminal holds. `None` until there is one.
    image_tiles: Option<ImageTiles>,
    /// The sequences that delete the tiles of an earlier protocol or cell size.
    deletions: Vec<u8>,
    /// Whether no update has been made towards `wanted` yet.
    is_new: bool,
    rate_control: RateControl,
}

impl ScreenUpdater {
    pub(super) fn new(encoder: Encoder) -> Self {
        Self {
            encoder,
            wanted: Grid::default(),
            image_tiles: None,
            deletions: Vec::new(),
            is_new: false,
            rate_control: RateControl::new(),
        }
    }

    pub(super) fn want(&mut self, mut grid: Grid, images: Vec<Image>, capabilities: &Capabilities) {
        fit(&mut grid, capabilities);
        if let Some(former) =
            self.image_tiles.take_if(|image_tiles| Some(image_tiles.graphics()) != capabilities.graphics)
        {
            self.deletions.extend(former.image_cleanup());
            // An image for cells of another size may have covered text.
            self.encoder.forget();
            self.is_new = true;
        }
        let has_alpha = images.iter().any(|image| image.pixels.whole().has_alpha());
        if has_alpha && !std::mem::replace(&mut self.encoder.blanks_under_images, true) {
            self.encoder.forget();
            self.image_tiles.iter_mut().for_each(ImageTiles::forget);
        }
        if self.image_tiles.is_none() && !images.is_empty() {
            self.image_tiles = capabilities.graphics.map(ImageTiles::new);
        }
        if let Some(image_tiles) = &mut self.image_tiles {
            // The encoder clears a screen that has another size.
            if (grid.cols, grid.rows) != (self.wanted.cols, self.wanted.rows) {
                image_tiles.forget();
            }
            self.is_new |= image_tiles.want(images, &grid);
        }
        self.is_new |= grid != self.wanted;
        self.wanted = grid;
    }

    /// Drops the wanted grid and all knowledge of what is shown.
    pub(super) fn forget(&mut self) {
        self.encoder.forget();
        self.image_tiles.iter_mut().for_each(ImageTiles::forget);
        (self.wanted, self.is_new) = (Grid::default(), false);
    }

    pub(super) fn is_new(&self) -> bool {
        self.is_new
    }

    pub(super) fn is_exact(&self) -> bool {
        self.wanted.cells.is_empty()
            || self.encoder.shows(&self.wanted)
                && self.deletions.is_empty()
                && self.image_tiles.as_ref().is_none_or(ImageTiles::is_exact)
    }

    pub(super) fn has_images(&self) -> bool {
        self.image_tiles.as_ref().is_some_and(|image_tiles| !image_tiles.is_empty())
    }

    /// The time when an inexact image may be refined.
    pub(super) fn rests_at(&self) -> Option<Instant> {
        self.image_tiles.as_ref()?.rests_at()
    }

    /// The sequences that delete every image that the terminal may have.
    pub(super) fn image_cleanup(&self) -> Vec<u8> {
        [self.deletions.clone(), self.image_tiles.as_ref().map(ImageTiles::image_cleanup).unwrap_or_default()].concat()
    }

    /// Leaves the picture among the shell's lines, and takes the cursor below it.
    pub(super) fn finish(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        if self.has_images() {
            self.encoder.finish_on_last_row(&mut bytes);
        } else {
            self.encoder.finish(&mut bytes);
        }
        self.image_tiles = None;
        bytes
    }

    /// The next update for a link of `rate` bytes a second. It is empty once the screen is exact.
    pub(super) fn update(&mut self, rate: f64, capabilities: &Capabilities, now: Instant) -> Vec<u8> {
        let is_new = std::mem::take(&mut self.is_new);
        if self.is_exact() {
            return Vec::new();
        }
        let (begin, end) = if capabilities.synchronized { (BEGIN_UPDATE, END_UPDATE) } else { Default::default() };
        let (sequences, deletions) =
            self.image_tiles.as_mut().map(|image_tiles| image_tiles.update(rate, now)).unwrap_or_default();
        let fallback_glyphs =
            self.image_tiles.as_ref().and_then(|image_tiles| image_tiles.fallback_glyphs(&self.wanted, capabilities));
        let own = fallback_glyphs.map(|grid| std::mem::replace(&mut self.wanted, grid));
        let mut out = begin.to_vec();
        if is_new || sequences.is_empty() {
            out = self.update_cells(rate, is_new, begin);
        } else {
            // Glyphs that an image is about to replace are not worth updating.
            self.encoder.approach(&self.wanted, UpdateBudget::TEXT_ONLY, &mut out);
        }
        if let Some(own) = own {
            self.wanted = own;
        }
        self.encoder.write_images(sequences, &mut out);
        // The old image goes only once the new one is there.
        out.extend(deletions.into_iter().chain(self.deletions.drain(..)));
        out.extend_from_slice(end);
        out
    }

    fn update_cells(&mut self, rate: f64, is_new: bool, begin: &[u8]) -> Vec<u8> {
        let is_blank = self.encoder.is_blank();
        let bytes = |share: f64| begin.len() + (if is_blank { FIRST_SHARE } else { share } * rate) as usize + 1;
        let (mut out, aim) = if is_new {
            (self.closest_within(rate, begin, bytes), bytes(EXACT_SHARE))
        } else {
            (begin.to_vec(), bytes(REFINING_SHARE))
        };
        // Spare bytes go to making rows exact.
        if out.len() <= begin.len() + aim / 2 && !self.encoder.shows(&self.wanted) {
            self.encoder.approach(&self.wanted, UpdateBudget { price: 0.0, bytes: aim }, &mut out);
        }
        out
    }

    /// The exact update if it fits in the `bytes` of its share, and otherwise the one that the rate control chooses.
    fn closest_within(&mut self, rate: f64, begin: &[u8], bytes: impl Fn(f64) -> usize) -> Vec<u8> {
        let attempt = |price: f32, bytes: usize| {
            let mut out = Vec::with_capacity(bytes.min(CELL_BYTES * self.wanted.cells.len()));
            out.extend_from_slice(begin);
            let mut encoder = self.encoder.clone();
            encoder.approach(&self.wanted, UpdateBudget { price, bytes }, &mut out);
            (encoder, out)
        };
        let mut best = attempt(0.0, bytes(EXACT_SHARE));
        if best.1.len() >= bytes(EXACT_SHARE) {
            best = self.rate_control.choose(|price| {
                let (encoder, out) = attempt(price, bytes(MAX_SHARE));
                let share = (out.len() < bytes(MAX_SHARE)).then(|| out.len() as f64 / rate);
                let outcome = Outcome { share, error: encoder.error(&self.wanted) };
                ((encoder, out), outcome)
            });
        }
        self.encoder = best.0;
        best.1
    }
}
