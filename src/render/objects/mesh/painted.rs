//! Lines and points whose material has a texture, an emission or a cutoff. Each sample is shaded as a face's is.

use glam::Vec4;

use super::MeshPass;
use super::wires::Wires;
use crate::fragment::{Band, Base, Lighting, Patch, Queue, Ramp, Surface};
use crate::geometry::Window;
use crate::geometry::cluster::Projected;
use crate::raster::LineSample;
use crate::scene::shader::batch::Channels;

impl MeshPass<'_> {
    pub fn draw_painted(&self, band: &mut Band, queue: &mut Queue, projected: &mut Projected, window: Window) {
        let (level, look) = (band.setup.level, &self.look);
        let surface =
            Surface { base: Base::Corners, lighting: Lighting::None, shadows: None, shader: None, ..look.surface };
        let mut patch = Patch { ramp: Ramp::new([0.0; 3], [1.0; 3], 1.0), ..Patch::default() };
        for (_, cluster, window) in self.within(level, window) {
            band.reach(window);
            self.transform.project(level, cluster, projected);
            let wires = Wires { pass: self, cluster, projected, window };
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
                        patch.set(Channels::COLOR, [look.as_shaded(at.varyings.color); 3]);
                        patch.set(Channels::UV, [at.varyings.uv; 3]);
                        last = (share, queue.color_at(level, &surface, &patch, [1.0, 0.0, 0.0]));
                    }
                    band.write_settled(index, Some(at.depth), last.1.with_w(last.1.w * coverage));
                });
            }
        }
    }
}
