//! Sets of a batch's lanes.

use std::ops::BitOr;

use fearless_simd::prelude::*;
use fearless_simd::u16x16;

use super::memory::Offset;
use crate::base::lanes::set_bits;
use crate::evaluator::program::{Row, VECTORS};

/// A bit for each lane of each vector.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct LaneMask(pub [u16; VECTORS]);

impl LaneMask {
    pub fn of_quads(quads: u64) -> Self {
        let mut mask = Self::default();
        set_bits(quads).for_each(|quad| mask.0[quad / 4] |= 0xf << (quad % 4 * 4));
        mask
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    #[inline(always)]
    pub fn without(mut self, other: Self) -> Self {
        (0..VECTORS).for_each(|vector| self.0[vector] &= !other.0[vector]);
        self
    }

    /// All four lanes of each quad that has one.
    #[inline(always)]
    pub fn whole_quads(mut self) -> Self {
        for lanes in &mut self.0 {
            let pairs = *lanes | *lanes >> 1;
            *lanes = ((pairs | pairs >> 2) & 0x1111) * 0xf;
        }
        self
    }

    /// A bit for each vector that has a lane.
    #[inline(always)]
    pub fn vectors<S: Simd>(self, simd: S) -> u64 {
        u16x16::simd_from(simd, self.0).simd_ne(0).to_bitmask()
    }

    /// Exchanges the bits of two quads.
    pub fn swap(&mut self, a: usize, b: usize) {
        let [first, second] = [a, b].map(|quad| self.0[quad / 4] >> (quad % 4 * 4) & 0xf);
        for quad in [a, b] {
            self.0[quad / 4] ^= (first ^ second) << (quad % 4 * 4);
        }
    }
}

impl BitOr for LaneMask {
    type Output = Self;

    #[inline(always)]
    fn bitor(mut self, other: Self) -> Self {
        (0..VECTORS).for_each(|vector| self.0[vector] |= other.0[vector]);
        self
    }
}

/// The active lanes, and the vectors that have any. Operations pass over the other vectors.
pub(super) struct Lanes {
    mask: LaneMask,
    vectors: [Offset; VECTORS],
    count: usize,
}

impl Lanes {
    pub fn new(mask: LaneMask) -> Self {
        let mut lanes = Self { mask, vectors: [Offset::default(); VECTORS], count: 0 };
        lanes.list((0..VECTORS).filter(|&vector| mask.0[vector] != 0));
        lanes
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, simd: S, mask: LaneMask) {
        self.mask = mask;
        self.list(set_bits(mask.vectors(simd)));
    }

    #[inline(always)]
    fn list(&mut self, vectors: impl Iterator<Item = usize>) {
        let mut count = 0;
        for vector in vectors {
            self.vectors[count % VECTORS] = Offset::of(vector);
            count += 1;
        }
        self.count = count;
    }

    #[inline(always)]
    pub fn mask(&self) -> LaneMask {
        self.mask
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline(always)]
    pub fn vectors(&self) -> &[Offset] {
        &self.vectors[..self.count]
    }

    /// The vectors of a row that must be written.
    #[inline(always)]
    pub fn vectors_for(&self, row: Row) -> &[Offset] {
        if row.is_uniform() { const { &[Offset::of(0)] } } else { self.vectors() }
    }
}
