//! Finding what a capture is of, among its floaters, its background and its sky.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::{Splat, Splats, room};
use crate::base::sort;
use crate::scene::cloud::{quantile, sample_of};
use crate::scene::mesh::{Bounds, Part};

/// A subject ends within this many times the median distance from its middle. What goes on beyond is a landscape.
const FARTHEST: f64 = 4.0;

/// The bounds that a camera should frame. Those of a room also have a place to stand.
pub(super) fn bounds(splats: &Splats, origin: DVec3) -> Bounds {
    const SAMPLE_SIZE: usize = 1 << 14;
    /// Fainter splats are haze.
    const SOLID: f32 = 0.2;
    let mut sample: Vec<Splat> = sample_of(splats.len, SAMPLE_SIZE).filter_map(|index| splats.get(index)).collect();
    if sample.iter().filter(|it| it.opacity >= SOLID).count() > sample.len() / 10 {
        sample.retain(|it| it.opacity >= SOLID);
    }
    let median =
        |axis: usize| quantile(sample.iter().map(|it| f64::from(it.center[axis])).collect(), 0.5).unwrap_or(0.0);
    let middle = DVec3::from_array([0, 1, 2].map(median));
    let distance = |splat: &Splat| splat.center.as_dvec3().distance(middle);
    sort::by(&mut sample, |a, b| distance(a).total_cmp(&distance(b)));
    let within = |radius: f64| &sample[..sample.partition_point(|it| distance(it) <= radius)];
    let typical = sample.get(sample.len() / 2).map_or(0.0, distance);

    let near = without_floaters(within(FARTHEST * typical), typical);
    if let Some(viewpoint) = room::viewpoint(&near, splats.up, middle) {
        return Bounds { viewpoint: Some(viewpoint.map(|it| it + origin)), ..around(&near, origin) };
    }
    // The subject ends at the first shell around its middle that is almost empty.
    let radii = std::iter::successors(Some(typical), |radius| Some(radius * 1.2)).take(8);
    let end =
        { radii }.find(|&radius| 50 * (within(radius * 1.2).len() - within(radius).len()) <= within(radius).len());
    let subject = match end {
        _ if sample.len() < FEW => &sample,
        Some(radius) => within(radius * 1.5),
        None => within(typical),
    };
    around(&without_floaters(subject, typical), origin)
}

/// Among fewer splats than this, each may matter.
const FEW: usize = 200;

/// The splats that have neighbours, in a grid with several cells to the `radius`.
fn without_floaters(splats: &[Splat], radius: f64) -> Vec<Splat> {
    const CELLS_IN_A_RADIUS: f64 = 3.0;
    let cell = |splat: &Splat| (splat.center.as_dvec3() * CELLS_IN_A_RADIUS / radius).floor().as_ivec3().to_array();
    let mut counts = HashMap::<[i32; 3], usize>::new();
    for splat in splats {
        *counts.entry(cell(splat)).or_default() += 1;
    }
    let least = if splats.len() < FEW { 0 } else { 2 + splats.len() / 4096 };
    let kept: Vec<_> = splats.iter().filter(|splat| counts[&cell(splat)] >= least).copied().collect();
    if 2 * kept.len() > splats.len() { kept } else { splats.to_vec() }
}

/// The bounds of the splats, out to two standard deviations. Among many, none counts as larger than the median.
fn around(splats: &[Splat], origin: DVec3) -> Bounds {
    let size = |splat: &Splat| splat.scale.max_element();
    let median = quantile(splats.iter().map(|it| size(it).into()).collect(), 0.5).filter(|_| splats.len() >= FEW);
    let reach = |splat: &Splat| 2.0 * median.map_or(size(splat), |median| size(splat).min(median as f32));
    let points =
        splats.iter().flat_map(|it| Vec3::AXES.map(|axis| [-axis, axis].map(|way| it.center + way * reach(it))));
    Bounds::new(origin, &[Part::of_points(points.flatten().collect())])
}
