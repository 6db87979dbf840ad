//! Gathering the quads that are still in a loop into as few vectors as can hold them.

use super::Run;
use super::lanes::Lanes;
use super::memory::Offset;
use crate::evaluator::program::{Repeat, VECTORS};

/// What it costs to free a vector, in steps for each row in use.
const STEPS_TO_FREE: usize = 4;

impl Run<'_> {
    /// Regroups once the needless vectors have cost as much as that does. A short loop then never pays for it.
    #[inline(always)]
    pub(super) fn consider_regrouping(&mut self, repeat: &Repeat) {
        let Some(live) = &repeat.live else { return };
        let lanes: u32 = self.active.mask().whole_quads().0.iter().map(|lanes| lanes.count_ones()).sum();
        let needless = self.active.vectors().len() - lanes.div_ceil(16) as usize;
        self.waste += needless * repeat.cost as usize;
        if needless > 0 && self.waste >= needless * STEPS_TO_FREE * (live.len() + self.waiting.len() + 8) {
            self.regroup(live, needless);
            self.waste = 0;
        }
    }

    /// Moves the quads of the `needless` emptiest vectors into the idle places of the others.
    #[inline(never)]
    fn regroup(&mut self, live: &[u32], needless: usize) {
        let (mut mask, mut vectors) = (self.active.mask(), [Offset::default(); VECTORS]);
        let (quads, vectors) = (mask.whole_quads(), &mut vectors[..self.active.vectors().len()]);
        vectors.copy_from_slice(self.active.vectors());
        vectors.sort_by_key(|&vector| quads.0[vector.index()].count_ones());
        let is_active = |quad: &usize| quads.0[quad / 4] >> (quad % 4 * 4) & 1 == 1;
        let places = |&vector: &Offset| vector.index() * 4..vector.index() * 4 + 4;
        let (emptied, kept) = vectors.split_at(needless);
        let holes = kept.iter().rev().flat_map(places).filter(|quad| !is_active(quad));
        for (from, to) in emptied.iter().flat_map(places).filter(is_active).zip(holes) {
            for &row in live {
                let vectors = [from, to].map(|quad| row as usize + quad / 4);
                let [a, b] = self.memory.get_disjoint_mut(vectors).expect("the quads are in different vectors");
                std::mem::swap(&mut a.0.as_chunks_mut::<4>().0[from % 4], &mut b.0.as_chunks_mut().0[to % 4]);
            }
            self.waiting.iter_mut().chain([&mut mask]).for_each(|lanes| lanes.swap(from, to));
            self.order.swap(from, to);
        }
        self.active = Lanes::new(mask);
    }
}
