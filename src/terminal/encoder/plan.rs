//! Which cells of a picture to write, and in what colours, for the least error and bytes together.
//!
//! A new colour takes up to 19 bytes, and a jump of the cursor about five. So the cells are not written in reading
//! order. They are quantized to a few pens, and each pen is set once and then taken to all of its cells.

use glam::Vec3A;

use super::appearance::position;
use super::target::{GlyphForm, PAIRINGS, PenLanes, TargetCell};
use crate::cells::CellColor;

/// The bytes of a usual jump of the cursor.
const JUMP_BYTES: f32 = 4.5;
/// A cell asks for a pen of its own if it costs more than this, both to leave it and to write it with any other.
pub(super) const PEN_THRESHOLD: f32 = 16.0;
/// A new pen keeps a colour of the last one if the error of that costs less than this.
const KEEP_THRESHOLD: f32 = 12.0;
/// The rounds of Lloyd's algorithm. Each further one would save about 2%.
const ROUNDS: usize = 2;

/// A cell to write.
#[derive(Clone, Copy)]
pub(super) struct CellWrite<'a> {
    pub target: &'a TargetCell,
    pub form: GlyphForm,
}

/// A pen's foreground and background, and the cells that it writes, in reading order.
pub(super) struct PenPass<'a> {
    pub colors: [CellColor; 2],
    pub writes: Vec<CellWrite<'a>>,
}

/// A sequence of pens, in which most share a colour with the one before.
struct Codebook {
    colors: Vec<CellColor>,
    /// The indices in `colors` of each pen's foreground and background.
    pens: Vec<[usize; 2]>,
}

/// Plans the writes for `targets`, which are in reading order.
pub(super) fn plan(targets: &[TargetCell]) -> Vec<PenPass<'_>> {
    let mut codebook = Codebook::covering(targets);
    let mut writes = Vec::new();
    for _ in 0..ROUNDS {
        writes = codebook.assign(targets);
        codebook.move_to_means(&writes);
    }
    let pass = |(&pen, writes)| PenPass { colors: codebook.colors_of(pen), writes };
    codebook.pens.iter().zip(writes).map(pass).filter(|pass| !pass.writes.is_empty()).collect()
}

impl Codebook {
    /// Adds pens until every cell that asks for one is near one. Each is made for the cell that can best keep a colour.
    fn covering(targets: &[TargetCell]) -> Self {
        let mut asking: Vec<&TargetCell> = targets.iter().filter(|target| target.leaving > PEN_THRESHOLD).collect();
        let mut codebook = Self { colors: Vec::new(), pens: Vec::new() };
        // The next pen's cell, and the pairing in which it keeps a colour.
        let (mut seed, mut kept) = (0, None);
        while !asking.is_empty() {
            let pen = codebook.add_pen(asking.swap_remove(seed).colors(), kept);
            asking.retain(|target| target.cost(&pen) > PEN_THRESHOLD);
            let mut least = KEEP_THRESHOLD;
            (seed, kept) = (0, None);
            for (index, target) in asking.iter().enumerate() {
                let errors = target.errors(&pen).to_array();
                for lane in 0..if target.can_swap() { 4 } else { 2 } {
                    if errors[lane] < least {
                        (least, seed, kept) = (errors[lane], index, Some(PAIRINGS[lane]));
                    }
                }
            }
        }
        codebook
    }

    /// Adds a pen for a cell's `regions`. If `kept` is given, the last pen has a side that does for one of them.
    fn add_pen(&mut self, regions: [CellColor; 2], kept: Option<(usize, usize)>) -> PenLanes {
        let mut pen = [self.colors.len(), self.colors.len() + 1];
        if let Some(((region, side), last)) = kept.zip(self.pens.last()) {
            (pen[side], pen[1 - side]) = (last[side], self.colors.len());
            self.colors.push(regions[1 - region]);
        } else {
            self.colors.extend(regions);
        }
        self.pens.push(pen);
        PenLanes::new(self.colors_of(pen))
    }

    fn colors_of(&self, pen: [usize; 2]) -> [CellColor; 2] {
        pen.map(|index| self.colors[index])
    }

    /// The cells of each pen. Neighbours with one pen need no jump between them, hence a Viterbi search.
    fn assign<'a>(&self, targets: &'a [TargetCell]) -> Vec<Vec<CellWrite<'a>>> {
        let pens: Vec<PenLanes> = self.pens.iter().map(|&pen| PenLanes::new(self.colors_of(pen))).collect();
        // For each pen, the best path that ends in a run of it: its cost, and the run's first cell.
        let mut runs = vec![(f32::INFINITY, 0); pens.len()];
        // For each cell, the pen and first cell of the run that ends the best path. `None` leaves the cell alone.
        let mut endings = Vec::with_capacity(targets.len());
        let mut least = 0.0;
        for (index, target) in targets.iter().enumerate() {
            if index > 0 && !target.follows(&targets[index - 1]) {
                runs.fill((f32::INFINITY, 0));
            }
            // Costs are counted from the best path so far, so that they stay small.
            let (before, mut ending) = (least, None);
            least = target.leaving;
            for (number, (pen, (cost, first))) in pens.iter().zip(&mut runs).enumerate() {
                (*cost, *first) =
                    if *cost - before < JUMP_BYTES { (*cost - before, *first) } else { (JUMP_BYTES, index) };
                *cost += target.cost(pen);
                if *cost < least {
                    (least, ending) = (*cost, Some((number, *first)));
                }
            }
            endings.push(ending);
        }
        let mut writes = vec![Vec::new(); pens.len()];
        while let Some(ending) = endings.pop() {
            if let Some((number, first)) = ending {
                let run = targets[first..=endings.len()].iter().rev();
                writes[number].extend(run.map(|target| CellWrite { target, form: target.best_form(&pens[number]) }));
                endings.truncate(first);
            }
        }
        for backwards in &mut writes {
            backwards.reverse();
        }
        writes
    }

    /// Gives each colour the mean of what it paints. A palette colour is kept, since the terminal may have no others.
    fn move_to_means(&mut self, writes: &[Vec<CellWrite>]) {
        let mut sums = vec![(Vec3A::ZERO, 0.0); self.colors.len()];
        for (pen, writes) in self.pens.iter().zip(writes) {
            for CellWrite { target, form } in writes {
                for (region, side) in form.sides().into_iter().enumerate() {
                    let ((sum, total), weight) = (&mut sums[pen[side]], target.weights[region]);
                    *sum += position(target.colors()[region]) * weight;
                    *total += weight;
                }
            }
        }
        for (color, (sum, total)) in self.colors.iter_mut().zip(sums) {
            if matches!(color, CellColor::Rgb(_)) && total > 0.0 {
                *color = CellColor::Rgb((sum / total + 0.5).to_array().map(|level| level as u8));
            }
        }
    }
}
