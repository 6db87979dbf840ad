//! The translucent fragments of the world, kept until their order is known.

mod blend;
mod sort;
#[cfg(test)]
mod tests;

use fearless_simd::prelude::*;
use glam::Vec4;

use self::sort::LayerSorter;
use super::band::FragmentTargets;
use super::inspector::FragmentInspector;
use super::runs::Runs;
use super::shaded::{FragmentSource, ShadedFragment};
use crate::base::lanes::Floats;
use crate::scene::Transparency;
use crate::scene::shader::batch::{CHANNEL_CAPACITY, Fragments};
use crate::trace::Outcome;

/// A linked list of translucent fragments for each sample, from the last to the first.
/// A link is one more than a place in `all`, or 0.
#[derive(Debug, Default)]
pub(super) struct FragmentLists {
    all: LayerColumns,
    /// The link to each sample's last fragment. All are 0 once the fragments are blended.
    lasts: Vec<u32>,
    sorter: LayerSorter,
    /// Copies of a few neighbouring samples' lists, each in one piece.
    gathered: Vec<Vec<Layer>>,
    /// The samples whose lists are left for the sorter.
    unsorted: Vec<u32>,
}

/// A translucent fragment.
#[derive(Clone, Copy, Debug, Default)]
struct Layer {
    color: Vec4,
    depth: f32,
    source: FragmentSource,
}

/// Fragments in the order in which they came, by field, so that those of a run are read as vectors.
/// Each column goes on for more than a batch beyond `count`.
#[derive(Debug, Default)]
struct LayerColumns {
    count: usize,
    color: [Vec<f32>; 4],
    depth: Vec<f32>,
    object: Vec<u32>,
    triangle: Vec<u32>,
    /// The index of the fragment's sample.
    sample: Vec<u32>,
    /// The link to the fragment before it at that sample.
    earlier: Vec<u32>,
}

impl LayerColumns {
    /// Makes room for more fragments, and returns the place of the first.
    #[inline(always)]
    fn allot(&mut self, more: usize) -> usize {
        self.count += more;
        if self.count + CHANNEL_CAPACITY > self.depth.len() {
            self.grow();
        }
        self.count - more
    }

    #[cold]
    fn grow(&mut self) {
        let Self { count, color: [r, g, b, a], depth, object, triangle, sample, earlier } = self;
        let length = *count + 1024;
        for column in [r, g, b, a, depth] {
            column.resize(length, 0.0);
        }
        for column in [object, triangle, sample, earlier] {
            column.resize(length, 0);
        }
    }

    #[inline(always)]
    fn color(&self, place: usize) -> Vec4 {
        let [r, g, b, a] = &self.color;
        Vec4::new(r[place], g[place], b[place], a[place])
    }

    #[inline(always)]
    fn layer(&self, place: usize) -> Layer {
        let source = FragmentSource { object: self.object[place], triangle: self.triangle[place] };
        Layer { color: self.color(place), depth: self.depth[place], source }
    }

    /// The places of the fragments of the list that starts at `link`.
    #[inline(always)]
    fn list(&self, link: u32) -> impl Iterator<Item = usize> {
        let place = |link: u32| (link as usize).checked_sub(1);
        std::iter::successors(place(link), move |&later| place(self.earlier[later]))
    }

    /// The samples that have a list.
    fn samples(&self) -> impl Iterator<Item = u32> {
        let firsts = self.sample.iter().zip(&self.earlier[..self.count]).filter(|(_, earlier)| **earlier == 0);
        firsts.map(|(&sample, _)| sample)
    }

