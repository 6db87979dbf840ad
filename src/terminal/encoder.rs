//! The one ANSI encoder: from what the terminal shows to what it should, in few bytes.

mod cursor;
mod likeness;
mod pen;
#[cfg(test)]
mod tests;

use cursor::Cursor;
use likeness::{cheapest, difference, is_picture};
use pen::Pen;

use super::Capabilities;
use super::fit::fit;
use crate::cells::{Cell, Grid, Style, complement};

/// What an update may leave undone. It never applies to text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance {
    /// The levels by which a channel of a pixel may be off.
    pub tolerance: u8,
    /// Once the output is this long, the picture's other rows wait for the next update.
    pub bytes: usize,
}

impl Allowance {
    pub(super) const EXACT: Self = Self { tolerance: 0, bytes: usize::MAX };
}

/// Keeps a model of the terminal's screen. Every output leaves the default colours set.
#[derive(Clone, Debug)]
pub(crate) struct Encoder {
    /// Empty where the screen is unknown.
    shown: Grid,
    pen: Pen,
    cursor: Cursor,
    /// Where the last update ran out of bytes, so that no row waits for ever.
    first_row: usize,
    /// Whether ▄ may be written as ▀ with its colours exchanged.
    swaps: bool,
}

impl Encoder {
    /// Draws on the whole screen.
    pub(crate) fn full_screen(capabilities: &Capabilities) -> Self {
        Self::new(capabilities, true)
    }

    /// Draws from the cursor's line down, each grid over the one before.
    pub(crate) fn in_place(capabilities: &Capabilities) -> Self {
        Self::new(capabilities, false)
    }

    fn new(capabilities: &Capabilities, anchored: bool) -> Self {
        Self {
            shown: Grid::default(),
            pen: Pen::default(),
            cursor: Cursor { col: None, row: 0, anchored },
            first_row: 0,
            swaps: capabilities.bright_backgrounds,
        }
    }

    /// `grid` as lines, with no cursor movement.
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
        self.approach(grid, Allowance::EXACT, out);
    }

    /// Appends what brings the screen within `allowance` of `grid`.
    pub(super) fn approach(&mut self, grid: &Grid, allowance: Allowance, out: &mut Vec<u8>) {
        if (self.shown.cols, self.shown.rows) != (grid.cols, grid.rows) {
            self.clear(grid, out);
        }
        let mut unfinished = None;
        for row in (self.first_row..grid.rows).chain(0..self.first_row) {
            if out.len() >= allowance.bytes {
                unfinished.get_or_insert(row);
            }
            let line = &grid.cells[row * grid.cols..][..grid.cols];
            self.update_row(row, line, unfinished.is_none().then_some(allowance.tolerance), out);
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

    /// Makes the next update start from a cleared screen.
    pub(super) fn forget(&mut self) {
        self.shown = Grid::default();
    }

    pub(super) fn is_blank(&self) -> bool {
        self.shown.cells.is_empty()
    }

    pub(super) fn shows(&self, grid: &Grid) -> bool {
        self.shown == *grid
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
        self.first_row = 0;
    }

    /// With no `tolerance`, only text is written.
    fn update_row(&mut self, row: usize, line: &[Cell], tolerance: Option<u8>, out: &mut Vec<u8>) {
        let start = row * line.len();
        for (col, &wanted) in line.iter().enumerate() {
            let shown = &mut self.shown.cells[start + col..];
            let covered = line.get(col + 1).filter(|next| next.glyph == Cell::COVERED);
            let intact = shown[0] == wanted && covered.is_none_or(|&next| shown[1] == next);
            if intact || wanted.glyph == Cell::COVERED {
                continue;
            }
            let mut cell = wanted;
            if tolerance != Some(0) && is_picture(wanted) {
                let Some(mut tolerance) = tolerance else { continue };
                // Errors show most in a flat area, as the trail of a moving thing.
                if wanted.glyph == ' ' && col > 0 && line[col - 1] == wanted {
                    tolerance /= 4;
                }
                if is_picture(shown[0]) && difference(shown[0], wanted) <= tolerance {
                    continue;
                }
                cell = cheapest(wanted, self.pen, tolerance);
            }
            shown[0] = cell;
            if let Some(&next) = covered {
                shown[1] = next;
            }
            self.go_to(col, row, out);
            self.write(cell, out);
            let sure = covered.is_none() && cell.mark.is_none() && col + 1 < line.len();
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
        let Cell { mut glyph, mark, mut fg, mut bg, style } = cell;
        let held = self.pen;
        if glyph == ' ' && style == Style::PLAIN && mark.is_none() {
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
        if let Some(mark) = mark {
            push_char(mark, out);
        }
    }
}

#[inline]
fn push_char(character: char, out: &mut Vec<u8>) {
    let mut bytes = [0; 4];
    let spare = 4 - character.encode_utf8(&mut bytes).len();
    out.extend_from_slice(&bytes);
    out.truncate(out.len() - spare);
}
