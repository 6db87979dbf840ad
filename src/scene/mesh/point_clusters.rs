//! Clusters of distinct points, which need none of the work that faces do.

use glam::Vec3;
use rayon::prelude::*;

use super::cluster::{Cluster, ClusterVertex};
use super::{ClusteredPart, Part};

impl Part {
    /// Whether the part is just one point at each vertex, in their order.
    pub fn is_plain_cloud(&self) -> bool {
        self.triangles.is_empty()
            && self.lines.is_empty()
            && self.instances.is_none()
            && self.points.len() == self.positions.len()
            && (0..).zip(&self.points).fold(true, |all, (place, &point)| all & (place == point))
    }
}

/// Makes clusters of these `points` of a plain cloud that has no texture coordinates, with the given `lengths`.
pub(super) fn cut(part: &Part, scale: f32, points: &[u32], lengths: &[usize]) -> Vec<Cluster> {
    /// The reads are scattered, and overlap best in a loop that does nothing else.
    fn gather<T: Copy>(list: &[T], points: &[u32]) -> Vec<T> {
        if list.is_empty() { Vec::new() } else { points.iter().map(|&point| list[point as usize]).collect() }
    }
    let (positions, colors, byte_colors) =
        (gather(&part.positions, points), gather(&part.colors, points), gather(&part.byte_colors, points));
    let mut end = 0;
    let cluster = |&length: &usize| {
        end += length;
        let own = || end - length..end;
        let (colors, byte_colors) = (colors.get(own()).unwrap_or_default(), byte_colors.get(own()).unwrap_or_default());
        Cluster::of_points(&positions[own()], scale, (colors, byte_colors), &points[own()])
    };
    lengths.iter().map(cluster).collect()
}

impl ClusteredPart {
    /// The points that are drawn of a part without lines, where a coarser picture will do.
    pub const COARSE_POINTS: usize = 1 << 20;

    /// About [`Self::COARSE_POINTS`] of the points, spread evenly.
    pub fn coarse_points(&self) -> &std::sync::Arc<[Cluster]> {
        self.coarse.get_or_init(|| {
            let step = self.wires.iter().map(|cluster| cluster.sources.len()).sum::<usize>() / Self::COARSE_POINTS;
            if step < 2 { self.wires.clone() } else { self.wires.par_chunks(step).map(sample).collect() }
        })
    }
}

/// One cluster with every nth point of these n clusters.
fn sample(clusters: &[Cluster]) -> Cluster {
    let points = clusters.iter().flat_map(|it| it.triangles.iter().zip(&it.sources).map(move |point| (it, point)));
    let vertex = |(cluster, (&[vertex, ..], &source)): (&Cluster, (&[u8; 4], &u32))| {
        let (color, uv) = (cluster.color(vertex).unwrap_or_default(), cluster.uv(vertex).unwrap_or_default());
        (ClusterVertex { position: cluster.position(vertex), normal: Vec3::Z, color, uv }, source)
    };
    let (vertices, sources): (Vec<_>, Vec<_>) = points.step_by(clusters.len()).map(vertex).unzip();
    let (colored, mapped) = (clusters[0].has_colors(), !clusters[0].uvs.is_empty());
    Cluster::new(&vertices, &Cluster::POINTS[..vertices.len()], sources.into(), colored, mapped)
        .into_wires(Box::default())
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::base::color::Color;
    use crate::scene::Mesh;

    fn scattered(count: u32) -> Part {
        let fraction = |point: u32, odd: u32| (point.wrapping_mul(odd) >> 8) as f32 / 16_777_216.0;
        let position =
            |point| Vec3::from_array([0x9e37_79b9, 0x7feb_352d, 0x846c_a68b].map(|odd| fraction(point, odd)));
        Part::of_points((0..count).map(position).collect())
    }

    #[test]
    fn a_plain_cloud_gets_the_clusters_that_any_points_would() {
        let cloud = scattered(9000);
        let colors: Vec<_> = cloud.positions.iter().map(|it| Color::rgb(it.x, it.y, 2.0 * it.z)).collect();
        let byte_colors = colors.iter().map(|color| color.to_bytes()).collect();
        for plain in [Part { colors, ..cloud.clone() }, Part { byte_colors, ..cloud.clone() }, cloud] {
            // A vertex that nothing uses sends the part down the general path.
            let mut general = plain.clone();
            general.positions.push(Vec3::ZERO);
            assert!(plain.is_plain_cloud() && !general.is_plain_cloud());
            let clusters =
                |part| format!("{:?}", Mesh::from_parts(DVec3::ZERO, vec![part]).clustered(40.0, None)[0].wires);
            assert!(clusters(plain) == clusters(general));
        }
    }

    #[test]
    fn coarse_points_are_real_points_from_all_over_the_cloud() {
        let cloud = scattered(2 * ClusteredPart::COARSE_POINTS as u32);
        let mesh = Mesh::from_parts(DVec3::ZERO, vec![cloud.clone()]);
        let (clustered, mut in_octant) = (mesh.clustered(40.0, None), [0usize; 8]);
        for cluster in clustered[0].coarse_points().iter() {
            for (vertex, &source) in (0..).zip(&cluster.sources) {
                let position = cloud.positions[source as usize];
                assert_eq!(cluster.position(vertex) * mesh.bounds().unit as f32, position);
                in_octant[position.cmplt(Vec3::splat(0.5)).bitmask() as usize] += 1;
            }
        }
        let even = ClusteredPart::COARSE_POINTS / 8;
        assert!(in_octant.iter().all(|count| count.abs_diff(even) < even / 20), "{in_octant:?}");
    }
}
