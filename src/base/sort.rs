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
