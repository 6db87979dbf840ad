//! The one ANSI encoder: from what the terminal shows to what it should, in few bytes.

mod appearance;
mod cursor;
mod damage;
mod pen;
mod picture;
mod plan;
mod target;
#[cfg(test)]
mod tests;

use appearance::is_picture;
use cursor::Cursor;
pub(super) use cursor::decimal;
use damage::mark_changes;
use pen::Pen;

use super::Capabilities;
use super::fit::fit;
use super::graphics::PositionedSequences;
use crate::base::letters::Marks;
use crate::cells::{Cell, Grid, Style, complement};

/// The error and the size that an update may have. Text is always written exactly.
#[derive(Clone, Copy, Debug)]
pub(super) struct UpdateBudget {
    /// The squared error that is accepted to save a byte: the squared distance of colours, over a whole cell.
    /// At 0 the picture is exact.
    pub price: f32,
    /// Once the output is this long, the picture's other rows wait for the next update.
    pub bytes: usize,
}

impl UpdateBudget {
    pub(super) const EXACT: Self = Self { price: 0.0, bytes: usize::MAX };
    pub(super) const TEXT_ONLY: Self = Self { price: 0.0, bytes: 0 };
}

/// Keeps a model of the terminal's screen. Every output leaves the default colours set.
#[derive(Clone, Debug)]
pub(crate) struct Encoder {
    /// The cells that the terminal shows. The grid is empty if they are unknown.
    shown: Grid,
    /// The damage of each cell of `shown`.
    damage: Vec<u8>,
    /// The cells that the last lossy update aimed at, which tell where the picture stands still.
    last_wanted: Vec<Cell>,
    pen: Pen,
    cursor: Cursor,
    /// The row at which the last update ran out of bytes. The next starts there, so that no row waits for ever.
    first_row: usize,
    /// Whether ▄ may be written as ▀ with its colours exchanged.
    swaps: bool,
    /// Whether images have alpha, so that the cells under them must be blank.
    pub(super) blanks_under_images: bool,
}

impl Encoder {
    /// An encoder that draws on the whole screen.
    pub(crate) fn full_screen(capabilities: &Capabilities) -> Self {
        Self::new(capabilities, true)
    }

    /// An encoder that draws from the cursor's line down, each grid over the one before.
    pub(crate) fn in_place(capabilities: &Capabilities) -> Self {
        Self::new(capabilities, false)
    }

    fn new(capabilities: &Capabilities, anchored: bool) -> Self {
        Self {
            shown: Grid::default(),
            damage: Vec::new(),
            last_wanted: Vec::new(),
            pen: Pen::default(),
            cursor: Cursor { col: None, row: 0, anchored },
            first_row: 0,
            swaps: capabilities.bright_backgrounds,
            blanks_under_images: false,
        }
    }

    /// Encodes `grid` as lines, with no cursor movement.
    ///
    /// A newline follows the last only where the terminal is known to have room for it: on a
    /// full screen it would scroll the first line away.
    pub(crate) fn still(grid: &Grid, capabilities: &Capabilities) -> Vec<u8> {
        let mut grid = grid.clone();
        fit(&mut grid, capabilities);
        let mut encoder = Self::in_place(capabilities);
        let mut out = Vec::new();
        for (row, line) in grid.lines().enumerate() {
            for &cell in line.iter().filter(|cell| cell.glyph != Cell::COVERED) {
                encoder.write(cell, &mut out);
            }
            encoder.pen.change_to(Pen::default(), &mut out);
            if row + 1 < grid.rows || capabilities.has_newline_after(grid.rows) {
                out.extend_from_slice(b"\r\n");
            }
        }
        out
    }

    /// Appends what turns the screen into `grid` exactly.
    pub(crate) fn update(&mut self, grid: &Grid, out: &mut Vec<u8>) {
        self.approach(grid, UpdateBudget::EXACT, out);
    }

    /// Appends what brings the screen within `budget` of `grid`.
    pub(super) fn approach(&mut self, grid: &Grid, budget: UpdateBudget, out: &mut Vec<u8>) {
        if (self.shown.cols, self.shown.rows) != (grid.cols, grid.rows) {
            self.clear(grid, out);
        }
        let (mut unfinished, is_lossy) = (None, budget.price > 0.0);
        for row in (self.first_row..grid.rows).chain(0..self.first_row) {
            if !is_lossy && out.len() >= budget.bytes {
                unfinished.get_or_insert(row);
            }
            let line = &grid.cells[row * grid.cols..][..grid.cols];
            if is_lossy || unfinished.is_some() {
                self.update_text(row, line, out);
            } else {
                self.update_row(row, line, out);
            }
        }
        if is_lossy {
            unfinished = self.approach_picture(grid, budget, out);
        }
        self.first_row = unfinished.unwrap_or(0);
        self.pen.change_to(Pen::default(), out);
    }

    /// Appends what takes the cursor to the start of the line below the grid.
    pub(crate) fn finish(&mut self, out: &mut Vec<u8>) {
        if let Some(last) = self.shown.rows.checked_sub(1) {
            self.cursor.move_to(0, last, out);
            out.extend_from_slice(b"\r\n");
            self.cursor.row = 0;
        }
        self.forget();
    }

    /// Appends what takes the cursor to the start of the grid's last row, which was left blank for it.
    pub(super) fn finish_on_last_row(&mut self, out: &mut Vec<u8>) {
        if let Some(last) = self.shown.rows.checked_sub(1) {
            self.cursor.move_to(0, last, out);
            self.cursor.row = 0;
        }
        self.forget();
    }

