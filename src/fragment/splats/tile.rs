//! The samples of one tile, while splats are blended into them from front to back.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};

use super::{ProjectedSplats, SplatObserver, TileEntry, depth_of};
use crate::base::lanes::{LANES, Real, set_bits};
use crate::base::math::rough_exp2;
use crate::base::simd::dispatch;
use crate::geometry::splat::Footprint;

/// The height of a tile. It is one vector wide.
pub(crate) const TILE_ROWS: usize = 16;

/// A sample that lets less than this through takes no more splats: together they could add half a level.
const OPAQUE: f32 = 1.0 / 512.0;
/// The greatest alpha of a splat, as in the paper.
const MOST_ALPHA: f32 = 0.99;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct TileRow {
    /// The share of what lies behind that still shows.
    pub transmittance: [f32; LANES],
    /// The sum of the splats' weighted colours, in levels.
    pub color: [[f32; LANES]; 3],
    /// The depth of the splat that made the sample half opaque, or else of its last.
    pub depth: [f32; LANES],
    /// The depth of what is opaque there, which hides the splats behind it.
    pub limit: [f32; LANES],
}

#[derive(Clone, Default)]
pub(crate) struct SplatTile {
    pub rows: [TileRow; TILE_ROWS],
    /// The bottom left sample.
    pub corner: [i32; 2],
    /// A bit for each row that may still take a splat.
    pub open_rows: u32,
    /// Whether any splat has reached the tile.
    pub is_touched: bool,
}

/// What a splat did to one row of a tile.
pub(crate) struct BlendedSplat {
    /// A bit for each sample that the splat reaches.
    pub reached: u64,
    pub depth: f32,
    /// The splat's colour, in levels.
    pub color: [f32; 3],
    pub alpha: [f32; LANES],
    /// The alpha times the transmittance before the splat, or 0 where it is hidden.
    pub weight: [f32; LANES],
    /// The row after the splat.
    pub row: TileRow,
}

impl SplatTile {
    /// Starts on `height` rows with no splats. `limits` fills in the depths of a row.
    pub fn start(&mut self, corner: [i32; 2], height: usize, limits: impl Fn(i32, &mut [f32; LANES])) {
        (self.corner, self.open_rows, self.is_touched) = (corner, (1 << height) - 1, false);
        for (y, row) in (corner[1]..).zip(&mut self.rows[..height]) {
            *row = TileRow { transmittance: [1.0; LANES], limit: [f32::NEG_INFINITY; LANES], ..TileRow::default() };
            limits(y, &mut row.limit);
        }
    }

    pub(super) fn blend(
        &mut self,
        level: Level,
        splats: &ProjectedSplats,
        list: &[TileEntry],
        observer: Option<&mut SplatObserver>,
    ) {
        /// The number of splats between two searches for rows that have become opaque.
        const BETWEEN_SEARCHES: usize = 64;
        self.is_touched = true;
        if observer.is_some() || !splats.outlined.is_empty() {
            return self.blend_slowly(level, splats, list, observer);
        }
        // Most splats have one to three rows, and a loop over those would end unpredictably. So all rows go in one list.
        let (mut ellipses, mut rows) =
            ([Ellipse::default(); BETWEEN_SEARCHES], [[0u8; 2]; BETWEEN_SEARCHES * TILE_ROWS + 1]);
        dispatch!(level, simd => for entries in list.chunks(BETWEEN_SEARCHES) {
            let mut count = 0;
            for (place, (entry, ellipse)) in entries.iter().zip(&mut ellipses).enumerate() {
                *ellipse = Ellipse::new(splats, entry);
                let mut unlisted = entry.rows & self.open_rows;
                loop {
                    for _ in 0..4 {
                        rows[count] = [place as u8, unlisted.trailing_zeros() as u8];
                        count += usize::from(unlisted != 0);
                        unlisted &= unlisted.wrapping_sub(1);
                    }
                    if unlisted == 0 {
                        break;
                    }
                }
            }
            let (columns, mut values) = (self.columns(simd), [f32x16::splat(simd, 0.0); 32]);
            let parts = |&[place, row]: &[u8; 2]| (&ellipses[usize::from(place) % BETWEEN_SEARCHES], usize::from(row) % TILE_ROWS);
            // Each step of a row waits for the last. Short loops let the CPU work on many rows at once.
            for rows in rows[..count].chunks(values.len()) {
                for ((ellipse, row), q) in rows.iter().map(parts).zip(&mut values) {
                    let (u, v) = ellipse.coordinates(columns, self.corner[1] + row as i32);
                    *q = u * u + v * v;
                }
                for ((ellipse, _), q) in rows.iter().map(parts).zip(&mut values) {
                    *q = ellipse.alpha(*q);
                }
                for ((ellipse, row), &alpha) in rows.iter().map(parts).zip(&values) {
                    self.rows[row].add(alpha, ellipse.color, ellipse.depth);
                }
            }
            self.close_rows(simd, depth_of(entries[entries.len() - 1].key));
            if self.open_rows == 0 {
                break;
            }
        });
    }

