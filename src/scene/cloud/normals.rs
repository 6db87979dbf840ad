//! The normals of a cloud: the file's own, or else those of the planes that best fit the points around.

use glam::{DMat3, DVec3, IVec3, Vec3};
use rayon::prelude::*;

use crate::scene::mesh::Part;

/// A normal for each point of each part. Planes are fitted only to the points in `body`, which has no outliers.
pub(super) fn estimate(parts: &[Part], body: &[Vec3], spacing: f64) -> Vec<Vec<[i8; 3]>> {
    let given = |part: &Part, point: u32| part.normals.get(point as usize)?.try_normalize();
    let lacks_any = parts.iter().any(|part| part.points.iter().any(|&point| given(part, point).is_none()));
    let grid = lacks_any.then(|| VoxelGrid::new(body, spacing)).flatten();
    let of_part = |part: &Part| {
        let mut normals = vec![[0; 3]; part.points.len()];
        normals.par_chunks_mut(BATCH).zip(part.points.par_chunks(BATCH)).for_each(|(normals, points)| {
            if let Some(grid) = &grid {
                let cubes = grid.cubes(points.iter().map(|&point| part.positions[point as usize]));
                for (normal, cube) in normals.iter_mut().zip(cubes) {
                    *normal = grid.normals.get(cube).copied().unwrap_or_default();
                }
            }
            for (normal, &point) in normals.iter_mut().zip(points).filter(|_| !part.normals.is_empty()) {
                *normal = given(part, point).map_or(*normal, packed);
            }
        });
        normals
    };
    parts.iter().map(of_part).collect()
}

/// The number of points that go through each step together, so that its scattered reads can overlap.
const BATCH: usize = 2048;

fn packed(normal: Vec3) -> [i8; 3] {
    [(normal.x * 127.0) as i8, (normal.y * 127.0) as i8, (normal.z * 127.0) as i8]
}

/// A grid of cubes over the cloud, with an empty layer all round.
struct VoxelGrid {
    corner: DVec3,
    side: f64,
    size: IVec3,
    /// The normal of each cube, which is zero if it has no points.
    normals: Vec<[i8; 3]>,
}

/// The sums over a set of points that give their mean and covariance.
#[derive(Clone, Copy)]
struct Moments {
    count: f64,
    sum: DVec3,
    /// The sums of xx, yy and zz, and those of xy, yz and zx.
    squares: DVec3,
    products: DVec3,
}

impl VoxelGrid {
    const MAX_CUBES: f64 = 4e6;
    /// The rough limit on cubes that have points, which bounds the time for a dense cloud.
    const MAX_FILLED: f64 = 60e3;

    fn new(body: &[Vec3], spacing: f64) -> Option<Self> {
        let (min, max) = body.iter().fold((Vec3::MAX, Vec3::MIN), |(min, max), &it| (min.min(it), max.max(it)));
        let extent = max.as_dvec3() - min.as_dvec3();
        let mut side = spacing * (body.len() as f64 / Self::MAX_FILLED).sqrt().max(1.5);
        if body.is_empty() || !side.is_normal() {
            return None;
        }
        while (extent / side + 4.0).element_product() > Self::MAX_CUBES {
            side *= 1.25;
        }
        let size = (extent / side).as_ivec3() + 4;
        let normals = vec![[0; 3]; size.element_product() as usize];
        let mut grid = Self { corner: min.as_dvec3() - 1.5 * side, side, size, normals };
        // For each cube, one more than its index in `filled`, or 0 if it has no points.
        let (mut slots, mut filled) = (vec![0u32; grid.normals.len()], Vec::new());
        for batch in body.chunks(BATCH) {
            let cubes = grid.cubes(batch.iter().copied());
            let mut slot_of = |&cube: &usize| {
                let slot = slots.get_mut(cube)?;
                if *slot == 0 {
                    filled.push((cube, Moments::NONE));
                    *slot = filled.len() as u32;
                }
                Some(*slot - 1)
            };
            let own: Vec<u32> = cubes.iter().map(|cube| slot_of(cube).unwrap_or(u32::MAX)).collect();
            for (&position, slot) in batch.iter().zip(own) {
                if let Some((_, moments)) = filled.get_mut(slot as usize) {
                    moments.add(&Moments::of(grid.in_grid(position)));
                }
            }
        }
        let steps: [i32; 27] =
            std::array::from_fn(|it| grid.index(IVec3::splat(it as i32) / IVec3::new(1, 3, 9) % 3 - 1));
        let fit = |&(cube, _): &(usize, Moments)| {
            let slots =
                steps.iter().filter_map(|&step| slots.get(cube.wrapping_add_signed(step as isize))?.checked_sub(1));
            let mut around = Moments::NONE;
            slots.for_each(|slot| around.add(&filled[slot as usize].1));
            packed(around.normal())
        };
        let fitted: Vec<_> = filled.par_iter().map(fit).collect();
        for ((cube, _), normal) in filled.iter().zip(fitted) {
            grid.normals[*cube] = normal;
        }
        Some(grid)
    }

    /// Converts a position to grid coordinates, in which a cube's side is 1.
    #[inline(always)]
    fn in_grid(&self, position: Vec3) -> DVec3 {
        (position.as_dvec3() - self.corner) / self.side
    }

    #[inline(always)]
    fn index(&self, cube: IVec3) -> i32 {
        (cube.z * self.size.y + cube.y) * self.size.x + cube.x
    }

    /// The index of the cube at each position, or `usize::MAX` outside the grid.
    #[inline]
    fn cubes(&self, positions: impl Iterator<Item = Vec3>) -> Vec<usize> {
        let index = |position| {
            let cube = self.in_grid(position).as_ivec3();
            let is_inside = (cube.cmpge(IVec3::ZERO) & cube.cmplt(self.size)).all();
            if is_inside { self.index(cube) as usize } else { usize::MAX }
        };
        positions.map(index).collect()
    }
}

fn outer_product(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

impl Moments {
    const NONE: Self = Self { count: 0.0, sum: DVec3::ZERO, squares: DVec3::ZERO, products: DVec3::ZERO };

    #[inline(always)]
    fn of(point: DVec3) -> Self {
        Self { count: 1.0, sum: point, squares: point * point, products: point * DVec3::new(point.y, point.z, point.x) }
    }

    #[inline(always)]
    fn add(&mut self, more: &Self) {
        *self = Self {
            count: self.count + more.count,
            sum: self.sum + more.sum,
            squares: self.squares + more.squares,
            products: self.products + more.products,
        };
    }

    /// The direction in which the points spread least. It is short if another comes close, as in a volume or on a line.
    fn normal(&self) -> Vec3 {
        let ([xx, yy, zz], [xy, yz, zx]) = (self.squares.to_array(), self.products.to_array());
        let products = DMat3::from_cols_array(&[xx, xy, zx, xy, yy, yz, zx, yz, zz]);
        let covariance = products * self.count.recip() - outer_product(self.sum / self.count);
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
