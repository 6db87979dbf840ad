//! A fast path for the triangles of a cluster.
//!
//! Most triangles of a dense mesh cover no sample, and most of the rest only a few. Both are settled here,
//! sixteen at a time and without a branch for each, by the same rule as the active edge list follows.

use fearless_simd::prelude::*;
use fearless_simd::{Level, i32x16, mask32x16};

use crate::base::lanes::{LANES, set_bits};
use crate::base::simd::dispatch;
use crate::geometry::cluster::{PerVertex, ProjectedVertices};
use crate::geometry::{SUBPIXELS, Window};
use crate::scene::mesh::Cluster;

/// A triangle is small when it fits a block of this many samples a side.
const BLOCK: i32 = 8;

/// The tallest window that a batch can take: a vertex's cell must fit one word.
pub(crate) const MAX_ROWS: u32 = (1 << 13) - 1;

const ROW_SHIFT: u32 = 18;
const COLUMN_BITS: i32 = (1 << ROW_SHIFT) - 1;
const ROW_BITS: i32 = i32::MAX & !COLUMN_BITS;

/// Places are measured from this many samples below and left of the window, beyond any small triangle that reaches it.
const MARGIN: i32 = BLOCK + 1;
/// The x that stands for a vertex which does not fit. An entry of `places` holds x and y in half a word each.
const FAR: i32 = 0xffff;

/// A triangle that may cover a sample.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SurvivingTriangle {
    /// The triangle's index in the cluster.
    pub triangle: u8,
    /// Bit `BLOCK * j + i` is set where it covers the sample (x + i, y + j).
    /// No bit is set if the triangle is large or needs clipping, and its coverage is then unknown.
    pub mask: u64,
    pub x: i32,
    pub y: i32,
}

impl SurvivingTriangle {
    /// The bit of the mask for a sample of the block.
    #[inline(always)]
    pub fn bit(&self, x: i32, y: i32) -> i32 {
        (y - self.y) * BLOCK + x - self.x
    }

    /// The samples of the mask.
    #[inline(always)]
    pub fn samples(&self) -> impl Iterator<Item = (i32, i32)> {
        set_bits(self.mask).map(|bit| (self.x + bit as i32 % BLOCK, self.y + bit as i32 / BLOCK))
    }
}

/// Drops the triangles of a cluster that cover no sample, and finds the samples of the small ones.
pub(crate) struct TriangleCuller {
    /// The first sample on or beyond each vertex, within the window, and a sign bit for one that needs clipping.
    cells: PerVertex<i32>,
    /// Each vertex in one word, so that a triangle is gathered with three loads.
    places: PerVertex<i32>,
    candidates: [u8; Cluster::MAX_TRIANGLES],
    /// The packed positions of the candidates' corners.
    corners: [[[i32; LANES]; 3]; Cluster::MAX_TRIANGLES / LANES],
    survivors: [SurvivingTriangle; Cluster::MAX_TRIANGLES],
}

impl Default for TriangleCuller {
    fn default() -> Self {
        Self {
            cells: PerVertex::default(),
            places: PerVertex::default(),
            candidates: [0; _],
            corners: Default::default(),
            survivors: [SurvivingTriangle::default(); _],
        }
    }
}

impl TriangleCuller {
    /// The triangles that may cover a sample of `window`, in their order.
    ///
    /// Small ones whose area has the sign `culled` are left out. 0 culls nothing.
    pub fn survivors(
        &mut self,
        level: Level,
        cluster: &Cluster,
        vertices: &ProjectedVertices,
        window: Window,
        culled: i32,
    ) -> &[SurvivingTriangle] {
        let count = dispatch!(level, simd => self.find_survivors(simd, cluster, vertices, window, culled));
        &self.survivors[..count]
    }

