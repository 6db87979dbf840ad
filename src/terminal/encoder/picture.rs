//! Bringing a picture's cells near to the wanted ones, a band of rows at a time.

use std::ops::Range;

use super::appearance::{is_picture, position, squared_error};
use super::cursor::Cursor;
use super::damage::{MAX_DAMAGE, mark_changes};
use super::pen::Pen;
use super::plan::{CellWrite, PEN_THRESHOLD, PenPass, plan};
use super::target::{GlyphForm, TargetCell};
use super::{Encoder, UpdateBudget, push_char};
use crate::cells::{Cell, Grid, Style, complement};

/// Errors show most where the picture is flat, and where it stands still, as the trail of a moving thing. There they
/// count this many times over. What is mended in a still place also stays mended.
const FLAT_WEIGHT: f32 = 4.0;
const STILL_WEIGHT: f32 = 4.0;
/// A cell that costs no more than this to leave is not worth even a space.
const NEGLIGIBLE_BYTES: f32 = 1.5;
/// A band ends at this many kinds of cell, since the time to plan it grows with its cells times its pens.
const BAND_KINDS: usize = 400;
/// About the bytes that a cell which has to be written takes, and those that each kind of cell adds.
const CELL_BYTES: usize = 3;
const KIND_BYTES: usize = 10;
const KIND_HASH_BITS: u32 = 13;

/// The cells of some rows that are to be planned together.
struct Band {
    targets: Vec<TargetCell>,
    /// Which kinds of cell have been seen, by their hash. Cells are of a kind if their colours are near enough for one pen.
    seen: Vec<bool>,
    kinds: usize,
    /// A guess at the bytes that the band will take.
    bytes: usize,
}

impl Band {
    fn add(&mut self, target: &TargetCell, price: f32) {
        self.targets.push(*target);
        if target.leaving > PEN_THRESHOLD {
            let step = (PEN_THRESHOLD * price).sqrt();
            let steps = target.colors().map(|color| (position(color) / step).as_ivec3().to_array());
            let hash =
                steps.as_flattened().iter().fold(0, |hash: u32, &it| (hash ^ it as u32).wrapping_mul(0x9e37_79b1));
            let is_new = !std::mem::replace(&mut self.seen[(hash >> (32 - KIND_HASH_BITS)) as usize], true);
            self.kinds += usize::from(is_new);
            self.bytes += CELL_BYTES + KIND_BYTES * usize::from(is_new);
        }
    }
}

impl Encoder {
    /// The mean squared error of a channel, over the picture cells that stand where those of `grid` should.
    pub(in crate::terminal) fn error(&self, grid: &Grid) -> f32 {
        let (mut sum, mut count) = (0.0, 0);
        for (&shown, &wanted) in self.shown.cells.iter().zip(&grid.cells) {
            if is_picture(shown) && is_picture(wanted) {
                sum += if shown == wanted { 0.0 } else { squared_error(shown, wanted) };
                count += 3;
            }
        }
        sum / count.max(1) as f32
    }

    /// Writes the picture cells that are worth their price. Returns the row at which the bytes ran out, if they did.
    pub(super) fn approach_picture(&mut self, grid: &Grid, budget: UpdateBudget, out: &mut Vec<u8>) -> Option<usize> {
        let mut unfinished = None;
        for mut rows in [self.first_row..grid.rows, 0..self.first_row] {
            while !rows.is_empty() && out.len() < budget.bytes {
                rows.start = self.approach_band(grid, rows.clone(), budget, out);
            }
            unfinished = unfinished.or(rows.next());
        }
        self.last_wanted.clone_from(&grid.cells);
        unfinished
    }

    /// Plans and writes the first few of `rows`, and returns the row after them.
    fn approach_band(&mut self, grid: &Grid, rows: Range<usize>, budget: UpdateBudget, out: &mut Vec<u8>) -> usize {
        let UpdateBudget { price, bytes } = budget;
        let mut band = Band { targets: Vec::new(), seen: vec![false; 1 << KIND_HASH_BITS], kinds: 0, bytes: out.len() };
        let mut end = rows.start;
        while end < rows.end && band.kinds < BAND_KINDS && band.bytes < bytes {
            for col in 0..grid.cols {
                if let Some(target) = self.target(grid, [col, end], price) {
                    band.add(&target, price);
                }
            }
            end += 1;
        }
        let passes = plan(&band.targets);
        self.record(&passes, rows.start..end);
        for pass in &passes {
            self.write_pass(pass, out);
        }
        end
    }

