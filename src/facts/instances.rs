//! The measurements of a model that has shared parts. Each is measured once, and its instances are not welded together.

use std::collections::HashMap;

use glam::{DMat3, DVec3};

use super::{EdgeList, MeshFacts, as_written};
use crate::scene::Mesh;
use crate::scene::mesh::{Instance, Part, normal_matrix};

const MAX_LISTED_EDGES: usize = 1_000_000;

pub(super) fn measure(mesh: &Mesh) -> MeshFacts {
    let (shared, own): (Vec<&Part>, Vec<&Part>) = mesh.parts().iter().partition(|part| part.instances.is_some());
    let copied = |parts: &[&Part]| parts.iter().copied().cloned().collect::<Vec<_>>();
    let mut facts = MeshFacts::of_parts(&copied(&own), mesh.origin());
    if own.is_empty() {
        facts.bounds = [DVec3::INFINITY, DVec3::NEG_INFINITY];
    }
    // The materials of one solid are parts with the same instances.
    for parts in shared.chunk_by(|a, b| a.instances == b.instances) {
        let instances = parts[0].instances.as_deref().unwrap_or_default();
        facts.add_instances(&copied(parts), instances, mesh.origin());
    }
    facts.volume = facts.volume.filter(|_| facts.is_watertight());
    facts.inside_out *= usize::from(facts.is_watertight());
    facts
}

impl MeshFacts {
    fn add_instances(&mut self, parts: &[Part], instances: &[Instance], origin: DVec3) {
        let one = Self::of_parts(parts, DVec3::ZERO);
        let (mut measured, mut scale) = (HashMap::new(), 0.0);
        for Instance { to_mesh, .. } in instances {
            let key = to_mesh.matrix3.to_cols_array().map(f64::to_bits);
            let (area, corners) = *measured.entry(key).or_insert_with(|| transformed(parts, one.area, to_mesh.matrix3));
            let [min, max] =
                corners.map(|corner| origin + (corner + to_mesh.translation).map(|it| as_written(it as f32)));
            self.bounds = [self.bounds[0].min(min), self.bounds[1].max(max)];
            let axes = [to_mesh.x_axis, to_mesh.y_axis, to_mesh.z_axis];
            self.tolerance = axes.map(|axis| one.tolerance * axis.length()).into_iter().fold(self.tolerance, f64::max);
            (self.area, scale) = (self.area + area, scale + to_mesh.matrix3.determinant().abs());
        }
        self.volume = match (self.has_edges, one.has_edges) {
            (_, false) => self.volume,
            (false, true) => one.volume.map(|own| own * scale),
            (true, true) => self.volume.zip(one.volume).map(|(before, own)| before + own * scale),
        };
        self.open_edges.add_instances(&one.open_edges, instances, origin);
        self.nonmanifold_edges.add_instances(&one.nonmanifold_edges, instances, origin);
        self.vertices += one.vertices * instances.len();
        self.joined_vertices += one.joined_vertices * instances.len();
        self.flipped_edges += one.flipped_edges * instances.len();
        self.inside_out += one.inside_out * instances.len();
        self.has_edges |= one.has_edges;
    }
}

impl EdgeList {
    fn add_instances(&mut self, one: &Self, instances: &[Instance], origin: DVec3) {
        self.count += one.count * instances.len();
        let placed = instances.iter().flat_map(|instance| {
            one.ends.iter().map(move |ends| ends.map(|end| origin + instance.to_mesh.transform_point3(end)))
        });
        self.ends.extend(placed.take(MAX_LISTED_EDGES.saturating_sub(self.ends.len())));
    }
}

/// The area and the bounds of `parts` under `matrix`. Their own area is `area`.
fn transformed(parts: &[Part], area: f64, matrix: DMat3) -> (f64, [DVec3; 2]) {
    let positions = parts.iter().flat_map(|part| &part.positions).map(|position| matrix * position.as_dvec3());
    let bounds = positions.fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[min, max], it| [min.min(it), max.max(it)]);
    // Most instances are only turned and scaled evenly.
    let squared = matrix.x_axis.length_squared();
    if (matrix.transpose() * matrix).abs_diff_eq(DMat3::IDENTITY * squared, squared * 1e-9) {
        return (area * squared, bounds);
    }
    let (normals, mut twice) = (normal_matrix(matrix), 0.0);
    for Part { positions, triangles, .. } in parts {
        for [a, b, c] in triangles.iter().map(|corners| corners.map(|corner| positions[corner as usize].as_dvec3())) {
            twice += (normals * (b - a).cross(c - a)).length();
        }
    }
    (twice / 2.0, bounds)
}
