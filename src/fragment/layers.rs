//! The translucent fragments of the world, kept until their order is known.

use std::cmp::Ordering;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x4};
use glam::Vec4;

use super::inspector::FragmentInspector;
use super::packed::{pack_channels, unpack_channels};
use super::shaded::{FragmentSource, ShadedFragment};
use crate::base::prefetch::prefetch;
use crate::base::sort::counting_sort;
use crate::scene::Transparency;
use crate::trace::Outcome;

/// A linked list of translucent fragments for each sample, from the last to the first.
/// A link is one more than an index into `all`, or 0.
#[derive(Debug, Default)]
pub(super) struct FragmentLists {
    all: Vec<FragmentNode>,
    /// The link to each sample's last fragment. All are 0 once the fragments are blended.
    lasts: Vec<u32>,
    /// The samples that have a list.
    samples: Vec<u32>,
    sorter: FragmentSorter,
    /// Copies of a few neighbouring samples' lists, each in one piece.
    gathered: [Vec<FragmentNode>; GATHERED],
}

/// The number of deep lists that are walked side by side, so that one wait for memory serves them all.
const GATHERED: usize = 32;

/// The mean length from which lists are deep: their fragments then lie too far apart for the cache.
const DEEP: usize = 48;

/// A translucent fragment, with the link to the one before it at its sample.
#[derive(Clone, Copy, Debug)]
struct FragmentNode {
    color: Vec4,
    depth: f32,
    earlier: u32,
    source: FragmentSource,
}

impl FragmentLists {
    pub fn make_room(&mut self, samples: usize) {
        if self.lasts.len() < samples {
            // Fresh zeroes take no memory until a translucent object touches them.
            self.lasts = vec![0; samples];
        }
    }

    pub fn has_any(&self, index: usize) -> bool {
        !self.all.is_empty() && self.lasts[index] != 0
    }

    #[inline(always)]
    pub fn push(&mut self, index: u32, depth: f32, color: Vec4, source: FragmentSource) {
        let earlier = std::mem::replace(&mut self.lasts[index as usize], self.all.len() as u32 + 1);
        self.all.push(FragmentNode { color, depth, earlier, source });
        if earlier == 0 {
            self.samples.push(index);
        }
    }

    /// Blends each sample's fragments, and rounds only the result, so that any number of them is exact.
    #[inline(always)]
    pub fn blend<S: Simd>(&mut self, simd: S, order: Transparency, colors: &mut [u32], depths: &[f32]) {
        if self.all.len() > DEEP * self.samples.len() {
            return self.blend_deep(simd, order, colors, depths);
        }
        let (samples, lasts, layers) = (&self.samples[..], &mut self.lasts[..], &self.all[..]);
        for &index in samples {
            let index = index as usize;
            let (mut color, nearest) = (unpack_channels(simd, colors[index]), depths[index]);
            let link = std::mem::take(&mut lasts[index]);
            let last = &layers[link as usize - 1];
            match last.earlier.checked_sub(1).map(|place| &layers[place as usize]) {
                None => color = last.over(color, nearest),
                Some(first) if first.earlier == 0 && order == Transparency::Sorted && first.depth != last.depth => {
                    let (far, near) = if first.depth > last.depth { (first, last) } else { (last, first) };
                    color = near.over(far.over(color, nearest), nearest);
                }
                Some(_) => {
                    for &(_, place) in self.sorter.stack(layers, link, order) {
                        color = layers[place as usize].over(color, nearest);
                    }
                }
            }
            colors[index] = pack_channels(color.clamp(0.0, 1.0));
        }
        self.samples.clear();
        self.all.clear();
    }

    #[inline(always)]
    fn blend_deep<S: Simd>(&mut self, simd: S, order: Transparency, colors: &mut [u32], depths: &[f32]) {
        self.samples.sort_unstable();
        for neighbours in self.samples.chunks(GATHERED) {
            gather(simd.level(), &self.all, &mut self.lasts, neighbours, &mut self.gathered);
            for (&index, layers) in neighbours.iter().zip(&self.gathered) {
                let (mut color, nearest) = (unpack_channels(simd, colors[index as usize]), depths[index as usize]);
                for &(_, place) in self.sorter.stack(layers, layers.len() as u32, order) {
                    color = layers[place as usize].over(color, nearest);
                }
                colors[index as usize] = pack_channels(color.clamp(0.0, 1.0));
            }
        }
        self.samples.clear();
        self.all.clear();
    }

    /// The depths of one sample's fragments.
    pub fn depths(&self, index: usize) -> impl Iterator<Item = f32> {
        let layer = |link: u32| link.checked_sub(1).map(|place| &self.all[place as usize]);
        std::iter::successors(layer(self.lasts[index]), move |later| layer(later.earlier)).map(|layer| layer.depth)
    }

    /// Visits the sample, the depth and the alpha of each fragment, and forgets them.
    pub fn take(&mut self, mut visit: impl FnMut(usize, f32, f32)) {
        for index in self.samples.drain(..).map(|index| index as usize) {
            let mut link = std::mem::take(&mut self.lasts[index]);
            while let Some(layer) = link.checked_sub(1).map(|place| &self.all[place as usize]) {
                visit(index, layer.depth, layer.color.w);
                link = layer.earlier;
            }
        }
        self.all.clear();
    }

