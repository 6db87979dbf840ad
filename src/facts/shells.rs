//! The separate closed surfaces of a mesh, and the volume that they hold together.

use glam::{DVec3, Vec3};

use super::WeldedMesh;

/// The most pairs of shells that are tested for lying inside each other. With more, none is tested.
const MOST_PAIRS: usize = 100_000_000;

/// One connected closed surface.
#[derive(Clone, Copy)]
pub(super) struct Shell {
    /// Six times the enclosed volume, and negative if the shell faces inwards.
    pub volume: f64,
    min: Vec3,
    max: Vec3,
}

impl Shell {
    pub const EMPTY: Self = Self { volume: 0.0, min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    /// Adds a triangle `sign` times. `apex` is a vertex of the model, which keeps the terms small and so precise.
    #[inline(always)]
    pub fn add(&mut self, [a, b, c]: [Vec3; 3], apex: DVec3, sign: f64) {
        (self.min, self.max) = (self.min.min(a).min(b).min(c), self.max.max(a).max(b).max(c));
        let [a, b, c] = [a.as_dvec3(), b.as_dvec3(), c.as_dvec3()];
        self.volume += sign * (b - a).cross(c - a).dot(a - apex);
    }

    fn surrounds(&self, other: &Self) -> bool {
        self.min.cmple(other.min).all() && self.max.cmpge(other.max).all() && self.volume.abs() > other.volume.abs()
    }
}

/// Finds the shells of a mesh in which every triangle faces as its neighbours do.
pub(super) fn of_consistent(welded: &WeldedMesh) -> Vec<Shell> {
    fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
        while parents[vertex as usize] != vertex {
            parents[vertex as usize] = parents[parents[vertex as usize] as usize];
            vertex = parents[vertex as usize];
        }
        vertex
    }
    let mut parents: Vec<u32> = (0..welded.positions.len() as u32).collect();
    welded.each_triangle(|[a, b, c]| {
        let roots = [root(&mut parents, a), root(&mut parents, b), root(&mut parents, c)];
        let least = roots[0].min(roots[1]).min(roots[2]);
        for own in roots {
            parents[own as usize] = least;
        }
    });
    // A parent comes before its children, so one pass gives each vertex its shell's number.
    let mut shells = Vec::new();
    for vertex in 0..parents.len() {
        parents[vertex] = if parents[vertex] as usize == vertex {
            shells.push(Shell::EMPTY);
            shells.len() as u32 - 1
        } else {
            parents[parents[vertex] as usize]
        };
    }
    let apex = welded.positions.first().map_or(DVec3::ZERO, |first| first.as_dvec3());
    let at = |vertex: u32| welded.positions[vertex as usize];
    welded.each_triangle(|[a, b, c]| shells[parents[a as usize] as usize].add([at(a), at(b), at(c)], apex, 1.0));
    shells
}

/// Returns the total volume, and how many solids are inside out. A shell is a cavity if it faces the opposite way to
/// the outermost shell whose bounding box contains its own.
pub(super) fn measure(shells: &[Shell]) -> (f64, usize) {
    let inward = shells.iter().filter(|shell| shell.volume < 0.0).count();
    let is_mixed = inward > 0 && shells.iter().any(|shell| shell.volume > 0.0);
    if is_mixed && shells.len().pow(2) > MOST_PAIRS {
        return (shells.iter().map(|shell| shell.volume).sum::<f64>().abs() / 6.0, 0);
    }
    let (mut volume, mut inside_out) = (0.0, 0);
    for shell in shells {
        let around = shells.iter().take_while(|_| is_mixed).filter(|other| other.surrounds(shell));
        let outermost = around.max_by(|a, b| a.volume.abs().total_cmp(&b.volume.abs()));
        volume += shell.volume * outermost.unwrap_or(shell).volume.signum();
        inside_out += usize::from(outermost.is_none() && shell.volume < 0.0);
    }
    (volume / 6.0, inside_out)
}
