//! The rectangles in which a terminal has the screen's images, and what must be sent to bring them up to date.
//!
//! A tile is dropped whole when any of its pixels changes or text takes one of its cells, and the gaps are sent again.
//! So the terminal never holds more than each image twice: once reduced, and once in full.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::UVec2;
use ratatui::layout::{Position, Rect};

use super::image_encoder::{ImageEncoder, ImagePiece, effort_for};
use super::kitty::ImageIds;
use super::png::CompressionEffort;
use super::quality::{ImageQuality, QualitySelector};
use super::{Graphics, Image, PositionedSequences, cells_of};
use crate::cells::{Cell, Grid};
use crate::frame::FrameRegion;
use crate::terminal::Capabilities;

/// A picture that has not changed for this long is at rest.
const REST: Duration = Duration::from_millis(200);
/// The share of a second's bytes for one step towards the full picture, and the most that one may take.
const REFINING_SHARES: (f64, f64) = (1.0 / 12.0, 1.0 / 5.0);
/// A link of this many bytes a second carries a picture sooner than it can be compressed well.
const FAST_RATE: f64 = 2e6;
/// The most steps in which one image is refined.
const MAX_STEPS: u32 = 80;

/// A rectangle of cells that the terminal holds as one image.
#[derive(Clone, Copy, Debug)]
struct Tile {
    area: Rect,
    slot: u8,
    is_full: bool,
}

/// The images that the screen should show, and the tiles of them that the terminal holds.
pub(in crate::terminal) struct ImageTiles {
    image_encoder: ImageEncoder,
    selector: QualitySelector,
    wanted: Vec<Image>,
    /// The parts of the wanted images that no text covers.
    uncovered: Vec<Rect>,
    tiles: Vec<Tile>,
    /// The slots of tiles that the terminal has still to delete.
    dropped: Vec<u8>,
    /// One more than the highest slot that has been used.
    slots_used: u8,
    /// Whether there are gaps that no update has dealt with.
    is_new: bool,
    last_change: Option<Instant>,
    is_prepared: bool,
    /// The bytes for each cell in the last step towards the full picture.
    bytes_per_cell: f64,
}

impl ImageTiles {
    pub fn new(graphics: Graphics) -> Self {
        Self {
            image_encoder: ImageEncoder::new(graphics, ImageIds::new()),
            selector: QualitySelector::new(graphics),
            wanted: Vec::new(),
            uncovered: Vec::new(),
            tiles: Vec::new(),
            dropped: Vec::new(),
            slots_used: 0,
            is_new: false,
            last_change: None,
            is_prepared: false,
            bytes_per_cell: 0.0,
        }
    }

    pub fn graphics(&self) -> Graphics {
        self.image_encoder.graphics
    }

    /// Sets the images to show, and returns whether anything has changed.
    pub fn want(&mut self, mut images: Vec<Image>, grid: &Grid) -> bool {
        let screen = Rect::new(0, 0, grid.cols as u16, grid.rows as u16);
        images.retain(|image| !image.area.is_empty() && screen.union(image.area) == screen);
        for image in &mut images {
            // For a moment after the font has changed, the pixels are those of the cells before.
            let size = cells_of(image.area) * self.graphics().cell;
            if image.pixels.size() != size {
                image.pixels = Arc::new(image.pixels.whole().resized(size));
            }
        }
        let is_uncovered = |at: Position| grid.cells[usize::from(at.y) * grid.cols + usize::from(at.x)] == Cell::IMAGE;
        let uncovered: Vec<Rect> = images.iter().flat_map(|image| rectangles(image.area, is_uncovered)).collect();
        let is_same = |area: Rect| match (find(&self.wanted, area), find(&images, area)) {
            (Some(old), Some(new)) => {
                Arc::ptr_eq(&old.pixels, &new.pixels) && old.area == new.area || old.excerpt(area) == new.excerpt(area)
            }
            _ => false,
        };
        let has_changed = uncovered != self.uncovered || !uncovered.iter().all(|&area| is_same(area));
        if has_changed {
            let gone =
                self.tiles.extract_if(.., |tile| !tile.area.positions().all(is_uncovered) || !is_same(tile.area));
            self.dropped.extend(gone.map(|tile| tile.slot));
            (self.is_new, self.is_prepared) = (true, false);
        }
        (self.wanted, self.uncovered) = (images, uncovered);
        has_changed
    }

    /// Forgets a screen that has been lost. What the terminal holds is deleted with the next update.
    pub fn forget(&mut self) {
        self.dropped.extend(self.tiles.drain(..).map(|tile| tile.slot));
        (self.wanted, self.uncovered) = Default::default();
    }

