//! The boundary of a polygon's inside: the stretches of its edges where the fill rule changes its answer.
//!
//! Signed areas add up to the true coverage only where the winding number is 0 or 1. So the outline is cut into
//! chains that only rise or only fall, and the active ones are kept in order of x while a line sweeps upwards. The
//! line stops only where a chain starts, ends or crosses another.

use glam::DVec2;

use super::{ONE, SHIFT};
use crate::base::noise::ROUNDER;
use crate::geometry::Window;
use crate::scene::FillRule;

/// A corner of a chain. Its coordinates are whole numbers.
#[derive(Clone, Copy, Debug)]
struct ChainVertex {
    x: f64,
    y: f64,
    /// The dx/dy of the edge that rises from this vertex.
    slope: f64,
}

impl ChainVertex {
    #[inline(always)]
    fn x_at(&self, y: f64) -> f64 {
        self.x + (y - self.y) * self.slope
    }
}

/// A part of one chain that bounds the inside.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    /// The indices of a vertex at or below its bottom, and of one at or above its top.
    pub(super) first: u32,
    pub(super) last: u32,
    pub(super) bottom: u32,
    pub(super) top: u32,
    /// 1 where the inside lies to its right, and -1 where it lies to its left.
    pub(super) sign: i32,
}

/// All that is needed to find a polygon's coverage. Its coordinates count from the corner of its extent.
#[derive(Clone, Copy)]
pub(crate) struct Boundary<'a> {
    /// The samples that the polygon touches.
    pub extent: Window,
    pub vertices: &'a [[u32; 2]],
    pub stretches: &'a [Stretch],
    pub rule: FillRule,
}

/// A coordinate within `extent` counts in 2 to this power steps, so that it fits 32 bits. It is 0 but for a huge extent.
pub(super) fn coarseness(extent: Window) -> u32 {
    let side = extent.columns().len().max(extent.rows().len()) as u32;
    (SHIFT + u32::BITS - side.leading_zeros()).saturating_sub(u32::BITS)
}

/// A run of edges that only rises or only falls, and its state while it is active.
#[derive(Clone, Copy, Debug)]
struct Chain {
    /// The stretch that has begun, whose sign is 0 while both sides of the chain are alike.
    open: Stretch,
    /// The index of a vertex at or below the sweep line.
    edge: u32,
    winding: i32,
    left: f64,
    right: f64,
    /// The chain is known to stay to the left of the one whose last vertex is `neighbour`, up to the height `until`.
    neighbour: u32,
    until: f64,
}

/// Finds the boundary of one polygon after another.
#[derive(Debug, Default)]
pub(crate) struct BoundaryBuilder {
    extent: Window,
    corners: Vec<DVec2>,
    vertices: Vec<ChainVertex>,
    packed: Vec<[u32; 2]>,
    chains: Vec<Chain>,
    /// The bottom and the index of each chain, packed into one number to be sorted quickly.
    starts: Vec<u64>,
    active: Vec<Chain>,
    stretches: Vec<Stretch>,
}

impl BoundaryBuilder {
    /// Starts on a polygon that lies within the squares of `extent`.
    pub fn start(&mut self, extent: Window) {
        self.extent = extent;
        self.vertices.clear();
        self.chains.clear();
    }

