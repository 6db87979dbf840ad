//! The normals of a cloud: the file's own, or else those of the planes that best fit the points around.

use glam::{DMat3, DVec3, IVec3, Vec3};
use rayon::prelude::*;

use crate::scene::mesh::Part;

/// A normal for each point of each part. Planes are fitted only to the points in `body`, which has no outliers.
pub(super) fn estimate(parts: &[Part], body: &[Vec3], spacing: f64) -> Vec<Vec<[i8; 3]>> {
    let given = |part: &Part, point: u32| part.normals.get(point as usize)?.try_normalize();
    let lacks_any = parts.iter().any(|part| part.points.iter().any(|&point| given(part, point).is_none()));
    let grid = lacks_any.then(|| VoxelGrid::new(body, spacing)).flatten();
    let normal = |part: &Part, point: u32| {
        let normal = given(part, point).or_else(|| grid.as_ref()?.normal(part.positions[point as usize]));
        (normal.unwrap_or_default() * 127.0).to_array().map(|component| component as i8)
    };
    parts.iter().map(|part| part.points.par_iter().map(|&point| normal(part, point)).collect()).collect()
}

/// A grid of cubes over the cloud, with an empty layer all round.
struct VoxelGrid {
    corner: DVec3,
    side: f64,
    size: IVec3,
    /// For each cube, one more than its index in `normals`, or 0 if it has no points.
    slots: Vec<u32>,
    normals: Vec<Vec3>,
}

/// The sums over a set of points that give their mean and covariance.
#[derive(Clone, Copy)]
struct Moments {
    count: f64,
    sum: DVec3,
    products: DMat3,
}

impl VoxelGrid {
    const MAX_CUBES: f64 = 4e6;
    /// The rough limit on cubes that have points, which bounds the time for a dense cloud.
    const MAX_FILLED: f64 = 60e3;

    fn new(body: &[Vec3], spacing: f64) -> Option<Self> {
        let (min, max) = body.iter().fold((Vec3::MAX, Vec3::MIN), |(min, max), &it| (min.min(it), max.max(it)));
        let extent = max.as_dvec3() - min.as_dvec3();
        let mut side = spacing * (body.len() as f64 / Self::MAX_FILLED).sqrt().max(1.5);
        if !side.is_normal() {
            return None;
        }
        while (extent / side + 4.0).element_product() > Self::MAX_CUBES {
            side *= 1.25;
        }
        let size = (extent / side).as_ivec3() + 4;
        let slots = vec![0; size.element_product() as usize];
        let mut grid = Self { corner: min.as_dvec3() - 1.5 * side, side, size, slots, normals: Vec::new() };
        let mut filled = Vec::new();
        for &position in body {
            let in_grid = grid.in_grid(position);
            let Some(cube) = grid.cube(in_grid) else { continue };
            if grid.slots[cube] == 0 {
                filled.push((cube, Moments::NONE));
                grid.slots[cube] = filled.len() as u32;
            }
            filled[grid.slots[cube] as usize - 1].1.add(&Moments {
                count: 1.0,
                sum: in_grid,
                products: outer_product(in_grid),
            });
        }
        let steps: [i32; 27] =
            std::array::from_fn(|it| grid.index(IVec3::splat(it as i32) / IVec3::new(1, 3, 9) % 3 - 1));
        let fit = |&(cube, _): &(usize, Moments)| {
            let slots = steps
                .iter()
                .filter_map(|&step| grid.slots.get(cube.wrapping_add_signed(step as isize))?.checked_sub(1));
            let mut around = Moments::NONE;
            slots.for_each(|slot| around.add(&filled[slot as usize].1));
            around.normal()
        };
        grid.normals = filled.par_iter().map(fit).collect();
        Some(grid)
    }

    /// Converts a position to grid coordinates, in which a cube's side is 1.
    fn in_grid(&self, position: Vec3) -> DVec3 {
        (position.as_dvec3() - self.corner) / self.side
    }

    fn index(&self, cube: IVec3) -> i32 {
        (cube.z * self.size.y + cube.y) * self.size.x + cube.x
    }

    fn cube(&self, in_grid: DVec3) -> Option<usize> {
        let cube = in_grid.as_ivec3();
        (cube.cmpge(IVec3::ZERO) & cube.cmplt(self.size)).all().then(|| self.index(cube) as usize)
    }

    fn normal(&self, position: Vec3) -> Option<Vec3> {
        Some(self.normals[self.slots[self.cube(self.in_grid(position))?].checked_sub(1)? as usize])
    }
}

fn outer_product(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

impl Moments {
    const NONE: Self = Self { count: 0.0, sum: DVec3::ZERO, products: DMat3::ZERO };

    fn add(&mut self, more: &Self) {
        *self =
            Self { count: self.count + more.count, sum: self.sum + more.sum, products: self.products + more.products };
    }

    /// The direction in which the points spread least. It is short if another comes close, as in a volume or on a line.
    fn normal(&self) -> Vec3 {
        let covariance = self.products * self.count.recip() - outer_product(self.sum / self.count);
        let trace = |matrix: DMat3| matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z;
        // The adjugate has the same axes, with the least turned into the greatest, which squaring then brings out.
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = covariance;
        let adjugate = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        if self.count < 4.0 || trace(adjugate) <= 0.01 * trace(covariance) * trace(covariance) {
            return Vec3::ZERO;
        }
        let shares = adjugate * trace(adjugate).recip();
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = (0..3).fold(shares, |power, _| power * power);
        let longest =
            [y, z].into_iter().fold(x, |it, next| if next.length_squared() > it.length_squared() { next } else { it });
        let normal = longest.normalize_or_zero();
        // The greatest share is a third for points that fill a volume, and 1 on a plane.
        (normal * ((normal.dot(shares * normal) - 0.4) * 4.0).clamp(0.0, 1.0)).as_vec3()
    }
}
