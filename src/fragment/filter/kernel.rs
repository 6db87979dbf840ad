//! What a blur or a spread does along one axis.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::base::lanes::LANES;
use crate::scene::drawing::filter::BLUR_CUTOFF;

/// A blur or a spread along one axis.
pub(super) struct Kernel {
    /// The number of texels that the kernel works on for each of the output's.
    /// A wide kernel runs on a coarse grid, and so stays short.
    pub ratio: f64,
    shape: KernelShape,
}

enum KernelShape {
    /// The weights of a convolution, from the middle outwards.
    Weights(Vec<f32>),
    /// The greatest value within this radius, or the least where it is negative.
    Extreme(f64),
}

impl Kernel {
    /// A Gaussian blur, whose standard deviation is in texels of the output.
    pub fn gaussian(deviation: f64) -> Self {
        /// The largest deviation on a coarse grid. At it, linear interpolation stays within two levels of the curve.
        const WIDEST: f64 = 2.25;
        /// The variance that averaging into texels, and interpolating between them, add by themselves.
        const RESAMPLING: f64 = 1.0 / 12.0 + 1.0 / 6.0;

        // Just beyond the widest, resampling would cost more than it saves.
        if deviation > 1.5 * WIDEST {
            Self {
                ratio: WIDEST / deviation,
                shape: KernelShape::Weights(weights((WIDEST * WIDEST - RESAMPLING).sqrt())),
            }
        } else {
            Self { ratio: 1.0, shape: KernelShape::Weights(weights(deviation)) }
        }
    }

    pub fn extreme(radius: f64) -> Self {
        const WIDEST: f64 = 32.0;
        Self { ratio: (WIDEST / radius.abs()).min(1.0), shape: KernelShape::Extreme(radius.clamp(-WIDEST, WIDEST)) }
    }

    /// The number of texels that the kernel reads on either side.
    pub fn reach(&self) -> usize {
        match &self.shape {
            KernelShape::Weights(weights) => weights.len() - 1,
            KernelShape::Extreme(radius) => radius.abs().ceil() as usize,
        }
    }

    /// Runs over the values that lie `step` apart. A result stands where the first of its taps stood.
    #[inline(always)]
    pub fn run<S: Simd>(&self, simd: S, values: Vec<f32>, step: usize) -> Vec<f32> {
        match &self.shape {
            KernelShape::Weights(weights) => convolve(simd, values, weights, step),
            KernelShape::Extreme(radius) => spread(values, *radius, step),
        }
    }
}

/// Dilates or erodes. Each pass triples the width, and the last goes a fraction of the way to the next texel.
#[inline(always)]
fn spread(mut values: Vec<f32>, radius: f64, step: usize) -> Vec<f32> {
    let (whole, fraction, mut done) = (radius.abs() as usize, radius.abs().fract() as f32, 0);
    let pick = |a: f32, b: f32| if (a > b) == (radius > 0.0) { a } else { b };
    while done < radius.abs().ceil() as usize {
        let (distance, share) = if done < whole { ((2 * done + 1).min(whole - done), 1.0) } else { (1, fraction) };
        let (middles, lasts) = (&values[distance * step..], &values[2 * distance * step..]);
        let taps = values.iter().zip(middles).zip(lasts);
        values = taps
            .map(|((&first, &middle), &last)| middle + (pick(pick(first, last), middle) - middle) * share)
            .collect();
        done += distance;
    }
    values
}

fn weights(deviation: f64) -> Vec<f32> {
    let weight =
        |tap: u32| if tap == 0 { 1.0 } else { libm::exp(-0.5 * f64::from(tap * tap) / (deviation * deviation)) };
    let weights: Vec<f64> = (0..=(BLUR_CUTOFF * deviation).ceil() as u32).map(weight).collect();
    let total = 2.0 * weights.iter().sum::<f64>() - 1.0;
    weights.iter().map(|weight| (weight / total) as f32).collect()
}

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
