//! Blending projected splats from front to back, in tiles of one strip of scanlines at a time.
//!
//! A sample depends only on its own splats and their order, so neither strips nor tiles change a bit of it.

mod tile;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, i32x16};

pub(crate) use self::tile::{BlendedSplat, SplatTile, TILE_ROWS, TileRow};
use crate::base::lanes::{LANES, Real, Triple, set_bits};
use crate::base::math::{max, min};
use crate::base::prefetch::prefetch;
use crate::base::simd::dispatch;
use crate::base::sort::radix_sort;
use crate::geometry::Window;
use crate::geometry::splat::{Footprint, PackedRows, row_shift, samples_within};

/// The splats of a frame, a batch to an element. A splat's slot is its place among all the lanes.
#[derive(Clone, Copy)]
pub(crate) struct ProjectedSplats<'a> {
    pub frame: Window,
    pub rows: &'a [[PackedRows; LANES]],
    pub depths: &'a [[f32; LANES]],
    pub footprints: &'a [[Footprint; LANES]],
    /// The slots of the splats that are drawn as outlines, in runs.
    pub outlined: &'a [std::ops::Range<u32>],
    /// The width of an outline, in samples.
    pub outline_width: f32,
}

/// A splat in the list of one tile.
#[derive(Clone, Copy)]
struct TileEntry {
    slot: u32,
    /// The splat's depth, as a [`depth_key`].
    key: u32,
    /// A bit for each row of the tile that it reaches.
    rows: u32,
}

/// The working memory for one strip.
#[derive(Default)]
pub(crate) struct SplatStrip {
    /// The tiles, from the left of the frame.
    pub tiles: Vec<SplatTile>,
    /// The key and the slot of each splat that reaches the strip.
    order: Vec<(u32, u32)>,
    spare: Vec<(u32, u32)>,
    lists: Vec<Vec<TileEntry>>,
}

/// Is told each row of a splat in a tile: the splat's slot, the row's leftmost sample, and how it was blended.
pub(crate) type SplatObserver<'a> = dyn FnMut(u32, [i32; 2], &BlendedSplat) + 'a;

impl SplatStrip {
    /// Blends the splats into the tiles, which have been started. `window` is at most [`TILE_ROWS`] high.
    pub fn blend(
        &mut self,
        level: Level,
        splats: &ProjectedSplats,
        window: Window,
        mut observer: Option<&mut SplatObserver>,
    ) {
        /// The lists of the tiles are made for this many splats at a time, which then lie in the cache.
        const SPLATS_PER_ROUND: usize = 2048;
        self.select(level, splats, window);
        radix_sort(&mut self.order, &mut self.spare);
        let Self { tiles, order, lists, .. } = self;
        lists.resize_with(tiles.len(), Vec::new);
        // The first rounds are short, in case their splats cover everything.
        let (mut start, mut length) = (0, 64);
        while start < order.len() && tiles.iter().any(|tile| tile.open_rows != 0) {
            bin(level, splats, (&order[start..], length), window, tiles, lists);
            for (tile, list) in tiles.iter_mut().zip(&mut *lists).filter(|(_, list)| !list.is_empty()) {
                tile.blend(level, splats, list, observer.as_deref_mut());
                list.clear();
            }
            (start, length) = (start + length, SPLATS_PER_ROUND.min(2 * length));
        }
    }

    /// Lists the splats that reach the rows of `window`, in the order of their slots.
    fn select(&mut self, level: Level, splats: &ProjectedSplats, window: Window) {
        let (order, shift) = (&mut self.order, row_shift(splats.frame));
        let (first, last) = (window.bottom >> shift, (window.top - 1) >> shift);
        order.clear();
        dispatch!(level, simd => for (group, rows) in splats.rows.chunks(4).enumerate() {
            let mut reaching = 0;
            for (batch, &rows) in rows.iter().enumerate() {
                let rows = i32x16::simd_from(simd, rows);
                reaching |= ((rows >> 16).simd_le(last) & (rows & 0xffff).simd_ge(first)).to_bitmask() << (LANES * batch);
            }
            for slot in set_bits(reaching).map(|bit| 4 * LANES * group + bit) {
                order.push((depth_key(splats.depths.as_flattened()[slot]), slot as u32));
            }
        });
    }
}

/// Adds the first `count` splats of `order` to the list of each tile that they reach, unless it is opaque there.
fn bin(
    level: Level,
    splats: &ProjectedSplats,
    (order, count): (&[(u32, u32)], usize),
    window: Window,
    tiles: &[SplatTile],
    lists: &mut [Vec<TileEntry>],
) {
    const PREFETCH_DISTANCE: usize = 2 * LANES;
    /// Rounding must not cost a splat a sample that another strip would give it.
    const SLACK: f32 = 1.001;
    let footprints = splats.footprints.as_flattened();
    dispatch!(level, simd => for (batch, entries) in order[..count.min(order.len())].chunks(LANES).enumerate() {
        let mut fields = [[0.0; LANES]; 5];
        for (lane, &(_, slot)) in entries.iter().enumerate() {
            if let Some(&(_, later)) = order.get(batch * LANES + lane + PREFETCH_DISTANCE) {
                prefetch(level, &footprints[later as usize]);
            }
            let it = &footprints[slot as usize];
            [fields[0][lane], fields[1][lane], fields[2][lane], fields[3][lane], fields[4][lane]] =
                [it.x, it.y, it.shear, it.half_width, it.half_height];
        }
        let (Triple(x, y, shear), half_height) = (Triple::load(simd, &fields), f32x16::simd_from(simd, fields[4]));
        let [first, last] = samples_within(y, half_height, window.bottom, window.top);
        // These bound the splat's rows within the strip, which for a long, slanted splat is far less than all of it.
        let (lower, upper, reach) = (x + shear * (first - y), x + shear * (last - y), f32x16::simd_from(simd, fields[3]) * SLACK);
        let from = max((min(lower, upper) - reach).ceil(), x.constant(window.left as f32));
        let to = min((max(lower, upper) + reach).floor(), x.constant((window.right - 1) as f32));
        let is_reached = first.simd_le(last) & from.simd_le(to);
        let (first, last) = (first.to_int::<i32x16<_>>() - window.bottom, last.to_int::<i32x16<_>>() - window.bottom);
        let (start, end) = (from.to_int::<i32x16<_>>() >> LANES.ilog2(), (to.to_int::<i32x16<_>>() >> LANES.ilog2()) + 1);
        for lane in set_bits(is_reached.to_bitmask()).take_while(|&lane| lane < entries.len()) {
            let ((key, slot), rows) = (entries[lane], (2 << last[lane]) - (1 << first[lane]));
            for tile in start[lane] as usize..end[lane] as usize {
                if rows & tiles[tile].open_rows != 0 {
                    lists[tile].push(TileEntry { slot, key, rows });
                }
            }
        }
    });
}

/// A whole number that is ordered as the depths are.
#[inline(always)]
fn depth_key(depth: f32) -> u32 {
    let bits = (depth + 0.0).to_bits();
    bits ^ ((bits as i32 >> 31) as u32 | 1 << 31)
}

#[inline(always)]
fn depth_of(key: u32) -> f32 {
    f32::from_bits(key ^ ((!key as i32 >> 31) as u32 | 1 << 31))
}
