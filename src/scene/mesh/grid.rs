//! The flat grid that a surface is bent from.

use std::sync::{Mutex, PoisonError};

use glam::{DVec3, Vec3};

use super::{Mesh, Part};

/// A reloaded scene finds its grids here, already cut into clusters.
static RECENT: Mutex<Vec<([u32; 2], Mesh)>> = Mutex::new(Vec::new());
const KEPT: usize = 4;
const MOST_CELLS_KEPT: u32 = 512 * 512;

impl Mesh {
    /// So many cells along u and v, which run from 0 to 1 along x and z. It faces up.
    pub(crate) fn grid(steps: [u32; 2]) -> Self {
        let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().position(|(own, _)| *own == steps);
        let mesh = known.map_or_else(|| Self::from_parts(DVec3::ZERO, vec![part(steps)]), |at| recent.remove(at).1);
        if steps[0] * steps[1] <= MOST_CELLS_KEPT {
            recent.truncate(KEPT - 1);
            recent.insert(0, (steps, mesh.clone()));
        }
        mesh
    }
}

fn part([across, along]: [u32; 2]) -> Part {
    let uv = |column: u32, row: u32| [column as f32 / across as f32, row as f32 / along as f32];
    let uvs: Vec<_> = (0..=along).flat_map(|row| (0..=across).map(move |column| uv(column, row))).collect();
    let corners = (0..along).flat_map(|row| (0..across).map(move |column| row * (across + 1) + column));
    let cell = |first: u32| [[first, first + across + 1, first + across + 2], [first, first + across + 2, first + 1]];
    Part {
        positions: uvs.iter().map(|&[u, v]| Vec3::new(u, 0.0, v)).collect(),
        normals: vec![Vec3::Y; uvs.len()],
        triangles: corners.flat_map(cell).collect(),
        inner_edges: [0b100, 0b001].repeat((across * along) as usize),
        uvs,
        ..Part::default()
    }
}
