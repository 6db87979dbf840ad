//! The translucent fragments of the world, kept until their order is known.

use std::cmp::Ordering;

use glam::Vec4;

use super::packed::{pack, unpack};
use super::shaded::Shaded;
use crate::base::color::Color;
use crate::base::sort::counting_sort;
use crate::scene::Transparency;
use crate::trace::Outcome;

#[derive(Debug, Default)]
pub(super) struct Layers {
    fragments: Vec<Shaded>,
    /// A key and a place in `fragments` for each, grouped by sample.
    order: Vec<(u32, u32)>,
    starts: Vec<u32>,
    spare: Vec<(u32, u32)>,
}

impl Layers {
    #[inline]
    pub fn push(&mut self, fragment: Shaded) {
        self.fragments.push(fragment);
    }

    /// Blends each sample's fragments, and rounds only the result, so that any number of them is exact.
    pub fn blend(
        &mut self,
        transparency: Transparency,
        colors: &mut [u32],
        depths: &[f32],
        mut report: impl FnMut(&Shaded, Outcome),
    ) {
        if self.fragments.is_empty() {
            return;
        }
        self.group_by_sample(colors.len());
        let fragments = &self.fragments;
        for stack in self.order.chunk_by_mut(|a, b| a.0 == b.0) {
            let index = stack[0].0 as usize;
            let fragment = |entry: &(u32, u32)| &fragments[entry.1 as usize];
            match transparency {
                Transparency::Ordered => stack.sort_unstable_by_key(|entry| (fragment(entry).source, entry.1)),
                Transparency::Sorted => {
                    for entry in &mut *stack {
                        entry.0 = far_to_near(fragment(entry).depth.unwrap_or(0.0));
                    }
                    // At equal depths the colour decides, so that the order of the scene never does.
                    let color = |entry: &(u32, u32)| fragment(entry).color.to_array().map(f32::to_bits);
                    let order = |a: &(u32, u32), b: &(u32, u32)| a.0.cmp(&b.0).then_with(|| color(a).cmp(&color(b)));
                    sort_by_key_then(stack, order, &mut self.starts, &mut self.spare);
                }
            }
            let mut color = Color::from(unpack(colors[index])).to_vec4();
            for layer in stack.iter().map(fragment) {
                if layer.depth > Some(depths[index]) {
                    report(layer, Outcome::Hidden);
                } else {
                    color += (layer.color.clamp(Vec4::ZERO, Vec4::ONE) - color) * layer.color.w;
                    report(layer, Outcome::Blended);
                }
            }
            colors[index] = pack(color);
        }
        self.fragments.clear();
    }

    /// Fills `order`, with the sample as the key.
    fn group_by_sample(&mut self, samples: usize) {
        let entries = self.fragments.iter().zip(0..).map(|(fragment, place)| (fragment.index, place));
        self.order.clear();
        if self.fragments.len() < samples / 16 {
            self.order.extend(entries);
            self.order.sort_unstable();
            return;
        }
        self.starts.clear();
        self.starts.resize(samples, 0);
        self.order.resize(self.fragments.len(), (0, 0));
        counting_sort(&mut self.starts, entries, |entry| entry.0 as usize, &mut self.order);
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
