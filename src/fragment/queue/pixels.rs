//! Shading once for each pixel and face. Coverage and depth stay with the samples.
//!
//! A face is shaded at the pixel's centre where it covers the four samples around it, and otherwise at one of its
//! samples near the centre. So a sliver is not shaded far outside itself.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::batch::FragmentBatch;
use crate::base::lanes::set_bits;
use crate::base::simd::dispatch;
use crate::fragment::band::Band;
use crate::fragment::inspector::FragmentInspector;
use crate::fragment::interpolation::SampleRun;
use crate::fragment::material::ResolvedMaterial;
use crate::fragment::patch::PatchAttributes;

/// The most samples that may wait for their colours.
const MAX_PENDING: usize = 4096;

/// The samples that wait while their pixels are shaded, once for each pixel and face.
#[derive(Default)]
pub(super) struct PerPixelQueue {
    /// The face's runs in one row of pixels, each with its index in `patches`.
    runs: Vec<(SampleRun, usize)>,
    patches: Vec<PatchAttributes>,
    /// Whether the last patch may get more runs.
    is_open: bool,
    /// The state of each pixel of that row, from the face's first to its last.
    states: Vec<PixelState>,
    pending: Vec<PendingSample>,
    colors: Vec<Vec4>,
}

#[derive(Clone, Copy, Default)]
struct PixelState {
    /// Whether a sample of the pixel may be seen, and it has no fragment yet.
    color: bool,
    /// Whether the face covers the two samples just above the pixel's centre.
    is_covered_above: bool,
}

struct PendingSample {
    index: u32,
    depth: f32,
    triangle: u32,
    /// The index of the sample's colour in `colors`.
    color: u32,
}

impl PerPixelQueue {
    /// Adds a run. A face's runs must come from the bottom up.
    pub fn add_run(
        &mut self,
        band: &mut Band,
        batch: &mut FragmentBatch,
        material: &ResolvedMaterial,
        patch: &PatchAttributes,
        run: &SampleRun,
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

    pub fn end_row(&mut self, band: &mut Band, batch: &mut FragmentBatch, material: &ResolvedMaterial) {
        let shift = band.setup.samples.ilog2();
        let Some(left) = self.runs.iter().map(|(run, _)| run.span.start >> shift).min() else { return };
        let right = self.runs.iter().map(|(run, _)| (run.span.end - 1) >> shift).fold(left, i32::max);
        self.states.clear();
        self.states.resize((right + 1 - left) as usize, PixelState::default());
        let first_color = self.colors.len();
        self.colors.resize(first_color + self.states.len(), Vec4::ZERO);
        dispatch!(band.setup.level, simd => {
            self.test_samples(simd, band, left, first_color);
            self.add_fragments(simd, band, batch, material, left, first_color);
        });
        self.runs.clear();
        self.patches.clear();
        self.is_open = false;
        if self.pending.len().max(self.colors.len()) > MAX_PENDING {
            self.draw(band, batch, material);
        }
    }

    /// Depth-tests the row's samples. `left` is its first pixel, and `first_color` the index of that pixel's colour.
    #[inline(always)]
    fn test_samples<S: Simd>(&mut self, simd: S, band: &Band, left: i32, first_color: usize) {
        let (side, shift) = (band.setup.samples as i32, band.setup.samples.ilog2());
        for (run @ SampleRun { span, .. }, patch) in &self.runs {
            for first in (0..span.end - span.start).step_by(8) {
                let tested = band.test::<S, f32x8<S>>(simd, &self.patches[*patch].interpolator, run, first);
                for lane in set_bits(tested.passes.to_bitmask()) {
                    let pixel = (((span.start + first + lane as i32) >> shift) - left) as usize;
                    self.states[pixel].color = true;
                    let (index, depth, color) =
                        (tested.indices[lane], tested.depths[lane], (first_color + pixel) as u32);
                    self.pending.push(PendingSample { index, depth, triangle: band.source.triangle, color });
                }
            }
            if span.y % side == side / 2 {
                for pixel in (span.start + side / 2) >> shift..(span.end + side / 2 - 1) >> shift {
                    self.states[(pixel - left) as usize].is_covered_above = true;
                }
            }
        }
    }

    /// Queues one fragment for each pixel. The runs nearest a pixel's centre have the first claim on it.
    #[inline(always)]
    fn add_fragments<S: Simd>(
        &mut self,
        simd: S,
        band: &mut Band,
        batch: &mut FragmentBatch,
        material: &ResolvedMaterial,
        left: i32,
        first_color: usize,
    ) {
        let (side, shift, channels) = (band.setup.samples as i32, band.setup.samples.ilog2(), material.channels());
        self.runs.sort_unstable_by_key(|(SampleRun { span, .. }, _)| {
            ((2 * (span.y % side) + 1 - side).abs(), span.y, span.start)
        });
        for (run @ SampleRun { span, .. }, patch) in &self.runs {
            let (patch, is_just_below) = (&self.patches[*patch], span.y % side == side / 2 - 1);
            for pixel in span.start >> shift..=(span.end - 1) >> shift {
                let state = &mut self.states[(pixel - left) as usize];
                if !std::mem::take(&mut state.color) {
                    continue;
                }
                let middle = pixel * side + side / 2;
                let is_centred = is_just_below && state.is_covered_above && span.start < middle && middle < span.end;
                let half = if is_centred { 0.5 } else { 0.0 };
                let [a, b, c] = run.weights((middle.clamp(span.start, span.end - 1) - span.start) as f32 - half);
                let weights = [a + patch.up[0] * half, b + patch.up[1] * half, c + patch.up[2] * half];
                batch.push((first_color + (pixel - left) as usize) as u32, 0.0, weights);
                if batch.is_full() {
                    batch.interpolate(simd, material, channels, patch, side as f32, 0);
                    shade(band, batch, material, &self.pending, &mut self.colors);
                }
            }
            batch.interpolate(simd, material, channels, patch, side as f32, 0);
        }
    }

    /// Draws the samples that wait.
    pub fn draw(&mut self, band: &mut Band, batch: &mut FragmentBatch, material: &ResolvedMaterial) {
        shade(band, batch, material, &self.pending, &mut self.colors);
        for PendingSample { index, depth, triangle, color } in self.pending.drain(..) {
            batch.push_colored(index, depth, triangle, self.colors[color as usize]);
            if batch.is_full() {
                batch.write(band, material.is_depth_tested);
            }
        }
        batch.write(band, material.is_depth_tested);
        self.colors.clear();
    }
}

/// Shades the batch, and empties it into the `colors` that the `pending` samples will take.
fn shade(
    band: &mut Band,
    batch: &mut FragmentBatch,
    material: &ResolvedMaterial,
    pending: &[PendingSample],
    colors: &mut [Vec4],
) {
    batch.shade(band.setup.level, material);
    if let Some(FragmentInspector::History { .. }) = band.inspector {
        let fragment_of =
            |sample: &PendingSample| batch.places.indices.0[..batch.count].iter().position(|&it| it == sample.color);
        batch.note_textures(
            band,
            material,
            pending.iter().filter_map(|it| Some((fragment_of(it)?, it.index, it.triangle))),
        );
    }
    batch.keep(colors);
}
