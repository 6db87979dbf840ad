//! One fragment a sample, for a translucent line that overlaps itself.

use super::shaded::Shaded;

#[derive(Debug, Default)]
pub(super) struct Once {
    is_on: bool,
    /// For each sample, one more than its fragment's place in `chosen`. All zero while off.
    slots: Vec<u32>,
    chosen: Vec<Shaded>,
}

impl Once {
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn begin(&mut self, samples: usize) {
        self.is_on = true;
        self.slots.resize(samples, 0);
    }

    /// The most opaque fragment wins, then the nearest, then the last.
    pub fn offer(&mut self, fragment: Shaded) {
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

    pub fn end(&mut self, mut draw: impl FnMut(Shaded)) {
        self.is_on = false;
        for fragment in self.chosen.drain(..) {
            self.slots[fragment.index as usize] = 0;
            draw(fragment);
        }
    }
}
