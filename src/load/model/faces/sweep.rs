//! Triangulation by a sweep from left to right, in n log n time for an outline of any shape.
//!
//! The sweep line cuts the face into regions, each above one edge. Everything behind the line is triangulated, except
//! for one reflex chain in each region: corners from which no triangle can be cut yet.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use glam::DVec2;

/// The triangles of a counter-clockwise outline, as indices into it. Returns `None` if it crosses itself badly.
pub(super) fn triangulate(outline: &[DVec2]) -> Option<Vec<[u32; 3]>> {
    let count = outline.len();
    let differs = |&index: &usize| outline[index] != outline[(index + 1) % count];
    let indices: Vec<usize> = (0..count).filter(differs).collect();
    let points = inset(&indices.iter().map(|&index| outline[index]).collect::<Vec<_>>());
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| sweep_order(points[a], points[b]));

    let mut sweep = SweepLine { points: &points, regions: BTreeMap::new(), triangles: Vec::new() };
    for corner in order {
        sweep.visit(corner)?;
    }
    let original = |triangle: &[usize; 3]| triangle.map(|corner| indices[corner] as u32);
    (sweep.triangles.len() + 2 == points.len()).then(|| sweep.triangles.iter().map(original).collect())
}

/// Moves each corner inwards by far less than a model's precision. That separates the two sides of the cut by which an
/// outline reaches a hole, and any other places where it touches itself.
fn inset(points: &[DVec2]) -> Vec<DVec2> {
    let distance = 1e-11 * points.iter().fold(0.0, |most, point| point.abs().max_element().max(most));
    let count = points.len();
    let inset = |(index, &point): (usize, &DVec2)| {
        let arriving = (point - points[(index + count - 1) % count]).normalize_or_zero();
        let leaving = (points[(index + 1) % count] - point).normalize_or_zero();
        point + (arriving + leaving).perp().normalize_or(arriving) * distance
    };
    points.iter().enumerate().map(inset).collect()
}

fn sweep_order(a: DVec2, b: DVec2) -> Ordering {
    // Adding zero makes -0 equal to 0.
    (a.x + 0.0).total_cmp(&(b.x + 0.0)).then(a.y.total_cmp(&b.y))
}

/// An edge from left to right, or a point. Edges that the sweep line crosses are ordered from bottom to top.
#[derive(Clone, Copy, PartialEq)]
struct SweepEdge(DVec2, DVec2);

impl Ord for SweepEdge {
    fn cmp(&self, other: &Self) -> Ordering {
        if sweep_order(self.0, other.0).is_lt() {
            return other.cmp(self).reverse();
        }
        let above = |point: DVec2| (other.1 - other.0).perp_dot(point - other.0) + 0.0;
        above(self.0).total_cmp(&0.0).then_with(|| above(self.1).total_cmp(&0.0))
    }
}

impl PartialOrd for SweepEdge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Eq for SweepEdge {}

/// The boundary of a region that a chain lies on.
#[derive(Clone, Copy, PartialEq)]
enum ChainSide {
    Lower,
    Upper,
}

/// Corners that are not triangulated yet, from left to right. All but the first lie on `side`.
struct ReflexChain {
    corners: Vec<usize>,
    side: ChainSide,
}

impl ReflexChain {
    fn at(corner: usize) -> Self {
        Self { corners: vec![corner], side: ChainSide::Lower }
    }

    fn tip(&self) -> usize {
        self.corners[self.corners.len() - 1]
    }
}

/// The part of the face above one edge. Just after two regions merge, it keeps both chains until the next corner.
struct SweepRegion {
    lower: ReflexChain,
    upper: Option<ReflexChain>,
}

impl From<ReflexChain> for SweepRegion {
    fn from(lower: ReflexChain) -> Self {
        Self { lower, upper: None }
    }
}

struct SweepLine<'a> {
    points: &'a [DVec2],
    /// The regions that the sweep line crosses, keyed by their lower edge.
    regions: BTreeMap<SweepEdge, SweepRegion>,
    triangles: Vec<[usize; 3]>,
}

