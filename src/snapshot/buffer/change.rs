//! The cells in which two screens differ.

use glam::USizeVec2;
use ratatui::style::{Color, Modifier};

use super::{BufferSnapshot, Cell, Style};
use crate::base::limits;
use crate::base::plural::count;
use crate::snapshot::{ChangedRegion, GridRect};

/// The most cells that are compared. A very wide screen and a very tall one would together span billions.
const MOST_COMPARED: usize = 2 * limits::SNAPSHOT_CELLS as usize;

pub(crate) struct ChangedCells {
    /// The two screens, with blanks added until they have one size.
    pub expected: BufferSnapshot,
    pub actual: BufferSnapshot,
    /// The changed regions, the largest first.
    pub regions: Vec<ChangedRegion>,
    /// The sizes that the screens had.
    sizes: [(u16, u16); 2],
}

impl ChangedCells {
    pub fn new(expected: &BufferSnapshot, actual: &BufferSnapshot) -> Self {
        let (sizes, both) = ([expected.size, actual.size], expected.size().max(actual.size()).as_usizevec2());
        let size = (both.x, both.y.min(MOST_COMPARED / both.x.max(1)));
        let [expected, actual] = [expected, actual].map(|cells| cells.cut(&GridRect::whole(size)));
        let regions = ChangedRegion::find(size, |index| expected.cells[index] != actual.cells[index]);
        Self { expected, actual, regions, sizes }
    }

    /// Whether all the rows were compared.
    pub fn is_complete(&self) -> bool {
        self.sizes.iter().all(|&(_, rows)| rows <= self.actual.size.1)
    }

    pub fn count(&self) -> usize {
        self.regions.iter().map(|region| region.indices.len()).sum()
    }

    /// A line for a change of size, and one for the number of changed cells.
    pub fn summary(&self) -> Vec<String> {
        let [old, new] = self.sizes.map(|(columns, rows)| format!("{columns}x{rows}"));
        let limit =
            if self.is_complete() { String::new() } else { format!("; only {} rows are compared", self.actual.size.1) };
        let resized = (old != new).then(|| format!("cells: expected {old}, actual {new}{limit}"));
        let changed =
            (self.count() > 0).then(|| format!("{} of {} cells differ:", self.count(), self.actual.cells.len()));
        resized.into_iter().chain(changed).collect()
    }

    /// The place of a region's first cell, and that cell in each screen as the format writes it.
    pub fn first_cell(&self, region: &ChangedRegion) -> (USizeVec2, [String; 2]) {
        let (first, columns) = (region.indices[0], usize::from(self.actual.size.0));
        (
            USizeVec2::new(first % columns, first / columns),
            [&self.expected, &self.actual].map(|it| it.cells[first].to_string()),
        )
    }

    /// A line that gives a region's place and size, and its first cell.
    pub fn describe(&self, region @ ChangedRegion { area, indices }: &ChangedRegion) -> String {
        let extent = format!("{} ({}), first ", area.in_cells(), count(indices.len(), "cell"));
        let extent = if indices.len() > 1 { &extent } else { "" };
        let (at, [old, new]) = self.first_cell(region);
        format!("{extent}({}, {}): expected {old}, actual {new}", at.x, at.y)
    }

    /// The actual text in grey, with each changed cell on magenta.
    pub fn highlighted(&self) -> BufferSnapshot {
        let grey = Style { fg: Color::DarkGray, ..Style::default() };
        // Reversed video shows on a terminal without colours too.
        let marked =
            Style { fg: Color::Rgb(255, 0, 255), bg: Color::Rgb(0, 0, 0), modifier: Modifier::REVERSED, ..grey };
        let mark = |(old, new): (&Cell, &Cell)| Cell { style: if old == new { grey } else { marked }, ..new.clone() };
        BufferSnapshot {
            size: self.actual.size,
            cells: self.expected.cells.iter().zip(&self.actual.cells).map(mark).collect(),
        }
    }
}
