//! One look-up in a shadow map, written down for a trace.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};
use glam::Vec3;

use super::{BiasedPoints, FacetNormal, ShadowLookupScratch, ShadowReceiver, ShadowTileKey};
use crate::base::lanes::Triple;
use crate::base::simd::dispatch;
use crate::geometry::{TILE_SIDE, TileAddress};
use crate::trace::ShadowTest;

impl ShadowReceiver<'_> {
    /// Looks up a point of the object. `light` is the number that the record gets.
    pub fn report(&self, level: Level, light: usize, position: Vec3, facet: FacetNormal) -> ShadowTest {
        let (mut tile_cache, mut memory) = (self.tile_cache(), ShadowLookupScratch::default());
        let (lost, key, [x, y], biased) = dispatch!(level, simd => {
            let curved = f32x16::splat(simd, f32::from(facet.is_curved));
            let (position, facet) =
                (Triple::constant(curved, position.into()), (Triple::constant(curved, facet.normal.into()), curved));
            let BiasedPoints { points, flat_casters, finite } = self.bias_and_locate(position, facet);
            let place = TileAddress { cell: points.cell[0], map: points.map[0] };
            let key = ShadowTileKey { light: self.light, place, flat_casters: flat_casters[0] };
            // The filter starts one texel before the one that the point lies beyond.
            let nearest = [0, 1].map(|axis| points.first[axis][0] + 1 + i32::from(points.fraction[axis][0] >= 0.5));
            let lost = self.lost(position, facet, 1, (&mut tile_cache, &mut memory))[0];
            (lost, (finite & 1 == 1).then_some(key), nearest, points.depth[0])
        });
        let texel = |index: i32| index.clamp(0, TILE_SIDE as i32 - 1) as usize;
        let stored = key.and_then(|key| tile_cache.find(key)).map(|tile| tile.nearest(texel(x), texel(y)));
        let point = Triple::from(position.to_array()).transformed(&self.positions);
        let (point, unit) = (Vec3::from_array(point.into()), self.space.from_world.matrix3.x_axis.length().recip());
        // A point light's map holds -1/z, where z runs along the axis of a cube face.
        let (depth, stored) = match self.space.focal_length {
            Some(_) => (point.length(), stored.filter(|it| it.is_finite()).map(|it| point.length() * biased / it)),
            None => (point.z, stored.filter(|it| it.is_finite())),
        };
        let to_world = |depth: f32| f64::from(depth) * unit;
        ShadowTest { light, depth: to_world(depth), stored: stored.map(to_world), visibility: 1.0 - lost }
    }
}
