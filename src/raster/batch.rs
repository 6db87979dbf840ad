//! A fast path for the triangles of a cluster.
//!
//! Most triangles of a dense mesh cover no sample, and most of the rest only a few. Both are settled here,
//! sixteen at a time and without a branch for each, by the same rule as the active edge list follows.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, i32x16, mask32x16, u8x64};

use crate::base::lanes::{Floats, LANES, set_bits};
use crate::base::simd::dispatch;
use crate::geometry::cluster::{PerVertex, ProjectedVertices};
use crate::geometry::{SUBPIXELS, Window};
use crate::scene::mesh::Cluster;

/// A triangle is small when it fits a block of this many samples a side.
pub(crate) const BLOCK: i32 = 8;

/// The column or row that stands for all from there on, and for a vertex that needs clipping.
const UNKNOWN: i32 = 0xff;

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
    /// The first column, and the first row, on or beyond each vertex. They are counted within the window.
    cells: [[u8; Cluster::MAX_VERTICES]; 2],
    /// The cluster's triangles, in whole vectors.
    triangles: [[u8; 4]; Cluster::MAX_TRIANGLES],
    /// Each vertex in one word, so that a triangle is gathered with three loads.
    places: PerVertex<i32>,
    /// The corners of each triangle that is left, and in the top byte its index.
    candidates: [u32; Cluster::MAX_TRIANGLES + LANES],
    /// The packed positions of the candidates' corners.
    corners: [[[i32; LANES]; 3]; Cluster::MAX_TRIANGLES / LANES],
    survivors: [SurvivingTriangle; Cluster::MAX_TRIANGLES],
}

impl Default for TriangleCuller {
    fn default() -> Self {
        Self {
            cells: [[0; _]; 2],
            triangles: [[0; 4]; _],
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
        let candidates = self.find_candidates(simd, cluster);
        for (slot, &candidate) in self.candidates[..candidates].iter().enumerate() {
            for corner in 0..3 {
                self.corners[slot / LANES][corner][slot % LANES] = self.places.get((candidate >> (8 * corner)) as u8);
            }
        }
        let mut count = 0;
        for (corners, candidates) in self.corners.iter().zip(self.candidates[..candidates].chunks(LANES)) {
            let blocks = cover(simd, corners, candidates.len(), window, culled);
            let mut kept = blocks.kept;
            while kept != 0 {
                let lane = kept.trailing_zeros() as usize % LANES;
                let mask = u64::from(blocks.masks[0][lane] as u32) | u64::from(blocks.masks[1][lane] as u32) << 32;
                self.survivors[count] = SurvivingTriangle {
                    triangle: (candidates[lane] >> 24) as u8,
                    mask,
                    x: blocks.x[lane],
                    y: blocks.y[lane],
                };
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
            let (width, height) = (window.right - window.left, window.top - window.bottom);
            self.cells[0].as_chunks_mut().0[block] = low_bytes(first_samples(x).clamp(0, width.min(UNKNOWN)) | outside);
            self.cells[1].as_chunks_mut().0[block] =
                low_bytes(first_samples(y).clamp(0, height.min(UNKNOWN)) | outside);

            let (x, y) = (x + MARGIN * SUBPIXELS, y + MARGIN * SUBPIXELS);
            let fits = ((x | y | outside) & !FAR).simd_eq(0);
            self.places.set_block(block, *fits.select(x | y << 16, i32x16::splat(simd, FAR)));
        }
    }

    /// Drops the triangles whose corners all have the same first column or row, since no sample lies between them.
    #[inline(always)]
    fn find_candidates<S: Simd>(&mut self, simd: S, cluster: &Cluster) -> usize {
        let (all, mut count) = (cluster.triangles.len(), 0);
        self.triangles[..all].copy_from_slice(&cluster.triangles);
        for block in 0..all.div_ceil(LANES) {
            let (triangles, first) = (&self.triangles.as_chunks::<LANES>().0[block], (block * LANES) as i32);
            let (corners, numbers) = (u8x64::from_slice(simd, triangles.as_flattened()), f32x16::numbers(simd) + first);
            let mut straddles = numbers.simd_lt(all as i32);
            for cells in &self.cells {
                let own: i32x16<S> = look_up(simd, cells, cluster.positions.len() * LANES, corners).bitcast();
                straddles &= ((own ^ own >> 8) & 0xffff).simd_ne(0) | (own & UNKNOWN).simd_eq(UNKNOWN);
            }
            let numbered = corners.bitcast::<i32x16<S>>() & 0xff_ffff | numbers << 24;
            numbered.compress(straddles).cast_unsigned().store_slice(&mut self.candidates[count..count + LANES]);
            count += straddles.to_bitmask().count_ones() as usize;
        }
        count
    }
}

#[inline(always)]
fn low_bytes<S: Simd>(values: i32x16<S>) -> [u8; LANES] {
    let (low, high) = values.cast_unsigned().split();
    let (low, high) = low.narrow(high).split();
    *low.narrow(high)
}

/// The bytes at 64 places in a table, of which only the first `used` are asked for.
#[inline(always)]
fn look_up<S: Simd>(simd: S, table: &[u8; 256], used: usize, places: u8x64<S>) -> u8x64<S> {
    let (parts, mut values) = (table.as_chunks::<64>().0, places);
    for half in 0..used.div_ceil(128).min(2) {
        let (low, high) = (u8x64::simd_from(simd, parts[2 * half]), u8x64::simd_from(simd, parts[2 * half + 1]));
        values = places.simd_ge(128 * half as u8).select(low.concat_swizzle_dyn(high, places & 127), values);
    }
    values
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
