//! The space that a mesh takes up.

use glam::{DVec3, Vec3};

use super::Part;

/// In the mesh's own units. Vertices that nothing uses do not count.
#[derive(Debug)]
pub(crate) struct Bounds {
    pub center: DVec3,
    pub half_size: DVec3,
    /// Vertices that stick out farthest in many directions: nearly the corners of the convex hull.
    pub extremes: Vec<DVec3>,
    /// Clusters hold positions in this power of two, so that their products neither overflow nor vanish.
    pub unit: f64,
}

impl Bounds {
    /// Enough to find the outline of any model to within a few percent.
    const SAMPLED_VERTICES: usize = 2048;

    pub fn new(origin: DVec3, parts: &[Part]) -> Self {
        let stride = parts.iter().map(|part| part.positions.len()).sum::<usize>() / Self::SAMPLED_VERTICES + 1;
        let (mut lowest, mut highest) = ([Vec3::INFINITY; 3], [Vec3::NEG_INFINITY; 3]);
        let mut sampled = Vec::new();
        for part in parts {
            let mut used = vec![false; part.positions.len()];
            for &index in part.triangles.as_flattened().iter().chain(part.lines.as_flattened()).chain(&part.points) {
                used[index as usize] = true;
            }
            let positions = part.positions.iter().zip(&used).filter_map(|(&position, &used)| used.then_some(position));
            sampled.extend(positions.clone().step_by(stride));
            for position in positions {
                for axis in 0..3 {
                    if position[axis] < lowest[axis][axis] {
                        lowest[axis] = position;
                    }
                    if position[axis] > highest[axis][axis] {
                        highest[axis] = position;
                    }
                }
            }
        }
        if sampled.is_empty() {
            return Self { center: origin, half_size: DVec3::ZERO, extremes: Vec::new(), unit: 1.0 };
        }
        let [min, max] = [lowest, highest].map(|[x, y, z]| Vec3::new(x.x, y.y, z.z).as_dvec3());
        let sampled: Vec<DVec3> = sampled.iter().chain(&lowest).chain(&highest).map(|point| point.as_dvec3()).collect();
        let farthest = |direction: DVec3| {
            let reaches = sampled.iter().map(|&point| (point.dot(direction), point));
            reaches.fold((f64::MIN, min), |best, next| if next.0 > best.0 { next } else { best }).1
        };
        let mut extremes: Vec<DVec3> = directions().map(|direction| origin + farthest(direction)).collect();
        extremes.sort_by_key(|point| point.to_array().map(f64::to_bits));
        extremes.dedup();
        let largest = min.abs().max(max.abs()).max_element();
        let unit = if largest > 0.0 { libm::ldexp(1.0, libm::ilogb(largest).clamp(-126, 126)) } else { 1.0 };
        Self { center: origin + (min + max) / 2.0, half_size: (max - min) / 2.0, extremes, unit }
    }
}

/// Towards the points of a 5 × 5 × 5 grid that lie on its faces.
fn directions() -> impl Iterator<Item = DVec3> {
    let grid = (0..125).map(|index| DVec3::from_array([index % 5, index / 5 % 5, index / 25].map(f64::from)) - 2.0);
    grid.filter(|point| point.abs().max_element() == 2.0)
}
