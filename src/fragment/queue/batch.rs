//! The fragments that wait to be shaded.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, u32x16};
use glam::Vec4;

use crate::base::lanes::{Floats, LANES};
use crate::base::simd::dispatch;
use crate::fragment::band::{Band, FragmentTargets, TestedSamples};
use crate::fragment::interpolation::stepped;
use crate::fragment::material::{BaseColor, ResolvedMaterial, ShadingScratch};
use crate::fragment::patch::PatchAttributes;
use crate::fragment::shaded::FragmentSource;
use crate::raster::SpanRows;
use crate::scene::shader::batch::{BATCH, Channel, Channels, Fragments};

/// Fragments that are shaded together, with the scratch memory for it.
#[derive(Default)]
pub(super) struct FragmentBatch {
    /// The fragments up to its own count are interpolated. The others have only weights and targets so far.
    pub fragments: Fragments,
    pub count: usize,
    pub weights: [Channel; 3],
    pub places: FragmentTargets,
    pub memory: ShadingScratch,
}

impl FragmentBatch {
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count >= BATCH
    }

    pub fn clear(&mut self) {
        (self.count, self.fragments.count) = (0, 0);
    }

    #[inline(always)]
    pub fn push(&mut self, index: u32, depth: f32, weights: [f32; 3]) {
        let at = self.count;
        (self.places.indices.0[at], self.places.depths.0[at]) = (index, depth);
        [self.weights[0].0[at], self.weights[1].0[at], self.weights[2].0[at]] = weights;
        self.count += 1;
    }

    /// Adds the samples that passed.
    #[inline(always)]
    pub fn push_vector<S: Simd, F: Floats<S>>(
        &mut self,
        &TestedSamples { passes, mut indices, mut depths, weights: [mut a, mut b, mut c] }: &TestedSamples<S, F>,
    ) {
        let (at, lanes) = (self.count, passes.to_bitmask());
        // Mostly they are the first ones already.
        if lanes & (lanes + 1) != 0 {
            (indices, depths) = (indices.compress(passes), depths.compress(passes));
            (a, b, c) = (a.compress(passes), b.compress(passes), c.compress(passes));
        }
        self.places.indices.store(at, indices);
        self.places.depths.store(at, depths);
        self.weights[0].store(at, a);
        self.weights[1].store(at, b);
        self.weights[2].store(at, c);
        self.count += lanes.count_ones() as usize;
    }

    /// Adds the samples that pass the plain depth test, among a vector of each span from its sample `first` on.
    /// It takes the rows of `waiting` until the batch is full, and returns the rest.
    #[inline(always)]
    pub fn push_rows<S: Simd, F: Floats<S>>(
        &mut self,
        simd: S,
        (band, indices): (&Band, &[u32; LANES]),
        &PatchAttributes { interpolator, across, .. }: &PatchAttributes,
        (rows, first): (&SpanRows, i32),
        mut waiting: u64,
    ) -> u64 {
        let (lanes, stored, mut count) = (F::numbers(simd) + first, &band.depths[first as usize..], self.count);
        let steps = F::from_ints(lanes);
        while waiting != 0 && count < BATCH {
            let row = waiting.trailing_zeros() as usize % LANES;
            let (weights, index) = (stepped(rows.weights_of(row), across, steps), indices[row]);
            let (depths, nearest) = (interpolator.depth(weights), &stored[index as usize..index as usize + F::LEN]);
            let passes = lanes.simd_lt(rows.lengths[row]) & depths.simd_le(F::from_slice(simd, nearest));
            self.places.indices.store(count, (lanes.bitcast::<F::Bits>() + index).compress(passes));
            self.places.depths.store(count, depths.compress(passes));
            for (corner, channel) in self.weights.iter_mut().enumerate() {
                channel.store(count, weights[corner].compress(passes));
            }
            count += passes.to_bitmask().count_ones() as usize;
            waiting &= waiting - 1;
        }
        self.count = count;
        waiting
    }

    /// Adds a fragment that needs no shading.
    #[inline(always)]
    pub fn push_colored(&mut self, index: u32, depth: f32, triangle: u32, color: Vec4) {
        let (at, FragmentTargets { indices, depths, triangles, .. }) = (self.count, &mut self.places);
        (indices.0[at], depths.0[at], triangles.0[at]) = (index, depth, triangle);
        self.fragments.set(Channels::COLOR, at, color.to_array());
        self.count += 1;
    }

    /// Interpolates the fragments that have come since the last call. They lie on `patch`, `spacing` samples apart.
    #[inline(always)]
    pub fn interpolate<S: Simd>(
        &mut self,
        simd: S,
        material: &ResolvedMaterial,
        channels: Channels,
        patch: &PatchAttributes,
        spacing: f32,
        triangle: u32,
    ) {
        let new = self.fragments.count..self.count;
        self.fragments.count = self.count;
        for first in new.clone().step_by(LANES) {
            self.places.triangles.store(first, u32x16::splat(simd, triangle));
        }
        if material.shadows.is_some() {
            patch.interpolate_shadow(simd, (&self.weights, new.clone()), (channels, &mut self.memory.shadows));
        }
        if material.is_physical() {
            let maps = self.memory.maps.get_or_insert_default();
            maps.interpolate(simd, (&self.weights, new.clone()), (channels, patch), spacing);
        }
        if let Some(shader) = material.shader.filter(|shader| shader.needs_neighbours()) {
            self.interpolate_neighbours(simd.level(), material, (shader.reads(), patch), spacing, new.clone());
        }
        let (weights, values) = ((&self.weights, new), (channels, &mut self.fragments));
        let footprints = (material.texture, &mut self.memory.footprints);
        match material.base {
            BaseColor::Paint(paint) => paint.interpolate(simd, weights, values, footprints, spacing),
            _ => patch.interpolate(simd, weights, values, footprints, spacing),
        }
    }

    /// Interpolates `channels` at the next sample across from some fragments, and at the next one up.
    #[inline(never)]
    fn interpolate_neighbours(
        &mut self,
        level: Level,
        material: &ResolvedMaterial,
        (channels, patch): (Channels, &PatchAttributes),
        spacing: f32,
        which: Range<usize>,
    ) {
        let ShadingScratch { shader, footprints, neighbour_weights: moved, .. } = &mut self.memory;
        for (neighbours, step) in shader.neighbours.get_or_insert_default().iter_mut().zip([patch.across, patch.up]) {
            for ((moved, own), step) in moved.iter_mut().zip(&self.weights).zip(step) {
                which.clone().for_each(|index| moved.0[index] = own.0[index] + step * spacing);
            }
            let (weights, values, none) = ((&*moved, which.clone()), (channels, neighbours), (None, &mut *footprints));
            dispatch!(level, simd => match material.base {
                BaseColor::Paint(paint) => paint.interpolate(simd, weights, values, none, spacing),
                _ => patch.interpolate(simd, weights, values, none, spacing),
            });
        }
    }

    pub fn shade(&mut self, level: Level, material: &ResolvedMaterial) {
        if self.count > 0 {
            material.shade(level, &mut self.fragments, &mut self.memory);
        }
    }

    pub fn color(&self, fragment: usize) -> Vec4 {
        Vec4::from_array(self.fragments.get(Channels::COLOR, fragment))
    }

    /// Tells a pixel's history how shaded fragments read their textures.
    /// `targets` has a fragment's place in the batch, a sample that it colours, and its triangle.
    #[cold]
    pub fn note_textures(
        &self,
        band: &mut Band,
        material: &ResolvedMaterial,
        targets: impl Iterator<Item = (usize, u32, u32)>,
    ) {
        let (Some(inspector), level) = (&mut band.inspector, band.setup.level) else { return };
        for (fragment, index, triangle) in targets {
            let report = || {
                Some((self.color(fragment), material.report_texture(level, &self.fragments, &self.memory, fragment)?))
            };
            inspector.note_texture(FragmentSource { triangle, ..band.source }, index, report);
        }
    }

    /// Empties the batch into the band.
    pub fn write(&mut self, band: &mut Band, in_world: bool) {
        self.fragments.count = self.count;
        band.write_batch(&mut self.places, &self.fragments, in_world);
        self.clear();
    }

    /// Empties the batch into `colors`, each fragment at its index.
    pub fn keep(&mut self, colors: &mut [Vec4]) {
        for fragment in 0..self.count {
            colors[self.places.indices.0[fragment] as usize] = self.color(fragment);
        }
        self.clear();
    }
}
