//! The fragment stage of a fast path for smooth surfaces on which shadows fall.
//!
//! Their samples are drawn as if there were none, and wait here with only their places. Most lose no light. The others
//! get the rest of their channels, and are drawn again.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};
use glam::Vec3;

use super::OpenQueue;
use super::batch::Batch;
use crate::base::lanes::{LANES, Triple, set_bits};
use crate::fragment::packed::pack_vector;
use crate::fragment::patch::Patch;
use crate::fragment::ramp::{Ramp, Run};
use crate::fragment::shadow::Facet;
use crate::scene::shader::batch::Channels;

impl OpenQueue<'_> {
    /// How many samples wait.
    #[inline(always)]
    pub fn waiting(&self) -> usize {
        self.batch.count
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.batch.is_full()
    }

    /// Adds those of eight samples of a run that were just drawn.
    #[inline(always)]
    pub fn add_drawn<S: Simd>(&mut self, simd: S, ramp: &Ramp, run: &Run, first: i32) {
        self.batch.push_vector(&self.band.test(simd, ramp, run, first));
    }

    /// Adds a sample that was just drawn, and places it at once. Lights must not be weighed.
    #[inline(always)]
    pub fn add_placed(&mut self, (x, y): (i32, i32), weights: [f32; 3], position: Vec3, facet: Facet) {
        let (index, at) = (self.band.index(x, y), self.batch.count);
        self.batch.push(index as u32, self.band.depths[index], weights);
        self.batch.fragments.count = self.batch.count;
        self.batch.fragments.set(Channels::POSITION, at, position.to_array());
        for (channel, value) in self.batch.memory.shadows.facets.iter_mut().zip(facet.channels()) {
            channel.0[at] = value;
        }
    }

    /// Takes the samples that have come since the last call to lie on `patch`. It needs only its ramp, its facet, its
    /// positions and, where lights are weighed, its normals.
    #[inline(always)]
    pub fn place<S: Simd>(&mut self, simd: S, patch: &Patch) {
        let Batch { fragments, count, weights, memory, .. } = &mut *self.batch;
        let new = std::mem::replace(&mut fragments.count, *count)..*count;
        patch.interpolate_places(simd, (weights, new), (self.channels, fragments), &mut memory.shadows);
    }

    /// Finds what each sample that was placed loses.
    pub fn look_up(&mut self) {
        self.material.look_up(self.band.setup.level, &self.batch.fragments, &mut self.batch.memory.shadows);
    }

    #[inline(always)]
    pub fn any_loses(&self, samples: Range<usize>) -> bool {
        self.batch.memory.shadows.any_loses(samples)
    }

    /// Gives some samples the colours of a whole patch. Those after them must get theirs later.
    #[inline(always)]
    pub fn color<S: Simd>(&mut self, simd: S, patch: &Patch, samples: Range<usize>) {
        let Batch { fragments, weights, memory, .. } = &mut *self.batch;
        patch.interpolate_colors(simd, (weights, samples), fragments, &mut memory.shadows);
    }

    /// Darkens the samples that lose light, and forgets them all.
    pub fn touch_up(&mut self) {
        let (Batch { fragments, places, memory, count, .. }, band) = (&mut *self.batch, &mut *self.band);
        let Some(shadows) = self.material.shadows else { return };
        // From the last, since of two at one depth the later was left.
        dispatch!(band.setup.level, simd => for vector in (0..count.div_ceil(LANES)).rev() {
            let (first, losing) = (vector * LANES, memory.shadows.losing[vector]);
            if losing == 0 {
                continue;
            }
            let lit = packed(fragments.triple(simd, Channels::COLOR, first));
            shadows.darken(simd, fragments, &memory.shadows, first);
            let darkened = packed(fragments.triple(simd, Channels::COLOR, first));
            for lane in set_bits(losing.reverse_bits().into()).map(|bit| LANES - 1 - bit % LANES) {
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
