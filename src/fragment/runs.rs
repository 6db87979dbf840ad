//! Finding the fragments of a batch that lie side by side in the band, so that a vector of them is stored at once.

use fearless_simd::prelude::*;

use crate::base::lanes::{Floats, set_bits};
use crate::scene::shader::batch::CHANNEL_CAPACITY;

/// A batch of fragments, cut into runs whose samples have consecutive indices.
pub(super) struct Runs {
    /// A bit for each fragment that is the last of its run.
    ends: [u64; CHANNEL_CAPACITY.div_ceil(64)],
    fragments: usize,
    count: usize,
}

impl Runs {
    /// Takes the first `count` of `indices`, which must go on for a vector and one more.
    #[inline(always)]
    pub fn of<S: Simd, F: Floats<S>>(simd: S, indices: &[u32], count: usize) -> Self {
        let (mut ends, mut runs) = ([0; _], 0);
        for first in (0..count).step_by(F::LEN) {
            let own = &indices[first..=first + F::LEN];
            let (next, own) = (F::Bits::from_slice(simd, &own[1..]), F::Bits::from_slice(simd, &own[..F::LEN]));
            let (lanes, last) = (F::numbers(simd), (count - 1 - first) as i32);
            let is_end = (next.simd_ne(own + 1) & lanes.simd_lt(last)) | lanes.simd_eq(last);
            ends[first / 64] |= is_end.to_bitmask() << (first % 64);
            runs += is_end.to_bitmask().count_ones() as usize;
        }
        Self { ends, fragments: count, count: runs }
    }

    /// Whether the fragments are quicker to take one by one.
    #[inline(always)]
    pub fn are_short(&self) -> bool {
        4 * self.count > self.fragments
    }

    /// Visits each run a vector at a time, with the vector's first fragment and its lanes that belong to the run.
    #[inline(always)]
    pub fn visit<S: Simd, F: Floats<S>>(&self, simd: S, mut visit: impl FnMut(usize, F::Mask)) {
        let mut first = 0;
        for (word, &ends) in self.ends.iter().enumerate() {
            for bit in set_bits(ends) {
                let last = 64 * word + bit;
                while first <= last {
                    visit(first, F::numbers(simd).simd_le((last - first) as i32));
                    first += F::LEN;
                }
                first = last + 1;
            }
        }
    }
}