    #[inline(always)]
    fn find_survivors<S: Simd>(
        &mut self,
        simd: S,
        cluster: &Cluster,
        vertices: &ProjectedVertices,
        window: Window,
        culled: i32,
    ) -> usize {
        self.pack_vertices(simd, cluster.positions.len(), vertices, window);
        let candidates = self.find_candidates(cluster);
        for (slot, &candidate) in self.candidates[..candidates].iter().enumerate() {
            let triangle = cluster.triangles[usize::from(candidate)];
            for (corners, vertex) in self.corners[slot / LANES].iter_mut().zip(triangle) {
                corners[slot % LANES] = self.places.get(vertex);
            }
        }
        let mut count = 0;
        for (corners, candidates) in self.corners.iter().zip(self.candidates[..candidates].chunks(LANES)) {
            let blocks = cover(simd, corners, candidates.len(), window, culled);
            let mut kept = blocks.kept;
            while kept != 0 {
                let lane = kept.trailing_zeros() as usize % LANES;
                let mask = u64::from(blocks.masks[0][lane] as u32) | u64::from(blocks.masks[1][lane] as u32) << 32;
                self.survivors[count] =
                    SurvivingTriangle { triangle: candidates[lane], mask, x: blocks.x[lane], y: blocks.y[lane] };
                count += 1;
                kept &= kept - 1;
            }
        }
        count
    }

    #[inline(always)]
    fn pack_vertices<S: Simd>(&mut self, simd: S, blocks: usize, vertices: &ProjectedVertices, window: Window) {
        for block in 0..blocks {
            let x = i32x16::simd_from(simd, vertices.x.block(block)) - window.left * SUBPIXELS;
            let y = i32x16::simd_from(simd, vertices.y.block(block)) - window.bottom * SUBPIXELS;
            let outside = i32x16::simd_from(simd, vertices.outside.block(block));
            let column = first_samples(x).clamp(0, window.right - window.left);
            let row = first_samples(y).clamp(0, window.top - window.bottom);
            self.cells.set_block(block, *(column | row << ROW_SHIFT | outside << 31));

            let (x, y) = (x + MARGIN * SUBPIXELS, y + MARGIN * SUBPIXELS);
            let fits = ((x | y | outside) & !FAR).simd_eq(0);
            self.places.set_block(block, *fits.select(x | y << 16, i32x16::splat(simd, FAR)));
        }
    }

    /// Drops the triangles whose corners all have the same first column or row, since no sample lies between them.
    #[inline(always)]
    fn find_candidates(&mut self, cluster: &Cluster) -> usize {
        let mut count = 0;
        for (index, &[a, b, c, _]) in cluster.triangles.iter().enumerate() {
            let (a, b, c) = (self.cells.get(a), self.cells.get(b), self.cells.get(c));
            let differences = (a ^ b) | (a ^ c);
            let straddles = (differences & COLUMN_BITS != 0) & (differences & ROW_BITS != 0);
            self.candidates[count % Cluster::MAX_TRIANGLES] = index as u8;
            count += usize::from(straddles | ((a | b | c) < 0));
        }
        count
    }
}

#[inline(always)]
fn first_samples<S: Simd>(subpixels: i32x16<S>) -> i32x16<S> {
    (subpixels + (SUBPIXELS - 1)) >> SUBPIXELS.ilog2()
}

/// The coverage of sixteen triangles.
struct BlockCoverage {
    /// A bit for each lane whose triangle may cover a sample.
    kept: u64,
    /// The coverage of the lower and of the upper four rows.
    masks: [[i32; LANES]; 2],
    x: [i32; LANES],
    y: [i32; LANES],
}

/// An edge function: not negative for the samples on the inner side of an edge.
#[derive(Clone, Copy)]
struct HalfPlane<S: Simd> {
    at: i32x16<S>,
    across: i32x16<S>,
    up: i32x16<S>,
}

