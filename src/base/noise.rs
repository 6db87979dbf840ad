//! Numbers that look random, and are the same on every platform.

/// A constant whose addition rounds a number to a whole one, which then stands in the low bits.
pub(crate) const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// Offsets that keep whole arguments away from the corners of the lattice, where gradient noise is flat.
const OFFSETS: [f64; 3] = [0.381_966_011_250_105, 0.618_033_988_749_895, 0.267_949_192_431_123];

/// A bound, with a little room, on how far gradient noise gets from 0.
const AMPLITUDE: f64 = 1.04;

/// Mixes the bits of a number, so that near ones give unrelated results.
#[inline(always)]
pub(crate) fn scramble(bits: u32) -> u32 {
    let bits = (bits ^ bits >> 16).wrapping_mul(0x7feb_352d);
    let bits = (bits ^ bits >> 15).wrapping_mul(0x846c_a68b);
    bits ^ bits >> 16
}

/// Smooth noise from 0 to 1, with about one hill in each unit. It is the `noise` of scene files.
///
/// ```
/// let [here, near] = [2.0, 2.001].map(|x| rastr::shader::noise([x, 0.0, 0.0]));
/// assert!((here - near).abs() < 0.01);
/// ```
#[inline(always)]
#[must_use]
pub fn noise(point: [f64; 3]) -> f64 {
    #[inline(always)]
    fn split(coordinate: f64) -> (u32, f64, f64) {
        let (cell, part) = (coordinate.floor(), coordinate - coordinate.floor());
        ((cell + ROUNDER).to_bits() as u32, part, part * part * part * (part * (part * 6.0 - 15.0) + 10.0))
    }
    /// The dot product with one of the twelve directions to the middles of a cube's edges.
    #[inline(always)]
    fn slope(hash: u32, x: f64, y: f64, z: f64) -> f64 {
        let first = if hash < u32::MAX / 3 { y } else { x };
        let second = if hash > u32::MAX / 3 * 2 { y } else { z };
        (if hash & 1 == 0 { first } else { -first }) + if hash & 2 == 0 { second } else { -second }
    }
    #[inline(always)]
    fn mix(a: f64, b: f64, part: f64) -> f64 {
        a + (b - a) * part
    }

    let ((i, x, across), (j, y, up)) = (split(point[0] + OFFSETS[0]), split(point[1] + OFFSETS[1]));
    let (k, z, back) = split(point[2] + OFFSETS[2]);
    let mut edges = [0.0; 4];
    for (edge, value) in (0u32..).zip(&mut edges) {
        let (dy, dz) = (edge & 1, edge >> 1);
        let row = j.wrapping_add(dy).wrapping_mul(0x9e37_79b1) ^ k.wrapping_add(dz).wrapping_mul(0x85eb_ca77);
        let (y, z) = (y - f64::from(dy), z - f64::from(dz));
        let (left, right) = (scramble(row.wrapping_add(i)), scramble(row.wrapping_add(i).wrapping_add(1)));
        *value = mix(slope(left, x, y, z), slope(right, x - 1.0, y, z), across);
    }
    let height = mix(mix(edges[0], edges[1], up), mix(edges[2], edges[3], up), back);
    // Most values lie near the middle, and this spreads them.
    let part = (0.5 + height * (0.5 / AMPLITUDE)).clamp(0.0, 1.0);
    part * part * (3.0 - 2.0 * part)
}

/// A number from 0 up to 1 that is unrelated to that of any other `seed`. It is the `random` of scene files.
///
/// ```
/// assert_ne!(rastr::shader::random([1.0, 0.0, 0.0]), rastr::shader::random([2.0, 0.0, 0.0]));
/// ```
#[inline(always)]
#[must_use]
pub fn random(seed: [f64; 3]) -> f64 {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    for number in seed {
        // Adding 0 makes -0 into 0.
        state ^= (number + 0.0).to_bits();
        state = (state ^ state >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        state = (state ^ state >> 29).wrapping_mul(0x94d0_49bb_1331_11eb);
        state ^= state >> 31;
    }
    let is_nan = seed[0].is_nan() | seed[1].is_nan() | seed[2].is_nan();
    if is_nan { f64::NAN } else { f64::from_bits(1f64.to_bits() | state >> 12) - 1.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_numbers_are_even_and_unrelated() {
        let mut pairs = [[0.0; 8]; 8];
        for seed in (0..6400).map(f64::from) {
            let [own, next] = [seed, seed + 1.0].map(|seed| (random([seed, 0.0, 0.0]) * 8.0) as usize);
            pairs[own][next] += 1.0;
        }
        let chi_squared: f64 = pairs.as_flattened().iter().map(|count| (count - 100.0) * (count - 100.0) / 100.0).sum();
        assert!(chi_squared < 110.0, "{chi_squared}");
        assert_eq!(random([-0.0; 3]), random([0.0; 3]));
    }

    #[test]
    fn noise_is_smooth_and_uses_its_range_even_at_whole_numbers() {
        let values: Vec<_> = (-2000..2000).map(|x| noise([x.into(), 0.0, 0.0])).collect();
        let mean = values.iter().sum::<f64>() / 4000.0;
        assert!((mean - 0.5).abs() < 0.02 && values.iter().any(|&it| it < 0.15) && values.iter().any(|&it| it > 0.85));
        for step in (-20_000..20_000).map(|step| f64::from(step) / 1000.0) {
            let [before, here, after] =
                [-1e-3, 0.0, 1e-3].map(|shift| noise([step + shift, (step + shift) * 0.7, -step - shift]));
            assert!((0.0..=1.0).contains(&here) && (before + after - 2.0 * here).abs() < 1e-4, "{step}");
        }
    }
}
