//! What the fast paths for faces start from.

use super::MeshPass;
use crate::fragment::{Run, RunDepth};
use crate::geometry::Window;
use crate::geometry::cluster::Projected;
use crate::raster::batch::Survivor;
use crate::raster::{ExactWeights, Span, to_floats};
use crate::scene::mesh::Cluster;

/// The triangles of one cluster that may cover a sample of a window.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    pub pass: &'a MeshPass<'a>,
    pub cluster: &'a Cluster,
    pub projected: &'a Projected,
    pub survivors: &'a [Survivor],
    pub window: Window,
}

impl Batch<'_> {
    #[inline(always)]
    pub fn corners(&self, survivor: &Survivor) -> [u8; 4] {
        self.cluster.triangles[usize::from(survivor.triangle)]
    }

    /// One more than the triangle's number in its mesh.
    #[inline(always)]
    pub fn source(&self, survivor: &Survivor) -> u32 {
        self.pass.first_triangle + self.cluster.sources[usize::from(survivor.triangle)] + 1
    }
}

/// `weights` are those at sample (0, 0).
#[inline(always)]
pub(super) fn run_of(weights: &ExactWeights, span: Span) -> Run {
    Run { span, start: weights.offset(span.start, span.y), across: to_floats(weights.across), depth: RunDepth::Ramp }
}
