//! Depth and perspective between three corners.
//!
//! A sample is given by a weight for each corner, linear on the screen. What it gets depends on those weights alone,
//! so every way of finding the sample agrees to the bit.

use std::ops::{Add, Mul};

use crate::base::lanes::Real;
use crate::geometry::DepthRow;
use crate::raster::Span;

/// Turns the weights of three corners into a depth, and into shares that are corrected for perspective.
///
/// `C` is one number, or a vector in which each lane has a triangle of its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DepthInterpolator<C = f32> {
    /// The depth of the farthest corner. Measured from it, no term cancels another, and a constant depth stays exact.
    farthest: C,
    depth_per_weight: [C; 3],
    /// The 1/w of each corner.
    pub q: [C; 3],
}

/// Samples whose corners have values of the type `C`, which is `f32` or their own type.
pub(crate) trait Samples<C>: Real + Add<C, Output = Self> + Mul<C, Output = Self> {}

impl<C, R: Real + Add<C, Output = R> + Mul<C, Output = R>> Samples<C> for R {}

impl<C: Real> DepthInterpolator<C> {
    /// Takes the depth and 1/w of each corner. `total` is what a sample's weights sum to.
    #[inline(always)]
    pub fn new([a, b, c]: [C; 3], q: [C; 3], total: C) -> Self {
        let (farthest, share) = (a.larger(b).larger(c), total.constant(1.0) / total);
        Self { farthest, depth_per_weight: [(a - farthest) * share, (b - farthest) * share, (c - farthest) * share], q }
    }

    #[inline(always)]
    pub fn depth<R: Samples<C>>(&self, weights: [R; 3]) -> R {
        self.depth_change(weights) + self.farthest
    }

    /// What a change in the weights adds to the depth.
    #[inline(always)]
    pub fn depth_change<R: Samples<C>>(&self, weights: [R; 3]) -> R {
        weighted(weights, self.depth_per_weight)
    }

    /// The shares of the second and the third corner, corrected for perspective, and what the weights were divided by.
    #[inline(always)]
    pub fn shares<R: Samples<C>>(&self, [a, b, c]: [R; 3]) -> ([R; 2], R) {
        let (a, b, c) = (a * self.q[0], b * self.q[1], c * self.q[2]);
        let scale = a.constant(1.0) / (a + b + c);
        ([b * scale, c * scale], scale)
    }

    /// How quickly a value changes across and up, where the weights change by `steps` in those directions.
    /// `offsets` is each corner's value less the sample's, and `scale` is that of [`Self::shares`].
    #[inline(always)]
    pub(super) fn changes<R: Samples<C>>(&self, [a, b, c]: [R; 3], scale: R, steps: [[C; 3]; 2]) -> [R; 2] {
        let pull = [a * (scale * self.q[0]), b * (scale * self.q[1]), c * (scale * self.q[2])];
        [weighted(pull, steps[0]), weighted(pull, steps[1])]
    }
}

#[inline(always)]
fn weighted<C: Copy, R: Samples<C>>([a, b, c]: [R; 3], factors: [C; 3]) -> R {
    a * factors[0] + b * factors[1] + c * factors[2]
}

/// A span, with the corners' weights at its first sample and their change to the next.
#[derive(Clone, Copy)]
pub(crate) struct SampleRun {
    pub span: Span,
    pub start: [f32; 3],
    pub across: [f32; 3],
    pub depth: RunDepth,
}

/// Where a span's depths come from.
#[derive(Clone, Copy)]
pub(crate) enum RunDepth {
    /// A span on the canvas has no depths.
    Canvas,
    Interpolated,
    Plane(DepthRow),
}

impl SampleRun {
    /// The weights at `steps` samples along the span.
    #[inline(always)]
    pub(super) fn weights<R: Real>(&self, steps: R) -> [R; 3] {
        stepped(self.start, self.across, steps)
    }

    #[inline(always)]
    pub(super) fn depth<R: Real>(&self, interpolator: &DepthInterpolator, steps: R, weights: [R; 3]) -> Option<R> {
        match &self.depth {
            RunDepth::Canvas => None,
            RunDepth::Interpolated => Some(interpolator.depth(weights)),
            RunDepth::Plane(row) => Some(row.at(steps + self.span.start as f32)),
        }
    }
}

/// The weights at `steps` samples along a span, where they begin at `start` and change by `across` with each.
#[inline(always)]
pub(super) fn stepped<R: Real>(start: [f32; 3], across: [f32; 3], steps: R) -> [R; 3] {
    [steps * across[0] + start[0], steps * across[1] + start[1], steps * across[2] + start[2]]
}

/// Interpolates between three corners. A value that they share comes out unchanged, to the bit.
#[inline(always)]
pub(crate) fn interpolate<T>([a, b, c]: [T; 3], [second, third]: [f32; 2]) -> T
where
    T: Copy + std::ops::Add<Output = T> + std::ops::Sub<Output = T> + std::ops::Mul<f32, Output = T>,
{
    a + (b - a) * second + (c - a) * third
}

/// Interpolates one channel at a vector of points, as [`interpolate`] does.
#[inline(always)]
pub(super) fn between<C: Real, R: Samples<C>>([a, b, c]: [C; 3], [second, third]: [R; 2]) -> R {
    second * (b - a) + a + third * (c - a)
}
