//! The fragment stage of a fast path for smooth surfaces on which shadows fall.
//!
//! Their samples are drawn as if there were none, and wait here with only their positions.
//! Most lose no light. The others get the rest of their channels, and are drawn again.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16};
use glam::Vec3;

use super::QueueWriter;
use super::batch::FragmentBatch;
use crate::base::lanes::{LANES, Triple, set_bits};
use crate::base::simd::dispatch;
use crate::fragment::interpolation::{DepthInterpolator, SampleRun};
use crate::fragment::packed::pack_vector;
use crate::fragment::patch::PatchAttributes;
use crate::fragment::shadow::FacetNormal;
use crate::scene::shader::batch::Channels;

impl QueueWriter<'_> {
    /// How many samples wait.
    #[inline(always)]
    pub fn pending(&self) -> usize {
        self.batch.count
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.batch.is_full()
    }

    /// Adds the samples that were just drawn, among eight of a run.
    #[inline(always)]
    pub fn add_drawn<S: Simd>(&mut self, simd: S, interpolator: &DepthInterpolator, run: &SampleRun, first: i32) {
        self.batch.push_vector(&self.band.test::<S, f32x8<S>>(simd, interpolator, run, first));
    }

    /// Adds a sample that was just drawn, with its position. Only one light may have shadows.
    #[inline(always)]
    pub fn add_with_position(&mut self, (x, y): (i32, i32), weights: [f32; 3], position: Vec3, facet: FacetNormal) {
        let (index, at) = (self.band.index(x, y), self.batch.count);
        self.batch.push(index as u32, self.band.depths[index], weights);
        self.batch.fragments.count = self.batch.count;
        self.batch.fragments.set(Channels::POSITION, at, position.to_array());
        for (channel, value) in self.batch.memory.shadows.facets.iter_mut().zip(facet.channels()) {
            channel.0[at] = value;
        }
    }

    /// Interpolates the positions of the samples that have come since the last call.
    /// `patch` needs only its interpolator, its facet, its positions and, where lights are weighed, its normals.
    #[inline(always)]
    pub fn interpolate_positions<S: Simd>(&mut self, simd: S, patch: &PatchAttributes) {
        let FragmentBatch { fragments, count, weights, memory, .. } = &mut *self.batch;
        let new = std::mem::replace(&mut fragments.count, *count)..*count;
        patch.interpolate_positions(simd, (weights, new), (self.channels, fragments), &mut memory.shadows);
    }

    /// Finds how much light each waiting sample loses to shadows.
    pub fn look_up_shadows(&mut self) {
        self.material.look_up_shadows(self.band.setup.level, &self.batch.fragments, &mut self.batch.memory.shadows);
    }

    #[inline(always)]
    pub fn any_shadowed(&self, samples: Range<usize>) -> bool {
        self.batch.memory.shadows.any_shadowed(samples)
    }

    /// Interpolates the colours of some samples from a complete patch. It may overwrite those of later samples.
    #[inline(always)]
    pub fn interpolate_colors<S: Simd>(&mut self, simd: S, patch: &PatchAttributes, samples: Range<usize>) {
        let FragmentBatch { fragments, weights, memory, .. } = &mut *self.batch;
        patch.interpolate_colors(simd, (weights, samples), fragments, &mut memory.shadows);
    }

    /// Darkens the samples that lose light, and forgets them all.
    pub fn darken_shadowed(&mut self) {
        let (FragmentBatch { fragments, places, memory, count, .. }, band) = (&mut *self.batch, &mut *self.band);
        let Some(shadows) = self.material.shadows else { return };
        // Go from the last, since of two fragments at one depth the later one won.
        dispatch!(band.setup.level, simd => for vector in (0..count.div_ceil(LANES)).rev() {
            let (first, shadowed) = (vector * LANES, memory.shadows.shadowed[vector]);
            if shadowed == 0 {
                continue;
            }
            let lit = packed(fragments.triple(simd, Channels::COLOR, first));
            shadows.darken(simd, fragments, &memory.shadows, first);
            let darkened = packed(fragments.triple(simd, Channels::COLOR, first));
            for lane in set_bits(shadowed.reverse_bits().into()).map(|bit| LANES - 1 - bit % LANES) {
                let index = places.indices.0[first + lane] as usize;
                if band.depths[index] == places.depths.0[first + lane] && band.colors[index] == lit[lane] {
                    band.colors[index] = darkened[lane];
                }
            }
        });
        self.batch.clear();
    }
}

#[inline(always)]
fn packed<S: Simd>(Triple(r, g, b): Triple<f32x16<S>>) -> [u32; LANES] {
    let (r, g, b) = (r.split(), g.split(), b.split());
    *pack_vector([r.0, g.0, b.0]).combine(pack_vector([r.1, g.1, b.1]))
}
