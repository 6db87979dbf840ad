//! Point clouds: their bounds without outliers, their density and their normals.

mod normals;

use glam::{DVec3, Vec3};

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
        let mut positions: Vec<Vec3> = mesh.parts().iter().flat_map(visible_positions).collect();
        let (all, (center, radius)) = (positions.len(), center_and_outlier_distance(&sample(&positions))?);
        positions.retain(|position| position.as_dvec3().distance_squared(center) <= radius * radius);
        let (count, spacing) = (positions.len(), spacing(&sample(&positions), positions.len()));
        let body = [Part::of_points(positions)];
        let normals = normals::estimate(mesh.parts(), &body[0].positions, spacing);
        Some(Self { body: Bounds::new(mesh.origin(), &body), outliers: all - count, spacing, normals })
    }
}

/// The positions of the points that are not almost transparent.
fn visible_positions(part: &Part) -> impl Iterator<Item = Vec3> {
    let shows = |point: &usize| part.color(*point).is_none_or(|color| color.a > 0.02);
    part.points.iter().map(|&point| point as usize).filter(shows).map(|point| part.positions[point])
}

/// Picks one point at random from each chunk of the list: even steps could line up with a scanner's rows.
fn sample(positions: &[Vec3]) -> Vec<DVec3> {
    let pick = |(chunk, own): (usize, &[Vec3])| {
        let mixed = (chunk as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        own[((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33) as usize % own.len()].as_dvec3()
    };
    positions.chunks(positions.len() / PointCloud::SAMPLE_SIZE + 1).enumerate().map(pick).collect()
}

fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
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
