//! Normals from smoothing groups: faces share a normal at a corner only with others of their group.

use std::borrow::Cow;

use glam::DVec3;

use super::normals::is_given;
use super::{Part, PositionWelder};
use crate::base::sort::counting_sort;

/// The default crease angle, in degrees. Any other angle overrides the file's smoothing groups.
pub(crate) const DEFAULT_CREASE: f64 = 40.0;

/// The parts, with the normals that their smoothing groups ask for. Triangles keep their order.
pub(super) fn apply_groups(parts: &[Part], crease: f64) -> Cow<'_, [Part]> {
    if crease != DEFAULT_CREASE || parts.iter().all(|part| part.smoothing.is_empty()) {
        return Cow::Borrowed(parts);
    }
    parts.iter().map(|part| if part.smoothing.is_empty() { part.clone() } else { smoothed(part) }).collect()
}

fn smoothed(part: &Part) -> Part {
    let welded = PositionWelder::new(part.positions.len()).weld(&part.positions);
    let vertex_of = |corner: u32| part.triangles.as_flattened()[corner as usize];
    let (welded_index_of, group_of) =
        (|corner: u32| welded[vertex_of(corner) as usize], |corner: u32| part.smoothing[corner as usize / 3]);
    let weighted_normal = |&corner: &u32| {
        let [a, b, c] = part.triangles[corner as usize / 3].map(|vertex| part.positions[vertex as usize].as_dvec3());
        (b - a).cross(c - a)
    };
    let mut corners = vec![0; 3 * part.triangles.len()];
    let all = 0..corners.len() as u32;
    counting_sort(&mut vec![0; welded.len()], all, |&corner| welded_index_of(corner) as usize, &mut corners);

    // Lines and points keep the vertices as they are, ahead of those that are made here.
    let kept = if part.lines.is_empty() && part.points.is_empty() { 0 } else { welded.len() };
    let (mut vertices, mut normals): (Vec<u32>, _) = ((0..kept as u32).collect(), vec![glam::Vec3::Z; kept]);
    let mut triangles = part.triangles.clone();
    for around in corners.chunk_by_mut(|&a, &b| welded_index_of(a) == welded_index_of(b)) {
        around.sort_unstable_by_key(|&corner| (group_of(corner), vertex_of(corner), corner));
        for group in around.chunk_by(|&a, &b| group_of(a) == group_of(b)) {
            let shared = group.iter().map(weighted_normal).sum::<DVec3>().normalize_or_zero().as_vec3();
            for alike in group.chunk_by(|&a, &b| vertex_of(a) == vertex_of(b)) {
                for &corner in alike {
                    triangles.as_flattened_mut()[corner as usize] = vertices.len() as u32;
                }
                let vertex = vertex_of(alike[0]);
                let given = part.normals.get(vertex as usize).filter(|&&normal| is_given(normal));
                vertices.push(vertex);
                normals.push(given.copied().unwrap_or(shared));
            }
        }
    }
    let (inner_edges, lines, points) = (part.inner_edges.clone(), part.lines.clone(), part.points.clone());
    let elements = Part { name: part.name.clone(), triangles, inner_edges, lines, points, ..Part::default() };
    Part { normals, ..part.copy_vertices_into(&vertices, elements) }
}
