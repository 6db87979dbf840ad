//! The fragment stage of a fast path for small triangles: each lane of a vector has a triangle of its own.
//!
//! The arithmetic is that of a patch, operation for operation.

use fearless_simd::prelude::*;

use super::QueueWriter;
use crate::base::lanes::Floats;
use crate::fragment::interpolation::{DepthInterpolator, between};
use crate::scene::shader::batch::{BatchShader, Channels};

/// A vector of samples, each with what a patch would say of its triangle.
pub(crate) struct ScatteredSamples<S: Simd, F: Floats<S>> {
    /// The lanes that hold a sample which may be seen.
    pub shows: F::Mask,
    pub indices: F::Ints,
    pub depths: F,
    pub triangles: F::Bits,
    pub interpolator: DepthInterpolator<F>,
    pub weights: [F; 3],
    /// The change in the weights to the next sample across, and to the next one up.
    pub steps: [[F; 3]; 2],
}

impl QueueWriter<'_> {
    /// Whether [`Self::add_scattered`] may be used.
    pub fn takes_scattered(&self) -> bool {
        let needs_patch = self.material.shadows.is_some()
            || self.material.is_physical()
            || self.material.shader.is_some_and(BatchShader::needs_neighbours);
        self.takes_samples() && self.band.has_plain_depth_test() && !needs_patch
    }

    /// Adds samples between patches. `corners` gives a channel at the corners of their triangles.
    #[inline(always)]
    pub fn add_scattered<S: Simd, F: Floats<S>>(
        &mut self,
        samples: &ScatteredSamples<S, F>,
        mut corners: impl FnMut(usize) -> [F; 3],
    ) {
        let (&ScatteredSamples { shows, interpolator, weights, steps, .. }, batch) = (samples, &mut *self.batch);
        let (at, (shares, scale)) = (batch.count, interpolator.shares(weights));
        batch.places.indices.store(at, samples.indices.compress(shows).bitcast::<F::Bits>());
        batch.places.depths.store(at, samples.depths.compress(shows));
        batch.places.triangles.store(at, samples.triangles.compress(shows));
        let mut changes = [[scale; 2]; 2];
        for channel in self.channels.iter() {
            let own @ [a, b, c] = corners(channel);
            let value: F = between(own, shares);
            batch.fragments.channels[channel].store(at, value.compress(shows));
            if let Some(changes) = changes.get_mut(channel.wrapping_sub(Channels::UV)) {
                *changes = interpolator.changes([a - value, b - value, c - value], scale, steps);
            }
        }
        if let (Some(texture), [u, v]) = (self.material.texture, changes) {
            batch.memory.footprints.store(at, texture.footprint([u[0], v[0]], [u[1], v[1]]).compress(shows));
        }
        batch.count += shows.to_bitmask().count_ones() as usize;
        batch.fragments.count = batch.count;
        if batch.is_full() {
            self.draw_batch();
        }
    }
}
