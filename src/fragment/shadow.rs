//! How much of each light a fragment loses to what lies before it.

mod probe;
mod report;
mod tile;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};
use glam::{DAffine3, DMat3, DMat4, DVec4, Vec3};

pub(crate) use self::probe::RunMask;
use self::tile::FilterTaps;
pub(crate) use self::tile::ShadowTile;
use crate::base::lanes::{LANES, Real, Triple};
use crate::geometry::{LightSpace, ShadowMapPoints, TileAddress, normal_matrix};
use crate::scene::mesh::face_normal;

/// The most [flat casters](Sheets) that a light has.
pub(crate) const MAX_FLAT_CASTERS: usize = 4;

/// The planes of a light's flat casters, such as floors and walls.
/// Each is negative on the side where it may cast a shadow.
///
/// A flat caster is drawn only into the tiles of points that lie behind it.
/// So a floor costs nothing to what stands on it.
pub(crate) type FlatCasterPlanes = [Option<DVec4>; MAX_FLAT_CASTERS];

/// All that the content of a shadow tile depends on, within a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ShadowTileKey {
    /// The light's index among those that have shadows.
    pub light: u32,
    pub place: TileAddress,
    /// A bit for each of the [`FlatCasterPlanes`] whose caster the tile holds.
    pub flat_casters: i32,
}

/// Gives the tiles of a frame's shadow maps.
pub(crate) trait ShadowMapSource: Sync {
    /// The space and the flat casters of each light that has shadows.
    fn lights(&self) -> &[(LightSpace, FlatCasterPlanes)];

    /// The tile with this [key](ShadowTileKey), or `None` where nothing casts a shadow. Its parts fit registers.
    fn tile(&self, light: u32, place: TileAddress, flat_casters: i32) -> Option<&ShadowTile>;
}

/// The normal of a triangle, as a shadow look-up needs it.
#[derive(Clone, Copy, Default)]
pub(crate) struct FacetNormal {
    /// The [`face_normal`] of the side that is seen, or zero where no shadow would change the triangle.
    pub normal: Vec3,
    /// Whether the normals of the triangle's corners differ.
    pub is_curved: bool,
}

impl FacetNormal {
    #[inline(always)]
    pub fn is_changed(&self) -> bool {
        self.normal != Vec3::ZERO
    }

    /// The normal, and then 1 if the triangle is curved.
    #[inline(always)]
    pub(super) fn channels(self) -> [f32; 4] {
        [self.normal.x, self.normal.y, self.normal.z, f32::from(self.is_curved)]
    }
}

/// Finds tiles, and keeps the last at hand.
pub(super) struct TileCache<'a> {
    maps: &'a dyn ShadowMapSource,
    last: Option<(ShadowTileKey, Option<&'a ShadowTile>)>,
}

impl<'a> TileCache<'a> {
    fn new(maps: &'a dyn ShadowMapSource) -> Self {
        Self { maps, last: None }
    }

    #[inline(always)]
    fn find(&mut self, key: ShadowTileKey) -> Option<&'a ShadowTile> {
        match self.last {
            Some((last, tile)) if last == key => tile,
            _ => self.last.insert((key, self.maps.tile(key.light, key.place, key.flat_casters))).1,
        }
    }
}

/// Sixteen points of a surface, offset from it against self-shadowing and located on the shadow maps.
struct BiasedPoints<S: Simd> {
    points: ShadowMapPoints<S>,
    /// The flat casters that each point lies behind, as bits like those of a [`ShadowTileKey`].
    flat_casters: i32x16<S>,
    /// A bit for each point whose values are finite.
    finite: u64,
}

/// One object in the space of one light.
#[derive(Clone, Copy)]
pub(crate) struct ShadowReceiver<'a> {
    maps: &'a dyn ShadowMapSource,
    light: u32,
    space: &'a LightSpace,
    positions: [[f32; 4]; 3],
    normals: [[f32; 4]; 3],
    coarseness: [f32; 4],
    flat_casters: [Option<[f32; 4]>; MAX_FLAT_CASTERS],
    /// A facet's side is about this factor times the square root of the length of its transformed normal.
    side_per_area: f32,
    /// How far rounding may move the object's points.
    slack: f32,
}

/// A thread's scratch memory for shadow look-ups.
#[derive(Default)]
pub(crate) struct ShadowLookupScratch([[f32; LANES]; LANES]);

impl<'a> ShadowReceiver<'a> {
    /// Puts an object in a light's space. Its vertices must lie within a few units of its origin.
    pub fn new(maps: &'a dyn ShadowMapSource, light: usize, to_world: DAffine3) -> Self {
        let (space, flat_casters) = &maps.lights()[light];
        let to_light_space = space.from_world * to_world;
        let rows = |matrix: DMat4| [0, 1, 2].map(|row| matrix.row(row).as_vec4().to_array());
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = to_light_space.matrix3;
        // What `normal_matrix` divides by, and `face_normal` multiplies by.
        let largest =
            [y.cross(z), z.cross(x), x.cross(y)].map(|side| side.abs().max_element()).into_iter().fold(0.0, f64::max);
        let magnified = f64::from(face_normal([Vec3::ZERO, Vec3::X, Vec3::Y]).z);
        let longest = to_light_space.matrix3.to_cols_array().into_iter().map(f64::abs).fold(0.0, f64::max);
        Self {
            maps,
            light: light as u32,
            space,
            positions: rows(to_light_space.into()),
            normals: rows(DMat4::from_mat3(normal_matrix(to_light_space.matrix3))),
            coarseness: (DMat4::from(to_world).transpose() * space.coarseness).as_vec4().to_array(),
            flat_casters: flat_casters.map(|plane| plane.map(|plane| plane.as_vec4().to_array())),
            side_per_area: (largest / magnified).sqrt() as f32,
            slack: ((longest + to_light_space.translation.abs().max_element()) * 1e-6) as f32,
        }
    }

