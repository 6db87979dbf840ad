//! Finding the objects that show in a set of pixels, from the histories of a few of them.

use crate::cli::tally::commonest_first;
use crate::frame::Frame;
use crate::render::View;
use crate::scene::{Canvas, Scene};
use crate::snapshot::{ChangedRegion, GridRect, size_of_frame};
use crate::trace::{Outcome, PixelHistory};

/// The number of pixels that are sampled from a set. It is small because each history plans the whole scene.
const SAMPLED_PIXELS: usize = 24;

pub(super) struct ObjectPicker<'a> {
    scene: &'a Scene,
    view: &'a View,
    /// The size of the grid that histories are of: a fixed canvas, or else the frame.
    grid: (usize, usize),
    /// The part of the frame that shows the grid.
    picture: GridRect,
}

/// The objects around a region.
pub(super) struct NearbyObjects {
    /// The objects that show there, the commonest first.
    pub shown: Vec<usize>,
    /// The objects that reach all the way round the region, if only behind others.
    pub enclosing: Vec<usize>,
}

impl<'a> ObjectPicker<'a> {
    pub fn new(scene: &'a Scene, view: &'a View) -> Self {
        let size = (view.width as usize, view.height as usize);
        let (grid, picture) = match scene.canvas {
            Canvas::Pixels(width, height) if (width, height) != (view.width, view.height) => {
                let (mut white, mut frame) = (Frame::new(width, height), Frame::new(view.width, view.height));
                white.pixels_mut().fill([255; 3]);
                frame.show_enlarged(&white, view.pixel_aspect, [0; 3]);
                (
                    size_of_frame(&white),
                    GridRect::around(&ChangedRegion::find(size, |index| frame.pixels()[index] != [0; 3])),
                )
            }
            _ => (size, None),
        };
        Self { scene, view, grid, picture: picture.unwrap_or_else(|| GridRect::whole(size)) }
    }

    /// The objects that show at these indices of the frame, the commonest first.
    pub fn at(&self, indices: &[usize]) -> Vec<usize> {
        commonest_shown(&self.histories(indices))
    }

    pub fn around(&self, rim: &[usize]) -> NearbyObjects {
        let histories = self.histories(rim);
        let reaches = |object, history: &PixelHistory| history.fragments.iter().any(|it| it.object == object);
        let shown = commonest_shown(&histories);
        let enclosing =
            shown.iter().copied().filter(|&object| histories.iter().all(|history| reaches(object, history)));
        NearbyObjects { enclosing: enclosing.collect(), shown }
    }

    fn histories(&self, indices: &[usize]) -> Vec<PixelHistory> {
        let mut pixels: Vec<_> = spread(indices, SAMPLED_PIXELS).flat_map(|&index| self.grid_pixels(index)).collect();
        pixels.sort_unstable();
        pixels.dedup();
        // A pixel of a reduced canvas stands for several, of which one may be all that an object covers.
        spread(&pixels, 4 * SAMPLED_PIXELS)
            .filter_map(|&(y, x)| self.scene.history_without_relief(self.view, x, y).ok())
            .collect()
    }

    /// The (y, x) of each pixel of the grid that a pixel of the frame shows.
    fn grid_pixels(&self, index: usize) -> Vec<(i32, i32)> {
        let (column, row) = (index % self.view.width as usize, index / self.view.width as usize);
        let GridRect { columns, rows } = &self.picture;
        if !(columns.contains(&column) && rows.contains(&row)) {
            return Vec::new();
        }
        let sources = |at: usize, shown: usize, own: usize| {
            let (times, over) = ((shown / own).max(1), own.div_ceil(shown));
            let first = at * over / times;
            first..own.min(first + over)
        };
        let across = sources(column - columns.start, columns.len(), self.grid.0);
        let y = |row: usize| if self.scene.axes.is_y_down() { row } else { self.grid.1 - 1 - row };
        let line = |row| across.clone().map(move |x| (y(row) as i32, x as i32));
        sources(row - rows.start, rows.len(), self.grid.1).flat_map(line).collect()
    }
}

/// All of `items`, or `most` of them from end to end.
fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = most.min(items.len());
    // An even step could land in one column of every row.
    (0..count).map(move |n| {
        let (start, end) = (n * items.len() / count, (n + 1) * items.len() / count);
        &items[start + (end - start) * (n * 13 % 21) / 21]
    })
}

fn commonest_shown(histories: &[PixelHistory]) -> Vec<usize> {
    let mut votes = Vec::new();
    for history in histories {
        let mut is_covered = vec![false; history.samples.len()];
        for fragment in history.fragments.iter().rev().filter(|fragment| fragment.outcome != Outcome::Hidden) {
            if !is_covered[fragment.sample] {
                votes.push(fragment.object);
                is_covered[fragment.sample] = fragment.outcome == Outcome::Drawn;
            }
        }
    }
    commonest_first(votes)
}
