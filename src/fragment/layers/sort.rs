//! Putting one sample's translucent fragments into the order of blending.

use std::cmp::{Ordering, Reverse};

use super::Layer;
use crate::base::sort::counting_sort;
use crate::scene::Transparency;

/// The memory for sorting.
#[derive(Debug, Default)]
pub(super) struct LayerSorter {
    /// A key, and the index of its layer.
    stack: Vec<(u32, u32)>,
    counts: Vec<u32>,
    spare: Vec<(u32, u32)>,
}

impl LayerSorter {
    /// The layers of one sample in the order of blending. They are given from the last that came to the first.
    #[inline(always)]
    pub fn sorted<'a>(&'a mut self, layers: &'a [Layer], order: Transparency) -> impl Iterator<Item = &'a Layer> {
        self.sort(layers, order);
        self.stack.iter().map(|entry| &layers[entry.1 as usize])
    }

    #[inline(never)]
    fn sort(&mut self, layers: &[Layer], order: Transparency) {
        self.stack.clear();
        self.stack.extend(layers.iter().zip(0..).map(|(layer, place)| (far_to_near(layer.depth), place)));
        let layer = |entry: &(u32, u32)| &layers[entry.1 as usize];
        if order == Transparency::Ordered {
            return self.stack.sort_unstable_by_key(|entry| (layer(entry).source, Reverse(entry.1)));
        }
        // At equal depths the colour decides, so that the order of the scene never does.
        let color = |entry: &(u32, u32)| (layer(entry).color.to_array().map(f32::to_bits), Reverse(entry.1));
        let order = |a: &(u32, u32), b: &(u32, u32)| a.0.cmp(&b.0).then_with(|| color(a).cmp(&color(b)));
        sort_by_key_then(&mut self.stack, order, &mut self.counts, &mut self.spare);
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
