//! Joins the ends of open edges that lie within the tolerance of each other.

use glam::{DVec3, Vec3};

use super::WeldedMesh;
use crate::scene::mesh::PositionWelder;

/// The length, in tolerances, that one of a vertex's open edges must exceed. A hole of shorter ones would shrink away.
const SHORTEST_EDGE: f64 = 4.0;
/// The side of a cell of the search grid, in tolerances. In a large cell, few vertices are near a border.
const CELL_SIDE: f64 = 8.0;
const NONE: u32 = u32::MAX;

/// Joins the ends of the `open` edges, and returns how many vertices that saves.
pub(super) fn join(welded: &mut WeldedMesh, open: &[[u32; 2]], tolerance: f64) -> usize {
    if open.is_empty() || tolerance <= 0.0 {
        return 0;
    }
    let positions = &mut welded.positions;
    let mut is_loose = vec![false; positions.len()];
    for ends in open.iter().map(|edge| edge.map(|end| end as usize)) {
        if separation(positions[ends[0]], positions[ends[1]]) > SHORTEST_EDGE * tolerance {
            (is_loose[ends[0]], is_loose[ends[1]]) = (true, true);
        }
    }
    let loose: Vec<u32> = (0..positions.len() as u32).filter(|&vertex| is_loose[vertex as usize]).collect();
    let mut indices = representatives(positions, &loose, tolerance);

    // A representative comes before those that join it, so one pass renumbers all.
    let mut kept = 0;
    for vertex in 0..positions.len() {
        if indices[vertex] == NONE {
            (indices[vertex], positions[kept]) = (kept as u32, positions[vertex]);
            kept += 1;
        } else {
            indices[vertex] = indices[indices[vertex] as usize];
        }
    }
    let joined = positions.len() - kept;
    positions.truncate(kept);
    for index in welded.parts.iter_mut().filter(|_| joined > 0).flat_map(|part| &mut part.1) {
        *index = indices[*index as usize];
    }
    joined
}

/// The vertex that each one joins, or [`NONE`]: the first within the tolerance that has itself joined none.
///
/// So no vertex moves by more than the tolerance, and a chain of near neighbours does not collapse. A vertex that
/// stays is listed in every cell that its tolerance reaches, so the grid has no effect on the result.
fn representatives(positions: &[Vec3], loose: &[u32], tolerance: f64) -> Vec<u32> {
    // Zero is the middle of a cell, since many vertices lie there. A cell's coordinates are exact in single precision.
    let cells_per_unit = (CELL_SIDE * tolerance).recip();
    let cell_at = |point: DVec3| (point * cells_per_unit + 0.5).floor().as_vec3();
    let mut cells = PositionWelder::new(loose.len());
    let own_cells = cells.weld(&loose.iter().map(|&it| cell_at(positions[it as usize].as_dvec3())).collect::<Vec<_>>());

    // Each cell has a linked list, whose entries are a vertex and the index of the entry before.
    let (mut last_entries, mut entries) = (vec![NONE; cells.positions.len()], Vec::<(u32, u32)>::new());
    let mut joins = vec![NONE; positions.len()];
    for (&vertex, own_cell) in loose.iter().zip(own_cells) {
        let (position, mut link) = (positions[vertex as usize], last_entries[own_cell as usize]);
        while let Some(&(other, before)) = entries.get(link as usize) {
            if separation(position, positions[other as usize]) <= tolerance {
                joins[vertex as usize] = other;
            }
            link = before;
        }
        if joins[vertex as usize] != NONE {
            continue;
        }
        // The margin is for the rounding of these sums.
        let [low, high] = [-1.001, 1.001].map(|side| cell_at(position.as_dvec3() + side * tolerance));
        let straddled = low.cmpne(high).bitmask();
        for corner in (0..8).filter(|corner| corner & !straddled == 0) {
            let cell = Vec3::from_array([0, 1, 2].map(|axis| [low, high][(corner >> axis & 1) as usize][axis]));
            if let Some(cell) = if straddled == 0 { Some(own_cell) } else { cells.find(cell) } {
                entries.push((vertex, std::mem::replace(&mut last_entries[cell as usize], entries.len() as u32)));
            }
        }
    }
    joins
}

/// The greatest difference along any axis. Each coordinate is rounded by itself.
fn separation(a: Vec3, b: Vec3) -> f64 {
    (a.as_dvec3() - b.as_dvec3()).abs().max_element()
}