    /// Adds a batch, but for its links, and returns the place of its first fragment.
    fn append(&mut self, places: &FragmentTargets, fragments: &Fragments, object: u32) -> usize {
        let (count, first) = (fragments.count, self.allot(fragments.count));
        for (column, channel) in self.color.iter_mut().zip(&fragments.channels) {
            column[first..][..count].copy_from_slice(&channel.0[..count]);
        }
        self.depth[first..][..count].copy_from_slice(&places.depths.0[..count]);
        self.object[first..][..count].fill(object);
        self.triangle[first..][..count].copy_from_slice(&places.triangles.0[..count]);
        self.sample[first..][..count].copy_from_slice(&places.indices.0[..count]);
        first
    }
}

impl FragmentLists {
    pub fn make_room(&mut self, samples: usize) {
        if self.lasts.len() < samples {
            // Fresh zeroes take no memory until a translucent object touches them.
            self.lasts = vec![0; samples];
        }
    }

    pub fn has_any(&self, index: usize) -> bool {
        self.all.count > 0 && self.lasts[index] != 0
    }

    pub fn push(&mut self, index: u32, depth: f32, color: Vec4, source: FragmentSource) {
        let (at, all) = (self.all.allot(1), &mut self.all);
        for (column, value) in all.color.iter_mut().zip(color.to_array()) {
            column[at] = value;
        }
        (all.depth[at], all.object[at], all.triangle[at], all.sample[at]) =
            (depth, source.object, source.triangle, index);
        all.earlier[at] = std::mem::replace(&mut self.lasts[index as usize], at as u32 + 1);
    }

    /// Adds a whole batch of one object, as [`Self::push`] would.
    #[inline(always)]
    pub fn extend<S: Simd, F: Floats<S>>(
        &mut self,
        simd: S,
        (places, fragments): (&FragmentTargets, &Fragments),
        runs: &Runs,
        object: u32,
    ) {
        let start = self.all.append(places, fragments, object);
        let (earlier, lasts, indices) = (&mut self.all.earlier[start..], &mut self.lasts[..], &places.indices.0);
        if runs.are_short() {
            for ((earlier, &index), link) in earlier.iter_mut().zip(&indices[..fragments.count]).zip(start as u32 + 1..)
            {
                *earlier = std::mem::replace(&mut lasts[index as usize], link);
            }
            return;
        }
        runs.visit::<S, F>(
            simd,
            #[inline(always)]
            |first, is_used| {
                let lasts = &mut lasts[indices[first] as usize..][..F::LEN];
                let (before, links) = (F::Bits::from_slice(simd, lasts), F::numbers(simd) + (start + first + 1) as i32);
                // The next run overwrites what lies beyond this one.
                before.store_slice(&mut earlier[first..first + F::LEN]);
                is_used.select(links.bitcast(), before).store_slice(lasts);
            },
        );
    }

    /// The depths of one sample's fragments.
    pub fn depths(&self, index: usize) -> impl Iterator<Item = f32> {
        self.all.list(self.lasts[index]).map(|place| self.all.depth[place])
    }

    /// Visits the sample, the depth and the alpha of each fragment, and forgets them.
    pub fn take(&mut self, mut visit: impl FnMut(usize, f32, f32)) {
        for index in self.all.samples().map(|index| index as usize) {
            for place in self.all.list(std::mem::take(&mut self.lasts[index])) {
                visit(index, self.all.depth[place], self.all.color[3][place]);
            }
        }
        self.all.count = 0;
    }

    /// Tells the inspector what [`Self::blend`] will do.
    pub fn report(&mut self, order: Transparency, depths: &[f32], inspector: &mut FragmentInspector) {
        let mut samples: Vec<u32> = self.all.samples().collect();
        samples.sort_unstable();
        for index in samples {
            let layers: Vec<Layer> =
                self.all.list(self.lasts[index as usize]).map(|place| self.all.layer(place)).collect();
            for &Layer { color, depth, source } in self.sorter.sorted(&layers, order) {
                let outcome = if depth > depths[index as usize] { Outcome::Hidden } else { Outcome::Blended };
                inspector.record(&ShadedFragment { color, index, depth: Some(depth), source }, outcome);
            }
        }
    }
}
