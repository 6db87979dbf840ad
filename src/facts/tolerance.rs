//! How far apart two corners may lie and still be one, given the precision of the file's numbers.

use glam::{DVec3, Vec3};

/// The share of the largest coordinate that is noise in single precision: about two units in its last place.
const SINGLE_PRECISION: f64 = 2e-7;
/// The coarsest last decimal that counts as rounding, as a share of the model's size. A coarser grid may be meant.
const COARSEST_DECIMAL: f64 = 1e-5;
/// The same for the last bit of single precision, which is coarse in a model that lies far from zero.
const COARSEST_BIT: f64 = 1e-4;
/// The number of distinct coordinates that must use a last place. One or two may be a gap that is meant.
const EVIDENCE: usize = 8;
/// The most vertices that are looked at.
const SAMPLE: usize = 1024;

/// The tolerance along each axis, rounded to two digits. `positions` and their `bounds` are relative to `origin`.
pub(super) fn of(positions: &[Vec3], origin: DVec3, bounds: [Vec3; 2]) -> f64 {
    let [min, max] = bounds.map(Vec3::as_dvec3);
    let (noise, size) = (min.abs().max(max.abs()).max_element() * SINGLE_PRECISION, (max - min).max_element());
    let sample = positions.iter().step_by(positions.len() / SAMPLE + 1);
    let sample: Vec<_> = sample.flat_map(|it| [0, 1, 2].map(|axis| Coordinate::new(origin[axis], it[axis]))).collect();
    let largest = sample.iter().map(|it| it.size).fold(0.0, f64::max);

    // Where a file has a fixed number of significant digits, its largest numbers are the coarsest.
    let decade = power_of_ten_below(largest);
    let coarsest = power_of_ten_below(size * COARSEST_DECIMAL);
    let decimal = [coarsest, coarsest / 10.0].into_iter().find(|&place| {
        place > noise && [decade, decade / 10.0].into_iter().any(|least| is_last_place(&sample, least, place, 10.0))
    });
    let binade = libm::ldexp(1.0, libm::ilogb(largest));
    let bit = Some(binade * f64::from(f32::EPSILON))
        .filter(|&place| place > noise && place <= size * COARSEST_BIT && is_last_place(&sample, binade, place, 2.0));
    // Neighbours differ by one unit in the last place, and never by two.
    let tolerance = decimal.into_iter().chain(bit).map(|place| 1.5 * place).fold(noise, f64::max);
    format!("{tolerance:.1e}").parse().unwrap_or(tolerance)
}

/// The size of a coordinate in the file, and the most by which storing it may have changed it.
struct Coordinate {
    size: f64,
    error: f64,
}

impl Coordinate {
    fn new(origin: f64, relative: f32) -> Self {
        let size = (origin + f64::from(relative)).abs();
        Self { size, error: f64::from(relative.abs() * f32::EPSILON) / 2.0 + 4.0 * size * f64::EPSILON }
    }

    fn is_multiple_of(&self, step: f64) -> bool {
        (self.size - (self.size / step).round() * step).abs() <= self.error
    }
}

/// Whether the coordinates from `least` up are rounded to `place`, and enough of them need that digit.
fn is_last_place(sample: &[Coordinate], least: f64, place: f64, radix: f64) -> bool {
    let large = || sample.iter().filter(|it| it.size >= least);
    let mut needing: Vec<f64> = large().filter(|it| !it.is_multiple_of(place * radix)).map(|it| it.size).collect();
    needing.sort_unstable_by(f64::total_cmp);
    needing.dedup();
    needing.len() >= EVIDENCE && large().all(|it| it.is_multiple_of(place))
}

fn power_of_ten_below(value: f64) -> f64 {
    libm::exp10(libm::log10(value).floor())
}
