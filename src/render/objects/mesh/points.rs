//! A fast path for a cloud of points, each a square as wide as the pen.
//!
//! Of the opaque points whose squares lie in the same place, only the nearest can be seen. So a dense cloud is
//! thinned to one point for each place before any square is drawn, or any colour looked up.

use std::ops::{BitAnd, BitXor, Shr};

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

use super::MeshPass;
use crate::base::lanes::{LANES, set_bits};
use crate::base::simd::dispatch;
use crate::fragment::Band;
use crate::geometry::Window;
use crate::geometry::cluster::ProjectedVertices;
use crate::raster::ShortLines;
use crate::render::item::Opacity;
use crate::scene::mesh::Cluster;

/// A point's depth in the high half, and in the low half a number that is smaller for a later point.
/// The least key is that of the point which the depth test would leave.
type PointKey = u64;
const NO_POINT: PointKey = PointKey::MAX;

#[derive(Default)]
pub(super) struct PointScratch {
    projected: ProjectedVertices,
    /// The nearest point for each position of a square's bottom left sample, row by row.
    /// All are [`NO_POINT`] between bands.
    keys: Vec<PointKey>,
    /// The points that are left, each with its square's bottom left sample.
    kept: Vec<(PointKey, [i32; 2])>,
}

impl MeshPass<'_> {
    pub fn draw_points(
        &self,
        band: &mut Band,
        PointScratch { projected, keys, kept }: &mut PointScratch,
        window: Window,
    ) {
        let (level, side) = (band.setup.level, self.pen.thickness);
        let places =
            |window: Window| Window { left: window.left + 1 - side, bottom: window.bottom + 1 - side, ..window };
        let count: usize = self.within(level, window).map(|(_, cluster, _)| cluster.positions.len() * LANES).sum();
        let all = places(window);
        let thins = self.opacity == Opacity::Opaque && count > all.area() / 2;
        if thins {
            // The key beyond the last place takes the points that lie elsewhere.
            keys.resize(keys.len().max(all.area() + 1), NO_POINT);
        }
        for (number, cluster, reach) in self.within(level, window) {
            band.reach(reach);
            self.transform.project(level, cluster, projected);
            dispatch!(level, simd => for first in (0..cluster.positions.len() * LANES).step_by(8) {
                let centres = [projected.x.load(simd, first), projected.y.load(simd, first)];
                let ([x, y], depths) = (ShortLines::<_, f32x8<_>>::corners_of_points(centres, side, self.pen.tie), projected.depth.load(simd, first));
                let is_near = projected.outside.load::<_, i32x8<_>>(simd, first).simd_eq(0) & places(reach).holds(x, y);
                if thins {
                    let at = (y - all.bottom) * (all.right - all.left) + x - all.left;
                    let at = is_near.select(at, i32x8::splat(simd, all.area() as i32));
                    keep_nearest(keys, at, depths, number as usize * Cluster::MAX_VERTICES + first);
                    continue;
                }
                for lane in set_bits(is_near.to_bitmask()).map(|lane| lane % 8) {
                    self.draw_point(band, cluster, (first + lane) as u8, [x[lane], y[lane]], depths[lane], reach);
                }
            });
        }
        if thins {
            take_points(keys, all, kept);
            for (key, place) in kept.drain(..) {
                let (point, depth) =
                    (!key as u32 as usize, f32::from_bits(in_order((key >> 32) as i32 ^ i32::MIN) as u32));
                let cluster = &self.clusters[point / Cluster::MAX_VERTICES];
                self.draw_point(band, cluster, point as u8, place, depth, window);
            }
        }
    }

    #[inline(always)]
    fn draw_point(&self, band: &mut Band, cluster: &Cluster, vertex: u8, [x, y]: [i32; 2], depth: f32, window: Window) {
        let square = Window { left: x, right: x + self.pen.thickness, bottom: y, top: y + self.pen.thickness };
        band.write_square(square.intersection(window), depth, self.pen.faded(self.line_color(cluster, vertex)));
    }
}

/// Keeps the nearest point at each position, among eight points whose numbers start at `first`.
#[inline(always)]
fn keep_nearest<S: Simd>(keys: &mut [PointKey], places: i32x8<S>, depths: f32x8<S>, first: usize) {
    let depths = in_order((depths + 0.0).bitcast::<i32x8<S>>()) ^ i32::MIN;
    for lane in 0..8 {
        let key = &mut keys[places[lane] as usize];
        *key = (*key).min(PointKey::from(depths[lane] as u32) << 32 | PointKey::from(!(first + lane) as u32));
    }
}

/// Converts a float's bits to a signed number with the same order, or back.
#[inline(always)]
fn in_order<T: Copy + Shr<u32, Output = T> + BitAnd<i32, Output = T> + BitXor<Output = T>>(bits: T) -> T {
    bits ^ (bits >> 31 & i32::MAX)
}

/// Empties the keys of `places` into `kept`, in the order of the points.
fn take_points(keys: &mut [PointKey], places: Window, kept: &mut Vec<(PointKey, [i32; 2])>) {
    keys[places.area()] = NO_POINT;
    for (y, row) in places.rows().zip(keys.chunks_exact_mut(places.columns().len())) {
        let taken = places.columns().zip(row).filter(|(_, key)| **key != NO_POINT);
        kept.extend(taken.map(|(x, key)| (std::mem::replace(key, NO_POINT), [x, y])));
    }
    kept.sort_unstable_by_key(|&(key, _)| !key as u32);
}
