//! Patterns of dashes and gaps.

use bumpalo::Bump;

/// A pattern that repeats along a line. Distances are in canvas units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dashes<'a> {
    /// Where each dash and each gap ends, in turn, within one period.
    ends: &'a [f64],
    offset: f64,
}

impl<'a> Dashes<'a> {
    /// Makes a pattern.
    /// As in SVG, an odd number of lengths is taken twice, and one that is negative or has no length is `None`.
    pub fn new(arena: &'a Bump, lengths: impl ExactSizeIterator<Item = f64> + Clone, offset: f64) -> Option<Self> {
        let count = lengths.len() * (1 + lengths.len() % 2);
        let running_total = |total: &mut f64, length: f64| {
            *total += length;
            (length >= 0.0).then_some(*total)
        };
        let ends = lengths.cycle().take(count).scan(0.0, running_total);
        let ends = bumpalo::collections::Vec::from_iter_in(ends, arena).into_bump_slice();
        (ends.len() == count && ends.last()?.is_normal() && offset.is_finite()).then_some(Self { ends, offset })
    }

    fn period(&self) -> f64 {
        self.ends[self.ends.len() - 1]
    }

    fn phase(&self, distance: f64) -> f64 {
        (distance + self.offset).rem_euclid(self.period())
    }

    /// Whether the point so far along the line is in a dash. A dash includes its start, and not its end.
    pub fn covers(&self, distance: f64) -> bool {
        // A pixel at the very start of a dash must not fall to rounding.
        let phase = self.phase(distance + 1e-6);
        self.ends.partition_point(|&end| end <= phase) % 2 == 0
    }

    /// About how many dashes a line of this length has.
    pub fn count_in(&self, length: f64) -> f64 {
        length / self.period() * (self.ends.len() / 2) as f64
    }

    /// The dashes that meet a stretch of `length` from `distance` on, measured from its start and not cut to it.
    pub fn along(&self, distance: f64, length: f64) -> impl Iterator<Item = [f64; 2]> {
        let (phase, count) = (self.phase(distance), self.ends.len());
        let first = self.ends.partition_point(|&end| end < phase) / 2;
        let dashes = (first..).map(move |dash| {
            let (periods, index) = (2 * dash / count, 2 * dash % count);
            let start = if index == 0 { 0.0 } else { self.ends[index - 1] };
            [start, self.ends[index]].map(|place| place + periods as f64 * self.period() - phase)
        });
        dashes.take_while(move |[start, _]| *start <= length).filter(|[start, end]| *end > 0.0 || *start >= 0.0)
    }
}
