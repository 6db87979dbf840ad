//! The clean-up that every model needs after it is read, to meet the guarantees of [`Part`].

use glam::Vec3;

use super::faces;
use crate::base::color::Color;
use crate::scene::mesh::Part;

/// The number of points from which a cloud keeps its colours as bytes.
pub(super) const LARGE_CLOUD: usize = 1 << 16;

/// Triangulates concave faces, and drops what is not finite or not used. Indices must be in range.
///
/// Returns the number of triangles, lines and points that were dropped.
pub(in crate::load) fn clean_up(part: &mut Part) -> usize {
    faces::fix_concave_faces(part);
    let before = primitive_count(part);
    if !part.positions.iter().fold(true, |all, position| all & position.is_finite()) {
        drop_infinite(part);
    }
    drop_unused(part);
    for normal in part.normals.iter_mut().filter(|normal| !normal.is_finite()) {
        *normal = Vec3::ZERO;
    }
    for coordinate in part.uvs.iter_mut().flatten().filter(|value| !value.is_finite()) {
        *coordinate = 0.0;
    }
    if part.triangles.is_empty() && part.lines.is_empty() {
        pack_colors(part);
    }
    before - primitive_count(part)
}

pub(in crate::load) fn primitive_count(part: &Part) -> usize {
    part.triangles.len() + part.lines.len() + part.points.len()
}

/// Drops primitives with a position that is not finite. Scanners write NaN where they saw nothing.
fn drop_infinite(part: &mut Part) {
    let is_finite = |corners: &[u32]| corners.iter().all(|&i| part.positions[i as usize].is_finite());
    let kept: Vec<bool> = part.triangles.iter().map(|triangle| is_finite(triangle)).collect();
    keep(&mut part.triangles, &kept);
    keep(&mut part.inner_edges, &kept);
    keep(&mut part.smoothing, &kept);
    keep(&mut part.file_indices.triangles, &kept);
    let kept_lines: Vec<bool> = part.lines.iter().map(|line| is_finite(line)).collect();
    let kept_points: Vec<bool> = part.points.iter().map(|&point| is_finite(&[point])).collect();
    if let Some(pieces) = &mut part.pieces {
        keep(&mut pieces.triangles, &kept);
        keep(&mut pieces.lines, &kept_lines);
        keep(&mut pieces.points, &kept_points);
    }
    keep(&mut part.lines, &kept_lines);
    keep(&mut part.file_indices.lines, &kept_lines);
    keep(&mut part.points, &kept_points);
    keep(&mut part.file_indices.points, &kept_points);
}

/// Drops the vertices that nothing uses, which must not count when the model is framed.
fn drop_unused(part: &mut Part) {
    let used = if part.is_plain_cloud() { Vec::new() } else { part.used_vertices() };
    if !used.contains(&false) {
        return;
    }
    let number = |next: &mut u32, &used: &bool| Some(std::mem::replace(next, *next + u32::from(used)));
    let numbers: Vec<u32> = used.iter().scan(0, number).collect();
    for list in [part.triangles.as_flattened_mut(), part.lines.as_flattened_mut(), &mut part.points] {
        for index in list {
            *index = numbers[*index as usize];
        }
    }
    keep(&mut part.positions, &used);
    keep(&mut part.normals, &used);
    keep(&mut part.uvs, &used);
    keep(&mut part.colors, &used);
    keep(&mut part.byte_colors, &used);
    keep(&mut part.extras, &used);
    part.file_indices.vertices = part.file_indices.points_of((0..used.len() as u32).filter(|&at| used[at as usize]));
}

/// Stores a large cloud's colours as bytes, if that loses nothing.
fn pack_colors(part: &mut Part) {
    const CHUNK: usize = 1 << 16;
    if part.colors.len() < LARGE_CLOUD || !part.colors.iter().all(|&color| Color::from_bytes(color.to_bytes()) == color)
    {
        return;
    }
    part.byte_colors = vec![[0; 4]; part.colors.len()];
    // From the end, so that the one list shrinks while the other fills.
    for (number, chunk) in part.byte_colors.chunks_mut(CHUNK).enumerate().rev() {
        for (bytes, color) in chunk.iter_mut().zip(part.colors.drain(number * CHUNK..)) {
            *bytes = color.to_bytes();
        }
        if number % 16 == 0 {
            part.colors.shrink_to_fit();
        }
    }
}

fn keep<T>(list: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    list.retain(|_| kept.next() == Some(&true));
}
