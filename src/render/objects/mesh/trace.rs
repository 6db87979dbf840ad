//! The active edges of a mesh's triangles.

use fearless_simd::Level;

use super::MeshPass;
use super::draw::MeshScratch;
use super::face::{needs_clipping, to_outline};
use crate::fragment::FragmentQueue;
use crate::geometry::{ClipVolume, Window};
use crate::render::recorder::{EdgeValues, TraceRecorder};
use crate::scene::FillRule;
use crate::trace::{Clip, Step};

impl MeshPass<'_> {
    /// Records the scanlines of every triangle within `window`, and the clipper's work on those that it cuts.
    pub fn trace_faces(&self, level: Level, visible: &ClipVolume, window: Window, recorder: &mut TraceRecorder) {
        let (mut scratch, mut queue) = (Box::<MeshScratch>::default(), Box::<FragmentQueue>::default());
        let MeshScratch { projected, clipper, scanner, .. } = &mut *scratch;
        for (_, cluster, reach) in self.within(level, window) {
            if recorder.is_done() {
                return;
            }
            self.transform.project(level, cluster, projected);
            for (&corners, source) in cluster.triangles.iter().zip(&cluster.sources) {
                let triangle = Some(self.first_triangle + source);
                if needs_clipping(projected, corners) {
                    to_outline(&self.transform, cluster, corners, &mut clipper.outline);
                    recorder.emit(&Step::Clip(Clip { triangle, ..visible.report_polygon(&clipper.outline) }));
                }
                for face in self.faces(cluster, projected, corners, clipper) {
                    let mut patch = None;
                    scanner.scan(face, reach, |table, scanline| {
                        let patch = patch.get_or_insert_with(|| self.unbatched_patch(cluster, face));
                        recorder.scanline(table, &scanline, FillRule::EvenOdd, reach, triangle, |edge, y| {
                            let weights = face.triangle.weights_on(edge, y);
                            EdgeValues {
                                color: Some(queue.color_at(level, &self.material, patch, weights)),
                                depth: Some(face.interpolator.depth(weights)),
                            }
                        });
                    });
                }
            }
        }
    }
}