impl SweepLine<'_> {
    fn visit(&mut self, corner: usize) -> Option<()> {
        let count = self.points.len();
        let [before, point, after] = [count - 1, 0, 1].map(|step| self.points[(corner + step) % count]);
        let (arriving, leaving) = (SweepEdge(before, point), SweepEdge(point, after));
        let is_convex = (point - before).perp_dot(after - point) > 0.0;
        match [before, after].map(|neighbour| sweep_order(neighbour, point).is_lt()) {
            [false, false] if is_convex => self.open(leaving, ReflexChain::at(corner)),
            [false, false] => {
                let (lower_edge, region) = self.take_below(point)?;
                let [lower, upper] = self.split(region, corner);
                self.open(lower_edge, lower);
                self.open(leaving, upper);
            }
            [true, false] => {
                let region = self.regions.remove(&arriving)?;
                let chain = self.advance(region, corner, ChainSide::Lower);
                self.open(leaving, chain);
            }
            [false, true] => {
                let (lower_edge, region) = self.take_below(point)?;
                let chain = self.advance(region, corner, ChainSide::Upper);
                self.open(lower_edge, chain);
            }
            [true, true] if is_convex => {
                let SweepRegion { lower, upper } = self.regions.remove(&arriving)?;
                for chain in upper.iter().chain([&lower]) {
                    self.close(chain, corner);
                }
            }
            [true, true] => {
                let above = self.regions.remove(&arriving)?;
                let (lower_edge, below) = self.take_below(point)?;
                let upper = Some(self.advance(above, corner, ChainSide::Lower));
                let lower = self.advance(below, corner, ChainSide::Upper);
                self.regions.insert(lower_edge, SweepRegion { lower, upper });
            }
        }
        Some(())
    }

    fn open(&mut self, lower_edge: SweepEdge, chain: ReflexChain) {
        self.regions.insert(lower_edge, chain.into());
    }

    fn take_below(&mut self, point: DVec2) -> Option<(SweepEdge, SweepRegion)> {
        let lower_edge = *self.regions.range(..SweepEdge(point, point)).next_back()?.0;
        self.regions.remove_entry(&lower_edge)
    }

    /// Extends a region by a corner on one of its sides, and returns its chain.
    fn advance(&mut self, region: SweepRegion, corner: usize, side: ChainSide) -> ReflexChain {
        let (kept, ended) = match (region.upper, side) {
            (Some(upper), ChainSide::Lower) => (upper, Some(region.lower)),
            (upper, _) => (region.lower, upper),
        };
        if let Some(ended) = ended {
            self.close(&ended, corner);
        }
        self.extend(kept, corner, side)
    }

    /// Splits a region at a corner inside it, and returns the chains below and above that corner.
    fn split(&mut self, SweepRegion { lower, upper }: SweepRegion, corner: usize) -> [ReflexChain; 2] {
        let (lower, upper) = match upper {
            Some(upper) => (lower, upper),
            None if lower.side == ChainSide::Lower => (ReflexChain::at(lower.tip()), lower),
            None => {
                let upper = ReflexChain::at(lower.tip());
                (lower, upper)
            }
        };
        [self.extend(lower, corner, ChainSide::Upper), self.extend(upper, corner, ChainSide::Lower)]
    }

    /// Adds a corner to a chain, and cuts off every triangle that the corner can see.
    fn extend(&mut self, mut chain: ReflexChain, corner: usize, side: ChainSide) -> ReflexChain {
        if chain.side != side {
            self.close(&chain, corner);
            chain.corners.drain(..chain.corners.len() - 1);
            chain.side = side;
        }
        let inwards = if side == ChainSide::Lower { 1.0 } else { -1.0 };
        while let [.., a, b] = chain.corners[..]
            && let [from, via, to] = [a, b, corner].map(|corner| self.points[corner])
            && (via - from).perp_dot(to - via) * inwards > 0.0
        {
            self.triangles.push([a, b, corner]);
            chain.corners.pop();
        }
        chain.corners.push(corner);
        chain
    }

    fn close(&mut self, chain: &ReflexChain, corner: usize) {
        self.triangles.extend(chain.corners.windows(2).map(|pair| [pair[0], pair[1], corner]));
    }
}
