//! A fast path for a cluster whose triangles each cover just a few samples.
//!
//! Setting up such a triangle costs more than shading it. So the samples are listed, and each lane of a vector sets up
//! the triangle of one.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::batch::TriangleBatch;
use super::shade::{ClusterLighting, side_sign};
use crate::base::lanes::{Floats, LANES, widest};
use crate::fragment::{DepthInterpolator, QueueWriter, ScatteredSamples, smooth};
use crate::geometry::SUBPIXELS;
use crate::geometry::cluster::PerVertex;
use crate::raster::batch::BLOCK;
use crate::scene::Shading;
use crate::scene::mesh::Cluster;
use crate::scene::shader::batch::Channels;

/// The most samples that the triangles may cover on average. Those that are not queued are set up in half the time, and
/// may cover half as many.
const MOST_PER_TRIANGLE: usize = 4;

/// The fewest samples that are worth a vector.
const FEWEST: usize = 6;

/// The room in a list, with a vector to spare.
const CAPACITY: usize = MOST_PER_TRIANGLE * Cluster::MAX_TRIANGLES + LANES;

/// Where the samples go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SmallFaceTarget {
    /// Only their depths are stored, as an occluder's.
    Depths,
    /// They are smooth, and are drawn at once.
    Band,
    Queue,
}

/// The samples of one cluster, and its vertices' channels.
pub(super) struct SmallFaces {
    count: usize,
    corners: [[u8; 4]; CAPACITY],
    /// The first sample of each sample's block, and its bit in the block's mask.
    x: [i32; CAPACITY],
    y: [i32; CAPACITY],
    bits: [i32; CAPACITY],
    sources: [u32; CAPACITY],
    /// Each channel on the front and on the back.
    channels: Box<[[PerVertex<f32>; 2]; Channels::COUNT]>,
}

impl Default for SmallFaces {
    fn default() -> Self {
        let (corners, channels) = ([[0; 4]; _], Box::default());
        Self { count: 0, corners, x: [0; _], y: [0; _], bits: [0; _], sources: [0; _], channels }
    }
}

impl SmallFaces {
    #[inline(always)]
    fn suit(batch: &TriangleBatch, target: SmallFaceTarget, channels: Channels) -> bool {
        let (mut count, mut has_large) = (0, false);
        for survivor in batch.survivors {
            (count, has_large) = (count + survivor.mask.count_ones() as usize, has_large | (survivor.mask == 0));
        }
        let most = if target == SmallFaceTarget::Queue { MOST_PER_TRIANGLE } else { MOST_PER_TRIANGLE / 2 };
        let lacks_values = batch.pass.material.shading == Shading::Flat
            || batch.cluster.normals.is_empty()
            || (channels.has(Channels::UV) && batch.cluster.uvs.is_empty());
        (FEWEST..=most * batch.survivors.len()).contains(&count) && !has_large && !lacks_values
    }

    #[inline(always)]
    fn list(&mut self, batch: &TriangleBatch) {
        let mut count = 0;
        for survivor in batch.survivors {
            let (mut mask, corners, source) = (survivor.mask, batch.corners(survivor), batch.source(survivor));
            while mask != 0 {
                // Two are written at a time, whether or not there is a second, so that the loop mostly runs once.
                for _ in 0..2 {
                    (self.corners[count], self.sources[count]) = (corners, source);
                    (self.x[count], self.y[count], self.bits[count]) =
                        (survivor.x, survivor.y, mask.trailing_zeros() as i32);
                    count += usize::from(mask != 0);
                    mask &= mask.wrapping_sub(1);
                }
            }
        }
        self.count = count;
    }

