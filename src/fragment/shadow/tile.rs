//! One tile of a light's depth map, and the filter that reads it.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x4, f32x8, f32x16, i32x16, mask32x8, mask32x16};

use crate::base::lanes::{LANES, Real, set_bits};
use crate::base::simd::dispatch;
use crate::fragment::band::{Band, BandSetup, nearer};
use crate::geometry::{ShadowMapPoints, TAPS, TILE_SIDE, Window};

const TEXELS: usize = TILE_SIDE * TILE_SIDE;

/// The texels, and padding for a filter that starts at the last of them, which spares every bounds check.
const ROOM: usize = TEXELS + TAPS * TILE_SIDE;

/// The most translucent surfaces that a texel tells apart. A further one is merged with the closest of them.
const MAX_LAYERS: usize = 8;

const ALL_TAPS: i32 = (1 << LANES) - 1;
const TAP_COLUMNS: [f32; LANES] = [0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3.];
const TAP_ROWS: [f32; LANES] = [0., 0., 0., 0., 1., 1., 1., 1., 2., 2., 2., 2., 3., 3., 3., 3.];

/// Each tap's distance from the middle, in texels. A caster must be as much nearer the light to count.
/// Otherwise every hollow, and the lit foot of every wall, would darken itself.
const CONE: [f32; LANES] = [1.8, 1.3, 1.3, 1.8, 1.3, 0.4, 0.4, 1.3, 1.3, 0.4, 0.4, 1.3, 1.8, 1.3, 1.3, 1.8];

/// A value for each texel.
struct Texels(Box<[f32; ROOM]>);

impl Default for Texels {
    fn default() -> Self {
        Self(vec![0.0; ROOM].try_into().expect("the length is that of the array"))
    }
}

impl Texels {
    #[inline(always)]
    fn taps<S: Simd>(&self, simd: S, first: usize) -> f32x16<S> {
        let texels = &self.0[first % TEXELS..];
        let low = f32x4::from_slice(simd, &texels[..4]).combine(f32x4::from_slice(simd, &texels[TILE_SIDE..][..4]));
        let high = f32x4::from_slice(simd, &texels[2 * TILE_SIDE..][..4]);
        low.combine(high.combine(f32x4::from_slice(simd, &texels[3 * TILE_SIDE..][..4])))
    }
}

/// One translucent surface for each texel, in no order.
#[derive(Default)]
struct TranslucentLayer {
    /// The depth at each texel, which is infinite where there is no surface.
    depths: Texels,
    alphas: Texels,
}

/// A square of a light's depth map, with the translucent surfaces in it.
#[derive(Default)]
pub(crate) struct ShadowTile {
    /// The depth of the nearest opaque surface at each texel.
    depths: Texels,
    /// The translucent surfaces. The first `layer_count` layers are in use.
    layers: Vec<TranslucentLayer>,
    layer_count: usize,
    occupied: OccupancyMask,
}

/// A bit for each texel at which a filter starts that meets something.
///
/// Entry `y` of level `k` joins the 2^k rows from `y` on, so any range of rows is covered by two entries: a sparse table.
struct OccupancyMask(Box<[[u64; TILE_SIDE]; TILE_SIDE.ilog2() as usize + 1]>);

impl Default for OccupancyMask {
    fn default() -> Self {
        Self(Box::new([[0; _]; _]))
    }
}

impl ShadowTile {
    pub const WINDOW: Window = Window { left: 0, right: TILE_SIDE as i32, bottom: 0, top: TILE_SIDE as i32 };

    pub fn clear(&mut self, level: Level) {
        dispatch!(level, _ => self.depths.0.fill(f32::INFINITY));
        self.layer_count = 0;
    }

    /// Stores the wanted depths among eight in a row, where they are nearer.
    #[inline(always)]
    pub fn bring_nearer<S: Simd>(&mut self, x: i32, y: i32, wanted: mask32x8<S>, depths: f32x8<S>) {
        let stored = &mut self.depths.0[(y as usize * TILE_SIDE + x as usize) % TEXELS..][..8];
        let nearest = f32x8::from_slice(depths.simd, stored);
        nearer(wanted & depths.simd_le(nearest), depths, nearest).store_slice(stored);
    }

    /// Starts a band that has the tile's depths, for surfaces that must be shaded.
    pub fn lend_to(&self, band: &mut Band, setup: BandSetup) {
        band.start(setup, Self::WINDOW, None);
        band.reach(Self::WINDOW);
        for (y, row) in Self::WINDOW.rows().zip(self.depths.0.chunks_exact(TILE_SIDE)) {
            let first = band.index(0, y);
            band.depths[first..][..TILE_SIDE].copy_from_slice(row);
        }
    }

