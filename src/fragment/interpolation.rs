//! Depth and perspective between three corners.
//!
//! A sample is given by a weight for each corner, linear on the screen. What it gets depends on those weights alone,
//! so every way of finding the sample agrees to the bit.

use crate::base::lanes::Real;
use crate::geometry::DepthRow;
use crate::raster::Span;

/// Turns the weights of three corners into a depth, and into shares that are corrected for perspective.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DepthInterpolator {
    /// The depth of the farthest corner. Measured from it, no term cancels another, and a constant depth stays exact.
    farthest: f32,
    depth_per_weight: [f32; 3],
    /// The 1/w of each corner.
    pub q: [f32; 3],
}

impl DepthInterpolator {
    /// Takes the depth and 1/w of each corner. `total` is what a sample's weights sum to.
    #[inline(always)]
    pub fn new([a, b, c]: [f32; 3], q: [f32; 3], total: f32) -> Self {
        let farther = |a: f32, b: f32| if a > b { a } else { b };
        let (farthest, share) = (farther(farther(a, b), c), 1.0 / total);
        Self { farthest, depth_per_weight: [(a - farthest) * share, (b - farthest) * share, (c - farthest) * share], q }
    }

    #[inline(always)]
    pub fn depth<R: Real>(&self, weights: [R; 3]) -> R {
        self.depth_change(weights) + self.farthest
    }

    /// What a change in the weights adds to the depth.
    #[inline(always)]
    pub fn depth_change<R: Real>(&self, [a, b, c]: [R; 3]) -> R {
        a * self.depth_per_weight[0] + b * self.depth_per_weight[1] + c * self.depth_per_weight[2]
    }

    /// The shares of the second and the third corner, corrected for perspective, and what the weights were divided by.
    #[inline(always)]
    pub fn shares<R: Real>(&self, [a, b, c]: [R; 3]) -> ([R; 2], R) {
        let (a, b, c) = (a * self.q[0], b * self.q[1], c * self.q[2]);
        let scale = a.constant(1.0) / (a + b + c);
        ([b * scale, c * scale], scale)
    }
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
        let Self { start, across, .. } = *self;
        [steps * across[0] + start[0], steps * across[1] + start[1], steps * across[2] + start[2]]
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
pub(super) fn between<R: Real>([a, b, c]: [f32; 3], [second, third]: [R; 2]) -> R {
    second * (b - a) + a + third * (c - a)
}
