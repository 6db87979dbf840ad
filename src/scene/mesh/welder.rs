//! Welding: finding the vertices that have the same position.

use std::hash::{BuildHasher, RandomState};

use glam::Vec3;

/// Gives each distinct position an index, in the order in which they first appear.
pub(crate) struct PositionWelder {
    /// The distinct positions, by index.
    pub positions: Vec<Vec3>,
    /// A hash table of indices plus one, at most half full.
    slots: Vec<u32>,
    /// The hash's factors: random, so that no file can force collisions. The indices do not depend on them.
    factors: [u64; 3],
}

impl PositionWelder {
    /// Makes a welder with room for `count` positions.
    pub fn new(count: usize) -> Self {
        let random = RandomState::new();
        Self {
            positions: Vec::with_capacity(count),
            slots: vec![0; (2 * count).next_power_of_two().max(2)],
            factors: [0, 1, 2].map(|axis| random.hash_one(axis) | 1),
        }
    }

    /// Returns the index of each position.
    pub fn weld(&mut self, positions: &[Vec3]) -> Vec<u32> {
        const BATCH: usize = 64;
        let (mut numbers, mut first_slots) = (Vec::with_capacity(positions.len()), [0; BATCH]);
        for batch in positions.chunks(BATCH) {
            for (first_slot, &position) in first_slots.iter_mut().zip(batch) {
                *first_slot = self.first_slot(position);
            }
            // Loading the slots together lets their cache misses overlap.
            std::hint::black_box(first_slots.iter().fold(0, |all, &first_slot| all | self.slots[first_slot]));
            numbers
                .extend(batch.iter().zip(first_slots).map(|(&position, first_slot)| self.number(position, first_slot)));
        }
        numbers
    }

    /// The index of a position that has been welded.
    #[cfg(feature = "cli")]
    pub fn find(&self, position: Vec3) -> Option<u32> {
        let slots = (self.first_slot(position)..).map(|slot| self.slots[slot & (self.slots.len() - 1)]);
        slots.map_while(|slot| slot.checked_sub(1)).find(|&known| self.positions[known as usize] == position)
    }

    #[inline(always)]
    fn first_slot(&self, position: Vec3) -> usize {
        // Adding zero turns -0 into 0.
        let term = |axis: usize| u64::from((position[axis] + 0.0).to_bits()).wrapping_mul(self.factors[axis]);
        let sum = term(0).wrapping_add(term(1)).wrapping_add(term(2));
        ((sum ^ sum >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - self.slots.len().ilog2())) as usize
    }

    #[inline(always)]
    fn number(&mut self, position: Vec3, mut slot: usize) -> u32 {
        while let Some(known) = self.slots[slot].checked_sub(1) {
            if self.positions[known as usize] == position {
                return known;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.positions.push(position);
        self.slots[slot] = self.positions.len() as u32;
        self.slots[slot] - 1
    }
}
