//! The texture coordinates of a mesh's vertices.

use glam::{DAffine3, DVec2, Vec2};

use super::in_mesh;
use crate::scene::Mesh;
use crate::scene::mesh::{Bounds, Cluster};

/// Gives each vertex its own texture coordinates, or where it has none, projects it onto the front of the mesh's box.
#[derive(Clone, Copy)]
pub(super) struct UvMapping<'a> {
    /// The projected u and v are x and y times `scale`, plus `offset`.
    scale: Vec2,
    offset: Vec2,
    /// The map from a shared part's clusters to the mesh's, which comes first.
    pub to_mesh: Option<&'a DAffine3>,
}

impl UvMapping<'_> {
    pub fn new(mesh: &Mesh) -> Self {
        let Bounds { center, half_size, unit, .. } = mesh.bounds();
        let size = (*half_size * 2.0).truncate().max(DVec2::splat(unit * 1e-9));
        Self {
            scale: (*unit / size).as_vec2(),
            offset: ((mesh.origin() - *center).truncate() / size + 0.5).as_vec2(),
            to_mesh: None,
        }
    }

    #[inline]
    pub fn at(&self, cluster: &Cluster, vertex: u8) -> Vec2 {
        cluster
            .uv(vertex)
            .unwrap_or_else(|| in_mesh(self.to_mesh, cluster.position(vertex)).truncate() * self.scale + self.offset)
    }
}
