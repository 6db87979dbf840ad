//! The fragment stage. Samples that pass the depth test gather across spans and triangles until they fill a batch,
//! which is then shaded and written, in the order in which they came.

mod batch;
mod deferred_shadows;
mod pixels;
mod scattered;

use fearless_simd::Level;
use fearless_simd::prelude::*;
use glam::{Vec3, Vec4};

use self::batch::FragmentBatch;
use self::pixels::PerPixelQueue;
pub(crate) use self::scattered::ScatteredSamples;
use super::band::{Band, FragmentTargets};
use super::inspector::FragmentInspector;
use super::interpolation::{RunDepth, SampleRun};
use super::material::ResolvedMaterial;
use super::patch::PatchAttributes;
use crate::base::error::Error;
use crate::base::lanes::{Floats, widest};
use crate::base::simd::dispatch;
use crate::raster::SpanRows;
use crate::scene::Shade;
use crate::scene::shader::batch::Channels;
use crate::trace::PhysicalTerms;

/// One thread's fragments that wait to be shaded. The queue is empty between objects.
#[derive(Default)]
pub(crate) struct FragmentQueue {
    batch: FragmentBatch,
    pixels: PerPixelQueue,
}

impl FragmentQueue {
    /// Starts on the fragments of one material.
    pub fn open<'a>(&'a mut self, band: &'a mut Band, material: &'a ResolvedMaterial<'a>) -> QueueWriter<'a> {
        let per_pixel = band.setup.shade == Shade::Pixel && band.setup.samples > 1 && material.is_shaded();
        let Self { batch, pixels } = self;
        QueueWriter { band, material, channels: material.channels(), batch, pixels: per_pixel.then_some(pixels) }
    }

    /// Why a shader could not finish, if one has failed since the last call.
    pub fn take_failure(&mut self) -> Option<Error> {
        self.batch.memory.shader.failure.take()
    }

    /// Shades one point of a patch, and returns its colour.
    pub fn color_at(
        &mut self,
        level: Level,
        material: &ResolvedMaterial,
        patch: &PatchAttributes,
        weights: [f32; 3],
    ) -> Vec4 {
        self.push_point(level, material, patch, weights);
        self.batch.shade(level, material);
        let color = self.batch.color(0);
        self.batch.clear();
        color
    }

    /// The normal at one point of a patch, and the terms of its light, if the shading is `pbr`.
    pub fn physical_terms_at(
        &mut self,
        level: Level,
        material: &ResolvedMaterial,
        (patch, weights): (&PatchAttributes, [f32; 3]),
        surface: Vec3,
        visibility: impl Fn(usize) -> Option<f32>,
    ) -> Option<(Vec3, PhysicalTerms)> {
        self.push_point(level, material, patch, weights);
        let FragmentBatch { fragments, memory, .. } = &mut self.batch;
        let terms =
            material.physical_terms(level, (fragments, memory.maps.get_or_insert_default()), surface, visibility);
        self.batch.clear();
        terms
    }

    fn push_point(&mut self, level: Level, material: &ResolvedMaterial, patch: &PatchAttributes, weights: [f32; 3]) {
        self.batch.push(0, 0.0, weights);
        dispatch!(level, simd => self.batch.interpolate(simd, material, material.channels(), patch, 1.0, 0));
    }

    /// Shades up to a batch of points, and gives each its colour. `describe` sets the patch to the point of an index.
    pub fn colors_at(
        &mut self,
        level: Level,
        material: &ResolvedMaterial,
        patch: &mut PatchAttributes,
        colors: &mut [Vec4],
        describe: impl Fn(usize, &mut PatchAttributes),
    ) {
        let channels = material.channels();
        dispatch!(level, simd => for point in 0..colors.len() {
            describe(point, patch);
            self.batch.push(point as u32, 0.0, [1.0, 0.0, 0.0]);
            self.batch.interpolate(simd, material, channels, patch, 1.0, 0);
        });
        self.batch.shade(level, material);
        self.batch.keep(colors);
    }
}

/// Feeds the fragments of one material through the queue into a band, whose samples must have been reached.
///
/// Each patch gives its samples and is [ended](Self::end_patch). Each face, which is a triangle or all the spans of a
/// polygon, is [ended](Self::end_face) too. What is left is drawn by [`Self::finish`].
#[must_use]
pub(crate) struct QueueWriter<'a> {
    pub band: &'a mut Band,
    material: &'a ResolvedMaterial<'a>,
    /// The channels that a patch must hold.
    pub channels: Channels,
    batch: &'a mut FragmentBatch,
    /// The queue that is used where the samples of a pixel share one colour.
    pixels: Option<&'a mut PerPixelQueue>,
}