    /// Takes back the depths and the translucent fragments of the band that the tile was lent to.
    pub fn take_from(&mut self, band: &mut Band) {
        for (y, row) in Self::WINDOW.rows().zip(self.depths.0.chunks_exact_mut(TILE_SIDE)) {
            row.copy_from_slice(&band.depths[band.index(0, y)..][..TILE_SIDE]);
        }
        band.take_layers(|x, y, depth, alpha| self.add_to_layers(y as usize * TILE_SIDE + x as usize, depth, alpha));
    }

    /// Notes where anything was drawn.
    pub fn finish(&mut self, level: Level) {
        let mut rows = [0u64; TILE_SIDE];
        // A texel's first translucent surface is in the first layer.
        for depths in self.layers[..self.layer_count.min(1)].iter().map(|layer| &layer.depths).chain([&self.depths]) {
            dispatch!(level, simd => for (row, bits) in depths.0.chunks_exact(TILE_SIDE).zip(&mut rows) {
                for x in (0..TILE_SIDE).step_by(LANES) {
                    *bits |= f32x16::from_slice(simd, &row[x..x + LANES]).simd_lt(f32::INFINITY).to_bitmask() << x;
                }
            });
        }
        for (y, met) in self.occupied.0[0].iter_mut().enumerate() {
            let bits = rows[y..].iter().take(TAPS).fold(0, |bits, row| bits | row);
            *met = (0..TAPS).fold(0, |met, tap| met | bits >> tap);
        }
        for level in 1..self.occupied.0.len() {
            let (finer, half) = (self.occupied.0[level - 1], 1 << (level - 1));
            for ((met, lower), upper) in self.occupied.0[level].iter_mut().zip(&finer).zip(&finer[half..]) {
                *met = lower | upper;
            }
        }
    }

    /// Whether a filter that starts between these columns and rows, or a rounding error beyond, may meet anything.
    #[inline(always)]
    pub(super) fn may_meet(&self, columns: [i32; 2], rows: [i32; 2]) -> bool {
        const LAST: usize = TILE_SIDE - 1;
        let within = |texel: i32| texel.clamp(0, LAST as i32) as usize;
        let range = |[a, b]: [i32; 2]| (within(a.min(b) - 1), within(a.max(b) + 1));
        let ((left, right), (bottom, top)) = (range(columns), range(rows));
        let level = (top + 1 - bottom).ilog2() as usize;
        let met = self.occupied.0[level][bottom] | self.occupied.0[level][top + 1 - (1 << level)];
        met & (u64::MAX << left) & (u64::MAX >> (LAST - right)) != 0
    }

    fn add_to_layers(&mut self, texel: usize, depth: f32, alpha: f32) {
        let free = self.layers[..self.layer_count].iter().position(|layer| layer.depths.0[texel] == f32::INFINITY);
        let place = free.unwrap_or(self.layer_count);
        if place == MAX_LAYERS {
            let distance = |layer: &TranslucentLayer| (layer.depths.0[texel] - depth).abs();
            if let Some(closest) = self.layers.iter_mut().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                closest.alphas.0[texel] += (1.0 - closest.alphas.0[texel]) * alpha;
                closest.depths.0[texel] = closest.depths.0[texel].max(depth);
            }
            return;
        }
        if place == self.layer_count {
            self.layer_count += 1;
            self.layers.resize_with(self.layer_count.max(self.layers.len()), TranslucentLayer::default);
            self.layers[place].depths.0.fill(f32::INFINITY);
        }
        (self.layers[place].depths.0[texel], self.layers[place].alphas.0[texel]) = (depth, alpha);
    }

    /// The depth of whatever is nearest the light.
    pub fn nearest(&self, x: usize, y: usize) -> f32 {
        let texel = y * TILE_SIDE + x;
        self.layers[..self.layer_count]
            .iter()
            .fold(self.depths.0[texel], |depth, layer| depth.min(layer.depths.0[texel]))
    }

    /// Compares the taps of some of the points with the planes of their surfaces.
    #[inline(always)]
    pub(super) fn test<S: Simd>(&self, points: &ShadowMapPoints<S>, lanes: u64, taps: &mut FilterTaps) {
        let (simd, [x, y]) = (points.depth.simd, points.first);
        let ShadowMapPoints { depth, gradient: [across, up], fraction, unit_slope, .. } = *points;
        let corner = *(depth - across * (fraction[0] + 1.0) - up * (fraction[1] + 1.0));
        let (firsts, across, up, depth, unit_slope) = (*(y * TILE_SIDE as i32 + x), *across, *up, *depth, *unit_slope);
        let (columns, rows, cone) =
            (f32x16::simd_from(simd, TAP_COLUMNS), f32x16::simd_from(simd, TAP_ROWS), -f32x16::simd_from(simd, CONE));
        for lane in set_bits(lanes).map(|lane| lane % LANES) {
            let plane = columns * across[lane] + corner[lane] + rows * up[lane];
            let (limits, first) = (plane.min(cone * unit_slope[lane] + depth[lane]), firsts[lane] as usize);
            let is_blocked = self.depths.taps(simd, first).simd_lt(limits);
            taps.blocked[lane] = is_blocked.to_bitmask() as i32;
            if self.layer_count > 0 {
                let mut passing = f32x16::splat(simd, 1.0);
                for layer in &self.layers[..self.layer_count] {
                    let is_before = layer.depths.taps(simd, first).simd_lt(limits) & !is_blocked;
                    passing = is_before.select(passing - passing * layer.alphas.taps(simd, first), passing);
                }
                taps.add_absorbed(lane, &(-passing + 1.0));
            }
        }

        // Near the foot of a wall, some taps fall on the floor before it, and some on the wall within the cone.
        // Both would let light creep under it.
        let blocked = i32x16::simd_from(simd, taps.blocked);
        for lane in set_bits(lanes & (blocked.simd_ne(0) & blocked.simd_ne(ALL_TAPS)).to_bitmask()) {
            let (lane, none) = (lane % LANES, f32x16::splat(simd, f32::NEG_INFINITY));
            let is_blocked = mask32x16::from_bitmask(simd, taps.blocked[lane] as u64);
            let depths = self.depths.taps(simd, firsts[lane] as usize);
            let foot = is_blocked.select(depths, none).reduce_max();
            let plane = columns * across[lane] + corner[lane] + rows * up[lane];
            taps.ignored[lane] = ((plane.simd_lt(foot) | depths.simd_lt(plane)) & !is_blocked).to_bitmask() as i32;
        }
    }
}

