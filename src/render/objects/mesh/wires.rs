//! Drawing the edges of the clusters that reach a band.

use fearless_simd::prelude::*;

use super::MeshPass;
use crate::base::lanes::{Floats, set_bits, widest};
use crate::base::simd::dispatch;
use crate::fragment::{Band, pack};
use crate::geometry::cluster::ProjectedVertices;
use crate::geometry::{Varyings, Window};
use crate::raster::{Line, ShortLines};
use crate::render::objects::pen::LineSegment;
use crate::scene::mesh::Cluster;

#[derive(Default)]
pub(super) struct WireScratch {
    projected: ProjectedVertices,
    /// The edges that come near the window.
    near: Vec<[u8; 2]>,
    samples: WireSamples,
}

/// The samples of edges, on their way to the band.
#[derive(Default)]
struct WireSamples {
    /// The indices of the samples of a cluster that has one opaque colour.
    /// The first `count` indices and depths are in use.
    indices: Vec<u32>,
    depths: Vec<f32>,
    count: usize,
    /// The samples of a vector of edges of any other cluster.
    hits: Vec<WireHit>,
}

/// A sample of an edge that may be seen.
struct WireHit {
    lane: usize,
    index: usize,
    depth: f32,
    share: f64,
}

/// The wires of one cluster.
#[derive(Clone, Copy)]
pub(super) struct ClusterWires<'a> {
    pub pass: &'a MeshPass<'a>,
    pub cluster: &'a Cluster,
    pub projected: &'a ProjectedVertices,
    pub window: Window,
}

impl MeshPass<'_> {
    pub fn draw_wires(
        &self,
        band: &mut Band,
        WireScratch { projected, near, samples }: &mut WireScratch,
        window: Window,
    ) {
        let level = band.setup.level;
        let is_wide = self.has_simd_wires(band);
        for (_, cluster, window) in self.within(level, window) {
            band.reach(window);
            self.transform.project(level, cluster, projected);
            let wires = ClusterWires { pass: self, cluster, projected, window };
            if is_wide {
                dispatch!(level, simd => wires.draw_edges(simd, band, near, samples));
            } else {
                cluster.edges().iter().for_each(|&edge| wires.draw_edge(band, edge));
            }
        }
    }
}

