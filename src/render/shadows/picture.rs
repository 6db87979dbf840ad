//! The lights' depth maps as a picture: side by side, and near is bright.

use std::ops::Range;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use glam::{DMat3, DVec2, DVec3, Vec3, Vec3Swizzles};

use super::FrameShadows;
use crate::base::lanes::{LANES, Triple};
use crate::base::simd::dispatch;
use crate::fragment::{MAX_FLAT_CASTERS, ShadowMapSource, unpack};
use crate::frame::Frame;
use crate::geometry::{LightSpace, TileAddress};
use crate::render::false_color::nearness;

/// The projection through which a part of a light's map is shown.
struct MapProjection {
    /// The directions right, up and forward.
    axes: DMat3,
    /// The middle of a directional light's picture. A point light has none: its middle is straight ahead, and at a
    /// radius of 2 lies straight behind. So it can show a narrow cone, or everything around the light.
    center: Option<DVec3>,
    radius: f64,
}

impl MapProjection {
    /// A projection that takes in `points`, and stands upright in the world.
    fn new(space: &LightSpace, points: &[DVec3]) -> Self {
        let middle = points.iter().copied().reduce(DVec3::min).unwrap_or_default() / 2.0
            + points.iter().copied().reduce(DVec3::max).unwrap_or_default() / 2.0;
        let is_point = space.focal_length.is_some();
        let [up, north] = [DVec3::Y, DVec3::NEG_Z].map(|axis| space.from_world.transform_vector3(axis).normalize());
        let forward = if is_point { middle.normalize_or(north) } else { DVec3::Z };
        let right = Some(up.cross(forward)).filter(|right| right.length() > 1e-6).unwrap_or(north.cross(forward));
        let axes = DMat3::from_cols(right.normalize(), forward.cross(right).normalize(), forward);
        let offset = |point: &DVec3| {
            if is_point { point.normalize_or_zero().distance(forward) } else { point.xy().distance(middle.xy()) }
        };
        Self { axes, center: (!is_point).then_some(middle), radius: points.iter().map(offset).fold(1e-6, f64::max) }
    }

    /// A point on the ray through a place of the picture. For a point light its distance is 1.
    fn ray(&self, place: DVec2) -> DVec3 {
        let squared = place.length_squared();
        match self.center {
            Some(center) => center + self.axes * place.extend(0.0),
            None => self.axes * (place * (1.0 - squared / 4.0).sqrt()).extend(1.0 - squared / 2.0),
        }
    }
}

fn span(values: impl Iterator<Item = f32>) -> Range<f32> {
    let finite = values.filter(|value| value.is_finite());
    finite.fold(f32::MAX..f32::MIN, |range, value| range.start.min(value)..range.end.max(value))
}

impl FrameShadows<'_> {
    pub(in crate::render) fn show(&self, frame: &mut Frame) {
        frame.pixels_mut().fill([0; 3]);
        let (count, width) = (self.lights().len(), frame.width() as usize);
        for light in 0..count {
            let columns = light * width / count..(light + 1) * width / count;
            let (space, caster_corners) = (&self.lights()[light].0, self.caster_corners(light));
            let distances = self.distances(
                light,
                &MapProjection::new(space, &caster_corners),
                columns.len(),
                frame.height() as usize,
            );
            // A floor that runs to the horizon must not take all the shades.
            let distance = |point: &DVec3| if space.focal_length.is_some() { point.length() } else { point.z } as f32;
            let (shown, wanted) = (span(distances.iter().copied()), span(caster_corners.iter().map(distance)));
            let margin = (wanted.end - wanted.start) / 2.0;
            let (start, end) = (shown.start.max(wanted.start - margin), shown.end.min(wanted.end + margin));
            for (index, distance) in distances.iter().enumerate().filter(|(_, distance)| distance.is_finite()) {
                let (x, y) = (columns.start + index % columns.len(), index / columns.len());
                frame.set(x as i32, y as i32, unpack(nearness((distance - start) / (end - start).max(1.0))));
            }
        }
    }

    /// The corners of the casters. A floor would leave the rest as specks, so it counts only where it is alone.
    fn caster_corners(&self, light: usize) -> Vec<DVec3> {
        let (space, light_casters) = (&self.lights()[light].0, &self.maps.casters.by_light[light]);
        let target = space.from_world.transform_point3(self.context.projector.pose.target);
        let corner = |index: i32| DVec3::from_array([1, 2, 4].map(|bit| if index & bit == 0 { -1.0 } else { 1.0 }));
        let has_only_flat = light_casters.iter().all(|it| it.flat_bit != 0);
        let corners = light_casters
            .iter()
            .filter(|it| has_only_flat || it.flat_bit == 0)
            .flat_map(|it| (0..8).map(move |index| it.bounds.transform_point3(corner(index))));
        corners.map(|point| target + (point - target).clamp_length_max(1.5 * space.view_radius)).collect()
    }

    /// The distance from the light to what it meets, for each pixel in rows from the bottom.
    fn distances(&self, light: usize, projection: &MapProjection, width: usize, height: usize) -> Vec<f32> {
        let space = &self.lights()[light].0;
        let aspect = self.context.viewport.aspect;
        let size = DVec2::new(width as f64 * aspect, height as f64);
        let pixel = 2.0 * projection.radius / size.min_element();
        // The map lies askew, so texels as large as a pixel would fray every edge. Those of a large frame may.
        let texel = (pixel * ((width * height) as f64 / 1e6).sqrt().max(0.25)) as f32;
        let mut distances = Vec::with_capacity(width * height);
        for first in (0..width * height).step_by(LANES) {
            let rays: [Vec3; LANES] = std::array::from_fn(|lane| {
                let (x, y) = (((first + lane) % width) as f64, ((first + lane) / width) as f64);
                projection.ray((DVec2::new((x + 0.5) * aspect, y + 0.5) - size / 2.0) * pixel).as_vec3()
            });
            let components = [0, 1, 2].map(|axis| rays.map(|ray| ray[axis]));
            let (cells, maps, [columns, rows]) = dispatch!(self.context.band_setup.level, simd => {
                let zero = f32x16::splat(simd, 0.0);
                let at = space.locate(Triple::load(simd, &components), Triple(zero, zero, zero), zero + texel);
                (*at.cell, *at.map, [*at.first[0], *at.first[1]])
            });
            distances.extend(rays.iter().enumerate().take(width * height - first).map(|(lane, ray)| {
                let place = TileAddress { cell: cells[lane], map: maps[lane] };
                let tile =
                    ray.is_finite().then(|| self.tile(light as u32, place, (1 << MAX_FLAT_CASTERS) - 1)).flatten();
                match tile.map(|tile| tile.nearest(columns[lane] as usize + 1, rows[lane] as usize + 1)) {
                    Some(depth) if projection.center.is_some() => depth,
                    Some(depth) if depth < 0.0 => -1.0 / (depth * ray.abs().max_element()),
                    _ => f32::INFINITY,
                }
            }));
        }
        distances
    }
}
