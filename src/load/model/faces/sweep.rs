//! Triangulation by a sweep from left to right, in n log n time for an outline of any shape.
//!
//! The sweep line cuts the face into regions, each above one edge. Behind the line all is triangles,
//! apart from a funnel in each region: a chain of corners that no triangle can yet be cut from.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use glam::DVec2;

/// The triangles of a counter-clockwise outline, as places in it. `None` if it crosses itself badly.
pub(super) fn triangulate(outline: &[DVec2]) -> Option<Vec<[u32; 3]>> {
    let count = outline.len();
    let differs = |&place: &usize| outline[place] != outline[(place + 1) % count];
    let places: Vec<usize> = (0..count).filter(differs).collect();
    let points = inset(&places.iter().map(|&place| outline[place]).collect::<Vec<_>>());
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| sweep_order(points[a], points[b]));

    let mut sweep = Sweep { points: &points, regions: BTreeMap::new(), triangles: Vec::new() };
    for corner in order {
        sweep.pass(corner)?;
    }
    let original = |triangle: &[usize; 3]| triangle.map(|corner| places[corner] as u32);
    (sweep.triangles.len() + 2 == points.len()).then(|| sweep.triangles.iter().map(original).collect())
}

/// Moves each corner inwards by far less than a model's precision. That parts the two sides of the
/// cut by which an outline reaches a hole, and any other places where it touches itself.
fn inset(points: &[DVec2]) -> Vec<DVec2> {
    let distance = 1e-11 * points.iter().fold(0.0, |most, point| point.abs().max_element().max(most));
    let count = points.len();
    let inset = |(place, &point): (usize, &DVec2)| {
        let arriving = (point - points[(place + count - 1) % count]).normalize_or_zero();
        let leaving = (points[(place + 1) % count] - point).normalize_or_zero();
        point + (arriving + leaving).perp().normalize_or(arriving) * distance
    };
    points.iter().enumerate().map(inset).collect()
}

fn sweep_order(a: DVec2, b: DVec2) -> Ordering {
    // Adding zero makes -0 equal to 0.
    (a.x + 0.0).total_cmp(&(b.x + 0.0)).then(a.y.total_cmp(&b.y))
}

/// An edge from left to right, or a point. Those that the sweep line crosses are ordered upwards.
#[derive(Clone, Copy, PartialEq)]
struct Edge(DVec2, DVec2);

impl Ord for Edge {
    fn cmp(&self, other: &Self) -> Ordering {
        if sweep_order(self.0, other.0).is_lt() {
            return other.cmp(self).reverse();
        }
        let above = |point: DVec2| (other.1 - other.0).perp_dot(point - other.0) + 0.0;
        above(self.0).total_cmp(&0.0).then_with(|| above(self.1).total_cmp(&0.0))
    }
}

impl PartialOrd for Edge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Eq for Edge {}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Floor,
    Ceiling,
}

/// Corners from left to right. All but the first lie on `side`.
struct Funnel {
    corners: Vec<usize>,
    side: Side,
}

impl Funnel {
    fn at(corner: usize) -> Self {
        Self { corners: vec![corner], side: Side::Floor }
    }

    fn tip(&self) -> usize {
        self.corners[self.corners.len() - 1]
    }
}

/// Where two regions have just merged, both funnels stay until the next corner.
struct Region {
    lower: Funnel,
    upper: Option<Funnel>,
}

impl From<Funnel> for Region {
    fn from(lower: Funnel) -> Self {
        Self { lower, upper: None }
    }
}

struct Sweep<'a> {
    points: &'a [DVec2],
    /// By the edge that is their floor.
    regions: BTreeMap<Edge, Region>,
    triangles: Vec<[usize; 3]>,
}

impl Sweep<'_> {
    fn pass(&mut self, corner: usize) -> Option<()> {
        let count = self.points.len();
        let [before, point, after] = [count - 1, 0, 1].map(|step| self.points[(corner + step) % count]);
        let (arriving, leaving) = (Edge(before, point), Edge(point, after));
        let is_convex = (point - before).perp_dot(after - point) > 0.0;
        match [before, after].map(|neighbour| sweep_order(neighbour, point).is_lt()) {
            [false, false] if is_convex => self.open(leaving, Funnel::at(corner)),
            [false, false] => {
                let (floor, region) = self.take_below(point)?;
                let [lower, upper] = self.split(region, corner);
                self.open(floor, lower);
                self.open(leaving, upper);
            }
            [true, false] => {
                let region = self.regions.remove(&arriving)?;
                let funnel = self.advance(region, corner, Side::Floor);
                self.open(leaving, funnel);
            }
            [false, true] => {
                let (floor, region) = self.take_below(point)?;
                let funnel = self.advance(region, corner, Side::Ceiling);
                self.open(floor, funnel);
            }
            [true, true] if is_convex => {
                let Region { lower, upper } = self.regions.remove(&arriving)?;
                for funnel in upper.iter().chain([&lower]) {
                    self.close(funnel, corner);
                }
            }
            [true, true] => {
                let above = self.regions.remove(&arriving)?;
                let (floor, below) = self.take_below(point)?;
                let upper = Some(self.advance(above, corner, Side::Floor));
                let lower = self.advance(below, corner, Side::Ceiling);
                self.regions.insert(floor, Region { lower, upper });
            }
        }
        Some(())
    }

    fn open(&mut self, floor: Edge, funnel: Funnel) {
        self.regions.insert(floor, funnel.into());
    }

    fn take_below(&mut self, point: DVec2) -> Option<(Edge, Region)> {
        let floor = *self.regions.range(..Edge(point, point)).next_back()?.0;
        self.regions.remove_entry(&floor)
    }

    /// The funnel of a region after a corner on one of its sides.
    fn advance(&mut self, region: Region, corner: usize, side: Side) -> Funnel {
        let (kept, ended) = match (region.upper, side) {
            (Some(upper), Side::Floor) => (upper, Some(region.lower)),
            (upper, _) => (region.lower, upper),
        };
        if let Some(ended) = ended {
            self.close(&ended, corner);
        }
        self.extend(kept, corner, side)
    }

    /// The funnels below and above a corner that lies within a region.
    fn split(&mut self, Region { lower, upper }: Region, corner: usize) -> [Funnel; 2] {
        let (lower, upper) = match upper {
            Some(upper) => (lower, upper),
            None if lower.side == Side::Floor => (Funnel::at(lower.tip()), lower),
            None => {
                let upper = Funnel::at(lower.tip());
                (lower, upper)
            }
        };
        [self.extend(lower, corner, Side::Ceiling), self.extend(upper, corner, Side::Floor)]
    }

    /// Adds a corner to a funnel, and cuts off all that it can see.
    fn extend(&mut self, mut funnel: Funnel, corner: usize, side: Side) -> Funnel {
        if funnel.side != side {
            self.close(&funnel, corner);
            funnel.corners.drain(..funnel.corners.len() - 1);
            funnel.side = side;
        }
        let inwards = if side == Side::Floor { 1.0 } else { -1.0 };
        while let [.., a, b] = funnel.corners[..]
            && let [from, via, to] = [a, b, corner].map(|corner| self.points[corner])
            && (via - from).perp_dot(to - via) * inwards > 0.0
        {
            self.triangles.push([a, b, corner]);
            funnel.corners.pop();
        }
        funnel.corners.push(corner);
        funnel
    }

    fn close(&mut self, funnel: &Funnel, corner: usize) {
        self.triangles.extend(funnel.corners.windows(2).map(|pair| [pair[0], pair[1], corner]));
    }
}
