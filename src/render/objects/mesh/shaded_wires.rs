//! Lines and points whose material has a texture, an emission or a cutoff. Each sample is shaded as a face's is.

use glam::Vec4;

use super::MeshPass;
use super::wires::ClusterWires;
use crate::fragment::{Band, BaseColor, DepthInterpolator, FragmentQueue, Lighting, PatchAttributes, ResolvedMaterial};
use crate::geometry::Window;
use crate::geometry::cluster::ProjectedVertices;
use crate::raster::LineSample;
use crate::scene::shader::batch::Channels;

impl MeshPass<'_> {
    /// The material without lights or a shader, and a patch for single samples.
    pub(super) fn unlit_patch(&self) -> (ResolvedMaterial<'_>, PatchAttributes) {
        let material = ResolvedMaterial {
            base: BaseColor::Corners,
            lighting: Lighting::None,
            shadows: None,
            shader: None,
            ..self.material
        };
        let patch = PatchAttributes {
            interpolator: DepthInterpolator::new([0.0; 3], [1.0; 3], 1.0),
            ..PatchAttributes::default()
        };
        (material, patch)
    }

    pub fn draw_shaded_wires(
        &self,
        band: &mut Band,
        queue: &mut FragmentQueue,
        projected: &mut ProjectedVertices,
        window: Window,
    ) {
        let level = band.setup.level;
        let (material, mut patch) = self.unlit_patch();
        for (_, cluster, window) in self.within(level, window) {
            band.reach(window);
            self.transform.project(level, cluster, projected);
            let wires = ClusterWires { pass: self, cluster, projected, window };
            for segment in cluster.edges().iter().filter_map(|&edge| wires.segment(edge)) {
                // The samples of a point, and those across a line, are alike.
                let ([from, to], mut last) = (&segment.ends, (f64::NAN, Vec4::ZERO));
                segment.line.walk(self.pen.algorithm, window, &mut (), |LineSample { x, y, share, coverage }| {
                    let (index, share) = (band.index(x, y), share.clamp(0.0, 1.0));
                    let at = from.towards(to, share);
                    if band.hides(index, at.depth) {
                        return;
                    }
                    if last.0 != share {
                        patch.set(Channels::COLOR, [material.in_working_space(at.varyings.color); 3]);
                        patch.set(Channels::UV, [at.varyings.uv; 3]);
                        last = (share, queue.color_at(level, &material, &patch, [1.0, 0.0, 0.0]));
                    }
                    band.write_biased(index, Some(at.depth), last.1.with_w(last.1.w * coverage));
                });
            }
        }
    }
}
