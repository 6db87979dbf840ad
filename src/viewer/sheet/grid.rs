//! Where the thumbnails of a contact sheet lie, and what their labels say.

use std::path::Path;

use glam::UVec2;

use crate::base::color::Rgb;
use crate::base::letters::columns;
use crate::base::printable::printable_path;
use crate::frame::Frame;

/// The colour between the thumbnails.
pub(crate) const PAPER: Rgb = [20, 22, 27];
/// The least cells of a thumbnail with its gap and its label, where the sheet may have pages or grow taller.
const LEAST_CELLS: UVec2 = UVec2::new(20, 7);
/// The proportions that suit most thumbnails.
const PROPORTIONS: f64 = 4.0 / 3.0;

/// Rows of thumbnails, each above its label. The unit is a cell, or in an image file a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SheetGrid {
    pub columns: u32,
    pub rows: u32,
    /// The size of one thumbnail.
    pub tile: UVec2,
    /// The gap to the right of a thumbnail, and the height of the label below it.
    pub spacing: UVec2,
}

impl SheetGrid {
    /// The grid that shows `count` thumbnails largest within `room`, where a unit is `aspect` times as wide as high.
    pub fn within(count: usize, room: UVec2, spacing: UVec2, aspect: f64) -> Option<Self> {
        let with_columns = |columns: u32| {
            let rows = (count as u32).div_ceil(columns);
            let tile = (UVec2::new(room.x + spacing.x, room.y) / UVec2::new(columns, rows)).saturating_sub(spacing);
            Self { columns, rows, tile, spacing }
        };
        let height = |grid: &Self| (f64::from(grid.tile.x) * aspect / PROPORTIONS).min(grid.tile.y.into());
        let grids = (1..=count as u32).rev().map(with_columns).filter(|grid| grid.tile.min_element() > 0);
        grids.max_by(|a, b| height(a).total_cmp(&height(b)))
    }

    /// The grid of one page that fills `room`, which may hold fewer than `count`.
    pub fn page_of_cells(count: usize, room: UVec2, cell_aspect: f64) -> Self {
        // A large window gets larger thumbnails, and not only more.
        let most = ((room + UVec2::X) / LEAST_CELLS).clamp(UVec2::ONE, UVec2::new(8, 6));
        let alone = Self { columns: 1, rows: 1, tile: UVec2::ONE, spacing: UVec2::ONE };
        Self::within(count.min(most.element_product() as usize), room, UVec2::ONE, cell_aspect).unwrap_or(alone)
    }

    /// The same thumbnails in as many rows as `count` needs.
    pub fn holding(self, count: usize) -> Self {
        Self { rows: (count as u32).div_ceil(self.columns), ..self }
    }

    pub fn capacity(self) -> usize {
        (self.columns * self.rows) as usize
    }

    pub fn size(self) -> UVec2 {
        UVec2::new(self.columns, self.rows) * (self.tile + self.spacing) - self.spacing.with_y(0)
    }

    /// The top left corner of the thumbnail at this place.
    pub fn corner(self, place: usize) -> UVec2 {
        UVec2::new(place as u32 % self.columns, place as u32 / self.columns) * (self.tile + self.spacing)
    }
}

/// A sheet of this size in pixels, without thumbnails.
pub(crate) fn blank_sheet(size: UVec2) -> Frame {
    Frame::of_pixels(size.x, size.y, vec![PAPER; size.x as usize * size.y as usize])
}

/// A label of at most `width` columns for each path. It keeps the end of the name, where the numbers are.
pub(crate) fn labels(paths: &[&Path], width: usize) -> Vec<String> {
    let folders = paths.first().into_iter().flat_map(|first| first.ancestors().skip(1));
    let shared = folders.into_iter().find(|folder| paths.iter().all(|path| path.starts_with(folder)));
    let label = |path: &&Path| {
        let path = shared.and_then(|folder| path.strip_prefix(folder).ok()).unwrap_or(path);
        let fits = |text: &String| columns(text) as usize <= width;
        let stem = printable_path(path.with_extension(""));
        let tails = stem.char_indices().map(|(start, _)| format!("…{}", &stem[start..]));
        [printable_path(path), stem.clone()].into_iter().chain(tails).find(fits).unwrap_or_default()
    };
    paths.iter().map(label).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_holds_every_thumbnail_within_its_room() {
        for count in 1..200 {
            let room = UVec2::new(80, 45);
            let grid = SheetGrid::within(count, room, UVec2::ONE, 0.5).unwrap();
            assert!(grid.capacity() >= count && grid.size().cmple(room).all(), "{count}: {grid:?}");
        }
        assert_eq!(SheetGrid::within(9, UVec2::new(3, 4), UVec2::ONE, 0.5), None);
        assert_eq!(SheetGrid::page_of_cells(10_000, UVec2::new(80, 22), 0.5).capacity(), 12);
    }

    #[test]
    fn labels_keep_what_tells_the_files_apart() {
        let paths = ["/a/run1/out.ply", "/a/b.ply", "/a/a_long_step_0042.ply", "/a/\x1b.ply"].map(Path::new);
        let labels = labels(&paths, 10);
        assert_eq!(labels[..3], ["run1/out", "b.ply", "…step_0042"]);
        assert!(!labels[3].contains('\x1b'));
    }
}
