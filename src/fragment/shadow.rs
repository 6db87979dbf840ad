//! How much of each light a fragment loses to what lies before it.

mod tile;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};
use glam::{DAffine3, DMat4, DVec4, Vec3};

use self::tile::Taps;
pub(crate) use self::tile::Tile;
use crate::base::lanes::{LANES, Real, Triple};
use crate::geometry::{LightSpace, TilePlace, normal_matrix};
use crate::scene::mesh::face_normal;

/// A light has at most so many [sheets](Sheets).
pub(crate) const MOST_SHEETS: usize = 4;

/// The planes of a light's floors and walls, each negative on the side where it may cast a shadow.
///
/// Each is drawn only into the tiles of points that lie behind it. So a floor costs nothing to what stands on it.
pub(crate) type Sheets = [Option<DVec4>; MOST_SHEETS];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TileKey {
    /// Its place among the lights that have shadows.
    pub light: u32,
    pub place: TilePlace,
    /// A bit for each of the [`Sheets`] that it holds.
    pub sheets: i32,
}

/// The depth maps of a frame.
pub(crate) trait DepthMaps: Sync {
    /// For each light that has shadows.
    fn lights(&self) -> &[(LightSpace, Sheets)];

    /// `None` where nothing casts a shadow.
    fn tile(&self, key: TileKey) -> Option<&Tile>;
}

/// What a look-up needs of a triangle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Facet {
    /// Of the side that is seen. Zero where no shadow would change it.
    pub normal: Vec3,
    /// About its length in the direction in which its corners' normals turn. 0 where they do not.
    pub bend: f32,
}

impl Facet {
    #[inline(always)]
    pub fn new(positions: [Vec3; 3], normals: Option<[Vec3; 3]>, side: f32) -> Self {
        let bend = normals.map_or(0.0, |[a, b, c]| {
            let [p, q, r] = positions;
            let (ab, bc, ca) = (b - a, c - b, a - c);
            let turn = ab.length_squared() + bc.length_squared() + ca.length_squared();
            let along = ab.dot(q - p).abs() + bc.dot(r - q).abs() + ca.dot(p - r).abs();
            if turn > 1e-9 { along / turn.sqrt() } else { 0.0 }
        });
        Self { normal: face_normal(positions) * side, bend }
    }
}

/// One object in the space of one light.
#[derive(Clone, Copy)]
pub(crate) struct Receiver<'a> {
    maps: &'a dyn DepthMaps,
    light: u32,
    space: &'a LightSpace,
    positions: [[f32; 4]; 3],
    normals: [[f32; 4]; 3],
    coarseness: [f32; 4],
    sheets: [Option<[f32; 4]>; MOST_SHEETS],
    /// From a length among its vertices to one along the light's rays.
    stretch: f32,
    /// How far rounding may move its points.
    slack: f32,
}

/// A thread's memory for look-ups.
#[derive(Default)]
pub(crate) struct LookupMemory([[f32; LANES]; LANES]);

impl<'a> Receiver<'a> {
    /// The object's vertices lie within a few units of its origin.
    pub fn new(maps: &'a dyn DepthMaps, light: usize, to_world: DAffine3) -> Self {
        let (space, sheets) = &maps.lights()[light];
        let to_light = space.from_world * to_world;
        let rows = |matrix: DMat4| [0, 1, 2].map(|row| matrix.row(row).as_vec4().to_array());
        let ray = (space.source().w * to_light.translation - space.source().truncate()).normalize_or_zero();
        let longest = to_light.matrix3.to_cols_array().into_iter().map(f64::abs).fold(0.0, f64::max);
        Self {
            maps,
            light: light as u32,
            space,
            positions: rows(to_light.into()),
            normals: rows(DMat4::from_mat3(normal_matrix(to_light.matrix3))),
            coarseness: (DMat4::from(to_world).transpose() * space.coarseness).as_vec4().to_array(),
            sheets: sheets.map(|plane| plane.map(|plane| plane.as_vec4().to_array())),
            stretch: (to_light.matrix3.inverse() * ray).length_recip().min(2.0 * longest) as f32,
            slack: ((longest + to_light.translation.abs().max_element()) * 1e-6) as f32,
        }
    }

    /// n·l.
    #[inline(always)]
    pub(super) fn facing<S: Simd>(&self, position: Triple<f32x16<S>>, normal: Triple<f32x16<S>>) -> f32x16<S> {
        -normal.transformed(&self.normals).normalized().dot(self.ray(position.transformed(&self.positions)))
    }

    /// The way that the light travels.
    #[inline(always)]
    fn ray<R: Real>(&self, point: Triple<R>) -> Triple<R> {
        if self.space.focal_length.is_some() { point.normalized() } else { Triple::constant(point.0, [0.0, 0.0, 1.0]) }
    }

    /// The share of the light that is lost, at the points that have a bit in `wanted`. They lie on [`Facet`]s.
    #[inline(always)]
    pub(super) fn lost<S: Simd>(
        &self,
        position: Triple<f32x16<S>>,
        (normal, bend): (Triple<f32x16<S>>, f32x16<S>),
        mut wanted: u64,
        memory: &mut LookupMemory,
    ) -> f32x16<S> {
        /// How far a point is lifted off its facet, in pixels or so. That of a curved surface has neighbours to clear.
        const FLAT_LIFT: f32 = 0.1;
        const CURVED_LIFT: f32 = 0.5;
        const AVERTED_LIFT: f32 = 2.0;

        let (simd, zero) = (bend.simd, bend.constant(0.0));
        let (point, normal) = (position.transformed(&self.positions), normal.transformed(&self.normals).normalized());
        let (ray, coarseness) = (self.ray(point), position.along(self.coarseness).at_least_zero() + 1e-6);

        // Smooth shading lights a facet just beyond the terminator. Its neighbours must not shadow it, or the
        // terminator would show their edges.
        let is_averted = normal.dot(ray).simd_gt(-0.04) & bend.simd_gt(0.0);
        let lift = is_averted.select(zero + AVERTED_LIFT, bend.if_above(0.0, zero + CURVED_LIFT, zero + FLAT_LIFT));
        let point = point.plus(normal.scaled(coarseness * lift + self.slack));
        let mut advance = is_averted.select(bend * (2.0 * self.stretch), zero);
        if self.space.focal_length.is_some() {
            advance = advance.min(point.dot(ray) * 0.5);
        }
        let point = point.minus(ray.scaled(advance));
        wanted &= (point.0 + point.1 + point.2 + coarseness).is_finite().to_bitmask();

        let mut sheets = i32x16::splat(simd, 0);
        for (bit, plane) in self.sheets.iter().enumerate() {
            if let Some(plane) = *plane {
                sheets |= point.along(plane).simd_lt(0.0).to_vector() & (1 << bit);
            }
        }
        let points = self.space.locate(point, normal.scaled(is_averted.select(zero, zero + 1.0)), coarseness);
        let mut taps = Taps::new(&mut memory.0);
        while wanted != 0 {
            let lane = wanted.trailing_zeros() as usize % LANES;
            let place = TilePlace { cell: points.cell[lane], map: points.map[lane] };
            let alike = points.cell.simd_eq(place.cell) & points.map.simd_eq(place.map) & sheets.simd_eq(sheets[lane]);
            if let Some(tile) = self.maps.tile(TileKey { light: self.light, place, sheets: sheets[lane] }) {
                tile.test(&points, wanted & alike.to_bitmask(), &mut taps);
            }
            wanted &= !alike.to_bitmask();
        }
        taps.filter(&points)
    }
}