    /// Blends as [`Self::blend`] does, but also draws outlines and tells an observer, who sees hidden splats too.
    fn blend_slowly(
        &mut self,
        level: Level,
        splats: &ProjectedSplats,
        list: &[TileEntry],
        mut observer: Option<&mut SplatObserver>,
    ) {
        dispatch!(level, simd => {
            for entry in list {
                let ellipse @ Ellipse { depth, .. } = Ellipse::new(splats, entry);
                let is_outlined = splats.outlined.iter().any(|slots| slots.contains(&entry.slot));
                for row in set_bits(entry.rows.into()).map(|row| row % TILE_ROWS) {
                    let (u, v) = ellipse.coordinates(self.columns(simd), self.corner[1] + row as i32);
                    let alpha =
                        if is_outlined { ellipse.outline(u, v, splats.outline_width) } else { ellipse.alpha(u * u + v * v) };
                    let weight = self.rows[row].add(alpha, ellipse.color, depth).into();
                    if let Some(observer) = &mut observer {
                        let (reached, place) = (alpha.simd_gt(0.0).to_bitmask(), [self.corner[0], self.corner[1] + row as i32]);
                        let (alpha, color, row) = (alpha.into(), ellipse.color, self.rows[row]);
                        observer(entry.slot, place, &BlendedSplat { reached, depth, color, alpha, weight, row });
                    }
                }
            }
            if observer.is_none() {
                self.close_rows(simd, depth_of(list[list.len() - 1].key));
            }
        });
    }

    /// The x of each sample of a row.
    #[inline(always)]
    fn columns<S: Simd>(&self, simd: S) -> f32x16<S> {
        const OFFSETS: [f32; LANES] = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
        f32x16::simd_from(simd, OFFSETS) + self.corner[0] as f32
    }

    /// Closes the rows in which each sample is opaque, or hides all from `depth` on.
    #[inline(always)]
    fn close_rows<S: Simd>(&mut self, simd: S, depth: f32) {
        for place in set_bits(self.open_rows.into()) {
            let is_open = self.rows[place % TILE_ROWS].takes(simd, depth).any_true();
            self.open_rows &= !(u32::from(!is_open) << place);
        }
    }
}

impl TileRow {
    /// Whether a sample is past taking splats, however near they are.
    pub fn is_opaque(&self, lane: usize) -> bool {
        self.transmittance[lane] < OPAQUE
    }

    #[inline(always)]
    fn takes<S: Simd>(&self, simd: S, depth: f32) -> fearless_simd::mask32x16<S> {
        f32x16::simd_from(simd, self.transmittance).simd_ge(OPAQUE) & f32x16::simd_from(simd, self.limit).simd_ge(depth)
    }

    /// Blends a splat behind those so far, and returns its weights.
    #[inline(always)]
    fn add<S: Simd>(&mut self, alpha: f32x16<S>, color: [f32; 3], depth: f32) -> f32x16<S> {
        let (simd, before) = (alpha.simd, f32x16::simd_from(alpha.simd, self.transmittance));
        let weight = self.takes(simd, depth).select(alpha * before, alpha.constant(0.0));
        self.transmittance = (before - weight).into();
        for (sum, channel) in self.color.iter_mut().zip(color) {
            *sum = (f32x16::simd_from(simd, *sum) + weight * channel).into();
        }
        let is_median = before.simd_gt(0.5) & weight.simd_gt(0.0);
        self.depth = is_median.select(alpha.constant(depth), f32x16::simd_from(simd, self.depth)).into();
        weight
    }
}

/// A splat's footprint, unpacked for blending.
#[derive(Clone, Copy, Default)]
struct Ellipse {
    footprint: Footprint,
    /// The reciprocals of the half width and the half height.
    scale: [f32; 2],
    color: [f32; 3],
    depth: f32,
}

impl Ellipse {
    #[inline(always)]
    fn new(splats: &ProjectedSplats, entry: &TileEntry) -> Self {
        let footprint @ Footprint { half_width, half_height, color, .. } =
            splats.footprints.as_flattened()[entry.slot as usize];
        Self {
            footprint,
            scale: [half_width.recip(), half_height.recip()],
            color: [(color & 1023) as f32, (color >> 10 & 1023) as f32, (color >> 20) as f32],
            depth: depth_of(entry.key),
        }
    }

    /// The u of each sample of a row, and its v.
    #[inline(always)]
    fn coordinates<S: Simd>(&self, columns: f32x16<S>, y: i32) -> (f32x16<S>, f32) {
        let dy = y as f32 - self.footprint.y;
        ((columns - self.footprint.x - self.footprint.shear * dy) * self.scale[0], dy * self.scale[1])
    }

    #[inline(always)]
    fn alpha<S: Simd>(&self, q: f32x16<S>) -> f32x16<S> {
        let alpha = rough_exp2(q * -self.footprint.falloff) * self.footprint.peak;
        q.simd_le(1.0).select(alpha.if_above(MOST_ALPHA, q.constant(MOST_ALPHA), alpha), q.constant(0.0))
    }

    /// The alphas of a line of this width along the inside of the ellipse.
    #[inline(always)]
    fn outline<S: Simd>(&self, u: f32x16<S>, v: f32, width: f32) -> f32x16<S> {
        // The centre has no gradient, so it is taken a little to one side.
        let v = if v == 0.0 { 1e-6 } else { v };
        // The distance to the edge is about (1 − r) / |∇r|, where r is the length of (u, v).
        let (across, radius) = (u * self.scale[0], (u * u + v * v).sqrt());
        let up = across * -self.footprint.shear + v * self.scale[1];
        let is_near = ((u.constant(1.0) - radius) * radius).simd_le((across * across + up * up).sqrt() * width);
        (radius.simd_le(1.0) & is_near).select(u.constant(self.footprint.peak.min(MOST_ALPHA)), u.constant(0.0))
    }
}
