//! Blending each sample's translucent fragments. Only the result is rounded, so that any number of them is exact.
//!
//! Most samples have one or two, which are blended a run at a time. The rest are sorted one by one.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x4};
use glam::Vec4;

use super::{FragmentLists, Layer, LayerColumns};
use crate::base::lanes::{Floats, LANES, set_bits, widest};
use crate::base::prefetch::prefetch;
use crate::base::simd::dispatch;
use crate::fragment::packed::{pack_channels, pack_unit_vector, unpack_channels, unpack_vector};
use crate::fragment::runs::Runs;
use crate::scene::Transparency;
use crate::scene::shader::batch::BATCH;

/// The number of lists that are walked side by side, so that one wait for memory serves them all.
const GATHERED: usize = 64;

/// The samples of a band.
struct Target<'a> {
    colors: &'a mut [u32],
    depths: &'a [f32],
    order: Transparency,
}

impl FragmentLists {
    pub fn blend(&mut self, level: Level, order: Transparency, colors: &mut [u32], depths: &[f32]) {
        if self.all.count == 0 {
            return;
        }
        let mut target = Target { colors, depths, order };
        dispatch!(level, simd => self.blend_shallow(simd, &mut target));
        for neighbours in self.unsorted.chunks(GATHERED) {
            gather((level, order), &self.all, &mut self.lasts, neighbours, &mut self.gathered);
            dispatch!(level, simd => for (lane, &index) in neighbours.iter().enumerate() {
                let layers = &self.gathered[lane][padding(&self.all, lane)..];
                let (mut color, nearest) = (unpack_channels(simd, target.colors[index as usize]), depths[index as usize]);
                for layer in self.sorter.sorted(layers, order) {
                    color = over(layer.color, layer.depth, color, nearest);
                }
                target.colors[index as usize] = pack_channels(color.clamp(0.0, 1.0));
            });
        }
        self.unsorted.clear();
        self.all.count = 0;
    }

    #[inline(always)]
    fn blend_shallow<S: Simd>(&mut self, simd: S, target: &mut Target) {
        for start in (0..self.all.count).step_by(BATCH) {
            let count = BATCH.min(self.all.count - start);
            // A list is blended when its first fragment is met.
            if self.all.earlier[start..start + count].contains(&0) {
                widest!(self.blend_batch::<S>(simd, start, count, target));
            }
        }
    }

    #[inline(always)]
    fn blend_batch<S: Simd, F: Floats<S>>(&mut self, simd: S, start: usize, count: usize, target: &mut Target) {
        let runs = Runs::of::<S, F>(simd, &self.all.sample[start..], count);
        if runs.are_short() {
            for place in start..start + count {
                if self.all.earlier[place] == 0 {
                    self.blend_sample(simd, place, target);
                }
            }
            return;
        }
        // Samples with one fragment are blended at once. The vectors with others are noted, to keep this loop short.
        let (own, mut rest, mut noted) = (BatchColumns::of(&self.all, start), [(0, 0); BATCH], 0);
        let size = self.lasts.len().min(target.colors.len()).min(target.depths.len());
        let (lasts, colors, depths) = (&mut self.lasts[..size], &mut target.colors[..size], &target.depths[..size]);
        let links = F::numbers(simd).bitcast::<F::Bits>() + (start as u32 + 1);
        runs.visit::<S, F>(
            simd,
            #[inline(always)]
            |first, is_used| {
                let (first, none) = (first % BATCH, F::Bits::splat(simd, 0));
                let samples = own.sample[first] as usize..own.sample[first] as usize + F::LEN;
                let (lasts, colors) = (&mut lasts[samples.clone()], &mut colors[samples.clone()]);
                let (last, below) = (F::Bits::from_slice(simd, lasts), F::Bits::from_slice(simd, colors));
                let is_first = is_used & load::<S, F::Bits>(simd, own.earlier, first).simd_eq(0);
                let is_only = is_first & last.simd_eq(links + first as u32);
                let others = (is_first & !is_only).to_bitmask() as u16;
                rest[noted % BATCH] = (first as u16, others);
                noted += usize::from(others != 0);
                let layer = own.vector::<S, F>(simd, first);
                let shows = is_only & !layer.depth.simd_gt(F::from_slice(simd, &depths[samples]));
                shows.select(pack_unit_vector(layer.over(unpack_vector(below))), below).store_slice(colors);
                is_only.select(none, last).store_slice(lasts);
            },
        );
        for &(first, lanes) in &rest[..noted] {
            self.blend_pairs::<S, F>(
                simd,
                start + usize::from(first),
                F::Mask::from_bitmask(simd, lanes.into()),
                target,
            );
        }
    }

