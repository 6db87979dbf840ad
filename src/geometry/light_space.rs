//! The world as a light sees it.
//!
//! A light's depth map has no edges. It comes in levels, each with texels twice as large as the last, and a place is
//! looked up in the level whose texels are about as large as a pixel there. A point light has six such maps, the
//! faces of a cube. Only the tiles that are looked up are ever drawn.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};
use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4, IVec2, Vec3Swizzles};

use super::camera::Projector;
use super::clip::ClipVolume;
use super::viewport::Viewport;
use crate::base::lanes::Triple;

/// The number of texels along each side of a tile.
pub(crate) const TILE_SIDE: usize = 64;

/// The number of texels along each side of the filter.
pub(crate) const TAPS: usize = 4;

/// The distance in texels from one tile to the next. They overlap, so that the filter never needs two.
const TILE_STEP: f32 = (TILE_SIDE - (TAPS - 1)) as f32;

/// The distance from the origin, in texels, up to which an `f32` places a point well within a texel.
const MAX_TEXELS: f32 = (1 << 18) as f32;

/// Right, up and forward for each face of a point light's cube. A directional light has only the first.
const FACES: [[DVec3; 3]; 6] = {
    let (x, y, z) = (DVec3::X, DVec3::Y, DVec3::Z);
    [[x, y, z], [x, y, DVec3::NEG_Z], [y, z, x], [y, z, DVec3::NEG_X], [z, x, y], [z, x, DVec3::NEG_Y]]
};

/// The direction or the position of a light.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LightPosition {
    /// The unit direction towards a directional light.
    Towards(DVec3),
    At(DVec3),
}

/// A light's coordinate system, whose unit is a texel at the camera's target.
/// z points away from a directional light, and a point light is the origin.
#[derive(Clone, Debug)]
pub(crate) struct LightSpace {
    pub from_world: DAffine3,
    /// The distance from a point light at which a texel of level 0 is one unit wide. A directional light has none.
    pub focal_length: Option<f64>,
    /// The linear function that gives, for a point of the world, the largest texel that will do there.
    pub coarseness: DVec4,
    /// Half the frame's diagonal, at the camera's target.
    pub view_radius: f64,
}

/// The level, cube face, row and column of one tile of a light's map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TileAddress {
    /// The row in the high half, plus the column.
    pub cell: i32,
    /// The bits of the texels' size, a power of two, plus the number of the cube face.
    pub map: i32,
}

impl TileAddress {
    /// The offset in texels from this tile to `other`, where that is the same one or shares a side with it.
    #[inline(always)]
    pub fn offset_of(self, other: Self) -> Option<[i32; 2]> {
        let cells = other.cell.wrapping_sub(self.cell);
        let step = cells.signum() * TILE_STEP as i32;
        match cells.unsigned_abs() {
            _ if self.map != other.map => None,
            0 | 1 => Some([step, 0]),
            0x1_0000 => Some([0, step]),
            _ => None,
        }
    }
}

/// Sixteen points on a light's maps.
pub(crate) struct ShadowMapPoints<S: Simd> {
    /// Each point's tile, which `cell` and `map` give as in a [`TileAddress`].
    pub cell: i32x16<S>,
    pub map: i32x16<S>,
    /// The filter's first column and row in that tile.
    pub first: [i32x16<S>; 2],
    /// How far each point lies beyond the filter's second column and row.
    pub fraction: [f32x16<S>; 2],
    /// The largest texel that would do, in texels of the chosen level: from 1 up to 2.
    pub coarseness: f32x16<S>,
    pub depth: f32x16<S>,
    /// The change in the surface's depth from one texel to the next, across and up.
    pub gradient: [f32x16<S>; 2],
    /// The change in depth over one texel of a surface at 45 degrees.
    pub unit_slope: f32x16<S>,
}

