//! Exact coverage: the share of each sample's square that a polygon covers.
//!
//! `boundary` sweeps the active edges upwards, and keeps the stretches that part inside from outside by the fill
//! rule. `accumulator` adds up the signed area to the right of those. Both work on a grid of [`ONE`] steps a sample,
//! on which each sample is a square.

mod accumulator;
mod boundary;

pub(crate) use self::accumulator::AreaAccumulator;
pub(crate) use self::boundary::{Boundary, BoundaryBuilder};
use super::Span;

/// The side of a sample is 2 to this power steps.
const SHIFT: u32 = 20;
const ONE: i64 = 1 << SHIFT;

/// What a shape covers of one sample's square.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Coverage {
    /// The share of the area, above 0 and at most 1.
    pub area: f32,
    /// A bit for each of 16 points that lies inside. It tells whether two shapes overlap or only meet.
    pub mask: u16,
}

impl Coverage {
    pub const FULL: Self = Self { area: 1.0, mask: u16::MAX };
}

/// The samples that a shape touches, from left to right and from the bottom up.
#[derive(Debug, Default)]
pub(crate) struct CoveredSamples {
    /// The spans that lie wholly inside.
    pub full: Vec<Span>,
    /// The x and y of each sample that an edge passes through, or that lies partly inside.
    pub partial: Vec<(i32, i32, Coverage)>,
}
