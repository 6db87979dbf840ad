//! A step that runs one kernel across and then another up, each on a grid of its own fineness.

use fearless_simd::Level;
use glam::DVec2;

use super::TexelGrid;
use super::kernel::Kernel;
use super::planes::PlanarImage;
use crate::base::simd::dispatch;
use crate::geometry::Window;

/// A blur or a spread, as one kernel across and another up.
pub(super) struct SeparablePass {
    /// The texels that the pass needs of its input.
    pub input: TexelGrid,
    output: Window,
    kernels: [Kernel; 2],
}

impl SeparablePass {
    pub fn new(output: TexelGrid, kernels: [Kernel; 2]) -> Self {
        let (Window { left, right, bottom, top }, [across, up]) = (output.window, &kernels);
        let first = |texel: i32, kernel: &Kernel| source(texel, kernel.ratio).0 - kernel.reach() as i32;
        let end = |texel: i32, kernel: &Kernel| source(texel - 1, kernel.ratio).0 + kernel.reach() as i32 + 2;
        let window = Window {
            left: first(left, across),
            right: end(right, across),
            bottom: first(bottom, up),
            top: end(top, up),
        };
        let ratio = DVec2::new(across.ratio, up.ratio);
        Self {
            input: TexelGrid { scale: output.scale * ratio, shift: output.shift * ratio, window },
            output: output.window,
            kernels,
        }
    }

    pub fn apply(&self, level: Level, input: PlanarImage) -> PlanarImage {
        let channels = input.channels.map(|channel| {
            if channel.is_empty() {
                return channel;
            }
            dispatch!(level, simd => {
                let across = self.kernels[0].run(simd, channel, 1);
                self.resample(&self.kernels[1].run(simd, across, self.input.window.columns().len()))
            })
        });
        PlanarImage { window: self.output, channels, ..input }
    }

    /// Interpolates the output's texels between those of the filtered input.
    #[inline(always)]
    fn resample(&self, filtered: &[f32]) -> Vec<f32> {
        let (input, width) = (self.input.window, self.output.columns().len());
        // Each pass has moved the picture towards its first texel.
        let place = |texel: i32, start: i32, axis: usize| {
            let (before, share) = source(texel, self.kernels[axis].ratio);
            ((before - start) as usize - self.kernels[axis].reach(), share)
        };
        let columns: Vec<_> = self.output.columns().map(|x| place(x, input.left, 0)).collect();
        let rows = place(self.output.top - 1, input.bottom, 1).0 + 2;
        let mut widened = Vec::with_capacity(rows * width);
        for row in filtered.chunks(input.columns().len()).take(rows) {
            if self.kernels[0].ratio == 1.0 {
                widened.extend_from_slice(&row[..width]);
            } else {
                widened.extend(columns.iter().map(|&(x, share)| row[x] + (row[x + 1] - row[x]) * share));
            }
        }
        let mut output = vec![0.0; PlanarImage::length(self.output)];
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

/// The input texel at or before the middle of an output texel, and the fraction of the way to the next.
fn source(texel: i32, ratio: f64) -> (i32, f32) {
    let place = (f64::from(texel) + 0.5) * ratio - 0.5;
    (place.floor() as i32, (place - place.floor()) as f32)
}
