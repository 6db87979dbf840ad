//! The bins of a histogram.

use super::calendar;
use super::layout::Chart;
use super::ticks::Step;
use crate::scene::plot::Scale;

/// The counts of a histogram.
pub(super) struct Bins {
    start: f64,
    pub width: f64,
    /// The counts of each series. Those of a hidden one are 0.
    pub counts: Vec<Vec<u32>>,
}

impl Bins {
    /// Divides a range into bins of a round width: about as many as Rice's rule says, but no more than `most`.
    pub fn new(chart: &Chart<'_>, [low, high]: [f64; 2], most: f64) -> Self {
        let wanted = (3.0 * libm::cbrt(chart.data.rows() as f64)).max(8.0).min(most.clamp(2.0, 500.0));
        let least = if high > low { high - low } else { chart.x.span() } / wanted;
        let width = match chart.x.scale {
            Scale::Date | Scale::Time => calendar::step(least),
            Scale::Whole if high - low < most.min(30.0) => 1.0,
            Scale::Whole => Step::at_least(least.max(1.0)).times(1.0),
            _ => Step::at_least(least).times(1.0),
        };
        // Whole numbers lie in the middle of bins that hold one each.
        let shift = if chart.x.scale == Scale::Whole && width == 1.0 { 0.5 } else { 0.0 };
        let mut bins = Self { start: (low / width + shift + 1e-9).floor() * width - shift, width, counts: Vec::new() };
        let length = bins.index(high).min(1000) + 1;
        bins.counts = vec![vec![0; length]; chart.data.series.len()];
        for (index, series) in chart.shown() {
            let sorted = series.sorted_xs();
            let mut start = sorted.partition_point(|&x| x < bins.start.min(low));
            for bin in 0..length {
                let count = sorted[start..].partition_point(|&x| bins.index(x) <= bin);
                bins.counts[index][bin] = count as u32;
                start += count;
            }
        }
        bins
    }

    /// The bin that holds a position. One that is an edge in decimals, such as 0.3, starts its bin.
    pub fn index(&self, at: f64) -> usize {
        ((at - self.start) / self.width + 1e-9).min(1e9) as usize
    }

    pub fn edges(&self, bin: usize) -> [f64; 2] {
        [bin, bin + 1].map(|edge| self.start + edge as f64 * self.width)
    }

    pub fn range(&self) -> [f64; 2] {
        [self.start, self.edges(self.counts.first().map_or(1, Vec::len))[0]]
    }

    /// The position of a count along the y axis, unless it is 0.
    pub fn height(count: u32, scale: Scale) -> Option<f64> {
        (count > 0).then(|| if scale == Scale::Log { libm::log10(count.into()) } else { count.into() })
    }

    pub fn extent(&self, scale: Scale) -> Option<[f64; 2]> {
        let counts = || self.counts.iter().flatten().copied().filter(|&count| count > 0);
        Some([Self::height(counts().min()?, scale)?, Self::height(counts().max()?, scale)?])
    }
}