    /// Draws a batch if it may take this path and gains from it, and returns whether it did.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        batch: &TriangleBatch,
        target: SmallFaceTarget,
        queue: &mut QueueWriter,
        light: &mut ClusterLighting,
    ) -> bool {
        let suits = Self::suit(batch, target, queue.channels);
        if suits {
            self.list(batch);
            widest!(self.draw_vectors::<S>(simd, (batch, target), queue, light));
        }
        suits
    }

    #[inline(always)]
    fn draw_vectors<S: Simd, F: Floats<S>>(
        &mut self,
        simd: S,
        (batch, target): (&TriangleBatch, SmallFaceTarget),
        queue: &mut QueueWriter,
        light: &mut ClusterLighting,
    ) {
        let channels = if target == SmallFaceTarget::Band { Channels::of(Channels::COLOR, 3) } else { queue.channels };
        let mut is_filled = [false; 2];
        for first in (0..self.count).step_by(F::LEN) {
            let (samples, is_back) = self.set_up::<S, F>(simd, batch, queue, first);
            if target == SmallFaceTarget::Depths {
                let ScatteredSamples { shows, indices, depths, interpolator, steps: [across, up], .. } = samples;
                let slope = interpolator.depth_change(across).abs() + interpolator.depth_change(up).abs();
                queue.band.occlude_scattered(indices, depths, slope * batch.pass.stray(), shows);
                continue;
            }
            let sides = [(samples.shows & !is_back).any_true(), (samples.shows & is_back).any_true()];
            if sides == [false; 2] {
                continue;
            }
            for side in 0..2 {
                if sides[side] && !std::mem::replace(&mut is_filled[side], true) {
                    self.fill_channels(simd, batch, channels, light, side == 1);
                }
            }
            let corners = SampleCorners { faces: self, first, sides, is_back };
            if target == SmallFaceTarget::Band {
                smooth::scattered(
                    queue.band,
                    &samples,
                    #[inline(always)]
                    |channel| corners.of::<S, F>(simd, channel),
                );
            } else {
                queue.add_scattered(
                    &samples,
                    #[inline(always)]
                    |channel| corners.of::<S, F>(simd, channel),
                );
            }
        }
    }

    /// Sets up and tests a vector of samples. Also returns those whose triangles are seen from behind.
    #[inline(always)]
    fn set_up<S: Simd, F: Floats<S>>(
        &self,
        simd: S,
        &TriangleBatch { pass, projected, .. }: &TriangleBatch,
        queue: &QueueWriter,
        first: usize,
    ) -> (ScatteredSamples<S, F>, F::Mask) {
        let (lanes, zero) = (first..first + F::LEN, F::splat(simd, 0.0));
        let (corners, bits) = (&self.corners[lanes.clone()], F::Ints::from_slice(simd, &self.bits[lanes.clone()]));
        let column = F::Ints::from_slice(simd, &self.x[lanes.clone()]) + (bits & (BLOCK - 1));
        let row = F::Ints::from_slice(simd, &self.y[lanes.clone()]) + (bits >> BLOCK.ilog2());
        let (x, y): ([F::Ints; 3], [F::Ints; 3]) =
            (at_corners(simd, &projected.x, corners), at_corners(simd, &projected.y, corners));
        let area = (x[1] - x[0]) * (y[2] - y[0]) - (y[1] - y[0]) * (x[2] - x[0]);
        let (sign, mut weights, mut steps) = (area >> 31 | 1, [zero; 3], [[zero; 3]; 2]);
        // These are the weights of `Triangle`, which fit an `i32` within a block.
        for corner in 0..3 {
            let (from, to) = ((corner + 1) % 3, (corner + 2) % 3);
            let (dx, dy) = ((x[to] - x[from]) * sign, (y[to] - y[from]) * sign);
            weights[corner] = F::from_ints(dx * (row * SUBPIXELS - y[from]) - dy * (column * SUBPIXELS - x[from]));
            (steps[0][corner], steps[1][corner]) = (F::from_ints(dy * -SUBPIXELS), F::from_ints(dx * SUBPIXELS));
        }
        let (depths, q) = (at_corners(simd, &projected.depth, corners), at_corners(simd, &projected.q, corners));
        let interpolator = DepthInterpolator::new(depths, q, F::from_ints(area * sign));
        let (indices, depths) = (queue.band.indices(column, row), interpolator.depth(weights));
        let shows = queue.band.shows(indices, depths, F::numbers(simd).simd_lt((self.count - first) as i32));
        let triangles = F::Bits::from_slice(simd, &self.sources[lanes]);
        let is_back = area.simd_lt(0) ^ F::Mask::splat(simd, pass.transform.mirrored);
        (ScatteredSamples { shows, indices, depths, triangles, interpolator, weights, steps }, is_back)
    }

    /// Gives every vertex the values that a patch would have at its corner, on one side.
    #[inline(always)]
    fn fill_channels<S: Simd>(
        &mut self,
        simd: S,
        &TriangleBatch { pass, cluster, .. }: &TriangleBatch,
        channels: Channels,
        light: &mut ClusterLighting,
        back: bool,
    ) {
        let material = &pass.material;
        let lit = (material.shading == Shading::Gouraud).then(|| light.side(simd.level(), pass, cluster, back));
        let has_colors = material.uses_vertex_colors && !cluster.colors.is_empty();
        for channel in channels.iter() {
            for block in 0..cluster.positions.len() {
                let (values, factor) = match (channel, lit) {
                    (..Channels::ALPHA, Some(lit)) if material.is_plain() => (lit.channel(channel).block(block), 1.0),
                    (..Channels::POSITION, _) => (
                        if has_colors { cluster.colors[block][channel] } else { [1.0; LANES] },
                        material.color[channel],
                    ),
                    (..Channels::UV, _) => (cluster.positions[block][channel - Channels::POSITION], 1.0),
                    (..Channels::NORMAL, _) => (cluster.uvs[block][channel - Channels::UV], 1.0),
                    (..Channels::DIFFUSE, _) => (cluster.normals[block][channel - Channels::NORMAL], side_sign(back)),
                    (_, Some(lit)) => (lit.channel(channel - Channels::DIFFUSE).block(block), 1.0),
                    (_, None) => continue,
                };
                self.channels[channel][usize::from(back)].set_block(block, *(f32x16::simd_from(simd, values) * factor));
            }
        }
    }
}