    /// Adds a closed contour. Its points are in samples.
    #[inline(always)]
    pub fn add_contour(&mut self, points: impl IntoIterator<Item = DVec2>) {
        let Self { extent, corners, vertices, chains, .. } = self;
        let (origin, scale) =
            (DVec2::new(extent.left.into(), extent.bottom.into()) - 0.5, (ONE >> coarseness(*extent)) as f64);
        corners.clear();
        corners.extend(points.into_iter().map(|point| ((point - origin) * scale + ROUNDER) - ROUNDER));
        corners.extend(corners.first().copied());
        corners.dedup();
        let mut start = 0;
        while let [from, to, ..] = corners[start..] {
            if from.y == to.y {
                start += 1;
                continue;
            }
            let direction = (to.y - from.y).signum();
            let edges = corners[start..].array_windows().take_while(|[a, b]| (b.y - a.y) * direction > 0.0).count();
            let (run, first) = (&corners[start..=start + edges], vertices.len() as u32);
            let (mut left, mut right) = (from.x, from.x);
            let mut rising = |lower: DVec2, upper: DVec2| {
                (left, right) = (lesser(left, lower.x), greater(right, lower.x));
                ChainVertex { x: lower.x, y: lower.y, slope: (upper.x - lower.x) / (upper.y - lower.y) }
            };
            let [lowest, highest] = if direction > 0.0 {
                vertices.extend(run.array_windows().map(|&[a, b]| rising(a, b)));
                [from, run[edges]]
            } else {
                vertices.extend(run.array_windows().rev().map(|&[a, b]| rising(b, a)));
                [run[edges], from]
            };
            vertices.push(rising(highest, highest + DVec2::Y));
            let open =
                Stretch { first, last: first + edges as u32, bottom: lowest.y as u32, top: highest.y as u32, sign: 0 };
            chains.push(Chain { open, edge: first, winding: direction as i32, left, right, neighbour: 0, until: 0.0 });
            start += edges;
        }
    }

    /// The boundary of the contours that were added.
    ///
    /// Where they cross too often to be swept, it is the contours themselves. Coverage is then the mean winding number
    /// put through the fill rule, which is wrong only in samples that hold three different winding numbers.
    pub fn finish(&mut self, rule: FillRule) -> Boundary<'_> {
        self.stretches.clear();
        if self.sweep(rule).is_none() {
            self.stretches.clear();
            self.stretches.extend(self.chains.iter().map(|chain| Stretch { sign: chain.winding, ..chain.open }));
        }
        self.packed.clear();
        self.packed
            .extend(self.vertices.iter().map(|vertex| [vertex.x, vertex.y].map(|it| (it + ROUNDER).to_bits() as u32)));
        Boundary { extent: self.extent, vertices: &self.packed, stretches: &self.stretches, rule }
    }

    /// Finds the stretches. Returns `None` once that has taken too long.
    fn sweep(&mut self, rule: FillRule) -> Option<()> {
        let Self { vertices, chains, starts, active, stretches, .. } = self;
        let mut budget = (2048 * vertices.len()).min((4 << 20) + 64 * vertices.len());
        starts.clear();
        starts.extend(chains.iter().zip(0..).map(|(chain, index)| u64::from(chain.open.bottom) << 32 | index));
        starts.sort_unstable();
        let mut waiting = starts.iter().map(|start| &chains[*start as u32 as usize]).peekable();
        active.clear();

        let mut line = f64::from(waiting.peek()?.open.bottom);
        while line.is_finite() {
            let y = line as u32;
            active.retain(|chain| {
                let has_ended = chain.open.top <= y;
                if has_ended && chain.open.sign != 0 {
                    stretches.push(chain.open);
                }
                !has_ended
            });
            while let Some(chain) = waiting.next_if(|chain| chain.open.bottom <= y) {
                insert(active, chain, vertices);
                budget = budget.checked_sub(active.len() / 16)?;
            }
            budget = budget.checked_sub(active.len() + sort(active, line, vertices, budget)?)?;

            let (mut winding, mut next) = (0, waiting.peek().map_or(f64::INFINITY, |chain| chain.open.bottom.into()));
            for chain in &mut *active {
                let sign = i32::from(rule.is_inside(winding + chain.winding)) - i32::from(rule.is_inside(winding));
                if sign != chain.open.sign {
                    if chain.open.sign != 0 {
                        stretches.push(Stretch { top: y, ..chain.open });
                    }
                    (chain.open.first, chain.open.bottom, chain.open.sign) = (chain.edge, y, sign);
                }
                winding += chain.winding;
                next = lesser(next, chain.until);
            }
            line = next;
        }
        Some(())
    }
}

