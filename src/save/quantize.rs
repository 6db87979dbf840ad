//! Choosing a palette, by splitting the group of colours that has the greatest error.
//!
//! The quantizers of crates learn from samples, and tint flat areas anew in each frame of an animation.
//! Splitting is exact wherever the palette has room.

use crate::base::color::Rgb;

/// A colour, and how many pixels have it.
pub(crate) trait ColorCount {
    fn color(&self) -> Rgb;
    fn count(&self) -> u64;
}

/// Colours that share an entry of the palette.
pub(crate) struct ColorCluster<'a, T> {
    pub colors: &'a mut [T],
    pub mean: Rgb,
    /// For each channel, the sum of the pixels' squared distances from the mean.
    spread: [u64; 3],
}

impl<'a, T: ColorCount> ColorCluster<'a, T> {
    fn new(colors: &'a mut [T]) -> Self {
        fn sum<T: ColorCount>(colors: &[T], of: impl Fn(Rgb) -> u64) -> u64 {
            colors.iter().map(|entry| of(entry.color()) * entry.count()).sum()
        }
        let count = sum(colors, |_| 1).max(1);
        let mean = [0, 1, 2].map(|c| ((sum(colors, |rgb| rgb[c].into()) + count / 2) / count) as u8);
        let spread = [0, 1, 2].map(|c| sum(colors, |rgb| u64::from(rgb[c].abs_diff(mean[c])).pow(2)));
        Self { colors, mean, spread }
    }

    pub fn divide(colors: &'a mut [T], most: usize) -> Vec<Self> {
        let mut groups = vec![Self::new(colors)];
        while groups.len() < most {
            let error = |index: &usize| groups[*index].spread.iter().sum::<u64>();
            let Some(worst) = (0..groups.len()).max_by_key(error).filter(|worst| error(worst) > 0) else {
                break;
            };
            let Self { colors, mean, spread } = groups.swap_remove(worst);
            let channel = (0..3).max_by_key(|&channel| spread[channel]).unwrap_or(0);
            colors.sort_by_key(|entry| entry.color()[channel]);
            // Whichever side of the rounded mean holds any colour goes apart from the rest.
            let cut = match colors.partition_point(|entry| entry.color()[channel] < mean[channel]) {
                0 => colors.partition_point(|entry| entry.color()[channel] <= mean[channel]),
                cut => cut,
            };
            let (low, high) = colors.split_at_mut(cut);
            groups.extend([Self::new(low), Self::new(high)]);
        }
        groups
    }
}
