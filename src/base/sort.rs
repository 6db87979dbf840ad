//! Sorting by a small whole key in linear time, and sorting where speed does not matter.

use std::cmp::Ordering;

/// A stable sort for code that is not hot. Each use of `slice::sort_by` compiles to 7 kB, and these share one.
pub(crate) fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    for (place, from) in swaps(items.len(), &|a, b| compare(&items[a], &items[b])).into_iter().enumerate() {
        items.swap(place, from);
    }
}

pub(crate) fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |a, b| key(a).cmp(&key(b)));
}

/// For each place in turn, the place that it must be swapped with to sort a list. `compare` takes two indices.
#[inline(never)]
fn swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..length).collect();
    let (mut place_of, mut item_at) = (order.clone(), order.clone());
    order.sort_by(|&a, &b| compare(a, b));
    for (place, wanted) in order.iter_mut().enumerate() {
        let (from, displaced) = (place_of[*wanted], item_at[place]);
        (place_of[displaced], item_at[from], *wanted) = (from, displaced, from);
    }
    order
}

/// Writes `items` to `sorted` in the order of their keys. Items with the same key keep their order.
///
/// `counts` holds a zero for each possible key.
#[inline]
pub(crate) fn counting_sort<T>(
    counts: &mut [u32],
    items: impl Iterator<Item = T> + Clone,
    key: impl Fn(&T) -> usize,
    sorted: &mut [T],
) {
    items.clone().for_each(|item| counts[key(&item)] += 1);
    let mut total = 0;
    for count in &mut *counts {
        total += std::mem::replace(count, total);
    }
    for item in items {
        let next = &mut counts[key(&item)];
        sorted[*next as usize] = item;
        *next += 1;
    }
}

/// Sorts pairs by their first number. Pairs with the same one keep their order.
pub(crate) fn radix_sort(pairs: &mut Vec<(u32, u32)>, spare: &mut Vec<(u32, u32)>) {
    const DIGIT_BITS: u32 = 11;
    if pairs.len() < 1 << 9 {
        return pairs.sort_by_key(|pair| pair.0);
    }
    let (least, most) = pairs.iter().fold((u32::MAX, 0), |(least, most), pair| (least.min(pair.0), most.max(pair.0)));
    // Smaller digits keep their places in the cache, so the bits are shared evenly among the passes.
    let bits = u32::BITS - (most - least).leading_zeros();
    let digit_bits = bits.div_ceil(bits.div_ceil(DIGIT_BITS).max(1)).max(1);
    spare.resize(pairs.len(), (0, 0));
    for shift in (0..bits).step_by(digit_bits as usize) {
        let digit = |pair: &(u32, u32)| ((pair.0 - least) >> shift) as usize & ((1 << digit_bits) - 1);
        counting_sort(&mut [0; 1 << DIGIT_BITS], pairs.iter().copied(), digit, spare);
        std::mem::swap(pairs, spare);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_shared_sort_is_stable() {
        for length in 0..200 {
            let mut pairs: Vec<_> = (0..length).map(|index: u32| ((index * index + length) % 17, index)).collect();
            let mut expected = pairs.clone();
            expected.sort_unstable();
            super::by_key(&mut pairs, |pair| pair.0);
            assert_eq!(pairs, expected);
        }
    }
}
