//! The bounding box of a mesh, and its extreme points.

use glam::{DVec3, Vec3, Vec3A};

use super::Part;
use crate::base::sort;

/// The bounds of a mesh, in its own units. Unused vertices do not count.
#[derive(Clone, Debug)]
pub(crate) struct Bounds {
    pub center: DVec3,
    pub half_size: DVec3,
    /// Vertices that stick out farthest in many directions: nearly the corners of the convex hull.
    pub extremes: Vec<DVec3>,
    /// The power of two that is the unit of positions in clusters, so that their products neither overflow nor vanish.
    pub unit: f64,
    /// The eye and the target of a view from inside, if these are the bounds of a room.
    pub viewpoint: Option<[DVec3; 2]>,
}

impl Bounds {
    /// The number of vertices sampled, which is enough to find the outline of any model to within a few percent.
    const SAMPLED_VERTICES: usize = 2048;

    pub fn new(origin: DVec3, parts: &[Part]) -> Self {
        Self::of(origin, parts.iter())
    }

    pub fn of<'a>(origin: DVec3, parts: impl Iterator<Item = &'a Part> + Clone) -> Self {
        let hulls: Vec<Option<Part>> = parts.clone().map(Part::hull_of_instances).collect();
        let parts = parts.zip(&hulls).map(|(part, hull)| hull.as_ref().unwrap_or(part));
        let stride = parts.clone().map(|part| part.positions.len()).sum::<usize>() / Self::SAMPLED_VERTICES + 1;
        let (mut lowest, mut highest) = ([Vec3::INFINITY; 3], [Vec3::NEG_INFINITY; 3]);
        let (mut min, mut max, mut sampled) = (Vec3A::INFINITY, Vec3A::NEG_INFINITY, Vec::new());
        let mut passed = 0usize;
        for part in parts {
            let used = if part.is_plain_cloud() { vec![true; part.positions.len()] } else { part.used_vertices() };
            let before = if part.continues { passed } else { 0 };
            passed = before + used.len();
            let sample = (before.next_multiple_of(stride) - before..used.len()).step_by(stride);
            sampled.extend(sample.filter(|&vertex| used[vertex]).map(|vertex| part.positions[vertex]));
            for (&position, _) in part.positions.iter().zip(&used).filter(|(_, used)| **used) {
                // Nearly every vertex lies within the box so far, and is passed over in two comparisons.
                let point = Vec3A::from(position);
                if (point.cmplt(min) | point.cmpgt(max)).any() {
                    for axis in 0..3 {
                        lowest[axis] = if point[axis] < min[axis] { position } else { lowest[axis] };
                        highest[axis] = if point[axis] > max[axis] { position } else { highest[axis] };
                    }
                    (min, max) = (min.min(point), max.max(point));
                }
            }
        }
        if min.cmpgt(max).any() {
            return Self { center: origin, half_size: DVec3::ZERO, extremes: Vec::new(), unit: 1.0, viewpoint: None };
        }
        let (min, max) = (min.as_dvec3(), max.as_dvec3());
        let sampled: Vec<DVec3> = sampled.iter().chain(&lowest).chain(&highest).map(|point| point.as_dvec3()).collect();
        let farthest = |direction: DVec3| {
            let distances = sampled.iter().map(|&point| (point.dot(direction), point));
            distances.fold((f64::MIN, min), |best, next| if next.0 > best.0 { next } else { best }).1
        };
        let mut extremes: Vec<DVec3> = directions().map(|direction| origin + farthest(direction)).collect();
        sort::by_key(&mut extremes, |point| point.to_array().map(f64::to_bits));
        extremes.dedup();
        let largest = min.abs().max(max.abs()).max_element();
        let unit = if largest > 0.0 { libm::ldexp(1.0, libm::ilogb(largest).clamp(-126, 126)) } else { 1.0 };
        Self { center: origin + (min + max) / 2.0, half_size: (max - min) / 2.0, extremes, unit, viewpoint: None }
    }

    /// The bounds around both.
    pub fn union(&self, other: &Self) -> Self {
        let min = (self.center - self.half_size).min(other.center - other.half_size);
        let max = (self.center + self.half_size).max(other.center + other.half_size);
        let points = || self.extremes.iter().chain(&other.extremes).copied();
        let farthest = |direction: DVec3| points().max_by(|a, b| a.dot(direction).total_cmp(&b.dot(direction)));
        let extremes = directions().filter_map(farthest).collect();
        Self {
            center: min.midpoint(max),
            half_size: (max - min) / 2.0,
            extremes,
            unit: self.unit.max(other.unit),
            ..*self
        }
    }
}

/// The directions from the centre of a 5 × 5 × 5 grid to the points on its faces.
fn directions() -> impl Iterator<Item = DVec3> {
    let grid = (0..125).map(|index| DVec3::from_array([index % 5, index / 5 % 5, index / 25].map(f64::from)) - 2.0);
    grid.filter(|point| point.abs().max_element() == 2.0)
}
