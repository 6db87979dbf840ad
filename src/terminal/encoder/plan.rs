//! Which cells of a picture to write, and in what colours, for the least error and bytes together.
//!
//! A new colour takes the bytes of six cells, so whether it pays depends on the cells after it.
//! Hence a Viterbi search along the row, for the least squared error plus a price for each byte.

use std::iter::successors;

use super::pen::Pen;
use super::shared_color::SharedColor;
use super::target::{CellEncoding, GlyphForm, TargetCell};
use crate::cells::Cell;

/// The squared error that a byte is worth, as a share of the squared tolerance.
const BYTE_PRICE: f32 = 0.1;
/// A path that is behind the best by more bytes than a new colour takes seldom catches up.
const PRUNE_BYTES: f32 = 18.0;
/// The bytes that the first, the second and each further skipped cell add to a cursor jump.
const JUMP_BYTES: [f32; 3] = [3.0, 1.0, 0.0];

/// A cell to write.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellWrite {
    /// The cell's index in the run.
    pub index: usize,
    pub cell: Cell,
    /// Whether the cell is written as the complementary glyph, with its colours exchanged.
    pub swapped: bool,
}

/// Picture cells that lie side by side. The slices are equally long.
pub(super) struct PictureRun<'a> {
    pub wanted: &'a [Cell],
    pub shown: &'a [Cell],
    pub damage: &'a [u8],
    pub tolerance: u8,
    pub swaps: bool,
}

/// One way to deal with the cells so far.
#[derive(Clone, Copy)]
struct SearchPath {
    /// The pen's foreground and background.
    colors: [SharedColor; 2],
    state: SearchState,
    cost: f32,
    last_step: Option<usize>,
}

/// What decides a path's further costs. Only the cheapest path to each state is kept.
#[derive(Clone, Copy)]
struct SearchState {
    /// Which colours were new in the last cell written. Their bytes are spent, and have saved nothing yet.
    fresh: [bool; 2],
    /// The number of cells skipped since then, up to `FAR`.
    skipped: u8,
}

/// A cell that some path writes.
#[derive(Clone, Copy)]
struct PathStep {
    index: usize,
    choice: CellEncoding,
    previous: Option<usize>,
}

/// A path, taken one cell further. With no `choice`, the cell is left alone.
#[derive(Clone, Copy)]
struct Candidate {
    path: usize,
    choice: Option<CellEncoding>,
    cost: f32,
}

impl PictureRun<'_> {
    /// The writes that bring the run within its tolerance, from left to right.
    pub(super) fn plan(&self, pen: Pen) -> Vec<CellWrite> {
        let colors = [SharedColor::fixed(pen.fg), SharedColor::fixed(pen.bg)];
        self.writes(&self.cheapest_route(colors), colors)
    }

    fn cheapest_route(&self, colors: [SharedColor; 2]) -> Vec<PathStep> {
        let state = SearchState { fresh: [false; 2], skipped: SearchState::FAR };
        let mut paths = vec![SearchPath { colors, state, cost: 0.0, last_step: None }];
        let (mut longer_paths, mut steps) = (Vec::new(), Vec::new());
        for index in 0..self.wanted.len() {
            let intact = self.shown[index] == self.wanted[index] && self.damage[index] == 0;
            if intact && paths.iter().all(|path| path.state.skipped == SearchState::FAR) {
                continue;
            }
            let target = TargetCell::new(self.wanted, index, self.tolerance);
            for Candidate { path, choice, cost } in self.best_candidates(&paths, &target, index) {
                let mut path = SearchPath { state: paths[path].state.after(choice), cost, ..paths[path] };
                if let Some(choice) = choice {
                    target.join(choice, &mut path.colors);
                    let previous = path.last_step.replace(steps.len());
                    steps.push(PathStep { index, choice, previous });
                }
                longer_paths.push(path);
            }
            std::mem::swap(&mut paths, &mut longer_paths);
            longer_paths.clear();
        }
        let last = paths.iter().min_by(|a, b| a.cost.total_cmp(&b.cost)).and_then(|path| path.last_step);
        let mut route: Vec<_> = successors(last, |&step| steps[step].previous).map(|step| steps[step]).collect();
        route.reverse();
        route
    }

    /// The cheapest candidate for each state. There is always one, since new colours show any cell with no error.
    fn best_candidates(
        &self,
        paths: &[SearchPath],
        target: &TargetCell,
        index: usize,
    ) -> impl Iterator<Item = Candidate> + use<> {
        let price = BYTE_PRICE * f32::from(self.tolerance).powi(2);
        let leaving = target.error_of_leaving(self.shown[index], self.damage[index]);
        let mut candidates = [Candidate { path: 0, choice: None, cost: f32::INFINITY }; SearchState::COUNT];
        for (number, path) in paths.iter().enumerate() {
            let mut offer = |choice, error: f32, bytes: f32| {
                let (best, cost) =
                    (&mut candidates[path.state.after(choice).number()], path.cost + error + price * bytes);
                if cost < best.cost {
                    *best = Candidate { path: number, choice, cost };
                }
            };
            offer(None, leaving, JUMP_BYTES[usize::from(path.state.skipped)]);
            target.choices(&path.colors, self.swaps, |choice, error, bytes| offer(Some(choice), error, bytes));
        }
        let least = candidates.iter().fold(f32::INFINITY, |least, offer| least.min(offer.cost));
        candidates.into_iter().filter(move |offer| offer.cost <= least + price * PRUNE_BYTES)
    }

    fn writes(&self, route: &[PathStep], mut colors: [SharedColor; 2]) -> Vec<CellWrite> {
        let colors_after = |step: &PathStep| {
            TargetCell::new(self.wanted, step.index, self.tolerance).join(step.choice, &mut colors);
            colors
        };
        let history: Vec<_> = route.iter().map(colors_after).collect();
        // A shared colour is settled at its last use, so the route is read backwards.
        let mut settled = [None; 2];
        let mut writes = Vec::with_capacity(route.len());
        for (&PathStep { index, choice, .. }, colors) in route.iter().zip(&history).rev() {
            let [fg, bg] = [0, 1].map(|side| settled[side].unwrap_or_else(|| colors[side].cell_color()));
            settled = [(!choice.fresh[0]).then_some(fg), (!choice.fresh[1]).then_some(bg)];
            let cell = match choice.form {
                GlyphForm::Upright if fg != bg => Cell::new(self.wanted[index].glyph, fg, bg),
                GlyphForm::Swapped if fg != bg => Cell::new(self.wanted[index].glyph, bg, fg),
                _ => Cell::flat(bg),
            };
            writes.push(CellWrite { index, cell, swapped: choice.form == GlyphForm::Swapped });
        }
        writes.reverse();
        writes
    }
}

impl SearchState {
    const COUNT: usize = 8;
    const FAR: u8 = JUMP_BYTES.len() as u8 - 1;

    #[inline(always)]
    fn after(self, choice: Option<CellEncoding>) -> Self {
        match choice {
            Some(CellEncoding { fresh, .. }) => Self { fresh, skipped: 0 },
            None => Self { skipped: Self::FAR.min(self.skipped + 1), ..self },
        }
    }

    #[inline(always)]
    fn number(self) -> usize {
        4 * usize::from(self.fresh[0]) + 2 * usize::from(self.fresh[1]) + usize::from(self.skipped > 0)
    }
}
