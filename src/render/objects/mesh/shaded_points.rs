//! Points that have a fragment shader. It runs once for each point, a cluster at a time.

use glam::Vec4;

use super::MeshPass;
use super::wires::ClusterWires;
use crate::fragment::{Band, FragmentQueue, ResolvedMaterial};
use crate::geometry::Window;
use crate::geometry::cluster::ProjectedVertices;
use crate::scene::shader::batch::Channels;

impl MeshPass<'_> {
    pub fn draw_shaded_points(
        &self,
        band: &mut Band,
        queue: &mut FragmentQueue,
        (projected, colors): &mut (ProjectedVertices, Vec<Vec4>),
        window: Window,
    ) {
        let level = band.setup.level;
        let (material, mut patch) = self.unlit_patch();
        let material = ResolvedMaterial { shader: self.point_shader, ..material };
        for (_, cluster, window) in self.within(level, window) {
            band.reach(window);
            self.transform.project(level, cluster, projected);
            let points = cluster.edges();
            colors.resize(points.len(), Vec4::ZERO);
            queue.colors_at(level, &material, &mut patch, colors, |point, patch| {
                let vertex = points[point][0];
                let normal = self.cloud_shading.map_or(cluster.normal(vertex), |it| it.normal(cluster, vertex));
                patch.set(Channels::COLOR, [material.corner_color(cluster, vertex); 3]);
                patch.set(Channels::POSITION, [cluster.position(vertex); 3]);
                patch.set(Channels::NORMAL, [normal; 3]);
                patch.set(Channels::UV, [self.uvs.at(cluster, vertex); 3]);
            });
            let wires = ClusterWires { pass: self, cluster, projected, window };
            for (&point, &color) in points.iter().zip(&*colors).filter(|(_, color)| color.w > 0.0) {
                let Some(segment) = wires.segment(point).filter(|it| it.ends[0].varyings.color.w > 0.0) else {
                    continue;
                };
                let color = self.cloud_shading.map_or(color, |it| it.shaded(color, cluster, point[0]));
                segment.line.walk(self.pen.algorithm, window, &mut (), |sample| {
                    let (index, depth) = (band.index(sample.x, sample.y), segment.ends[0].depth);
                    if !band.hides(index, depth) {
                        band.write_biased(index, Some(depth), color.with_w(color.w * sample.coverage));
                    }
                });
            }
        }
    }
}
