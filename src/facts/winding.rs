//! The shells of a closed mesh, some of whose triangles face the wrong way.

use glam::Vec3;
use rayon::prelude::*;

use super::WeldedMesh;
use super::shells::Shell;

/// Finds the shells, each facing as most of its area does. Returns `None` if one has no inside, like a Klein bottle.
///
/// Every edge must have two triangles.
pub(super) fn shells(welded: &WeldedMesh) -> Option<Vec<Shell>> {
    let mut triangles = Vec::new();
    welded.each_triangle(|triangle| triangles.push(triangle));
    let neighbours = neighbours(&triangles);
    let corners = |triangle: usize| triangles[triangle].map(|vertex| welded.positions[vertex as usize]);
    let apex = welded.positions.first()?.as_dvec3();

    // 1 for a triangle that faces as the first of its shell does, -1 for one that does not, 0 until it is reached.
    let (mut signs, mut pending, mut shells) = (vec![0i8; triangles.len()], Vec::new(), Vec::new());
    for first in 0..triangles.len() {
        if signs[first] != 0 {
            continue;
        }
        let (mut votes, mut shell) = (0.0, Shell::EMPTY);
        signs[first] = 1;
        pending.push(first);
        while let Some(triangle) = pending.pop() {
            let ([a, b, c], sign) = (corners(triangle).map(Vec3::as_dvec3), signs[triangle]);
            let normal = (b - a).cross(c - a);
            votes += f64::from(sign) * normal.length();
            shell.add(corners(triangle), apex, sign.into());
            for &(other, agrees) in &neighbours[3 * triangle..][..3] {
                let (other, wanted) = (other as usize, if agrees { sign } else { -sign });
                match std::mem::replace(&mut signs[other], wanted) {
                    0 => pending.push(other),
                    known if known != wanted => return None,
                    _ => {}
                }
            }
        }
        shell.volume *= if votes < 0.0 { -1.0 } else { 1.0 };
        shells.push(shell);
    }
    Some(shells)
}

/// Returns, for each side of each triangle, the triangle across it and whether the two face the same way.
fn neighbours(triangles: &[[u32; 3]]) -> Vec<(u32, bool)> {
    let ends = |side: u32| [side, side + 1].map(|corner| triangles[side as usize / 3][corner as usize % 3]);
    let keyed = |side: u32| {
        let [from, to] = ends(side);
        (from.min(to), from.max(to), side)
    };
    let mut sides: Vec<_> = (0..3 * triangles.len() as u32).map(keyed).collect();
    sides.par_sort_unstable();
    let mut neighbours = vec![(0, false); sides.len()];
    for &[(.., one), (.., other)] in sides.as_chunks().0 {
        let agree = ends(one) != ends(other);
        (neighbours[one as usize], neighbours[other as usize]) = ((other / 3, agree), (one / 3, agree));
    }
    neighbours
}
