//! The depths of a whole frame, at up to 2 × 2 samples a pixel.

use std::ops::Range;

use crate::base::error::{Error, Result};
use crate::base::lanes::LANES;
use crate::base::limits;
use crate::base::simd::dispatch;
use crate::fragment::Band;
use crate::render::context::FrameContext;

/// The depth where nothing is drawn. It is finite, so that differences are numbers.
pub(super) const FAR: f32 = 1e15;

/// For each row of pixels: a line of depths for each sample of a pixel, and two lines of weights.
///
/// The weights are the share of the pixel that no canvas shape covers, and the share that may have outlines.
#[derive(Default)]
pub(in crate::render) struct DepthImage {
    values: Vec<f32>,
    layout: Layout,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Layout {
    /// The depth samples along each side of a pixel.
    samples: usize,
    width: usize,
    height: usize,
    /// The columns on either side of a line, which hold NaN: nothing is known there.
    margin: usize,
}

impl Layout {
    fn line_length(self) -> usize {
        self.width.next_multiple_of(LANES) + 2 * self.margin
    }

    fn row_length(self) -> usize {
        (self.samples * self.samples + 2) * self.line_length()
    }
}

/// Some rows of a depth image, from the bottom up, which one band fills.
pub(in crate::render) struct DepthRows<'a> {
    values: &'a mut [f32],
    layout: Layout,
}

impl DepthImage {
    pub(super) fn samples_for(context: &FrameContext) -> u32 {
        let is_large = u64::from(context.size.0) * u64::from(context.size.1) > 1 << 23;
        context.viewport.samples.min(if is_large { 1 } else { 2 })
    }

    /// Makes room for a frame, and returns all its rows.
    pub fn start(&mut self, context: &FrameContext, margin: usize) -> Result<DepthRows<'_>> {
        let (samples, (width, height)) = (Self::samples_for(context) as usize, context.size);
        let layout = Layout { samples, width: width as usize, height: height as usize, margin };
        let length = layout.row_length() * layout.height;
        if 4 * length > limits::FRAME_BYTES {
            let message = format!("occlusion and edges need over {} MiB at this size", limits::FRAME_BYTES >> 20);
            return Err(Error::too_large(message).with_hint("use fewer pixels, or --no-occlusion --no-edges"));
        }
        if layout != self.layout {
            (self.values, self.layout) = (vec![f32::NAN; length], layout);
        }
        Ok(DepthRows { values: &mut self.values, layout })
    }

    pub(super) fn samples(&self) -> i32 {
        self.layout.samples as i32
    }

    /// The depths of one sample of each pixel of a row, from the pixel that has sample column `x` on.
    /// The coordinates count depth samples. Above and below the frame there is nothing.
    #[inline(always)]
    pub(super) fn depths(&self, x: i32, y: i32) -> Option<&[f32]> {
        let shift = self.layout.samples.ilog2();
        let within = ((y & (self.samples() - 1)) << shift) + (x & (self.samples() - 1));
        (0..self.layout.height as i32)
            .contains(&(y >> shift))
            .then(|| self.line(x >> shift, y >> shift, within as usize))
    }

    /// The weights of a row's pixels: of the whole effect, and of outlines.
    pub(super) fn weights(&self, y: i32) -> [&[f32]; 2] {
        [0, 1].map(|line| self.line(0, y, self.layout.samples.pow(2) + line))
    }

    #[inline(always)]
    fn line(&self, x: i32, y: i32, line: usize) -> &[f32] {
        let Layout { width, margin, .. } = self.layout;
        let start = y as usize * self.layout.row_length() + line * self.layout.line_length() + margin;
        &self.values[start.wrapping_add_signed(x as isize)..][..width.next_multiple_of(LANES)]
    }
}

impl DepthRows<'_> {
    /// Splits off the lowest rows.
    pub fn take(&mut self, rows: usize) -> Self {
        let values = self.values.split_off_mut(..rows * self.layout.row_length()).unwrap_or_default();
        Self { values, layout: self.layout }
    }

    fn lines(&mut self, first_row: i32, lines: Range<usize>) -> impl Iterator<Item = (i32, usize, &mut [f32])> {
        let layout @ Layout { width, margin, .. } = self.layout;
        self.values.chunks_exact_mut(layout.row_length()).zip(first_row..).flat_map(move |(row, y)| {
            let all = row.chunks_exact_mut(layout.line_length()).enumerate().take(lines.end).skip(lines.start);
            all.map(move |(line, values)| (y, line, &mut values[margin..margin + width]))
        })
    }

    /// Copies the depths from a band whose world is drawn. `outlined` holds the depths that have outlines, unless all do.
    pub fn capture(&mut self, band: &Band, first_row: i32, outlined: Option<&[f32]>) {
        let (samples, per_pixel) = (self.layout.samples, band.setup.samples as usize);
        let (step, own_lines) = (per_pixel / samples, samples * samples);
        dispatch!(band.setup.level, _ => for (y, line, values) in self.lines(first_row, 0..own_lines) {
            let y = y * per_pixel as i32 + (line / samples * step) as i32;
            for (values, depths) in values.chunks_mut(band.strip_length() / per_pixel).zip(band.strips_of_depths(y)) {
                match (depths, per_pixel) {
                    (None, _) => values.fill(FAR),
                    (Some(depths), 1) => pick::<1>(values, depths, 0),
                    (Some(depths), 2) => pick::<2>(values, depths, line % samples * step),
                    (Some(depths), 4) => pick::<4>(values, depths, line % samples * step),
                    (Some(depths), _) => pick::<8>(values, depths, line % samples * step),
                }
            }
        });
        self.weigh(band, first_row, 0, None);
        let is_outlined = outlined.map(|outlined| move |index: usize| outlined[index] == band.depth(index));
        self.weigh(band, first_row, 1, is_outlined.as_ref().map(|test| test as _));
    }

    /// Spares the samples that canvas shapes have painted over, which had the colours `before`.
    pub fn spare_overlay(&mut self, band: &mut Band, first_row: i32, before: &[u32]) {
        band.reach(band.window);
        self.weigh(band, first_row, 0, Some(&|index: usize| before[index] == band.colors()[index]));
    }

    /// Sets a line of weights to the share of each pixel's samples that count, or without a test to 1.
    fn weigh(&mut self, band: &Band, first_row: i32, which: usize, counts: Option<&dyn Fn(usize) -> bool>) {
        let (line, side) = (self.layout.samples.pow(2) + which, band.setup.samples as i32);
        for (y, _, weights) in self.lines(first_row, line..line + 1) {
            let Some(counts) = counts else {
                weights.fill(1.0);
                continue;
            };
            for (weight, x) in weights.iter_mut().zip(0..) {
                let rows = (y * side..(y + 1) * side).map(|y| band.index(x * side, y));
                let count = rows.flat_map(|first| first..first + side as usize).filter(|&index| counts(index)).count();
                *weight = count as f32 / (side * side) as f32;
            }
        }
    }
}

/// Copies one of every `N` depths.
#[inline(always)]
fn pick<const N: usize>(values: &mut [f32], depths: &[f32], which: usize) {
    let near = |depth: f32| if depth < FAR { depth } else { FAR };
    // Each choice has its own loop, whose shuffles the compiler can work out.
    if which == 0 {
        values.iter_mut().zip(depths.as_chunks::<N>().0).for_each(|(value, depths)| *value = near(depths[0]));
    } else {
        values.iter_mut().zip(depths.as_chunks::<N>().0).for_each(|(value, depths)| *value = near(depths[N / 2]));
    }
}
