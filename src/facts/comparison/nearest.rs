//! The distance from a point to the nearest primitive of a surface.

use glam::DVec3;

use super::bvh::Subtree;
use super::surface::Surface;

/// The number of primitives or points that share a search. It is fixed, so that no result depends on the threads.
pub(super) const CHUNK: usize = 2048;
/// The number of primitives from which a surface is large, and its distances are found only to a thousandth.
const LARGE: usize = 100_000;
/// On a large surface, a point this near to the last one, as a share of its distance, takes the same primitive.
/// Unless the two lie on either side of the medial axis, that errs by about half the square of this share.
const REUSE: f64 = 0.04;
/// The nodes that a search may visit at first, and the further ones for each point. A heap of coincident triangles
/// would otherwise take hours.
const FIRST_VISITS: usize = 1 << 20;
const VISITS_PER_POINT: usize = 2000;

/// The share by which a distance from `surface` must exceed another to be worth finding.
pub(super) fn precision(surface: &Surface) -> f64 {
    if surface.primitives.len() >= LARGE { 1e-3 } else { 1e-6 }
}

/// A search that starts from its last result, and so is fastest for a run of neighbouring points.
pub(super) struct NearestSearch<'a> {
    pub surface: &'a Surface,
    /// The corners of the primitive that was last found.
    pub nearest: [DVec3; 3],
    /// The last point that was searched for in full, and the squared radius within which its result serves.
    searched: (DVec3, f64),
    visits_left: usize,
    /// Whether a search was cut short, and so may have given too great a distance.
    pub is_cut_short: bool,
    waiting: Vec<(Subtree, f64)>,
}

impl<'a> NearestSearch<'a> {
    pub fn new(surface: &'a Surface) -> Self {
        let (nearest, searched) = (surface.corners(surface.primitives[0]), (DVec3::ZERO, 0.0));
        Self { surface, nearest, searched, visits_left: FIRST_VISITS, is_cut_short: false, waiting: Vec::new() }
    }

    /// Whether [`Self::distance`] would take the result for a point nearby.
    #[inline]
    pub fn reuses(&self, point: DVec3) -> bool {
        point.distance_squared(self.searched.0) < self.searched.1
    }

    /// The same as [`Self::distance`], but never from the result for a point nearby.
    pub fn exact_distance(&mut self, point: DVec3, enough: f64) -> f64 {
        self.searched.1 = 0.0;
        self.distance(point, enough)
    }

    /// The distance of `point`, which is relative to the surface's origin. Any distance up to `enough` ends the search.
    pub fn distance(&mut self, point: DVec3, enough: f64) -> f64 {
        let (Surface { bvh, primitives, .. }, enough) = (self.surface, enough * enough);
        let mut best = squared_distance(point, self.nearest);
        if best <= enough || self.reuses(point) {
            return best.sqrt();
        }
        self.visits_left += VISITS_PER_POINT;
        self.waiting.clear();
        self.waiting.push((bvh.root(primitives.len()), 0.0));
        while let Some((mut subtree, mut bound)) = self.waiting.pop().filter(|_| best > enough) {
            while bound < best {
                let Some(visits_left) = self.visits_left.checked_sub(1) else {
                    self.is_cut_short = true;
                    return best.sqrt();
                };
                self.visits_left = visits_left;
                let Some([left, right]) = subtree.children() else {
                    for corners in primitives[subtree.primitives()].iter().map(|&it| self.surface.corners(it)) {
                        let squared = squared_distance(point, corners);
                        if squared < best {
                            (best, self.nearest) = (squared, corners);
                        }
                    }
                    break;
                };
                let bounded = |child: Subtree| (child, bvh.nodes[child.index as usize].squared_distance(point, best));
                let (left, right) = (bounded(left), bounded(right));
                let (near, far) = if left.1 <= right.1 { (left, right) } else { (right, left) };
                if far.1 < best {
                    self.waiting.push(far);
                }
                (subtree, bound) = near;
            }
        }
        self.searched = (point, if best > enough && primitives.len() >= LARGE { best * REUSE * REUSE } else { 0.0 });
        best.sqrt()
    }
}

/// The squared distance from a point to a triangle, which may be a line or a point.
#[inline]
pub(super) fn squared_distance(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let to_edge = |from: DVec3, to: DVec3| {
        let (edge, offset) = (to - from, point - from);
        let (along, length) = (offset.dot(edge), edge.length_squared());
        let share = if along <= 0.0 {
            0.0
        } else if along >= length {
            1.0
        } else {
            along / length
        };
        (offset - edge * share).length_squared()
    };
    if b == c {
        return to_edge(a, b);
    }
    let normal = (b - a).cross(c - a);
    // The nearest point lies on an edge that has the point on its outer side, or else within the triangle.
    let mut least = f64::INFINITY;
    for (from, to) in [(a, b), (b, c), (c, a)] {
        if (to - from).cross(point - from).dot(normal) <= 0.0 {
            least = least.min(to_edge(from, to));
        }
    }
    let height = (point - a).dot(normal);
    if least.is_finite() { least } else { height * height / normal.length_squared() }
}
