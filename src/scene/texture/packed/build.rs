//! Packing images into one texture, and reducing each of its levels to the next.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, i32x16};

use super::{MAX_CHANNELS, MapSlot, PackedLevels, PackedTexture, SourceChannel};
use crate::base::gamma::decode;
use crate::base::simd::dispatch;
use crate::base::thread_pool;

/// About as many texels as one thread makes at a time.
const TEXELS_PER_JOB: usize = 32 << 10;

impl PackedTexture {
    /// Builds the levels from `first` on.
    pub(super) fn build(&self, mut images: Vec<Vec<[u8; 4]>>, first: usize, threads: usize) -> PackedLevels {
        let (stride, lowest) = (self.channels.len(), first.min(1));
        let (mut starts, mut texels) = ([0; _], 0);
        for (level, start) in starts.iter_mut().enumerate().take(self.levels).skip(lowest) {
            *start = texels as i32;
            texels += self.size(level).iter().product::<usize>();
        }
        let mut bytes = vec![0; texels * stride + MAX_CHANNELS];
        let roots = std::array::from_fn(|byte| (decode(byte as f32 / 255.0).sqrt() * 255.0 + 0.5) as u8);
        for level in lowest..self.levels {
            let ([width, height], finer) = (self.size(level), level.saturating_sub(1));
            let (built, rest) = bytes.split_at_mut(starts[level] as usize * stride);
            let (finer_bytes, finer_row) = (&built[starts[finer] as usize * stride..], self.size(finer)[0] * stride);
            let rows_per_job = TEXELS_PER_JOB.div_ceil(width);
            let jobs = rest[..width * height * stride].chunks_mut(rows_per_job * width * stride).enumerate();
            thread_pool::for_each(threads, jobs, |(job, output)| match level {
                0 => self.interleave(&images, &roots, job * rows_per_job, output),
                _ => self.reduce_rows(level, job * rows_per_job, output, &|top, strip| {
                    // Where level 0 is not kept, only the rows that are being reduced are made.
                    if level == lowest {
                        self.interleave(&images, &roots, top, strip);
                    } else {
                        strip.copy_from_slice(&finer_bytes[top * finer_row..][..strip.len()]);
                    }
                }),
            });
            images.clear();
        }
        let skipped = starts[first];
        bytes.drain(..skipped as usize * stride);
        bytes.shrink_to_fit();
        PackedLevels { bytes, starts: starts.map(|start| start - skipped) }
    }

    /// Fills `output` with rows of level 0, from `top` on. `roots` has the stored form of each sRGB level.
    fn interleave(&self, images: &[Vec<[u8; 4]>], roots: &[u8; 256], top: usize, output: &mut [u8]) {
        let (stride, is_srgb) = (self.channels.len(), |channel: &SourceChannel| MapSlot::is_srgb(channel.slot));
        let are_neighbours = |a: &SourceChannel, b: &SourceChannel| {
            a.image == b.image && a.channel + 1 == b.channel && is_srgb(a) == is_srgb(b)
        };
        for (row, y) in output.chunks_exact_mut(self.width * stride).zip(top..) {
            let mut at = 0;
            for run in self.channels.chunk_by(are_neighbours) {
                let pixels = &images[run[0].image][y * self.width..][..self.width];
                let copy = [copy_channels::<1>, copy_channels::<2>, copy_channels::<3>, copy_channels::<4>];
                copy[run.len() - 1](pixels, run[0].channel, is_srgb(&run[0]).then_some(roots), row, at..stride);
                at += run.len();
            }
        }
    }

    /// Fills `output` with rows of `level`, from `top` on. `read` does the same for the level before it.
    fn reduce_rows(&self, level: usize, top: usize, output: &mut [u8], read: &dyn Fn(usize, &mut [u8])) {
        let ([whole_width, whole_height], [width, _]) = (self.size(level - 1), self.size(level));
        let stride = self.channels.len();
        let columns: Vec<_> = (0..width).map(|x| covered(x, whole_width)).collect();
        // Both have room for a whole vector at their last texel.
        let (mut strip, mut row) =
            (vec![0; 3 * whole_width * stride + MAX_CHANNELS], vec![0; width * stride + MAX_CHANNELS]);
        for (output, y) in output.chunks_exact_mut(width * stride).zip(top..) {
            let (top, rows, down) = covered(y, whole_height);
            read(top, &mut strip[..rows * whole_width * stride]);
            dispatch!(Level::new(), simd => self.reduce(simd, (&strip, whole_width), (&columns, &down[..rows]), &mut row));
            output.copy_from_slice(&row[..output.len()]);
        }
    }

