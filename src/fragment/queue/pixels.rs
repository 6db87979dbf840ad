//! Shading once for each pixel and face. Coverage and depth stay with the samples.
//!
//! A face is shaded at the pixel's centre where it covers the four samples around it, and otherwise at one of its
//! samples near the centre. So a sliver is not shaded far outside itself.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::batch::Batch;
use crate::base::lanes::set_bits;
use crate::fragment::band::Band;
use crate::fragment::material::ResolvedMaterial;
use crate::fragment::patch::Patch;
use crate::fragment::ramp::Run;

/// Samples that may wait for their colours.
const MOST_WAITING: usize = 4096;

#[derive(Default)]
pub(super) struct Pixels {
    /// The face's runs in one row of pixels, each with its place in `patches`.
    runs: Vec<(Run, usize)>,
    patches: Vec<Patch>,
    /// Whether the last patch may get more runs.
    is_open: bool,
    /// For each pixel of that row, from the face's first to its last.
    needs: Vec<Need>,
    waiting: Vec<Sample>,
    colors: Vec<Vec4>,
}

#[derive(Clone, Copy, Default)]
struct Need {
    /// Whether a sample of it may be seen, and it has no fragment yet.
    color: bool,
    /// Whether the face covers the two samples just above its centre.
    is_covered_above: bool,
}

struct Sample {
    index: u32,
    depth: f32,
    triangle: u32,
    /// Its place in `colors`.
    color: u32,
}

impl Pixels {
    /// A face's runs come from the bottom up.
    pub fn add_run(
        &mut self,
        band: &mut Band,
        batch: &mut Batch,
        material: &ResolvedMaterial,
        patch: &Patch,
        run: &Run,
    ) {
        let shift = band.setup.samples.ilog2();
        if self.runs.last().is_some_and(|(last, _)| last.span.y >> shift != run.span.y >> shift) {
            self.end_row(band, batch, material);
        }
        if !std::mem::replace(&mut self.is_open, true) {
            self.patches.push(*patch);
        }
        self.runs.push((*run, self.patches.len() - 1));
    }

    pub fn end_patch(&mut self) {
        self.is_open = false;
    }

    pub fn end_row(&mut self, band: &mut Band, batch: &mut Batch, material: &ResolvedMaterial) {
        let shift = band.setup.samples.ilog2();
        let Some(left) = self.runs.iter().map(|(run, _)| run.span.start >> shift).min() else { return };
        let right = self.runs.iter().map(|(run, _)| (run.span.end - 1) >> shift).fold(left, i32::max);
        self.needs.clear();
        self.needs.resize((right + 1 - left) as usize, Need::default());
        let first_color = self.colors.len();
        self.colors.resize(first_color + self.needs.len(), Vec4::ZERO);
        dispatch!(band.setup.level, simd => {
            self.test_samples(simd, band, left, first_color);
            self.add_fragments(simd, band, batch, material, left, first_color);
        });
        self.runs.clear();
        self.patches.clear();
        self.is_open = false;
        if self.waiting.len().max(self.colors.len()) > MOST_WAITING {
            self.draw(band, batch, material);
        }
    }

    /// `left` is the row's first pixel, and `first_color` the place of its colour.
    #[inline(always)]
    fn test_samples<S: Simd>(&mut self, simd: S, band: &Band, left: i32, first_color: usize) {
        let (side, shift) = (band.setup.samples as i32, band.setup.samples.ilog2());
        for (run @ Run { span, .. }, patch) in &self.runs {
            for first in (0..span.end - span.start).step_by(8) {
                let tested = band.test(simd, &self.patches[*patch].ramp, run, first);
                for lane in set_bits(tested.passes) {
                    let pixel = (((span.start + first + lane as i32) >> shift) - left) as usize;
                    self.needs[pixel].color = true;
                    let (index, depth, color) =
                        (tested.indices[lane], tested.depths[lane], (first_color + pixel) as u32);
                    self.waiting.push(Sample { index, depth, triangle: band.source.triangle, color });
                }
            }
            if span.y % side == side / 2 {
                for pixel in (span.start + side / 2) >> shift..(span.end + side / 2 - 1) >> shift {
                    self.needs[(pixel - left) as usize].is_covered_above = true;
                }
            }
        }
    }

    /// The runs claim the pixels, those nearest the centre first.
    #[inline(always)]
    fn add_fragments<S: Simd>(
        &mut self,
        simd: S,
        band: &Band,
        batch: &mut Batch,
        material: &ResolvedMaterial,
        left: i32,
        first_color: usize,
    ) {
        let (side, shift, channels) = (band.setup.samples as i32, band.setup.samples.ilog2(), material.channels());
        self.runs
            .sort_unstable_by_key(|(Run { span, .. }, _)| ((2 * (span.y % side) + 1 - side).abs(), span.y, span.start));
        for (run @ Run { span, .. }, patch) in &self.runs {
            let (patch, is_just_below) = (&self.patches[*patch], span.y % side == side / 2 - 1);
            for pixel in span.start >> shift..=(span.end - 1) >> shift {
                let need = &mut self.needs[(pixel - left) as usize];
                if !std::mem::take(&mut need.color) {
                    continue;
                }
                let middle = pixel * side + side / 2;
                let is_centred = is_just_below && need.is_covered_above && span.start < middle && middle < span.end;
                let half = if is_centred { 0.5 } else { 0.0 };
                let [a, b, c] = run.weights((middle.clamp(span.start, span.end - 1) - span.start) as f32 - half);
                let weights = [a + patch.up[0] * half, b + patch.up[1] * half, c + patch.up[2] * half];
                batch.push((first_color + (pixel - left) as usize) as u32, 0.0, weights);
                if batch.is_full() {
                    batch.interpolate(simd, material, channels, patch, side as f32, 0);
                    batch.shade(band.setup.level, material);
                    batch.keep(&mut self.colors);
                }
            }
            batch.interpolate(simd, material, channels, patch, side as f32, 0);
        }
    }

    /// Draws the samples that wait.
    pub fn draw(&mut self, band: &mut Band, batch: &mut Batch, material: &ResolvedMaterial) {
        batch.shade(band.setup.level, material);
        batch.keep(&mut self.colors);
        for Sample { index, depth, triangle, color } in self.waiting.drain(..) {
            batch.push_colored(index, depth, triangle, self.colors[color as usize]);
            if batch.is_full() {
                batch.write(band, material.is_depth_tested);
            }
        }
        batch.write(band, material.is_depth_tested);
        self.colors.clear();
    }
}