impl LightSpace {
    pub fn new(light: LightPosition, camera: &Projector, viewport: &Viewport) -> Self {
        /// The largest texel that will do, in pixels.
        const COARSENESS: f64 = 1.25;
        /// The coarseness at the target, in texels. It leaves the most room on both sides before another level begins.
        const MID_LEVEL: f64 = 1.4;
        /// A larger frame gets no finer shadows, which bounds their memory.
        const MAX_PIXELS: f64 = 1e6;

        let (target, samples) = (camera.pose.target, f64::from(viewport.samples));
        let frame = DVec2::new(viewport.frame.right.into(), viewport.frame.top.into());
        let pixel = (samples * viewport.aspect.sqrt()).max((frame.x * frame.y / MAX_PIXELS).sqrt());
        let sample_size = camera.matrix.row(3) * (camera.unit / camera.zoom);
        let at_target = Some(sample_size.dot(target.extend(1.0))).filter(|size| *size > 0.0);
        let at_target = at_target.unwrap_or(camera.unit / camera.zoom);
        let texel = quantize(at_target * pixel * COARSENESS / MID_LEVEL);
        let view_radius = (frame * DVec2::new(viewport.aspect, 1.0)).length() / 2.0 * at_target / texel;

        // Seen from so far, a point light's rays are parallel, and its cube would lack the precision.
        let is_far = |position: DVec3| position.distance(target) > texel * f64::from(MAX_TEXELS);
        let (from_world, focal_length) = match light {
            LightPosition::At(position) if !is_far(position) => {
                let from_world = DAffine3::from_mat3(rolled_axes(DVec3::new(0.36, -0.8, 0.48)) / texel);
                let focal_length = quantize((position.distance(target) / texel).max(view_radius / 2.0));
                (from_world * DAffine3::from_translation(-position), Some(focal_length))
            }
            LightPosition::At(position) => (parallel((position - target).normalize(), target, texel), None),
            LightPosition::Towards(direction) => (parallel(direction, target, texel), None),
        };
        Self { from_world, focal_length, coarseness: sample_size * (pixel * COARSENESS / texel), view_radius }
    }

    /// Whether each address means the same tile as it does in `other`.
    pub fn has_tiles_of(&self, other: &Self) -> bool {
        self.from_world == other.from_world && self.focal_length == other.focal_length
    }

    /// The light's position, in homogeneous coordinates.
    pub fn source(&self) -> DVec4 {
        if self.focal_length.is_some() { DVec4::W } else { DVec4::NEG_Z }
    }

    /// The map from this space to the clip space of a tile, whose samples are its texels.
    pub fn to_tile(&self, tile: TileAddress) -> DMat4 {
        let row = (tile.cell + (1 << 15)) >> 16;
        let corner = IVec2::new(tile.cell - (row << 16), row).as_dvec2() * f64::from(TILE_STEP);
        let zoom = self.focal_length.unwrap_or(1.0) / f64::from(f32::from_bits(tile.map as u32 & !7));
        let [right, up, forward] = FACES[tile.map as usize & 7].map(|axis| axis.extend(0.0));
        let w = if self.focal_length.is_some() { forward } else { DVec4::W };
        DMat4::from_cols(right * zoom - w * corner.x, up * zoom - w * corner.y, forward, w).transpose()
    }

    /// The camera that draws a tile. It keeps the pose of `camera`, which nothing that casts a shadow reads.
    pub fn projector(&self, tile: TileAddress, camera: &Projector) -> Projector {
        let (perspective, to_world) = (self.focal_length.is_some(), self.from_world.inverse());
        let near = if perspective { 1.0 / 64.0 } else { f64::from(f32::MIN) };
        let [right, up, forward] =
            FACES[tile.map as usize & 7].map(|axis| to_world.transform_vector3(axis).normalize_or_zero());
        let mut projector = Projector {
            matrix: self.to_tile(tile) * DMat4::from(self.from_world),
            volume: ClipVolume { near, ..ClipVolume::GUARD },
            perspective,
            axes: DMat3::from_cols(right, up, -forward),
            mirrors: tile.map & 1 == 1,
            ..*camera
        };
        projector.pose.position = to_world.translation;
        projector
    }