impl QueueWriter<'_> {
    /// Whether [`Self::add_sample`] may be used.
    pub fn takes_samples(&self) -> bool {
        self.pixels.is_none()
    }

    /// Adds one of the at most 64 samples of a small triangle. Returns whether it may be seen.
    #[inline(always)]
    pub fn add_sample(&mut self, x: i32, y: i32, depth: f32, weights: [f32; 3]) -> bool {
        let index = self.band.index(x, y);
        let shows = !self.band.hides(index, depth);
        if shows {
            self.batch.push(index as u32, depth, weights);
        }
        shows
    }

    /// Adds a triangle's spans in the world.
    #[inline(always)]
    pub fn add_rows<S: Simd, F: Floats<S>>(&mut self, simd: S, patch: &PatchAttributes, rows: &SpanRows) {
        if !(self.takes_samples() && self.band.has_plain_depth_test()) {
            return self.add_each_row(patch, rows);
        }
        let (indices, mut first) = (self.band.span_indices(simd, rows), 0);
        while let Some(mut waiting) = rows.longer_than(simd, first) {
            while waiting != 0 {
                waiting = self.batch.push_rows::<S, F>(simd, (self.band, &indices), patch, (rows, first), waiting);
                if self.batch.is_full() {
                    self.flush_patch(patch);
                }
            }
            first += F::LEN as i32;
        }
    }

    #[inline(never)]
    fn add_each_row(&mut self, patch: &PatchAttributes, rows: &SpanRows) {
        dispatch!(self.band.setup.level, simd => for (span, start) in rows.spans() {
            self.add_run(simd, patch, &SampleRun { span, start, across: patch.across, depth: RunDepth::Interpolated });
        });
    }

    #[inline(always)]
    pub fn add_run<S: Simd>(&mut self, simd: S, patch: &PatchAttributes, run: &SampleRun) {
        if let Some(pixels) = &mut self.pixels {
            return pixels.add_run(self.band, self.batch, self.material, patch, run);
        }
        widest!(self.add_vectors::<S>(simd, patch, run));
    }

    #[inline(always)]
    fn add_vectors<S: Simd, F: Floats<S>>(&mut self, simd: S, patch: &PatchAttributes, run: &SampleRun) {
        for first in (0..run.span.end - run.span.start).step_by(F::LEN) {
            self.add_vector::<S, F>(simd, patch, run, first);
        }
    }

    /// Adds a vector of a run's samples from its `first` on, where it [takes samples](Self::takes_samples).
    #[inline(always)]
    pub fn add_vector<S: Simd, F: Floats<S>>(&mut self, simd: S, patch: &PatchAttributes, run: &SampleRun, first: i32) {
        self.batch.push_vector(&self.band.test::<S, F>(simd, &patch.interpolator, run, first));
        if self.batch.is_full() {
            self.flush_patch(patch);
        }
    }

    /// Ends a patch in the middle of a run. It is kept out of line, so that the loop over runs stays small.
    #[inline(never)]
    pub fn flush_patch(&mut self, patch: &PatchAttributes) {
        dispatch!(self.band.setup.level, simd => self.end_patch(simd, patch));
    }

    #[inline(always)]
    pub fn end_patch<S: Simd>(&mut self, simd: S, patch: &PatchAttributes) {
        if let Some(pixels) = &mut self.pixels {
            return pixels.end_patch();
        }
        self.batch.interpolate(simd, self.material, self.channels, patch, 1.0, self.band.source.triangle);
        if self.batch.is_full() {
            self.draw_batch();
        }
    }

    #[inline(always)]
    pub fn end_face(&mut self) {
        if let Some(pixels) = &mut self.pixels {
            pixels.end_row(self.band, self.batch, self.material);
        }
    }

    pub fn finish(mut self) {
        match &mut self.pixels {
            Some(pixels) => pixels.draw(self.band, self.batch, self.material),
            None => self.draw_batch(),
        }
    }

    #[inline(never)]
    fn draw_batch(&mut self) {
        self.batch.shade(self.band.setup.level, self.material);
        if let Some(FragmentInspector::History { .. }) = self.band.inspector {
            let FragmentTargets { indices, triangles, .. } = &self.batch.places;
            let targets = (0..self.batch.count).map(|at| (at, indices.0[at], triangles.0[at]));
            self.batch.note_textures(self.band, self.material, targets);
        }
        self.batch.write(self.band, self.material.is_depth_tested);
    }
}
