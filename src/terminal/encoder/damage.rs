//! What is wrong on the screen besides a cell's own colours.
//!
//! A glyph may overhang its cell, and xterm leaves the overhang behind when the cell is written
//! again. A cell's damage is the levels by which part of it may be off, until it too is written.

use super::appearance::{contrast, is_picture};
use crate::cells::Cell;

/// Damage that is mended at any price.
pub(super) const MAX_DAMAGE: u8 = u8::MAX;

/// Marks the cells of a line that are about to change, and the neighbours that they overhang.
#[inline(always)]
pub(super) fn mark_changes(damage: &mut [u8], shown: &[Cell], mut changes: impl FnMut(usize) -> bool) {
    let mut left_changes = false;
    for (col, cell) in shown.iter().enumerate() {
        let this_changes = changes(col) || (left_changes && cell.glyph == Cell::COVERED);
        if this_changes {
            damage[col] = MAX_DAMAGE;
        }
        if this_changes != left_changes && col > 0 {
            let (from, onto) = if this_changes { (col, col - 1) } else { (col - 1, col) };
            damage[onto] = damage[onto].max(overhang(shown[from], shown[onto]));
        }
        left_changes = this_changes;
    }
}

/// The damage that `cell` may leave on its `neighbour`.
fn overhang(cell: Cell, neighbour: Cell) -> u8 {
    if cell.glyph == ' ' && cell.marks.is_empty() {
        return 0;
    }
    if !is_picture(cell) {
        return MAX_DAMAGE;
    }
    // Blocks overhang too, but to repaint all their neighbours would be costly. xterm clips to each
    // run that has one pen, and a half block that overhangs an equal one changes nothing.
    let is_shared = |cell_color| cell_color == cell.fg || cell_color == cell.bg;
    let shares_pen = is_shared(neighbour.bg) && (neighbour.glyph == ' ' || is_shared(neighbour.fg));
    let is_hidden = cell == neighbour && matches!(cell.glyph, '▄' | '▀');
    // The overhang is a sliver, and so counts for half.
    if shares_pen && !is_hidden { contrast(cell).div_ceil(2) } else { 0 }
}
