//! The greatest and the mean distance from one surface to another.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use glam::DVec3;
use rayon::prelude::*;

use super::nearest::{CHUNK, NearestSearch, precision, squared_distance};
use super::surface::{Surface, area, centroid, subdivisions};

/// The fewest points that a mean over an area is taken at.
const SAMPLES: f64 = 50_000.0;
/// The most times that triangles are halved in search of a greater distance between their corners.
const SPLITS: usize = 30_000;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Distances {
    pub max: f64,
    /// The point that lies farthest from the other model, in the file's coordinates.
    pub farthest: DVec3,
    /// The mean over the area, or over the points and lines of a model that has none.
    pub mean: f64,
    /// Whether a search was cut short, so that the distances may be too great.
    pub is_upper_bound: bool,
}

/// A triangle, with a distance that none of its points exceeds.
struct Candidate {
    bound: f64,
    corners: [DVec3; 3],
}

impl Distances {
    pub(super) fn between(from: &Surface, to: &Surface) -> Self {
        let (offset, margin) = (from.origin - to.origin, 1.0 + precision(to));
        let placed = |primitive: [u32; 3]| from.corners(primitive).map(|corner| corner + offset);
        let measure = |primitives: &[[u32; 3]]| {
            let (mut search, mut own, mut bounds) = (NearestSearch::new(to), Self::default(), Vec::new());
            for corners in primitives.iter().copied().map(placed) {
                let weight =
                    if from.area > 0.0 { area(corners) / from.area } else { 1.0 / from.primitives.len() as f64 };
                let steps = if from.area > 0.0 { (weight * SAMPLES).sqrt().ceil().max(1.0) } else { 1.0 };
                let sum = if steps > 1.0 {
                    subdivisions(corners, steps as usize).map(|it| own.visit(centroid(it), &mut search, 0.0)).sum()
                } else {
                    own.visit(centroid(corners), &mut search, 0.0)
                };
                own.mean += sum * weight / (steps * steps);
                bounds.push(bound(corners, search.nearest));
            }
            (own, bounds)
        };
        let (sampled, bounds): (Vec<_>, Vec<_>) = from.primitives.par_chunks(CHUNK).map(measure).unzip();
        let first = Self { farthest: placed(from.primitives[0])[0], ..Self::default() };
        let mut all = sampled.into_iter().fold(first, Self::merged);

        // A corner counts only if it is the farthest yet, so most searches end at once.
        let open = |least: f64| {
            let bounded = from.primitives.iter().copied().zip(bounds.iter().flatten().copied());
            bounded.filter(move |it| it.1 > least * margin)
        };
        let mut is_listed = vec![false; from.positions.len()];
        let corners =
            open(all.max).flat_map(|it| it.0).filter(|&it| !std::mem::replace(&mut is_listed[it as usize], true));
        let at_corners = |corners: &[u32]| {
            let (mut search, mut own) = (NearestSearch::new(to), Self { mean: 0.0, ..all });
            for &corner in corners {
                own.visit(from.positions[corner as usize].as_dvec3() + offset, &mut search, own.max * margin);
            }
            own
        };
        let at_corners: Vec<_> = corners.collect::<Vec<_>>().par_chunks(CHUNK).map(at_corners).collect();
        all = at_corners.into_iter().fold(all, Self::merged);

        let mut open: Vec<_> = open(all.max).collect();
        if open.len() > SPLITS {
            open.select_nth_unstable_by(SPLITS, |a, b| b.1.total_cmp(&a.1));
            open.truncate(SPLITS);
        }
        all.refine(open.into_iter().map(|(it, bound)| Candidate { bound, corners: placed(it) }).collect(), to);
        Self { farthest: all.farthest + to.origin, ..all }
    }

    /// Halves the triangle that may hold the greatest distance, until none can hold a greater one than is known.
    fn refine(&mut self, mut open: BinaryHeap<Candidate>, to: &Surface) {
        let mut search = NearestSearch::new(to);
        for _ in 0..SPLITS {
            let Some(Candidate { corners: [a, b, c], .. }) =
                open.pop().filter(|it| it.bound > self.max * (1.0 + precision(to)))
            else {
                return;
            };
            let longer =
                |p: &[DVec3; 3], q: &[DVec3; 3]| p[0].distance_squared(p[1]).total_cmp(&q[0].distance_squared(q[1]));
            let [a, b, c] = [[b, c, a], [c, a, b]].into_iter().fold([a, b, c], |p, q| std::cmp::max_by(p, q, longer));
            let middle = a.midpoint(b);
            self.visit(middle, &mut search, self.max);
            for corners in [[a, middle, c], [middle, b, c]] {
                let center = centroid(corners);
                let reach = self.visit(center, &mut search, 0.0)
                    + corners.map(|it| it.distance(center)).into_iter().fold(0.0, f64::max);
                open.push(Candidate { bound: bound(corners, search.nearest).min(reach), corners });
            }
        }
    }

    /// Returns the distance of a point, and keeps the point if it is the farthest.
    #[inline]
    fn visit(&mut self, point: DVec3, search: &mut NearestSearch, enough: f64) -> f64 {
        let (is_reused, mut distance) = (search.reuses(point), search.distance(point, enough));
        // Only a distance that was searched for in full is kept, so the greatest is never too great.
        let is_open = is_reused && distance > self.max * (1.0 + precision(search.surface));
        if is_open {
            distance = search.exact_distance(point, enough);
        }
        if distance > self.max.max(enough) && (is_open || !is_reused) {
            (self.max, self.farthest) = (distance, point);
        }
        self.is_upper_bound |= search.is_cut_short;
        distance
    }

    fn merged(self, other: Self) -> Self {
        let (mean, is_upper_bound) = (self.mean + other.mean, self.is_upper_bound || other.is_upper_bound);
        Self { mean, is_upper_bound, ..if other.max > self.max { other } else { self } }
    }
}

/// The greatest distance from one triangle to another. Distance from a triangle is convex, so it is at a corner.
fn bound(corners: [DVec3; 3], other: [DVec3; 3]) -> f64 {
    corners.into_iter().map(|corner| squared_distance(corner, other)).fold(0.0, f64::max).sqrt()
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound)
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}
