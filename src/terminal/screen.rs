//! Spending a link's bytes: exact where there is room, and in motion as nearly as fits.

use super::Capabilities;
use super::encoder::{Allowance, Encoder};
use super::fit::fit;
use crate::cells::Grid;

/// The share of a second's bytes that an update aims at. Exactness gives way to hold this pace.
const AIM: f64 = 1.0 / 14.0;
/// The share at which an update is cut short, since a key's effect waits behind it.
const MOST: f64 = 0.35;
/// The share for an update of a blank screen, which should cover all of it.
const FIRST: f64 = 0.7;

/// Beyond the last, a lower frame rate looks better than a coarser picture.
const TOLERANCES: [u8; 8] = [1, 2, 4, 6, 8, 11, 14, 19];
/// For a link so slow that the update would be cut short, which looks worse than either.
const COARSE_TOLERANCES: [u8; 3] = [24, 32, 48];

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
}

impl Screen {
    pub(super) fn new(encoder: Encoder) -> Self {
        Self { encoder, wanted: Grid::default(), is_new: false }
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
        let shares = if self.encoder.is_blank() { [FIRST; 2] } else { [AIM, MOST] };
        let [aim, most] = shares.map(|share| begin.len() + (share * rate) as usize + 1);
        let mut out = if is_new { self.closest_within(begin, aim, most) } else { begin.to_vec() };
        // Spare bytes go to making rows exact.
        if out.len() <= begin.len() + aim / 2 && !self.is_exact() {
            self.encoder.approach(&self.wanted, Allowance { tolerance: 0, bytes: aim }, &mut out);
        }
        out.extend_from_slice(end);
        out
    }

    /// The update with the least tolerance that takes at most `aim` bytes, or failing that `most`.
    fn closest_within(&mut self, begin: &[u8], aim: usize, most: usize) -> Vec<u8> {
        let room = most.min(CELL_BYTES * self.wanted.cells.len());
        let attempt = |tolerance, bytes| {
            let (mut encoder, mut out) = (self.encoder.clone(), Vec::with_capacity(room));
            out.extend_from_slice(begin);
            encoder.approach(&self.wanted, Allowance { tolerance, bytes }, &mut out);
            (encoder, out)
        };
        let mut best = attempt(0, aim);
        if best.1.len() >= aim {
            let too_fine = TOLERANCES.partition_point(|&each| attempt(each, aim).1.len() >= aim);
            best = attempt(TOLERANCES[too_fine.min(TOLERANCES.len() - 1)], most);
        }
        for tolerance in COARSE_TOLERANCES {
            if best.1.len() >= most {
                best = attempt(tolerance, most);
            }
        }
        self.encoder = best.0;
        best.1
    }
}
