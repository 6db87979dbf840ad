//! The triangles that the fast paths for faces start from.

use super::MeshPass;
use crate::fragment::{RunDepth, SampleRun};
use crate::geometry::Window;
use crate::geometry::cluster::ProjectedVertices;
use crate::raster::batch::SurvivingTriangle;
use crate::raster::{BarycentricWeights, Span, to_floats};
use crate::scene::mesh::Cluster;

/// The triangles of one cluster that may cover a sample of a window.
#[derive(Clone, Copy)]
pub(super) struct TriangleBatch<'a> {
    pub pass: &'a MeshPass<'a>,
    pub cluster: &'a Cluster,
    pub projected: &'a ProjectedVertices,
    pub survivors: &'a [SurvivingTriangle],
    pub window: Window,
}

impl TriangleBatch<'_> {
    #[inline(always)]
    pub fn corners(&self, survivor: &SurvivingTriangle) -> [u8; 4] {
        self.cluster.triangles[usize::from(survivor.triangle)]
    }

    /// One more than the triangle's number in its mesh.
    #[inline(always)]
    pub fn source(&self, survivor: &SurvivingTriangle) -> u32 {
        self.pass.first_triangle + self.cluster.sources[usize::from(survivor.triangle)] + 1
    }
}

/// The run of a triangle's span. `weights` are those at sample (0, 0).
#[inline(always)]
pub(super) fn run_of(weights: &BarycentricWeights, span: Span) -> SampleRun {
    SampleRun {
        span,
        start: weights.offset(span.start, span.y),
        across: to_floats(weights.across),
        depth: RunDepth::Interpolated,
    }
}