    /// Appends images. Terminals differ in where one leaves the cursor, so that is put back.
    pub(super) fn write_images(&mut self, sequences: PositionedSequences, out: &mut Vec<u8>) {
        for (at, bytes) in sequences {
            self.cursor.move_to(at.x.into(), at.y.into(), out);
            if self.cursor.anchored {
                // Some terminals have one saved cursor, and that is the shell's.
                out.extend_from_slice(&bytes);
                out.extend_from_slice(b"\x1b[H");
                (self.cursor.col, self.cursor.row) = (Some(0), 0);
            } else {
                out.extend([b"\x1b7", &bytes[..], b"\x1b8"].concat());
            }
        }
    }

    /// Makes the next update start from a cleared screen.
    pub(super) fn forget(&mut self) {
        (self.shown, self.damage) = Default::default();
    }

    pub(super) fn is_blank(&self) -> bool {
        self.shown.cells.is_empty()
    }

    pub(super) fn shows(&self, grid: &Grid) -> bool {
        self.shown == *grid && self.damage.iter().all(|&damage| damage == 0)
    }

    fn clear(&mut self, grid: &Grid, out: &mut Vec<u8>) {
        if self.cursor.anchored {
            out.extend_from_slice(b"\x1b[0m\x1b[H\x1b[J");
            (self.cursor.col, self.cursor.row) = (Some(0), 0);
        } else {
            self.cursor.move_to(0, 0, out);
            out.extend_from_slice(b"\x1b[J");
            // Newlines scroll, and so make the room that cursor movements would not.
            for row in 1..grid.rows {
                self.cursor.move_to(0, row, out);
            }
        }
        self.shown = Grid::new(grid.cols, grid.rows);
        self.damage = vec![0; grid.cells.len()];
        self.first_row = 0;
    }

    fn update_row(&mut self, row: usize, line: &[Cell], out: &mut Vec<u8>) {
        let (shown, damage) = self.row_mut(row);
        mark_changes(damage, shown, |col| shown[col] != line[col]);
        self.write_damaged(row, line, |_| true, out);
    }

    fn update_text(&mut self, row: usize, line: &[Cell], out: &mut Vec<u8>) {
        let (shown, damage) = self.row_mut(row);
        let is_text_change = |from: Cell, to: Cell| from != to && !(is_picture(from) && is_picture(to));
        mark_changes(damage, shown, |col| is_text_change(shown[col], line[col]));
        self.write_damaged(row, line, |cell| !is_picture(cell), out);
    }

    fn row_mut(&mut self, row: usize) -> (&mut [Cell], &mut [u8]) {
        let cols = self.shown.cols;
        (&mut self.shown.cells[row * cols..][..cols], &mut self.damage[row * cols..][..cols])
    }

    /// Writes the damaged cells that are `chosen`, exactly.
    fn write_damaged(&mut self, row: usize, line: &[Cell], chosen: impl Fn(Cell) -> bool, out: &mut Vec<u8>) {
        let start = row * line.len();
        for (col, &cell) in line.iter().enumerate() {
            let damage = &mut self.damage[start + col..];
            let covered = line.get(col + 1).filter(|next| next.glyph == Cell::COVERED);
            let intact = damage[0] == 0 && (covered.is_none() || damage[1] == 0);
            if intact || cell.glyph == Cell::COVERED || !chosen(cell) {
                continue;
            }
            let shown = &mut self.shown.cells[start + col..];
            (shown[0], damage[0]) = (cell, 0);
            if let Some(&next) = covered {
                (shown[1], damage[1]) = (next, 0);
            }
            // An opaque image covers whatever is there. A blank would flash.
            let cell = match cell {
                Cell::IMAGE if self.blanks_under_images => Cell::BLANK,
                Cell::IMAGE => continue,
                cell => cell,
            };
            self.go_to(col, row, out);
            self.write(cell, out);
            let sure = covered.is_none() && cell.marks.is_empty() && col + 1 < line.len();
            self.cursor.col = sure.then_some(col + 1);
        }
    }

    #[inline(always)]
    fn go_to(&mut self, col: usize, row: usize, out: &mut Vec<u8>) {
        // Up to three spaces, written again, are shorter than a jump over them.
        if let Some(from) = self.cursor.col
            && (self.cursor.row == row && from < col && col - from <= 3)
            && self.pen.style == Style::PLAIN
            && let between = &self.shown.cells[row * self.shown.cols..][from..col]
            && between.iter().all(|&cell| cell == Cell::flat(self.pen.bg))
        {
            out.resize(out.len() + between.len(), b' ');
        } else {
            self.cursor.move_to(col, row, out);
        }
    }

    #[inline(always)]
    fn write(&mut self, cell: Cell, out: &mut Vec<u8>) {
        let Cell { mut glyph, marks, mut fg, mut bg, style } = cell;
        let held = self.pen;
        if glyph == ' ' && style == Style::PLAIN && marks.is_empty() {
            fg = held.fg;
        } else if (fg == held.bg || bg == held.fg)
            && (fg != held.fg && bg != held.bg)
            && (self.swaps && is_picture(cell))
            && let Some(opposite) = complement(glyph)
        {
            (glyph, fg, bg) = (opposite, bg, fg);
        }
        self.pen.change_to(Pen { fg, bg, style }, out);
        push_char(glyph, out);
        if !marks.is_empty() {
            push_marks(marks, out);
        }
    }
}

/// Marks are rare, so their code stays out of the loops over cells.
#[cold]
#[inline(never)]
fn push_marks(marks: Marks, out: &mut Vec<u8>) {
    marks.chars().for_each(|mark| push_char(mark, out));
}

#[inline]
fn push_char(character: char, out: &mut Vec<u8>) {
    let mut bytes = [0; 4];
    let spare = 4 - character.encode_utf8(&mut bytes).len();
    out.extend_from_slice(&bytes);
    out.truncate(out.len() - spare);
}
