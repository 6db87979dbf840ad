//! A screenful of cells.

use crate::base::color::Rgb;
use crate::base::letters::Marks;

/// A cell's foreground or background colour, in the forms that a terminal takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum CellColor {
    /// The theme's own text or background colour.
    #[default]
    Default,
    /// An entry of the 256-colour palette, whose first 16 are the theme's.
    Indexed(u8),
    Rgb(Rgb),
}

/// A set of text attributes. Bit n stands for the SGR parameter n + 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Style(pub u16);

impl Style {
    pub(crate) const PLAIN: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub glyph: char,
    /// The combining characters that are drawn over the glyph.
    pub marks: Marks,
    pub fg: CellColor,
    pub bg: CellColor,
    pub style: Style,
}

// The encoder copies and compares whole screens of cells.
const _: () = assert!(size_of::<Cell>() <= 20);

impl Cell {
    pub(crate) const BLANK: Self = Self::flat(CellColor::Default);
    /// A cell that is left to an image. Its glyph is not a character.
    pub(crate) const IMAGE: Self = Self::new('\u{10ffff}', CellColor::Indexed(0), CellColor::Indexed(1));
    /// The glyph of the cell under the right half of a wide character.
    pub(crate) const COVERED: char = '\0';

    pub(crate) const fn new(glyph: char, fg: CellColor, bg: CellColor) -> Self {
        Self { glyph, marks: Marks::NONE, fg, bg, style: Style::PLAIN }
    }

    /// A cell of one colour. Its equal colours tell it from a space in text.
    pub(crate) const fn flat(cell_color: CellColor) -> Self {
        Self::new(' ', cell_color, cell_color)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Grid {
    pub cols: usize,
    pub rows: usize,
    /// The cells, in reading order.
    pub cells: Vec<Cell>,
}

impl Grid {
    /// A blank grid.
    pub(crate) fn new(cols: usize, rows: usize) -> Self {
        Self { cols, rows, cells: vec![Cell::BLANK; cols * rows] }
    }

    pub(crate) fn of_image(cols: usize, rows: usize) -> Self {
        Self { cols, rows, cells: vec![Cell::IMAGE; cols * rows] }
    }

    /// Adds a blank row at the bottom.
    pub(crate) fn with_blank_row(mut self) -> Self {
        self.rows += 1;
        self.cells.resize(self.cols * self.rows, Cell::BLANK);
        self
    }

    /// The rows, from the top.
    pub(crate) fn lines(&self) -> impl Iterator<Item = &[Cell]> {
        self.cells.chunks(self.cols.max(1))
    }

    /// The glyphs without their colours. Every row keeps its trailing spaces, and ends in a newline.
    pub(crate) fn to_text(&self) -> String {
        let mut text = String::with_capacity(self.cells.len() + self.rows);
        for line in self.lines() {
            for cell in line.iter().filter(|cell| cell.glyph != Cell::COVERED) {
                text.push(cell.glyph);
                text.extend(cell.marks.chars());
            }
            text.push('\n');
        }
        text
    }
}
