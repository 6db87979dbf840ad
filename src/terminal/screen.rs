//! Fitting screen updates to a link: exact where there is room, and in motion as close as fits.

use std::time::Instant;

use super::Capabilities;
use super::encoder::{Encoder, UpdateBudget};
use super::fit::fit;
use super::graphics::{Image, ImageTiles};
use crate::cells::Grid;

/// The share of a second's bytes at which an update is cut short, since a key's effect waits behind it.
const MAX_SHARE: f64 = 0.35;
/// The share for an update of a blank screen, which should cover all of it.
const FIRST_SHARE: f64 = 0.7;
/// The share for an update that makes rows of a still picture exact.
const REFINING_SHARE: f64 = 1.0 / 14.0;

/// Tolerances, each with the share that an update may take at it. The first that fits is used.
///
/// A small error is worth a smooth pace. Past 27 levels a lower frame rate looks better than a
/// coarser picture, until the update would be cut short, which looks worse than either.
const LOSS_LEVELS: [(u8, f64); 14] = [
    (0, 1.0 / 24.0),
    (2, 1.0 / 24.0),
    (4, 1.0 / 24.0),
    (6, 1.0 / 24.0),
    (8, 1.0 / 23.0),
    (11, 1.0 / 22.0),
    (14, 1.0 / 20.0),
    (18, 1.0 / 18.0),
    (22, 1.0 / 17.0),
    (25, 1.0 / 16.0),
    (27, MAX_SHARE),
    (36, MAX_SHARE),
    (48, MAX_SHARE),
    (64, MAX_SHARE),
];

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
    /// The index in `LOSS_LEVELS` of the last update. The next is seldom far from it.
    level: usize,
}

impl ScreenUpdater {
    pub(super) fn new(encoder: Encoder) -> Self {
        Self { encoder, wanted: Grid::default(), image_tiles: None, deletions: Vec::new(), is_new: false, level: 0 }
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
            (self.closest_within(begin, bytes), bytes(LOSS_LEVELS[0].1))
        } else {
            (begin.to_vec(), bytes(REFINING_SHARE))
        };
        // Spare bytes go to making rows exact.
        if out.len() <= begin.len() + aim / 2 && !self.encoder.shows(&self.wanted) {
            self.encoder.approach(&self.wanted, UpdateBudget { tolerance: 0, bytes: aim }, &mut out);
        }
        out
    }

    /// The update at the first loss level that fits in the `bytes` of its share, or else at the last.
    fn closest_within(&mut self, begin: &[u8], bytes: impl Fn(f64) -> usize) -> Vec<u8> {
        let attempt = |level: usize| {
            let (tolerance, bytes) = (LOSS_LEVELS[level].0, bytes(LOSS_LEVELS[level].1));
            let mut out = Vec::with_capacity(bytes.min(CELL_BYTES * self.wanted.cells.len()));
            out.extend_from_slice(begin);
            let mut encoder = self.encoder.clone();
            encoder.approach(&self.wanted, UpdateBudget { tolerance, bytes }, &mut out);
            (out.len() < bytes || level == LOSS_LEVELS.len() - 1).then_some((level, encoder, out))
        };
        let best = match attempt(self.level) {
            Some(fitting) => (0..self.level).rev().map_while(attempt).last().or(Some(fitting)),
            None => (self.level + 1..LOSS_LEVELS.len()).find_map(attempt),
        };
        let out;
        (self.level, self.encoder, out) = best.expect("the last level is always taken");
        out
    }
}