/// The triangles of a vector of listed samples.
struct SampleCorners<'a, M> {
    faces: &'a SmallFaces,
    first: usize,
    /// Whether any that shows is seen from the front, and whether any is seen from behind.
    sides: [bool; 2],
    is_back: M,
}

impl<M: Copy> SampleCorners<'_, M> {
    /// A channel at their corners.
    #[inline(always)]
    fn of<S: Simd, F: Floats<S, Mask = M>>(&self, simd: S, channel: usize) -> [F; 3]
    where
        M: Select<F>,
    {
        let mut values = [F::splat(simd, 0.0); 3];
        for side in usize::from(!self.sides[0])..=usize::from(self.sides[1]) {
            let own: [F; 3] = at_corners(simd, &self.faces.channels[channel][side], &self.faces.corners[self.first..]);
            for corner in 0..3 {
                values[corner] = if side == 0 { own[corner] } else { self.is_back.select(own[corner], values[corner]) };
            }
        }
        values
    }
}

/// A table's values at the three corners of each lane's triangle.
#[inline(always)]
fn at_corners<S: Simd, V: SimdBase<S>>(simd: S, table: &PerVertex<V::Element>, corners: &[[u8; 4]]) -> [V; 3] {
    let mut values = [[table.get(0); LANES]; 3];
    for (lane, corners) in corners[..V::LEN].iter().enumerate() {
        for corner in 0..3 {
            values[corner][lane] = table.get(corners[corner]);
        }
    }
    let [a, b, c] = &values;
    [V::from_slice(simd, &a[..V::LEN]), V::from_slice(simd, &b[..V::LEN]), V::from_slice(simd, &c[..V::LEN])]
}
