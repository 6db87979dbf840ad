//! How much of each light a fragment loses to what lies before it.

mod probe;
mod tile;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};
use glam::{DAffine3, DMat3, DMat4, DVec4, Vec3};

pub(crate) use self::probe::Stretch;
use self::tile::Taps;
pub(crate) use self::tile::Tile;
use crate::base::lanes::{LANES, Real, Triple};
use crate::geometry::{LightSpace, Located, TilePlace, normal_matrix};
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
    /// As [`face_normal`] gives it, for the side that is seen. Zero where no shadow would change it.
    pub normal: Vec3,
    /// Whether its corners' normals differ.
    pub is_curved: bool,
}

impl Facet {
    #[inline(always)]
    pub fn is_changed(&self) -> bool {
        self.normal != Vec3::ZERO
    }

    /// The normal, then 1 where it is curved.
    #[inline(always)]
    pub(super) fn channels(self) -> [f32; 4] {
        [self.normal.x, self.normal.y, self.normal.z, f32::from(self.is_curved)]
    }
}

/// Finds tiles, and keeps the last at hand.
pub(super) struct Finder<'a> {
    maps: &'a dyn DepthMaps,
    last: Option<(TileKey, Option<&'a Tile>)>,
}

impl<'a> Finder<'a> {
    fn new(maps: &'a dyn DepthMaps) -> Self {
        Self { maps, last: None }
    }

    #[inline(always)]
    fn find(&mut self, key: TileKey) -> Option<&'a Tile> {
        match self.last {
            Some((last, tile)) if last == key => tile,
            _ => self.last.insert((key, self.maps.tile(key))).1,
        }
    }
}

/// Sixteen points of a surface, lifted off it and located.
struct Aimed<S: Simd> {
    points: Located<S>,
    /// As in [`TileKey`].
    sheets: i32x16<S>,
    /// A bit for each of which all this means anything.
    finite: u64,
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
    /// A facet's side is about this, times the root of the length of its transformed normal.
    side_per_area: f32,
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
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = to_light.matrix3;
        // What `normal_matrix` divides by, and `face_normal` multiplies by.
        let largest =
            [y.cross(z), z.cross(x), x.cross(y)].map(|side| side.abs().max_element()).into_iter().fold(0.0, f64::max);
        let magnified = f64::from(face_normal([Vec3::ZERO, Vec3::X, Vec3::Y]).z);
        let longest = to_light.matrix3.to_cols_array().into_iter().map(f64::abs).fold(0.0, f64::max);
        Self {
            maps,
            light: light as u32,
            space,
            positions: rows(to_light.into()),
            normals: rows(DMat4::from_mat3(normal_matrix(to_light.matrix3))),
            coarseness: (DMat4::from(to_world).transpose() * space.coarseness).as_vec4().to_array(),
            sheets: sheets.map(|plane| plane.map(|plane| plane.as_vec4().to_array())),
            side_per_area: (largest / magnified).sqrt() as f32,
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

    /// `facets` are their normals, and 1 where they are curved.
    #[inline(always)]
    fn aim<S: Simd>(&self, position: Triple<f32x16<S>>, (normal, curved): (Triple<f32x16<S>>, f32x16<S>)) -> Aimed<S> {
        /// How far a point is lifted off its facet, in pixels or so. A curved one has neighbours to clear.
        const FLAT_LIFT: f32 = 0.03;
        const CURVED_LIFT: f32 = 0.5;
        const AVERTED_LIFT: f32 = 2.0;
        const MOST_LIFT: f32 = 3.0;
        /// Light that falls at less than this cosine shows a curved surface's facets.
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
                is_curved.select(sag.min(coarseness * MOST_LIFT).max(coarseness * CURVED_LIFT), lift),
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
        let mut sheets = i32x16::splat(simd, 0);
        for (bit, plane) in self.sheets.iter().enumerate() {
            if let Some(plane) = *plane {
                sheets |= point.along(plane).simd_lt(0.0).to_vector() & (1 << bit);
            }
        }
        let points = self.space.locate(point, normal, coarseness);
        let finite = (point.0 + point.1 + point.2 + points.fraction[0] + points.fraction[1]).is_finite().to_bitmask();
        Aimed { points, sheets, finite }
    }

    pub(super) fn finder(&self) -> Finder<'a> {
        Finder::new(self.maps)
    }

    /// The share of the light that is lost at the points that have a bit in `wanted`, and 0 at the others.
    #[inline(always)]
    pub(super) fn lost<S: Simd>(
        &self,
        position: Triple<f32x16<S>>,
        facets: (Triple<f32x16<S>>, f32x16<S>),
        mut wanted: u64,
        (finder, memory): (&mut Finder, &mut LookupMemory),
    ) -> f32x16<S> {
        let Aimed { points, sheets, finite } = self.aim(position, facets);
        let mut taps = Taps::new(&mut memory.0);
        wanted &= finite;
        while wanted != 0 {
            let lane = wanted.trailing_zeros() as usize % LANES;
            let place = TilePlace { cell: points.cell[lane], map: points.map[lane] };
            let alike = points.cell.simd_eq(place.cell) & points.map.simd_eq(place.map) & sheets.simd_eq(sheets[lane]);
            if let Some(tile) = finder.find(TileKey { light: self.light, place, sheets: sheets[lane] }) {
                tile.test(&points, wanted & alike.to_bitmask(), &mut taps);
            }
            wanted &= !alike.to_bitmask();
        }
        taps.filter(&points)
    }
}
