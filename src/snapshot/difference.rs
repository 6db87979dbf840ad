//! What differs between two snapshots, told so that it reads in a log without colour.

use std::fmt;

use unicode_width::UnicodeWidthStr;

#[cfg(feature = "widget")]
use super::buffer::Cells;
use super::picture::Blocks;
use super::{Content, Frames, Snapshot};
use crate::base::color::Color;
use crate::cells::Glyphs;
use crate::frame::Frame;
use crate::scene::Named;

/// How many differing pixels or cells are named.
const LISTED: usize = 5;

/// Draws a frame in colour, as lines of so many columns and rows.
type Paint<'a> = &'a dyn Fn(&Frame, u32, u32) -> Vec<String>;

/// Displays nothing where the two are equal, and the actual pictures where none was expected.
pub(crate) struct Difference<'a> {
    expected: Option<&'a Snapshot>,
    actual: &'a Snapshot,
    /// The columns that three pictures may take together.
    pub width: u32,
    pub paint: Option<Paint<'a>>,
}

/// One of the pictures that stand side by side.
struct Panel {
    title: &'static str,
    columns: usize,
    lines: Vec<String>,
}

impl Panel {
    fn new(title: &'static str, lines: Vec<String>) -> Self {
        Self { title, columns: lines.first().map_or(0, |line| line.width()), lines }
    }
}

impl<'a> Difference<'a> {
    /// Without colour, and wide enough for three pictures of 80 columns at half size.
    pub fn new(expected: Option<&'a Snapshot>, actual: &'a Snapshot) -> Self {
        Self { expected, actual, width: 128, paint: None }
    }

    fn frames(&self, f: &mut fmt::Formatter, expected: &Frames, actual: &Frames) -> fmt::Result {
        for ((name, expected), (_, actual)) in settings(expected).iter().zip(&settings(actual)) {
            if expected != actual {
                writeln!(f, "{name}: expected {expected}, actual {actual}")?;
            }
        }
        let glyphs = actual.glyphs;
        for ((_, expected), (time, actual)) in expected.timed.iter().zip(&actual.timed) {
            if expected == actual {
                continue;
            }
            let mut panels = vec![self.panel("expected", expected, glyphs), self.panel("actual", actual, glyphs)];
            if (expected.width(), expected.height()) != (actual.width(), actual.height()) {
                return side_by_side(f, &panels);
            }
            let differs = |index: usize| expected.pixels()[index] != actual.pixels()[index];
            let marks = self.blocks(actual, glyphs).draw(|block| mark(block.map(differs)));
            panels.push(Panel::new("difference", marks));
            side_by_side(f, &panels)?;
            list_pixels(f, *time, expected, actual)?;
        }
        Ok(())
    }

    fn blocks(&self, frame: &Frame, glyphs: Glyphs) -> Blocks {
        let most = (self.width.saturating_sub(8) / 3).max(10);
        Blocks::fit((frame.width(), frame.height()), glyphs, most)
    }

    fn panel(&self, title: &'static str, frame: &Frame, glyphs: Glyphs) -> Panel {
        let mut panel = Panel::new(title, self.blocks(frame, glyphs).picture(frame));
        if let Some(paint) = self.paint {
            panel.lines = paint(frame, panel.columns as u32, panel.lines.len() as u32);
        }
        panel
    }
}

impl fmt::Display for Difference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.expected.map(|expected| &expected.0), &self.actual.0) {
            (None, Content::Frames(Frames { glyphs, timed, .. })) => {
                timed.iter().try_for_each(|(_, frame)| side_by_side(f, &[self.panel("new", frame, *glyphs)]))
            }
            (Some(Content::Frames(expected)), Content::Frames(actual)) => self.frames(f, expected, actual),
            #[cfg(feature = "widget")]
            (Some(Content::Buffer(expected)), Content::Buffer(actual)) => cells(f, expected, actual),
            #[cfg(feature = "widget")]
            _ => writeln!(f, "one is of a frame's pixels, and the other of a buffer's cells"),
        }
    }
}

