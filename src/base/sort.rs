//! Sorting by a small whole key, in linear time.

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
