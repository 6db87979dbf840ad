//! What differs between two snapshots, told in about a screen, and so that it reads in a log without colour.

#[cfg(feature = "widget")]
mod cells;
mod panels;
mod pixels;

use std::fmt;

use super::{Content, Snapshot};
use crate::frame::Frame;

/// How many regions of a frame are listed, at most.
pub(crate) const LISTED_REGIONS: usize = 5;

/// Draws a frame in colour, as lines of so many columns and rows.
type Paint<'a> = &'a dyn Fn(&Frame, u32, u32) -> Vec<String>;

/// Displays nothing where the two are equal, and the actual picture where none was expected.
pub(crate) struct Difference<'a> {
    expected: Option<&'a Snapshot>,
    actual: &'a Snapshot,
    /// The columns that three pictures may take together.
    pub width: usize,
    /// The lines that text and pictures should take together.
    pub height: usize,
    pub paint: Option<Paint<'a>>,
    /// What is behind each region of each changed frame, as far as that is known.
    pub causes: &'a [Vec<String>],
}

impl<'a> Difference<'a> {
    /// Without colour, and wide enough for three pictures of 80 columns at half size.
    pub fn new(expected: Option<&'a Snapshot>, actual: &'a Snapshot) -> Self {
        Self { expected, actual, width: 128, height: 18, paint: None, causes: &[] }
    }

    /// The columns of each of so many pictures side by side.
    fn columns(&self, pictures: usize) -> usize {
        ((self.width + 1) / pictures).saturating_sub(3).max(10)
    }

    /// The lines that are left below so many of text. A picture always gets a few.
    fn rows_below(&self, text: usize) -> usize {
        self.height.saturating_sub(text).max(5)
    }
}

impl fmt::Display for Difference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = match (self.expected.map(|expected| &expected.0), &self.actual.0) {
            (None, Content::Frames(actual)) => self.of_frames(None, actual),
            (Some(Content::Frames(expected)), Content::Frames(actual)) => self.of_frames(Some(expected), actual),
            #[cfg(feature = "widget")]
            (Some(Content::Buffer(expected)), Content::Buffer(actual)) => self.of_cells(expected, actual),
            #[cfg(feature = "widget")]
            _ => vec!["one is of a frame's pixels, and the other of a buffer's cells".into()],
        };
        lines.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

#[cfg(test)]
mod tests;
