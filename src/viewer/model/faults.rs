//! The places where a model is not closed: its faulty edges, joined where they touch.

use std::collections::HashMap;

use glam::DVec3;

use crate::facts::MeshFacts;
use crate::scene::Mesh;

/// Open edges that hang together, as the rim of a hole does, or non-manifold edges that do.
pub(crate) struct Fault {
    pub is_open: bool,
    pub edges: Vec<[DVec3; 2]>,
}

impl Fault {
    /// The open faults and then the others, each kind in the order of the file.
    pub(super) fn all(facts: &MeshFacts) -> Vec<Self> {
        let kinds = [(true, &facts.open_edges.ends), (false, &facts.nonmanifold_edges.ends)].into_iter();
        kinds.flat_map(|(is_open, all)| connected(all).into_iter().map(move |edges| Self { is_open, edges })).collect()
    }

    /// The centre and the radius of a ball around the edges.
    pub fn ball(&self) -> (DVec3, f64) {
        let ends = || self.edges.as_flattened().iter().copied();
        let center = ends().fold(DVec3::MAX, DVec3::min).midpoint(ends().fold(DVec3::MIN, DVec3::max));
        (center, ends().map(|end| end.distance(center)).fold(0.0, f64::max))
    }

    /// The step from the centre to an eye that sees the edges well. It is `distance` long, unless faces are in the way.
    pub fn viewpoint<'a>(&self, distance: f64, meshes: impl Iterator<Item = &'a Mesh>) -> DVec3 {
        let (center, radius) = self.ball();
        let mut near = Vec::new();
        for mesh in meshes {
            for part in mesh.parts().iter().filter(|part| part.instances.is_none()) {
                let from_center = |vertex: u32| part.positions[vertex as usize].as_dvec3() + (mesh.origin() - center);
                let is_near = |&[a, b, c]: &[DVec3; 3]| a.min(b).min(c).max(-a.max(b).max(c)).max_element() <= distance;
                near.extend(part.triangles.iter().map(|corners| corners.map(from_center)).filter(is_near));
            }
        }
        let side = self.best_side(&near);
        let (across, up) = side.any_orthonormal_pair();
        // From a little to one side, walls show that would be seen edge on. The others get round what hides it.
        let tilts = [[0.25, 0.15], [1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];
        let steps = tilts.map(|[x, y]| {
            let direction = (side + across * x + up * y).normalize();
            let hits = near.iter().filter_map(|&triangle| ray_distance(direction, triangle));
            let free = hits.filter(|&hit| hit > radius / 2.0).fold(f64::INFINITY, f64::min);
            (direction, distance.min(0.9 * free))
        });
        let (direction, length) =
            steps.into_iter().fold(steps[0], |best, next| if next.1 > best.1 { next } else { best });
        direction * length
    }

    /// The unit direction that is square to the edges, and outside the faces around them, which are given from the centre.
    fn best_side(&self, triangles: &[[DVec3; 3]]) -> DVec3 {
        let (center, radius) = self.ball();
        let (mut normals, mut middles, mut count) = (DVec3::ZERO, DVec3::ZERO, 0.0);
        for &[a, b, c] in triangles.iter().filter(|it| it.iter().any(|corner| corner.length() <= 1.01 * radius)) {
            normals += (b - a).cross(c - a).normalize_or_zero();
            (middles, count) = (middles + (a + b + c).normalize_or_zero(), count + 1.0);
        }
        // Around a hole in a sheet the normals agree. At the end of a tube they cancel, but the faces lie to one side.
        let outwards = (normals - middles) / f64::max(count, 1.0);
        let crosses = self.edges.iter().map(|[a, b]| (*a - center).cross(*b - center));
        let area = crosses.fold(DVec3::ZERO, |sum, cross| if sum.dot(cross) < 0.0 { sum - cross } else { sum + cross });
        let along = (self.edges[0][1] - self.edges[0][0]).normalize_or(DVec3::X);
        if area.length() > 0.05 * radius * radius {
            area.normalize() * if area.dot(outwards) < 0.0 { -1.0 } else { 1.0 }
        } else {
            outwards.reject_from_normalized(along).normalize_or(along.any_orthonormal_vector())
        }
    }
}

/// How far a ray from the origin goes before it meets a triangle, if its line does.
fn ray_distance(direction: DVec3, [a, b, c]: [DVec3; 3]) -> Option<f64> {
    let sides = DVec3::new(direction.dot(a.cross(b)), direction.dot(b.cross(c)), direction.dot(c.cross(a)));
    (sides.min_element() >= 0.0 || sides.max_element() <= 0.0).then(|| a.dot(b.cross(c)) / sides.element_sum())
}

/// Groups the edges that share ends.
fn connected(edges: &[[DVec3; 2]]) -> Vec<Vec<[DVec3; 2]>> {
    fn root(parents: &mut [usize], mut edge: usize) -> usize {
        while parents[edge] != edge {
            parents[edge] = parents[parents[edge]];
            edge = parents[edge];
        }
        edge
    }
    let (mut parents, mut first_at): (Vec<usize>, _) = ((0..edges.len()).collect(), HashMap::new());
    for (index, end) in edges.as_flattened().iter().enumerate() {
        let other = *first_at.entry(end.to_array().map(f64::to_bits)).or_insert(index / 2);
        let (a, b) = (root(&mut parents, index / 2), root(&mut parents, other));
        parents[a.max(b)] = a.min(b);
    }
    let mut groups = vec![Vec::new(); edges.len()];
    for (index, &edge) in edges.iter().enumerate() {
        groups[root(&mut parents, index)].push(edge);
    }
    groups.retain(|group| !group.is_empty());
    groups
}
