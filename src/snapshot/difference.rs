//! What differs between two snapshots, told in about a screen, and so that it reads in a log without colour.

#[cfg(feature = "widget")]
mod cells;
mod frame_panels;
mod panels;
mod pixels;

use std::fmt;

#[cfg(feature = "cli")]
pub(crate) use self::frame_panels::{FramePanels, ending};
use super::{FramesOrBuffer, Snapshot};
use crate::frame::Frame;

/// How many regions of a frame are listed, at most.
pub(crate) const LISTED_REGIONS: usize = 5;

/// A function that draws a frame in colour, as lines that fill the given columns and rows.
type PaintFrame<'a> = &'a dyn Fn(&Frame, u32, u32) -> Vec<String>;

/// A function that writes cells in their colours, as lines.
#[cfg(feature = "widget")]
type PaintCells<'a> = &'a dyn Fn(&super::BufferSnapshot) -> Vec<String>;

/// The report of how two snapshots differ. It is empty if they are equal, and shows the actual picture if none was
/// expected.
pub(crate) struct SnapshotDiff<'a> {
    expected: Option<&'a Snapshot>,
    actual: &'a Snapshot,
    /// The columns that three pictures may take together.
    pub width: usize,
    /// The lines that text and pictures should take together.
    pub height: usize,
    pub paint: Option<PaintFrame<'a>>,
    #[cfg(feature = "widget")]
    pub paint_cells: Option<PaintCells<'a>>,
    /// The titles of two buffers' pictures, if they are not the expected and the actual one.
    pub titles: Option<[&'a str; 2]>,
    /// The cause of each region of each changed frame, as far as that is known.
    pub causes: &'a [Vec<String>],
}

impl<'a> SnapshotDiff<'a> {
    /// A report without colour, wide enough for three pictures of 80 columns at half size.
    pub fn new(expected: Option<&'a Snapshot>, actual: &'a Snapshot) -> Self {
        Self {
            expected,
            actual,
            width: 128,
            height: 18,
            paint: None,
            #[cfg(feature = "widget")]
            paint_cells: None,
            titles: None,
            causes: &[],
        }
    }

    /// The lines that are left below `text` lines of text. A picture always gets a few.
    fn rows_below(&self, text: usize) -> usize {
        self.height.saturating_sub(text).max(5)
    }
}

/// The width of each picture in columns, when `pictures` of them stand side by side in `width`.
fn panel_columns(width: usize, pictures: usize) -> usize {
    ((width + 1) / pictures).saturating_sub(3).max(10)
}

impl fmt::Display for SnapshotDiff<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = match (self.expected.map(|expected| &expected.0), &self.actual.0) {
            (None, FramesOrBuffer::Frames(actual)) => self.of_frames(None, actual),
            (Some(FramesOrBuffer::Frames(expected)), FramesOrBuffer::Frames(actual)) => {
                self.of_frames(Some(expected), actual)
            }
            #[cfg(feature = "widget")]
            (Some(FramesOrBuffer::Buffer(expected)), FramesOrBuffer::Buffer(actual)) => self.of_cells(expected, actual),
            #[cfg(feature = "widget")]
            (None, FramesOrBuffer::Buffer(actual)) => self.of_new_cells(actual),
            #[cfg(feature = "widget")]
            _ => vec!["cannot compare them: one holds a frame's pixels, the other a buffer's cells".into()],
        };
        lines.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

#[cfg(test)]
mod tests;