/// Puts a chain that starts on the sweep line in its place by x, and then by slope.
#[inline]
fn insert(active: &mut Vec<Chain>, chain: &Chain, vertices: &[ChainVertex]) {
    let start = vertices[chain.edge as usize];
    let (mut low, mut high) = (0, active.len());
    while low < high {
        let middle = low.midpoint(high);
        let other = &vertices[active[middle].advance(start.y, vertices)];
        (low, high) = if (other.x_at(start.y), other.slope) <= (start.x, start.slope) {
            (middle + 1, high)
        } else {
            (low, middle)
        };
    }
    active.insert(low, *chain);
}

/// Swaps the chains that have crossed by the height `y`, and notes when each must be looked at again.
/// Returns the work that this took, or `None` if that is over `budget`.
#[inline]
fn sort(active: &mut [Chain], y: f64, vertices: &[ChainVertex], budget: usize) -> Option<usize> {
    const WORK_PER_SWAP: usize = 8;
    let (mut index, mut work) = (0, 0);
    while let [left, right, ..] = &mut active[index..] {
        if left.neighbour != right.open.last || left.until <= y {
            let Some(until) = left.stays_left_of(right, y, vertices) else {
                std::mem::swap(left, right);
                (index, work) = (index.saturating_sub(1), work + WORK_PER_SWAP);
                (work <= budget).then_some(())?;
                continue;
            };
            (left.neighbour, left.until) = (right.open.last, until);
        }
        index += 1;
    }
    if let Some(last) = active.last_mut() {
        (last.neighbour, last.until) = (0, last.open.top.into());
    }
    Some(work)
}

impl Chain {
    /// Moves on to the edge that rises from the height `y`, and returns the index of its lower vertex.
    #[inline(always)]
    fn advance(&mut self, y: f64, vertices: &[ChainVertex]) -> usize {
        while vertices[self.edge as usize + 1].y <= y {
            self.edge += 1;
        }
        self.edge as usize
    }

    /// A height above `y` up to which this chain stays to the left of `other`, or `None` if it is not there now.
    ///
    /// Two chains are never each refused a place to the left of the other, so sorting ends.
    #[inline]
    fn stays_left_of(&mut self, other: &mut Self, y: f64, vertices: &[ChainVertex]) -> Option<f64> {
        /// Chains that are nearer than this may be in either order.
        const SLACK: f64 = 0.25;
        /// Looking further would be wasted where other chains keep coming between two long ones.
        const LOOKAHEAD: usize = 64;

        let end = f64::from(self.open.top.min(other.open.top));
        if self.right <= other.left {
            return Some(end);
        }
        let (mut own, mut its) = (self.advance(y, vertices), other.advance(y, vertices));
        let gap = |own: usize, its: usize, y: f64| vertices[its].x_at(y) - vertices[own].x_at(y);
        let (mut low, mut gap_below) = (y, gap(own, its, y));
        if gap_below < -SLACK {
            return None;
        }
        for _ in 0..LOOKAHEAD {
            let tops = [vertices[own + 1].y, vertices[its + 1].y];
            let high = lesser(tops[0], tops[1]);
            let gap_above = gap(own, its, high);
            if gap_above < -SLACK {
                if gap_below <= SLACK {
                    return (low > y).then_some(low);
                }
                let rise = (high - low) * gap_below / (gap_below - gap_above);
                return Some(lesser((low + rise + 0.5 + ROUNDER) - ROUNDER, high).max(low + 1.0));
            }
            if high >= end {
                return Some(end);
            }
            (own, its) = (own + usize::from(tops[0] == high), its + usize::from(tops[1] == high));
            (low, gap_below) = (high, gap_above);
        }
        Some(low)
    }
}

/// The lesser of two numbers. It is one instruction, where `f64::min` also minds NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
