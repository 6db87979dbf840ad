//! The content of an explanation, before it is laid out.

use glam::IVec2;

use super::sketch::{Mark, MarkStyle, Sketch};
use crate::base::color::Rgb;

/// The colour that marks the current scanline and pixel.
pub(crate) const CURSOR: Rgb = [255, 215, 95];

/// Returns an edge's colour. Each is light enough for black text, and is in the 256-colour palette.
pub(crate) fn edge_color(index: usize) -> Rgb {
    const EDGES: [Rgb; 8] = [
        [255, 135, 135],
        [135, 215, 135],
        [95, 175, 255],
        [255, 175, 95],
        [215, 135, 255],
        [95, 215, 215],
        [255, 135, 215],
        [175, 215, 95],
    ];
    EDGES[index % EDGES.len()]
}

/// The explanation of one step or one pixel: a sentence, tables and a sketch.
#[derive(Clone, Debug, Default)]
pub(crate) struct Explanation {
    pub title: String,
    /// The note beside the title, such as `polygon 2/5`.
    pub place: String,
    /// What happens in this step, and why.
    pub sentence: String,
    pub sections: Vec<Section>,
    pub sketch: Sketch,
    /// The pixel to keep in view.
    pub focus: Option<IVec2>,
}

impl Explanation {
    /// Replaces the signs that need two ASCII characters.
    pub fn spell_in_ascii(&mut self) {
        let spell = |text: &mut String| *text = text.replace('≤', "<=").replace('≥', ">=");
        spell(&mut self.sentence);
        for section in &mut self.sections {
            spell(&mut section.note);
            let cells = section.rows.iter_mut().flat_map(|row| match row {
                Row::Cells(cells) => cells,
                Row::Line(text) => std::slice::from_mut(text),
            });
            cells.flatten().for_each(|piece| spell(&mut piece.text));
        }
    }

    /// Gives the sections with these headings room first. The others get what is left.
    pub fn favor(&mut self, headings: &[impl AsRef<str>]) {
        for section in self.sections.iter_mut().filter(|section| !section.heading.is_empty()) {
            let is_other = headings.iter().all(|heading| heading.as_ref() != section.heading);
            (section.optional, section.late) = (is_other, is_other);
        }
    }

    /// Puts the cursor on a pixel.
    pub fn frame_pixel(&mut self, pixel: IVec2) {
        self.focus = Some(pixel);
        self.sketch.marks.push(Mark::Square {
            center: pixel.as_dvec2(),
            side: 1.0,
            name: "",
            pen: MarkStyle::Bold(CURSOR),
        });
    }
}

/// A heading, and a table or lines under it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Section {
    /// The heading, which may be empty.
    pub heading: String,
    pub note: String,
    /// The names of the columns, if they have any.
    pub columns: Vec<&'static str>,
    /// How many of the last columns may be left out if room is short.
    pub spare_columns: usize,
    pub rows: Vec<Row>,
    /// The row to keep in view.
    pub focus: usize,
    /// How many rows before and after `rows` were never built, being too far from the focus.
    pub omitted: [usize; 2],
    /// How many rows to leave room for, so that later sections do not move from step to step.
    pub reserved: usize,
    /// Whether the section gets only the room that the required ones leave.
    pub optional: bool,
    /// Whether the section gets room only after the other optional ones, and is placed last.
    pub late: bool,
    /// Whether the section is an optional one about another step. It is shown whole or not at all, and only in a tall panel.
    pub is_aside: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Row {
    /// A table row. The first cell is aligned left, and the others right.
    Cells(Vec<Text>),
    /// A line of text across all columns.
    Line(Text),
}

impl Row {
    /// Returns the width of each column's widest cell.
    pub fn widths<'a, W: Copy + PartialOrd>(
        rows: impl Iterator<Item = &'a Self>,
        width: impl Fn(&Text) -> W,
    ) -> Vec<W> {
        let mut widths = Vec::new();
        for row in rows {
            let Self::Cells(cells) = row else { continue };
            for (column, own) in cells.iter().map(&width).enumerate() {
                match widths.get_mut(column) {
                    Some(widest) if own > *widest => *widest = own,
                    Some(_) => {}
                    None => widths.push(own),
                }
            }
        }
        widths
    }
}

pub(crate) type Text = Vec<TextRun>;

/// A run of text in one style.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextRun {
    pub text: String,
    pub style: TextStyle,
}

/// The role of a run of text. The terminal's theme and figures each choose their own colours for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TextStyle {
    Plain,
    Strong,
    Faint,
    Good,
    Bad,
    Accent,
    /// Black text on a background of this colour.
    Chip(Rgb),
    /// A sample of this colour.
    Swatch(Rgb),
}

impl TextStyle {
    pub fn of(self, text: impl Into<String>) -> TextRun {
        TextRun { text: text.into(), style: self }
    }
}

impl From<String> for TextRun {
    fn from(text: String) -> Self {
        TextStyle::Plain.of(text)
    }
}

impl From<&str> for TextRun {
    fn from(text: &str) -> Self {
        TextStyle::Plain.of(text)
    }
}

/// Builds a [`Text`] from plain strings and styled runs.
macro_rules! text {
    ($($piece:expr),* $(,)?) => { vec![$($crate::explain::TextRun::from($piece)),*] };
}
pub(crate) use text;

impl Section {
    pub fn new(heading: impl Into<String>, note: impl Into<String>) -> Self {
        Self { heading: heading.into(), note: note.into(), ..Self::default() }
    }

    pub fn columns(self, columns: &[&'static str]) -> Self {
        Self { columns: columns.to_vec(), ..self }
    }

    pub fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    pub fn line(&mut self, text: Text) {
        self.rows.push(Row::Line(text));
    }

    /// Adds a table row. The cells after the first share one style.
    pub fn row(&mut self, first: Text, style: TextStyle, others: impl IntoIterator<Item = String>) {
        self.push_cells(first, style, &mut others.into_iter());
    }

    fn push_cells(&mut self, first: Text, style: TextStyle, others: &mut dyn Iterator<Item = String>) {
        let others = others.map(|cell| vec![style.of(cell)]);
        self.rows.push(Row::Cells(std::iter::once(first).chain(others).collect()));
    }

    /// Returns which of `count` rows are near enough to `focus` to be built, and records the rest as omitted.
    pub fn around(&mut self, focus: usize, count: usize) -> std::ops::Range<usize> {
        const REACH: usize = 60;
        let indices = focus.saturating_sub(REACH).min(count)..count.min(focus + REACH);
        (self.focus, self.omitted) = (focus - indices.start, [indices.start, count - indices.end]);
        indices
    }
}

/// Returns the marker and the style of a row. The current row gets an arrow and the accent colour.
pub(crate) fn pointer(is_current: bool) -> (TextRun, TextStyle) {
    if is_current { (TextStyle::Accent.of("› "), TextStyle::Accent) } else { ("  ".into(), TextStyle::Plain) }
}