/// The results of the filter's taps, for sixteen points.
pub(super) struct FilterTaps<'a> {
    /// For each point, a bit for each tap behind something opaque.
    blocked: [i32; LANES],
    /// For each point, a bit for each tap that the filter leaves out.
    ignored: [i32; LANES],
    /// For each tap and point, the share that translucent surfaces absorb. It means nothing until `has_layers`.
    absorbed: &'a mut [[f32; LANES]; LANES],
    has_layers: bool,
}

impl<'a> FilterTaps<'a> {
    #[inline(always)]
    pub fn new(memory: &'a mut [[f32; LANES]; LANES]) -> Self {
        Self { blocked: [0; LANES], ignored: [0; LANES], absorbed: memory, has_layers: false }
    }

    #[inline(always)]
    fn add_absorbed(&mut self, lane: usize, shares: &[f32; LANES]) {
        if !std::mem::replace(&mut self.has_layers, true) {
            *self.absorbed = [[0.0; LANES]; LANES];
        }
        for (tap, &share) in self.absorbed.iter_mut().zip(shares) {
            tap[lane] = share;
        }
    }

    /// The share of the light that each point loses: the mean over a square of two to three texels, which grows with
    /// the coarseness, so that an edge is about as soft on both sides of a change of level.
    #[inline(always)]
    pub fn filter<S: Simd>(&self, points: &ShadowMapPoints<S>) -> f32x16<S> {
        let simd = points.depth.simd;
        let (blocked, zero) = (i32x16::simd_from(simd, self.blocked), f32x16::splat(simd, 0.0));
        let is_dark = blocked.simd_eq(ALL_TAPS);
        let mut lost = zero;
        if self.has_layers || !(is_dark | blocked.simd_eq(0)).all_true() {
            let width = points.coarseness + 1.0;
            let (across, up) = (weights(points.fraction[0], width), weights(points.fraction[1], width));
            let (ignored, mut whole) = (i32x16::simd_from(simd, self.ignored), zero);
            for (row, &row_weight) in up.iter().enumerate() {
                let (mut row_lost, mut row_whole) = (zero, zero);
                for (column, &weight) in across.iter().enumerate() {
                    let tap = row * TAPS + column;
                    let weight = (ignored & (1 << tap)).simd_eq(0).select(weight, zero);
                    let absorbed =
                        if self.has_layers { weight * f32x16::simd_from(simd, self.absorbed[tap]) } else { zero };
                    row_lost += (blocked & (1 << tap)).simd_ne(0).select(weight, absorbed);
                    row_whole += weight;
                }
                (lost, whole) = (lost + row_lost * row_weight, whole + row_whole * row_weight);
            }
            lost = (lost / whole).saturated();
        }
        is_dark.select(zero + 1.0, lost)
    }
}

/// How much of each of four texels an interval of `width` covers, whose middle lies `fraction` beyond the second.
#[inline(always)]
fn weights<S: Simd>(fraction: f32x16<S>, width: f32x16<S>) -> [f32x16<S>; TAPS] {
    let (below, above) = (width * 0.5 - fraction, width * 0.5 + fraction);
    [(below - 0.5).max(0.0), (below + 0.5).min(1.0), (above - 0.5).min(1.0), (above - 1.5).max(0.0)]
}
