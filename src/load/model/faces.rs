//! Triangulating faces with any number of corners.
//!
//! A reader adds each face as a fan, which needs no positions. Once the positions are known, [`fix_concave_faces`]
//! replaces the fans that reach outside their faces.

mod sweep;

use earcut::Earcut;
use glam::{DVec2, DVec3, Vec3};

use crate::scene::mesh::Part;

/// The bits of [`Part::inner_edges`] for the edges that a fan's triangle shares with the previous and the next one.
const JOINS_PREVIOUS: u8 = 0b001;
pub(super) const JOINS_NEXT: u8 = 0b100;

/// Adds `faces`, whose corners index the part's positions, to `part`.
pub(in crate::load) fn with_faces(mut part: Part, faces: &[Vec<u32>]) -> Part {
    for corners in faces {
        mark_fan(&mut part.inner_edges, part.triangles.len(), corners.len());
        part.triangles.extend(fan(corners));
    }
    fix_concave_faces(&mut part);
    part
}

/// The triangle fan around the first of `corners`.
pub(super) fn fan<T: Copy>(corners: &[T]) -> impl Iterator<Item = [T; 3]> {
    corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]])
}

/// The triangles of a strip, all wound like the first. Degenerate triangles, which only join strips, are left out.
pub(super) fn strip(corners: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    (corners.windows(3).enumerate())
        .map(|(index, three)| [three[index % 2], three[1 - index % 2], three[2]])
        .filter(|[a, b, c]| a != b && b != c && c != a)
}

/// Records the inner edges of a fan of `corners` that starts at triangle `first`.
///
/// The list does not grow for faces that are triangles, so it may be shorter than the list of triangles.
#[inline]
pub(super) fn mark_fan(inner_edges: &mut Vec<u8>, first: usize, corners: usize) {
    if corners > 3 {
        inner_edges.resize(first, 0);
        inner_edges.push(JOINS_NEXT);
        inner_edges.resize(first + corners - 3, JOINS_PREVIOUS | JOINS_NEXT);
        inner_edges.push(JOINS_PREVIOUS);
    }
}

/// Divides each fan of four corners along its shorter diagonal, which matters where it is not flat.
#[cfg(feature = "results")]
pub(super) fn shorten_diagonals(part: &mut Part) {
    let Part { positions, triangles, inner_edges, .. } = part;
    for (first, _) in inner_edges.windows(2).enumerate().filter(|(_, edges)| *edges == [JOINS_NEXT, JOINS_PREVIOUS]) {
        let ([a, b, c], [.., d]) = (triangles[first], triangles[first + 1]);
        let square =
            |from: u32, to: u32| (positions[to as usize] - positions[from as usize]).as_dvec3().length_squared();
        if square(b, d) < square(a, c) {
            (triangles[first], triangles[first + 1]) = ([b, c, d], [b, d, a]);
        }
    }
}

/// Triangulates each concave face again. The number of triangles stays the same, so some may have no area.
pub(super) fn fix_concave_faces(part: &mut Part) {
    let Part { positions, triangles, inner_edges, .. } = part;
    if inner_edges.is_empty() {
        return;
    }
    inner_edges.resize(triangles.len(), 0);
    let mut earcut = Earcut::new();
    let mut first = 0;
    for edges in inner_edges.split_inclusive_mut(|edges| edges & JOINS_NEXT == 0) {
        let face = &mut triangles[first..first + edges.len()];
        first += face.len();
        if face.len() > 1
            && let Some(normal) = normal_if_folded(face, positions)
        {
            retriangulate(face, edges, positions, normal, &mut earcut);
        }
    }
}

/// The normal of the face, if some triangle of its fan faces the other way.
fn normal_if_folded(fan: &[[u32; 3]], positions: &[Vec3]) -> Option<DVec3> {
    let areas = fan.iter().map(|triangle| {
        let [a, b, c] = triangle.map(|corner| positions[corner as usize].as_dvec3());
        (b - a).cross(c - a)
    });
    let normal: DVec3 = areas.clone().sum();
    (normal.is_finite() && areas.clone().any(|area| area.dot(normal) < 0.0)).then_some(normal)
}

fn retriangulate(face: &mut [[u32; 3]], edges: &mut [u8], positions: &[Vec3], normal: DVec3, earcut: &mut Earcut<f64>) {
    let outline: Vec<u32> = face[0][..2].iter().copied().chain(face.iter().map(|triangle| triangle[2])).collect();
    // Seen along its normal, a face that is not flat is least likely to overlap itself.
    let (u, v) = normal.normalize().any_orthonormal_pair();
    let flat: Vec<DVec2> = (outline.iter().map(|&corner| positions[corner as usize].as_dvec3()))
        .map(|position| DVec2::new(position.dot(u), position.dot(v)))
        .collect();
    let Some(mut ears) = triangulate(&flat, earcut) else { return };
    for ear in &mut ears {
        // Corners in the outline's order turn the way the outline does.
        ear.sort_unstable();
    }
    let mut sides: Vec<[u32; 2]> = ears.iter().flat_map(|&ear| sides_of(ear)).collect();
    sides.sort_unstable();
    let is_inner = |[from, to]: [u32; 2]| u8::from(sides.binary_search(&[to, from]).is_ok());
    face.fill([outline[0]; 3]);
    edges.fill(0b111);
    for ((triangle, edges), ear) in face.iter_mut().zip(edges).zip(ears) {
        *triangle = ear.map(|index| outline[index as usize]);
        let [a, b, c] = sides_of(ear).map(is_inner);
        *edges = a | b << 1 | c << 2;
    }
}

/// Triangulates an outline by ear clipping, or by a sweep if it is long. Ear clipping gives well-shaped triangles and
/// copes with an outline that crosses itself, but takes quadratic time.
fn triangulate(outline: &[DVec2], earcut: &mut Earcut<f64>) -> Option<Vec<[u32; 3]>> {
    const FEW_CORNERS: usize = 64;
    const MAX_CORNERS_TO_CLIP: usize = 2048;
    let swept = (outline.len() > FEW_CORNERS).then(|| sweep::triangulate(outline)).flatten();
    swept.or_else(|| {
        (outline.len() <= MAX_CORNERS_TO_CLIP).then(|| {
            let mut ears = Vec::new();
            earcut.earcut(outline.iter().map(DVec2::to_array), &[], &mut ears);
            ears.as_chunks().0.to_vec()
        })
    })
}

fn sides_of([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}