    /// Blends the list whose first fragment is at `first`, unless it needs the sorter.
    #[inline(always)]
    fn blend_sample<S: Simd>(&mut self, simd: S, first: usize, target: &mut Target) {
        let (all, index) = (&self.all, self.all.sample[first] as usize);
        let (last, nearest) = (self.lasts[index] as usize - 1, target.depths[index]);
        let (mut color, mut top) = (unpack_channels(simd, target.colors[index]), last);
        if last != first {
            let is_pair = all.earlier[last] as usize == first + 1 && all.depth[first] != all.depth[last];
            if !is_pair || target.order != Transparency::Sorted {
                return self.unsorted.push(index as u32);
            }
            let (far, near) = if all.depth[first] > all.depth[last] { (first, last) } else { (last, first) };
            (color, top) = (over(all.color(far), all.depth[far], color, nearest), near);
        }
        target.colors[index] = pack_channels(over(all.color(top), all.depth[top], color, nearest).clamp(0.0, 1.0));
        self.lasts[index] = 0;
    }

    /// Does [`Self::blend_sample`] for some lanes of a run from the fragment at `first` on, which all have later ones.
    #[inline(always)]
    fn blend_pairs<S: Simd, F: Floats<S>>(&mut self, simd: S, first: usize, mut waiting: F::Mask, target: &mut Target) {
        let (all, lanes, index) = (&self.all, F::numbers(simd).bitcast::<F::Bits>(), self.all.sample[first] as usize);
        let (own, lasts) =
            (BatchColumns::of(all, first).vector::<S, F>(simd, 0), load::<S, F::Bits>(simd, &self.lasts, index));
        let (mut other, mut is_pair) = (own, F::Mask::splat(simd, false));
        let wanted = waiting;
        while waiting.any_true() {
            // The last fragments of neighbouring samples mostly lie side by side too.
            let lane = waiting.to_bitmask().trailing_zeros() as usize;
            let last = self.lasts[index + lane] as usize - 1 - lane;
            let (alike, columns) = (waiting & lasts.simd_eq(lanes + (last as u32 + 1)), BatchColumns::of(all, last));
            other = columns.vector::<S, F>(simd, 0).or(alike, &other);
            is_pair |= alike & load::<S, F::Bits>(simd, columns.earlier, 0).simd_eq(lanes + (first as u32 + 1));
            waiting &= !alike;
        }
        let is_behind = own.depth.simd_gt(other.depth);
        let is_sorted = F::Mask::splat(simd, target.order == Transparency::Sorted);
        let done = is_pair & is_sorted & (is_behind | own.depth.simd_lt(other.depth));
        self.unsorted.extend(set_bits((wanted & !done).to_bitmask()).map(|lane| (index + lane) as u32));
        let (nearest, below) =
            (load::<S, F>(simd, target.depths, index), load::<S, F::Bits>(simd, target.colors, index));
        let mut color = unpack_vector::<S, F>(below);
        for layer in [own.or(is_behind, &other), other.or(is_behind, &own)] {
            let blended = layer.over(color);
            for channel in 0..3 {
                color[channel] = layer.depth.simd_gt(nearest).select(color[channel], blended[channel]);
            }
        }
        done.select(pack_unit_vector(color), below).store_slice(&mut target.colors[index..][..F::LEN]);
        done.select(F::Bits::splat(simd, 0), lasts).store_slice(&mut self.lasts[index..][..F::LEN]);
    }
}

#[inline(always)]
fn load<S: Simd, V: SimdBase<S>>(simd: S, column: &[V::Element], first: usize) -> V {
    V::from_slice(simd, &column[first..first + V::LEN])
}