    /// Finds points of this space on the maps. `normal` is of length 1, or zero for a surface that faces the light.
    #[inline(always)]
    pub fn locate<S: Simd>(
        &self,
        mut point: Triple<f32x16<S>>,
        mut normal: Triple<f32x16<S>>,
        mut coarseness: f32x16<S>,
    ) -> ShadowMapPoints<S> {
        /// No surface is taken to be steeper than this.
        const STEEPEST: f32 = 32.0;

        let simd = coarseness.simd;
        let (one, mut face) = (f32x16::splat(simd, 1.0), i32x16::splat(simd, 0));
        let (mut depth, mut unit_slope, mut squareness) = (point.2, one, -normal.2);
        if let Some(focal_length) = self.focal_length {
            let towards_light = -normal.dot(point);
            face = turn_to_face(&mut point, &mut normal);
            let q = one / point.2;
            let zoom = q * focal_length as f32;
            (point.0, point.1) = (point.0 * zoom, point.1 * zoom);
            coarseness = (coarseness * zoom).min(focal_length as f32 / 8.0);
            (depth, unit_slope, squareness) = (-q, q * (1.0 / focal_length as f32), towards_light * q);
        }
        let coarseness = coarseness.max(point.0.abs().max(point.1.abs()) * (1.0 / MAX_TEXELS));
        let size = coarseness.bitcast::<i32x16<S>>() & 0x7f80_0000;
        let (texel, per_texel): (f32x16<S>, f32x16<S>) = (size.bitcast(), (-size + 0x7f00_0000).bitcast());
        let (across, up) = (split(point.0 * per_texel), split(point.1 * per_texel));
        let unit_slope = unit_slope * texel;
        let slope = unit_slope / squareness.max(1.0 / STEEPEST);
        ShadowMapPoints {
            cell: (up.0 << 16) + across.0,
            map: size | face,
            first: [across.1, up.1],
            fraction: [across.2, up.2],
            coarseness: coarseness * per_texel,
            depth,
            gradient: [normal.0 * slope, normal.1 * slope],
            unit_slope,
        }
    }
}

/// Splits a coordinate in texels into a tile, the filter's first texel there, and the fraction beyond its second.
#[inline(always)]
fn split<S: Simd>(texels: f32x16<S>) -> (i32x16<S>, i32x16<S>, f32x16<S>) {
    let whole = texels.floor();
    let tile = ((whole - 0.5) * (1.0 / TILE_STEP)).floor();
    (tile.to_int(), (whole - 1.0 - tile * TILE_STEP).to_int(), texels - whole)
}

/// Turns a point and its normal into the axes of the cube face that the point lies before, and returns its index in
/// [`FACES`].
#[inline(always)]
fn turn_to_face<S: Simd>(point: &mut Triple<f32x16<S>>, normal: &mut Triple<f32x16<S>>) -> i32x16<S> {
    let (x, y, z) = (point.0.abs(), point.1.abs(), point.2.abs());
    let is_x = x.simd_gt(y) & x.simd_gt(z);
    let is_y = !is_x & y.simd_gt(z);
    for vector in [&mut *point, normal] {
        let Triple(x, y, z) = *vector;
        *vector = Triple(
            is_x.select(y, is_y.select(z, x)),
            is_x.select(z, is_y.select(x, y)),
            is_x.select(x, is_y.select(y, z)),
        );
    }
    let face = (is_x.to_vector() & 2) | (is_y.to_vector() & 4) | (point.2.simd_lt(0.0).to_vector() & 1);
    point.2 = point.2.abs();
    face
}

/// The map from the world to a directional light's space.
/// The texels are fixed in the world, wherever the target goes, so that no shadow shimmers.
fn parallel(towards_light: DVec3, target: DVec3, texel: f64) -> DAffine3 {
    const ORIGIN_STEP: f64 = 256.0;
    let matrix = rolled_axes(-towards_light) / texel;
    let target = matrix * target;
    let origin = ((target.xy() / ORIGIN_STEP).round() * ORIGIN_STEP).extend(target.z);
    DAffine3::from_mat3_translation(matrix, -origin)
}

/// The rotation to a camera's right, up and forward.
/// It is rolled to an odd angle: an edge that ran along a row of texels would jump from one to the next all at once.
fn rolled_axes(forward: DVec3) -> DMat3 {
    let right = forward.cross(DVec3::Y).try_normalize().unwrap_or(DVec3::X);
    let up = right.cross(forward);
    let roll = DVec2::new(0.91, 0.38).normalize();
    DMat3::from_cols(right * roll.x + up * roll.y, up * roll.x - right * roll.y, forward).transpose()
}

/// Rounds to one of four values in each octave, so that the texels keep their size while the camera moves a little.
fn quantize(value: f64) -> f64 {
    const DROPPED: u32 = f64::MANTISSA_DIGITS - 3;
    f64::from_bits((value.to_bits() + (1 << (DROPPED - 1))) >> DROPPED << DROPPED)
}
