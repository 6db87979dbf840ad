//! The difference of buffers. Text cannot be shrunk, so what does not fit is left out.

use super::SnapshotDiff;
use super::panels::{Panel, mark, side_by_side};
use crate::base::plural::count;
use crate::snapshot::buffer::BufferSnapshot;
use crate::snapshot::{ChangedRegion, GridRect};

/// How many regions are listed.
const LISTED: usize = 4;
/// The columns and rows of context on each side: enough for a word, and a line.
const MARGIN: (usize, usize) = (8, 1);

impl SnapshotDiff<'_> {
    pub(super) fn of_cells(&self, expected: &BufferSnapshot, actual: &BufferSnapshot) -> Vec<String> {
        if expected.size != actual.size {
            return self.of_sizes(expected, actual);
        }
        let (size, differs) = (size_of(actual), |index: usize| expected.cells[index] != actual.cells[index]);
        let regions = ChangedRegion::find(size, differs);
        let Some(all) = GridRect::around(&regions) else { return Vec::new() };
        let changed: usize = regions.iter().map(|region| region.indices.len()).sum();
        let mut lines = vec![format!("{changed} of {} cells differ:", actual.cells.len())];
        for ChangedRegion { area, indices } in regions.iter().take(LISTED) {
            let (x, y) = (indices[0] % size.0, indices[0] / size.0);
            let (old, new) = (&expected.cells[indices[0]], &actual.cells[indices[0]]);
            let extent = format!("{} ({}), first ", area.in_cells(), count(indices.len(), "cell"));
            let extent = if indices.len() > 1 { &extent } else { "" };
            lines.push(format!("  {extent}({x}, {y}): expected {old}, actual {new}"));
        }
        if regions.len() > LISTED {
            lines.push(format!("  and {}", count(regions.len() - LISTED, "more region")));
        }

        let room = (super::panel_columns(self.width, 3), self.rows_below(lines.len()) - 2);
        let fits = |area: &GridRect| area.columns.len() <= room.0 && area.rows.len() <= room.1;
        let subject = [all, regions[0].area.clone()].into_iter().find(fits).unwrap_or_else(|| {
            let (x, y) = (regions[0].indices[0] % size.0, regions[0].indices[0] / size.0);
            GridRect { columns: x..x + room.0 - 2, rows: y..y + room.1 - 2 }
        });
        let (columns, rows) = subject.size();
        let area = subject.resized(((columns + 2 * MARGIN.0).min(room.0), (rows + 2 * MARGIN.1).min(room.1)), size);
        let marks = |row| area.columns.clone().map(|column| mark([differs(row * size.0 + column)])).collect();
        lines.extend(side_by_side(&[
            Panel::new("expected", cut(expected, &area).picture()),
            Panel::new("actual", cut(actual, &area).picture()),
            Panel::new("difference", area.rows.clone().map(marks).collect()),
        ]));
        lines.push(area.in_cells());
        lines
    }

    /// The top left corners of two buffers of different sizes.
    fn of_sizes(&self, expected: &BufferSnapshot, actual: &BufferSnapshot) -> Vec<String> {
        let [old, new] = [expected.size, actual.size].map(|(x, y)| format!("{x}x{y}"));
        let corner = |title, cells: &BufferSnapshot| {
            let (columns, rows) = size_of(cells);
            let area =
                GridRect::whole((columns.min(super::panel_columns(self.width, 2)), rows.min(self.rows_below(2))));
            Panel::new(title, cut(cells, &area).picture())
        };
        let mut lines = vec![format!("cells: expected {old}, actual {new}")];
        lines.extend(side_by_side(&[corner("expected", expected), corner("actual", actual)]));
        lines
    }
}

fn size_of(cells: &BufferSnapshot) -> (usize, usize) {
    (cells.size.0.into(), cells.size.1.into())
}

fn cut(whole: &BufferSnapshot, area: &GridRect) -> BufferSnapshot {
    let cells = area.indices(whole.size.0.into()).map(|index| whole.cells[index].clone()).collect();
    BufferSnapshot { size: (area.columns.len() as u16, area.rows.len() as u16), cells }
}