    /// The cosine between the normal and the direction to the light: n·l.
    #[inline(always)]
    pub(super) fn facing<S: Simd>(&self, position: Triple<f32x16<S>>, normal: Triple<f32x16<S>>) -> f32x16<S> {
        -normal.transformed(&self.normals).normalized().dot(self.ray(position.transformed(&self.positions)))
    }

    /// The direction in which the light travels at a point.
    #[inline(always)]
    fn ray<R: Real>(&self, point: Triple<R>) -> Triple<R> {
        if self.space.focal_length.is_some() { point.normalized() } else { Triple::constant(point.0, [0.0, 0.0, 1.0]) }
    }

    /// Offsets points from their facets and locates them.
    /// The pair holds the facets' normals, and 1 where they are curved.
    #[inline(always)]
    fn bias_and_locate<S: Simd>(
        &self,
        position: Triple<f32x16<S>>,
        (normal, curved): (Triple<f32x16<S>>, f32x16<S>),
    ) -> BiasedPoints<S> {
        /// How far a point is lifted off its facet, in pixels or so. A curved one has neighbours to clear.
        const FLAT_LIFT: f32 = 0.03;
        const CURVED_LIFT: f32 = 0.5;
        const AVERTED_LIFT: f32 = 2.0;
        const MAX_LIFT: f32 = 3.0;
        /// The cosine below which light shows a curved surface's facets.
        const GRAZING: f32 = 0.35;

        let (simd, zero) = (curved.simd, curved.constant(0.0));
        let (mut point, scaled) = (position.transformed(&self.positions), normal.transformed(&self.normals));
        let (ray, coarseness) = (self.ray(point), position.along(self.coarseness).at_least_zero() + 1e-6);
        let area = scaled.dot(scaled).sqrt();
        let mut normal = scaled.scaled((zero + 1.0) / area);

        let (facing, mut lift) = (-normal.dot(ray), coarseness * FLAT_LIFT);
        let (is_curved, mut side) = (curved.simd_gt(0.0), zero);
        // Smooth shading lights a facet just beyond the terminator. Its neighbours must not shadow it, or the
        // terminator would show their edges. So it is looked up a few facets nearer the light.
        let is_averted = is_curved & facing.simd_lt(0.04);
        if is_curved.any_true() {
            side = area.sqrt() * self.side_per_area;
            let sag = side * (-facing + GRAZING).clamp(0.0, GRAZING) * 0.4;
            lift = is_averted.select(
                coarseness * AVERTED_LIFT,
                is_curved.select(sag.min(coarseness * MAX_LIFT).max(coarseness * CURVED_LIFT), lift),
            );
        }
        point = point.plus(normal.scaled(lift + self.slack));
        if is_averted.any_true() {
            let mut advance = side * 3.0;
            if self.space.focal_length.is_some() {
                advance = advance.min(point.dot(ray) * 0.5);
            }
            point = point.minus(ray.scaled(is_averted.select(advance, zero)));
            normal = normal.scaled(is_averted.select(zero, zero + 1.0));
        }
        let mut flat_casters = i32x16::splat(simd, 0);
        for (bit, plane) in self.flat_casters.iter().enumerate() {
            if let Some(plane) = *plane {
                flat_casters |= point.along(plane).simd_lt(0.0).to_vector() & (1 << bit);
            }
        }
        let points = self.space.locate(point, normal, coarseness);
        let finite = (point.0 + point.1 + point.2 + points.fraction[0] + points.fraction[1]).is_finite().to_bitmask();
        BiasedPoints { points, flat_casters, finite }
    }

    pub(super) fn tile_cache(&self) -> TileCache<'a> {
        TileCache::new(self.maps)
    }

    /// The share of the light that is lost at the points that have a bit in `wanted`, and 0 at the others.
    #[inline(always)]
    pub(super) fn lost<S: Simd>(
        &self,
        position: Triple<f32x16<S>>,
        facets: (Triple<f32x16<S>>, f32x16<S>),
        mut wanted: u64,
        (tile_cache, memory): (&mut TileCache, &mut ShadowLookupScratch),
    ) -> f32x16<S> {
        let BiasedPoints { points, flat_casters, finite } = self.bias_and_locate(position, facets);
        let mut taps = FilterTaps::new(&mut memory.0);
        wanted &= finite;
        while wanted != 0 {
            let lane = wanted.trailing_zeros() as usize % LANES;
            let place = TileAddress { cell: points.cell[lane], map: points.map[lane] };
            let alike = points.cell.simd_eq(place.cell)
                & points.map.simd_eq(place.map)
                & flat_casters.simd_eq(flat_casters[lane]);
            if let Some(tile) =
                tile_cache.find(ShadowTileKey { light: self.light, place, flat_casters: flat_casters[lane] })
            {
                tile.test(&points, wanted & alike.to_bitmask(), &mut taps);
            }
            wanted &= !alike.to_bitmask();
        }
        taps.filter(&points)
    }
}