/// A batch of each column. Their lengths are known, so reading them needs no further checks.
struct BatchColumns<'a> {
    color: [&'a [f32]; 4],
    depth: &'a [f32],
    sample: &'a [u32],
    earlier: &'a [u32],
}

impl<'a> BatchColumns<'a> {
    #[inline(always)]
    fn of(LayerColumns { color: [r, g, b, a], depth, sample, earlier, .. }: &'a LayerColumns, start: usize) -> Self {
        let end = start + BATCH + LANES;
        Self {
            color: [&r[start..end], &g[start..end], &b[start..end], &a[start..end]],
            depth: &depth[start..end],
            sample: &sample[start..end],
            earlier: &earlier[start..end],
        }
    }

    #[inline(always)]
    fn vector<S: Simd, F: Floats<S>>(&self, simd: S, first: usize) -> LayerVector<F> {
        let [r, g, b, a] = self.color;
        let color = [load(simd, r, first), load(simd, g, first), load(simd, b, first), load(simd, a, first)];
        LayerVector { color, depth: load(simd, self.depth, first) }
    }
}

/// The colours and depths of a vector of fragments.
#[derive(Clone, Copy)]
struct LayerVector<F> {
    color: [F; 4],
    depth: F,
}

impl<F> LayerVector<F> {
    /// These fragments in the lanes of `mask`, and the `other` ones in the rest.
    #[inline(always)]
    fn or<S: Simd>(mut self, mask: F::Mask, other: &Self) -> Self
    where
        F: Floats<S>,
    {
        for channel in 0..4 {
            self.color[channel] = mask.select(self.color[channel], other.color[channel]);
        }
        Self { depth: mask.select(self.depth, other.depth), ..self }
    }

    /// Does [`over`], whatever the depths.
    #[inline(always)]
    fn over<S: Simd>(&self, mut below: [F; 3]) -> [F; 3]
    where
        F: Floats<S>,
    {
        for (channel, below) in below.iter_mut().enumerate() {
            *below += (self.color[channel].clamp(0.0, 1.0) - *below) * self.color[3];
        }
        below
    }
}

/// Blends a fragment over `below`, unless it lies behind `nearest`, the depth of what is opaque there.
#[inline(always)]
fn over<S: Simd>(color: Vec4, depth: f32, below: f32x4<S>, nearest: f32) -> f32x4<S> {
    let own = f32x4::simd_from(below.simd, color.to_array()).clamp(0.0, 1.0);
    if depth > nearest { below } else { below + (own - below) * color.w }
}

/// Moves the list of each of `samples` into its own vector, after its [`padding`].
fn gather(
    (level, order): (Level, Transparency),
    all: &LayerColumns,
    lasts: &mut [u32],
    samples: &[u32],
    lists: &mut Vec<Vec<Layer>>,
) {
    let mut links = [0; GATHERED];
    lists.resize_with(GATHERED, Vec::new);
    for (lane, &index) in samples.iter().enumerate() {
        links[lane] = std::mem::take(&mut lasts[index as usize]);
        lists[lane].clear();
        lists[lane].resize(padding(all, lane), Layer::default());
    }
    while links != [0; GATHERED] {
        for (lane, link) in links.iter_mut().enumerate() {
            let Some(place) = (*link as usize).checked_sub(1) else { continue };
            *link = all.earlier[place];
            // The next fragments of neighbours mostly share their cache lines.
            if lane % 8 == 0 || lane == GATHERED - 1 {
                let next = link.saturating_sub(1) as usize;
                prefetch(level, &all.earlier[next]);
                prefetch(level, &all.depth[next]);
                all.color.iter().for_each(|column| prefetch(level, &column[next]));
            }
            // Only the scene's order needs the sources, and each column is another wait for memory.
            lists[lane].push(match order {
                Transparency::Ordered => all.layer(place),
                _ => Layer { color: all.color(place), depth: all.depth[place], ..Layer::default() },
            });
        }
    }
}

/// The unused layers at the start of a gathered list.
/// Large vectors all start at the same place in a page, where they would drive each other out of the cache.
fn padding(all: &LayerColumns, lane: usize) -> usize {
    const MANY: usize = 1 << 17;
    if all.count > MANY { 2 * lane } else { 0 }
}