impl<S: Simd> HalfPlane<S> {
    /// The function of an edge.
    /// Its ends are measured from the block's first sample, and `sign` is that of the triangle's area.
    #[inline(always)]
    fn new(from: [i32x16<S>; 2], to: [i32x16<S>; 2], sign: i32x16<S>) -> Self {
        let (dx, dy) = ((to[0] - from[0]) * sign, (to[1] - from[1]) * sign);
        // A sample on a left or a bottom edge is in, and one on a right or a top edge is out.
        let is_out = dy.simd_gt(0) | (dy.simd_eq(0) & dx.simd_lt(0));
        Self { at: dy * from[0] - dx * from[1] + is_out.to_vector(), across: -dy * SUBPIXELS, up: dx * SUBPIXELS }
    }
}

/// Finds the samples that small triangles cover. Only the first `count` lanes of `corners` hold triangles.
#[inline(always)]
fn cover<S: Simd>(simd: S, corners: &[[i32; LANES]; 3], count: usize, window: Window, culled: i32) -> BlockCoverage {
    let zero = i32x16::splat(simd, 0);
    let (a, b, c): (i32x16<S>, i32x16<S>, i32x16<S>) =
        (corners[0].simd_into(simd), corners[1].simd_into(simd), corners[2].simd_into(simd));
    let (x0, x1, x2, y0, y1, y2) = (a & FAR, b & FAR, c & FAR, a >> 16 & FAR, b >> 16 & FAR, c >> 16 & FAR);
    let (min_x, max_x, min_y, max_y) = (x0.min(x1).min(x2), x0.max(x1).max(x2), y0.min(y1).min(y2), y0.max(y1).max(y2));
    let is_used = mask32x16::from_bitmask(simd, (1 << count) - 1);
    // Within this size every product below fits an `i32`. The other lanes wrap, and are not used.
    let is_small = (max_x - min_x).max(max_y - min_y).simd_le(BLOCK * SUBPIXELS) & max_x.simd_lt(FAR);
    let sign = ((x1 - x0) * (y2 - y0) - (y1 - y0) * (x2 - x0)).clamp(-1, 1);
    let is_drawn = is_small & is_used & sign.simd_ne(0) & sign.simd_ne(culled);

    let (x, y) = (first_samples(min_x).max(MARGIN), first_samples(min_y).max(MARGIN));
    let columns = is_drawn.select(first_samples(max_x).min(MARGIN + window.right - window.left) - x, zero);
    let rows = is_drawn.select(first_samples(max_y).min(MARGIN + window.top - window.bottom) - y, zero);
    let (origin_x, origin_y) = (x * SUBPIXELS, y * SUBPIXELS);
    let (a, b, c) = ([x0 - origin_x, y0 - origin_y], [x1 - origin_x, y1 - origin_y], [x2 - origin_x, y2 - origin_y]);
    let mut edges = [HalfPlane::new(a, b, sign), HalfPlane::new(b, c, sign), HalfPlane::new(c, a, sign)];

    let (mut masks, widest) = ([zero; 2], columns.reduce_max());
    for row in 0..rows.reduce_max() {
        let ([mut first, mut second, mut third], mut bits) = ([edges[0].at, edges[1].at, edges[2].at], zero);
        for column in 0..widest {
            let is_inside = (first | second | third).simd_ge(0) & columns.simd_gt(column);
            bits = is_inside.select(bits | 1 << (row % 4 * BLOCK + column), bits);
            (first, second, third) = (first + edges[0].across, second + edges[1].across, third + edges[2].across);
        }
        masks[usize::from(row >= 4)] |= rows.simd_gt(row).select(bits, zero);
        for edge in &mut edges {
            edge.at += edge.up;
        }
    }
    let kept = (((masks[0] | masks[1]).simd_ne(0) | !is_small) & is_used).to_bitmask();
    BlockCoverage {
        kept,
        masks: [*masks[0], *masks[1]],
        x: *(x + (window.left - MARGIN)),
        y: *(y + (window.bottom - MARGIN)),
    }
}
