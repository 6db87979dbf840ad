//! From samples to pixels, through a low-pass filter.

use fearless_simd::prelude::*;
use fearless_simd::{u8x16, u8x64, u32x16};

use crate::base::color::Rgb;
use crate::base::gamma::{LINEAR_CURVE, SRGB_CURVE};
use crate::base::lanes::LANES;
use crate::base::simd::dispatch;
use crate::fragment::{Band, unpack};
use crate::scene::Filter;
use crate::trace::FilterFootprint;

/// Filters a band's samples into pixels.
pub(crate) struct SampleResolver {
    /// The number of samples along each side of a pixel.
    samples: usize,
    gamma: bool,
    /// The weights of the samples along one axis. It is empty for the box filter.
    kernel: Vec<u32>,
}

impl SampleResolver {
    pub fn new(samples: u32, filter: Filter, gamma: bool) -> Self {
        let (apron, profile): (u32, fn(f64) -> f64) = match filter {
            Filter::Tent if samples > 1 => (samples / 2, |distance| 1.0 - distance.abs()),
            Filter::Gaussian if samples > 1 => (samples, |distance| libm::exp(-2.0 * distance * distance)),
            _ => return Self { samples: samples as usize, gamma, kernel: Vec::new() },
        };
        let taps = samples + 2 * apron;
        let distance = |tap: u32| (f64::from(tap) - f64::from(taps - 1) / 2.0) / f64::from(samples);
        let kernel = (0..taps).map(|tap| (profile(distance(tap)) * 4096.0 + 0.5) as u32).collect();
        Self { samples: samples as usize, gamma, kernel }
    }

    /// The number of samples beyond a pixel's own that the filter reads, on each side.
    pub fn apron(&self) -> i32 {
        (self.kernel.len().saturating_sub(self.samples) / 2) as i32
    }

    /// The samples that pixel (`x`, `y`) was filtered from, once its row is resolved.
    pub fn footprint(&self, band: &Band, x: i32, y: i32) -> FilterFootprint {
        let kernel = if self.kernel.is_empty() { &vec![1; self.samples] } else { &self.kernel };
        let (total, window) = (f64::from(kernel.iter().sum::<u32>()), band.window);
        let taps = |pixel: i32| (pixel * self.samples as i32 - self.apron()..).take(kernel.len());
        let samples = taps(y).flat_map(|row| {
            let row = band.row(row.clamp(window.bottom, window.top - 1));
            taps(x).map(move |column| unpack(row[column.clamp(0, window.right - 1) as usize]))
        });
        FilterFootprint {
            weights: kernel.iter().map(|&weight| f64::from(weight) / total).collect(),
            samples: samples.collect(),
        }
    }

    /// Fills row `y` of the frame. The band holds that row's samples, and the apron as far as the frame goes.
    pub fn resolve(&self, band: &mut Band, y: i32, pixels: &mut [Rgb], scratch: &mut Vec<[u32; 3]>) {
        if !self.kernel.is_empty() {
            band.reach(
                band.window
                    .with_rows(y * self.samples as i32 - self.apron()..(y + 1) * self.samples as i32 + self.apron()),
            );
            return self.filter(band, y, pixels, scratch);
        }
        dispatch!(band.setup.level, simd => match self.samples {
            1 => self.average::<_, 1>(simd, band, y, pixels),
            2 => self.average::<_, 2>(simd, band, y, pixels),
            4 => self.average::<_, 4>(simd, band, y, pixels),
            _ => self.average::<_, 8>(simd, band, y, pixels),
        });
    }

    /// Fills row `y` of the pixels of a layer with the plain means of its samples.
    pub fn resolve_layer(band: &mut Band, y: i32, pixels: &mut [u32]) {
        dispatch!(band.setup.level, simd => match band.setup.samples {
            1 => average_layer::<_, 1>(simd, band, y, pixels),
            2 => average_layer::<_, 2>(simd, band, y, pixels),
            4 => average_layer::<_, 4>(simd, band, y, pixels),
            _ => average_layer::<_, 8>(simd, band, y, pixels),
        });
    }

    /// Applies the box filter.
    #[inline(always)]
    fn average<S: Simd, const N: usize>(&self, simd: S, band: &mut Band, y: i32, pixels: &mut [Rgb]) {
        let curve = (self.gamma && N > 1).then(|| &*LINEAR_CURVE);
        let (bottom, strip_pixels) = (y * N as i32, band.strip_length() / N);
        for (strip, pixels) in pixels.chunks_mut(strip_pixels).enumerate() {
            if let Some(color) = band.solid_color::<N>(bottom, strip) {
                for group in pixels.chunks_mut(LANES) {
                    store_rgb(simd, u32x16::splat(simd, color), group);
                }
                continue;
            }
            let rows: [&[u32]; N] = std::array::from_fn(|row| band.row(bottom + row as i32));
            for (group, first) in pixels.chunks_mut(LANES).zip((strip * strip_pixels..).step_by(LANES)) {
                let (means, mixed) = average_srgb(simd, &rows, first * N);
                store_rgb(simd, means, group);
                // The mean of equal samples is the same in linear and in sRGB.
                let mut mixed = mixed & ((1 << group.len()) - 1);
                while let Some(curve) = curve.filter(|_| mixed != 0) {
                    let lane = mixed.trailing_zeros() as usize;
                    let mut sums = [(N * N / 2) as u32; 3];
                    for row in rows {
                        row[(first + lane) * N..][..N]
                            .iter()
                            .for_each(|&sample| curve.add(&mut sums, unpack(sample), 1));
                    }
                    let level = |channel: usize| curve.level((sums[channel] as usize / (N * N)) as u16);
                    group[lane] = [level(0), level(1), level(2)];
                    mixed &= mixed - 1;
                }
            }
        }
    }