    pub fn is_exact(&self) -> bool {
        self.dropped.is_empty() && self.gaps(|tile| tile.is_full).is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.uncovered.is_empty()
    }

    /// The time when refining towards the full picture may begin.
    pub fn rests_at(&self) -> Option<Instant> {
        self.last_change.map(|at| at + REST).filter(|_| !self.is_exact())
    }

    /// The sequences that delete every image that the terminal may have.
    pub fn image_cleanup(&self) -> Vec<u8> {
        (0..self.slots_used).flat_map(|slot| self.image_encoder.delete(slot)).collect()
    }

    /// The next update's images for a link of `rate` bytes a second, and the deletions that follow them.
    pub fn update(&mut self, rate: f64, now: Instant) -> (PositionedSequences, Vec<u8>) {
        let is_resting = self.last_change.is_none_or(|at| at + REST <= now);
        let sequences = if std::mem::take(&mut self.is_new) {
            let follows_rest = is_resting && self.last_change.is_some();
            self.last_change = Some(now);
            self.fill_gaps(rate, follows_rest, now)
        } else if is_resting {
            self.refine(rate)
        } else {
            PositionedSequences::new()
        };
        let coarse = self.gaps(|tile| tile.is_full);
        let hidden =
            self.tiles.extract_if(.., |tile| !tile.is_full && !coarse.iter().any(|it| it.intersects(tile.area)));
        self.dropped.extend(hidden.map(|tile| tile.slot));
        (sequences, self.dropped.drain(..).flat_map(|slot| self.image_encoder.delete(slot)).collect())
    }

    /// A copy of `grid` with glyphs wherever an image has no tile. `None` if there is no such gap.
    pub fn fallback_glyphs(&self, grid: &Grid, capabilities: &Capabilities) -> Option<Grid> {
        let gaps = Some(self.gaps(|_| true)).filter(|gaps| !gaps.is_empty())?;
        let (mut grid, Capabilities { glyphs, color, .. }) = (grid.clone(), *capabilities);
        for (area, image) in gaps.into_iter().filter_map(|area| Some((area, find(&self.wanted, area)?))) {
            let dots = image.excerpt(area).resized(cells_of(area) * UVec2::from(glyphs.cell_pixels()));
            for (at, cell) in area.positions().zip(Grid::from_frame(&dots, glyphs, color).cells) {
                grid.cells[usize::from(at.y) * grid.cols + usize::from(at.x)] = cell;
            }
        }
        Some(grid)
    }

    /// The uncovered cells that lack a tile which `counts`, in rectangles that the protocol can send.
    fn gaps(&self, counts: impl Fn(&Tile) -> bool) -> Vec<Rect> {
        let within = |&uncovered: &Rect| {
            let mut is_gap = vec![true; uncovered.area() as usize];
            let index = |at: Position| {
                usize::from(at.y - uncovered.y) * usize::from(uncovered.width) + usize::from(at.x - uncovered.x)
            };
            let covered = self.tiles.iter().filter(|tile| counts(tile) && tile.area.intersects(uncovered));
            covered
                .flat_map(|tile| tile.area.intersection(uncovered).positions())
                .for_each(|at| is_gap[index(at)] = false);
            rectangles(uncovered, |at| is_gap[index(at)])
        };
        self.uncovered.iter().flat_map(within).flat_map(|area| self.graphics().pieces(area)).collect()
    }

    /// The slots that are free. A slot is not reused before its image has been deleted, which would leave a hole.
    fn free_slots(&self) -> Vec<u8> {
        let is_taken = |slot: &u8| self.dropped.contains(slot) || self.tiles.iter().any(|tile| tile.slot == *slot);
        (0..ImageIds::SLOTS).filter(|slot| !is_taken(slot)).collect()
    }

    fn add_tile(&mut self, area: Rect, slot: u8, is_full: bool) {
        self.tiles.push(Tile { area, slot, is_full });
        self.slots_used = self.slots_used.max(slot + 1);
    }

    fn prepare(image_encoder: &mut ImageEncoder, wanted: &[Image], is_prepared: &mut bool) {
        if !std::mem::replace(is_prepared, true) {
            image_encoder.prepare(&wanted.iter().map(|image| image.pixels.whole()).collect::<Vec<FrameRegion>>());
        }
    }

