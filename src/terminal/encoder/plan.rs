//! Which cells of a picture to write, and in what colours, for the least error and bytes together.
//!
//! A new colour takes the bytes of six cells, so whether it pays depends on the cells after it.
//! Hence a Viterbi search along the row, for the least squared error plus a price for each byte.

use std::iter::successors;

use super::blend::Blend;
use super::pen::Pen;
use super::target::{Choice, Form, Target};
use crate::cells::Cell;

/// The squared error that a byte is worth, as a share of the squared tolerance.
const PRICE: f32 = 0.1;
/// A path that is behind the best by more bytes than a new colour takes seldom catches up.
const HOPELESS_BYTES: f32 = 18.0;
/// What the first, the second and each further cell add to a jump.
const JUMP_BYTES: [f32; 3] = [3.0, 1.0, 0.0];

/// A cell to write.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stroke {
    /// Its place in the run.
    pub index: usize,
    pub cell: Cell,
    /// Whether it goes as the complementary glyph, with its inks exchanged.
    pub swapped: bool,
}

/// Picture cells that lie side by side. The slices are equally long.
pub(super) struct Run<'a> {
    pub wanted: &'a [Cell],
    pub shown: &'a [Cell],
    pub blemishes: &'a [u8],
    pub tolerance: u8,
    pub swaps: bool,
}

/// One way to deal with the cells so far.
#[derive(Clone, Copy)]
struct Path {
    /// The pen's foreground and background.
    inks: [Blend; 2],
    state: State,
    cost: f32,
    last_step: Option<usize>,
}

/// Only the cheapest path to each state is kept.
#[derive(Clone, Copy)]
struct State {
    /// Which inks were new in the last cell written. They have been paid for, and not yet repaid.
    fresh: [bool; 2],
    /// The cells left alone since then, up to `FAR`.
    skipped: u8,
}

/// A cell that some path writes.
#[derive(Clone, Copy)]
struct Step {
    index: usize,
    choice: Choice,
    previous: Option<usize>,
}

/// A path, taken one cell further. With no `choice`, the cell is left alone.
#[derive(Clone, Copy)]
struct Offer {
    path: usize,
    choice: Option<Choice>,
    cost: f32,
}

impl Run<'_> {
    /// The strokes that bring the run within its tolerance, from left to right.
    pub(super) fn plan(&self, pen: Pen) -> Vec<Stroke> {
        let inks = [Blend::fixed(pen.fg), Blend::fixed(pen.bg)];
        self.strokes(&self.cheapest_route(inks), inks)
    }

    fn cheapest_route(&self, inks: [Blend; 2]) -> Vec<Step> {
        let state = State { fresh: [false; 2], skipped: State::FAR };
        let mut paths = vec![Path { inks, state, cost: 0.0, last_step: None }];
        let (mut longer_paths, mut steps) = (Vec::new(), Vec::new());
        for index in 0..self.wanted.len() {
            let intact = self.shown[index] == self.wanted[index] && self.blemishes[index] == 0;
            if intact && paths.iter().all(|path| path.state.skipped == State::FAR) {
                continue;
            }
            let target = Target::new(self.wanted, index, self.tolerance);
            for Offer { path, choice, cost } in self.best_offers(&paths, &target, index) {
                let mut path = Path { state: paths[path].state.after(choice), cost, ..paths[path] };
                if let Some(choice) = choice {
                    target.join(choice, &mut path.inks);
                    let previous = path.last_step.replace(steps.len());
                    steps.push(Step { index, choice, previous });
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

    /// There is always one, since new inks show any cell with no error.
    fn best_offers(&self, paths: &[Path], target: &Target, index: usize) -> impl Iterator<Item = Offer> + use<> {
        let price = PRICE * f32::from(self.tolerance).powi(2);
        let leaving = target.error_of_leaving(self.shown[index], self.blemishes[index]);
        let mut offers = [Offer { path: 0, choice: None, cost: f32::INFINITY }; State::COUNT];
        for (number, path) in paths.iter().enumerate() {
            let mut offer = |choice, error: f32, bytes: f32| {
                let (best, cost) = (&mut offers[path.state.after(choice).number()], path.cost + error + price * bytes);
                if cost < best.cost {
                    *best = Offer { path: number, choice, cost };
                }
            };
            offer(None, leaving, JUMP_BYTES[usize::from(path.state.skipped)]);
            target.choices(&path.inks, self.swaps, |choice, error, bytes| offer(Some(choice), error, bytes));
        }
        let least = offers.iter().fold(f32::INFINITY, |least, offer| least.min(offer.cost));
        offers.into_iter().filter(move |offer| offer.cost <= least + price * HOPELESS_BYTES)
    }

    fn strokes(&self, route: &[Step], mut inks: [Blend; 2]) -> Vec<Stroke> {
        let inks_after = |step: &Step| {
            Target::new(self.wanted, step.index, self.tolerance).join(step.choice, &mut inks);
            inks
        };
        let history: Vec<_> = route.iter().map(inks_after).collect();
        // An ink's colour is settled at its last use, so the route is read backwards.
        let mut settled = [None; 2];
        let mut strokes = Vec::with_capacity(route.len());
        for (&Step { index, choice, .. }, inks) in route.iter().zip(&history).rev() {
            let [fg, bg] = [0, 1].map(|side| settled[side].unwrap_or_else(|| inks[side].ink()));
            settled = [(!choice.fresh[0]).then_some(fg), (!choice.fresh[1]).then_some(bg)];
            let cell = match choice.form {
                Form::Upright if fg != bg => Cell::new(self.wanted[index].glyph, fg, bg),
                Form::Swapped if fg != bg => Cell::new(self.wanted[index].glyph, bg, fg),
                _ => Cell::flat(bg),
            };
            strokes.push(Stroke { index, cell, swapped: choice.form == Form::Swapped });
        }
        strokes.reverse();
        strokes
    }
}

impl State {
    const COUNT: usize = 8;
    const FAR: u8 = JUMP_BYTES.len() as u8 - 1;

    #[inline(always)]
    fn after(self, choice: Option<Choice>) -> Self {
        match choice {
            Some(Choice { fresh, .. }) => Self { fresh, skipped: 0 },
            None => Self { skipped: Self::FAR.min(self.skipped + 1), ..self },
        }
    }

    #[inline(always)]
    fn number(self) -> usize {
        4 * usize::from(self.fresh[0]) + 2 * usize::from(self.fresh[1]) + usize::from(self.skipped > 0)
    }
}
