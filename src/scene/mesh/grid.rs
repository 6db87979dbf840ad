//! The flat grid that a surface is bent from.

use std::sync::{Mutex, PoisonError};

use glam::{DVec3, Vec3};

use super::{Mesh, Part};

/// The grids used most recently, so that a reloaded scene finds them already split into clusters.
static RECENT: Mutex<Vec<([u32; 2], Mesh)>> = Mutex::new(Vec::new());
const CACHE_SIZE: usize = 4;
const MAX_CACHED_CELLS: u32 = 512 * 512;

impl Mesh {
    /// A flat grid that faces up, with `steps` cells along u and v, which run from 0 to 1 along x and z.
    pub(crate) fn grid(steps: [u32; 2]) -> Self {
        let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().position(|(own, _)| *own == steps);
        let mesh = known.map_or_else(|| Self::from_parts(DVec3::ZERO, vec![part(steps)]), |at| recent.remove(at).1);
        if steps[0] * steps[1] <= MAX_CACHED_CELLS {
            recent.truncate(CACHE_SIZE - 1);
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