    /// The cell at a place, unless it is text, or the screen is as good as right there.
    fn target(&self, grid: &Grid, [col, row]: [usize; 2], price: f32) -> Option<TargetCell> {
        let (index, line) = (row * grid.cols + col, &grid.cells[row * grid.cols..][..grid.cols]);
        let (cell, shown, damage) = (line[col], self.shown.cells[index], self.damage[index]);
        if cell == shown && damage == 0 || !is_picture(cell) {
            return None;
        }
        let is_flat = cell.glyph == ' ' && [line[..col].last(), line.get(col + 1)].contains(&Some(&cell));
        let is_still = self.last_wanted.get(index) == Some(&cell);
        let weight = if is_flat { FLAT_WEIGHT } else { 1.0 } * if is_still { STILL_WEIGHT } else { 1.0 } / price;
        let leaving = if damage == MAX_DAMAGE || !is_picture(shown) {
            f32::INFINITY
        } else {
            // An overhang is a sliver, whose error is a small part of its contrast.
            weight * (squared_error(shown, cell) + f32::from(damage) * f32::from(damage) / 2.0)
        };
        (leaving > NEGLIGIBLE_BYTES).then(|| TargetCell::new([col, row], cell, weight, leaving, self.swaps))
    }

    /// Notes what the passes will show. Their neighbours' damage waits for the next update, where it can be planned for.
    fn record(&mut self, passes: &[PenPass], rows: Range<usize>) {
        let cols = self.shown.cols;
        let mut written = vec![None; rows.len() * cols];
        for PenPass { colors, writes } in passes {
            for CellWrite { target, form } in writes {
                let [fg, bg] = form.sides().map(|side| colors[side]);
                let cell = if fg == bg { Cell::flat(bg) } else { Cell::new(target.cell.glyph, fg, bg) };
                written[(target.row - rows.start) * cols + target.col] = Some(cell);
            }
        }
        for (row, written) in rows.zip(written.chunks(cols.max(1))) {
            let (shown, damage) = self.row_mut(row);
            mark_changes(damage, shown, |col| written[col].is_some_and(|cell| cell != shown[col]));
            for (col, cell) in written.iter().enumerate() {
                if let &Some(cell) = cell {
                    (shown[col], damage[col]) = (cell, 0);
                }
            }
        }
    }

    fn write_pass(&mut self, &PenPass { colors: [fg, bg], ref writes }: &PenPass, out: &mut Vec<u8>) {
        let glyph_of = |write: &CellWrite| match write.form {
            GlyphForm::Upright if fg != bg => write.target.cell.glyph,
            GlyphForm::Swapped if fg != bg => complement(write.target.cell.glyph).unwrap_or(' '),
            _ => ' ',
        };
        let fg = if writes.iter().all(|write| glyph_of(write) == ' ') { self.pen.fg } else { fg };
        self.pen.change_to(Pen { fg, bg, style: Style::PLAIN }, out);
        for run in tour(self.cursor, writes) {
            let (TargetCell { col, row, .. }, cols) = (*run[0].target, self.shown.cols);
            self.cursor.move_to(col, row, out);
            for write in run {
                push_char(glyph_of(write), out);
            }
            self.cursor.col = Some(col + run.len()).filter(|&end| end < cols);
        }
    }
}

/// A pen's runs of cells, in an order with short jumps: each is inserted where it adds the fewest bytes.
fn tour<'a>(start: Cursor, writes: &'a [CellWrite<'a>]) -> Vec<&'a [CellWrite<'a>]> {
    /// The places that are tried, from the end, where the runs of the nearest rows mostly are.
    const REACH: usize = 32;
    let jump = |from: Cursor, to: &[CellWrite]| from.bytes_to(to[0].target.col, to[0].target.row);
    let after =
        |run: &[CellWrite]| Cursor { col: Some(run[0].target.col + run.len()), row: run[0].target.row, ..start };
    let mut runs: Vec<&[CellWrite]> = Vec::new();
    for run in writes.chunk_by(|left, right| right.target.follows(left.target)) {
        let added = |&place: &usize| {
            let from = runs[..place].last().map_or(start, |last| after(last));
            let detour = |next: &&[CellWrite]| jump(after(run), next).cast_signed() - jump(from, next).cast_signed();
            jump(from, run).cast_signed() + runs.get(place).map_or(0, detour)
        };
        let place = (0..=runs.len()).rev().take(REACH).min_by_key(added).unwrap_or(0);
        runs.insert(place, run);
    }
    runs
}
