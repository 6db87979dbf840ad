//! Point clouds: their bounds without outliers, their density and their normals.

mod normals;

use std::borrow::Cow;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::mesh::{Bounds, Mesh, Part};

/// The measurements with which a mesh of points is framed, sized and lit.
#[derive(Debug)]
pub(crate) struct PointCloud {
    /// The bounds of the visible points, without outliers. The camera frames these instead of the mesh's bounds.
    pub body: Bounds,
    /// The number of visible points that lie far outside `body`.
    pub outliers: usize,
    /// The typical distance between neighbours, in the mesh's own units.
    pub spacing: f64,
    /// An unoriented normal for each point of each part. It is 127 long on a surface, and shorter inside a volume.
    pub normals: Vec<Vec<[i8; 3]>>,
}

impl PointCloud {
    /// The number of points that are sampled for statistics.
    const SAMPLE_SIZE: usize = 8192;

    /// Measures `mesh`. Returns `None` if it has anything but distinct points.
    pub fn of(mesh: &Mesh) -> Option<Self> {
        let is_cloud = |it: &Part| {
            it.triangles.is_empty()
                && it.lines.is_empty()
                && it.instances.is_none()
                && it.points.is_sorted_by(|a, b| a < b)
        };
        if !mesh.parts().iter().all(is_cloud) {
            return None;
        }
        // Most clouds are their own body, and need no copy.
        let mut positions: Cow<[Vec3]> = match mesh.parts() {
            [part] if part.is_plain_cloud() && is_all_visible(part) => part.positions[..].into(),
            parts => parts.iter().flat_map(visible_positions).collect(),
        };
        let units = mesh.unit_lengths();
        let sample = |positions: &[Vec3]| -> Vec<_> { sample(positions).into_iter().map(|it| it * units).collect() };
        let (all, (center, radius)) = (positions.len(), center_and_outlier_distance(&sample(&positions))?);
        let is_near = |position: &Vec3| (position.as_dvec3() * units).distance_squared(center) <= radius * radius;
        if !positions.par_chunks(1 << 16).all(|chunk| chunk.iter().all(is_near)) {
            positions.to_mut().retain(is_near);
        }
        let (count, spacing) = (positions.len(), spacing(&sample(&positions), positions.len()));
        let copy =
            if let Cow::Owned(own) = &mut positions { Some([Part::of_points(std::mem::take(own))]) } else { None };
        // No plane can be fitted where the axes have different units.
        let fitted = if units == DVec3::ONE { copy.as_ref().map_or(&*positions, |[it]| &it.positions) } else { &[] };
        let bounds = || copy.as_ref().map_or_else(|| mesh.bounds().clone(), |copy| Bounds::new(mesh.origin(), copy));
        let (normals, body) = rayon::join(|| normals::estimate(mesh.parts(), fitted, spacing), bounds);
        Some(Self { body, outliers: all - count, spacing, normals })
    }
}

#[cfg(feature = "cli")]
impl super::Scene {
    /// Whether [`Self::coarsen_clouds`] would leave any points out.
    pub(crate) fn has_huge_cloud(&self) -> bool {
        let is_huge = |part: &Part| part.points.len() >= 2 * super::mesh::ClusteredPart::COARSE_POINTS;
        let mut meshes = self.objects.iter().filter_map(super::Object::mesh_instance);
        meshes.any(|it| it.drawn_splats().is_none() && it.mesh.parts().iter().any(is_huge))
    }

    /// Has only a sample of each huge cloud drawn.
    pub(crate) fn coarsen_clouds(&mut self) {
        self.objects.iter_mut().filter_map(super::Object::mesh_instance_mut).for_each(|mesh| mesh.is_coarse = true);
    }
}

/// The greatest alpha of a point that counts as transparent.
const FAINT: f32 = 0.02;

fn is_all_visible(part: &Part) -> bool {
    let least = part.byte_colors.iter().fold(u8::MAX, |least, color| least.min(color[3]));
    f32::from(least) / 255.0 > FAINT && part.colors.iter().all(|color| color.a > FAINT)
}

/// The positions of the points that are not almost transparent.
fn visible_positions(part: &Part) -> impl Iterator<Item = Vec3> {
    let shows = |point: &usize| part.color(*point).is_none_or(|color| color.a > FAINT);
    part.points.iter().map(|&point| point as usize).filter(shows).map(|point| part.positions[point])
}

fn sample(positions: &[Vec3]) -> Vec<DVec3> {
    sample_of(positions.len(), PointCloud::SAMPLE_SIZE).map(|index| positions[index].as_dvec3()).collect()
}

/// Up to `most` indices below `length`, one at random from each chunk: even steps could line up with a scanner's rows.
pub(super) fn sample_of(length: usize, most: usize) -> impl Iterator<Item = usize> {
    let chunk_length = length / most + 1;
    (0..length).step_by(chunk_length).zip(0u64..).map(move |(first, chunk)| {
        let mixed = chunk.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        first
            + ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33) as usize
                % chunk_length.min(length - first)
    })
}

pub(super) fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    let place = (values.len().checked_sub(1)? as f64 * share).ceil() as usize;
    Some(*values.select_nth_unstable_by(place, f64::total_cmp).1)
}

/// The median of the points, and the distance beyond which one is an outlier: three times the 90th percentile.
fn center_and_outlier_distance(sample: &[DVec3]) -> Option<(DVec3, f64)> {
    let median = |axis: usize| quantile(sample.iter().map(|point| point[axis]).collect(), 0.5);
    let center = DVec3::new(median(0)?, median(1)?, median(2)?);
    // Scanners write one and the same point wherever they saw nothing, and it may be most of a file.
    let distances = sample.iter().map(|point| point.distance(center)).filter(|&distance| distance > 0.0);
    Some((center, quantile(distances.collect(), 0.9).map_or(f64::INFINITY, |most| 3.0 * most)))
}

/// Estimates the spacing of `count` points on a surface, from the size of discs that hold a few sampled points.
fn spacing(sample: &[DVec3], count: usize) -> f64 {
    const NEIGHBOURS: usize = 6;
    const DISCS: usize = 64;
    let area_of_one = |center: &DVec3| {
        let mut squares: Vec<f64> =
            sample.iter().map(|it| it.distance_squared(*center)).filter(|&it| it > 0.0).collect();
        let last = squares.len().min(NEIGHBOURS).checked_sub(1)?;
        Some(std::f64::consts::PI * *squares.select_nth_unstable_by(last, f64::total_cmp).1 / (last + 1) as f64)
    };
    let areas = sample.iter().step_by(sample.len() / DISCS + 1).filter_map(area_of_one);
    quantile(areas.collect(), 0.5).map_or(f64::INFINITY, |area| (area * sample.len() as f64 / count as f64).sqrt())
}
