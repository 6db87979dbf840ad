//! Changed pixels or cells, gathered into regions.

use std::cmp::Reverse;
use std::ops::Range;

use crate::frame::Frame;

/// The most tiles along a picture's longer side. Changes in neighbouring tiles are one region.
const MAX_TILES: usize = 40;

/// A rectangle of pixels or cells. Rows count from the top, as they are stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct GridRect {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

/// A group of changed pixels or cells that lie close together.
pub(crate) struct ChangedRegion {
    pub area: GridRect,
    /// The indices of the changed pixels or cells, in reading order.
    pub indices: Vec<usize>,
}

impl GridRect {
    pub fn whole((width, height): (usize, usize)) -> Self {
        Self { columns: 0..width, rows: 0..height }
    }

    pub fn around(regions: &[ChangedRegion]) -> Option<Self> {
        regions.iter().map(|region| region.area.clone()).reduce(|a, b| a.union(&b))
    }

    pub fn size(&self) -> (usize, usize) {
        (self.columns.len(), self.rows.len())
    }

    fn union(&self, other: &Self) -> Self {
        let both = |a: &Range<usize>, b: &Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        Self { columns: both(&self.columns, &other.columns), rows: both(&self.rows, &other.rows) }
    }

    /// An area of `size` about the same middle, moved and cut to lie within `bounds`.
    pub fn resized(&self, size: (usize, usize), bounds: (usize, usize)) -> Self {
        let side = |old: &Range<usize>, length: usize, bound: usize| {
            let length = length.min(bound);
            let start = ((old.start + old.end).saturating_sub(length) / 2).min(bound - length);
            start..start + length
        };
        Self { columns: side(&self.columns, size.0, bounds.0), rows: side(&self.rows, size.1, bounds.1) }
    }

    /// The indices of the rectangle's pixels or cells in a picture of this width, in reading order.
    pub fn indices(&self, width: usize) -> impl Iterator<Item = usize> {
        self.rows.clone().flat_map(move |row| self.columns.clone().map(move |column| row * width + column))
    }

    /// The rectangle as text, such as `x 3-8, y 5`, in the coordinates of cells, whose y points down.
    pub fn in_cells(&self) -> String {
        let span = |range: &Range<usize>| match range.len() {
            0 | 1 => range.start.to_string(),
            _ => format!("{}-{}", range.start, range.end - 1),
        };
        format!("x {}, y {}", span(&self.columns), span(&self.rows))
    }

    /// The rectangle as text, in the coordinates of the pixels of `frame`, whose y points up.
    pub fn in_pixels(&self, frame: &Frame) -> String {
        let height = frame.height() as usize;
        Self { columns: self.columns.clone(), rows: height - self.rows.end..height - self.rows.start }.in_cells()
    }
}

impl ChangedRegion {
    /// The regions of a picture, the largest first. `differs` is asked about each index.
    pub fn find((width, height): (usize, usize), differs: impl Fn(usize) -> bool) -> Vec<Self> {
        let side = width.max(height).div_ceil(MAX_TILES).max(1);
        let (across, down) = (width.div_ceil(side), height.div_ceil(side));
        // The index of a tile, and a row and the columns in it, for each piece of each row.
        let pieces = || {
            let piece = move |row, tile| (row / side * across + tile, row, tile * side..width.min((tile + 1) * side));
            (0..height).flat_map(move |row| (0..across).map(move |tile| piece(row, tile)))
        };
        let mut is_waiting = vec![false; across * down];
        for (tile, row, mut columns) in pieces() {
            is_waiting[tile] = is_waiting[tile] || columns.any(|column| differs(row * width + column));
        }
        let (mut region_of, mut regions) = (vec![None; across * down], Vec::new());
        for first in 0..is_waiting.len() {
            let mut waiting = vec![first];
            while let Some(tile) = waiting.pop() {
                if std::mem::take(&mut is_waiting[tile]) {
                    region_of[tile] = Some(regions.len());
                    waiting.extend(neighbours(tile, (across, down)));
                }
            }
            if region_of[first] == Some(regions.len()) {
                regions.push(Self { area: GridRect::whole((0, 0)), indices: Vec::new() });
            }
        }
        for (tile, row, columns) in pieces() {
            let Some(Self { area, indices }) = region_of[tile].map(|region| &mut regions[region]) else { continue };
            let (before, start) = (indices.len(), row * width);
            indices.extend((start + columns.start..start + columns.end).filter(|&index| differs(index)));
            if let Some((first, last)) = indices[before..].first().zip(indices.last()) {
                let own = GridRect { columns: first - start..last - start + 1, rows: row..row + 1 };
                *area = if before == 0 { own } else { area.union(&own) };
            }
        }
        regions.sort_by_key(|region| Reverse(region.indices.len()));
        regions
    }
}

/// The indices of the up to eight neighbours of `index` in a picture of this size.
pub(crate) fn neighbours(index: usize, (width, height): (usize, usize)) -> impl Iterator<Item = usize> {
    let near = |at: usize, length: usize| at.saturating_sub(1)..length.min(at + 2);
    let row = move |row| near(index % width, width).map(move |column| row * width + column);
    near(index / width, height).flat_map(row).filter(move |&other| other != index)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn touching_changes_are_one_region_and_the_largest_comes_first() {
        let marks = ["#.....#", "....##.", "#......"].concat();
        let regions = ChangedRegion::find((7, 3), |index| marks.as_bytes()[index] == b'#');
        let found: Vec<_> = regions.iter().map(|region| (region.area.in_cells(), &region.indices[..])).collect();
        let expected: [(String, &[usize]); 3] =
            [("x 4-6, y 0-1".into(), &[6, 11, 12]), ("x 0, y 0".into(), &[0]), ("x 0, y 2".into(), &[14])];
        assert_eq!(found, expected);
        assert_eq!(regions[0].area.in_pixels(&Frame::new(7, 3)), "x 4-6, y 1-2");
    }
}
