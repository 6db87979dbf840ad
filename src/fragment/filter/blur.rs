//! The Gaussian blur: across and then up, on a grid that is coarse enough for a short kernel.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use glam::DVec2;

use super::Grid;
use super::planes::Planes;
use crate::base::lanes::LANES;
use crate::geometry::Window;
use crate::scene::drawing::filter::BLUR_REACH;

/// In texels of the grid that is blurred. From this, straight lines between texels stay within two levels of the curve.
const WIDEST: f64 = 2.25;

/// In texels: the variance that averaging into them, and interpolating between them, add by themselves.
const RESAMPLING: f64 = 1.0 / 12.0 + 1.0 / 6.0;

pub(super) struct Blur {
    /// What it needs of its input.
    pub input: Grid,
    output: Window,
    /// The input's texels to one of the output's.
    ratio: DVec2,
    /// For each axis, the weights from the middle outwards.
    kernels: [Vec<f32>; 2],
}

impl Blur {
    /// The standard deviations are in the filter's units.
    pub fn new(output: Grid, deviations: DVec2) -> Self {
        let deviations = (deviations * output.scale).abs();
        // Just beyond the widest, resampling would cost more than it saves.
        let ratio = deviations.map(|deviation| if deviation > 1.5 * WIDEST { WIDEST / deviation } else { 1.0 });
        let kernels = [0, 1].map(|axis| match ratio[axis] {
            1.0 => kernel(deviations[axis]),
            _ => kernel((WIDEST * WIDEST - RESAMPLING).sqrt()),
        });
        let Window { left, right, bottom, top } = output.window;
        let first = |texel: i32, axis: usize| source(texel, ratio[axis]).0 - (kernels[axis].len() as i32 - 1);
        let end = |texel: i32, axis: usize| source(texel - 1, ratio[axis]).0 + kernels[axis].len() as i32 + 1;
        let window = Window { left: first(left, 0), right: end(right, 0), bottom: first(bottom, 1), top: end(top, 1) };
        let input = Grid { scale: output.scale * ratio, shift: output.shift * ratio, window };
        Self { input, output: output.window, ratio, kernels }
    }

    pub fn apply(&self, level: Level, input: Planes) -> Planes {
        let channels = input.channels.map(|channel| {
            if channel.is_empty() {
                return channel;
            }
            dispatch!(level, simd => {
                let across = convolve(simd, channel, &self.kernels[0], 1);
                self.resample(&convolve(simd, across, &self.kernels[1], self.input.window.columns().len()))
            })
        });
        Planes { window: self.output, channels, ..input }
    }

    /// The output's texels, between those of the blurred input.
    #[inline(always)]
    fn resample(&self, blurred: &[f32]) -> Vec<f32> {
        let (input, width) = (self.input.window, self.output.columns().len());
        // Each pass has moved the picture towards its first texel.
        let place = |texel: i32, start: i32, axis: usize| {
            let (before, share) = source(texel, self.ratio[axis]);
            ((before - start) as usize + 1 - self.kernels[axis].len(), share)
        };
        let columns: Vec<_> = self.output.columns().map(|x| place(x, input.left, 0)).collect();
        let rows = place(self.output.top - 1, input.bottom, 1).0 + 2;
        let mut widened = Vec::with_capacity(rows * width);
        for row in blurred.chunks(input.columns().len()).take(rows) {
            if self.ratio.x == 1.0 {
                widened.extend_from_slice(&row[..width]);
            } else {
                widened.extend(columns.iter().map(|&(x, share)| row[x] + (row[x + 1] - row[x]) * share));
            }
        }
        let mut output = vec![0.0; Planes::length(self.output)];
        for (row, y) in output.chunks_exact_mut(width).zip(self.output.rows()) {
            let (below, share) = place(y, input.bottom, 1);
            let (lower, upper) = widened[below * width..][..2 * width].split_at(width);
            for (value, (lower, upper)) in row.iter_mut().zip(lower.iter().zip(upper)) {
                *value = lower + (upper - lower) * share;
            }
        }
        output
    }
}

/// The input's texel at or before the middle of an output's, and the way from it to the next.
fn source(texel: i32, ratio: f64) -> (i32, f32) {
    let place = (f64::from(texel) + 0.5) * ratio - 0.5;
    (place.floor() as i32, (place - place.floor()) as f32)
}

fn kernel(deviation: f64) -> Vec<f32> {
    let weight =
        |tap: u32| if tap == 0 { 1.0 } else { libm::exp(-0.5 * f64::from(tap * tap) / (deviation * deviation)) };
    let weights: Vec<f64> = (0..=(BLUR_REACH * deviation).ceil() as u32).map(weight).collect();
    let total = 2.0 * weights.iter().sum::<f64>() - 1.0;
    weights.iter().map(|weight| (weight / total) as f32).collect()
}

/// Weighs the values that lie `step` apart. The result stands where the first of its taps stood.
#[inline(always)]
fn convolve<S: Simd>(simd: S, mut values: Vec<f32>, kernel: &[f32], step: usize) -> Vec<f32> {
    const GROUP: usize = 4;
    let reach = (kernel.len() - 1) * step;
    let length = values.len() - 2 * reach;
    values.resize(values.len() + GROUP * LANES, 0.0);
    for first in (0..length).step_by(GROUP * LANES) {
        let mut sums = [f32x16::splat(simd, 0.0); GROUP];
        for (tap, &weight) in kernel.iter().enumerate() {
            let before = values[first + reach - tap * step..][..GROUP * LANES].as_chunks::<LANES>().0;
            let after = values[first + reach + tap * step..][..GROUP * LANES].as_chunks::<LANES>().0;
            let weight = if tap == 0 { weight / 2.0 } else { weight };
            for vector in 0..GROUP {
                sums[vector] +=
                    (f32x16::simd_from(simd, before[vector]) + f32x16::simd_from(simd, after[vector])) * weight;
            }
        }
        for (values, sum) in values[first..].as_chunks_mut::<LANES>().0.iter_mut().zip(sums) {
            *values = *sum;
        }
    }
    values
}