fn settings(frames: &Frames) -> [(&'static str, String); 4] {
    let (width, height) = frames.size();
    let times: Vec<f64> = frames.timed.iter().map(|(time, _)| *time).collect();
    [
        ("pixels", format!("{width}x{height}")),
        ("glyphs", frames.glyphs.name().into()),
        ("color", frames.color.name().into()),
        ("times", format!("{times:?}")),
    ]
}

fn mark(mut differs: impl Iterator<Item = bool>) -> char {
    if differs.any(|differs| differs) { 'X' } else { '.' }
}

fn list_pixels(f: &mut fmt::Formatter, time: f64, expected: &Frame, actual: &Frame) -> fmt::Result {
    let pairs = || expected.pixels().iter().zip(actual.pixels());
    let differing = || pairs().enumerate().filter(|(_, (a, b))| a != b);
    let most = pairs().flat_map(|(a, b)| a.iter().zip(b).map(|(a, b)| a.abs_diff(*b))).max();
    let (count, all, most) = (differing().count(), actual.pixels().len(), most.unwrap_or(0));
    writeln!(f, "at time {time}, {count} of {all} pixels differ, by up to {most} of 255 levels:")?;
    let (width, height) = (actual.width() as usize, actual.height() as usize);
    let place = |index| (index % width, height - 1 - index / width);
    let listed = differing().map(|(index, (a, b))| (place(index), Color::from(*a), Color::from(*b)));
    list(f, count, listed)
}

fn list<T: fmt::Display>(
    f: &mut fmt::Formatter,
    count: usize,
    differing: impl Iterator<Item = ((usize, usize), T, T)>,
) -> fmt::Result {
    for ((x, y), expected, actual) in differing.take(LISTED) {
        writeln!(f, "  ({x}, {y}): expected {expected}, actual {actual}")?;
    }
    if count > LISTED { writeln!(f, "  and {} more", count - LISTED) } else { Ok(()) }
}

#[cfg(feature = "widget")]
fn cells(f: &mut fmt::Formatter, expected: &Cells, actual: &Cells) -> fmt::Result {
    let mut panels = vec![Panel::new("expected", expected.picture()), Panel::new("actual", actual.picture())];
    if expected.size != actual.size {
        let [expected, actual] = [expected.size, actual.size].map(|(x, y)| format!("{x}x{y}"));
        writeln!(f, "cells: expected {expected}, actual {actual}")?;
        return side_by_side(f, &panels);
    }
    let marks = expected
        .rows()
        .zip(actual.rows())
        .map(|(expected, actual)| expected.iter().zip(actual).map(|(a, b)| mark(std::iter::once(a != b))).collect());
    panels.push(Panel::new("difference", marks.collect()));
    side_by_side(f, &panels)?;
    let pairs = expected.cells.iter().zip(&actual.cells).enumerate();
    let differing = pairs.filter(|(_, (a, b))| a != b);
    let (count, columns) = (differing.clone().count(), usize::from(actual.size.0));
    writeln!(f, "{count} of {} cells differ:", actual.cells.len())?;
    list(f, count, differing.map(|(index, (a, b))| ((index % columns, index / columns), a, b)))
}

fn side_by_side(f: &mut fmt::Formatter, panels: &[Panel]) -> fmt::Result {
    let height = panels.iter().map(|panel| panel.lines.len()).max().unwrap_or(0);
    let mut lines = vec![String::new(); height + 1];
    for Panel { title, columns, lines: picture } in panels {
        let room = title.len().max(columns + 2) + 1;
        let framed = picture.iter().map(|line| (format!("|{line}|"), columns + 2));
        let mut parts = std::iter::once((title.to_string(), title.len())).chain(framed);
        for line in &mut lines {
            let (part, used) = parts.next().unwrap_or_default();
            line.extend([part, " ".repeat(room - used)]);
        }
    }
    lines.iter().try_for_each(|line| writeln!(f, "{}", line.trim_end()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pictures_stand_side_by_side_above_the_first_pixels() {
        let expected = Frame::new(3, 2);
        let mut actual = expected.clone();
        actual.set(0, 1, [255; 3]);
        actual.set(2, 0, [0, 0, 1]);
        assert_eq!(
            Difference::new(Some(&(&expected).into()), &(&actual).into()).to_string(),
            "expected actual   difference\n\
             |      | |@@    | |XX....|\n\
             |      | |      | |....XX|\n\
             at time 0, 2 of 6 pixels differ, by up to 255 of 255 levels:\n  \
             (0, 1): expected #000000, actual #ffffff\n  \
             (2, 0): expected #000000, actual #000001\n"
        );
    }

    #[test]
    fn another_size_is_named() {
        let (expected, actual) = ((&Frame::new(3, 2)).into(), (&Frame::new(2, 3)).into());
        let text = Difference::new(Some(&expected), &actual).to_string();
        assert!(text.starts_with("pixels: expected 3x2, actual 2x3\nexpected actual\n"), "{text}");
    }
}
