//! Which vertices of a part's clusters are one and the same, so that they move together and share a normal.

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use super::ClusteredPart;
use super::cluster::Vertices;

/// The distinct vertices of a clustered part, from which normals are computed again after a deformation.
#[derive(Debug)]
pub(crate) struct WeldedVertices {
    /// Each distinct vertex, as the clusters have it.
    pub rest: Vertices,
    pub uvs: Vec<Option<Vec2>>,
    /// The index of each vertex of each cluster. Clusters of faces come before those of lines and points.
    pub of_clusters: Vec<Box<[u32]>>,
    /// The first vertex that differs from each vertex in no more than its texture coordinates.
    representatives: Vec<u32>,
    triangles: Vec<[u32; 3]>,
    /// Vertices on opposite borders of the texture. A grid may be bent so that they meet.
    borders: Vec<[u32; 2]>,
    /// The result of [`Self::mean_face_normals`] in the rest pose.
    rest_face_normals: Vec<Vec3>,
}

impl WeldedVertices {
    pub fn new(part: &ClusteredPart) -> Self {
        let (mut rest, mut uvs, mut representatives) = (Vertices::default(), Vec::new(), Vec::new());
        let (mut known, mut known_representatives) = (HashMap::new(), HashMap::new());
        let (mut of_clusters, mut triangles) = (Vec::new(), Vec::new());
        for cluster in part.faces.iter().chain(part.wires.iter()) {
            let number = |vertex: u8| {
                let (position, normal, uv) = (cluster.position(vertex), cluster.normal(vertex), cluster.uv(vertex));
                let next = uvs.len() as u32;
                let place = [position, normal].map(|vector| (vector + 0.0).to_array().map(f32::to_bits));
                let representative = *known_representatives.entry(place).or_insert(next);
                *known.entry((representative, uv.map(|uv| uv.to_array().map(f32::to_bits)))).or_insert_with(|| {
                    rest.positions.push(position);
                    rest.normals.push(normal);
                    uvs.push(uv);
                    representatives.push(representative);
                    next
                })
            };
            let own: Box<[u32]> = (0..=cluster.last_vertex()).map(number).collect();
            triangles.extend(cluster.triangles.iter().map(|&[a, b, c, _]| [a, b, c].map(|it| own[usize::from(it)])));
            of_clusters.push(own);
        }
        let borders = borders(&uvs, &representatives);
        let mut welds =
            Self { rest, uvs, of_clusters, representatives, triangles, borders, rest_face_normals: Vec::new() };
        welds.rest_face_normals = welds.mean_face_normals(&welds.rest.positions);
        welds
    }

    /// The vertices at these positions. Each normal turns as the faces around it have.
    pub fn moved_to(&self, positions: Vec<Vec3>) -> Vertices {
        let mut normals = self.mean_face_normals(&positions);
        for ((normal, &from), &own) in normals.iter_mut().zip(&self.rest_face_normals).zip(&self.rest.normals) {
            *normal = rotated(own, from, *normal);
        }
        Vertices { positions, normals }
    }

    /// The mean normal of the faces around each vertex, or zero.
    fn mean_face_normals(&self, positions: &[Vec3]) -> Vec<Vec3> {
        let mut sums = vec![Vec3::ZERO; positions.len()];
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
            let normal = (b - a).cross(c - a);
            if normal.element_sum().is_finite() {
                for &corner in triangle {
                    sums[self.representatives[corner as usize] as usize] += normal;
                }
            }
        }
        for pair in &self.borders {
            let [a, b] = pair.map(|vertex| vertex as usize);
            let meet = positions[a].distance(positions[b]) <= 1e-5 * positions[a].length();
            if meet && sums[a].normalize_or_zero().dot(sums[b].normalize_or_zero()) > 0.7 {
                sums[a] = sums[a] + sums[b];
                sums[b] = sums[a];
            }
        }
        self.representatives
            .iter()
            .map(|&representative| sums[representative as usize].as_dvec3().normalize_or_zero().as_vec3())
            .collect()
    }
}

fn borders(uvs: &[Option<Vec2>], representatives: &[u32]) -> Vec<[u32; 2]> {
    let mut pairs = Vec::new();
    for axis in 0..2 {
        let on = |side: f32| {
            let all =
                uvs.iter().zip(representatives).filter_map(|(uv, &representative)| Some(((*uv)?, representative)));
            all.filter(move |(uv, _)| uv[axis] == side)
                .map(|(uv, representative)| (uv[1 - axis].to_bits(), representative))
        };
        let first: HashMap<_, _> = on(0.0).collect();
        pairs.extend(on(1.0).filter_map(|(along, last)| Some([*first.get(&along)?, last])).filter(|[a, b]| a != b));
    }
    pairs
}

/// Rotates `vector` by the shortest rotation from one unit direction to another.
#[inline(always)]
fn rotated(vector: Vec3, from: Vec3, to: Vec3) -> Vec3 {
    let (cosine, axis) = (from.dot(to), from.cross(to));
    if from == to || from == Vec3::ZERO || to == Vec3::ZERO {
        vector
    } else if vector == from || cosine < -0.999 {
        to
    } else {
        vector * cosine + axis.cross(vector) + axis * (axis.dot(vector) / (1.0 + cosine))
    }
}