impl ClusterWires<'_> {
    /// Draws one edge by the general path.
    #[inline(never)]
    fn draw_edge(&self, band: &mut Band, edge: [u8; 2]) {
        if let Some(segment) = self.segment(edge) {
            self.pass.pen.draw(&segment, band, self.window);
        }
    }

    /// The segment that clipping leaves of an edge.
    /// It is `None` also for an unclipped edge that is far from the window.
    #[inline(always)]
    pub fn segment(&self, edge: [u8; 2]) -> Option<LineSegment> {
        let Self { pass: MeshPass { transform, pen, .. }, cluster, projected, window } = *self;
        let varyings = |vertex: u8| Varyings {
            uv: cluster.uv(vertex).unwrap_or_default(),
            ..Varyings::colored(self.pass.line_color(cluster, vertex))
        };
        let extent = Line::extent(projected.point(edge[0]), projected.point(edge[1]), pen.thickness);
        let ends = if edge.iter().any(|&vertex| projected.outside.get(vertex) != 0) {
            let ends = edge.map(|vertex| transform.to_clip_space(cluster.position(vertex), varyings(vertex)));
            let ends = transform.volume.clip_segment(ends, |_, _| {})?;
            [transform.to_screen(&ends[0]), transform.to_screen(&ends[1])]
        } else if extent.overlap(window).is_some() {
            [projected.vertex(edge[0], varyings(edge[0])), projected.vertex(edge[1], varyings(edge[1]))]
        } else {
            return None;
        };
        Some(pen.segment(ends))
    }

    #[inline(always)]
    fn draw_edges<S: Simd>(&self, simd: S, band: &mut Band, near: &mut Vec<[u8; 2]>, samples: &mut WireSamples) {
        widest!(self.draw_vectors::<S>(simd, band, near, samples));
    }

    #[inline(always)]
    fn draw_vectors<S: Simd, F: Floats<S>>(
        &self,
        simd: S,
        band: &mut Band,
        near: &mut Vec<[u8; 2]>,
        samples: &mut WireSamples,
    ) {
        let Self { pass, cluster, projected, .. } = *self;
        let color = pass.pen.faded(pass.line_color(cluster, 0));
        let solid_color = ((!pass.material.uses_vertex_colors || !cluster.has_colors())
            && band.can_store_directly(color))
        .then(|| pack(color));
        let reach =
            projected.bounds(simd, cluster).map(|(extent, nearest)| (extent.grown(pass.pen.thickness + 1), nearest));
        if reach.is_some_and(|(extent, nearest)| band.hides_all(simd, extent.intersection(self.window), nearest)) {
            return;
        }
        let is_within = reach.is_some_and(|(extent, _)| extent.with_rows(band.window.rows()) == extent);
        let mut edges = self.near_edges(near, is_within, F::LEN);
        while edges.len() > F::LEN {
            let (mut from, mut to) = (F::Ints::splat(simd, 0), F::Ints::splat(simd, 0));
            for (lane, edge) in edges[..F::LEN].iter().enumerate() {
                [from[lane], to[lane]] = [edge[0].into(), edge[1].into()];
            }
            let ends = [
                [projected.x.gather(from), projected.y.gather(from)],
                [projected.x.gather(to), projected.y.gather(to)],
            ];
            let is_clipped =
                (projected.outside.gather::<S, F::Ints>(from) | projected.outside.gather::<S, F::Ints>(to)).simd_ne(0);
            // To keep their order, the edges are taken up to the first that needs the general path.
            let count = ((is_clipped | !ShortLines::<S, F>::fit(ends)).to_bitmask().trailing_zeros() as usize)
                .min(edges.len() - F::LEN)
                .min(F::LEN);
            if count == 0 {
                self.draw_edge(band, edges[0]);
            } else {
                let lines = ShortLines::<S, F>::new(
                    ends,
                    F::numbers(simd).simd_lt(count as i32),
                    (pass.pen.thickness, pass.pen.tie),
                    self.window,
                );
                let depths = [projected.depth.gather(from), projected.depth.gather(to)];
                self.walk(band, lines, depths, samples, solid_color.is_some());
                self.draw_hits(band, edges, &mut samples.hits);
            }
            edges = &edges[count.max(1)..];
        }
        // Among samples of one colour the order makes no difference.
        if let Some(packed) = solid_color {
            band.store_scattered(
                &samples.indices[..std::mem::take(&mut samples.count)],
                &samples.depths,
                std::iter::repeat(packed),
            );
        }
    }

    /// Leaves out the edges that lie wholly above or below the window, unless the cluster `is_within` it.
    /// A few `spare` ones follow the rest.
    #[inline(always)]
    fn near_edges<'n>(&self, near: &'n mut Vec<[u8; 2]>, is_within: bool, spare: usize) -> &'n [[u8; 2]] {
        let (ProjectedVertices { y, outside, .. }, edges) = (self.projected, self.cluster.edges());
        let [low, high] = self.window.grown(self.pass.pen.thickness + 1).subpixel_rows();
        near.resize(near.len().max(edges.len() + spare), [0; 2]);
        if is_within {
            near[..edges.len()].copy_from_slice(edges);
            return &near[..edges.len() + spare];
        }
        let mut count = 0;
        for &edge @ [from, to] in edges {
            near[count] = edge;
            let reaches = (y.get(from).max(y.get(to)) >= low) & (y.get(from).min(y.get(to)) <= high);
            count += usize::from(reaches | (outside.get(from) | outside.get(to) != 0));
        }
        &near[..count + spare]
    }

    /// Collects the samples of the lines that lie in the window.
    #[inline(always)]
    fn walk<S: Simd, F: Floats<S>>(
        &self,
        band: &Band,
        mut lines: ShortLines<S, F>,
        depths: [F; 2],
        samples: &mut WireSamples,
        is_solid: bool,
    ) {
        let (from, to) = (depths[0].widen(), depths[1].widen());
        while lines.is_walking().any_true() {
            let shares = lines.shares();
            let depths: F = (from.0 + (to.0 - from.0) * shares.0).narrow(from.1 + (to.1 - from.1) * shares.1);
            for layer in 0..self.pass.pen.thickness {
                let [x, y] = lines.samples(layer);
                let (indices, is_within) = (band.indices(x, y), lines.is_walking() & self.window.holds(x, y));
                if is_solid {
                    samples.indices.resize(samples.indices.len().max(samples.count + F::LEN), 0);
                    samples.depths.resize(samples.indices.len(), 0.0);
                    indices
                        .compress(is_within)
                        .bitcast::<F::Bits>()
                        .store_slice(&mut samples.indices[samples.count..][..F::LEN]);
                    depths.compress(is_within).store_slice(&mut samples.depths[samples.count..][..F::LEN]);
                    samples.count += is_within.to_bitmask().count_ones() as usize;
                    continue;
                }
                for lane in set_bits(band.shows(indices, depths, is_within).to_bitmask()).map(|lane| lane % F::LEN) {
                    samples.hits.push(WireHit {
                        lane,
                        index: indices[lane] as usize,
                        depth: depths[lane],
                        share: [shares.0, shares.1][2 * lane / F::LEN][lane % (F::LEN / 2)],
                    });
                }
            }
            lines.step();
        }
    }

    #[inline(always)]
    fn draw_hits(&self, band: &mut Band, edges: &[[u8; 2]], hits: &mut Vec<WireHit>) {
        let Self { pass, cluster, projected, .. } = *self;
        // At equal depths the later edge wins.
        hits.sort_unstable_by_key(|hit| hit.lane);
        for own in hits.chunk_by(|a, b| a.lane == b.lane) {
            let [from, to] = edges[own[0].lane]
                .map(|vertex| projected.vertex(vertex, Varyings::colored(pass.line_color(cluster, vertex))));
            for hit in own {
                band.write(hit.index, Some(hit.depth), pass.pen.faded(from.towards(&to, hit.share).varyings.color));
            }
        }
        hits.clear();
    }
}