    /// Tells the inspector what [`Self::blend`] will do.
    pub fn report(&mut self, order: Transparency, depths: &[f32], inspector: &mut FragmentInspector) {
        self.samples.sort_unstable();
        for &index in &self.samples {
            for &(_, place) in self.sorter.stack(&self.all, self.lasts[index as usize], order) {
                let FragmentNode { color, depth, source, .. } = self.all[place as usize];
                let outcome = if depth > depths[index as usize] { Outcome::Hidden } else { Outcome::Blended };
                inspector.record(&ShadedFragment { color, index, depth: Some(depth), source }, outcome);
            }
        }
    }
}

/// Moves the list of each of `samples` into its own vector, where each fragment links to the one before it.
fn gather(
    level: Level,
    all: &[FragmentNode],
    lasts: &mut [u32],
    samples: &[u32],
    lists: &mut [Vec<FragmentNode>; GATHERED],
) {
    let mut links = [0; GATHERED];
    for (link, &index) in links.iter_mut().zip(samples) {
        *link = std::mem::take(&mut lasts[index as usize]);
    }
    // Large vectors all start at the same place in a page, where they would drive each other out of the cache.
    let padding = |lane: usize| 4 * lane;
    for (lane, list) in lists.iter_mut().enumerate() {
        list.clear();
        list.resize(padding(lane), all[0]);
    }
    while links != [0; GATHERED] {
        for (link, list) in links.iter_mut().zip(&mut *lists).filter(|(link, _)| **link > 0) {
            let layer = all[*link as usize - 1];
            list.push(layer);
            *link = layer.earlier;
            prefetch(level, &all[link.saturating_sub(1) as usize]);
        }
    }
    for (lane, list) in lists.iter_mut().enumerate() {
        list.reverse();
        list.truncate(list.len() - padding(lane));
        (0..).zip(list).for_each(|(earlier, layer)| layer.earlier = earlier);
    }
}

impl FragmentNode {
    /// Blends the fragment over `below`, unless it lies behind `nearest`, the depth of what is opaque there.
    #[inline(always)]
    fn over<S: Simd>(&self, below: f32x4<S>, nearest: f32) -> f32x4<S> {
        let own = f32x4::simd_from(below.simd, self.color.to_array()).clamp(0.0, 1.0);
        if self.depth > nearest { below } else { below + (own - below) * self.color.w }
    }
}

/// Sorts one sample's fragments into the order of blending.
#[derive(Debug, Default)]
struct FragmentSorter {
    stack: Vec<(u32, u32)>,
    counts: Vec<u32>,
    spare: Vec<(u32, u32)>,
}

impl FragmentSorter {
    /// A key and an index into `layers` for each fragment of the list that starts at `link`, in the order of blending.
    #[inline(never)]
    fn stack(&mut self, layers: &[FragmentNode], mut link: u32, order: Transparency) -> &[(u32, u32)] {
        self.stack.clear();
        while let Some(place) = link.checked_sub(1) {
            let layer = &layers[place as usize];
            self.stack.push((far_to_near(layer.depth), place));
            link = layer.earlier;
        }
        let layer = |entry: &(u32, u32)| &layers[entry.1 as usize];
        if order == Transparency::Ordered {
            self.stack.sort_unstable_by_key(|entry| (layer(entry).source, entry.1));
            return &self.stack;
        }
        // At equal depths the colour decides, so that the order of the scene never does.
        let color = |entry: &(u32, u32)| (layer(entry).color.to_array().map(f32::to_bits), entry.1);
        let order = |a: &(u32, u32), b: &(u32, u32)| a.0.cmp(&b.0).then_with(|| color(a).cmp(&color(b)));
        sort_by_key_then(&mut self.stack, order, &mut self.counts, &mut self.spare);
        &self.stack
    }
}

/// Sorts by `order`, which goes by the entries' keys first. Many are first spread into as many buckets, so that the
/// time grows in step with their number.
fn sort_by_key_then(
    entries: &mut [(u32, u32)],
    order: impl Fn(&(u32, u32), &(u32, u32)) -> Ordering,
    counts: &mut Vec<u32>,
    spare: &mut Vec<(u32, u32)>,
) {
    if entries.len() < 32 {
        return entries.sort_unstable_by(order);
    }
    let (least, most) =
        entries.iter().fold((u32::MAX, 0), |(least, most), entry| (least.min(entry.0), most.max(entry.0)));
    let scale = ((entries.len() as u64) << 32) / (u64::from(most - least) + 1);
    let bucket = |entry: &(u32, u32)| ((u64::from(entry.0 - least) * scale) >> 32) as usize;
    counts.clear();
    counts.resize(entries.len(), 0);
    entries.clone_into(spare);
    counting_sort(counts, spare.iter().copied(), bucket, entries);
    entries.chunk_by_mut(|a, b| bucket(a) == bucket(b)).for_each(|chunk| chunk.sort_unstable_by(&order));
}

/// A key that is smaller for a greater depth.
fn far_to_near(depth: f32) -> u32 {
    let bits = (depth + 0.0).to_bits();
    if bits >> 31 == 1 { bits } else { !bits & (u32::MAX >> 1) }
}
