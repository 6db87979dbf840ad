//! Spending a link's bytes: exact where there is room, and in motion as nearly as fits.

use super::Capabilities;
use super::encoder::{Allowance, Encoder};
use super::fit::fit;
use crate::cells::Grid;

/// The share of a second's bytes at which an update is cut short, since a key's effect waits behind it.
const MOST: f64 = 0.35;
/// The share for an update of a blank screen, which should cover all of it.
const FIRST: f64 = 0.7;
/// The share for an update that makes rows of a still picture exact.
const REFINING: f64 = 1.0 / 14.0;

/// Tolerances, each with the share that an update may take at it. The first that fits is used.
///
/// A small error is worth a smooth pace. Past 27 levels a lower frame rate looks better than a
/// coarser picture, until the update would be cut short, which looks worse than either.
const RUNGS: [(u8, f64); 14] = [
    (0, 1.0 / 24.0),
    (2, 1.0 / 24.0),
    (4, 1.0 / 24.0),
    (6, 1.0 / 24.0),
    (8, 1.0 / 23.0),
    (11, 1.0 / 22.0),
    (14, 1.0 / 20.0),
    (18, 1.0 / 18.0),
    (22, 1.0 / 17.0),
    (25, 1.0 / 16.0),
    (27, MOST),
    (36, MOST),
    (48, MOST),
    (64, MOST),
];

/// What a cell with two new colours takes.
const CELL_BYTES: usize = 40;

const BEGIN_UPDATE: &[u8] = b"\x1b[?2026h";
pub(super) const END_UPDATE: &[u8] = b"\x1b[?2026l";

/// The grid that the terminal should show, and the way there. A newer grid replaces an unsent one.
#[derive(Debug)]
pub(super) struct Screen {
    pub encoder: Encoder,
    wanted: Grid,
    /// Whether no update has been made towards `wanted` yet.
    is_new: bool,
    /// The last one used of `RUNGS`. The next is seldom far from it.
    rung: usize,
}

impl Screen {
    pub(super) fn new(encoder: Encoder) -> Self {
        Self { encoder, wanted: Grid::default(), is_new: false, rung: 0 }
    }

    pub(super) fn want(&mut self, mut grid: Grid, capabilities: &Capabilities) {
        fit(&mut grid, capabilities);
        self.is_new |= grid != self.wanted;
        self.wanted = grid;
    }

    /// Drops the wanted grid and all knowledge of what is shown.
    pub(super) fn forget(&mut self) {
        self.encoder.forget();
        (self.wanted, self.is_new) = (Grid::default(), false);
    }

    pub(super) fn is_new(&self) -> bool {
        self.is_new
    }

    pub(super) fn is_exact(&self) -> bool {
        self.wanted.cells.is_empty() || self.encoder.shows(&self.wanted)
    }

    /// The next update for a link of `rate` bytes a second. It is empty once the screen is exact.
    pub(super) fn update(&mut self, rate: f64, synchronized: bool) -> Vec<u8> {
        let is_new = std::mem::take(&mut self.is_new);
        if self.is_exact() {
            return Vec::new();
        }
        let (begin, end) = if synchronized { (BEGIN_UPDATE, END_UPDATE) } else { Default::default() };
        let is_blank = self.encoder.is_blank();
        let bytes = |share: f64| begin.len() + (if is_blank { FIRST } else { share } * rate) as usize + 1;
        let (mut out, aim) = if is_new {
            (self.closest_within(begin, bytes), bytes(RUNGS[0].1))
        } else {
            (begin.to_vec(), bytes(REFINING))
        };
        // Spare bytes go to making rows exact.
        if out.len() <= begin.len() + aim / 2 && !self.is_exact() {
            self.encoder.approach(&self.wanted, Allowance { tolerance: 0, bytes: aim }, &mut out);
        }
        out.extend_from_slice(end);
        out
    }

    /// The update of the first rung that fits in the `bytes` of its share, or else of the last.
    fn closest_within(&mut self, begin: &[u8], bytes: impl Fn(f64) -> usize) -> Vec<u8> {
        let attempt = |rung: usize| {
            let (tolerance, bytes) = (RUNGS[rung].0, bytes(RUNGS[rung].1));
            let mut out = Vec::with_capacity(bytes.min(CELL_BYTES * self.wanted.cells.len()));
            out.extend_from_slice(begin);
            let mut encoder = self.encoder.clone();
            encoder.approach(&self.wanted, Allowance { tolerance, bytes }, &mut out);
            (out.len() < bytes || rung == RUNGS.len() - 1).then_some((rung, encoder, out))
        };
        let best = match attempt(self.rung) {
            Some(fitting) => (0..self.rung).rev().map_while(attempt).last().or(Some(fitting)),
            None => (self.rung + 1..RUNGS.len()).find_map(attempt),
        };
        let out;
        (self.rung, self.encoder, out) = best.expect("the last rung is always taken");
        out
    }
}
