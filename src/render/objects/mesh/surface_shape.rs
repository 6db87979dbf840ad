//! The slope and the curvature of a mesh's faces, for the decals on them.

use glam::Vec3;

use super::MeshPass;
use super::draw::MeshScratch;
use super::face::{DepthSlopes, Face};
use super::shade::side_sign;
use crate::fragment::{Band, SurfaceShape};
use crate::geometry::Window;
use crate::scene::mesh::Cluster;

impl MeshPass<'_> {
    pub(super) fn record_face_shapes(&self, band: &mut Band, scratch: &mut MeshScratch, window: Window) {
        let (level, MeshScratch { projected, culler, clipper, .. }) = (band.setup.level, scratch);
        let visible = self.visible.iter().map(|&(_, index)| &self.clusters[index as usize]);
        let max_depth = visible.map(|cluster| self.transform.max_depth(cluster)).fold(f32::NEG_INFINITY, f32::max);
        for (_, cluster, window) in self.within(level, window) {
            band.reach(window);
            self.transform.project(level, cluster, projected);
            for survivor in culler.survivors(level, cluster, projected, window, self.culled) {
                for face in self.faces(cluster, projected, cluster.triangles[usize::from(survivor.triangle)], clipper) {
                    let (DepthSlopes { at, across, up }, [concavity, curvature]) =
                        (face.slopes(0, 0), self.curve(cluster, face));
                    let shape = SurfaceShape {
                        slope: (across * across + up * up).sqrt() as f32,
                        concavity,
                        curvature,
                        max_depth,
                    };
                    let mut note = |x: i32, y: i32| {
                        band.record_shape(x, y, (at + across * f64::from(x) + up * f64::from(y)) as f32, &shape);
                    };
                    if survivor.mask == 0 {
                        face.triangle.spans(window, |span| (span.start..span.end).for_each(|x| note(x, span.y)));
                    } else {
                        survivor.samples().for_each(|(x, y)| note(x, y));
                    }
                }
            }
        }
    }

    /// The concavity and the curvature of a [`SurfaceShape`], from how the normals turn along each edge.
    fn curve(&self, cluster: &Cluster, face: &Face) -> [f32; 2] {
        /// An arc leaves its chord by an eighth of its length times its angle. The rest is for the inside of the face,
        /// and for normals that were only estimated.
        const SAG: f32 = 0.3;

        let side = side_sign(self.shows_back(face));
        let [a, b, c] = face.vertices.map(|vertex| {
            let (position, normal) = (cluster.position(vertex), cluster.normal(vertex) * side);
            self.lit.in_view(position.to_array().into(), normal.to_array().into())
        });
        [(a, b), (b, c), (c, a)].into_iter().fold([0.0; 2], |[concavity, curvature], (from, to)| {
            let (edge, turn) =
                (Vec3::from_array(to.0.minus(from.0).into()), Vec3::from_array(to.1.minus(from.1).into()));
            let bulge = if turn.length_squared() > 1e-8 { edge.dot(turn) } else { 0.0 };
            [concavity.max(-bulge * SAG), curvature.max(bulge / edge.length_squared())]
        })
    }
}
