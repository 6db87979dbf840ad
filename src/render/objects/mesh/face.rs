//! A mesh's triangles on the sample grid, clipped and culled.

use glam::Vec2;

use super::MeshPass;
use crate::fragment::DepthInterpolator;
use crate::geometry::cluster::{MeshTransform, ProjectedVertices};
use crate::geometry::{Outline, SUBPIXELS, Varyings, Window};
use crate::raster::{ActiveEdgeList, Edge, Scanline, Triangle, add_edges, sort_edge_table};
use crate::scene::mesh::Cluster;

/// A triangle of a cluster, or a piece of one that was clipped.
#[derive(Clone, Copy)]
pub(super) struct Face {
    /// The whole triangle's vertices.
    pub vertices: [u8; 3],
    pub triangle: Triangle,
    pub depths: [f32; 3],
    pub interpolator: DepthInterpolator,
    /// For a clipped piece, the shares of the whole triangle's second and third corner at each of the piece's corners.
    pub piece: Option<[[f32; 2]; 3]>,
}

/// Cuts a triangle into the faces that lie within the clip volume.
#[derive(Default)]
pub(super) struct TriangleClipper {
    pub outline: Outline,
    spare: Outline,
    faces: Vec<Face>,
    whole: Option<Face>,
}

/// Fills a triangle by the active edge list, as any other polygon.
#[derive(Default)]
pub(super) struct TriangleScanner {
    table: Vec<Edge>,
    list: ActiveEdgeList,
}

impl TriangleScanner {
    pub fn scan(&mut self, face: &Face, window: Window, mut visit: impl FnMut(&[Edge], Scanline)) {
        self.table.clear();
        add_edges(&mut self.table, 0, &face.triangle.corners);
        sort_edge_table(&mut self.table);
        let rows =
            self.table.iter().map(|edge| edge.ymin..edge.ymax).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        self.list.clear();
        self.list
            .scan(&self.table, window.with_rows(rows.unwrap_or(0..0)).rows(), |scanline| visit(&self.table, scanline));
    }
}

/// A face's depth at one sample, and its change to the next across and up.
pub(super) struct DepthSlopes {
    pub at: f64,
    pub across: f64,
    pub up: f64,
}

impl Face {
    #[inline(always)]
    pub fn slopes(&self, x: i32, y: i32) -> DepthSlopes {
        let ([a, b, c], [own, second, third]) = (self.triangle.corners, self.depths);
        let (to_second, to_third) = (f64::from(second) - f64::from(own), f64::from(third) - f64::from(own));
        let share = 1.0 / self.triangle.signed_area as f64;
        let across = (to_second * f64::from(c.y - a.y) - to_third * f64::from(b.y - a.y)) * share;
        let up = (to_third * f64::from(b.x - a.x) - to_second * f64::from(c.x - a.x)) * share;
        let at = f64::from(own) + across * f64::from(x * SUBPIXELS - a.x) + up * f64::from(y * SUBPIXELS - a.y);
        DepthSlopes { at, across: across * f64::from(SUBPIXELS), up: up * f64::from(SUBPIXELS) }
    }

    /// Whether the face has no area, or one with the sign `culled`.
    #[inline(always)]
    fn is_left_out(&self, culled: i32) -> bool {
        let sign = self.triangle.signed_area.signum();
        (sign == 0) | (sign == i64::from(culled))
    }

    /// The face of a triangle that needs no clipping.
    #[inline(always)]
    pub fn whole(projected: &ProjectedVertices, [a, b, c, _]: [u8; 4]) -> Self {
        let triangle = Triangle::new([projected.point(a), projected.point(b), projected.point(c)]);
        let depths = [projected.depth.get(a), projected.depth.get(b), projected.depth.get(c)];
        let q = [projected.q.get(a), projected.q.get(b), projected.q.get(c)];
        Self {
            vertices: [a, b, c],
            triangle,
            depths,
            interpolator: DepthInterpolator::new(depths, q, triangle.signed_area.abs() as f32),
            piece: None,
        }
    }
}

#[inline]
pub(super) fn needs_clipping(projected: &ProjectedVertices, [a, b, c, _]: [u8; 4]) -> bool {
    projected.outside.get(a) | projected.outside.get(b) | projected.outside.get(c) != 0
}

impl TriangleClipper {
    /// What is left to draw of a triangle, once it has been clipped.
    /// Faces whose area has the sign `culled` are left out.
    #[inline(always)]
    pub fn faces(
        &mut self,
        transform: &MeshTransform,
        culled: i32,
        cluster: &Cluster,
        projected: &ProjectedVertices,
        corners: [u8; 4],
    ) -> &[Face] {
        if needs_clipping(projected, corners) {
            return self.pieces(transform, culled, cluster, corners);
        }
        let face = Face::whole(projected, corners);
        if face.is_left_out(culled) { &[] } else { std::slice::from_ref(self.whole.insert(face)) }
    }

    #[inline(never)]
    fn pieces(&mut self, transform: &MeshTransform, culled: i32, cluster: &Cluster, corners: [u8; 4]) -> &[Face] {
        self.faces.clear();
        to_outline(transform, cluster, corners, &mut self.outline);
        transform.volume.clip_polygon(&mut self.outline, &mut self.spare, |_, _| {});
        let vertices = self.outline.vertices();
        for pair in vertices.windows(2).skip(1) {
            let piece = [&vertices[0], &pair[0], &pair[1]].map(|vertex| transform.to_screen(vertex));
            let triangle = Triangle::new(piece.map(|corner| corner.point));
            let depths = piece.map(|corner| corner.depth);
            self.faces.push(Face {
                depths,
                vertices: [corners[0], corners[1], corners[2]],
                triangle,
                interpolator: DepthInterpolator::new(
                    depths,
                    piece.map(|corner| corner.q),
                    triangle.signed_area.abs() as f32,
                ),
                piece: Some(piece.map(|corner| corner.varyings.uv.to_array())),
            });
        }
        self.faces.retain(|face| !face.is_left_out(culled));
        &self.faces
    }
}

/// Puts a triangle in clip space. Its `uv` carries the shares of its second and third corner through the clipper.
pub(super) fn to_outline(transform: &MeshTransform, cluster: &Cluster, corners: [u8; 4], outline: &mut Outline) {
    let vertex = |(vertex, uv): (u8, Vec2)| {
        transform.to_clip_space(cluster.position(vertex), Varyings { uv, ..Varyings::default() })
    };
    outline.clear();
    outline.add(corners.into_iter().zip([Vec2::ZERO, Vec2::X, Vec2::Y]).map(vertex));
}

impl MeshPass<'_> {
    /// What is left to draw of a triangle, once it has been clipped and culled.
    #[inline(always)]
    pub(super) fn faces<'c>(
        &self,
        cluster: &Cluster,
        projected: &ProjectedVertices,
        corners: [u8; 4],
        clipper: &'c mut TriangleClipper,
    ) -> &'c [Face] {
        clipper.faces(&self.transform, self.culled, cluster, projected, corners)
    }

    /// Whether the camera sees the back of a face.
    #[inline(always)]
    pub(super) fn shows_back(&self, face: &Face) -> bool {
        (face.triangle.signed_area < 0) != self.transform.mirrored
    }
}