    fn fill_gaps(&mut self, rate: f64, follows_rest: bool, now: Instant) -> PositionedSequences {
        let places: Vec<(Rect, u8)> = self.gaps(|_| true).into_iter().zip(self.free_slots()).collect();
        let Self { image_encoder, selector, wanted, is_prepared, .. } = self;
        let piece =
            |&(area, slot): &(Rect, u8)| Some(ImagePiece { area, pixels: find(wanted, area)?.excerpt(area), slot });
        let pieces: Vec<ImagePiece> = places.iter().filter_map(piece).collect();
        if pieces.is_empty() {
            return PositionedSequences::new();
        }
        let (quality, sequences) = selector.choose(rate, follows_rest, now, |quality| {
            let sequences = match quality {
                ImageQuality::Full => {
                    Self::prepare(image_encoder, wanted, is_prepared);
                    let effort = |piece: &ImagePiece| {
                        if rate < FAST_RATE { effort_for(piece.pixels) } else { CompressionEffort::Quick }
                    };
                    pieces.iter().flat_map(|piece| image_encoder.full(*piece, effort(piece))).collect()
                }
                ImageQuality::Reduced { shrink, colors } => image_encoder.reduced(&pieces, shrink, colors),
                ImageQuality::Cells => PositionedSequences::new(),
            };
            let bytes = bytes_of(&sequences);
            (sequences, bytes)
        });
        for (area, slot) in places.into_iter().filter(|_| quality != ImageQuality::Cells) {
            self.add_tile(area, slot, quality == ImageQuality::Full);
        }
        sequences
    }

    /// Sends the next part at full quality, small enough not to hold up a key.
    fn refine(&mut self, rate: f64) -> PositionedSequences {
        let Some(&gap) = self.gaps(|tile| tile.is_full).first() else { return PositionedSequences::new() };
        let (Some(&slot), Some(image)) = (self.free_slots().first(), find(&self.wanted, gap).cloned()) else {
            // There are more tiles than ids, so start again, which takes few.
            self.dropped.extend(self.tiles.drain(..).map(|tile| tile.slot));
            self.is_new = true;
            return PositionedSequences::new();
        };
        let (cell, least) = (self.graphics().cell, image.area.area().div_ceil(MAX_STEPS));
        let (aim, most) = (rate * REFINING_SHARES.0, rate * REFINING_SHARES.1);
        // Flat rows say little of those that follow.
        let guess = self.bytes_per_cell.max(f64::from(cell.element_product()) / 10.0);
        let mut cells = if f64::from(gap.area()) * guess <= most { gap.area() } else { (aim / guess) as u32 };
        Self::prepare(&mut self.image_encoder, &self.wanted, &mut self.is_prepared);
        loop {
            let area = first_part(gap, cells, least);
            let effort = if rate < FAST_RATE { CompressionEffort::Thorough } else { CompressionEffort::Quick };
            let sequences = self.image_encoder.full(ImagePiece { area, pixels: image.excerpt(area), slot }, effort);
            let bytes = bytes_of(&sequences) as f64;
            self.bytes_per_cell = bytes / f64::from(area.area());
            cells = (aim / self.bytes_per_cell) as u32;
            if bytes <= most || first_part(gap, cells, least) == area {
                self.add_tile(area, slot, true);
                return sequences;
            }
        }
    }
}

fn find(images: &[Image], area: Rect) -> Option<&Image> {
    images.iter().find(|image| image.area.union(area) == image.area)
}

fn bytes_of(sequences: &PositionedSequences) -> usize {
    sequences.iter().map(|(_, bytes)| bytes.len()).sum()
}

/// The next part of `area` to send, of up to `cells` cells but not under `least`: its first rows, or the end of one.
///
/// Placeholders count their columns from the left, so what is left of a row must keep its start.
fn first_part(area: Rect, cells: u32, least: u32) -> Rect {
    let (width, cells) = (u32::from(area.width), cells.max(least));
    if cells < width {
        return Rect::new(area.right() - cells as u16, area.y, cells as u16, 1);
    }
    Rect { height: (cells / width).max(least.div_ceil(width)).min(area.height.into()) as u16, ..area }
}

/// The cells of `area` that `holds` is true of. Runs that are alike in neighbouring rows are joined.
fn rectangles(area: Rect, holds: impl Fn(Position) -> bool) -> Vec<Rect> {
    let mut found: Vec<Rect> = Vec::new();
    for y in area.top()..area.bottom() {
        let mut end = area.left();
        while let Some(x) = (end..area.right()).find(|&x| holds(Position { x, y })) {
            end = (x..area.right()).find(|&x| !holds(Position { x, y })).unwrap_or(area.right());
            match found.iter_mut().find(|above| (above.x, above.right(), above.bottom()) == (x, end, y)) {
                Some(above) => above.height += 1,
                None => found.push(Rect::new(x, y, end - x, 1)),
            }
        }
    }
    found
}
