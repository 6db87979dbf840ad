//! Comparing two screens, or a screen and the snapshot of a ratatui buffer, by their cells.

use serde_json::{Value, json};

use super::operand::{Content, Operand};
use super::{Comparison, Review};
use crate::base::error::Result;
use crate::base::plural::count;
use crate::cli::output::hanging;
use crate::cli::test::{CellReview, Reporter};
use crate::frame::Frame;
use crate::snapshot::{BufferSnapshot, ChangedCells, ChangedRegion, FramesOrBuffer, Snapshot, SnapshotDiff};

/// The most regions that the JSON lists.
const LISTED_REGIONS: usize = 100;

pub(super) struct ScreenComparison {
    names: [String; 2],
    /// A file that is not there has no cells. The other one has.
    screens: [Option<BufferSnapshot>; 2],
    changes: Option<ChangedCells>,
    /// Whether both have a size of their own. That of a text is only as large as what it wrote.
    has_sizes: bool,
}

impl ScreenComparison {
    /// Compares the two, if neither is anything but a screen.
    pub fn new(operands: [&Operand; 2]) -> Option<Self> {
        let is_screen = |operand: &&Operand| operand.cells().is_some() || matches!(operand.content, Content::Nothing);
        operands.iter().all(is_screen).then(|| Self {
            names: operands.map(|operand| operand.name.clone()),
            screens: operands.map(|operand| operand.cells().cloned()),
            changes: operands[0].cells().zip(operands[1].cells()).map(|(old, new)| ChangedCells::new(old, new)),
            has_sizes: operands.iter().all(|operand| matches!(operand.content, Content::Snapshot(_))),
        })
    }

    /// The first screen if there are two, and the last.
    fn old_and_new(&self) -> (Option<&BufferSnapshot>, &BufferSnapshot) {
        let mut screens = self.screens.iter().flatten();
        let new = screens.next_back().expect("one of the two files is there");
        (screens.next(), new)
    }

    fn titles(&self) -> [&str; 2] {
        [&self.names[0], &self.names[usize::from(self.screens[1].is_some())]]
    }

    fn headline(&self) -> String {
        match (&self.names, &self.screens) {
            ([_, b], [None, _]) => format!("{b} is new"),
            ([a, _], [_, None]) => format!("{a} is gone"),
            ([a, b], _) if self.is_same() => format!("{a} and {b} are the same"),
            ([a, b], _) => format!("{b} differs from {a}"),
        }
    }
}

impl Comparison for ScreenComparison {
    fn is_same(&self) -> bool {
        let (old, new) = self.old_and_new();
        self.changes.as_ref().is_some_and(|it| it.count() == 0 && it.is_complete())
            && !(self.has_sizes && old != Some(new))
    }

    fn to_json(&self) -> Value {
        let regions = self.changes.iter().flat_map(|changes| {
            changes.regions.iter().take(LISTED_REGIONS).map(|region @ ChangedRegion { area, indices }| {
                let (at, values) = changes.first_cell(region);
                json!({
                    "x": area.columns.start, "y": area.rows.start, "size": area.size(), "cells": indices.len(),
                    "first": { "x": at.x, "y": at.y, "values": values },
                })
            })
        });
        json!({
            "same": self.is_same(),
            "cells": self.changes.as_ref().map(ChangedCells::count),
            "sizes": self.screens.each_ref().map(|screen| screen.as_ref().map(|it| it.size().to_array())),
            "regions": regions.collect::<Value>(),
        })
    }

    fn summary(&self) -> String {
        match self.changes.as_ref().map_or(0, ChangedCells::count) {
            _ if self.is_same() => "the same".into(),
            0 => "another size".into(),
            cells => format!("differs in {}", count(cells, "cell")),
        }
    }

    fn report(&self, reporter: &Reporter) -> Vec<String> {
        let ((columns, rows), (old, new)) = (reporter.screen_size(), self.old_and_new());
        let mut lines = hanging(&self.headline(), columns);
        let snapshot = |cells: &BufferSnapshot| Snapshot(FramesOrBuffer::Buffer(cells.clone()));
        let (old, new, paint) =
            (old.map(snapshot), snapshot(new), |cells: &BufferSnapshot| reporter.paint_cells(cells));
        let mut difference = SnapshotDiff::new(old.as_ref(), &new);
        // One line is left for the prompt, and some for lines that wrap.
        (difference.width, difference.height) = (columns, rows.saturating_sub(lines.len() + 3));
        difference.titles = Some(self.titles());
        if reporter.is_colored() {
            difference.paint_cells = Some(&paint);
        }
        lines.extend(difference.to_string().lines().filter(|_| !self.is_same()).map(String::from));
        lines
    }

    fn picture(&self) -> Result<Frame> {
        Ok(self.changes.as_ref().map_or_else(|| self.old_and_new().1.to_frame(), |it| it.highlighted().to_frame()))
    }

    fn review(&self) -> Result<Review<'_>> {
        let (old, new) = self.old_and_new();
        Ok(Review::Cells(CellReview::new(self.headline(), old, new).of_files(self.titles().map(String::from))))
    }
}