    /// Applies a wider filter, down the columns and then along the row.
    /// The frame's outermost samples stand for those beyond.
    fn filter(&self, band: &Band, y: i32, pixels: &mut [Rgb], columns: &mut Vec<[u32; 3]>) {
        let curve = if self.gamma { &*LINEAR_CURVE } else { &*SRGB_CURVE };
        let (apron, width) = (self.apron() as usize, band.window.columns().len());
        columns.clear();
        columns.resize(width + 2 * apron, [0; 3]);
        for (row, &weight) in (y * self.samples as i32 - self.apron()..).zip(&self.kernel) {
            let samples = &band.row(row.clamp(band.window.bottom, band.window.top - 1))[..width];
            columns[apron..]
                .iter_mut()
                .zip(samples)
                .for_each(|(sums, &sample)| curve.add(sums, unpack(sample), weight));
        }
        let (first, last) = (columns[apron], columns[apron + width - 1]);
        columns[..apron].fill(first);
        columns[apron + width..].fill(last);
        let total = u64::from(self.kernel.iter().sum::<u32>()).pow(2);
        for (pixel, taps) in pixels.iter_mut().zip(columns.windows(self.kernel.len()).step_by(self.samples)) {
            *pixel = std::array::from_fn(|channel| {
                let sum: u64 = taps
                    .iter()
                    .zip(&self.kernel)
                    .map(|(sums, &weight)| u64::from(sums[channel]) * u64::from(weight))
                    .sum();
                curve.level(((sum + total / 2) / total) as u16)
            });
        }
    }
}

#[inline(always)]
fn average_layer<S: Simd, const N: usize>(simd: S, band: &mut Band, y: i32, pixels: &mut [u32]) {
    let (bottom, strip_pixels) = (y * N as i32, band.strip_length() / N);
    for (strip, pixels) in pixels.chunks_mut(strip_pixels).enumerate() {
        if let Some(color) = band.solid_color::<N>(bottom, strip) {
            pixels.fill(color);
            continue;
        }
        let rows: [&[u32]; N] = std::array::from_fn(|row| band.row(bottom + row as i32));
        for (group, first) in pixels.chunks_mut(LANES).zip((strip * strip_pixels..).step_by(LANES)) {
            group.copy_from_slice(&average_srgb(simd, &rows, first * N).0.as_slice()[..group.len()]);
        }
    }
}

/// The means of the sRGB values of sixteen pixels, and a bit for each pixel whose samples differ.
#[inline(always)]
fn average_srgb<S: Simd, const N: usize>(simd: S, rows: &[&[u32]; N], first: usize) -> (u32x16<S>, u64) {
    const PAIR: u32 = 0xff_00ff;
    if N == 1 {
        return (u32x16::from_slice(simd, &rows[0][first..first + LANES]), 0);
    }
    // For each column: its red and blue, its green and top byte, the bits that any sample has, and those that all have.
    let zero = u32x16::splat(simd, 0);
    let mut parts = [[zero, zero, zero, !zero]; N];
    for row in rows {
        for (part, samples) in parts.iter_mut().zip(row[first..first + LANES * N].as_chunks::<LANES>().0) {
            let samples = u32x16::simd_from(simd, *samples);
            *part = [part[0] + (samples & PAIR), part[1] + (samples >> 8 & PAIR), part[2] | samples, part[3] & samples];
        }
    }
    // Neighbouring columns are joined until one is left of each pixel.
    let mut count = N;
    while count > 1 {
        count /= 2;
        for pair in 0..count {
            let (left, right) = (parts[2 * pair], parts[2 * pair + 1]);
            let (sums, greens) = (left[0].deinterleave(right[0]), left[1].deinterleave(right[1]));
            let (any, all) = (left[2].deinterleave(right[2]), left[3].deinterleave(right[3]));
            parts[pair] = [sums.0 + sums.1, greens.0 + greens.1, any.0 | any.1, all.0 & all.1];
        }
    }
    let ([red_and_blue, green, any, all], shift, half) = (parts[0], (N * N).ilog2(), (N * N / 2) as u32);
    let means = (red_and_blue + half * 0x1_0001) >> shift & PAIR | ((green + half * 0x1_0001) >> shift & PAIR) << 8;
    (means, any.simd_ne(all).to_bitmask())
}

/// Stores as many of sixteen samples as `pixels` has room for.
#[inline(always)]
fn store_rgb<S: Simd>(simd: S, samples: u32x16<S>, pixels: &mut [Rgb]) {
    let without_padding = u8x16::simd_from(simd, [0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0]);
    let w = *samples.swizzle_dyn_within_blocks(u8x64::block_splat(without_padding));
    let closed_up = [w[0], w[1], w[2], w[4], w[5], w[6], w[8], w[9], w[10], w[12], w[13], w[14], 0, 0, 0, 0];
    let (bytes, output) = (u32x16::simd_from(simd, closed_up).bitcast::<u8x64<S>>(), pixels.as_flattened_mut());
    match output.first_chunk_mut::<{ 3 * LANES }>() {
        Some(whole) => whole.copy_from_slice(&bytes.as_slice()[..3 * LANES]),
        None => store_part(*bytes, output),
    }
}

/// Stores fewer than sixteen pixels. It is kept apart, or the compiler makes both copies one call of any length.
#[cold]
#[inline(never)]
fn store_part(bytes: [u8; 4 * LANES], output: &mut [u8]) {
    output.copy_from_slice(&bytes[..output.len()]);
}
