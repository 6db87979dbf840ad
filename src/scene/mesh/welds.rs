//! Which vertices of a part's clusters are one and the same, so that they move together and share a normal.

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use super::ClusteredPart;
use super::cluster::Vertices;

#[derive(Debug)]
pub(crate) struct Welds {
    /// Each distinct vertex, as the clusters have it.
    pub rest: Vertices,
    pub uvs: Vec<Option<Vec2>>,
    /// For each cluster, faces before wires: the number of each of its vertices.
    pub of_clusters: Vec<Box<[u32]>>,
    /// For each vertex, the first that differs from it at most in texture coordinates.
    leaders: Vec<u32>,
    triangles: Vec<[u32; 3]>,
    /// Vertices on opposite borders of the texture. A grid may be bent so that they meet.
    borders: Vec<[u32; 2]>,
    /// See [`Self::facing`].
    rest_facing: Vec<Vec3>,
}

impl Welds {
    pub fn new(part: &ClusteredPart) -> Self {
        let (mut rest, mut uvs, mut leaders) = (Vertices::default(), Vec::new(), Vec::new());
        let (mut known, mut known_leaders) = (HashMap::new(), HashMap::new());
        let (mut of_clusters, mut triangles) = (Vec::new(), Vec::new());
        for cluster in part.faces.iter().chain(part.wires.iter()) {
            let number = |vertex: u8| {
                let (position, normal, uv) = (cluster.position(vertex), cluster.normal(vertex), cluster.uv(vertex));
                let next = uvs.len() as u32;
                let place = [position, normal].map(|vector| (vector + 0.0).to_array().map(f32::to_bits));
                let leader = *known_leaders.entry(place).or_insert(next);
                *known.entry((leader, uv.map(|uv| uv.to_array().map(f32::to_bits)))).or_insert_with(|| {
                    rest.positions.push(position);
                    rest.normals.push(normal);
                    uvs.push(uv);
                    leaders.push(leader);
                    next
                })
            };
            let own: Box<[u32]> = (0..=cluster.last_vertex()).map(number).collect();
            triangles.extend(cluster.triangles.iter().map(|&[a, b, c, _]| [a, b, c].map(|it| own[usize::from(it)])));
            of_clusters.push(own);
        }
        let borders = borders(&uvs, &leaders);
        let mut welds = Self { rest, uvs, of_clusters, leaders, triangles, borders, rest_facing: Vec::new() };
        welds.rest_facing = welds.facing(&welds.rest.positions);
        welds
    }

    /// The vertices at these positions. Each normal turns as the faces around it have.
    pub fn moved_to(&self, positions: Vec<Vec3>) -> Vertices {
        let mut normals = self.facing(&positions);
        for ((normal, &from), &own) in normals.iter_mut().zip(&self.rest_facing).zip(&self.rest.normals) {
            *normal = turned(own, from, *normal);
        }
        Vertices { positions, normals }
    }

    /// For each vertex, the mean direction of the faces around it, or zero.
    fn facing(&self, positions: &[Vec3]) -> Vec<Vec3> {
        let mut sums = vec![Vec3::ZERO; positions.len()];
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
            let normal = (b - a).cross(c - a);
            if normal.element_sum().is_finite() {
                for &corner in triangle {
                    sums[self.leaders[corner as usize] as usize] += normal;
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
        self.leaders.iter().map(|&leader| sums[leader as usize].as_dvec3().normalize_or_zero().as_vec3()).collect()
    }
}

fn borders(uvs: &[Option<Vec2>], leaders: &[u32]) -> Vec<[u32; 2]> {
    let mut pairs = Vec::new();
    for axis in 0..2 {
        let on = |side: f32| {
            let all = uvs.iter().zip(leaders).filter_map(|(uv, &leader)| Some(((*uv)?, leader)));
            all.filter(move |(uv, _)| uv[axis] == side).map(|(uv, leader)| (uv[1 - axis].to_bits(), leader))
        };
        let first: HashMap<_, _> = on(0.0).collect();
        pairs.extend(on(1.0).filter_map(|(along, last)| Some([*first.get(&along)?, last])).filter(|[a, b]| a != b));
    }
    pairs
}

/// `vector`, after the shortest turn from one unit direction to another.
#[inline(always)]
fn turned(vector: Vec3, from: Vec3, to: Vec3) -> Vec3 {
    let (cosine, axis) = (from.dot(to), from.cross(to));
    if from == to || from == Vec3::ZERO || to == Vec3::ZERO {
        vector
    } else if vector == from || cosine < -0.999 {
        to
    } else {
        vector * cosine + axis.cross(vector) + axis * (axis.dot(vector) / (1.0 + cosine))
    }
}