    /// Fills a row from a strip of the level before it. Each texel is the mean of just the area that it covers.
    #[inline(always)]
    fn reduce<S: Simd>(
        &self,
        simd: S,
        (strip, whole_width): (&[u8], usize),
        (columns, down): (&[Covered], &[f32]),
        row: &mut [u8],
    ) {
        let (floors, stride): (f32x16<S>, _) = (self.floors.simd_into(simd), self.channels.len());
        let alpha = self.channels.iter().position(|channel| channel.slot == MapSlot::ALPHA);
        let is_color =
            f32x16::from_fn(simd, |at| f32::from(self.channels.get(at).is_some_and(|it| it.slot < MapSlot::ALPHA)));
        for (x, &(left, count, across)) in columns.iter().enumerate() {
            let (mut sum, mut total) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
            for (line, down) in down.iter().enumerate() {
                for (column, across) in across.into_iter().enumerate().take(count) {
                    let texel = line * whole_width + left + column;
                    let mut weight = f32x16::splat(simd, across * down);
                    // The colour of an invisible texel must not bleed.
                    if let Some(alpha) = alpha {
                        weight += weight * is_color * (4.0 * f32::from(strip[texel * stride + alpha]));
                    }
                    (sum, total) = (sum + self.texel(strip, floors, texel) * weight, total + weight);
                }
            }
            let mean = sum / total;
            let bytes: i32x16<S> = (floors.simd_gt(0.0).select(mean * (1.0 / 255.0), mean.sqrt()) + 0.5).to_int();
            // What is written beyond the texel is overwritten by the next.
            for (byte, value) in row[x * stride..][..MAX_CHANNELS].iter_mut().zip(*bytes) {
                *byte = value as u8;
            }
        }
    }
}

/// Copies `N` channels of each pixel, from `first` on, through `table` if there is one.
/// They go to the start of `place` in each texel of the row, and `place` ends where a texel does.
fn copy_channels<const N: usize>(
    pixels: &[[u8; 4]],
    first: usize,
    table: Option<&[u8; 256]>,
    row: &mut [u8],
    place: Range<usize>,
) {
    for (texel, &pixel) in row.chunks_exact_mut(place.end).zip(pixels) {
        let levels = (u32::from_le_bytes(pixel) >> (8 * first)).to_le_bytes();
        let stored = table.map_or(levels, |table| levels.map(|level| table[usize::from(level)]));
        texel[place.start..][..N].copy_from_slice(&stored[..N]);
    }
}

/// Neighbouring texels: the first, their number and their weights.
type Covered = (usize, usize, [f32; 3]);

/// The texels that texel `at` covers when a row of `whole` is halved.
fn covered(at: usize, whole: usize) -> Covered {
    let half = whole / 2;
    match (half, whole % 2) {
        (0, _) => (0, 1, [1.0, 0.0, 0.0]),
        (_, 0) => (2 * at, 2, [0.5, 0.5, 0.0]),
        _ => (2 * at, 3, [half - at, half, at + 1].map(|share| share as f32 / whole as f32)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_channel_keeps_its_place_and_threads_change_no_byte() {
        let (width, height) = (333, 401);
        let pixel =
            |image: usize, at: usize| [1, 2, 3, 4].map(|channel| (at * (channel + 7 * image) / 5 + channel) as u8);
        let images = || (0..2).map(|image| (0..width * height).map(|at| pixel(image, at)).collect()).collect();
        let layout = [(0, 0, 0), (0, 1, 1), (0, 2, 2), (0, 3, MapSlot::ALPHA), (1, 1, 14), (1, 2, 15), (1, 0, 13)];
        let channels = layout.map(|(image, channel, slot)| SourceChannel { image, channel, slot });
        let texture = PackedTexture::unbuilt(width, height, channels.into(), Vec::new());
        let whole = texture.build(images(), 0, 1);
        for (at, texel) in whole.bytes.chunks(layout.len()).take(width * height).enumerate() {
            for (&stored, (image, channel, slot)) in texel.iter().zip(layout) {
                let level = f32::from(pixel(image, at)[channel]);
                let expected = if slot < MapSlot::ALPHA { decode(level / 255.0).sqrt() * 255.0 } else { level };
                assert!((f32::from(stored) - expected).abs() <= 0.5, "texel {at}, slot {slot}");
            }
        }
        for first in 0..3 {
            let skipped = whole.starts[first] as usize * layout.len();
            assert!(texture.build(images(), first, 2).bytes == whole.bytes[skipped..], "from level {first}");
        }
    }
}
