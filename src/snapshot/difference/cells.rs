//! The difference of buffers. Text cannot be shrunk, so what does not fit is left out.

use super::frame_panels::ending;
use super::panels::{Panel, mark, side_by_side};
use super::{SnapshotDiff, panel_columns};
use crate::base::plural::count;
use crate::snapshot::{BufferSnapshot, ChangedCells, GridRect};

/// How many regions are listed.
const LISTED: usize = 4;
/// The columns and rows of context on each side: enough for a word, and a line.
const MARGIN: (usize, usize) = (8, 1);

impl SnapshotDiff<'_> {
    pub(super) fn of_cells(&self, expected: &BufferSnapshot, actual: &BufferSnapshot) -> Vec<String> {
        let changes = ChangedCells::new(expected, actual);
        let (ChangedCells { expected, actual, regions, .. }, mut lines) = (&changes, changes.summary());
        let Some(all) = GridRect::around(regions) else { return lines };
        lines.extend(regions.iter().take(LISTED).map(|region| format!("  {}", changes.describe(region))));
        if regions.len() > LISTED {
            lines.push(format!("  and {}", count(regions.len() - LISTED, "more region")));
        }

        let size: (usize, usize) = actual.size().as_usizevec2().into();
        let room = (panel_columns(self.width, 3), self.rows_below(lines.len()) - 2);
        let fits = |area: &GridRect| area.columns.len() <= room.0 && area.rows.len() <= room.1;
        let subject = [all, regions[0].area.clone()].into_iter().find(fits).unwrap_or_else(|| {
            let (x, y) = (regions[0].indices[0] % size.0, regions[0].indices[0] / size.0);
            GridRect { columns: x..x + room.0 - 2, rows: y..y + room.1 - 2 }
        });
        let (columns, rows) = subject.size();
        let area = subject.resized(((columns + 2 * MARGIN.0).min(room.0), (rows + 2 * MARGIN.1).min(room.1)), size);
        let differs = |index: usize| expected.cells[index] != actual.cells[index];
        let marks = |row| area.columns.clone().map(|column| mark([differs(row * size.0 + column)])).collect();
        let [old, new] = self.titles.unwrap_or(["expected", "actual"]).map(|title| ending(title, room.0));
        lines.extend(side_by_side(&[
            self.cell_panel(&old, &expected.cut(&area)),
            self.cell_panel(&new, &actual.cut(&area)),
            Panel::new("difference", area.rows.clone().map(marks).collect()),
        ]));
        lines.push(area.in_cells());
        lines
    }

    /// The top left corner of a buffer that has no snapshot yet.
    pub(super) fn of_new_cells(&self, actual: &BufferSnapshot) -> Vec<String> {
        let size = actual.size().as_usizevec2();
        let area = GridRect::whole((size.x.min(panel_columns(self.width, 1)), size.y.min(self.rows_below(1))));
        side_by_side(&[self.cell_panel(self.titles.map_or("new", |titles| titles[1]), &actual.cut(&area))])
    }

    fn cell_panel(&self, title: &str, cells: &BufferSnapshot) -> Panel {
        let mut panel = Panel::new(title, cells.picture());
        if let Some(paint) = self.paint_cells {
            panel.lines = paint(cells);
        }
        panel
    }
}
