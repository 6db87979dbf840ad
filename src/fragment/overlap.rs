//! One fragment a sample, for a translucent line that overlaps itself.

use super::shaded::ShadedFragment;

/// Keeps one fragment for each sample, however often a shape overlaps itself.
#[derive(Debug, Default)]
pub(super) struct OverlapFilter {
    is_on: bool,
    /// For each sample, one more than its fragment's index in `chosen`. All are 0 while the filter is off.
    slots: Vec<u32>,
    chosen: Vec<ShadedFragment>,
}

impl OverlapFilter {
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn begin(&mut self, samples: usize) {
        self.is_on = true;
        self.slots.resize(samples, 0);
    }

    /// Offers a fragment for its sample. The most opaque wins, then the nearest, then the last.
    pub fn offer(&mut self, fragment: ShadedFragment) {
        let slot = &mut self.slots[fragment.index as usize];
        if *slot == 0 {
            self.chosen.push(fragment);
            *slot = self.chosen.len() as u32;
        } else {
            let holder = &mut self.chosen[*slot as usize - 1];
            if (-fragment.color.w, fragment.depth) <= (-holder.color.w, holder.depth) {
                *holder = fragment;
            }
        }
    }

    pub fn end(&mut self, mut draw: impl FnMut(ShadedFragment)) {
        self.is_on = false;
        for fragment in self.chosen.drain(..) {
            self.slots[fragment.index as usize] = 0;
            draw(fragment);
        }
    }
}
