//! Drawing the faces of the clusters that reach a band.

use fearless_simd::Simd;

use super::batch::{TriangleBatch, run_of};
use super::face::{Face, TriangleClipper, TriangleScanner};
use super::shade::ClusterLighting;
use super::shadowed::{PendingFaces, ShadowedDraw};
use super::{MeshPass, PassKind};
use crate::base::simd::dispatch;
use crate::fragment::{
    Band, DepthInterpolator, FacetNormal, ObjectShadows, PatchAttributes, QueueWriter, RunMask, smooth,
};
use crate::geometry::Window;
use crate::geometry::cluster::ProjectedVertices;
use crate::raster::batch::TriangleCuller;
use crate::raster::{BarycentricWeights, to_floats};
use crate::render::context::RenderPath;
use crate::scene::FillRule;
use crate::scene::mesh::Cluster;

/// One worker's memory for the cluster in hand.
#[derive(Default)]
pub(super) struct MeshScratch {
    pub(super) projected: ProjectedVertices,
    pub(super) culler: TriangleCuller,
    light: ClusterLighting,
    patch: PatchAttributes,
    pending: PendingFaces,
    pub(super) clipper: TriangleClipper,
    pub(super) scanner: TriangleScanner,
}

impl MeshPass<'_> {
    pub fn draw_faces(&self, mut queue: QueueWriter, scratch: &mut MeshScratch, window: Window) {
        let (level, is_smooth) = (queue.band.setup.level, self.is_smooth() && queue.band.has_plain_depth_test());
        for (_, cluster, window) in self.within(level, window) {
            queue.band.reach(window);
            self.transform.project(level, cluster, &mut scratch.projected);
            if (self.kind, self.render_path) == (PassKind::Faces, RenderPath::General) {
                self.scan_faces(cluster, scratch, &mut queue, window);
                continue;
            }
            let MeshScratch { projected, culler, light, clipper, patch, pending, .. } = scratch;
            let survivors = culler.survivors(level, cluster, projected, window, self.culled);
            let batch = TriangleBatch { pass: self, cluster, projected, survivors, window };
            light.start_cluster();
            match (self.kind, self.material.shadows) {
                (PassKind::Occlusion, _) => dispatch!(level, simd => batch.occlude(simd, queue.band, clipper)),
                (_, None) if is_smooth => dispatch!(level, simd => batch.draw_smooth(simd, queue.band, light, clipper)),
                (_, Some(shadows)) if is_smooth => {
                    let mut shadowed = ShadowedDraw { batch, shadows, queue: &mut queue, light, pending };
                    dispatch!(level, simd => shadowed.draw(simd, clipper));
                }
                _ => dispatch!(level, simd => batch.queue_faces(simd, &mut queue, light, clipper, patch)),
            }
        }
        queue.finish();
    }

    /// Draws by the general path: every triangle through the active edge list, and every vertex lit by itself.
    fn scan_faces(&self, cluster: &Cluster, scratch: &mut MeshScratch, queue: &mut QueueWriter, window: Window) {
        let level = queue.band.setup.level;
        for (&corners, source) in cluster.triangles.iter().zip(&cluster.sources) {
            queue.band.source.triangle = self.first_triangle + source + 1;
            for face in self.faces(cluster, &scratch.projected, corners, &mut scratch.clipper) {
                let mut patch = None;
                scratch.scanner.scan(face, window, |_, scanline| {
                    scanline.spans(FillRule::EvenOdd, window.columns(), |span, _| {
                        let patch = patch.get_or_insert_with(|| {
                            let mut patch = self.unbatched_patch(cluster, face);
                            if self.skips_depth_test {
                                let depth = -(queue.band.source.triangle as f32);
                                patch.interpolator = DepthInterpolator::new([depth; 3], patch.interpolator.q, 1.0);
                            }
                            patch
                        });
                        dispatch!(level, simd => queue.add_run(simd, patch, &run_of(&face.triangle.weights(0, 0), span)));
                    });
                });
                if let Some(patch) = &patch {
                    dispatch!(level, simd => queue.end_patch(simd, patch));
                    queue.end_face();
                }
            }
        }
    }
}

/// Queues a flat face, and spares the look-ups where no shadow can fall.
#[inline(never)]
fn queue_flat_face(
    queue: &mut QueueWriter,
    shadows: &ObjectShadows,
    patch: &PatchAttributes,
    face: &Face,
    window: Window,
) {
    let (level, weights) = (queue.band.setup.level, face.triangle.weights(0, 0));
    let (mut patches, mut was_met) = ([*patch; 2], false);
    patches[0].shadow.facet = FacetNormal::default();
    face.triangle.spans(window, |span| {
        let run = run_of(&weights, span);
        for mask in RunMask::of(&run) {
            let reached = shadows.reached(level, patch, &run, mask);
            dispatch!(level, simd => for first in mask.vectors() {
                if reached.has(first) != was_met {
                    queue.flush_patch(&patches[usize::from(was_met)]);
                    was_met = !was_met;
                }
                queue.add_vector(simd, &patches[usize::from(was_met)], &run, first);
            });
        }
    });
    queue.flush_patch(&patches[usize::from(was_met)]);
}

impl TriangleBatch<'_> {
    #[inline(always)]
    fn draw_smooth<S: Simd>(
        &self,
        simd: S,
        band: &mut Band,
        light: &mut ClusterLighting,
        clipper: &mut TriangleClipper,
    ) {
        let Self { pass, cluster, projected, window, .. } = *self;
        for survivor in self.survivors {
            if survivor.mask != 0 {
                let face = Face::whole(projected, self.corners(survivor));
                let colors = pass.colors(band.setup.level, cluster, &face, light);
                smooth::block(
                    simd,
                    band,
                    &face.interpolator,
                    &colors,
                    survivor,
                    &face.triangle.weights(survivor.x, survivor.y),
                );
                continue;
            }
            for face in pass.faces(cluster, projected, self.corners(survivor), clipper) {
                let (colors, weights) =
                    (pass.colors(band.setup.level, cluster, face, light), face.triangle.weights(0, 0));

                face.triangle.spans(
                    window,
                    #[inline(always)]
                    |span| {
                        smooth::span(simd, band, &face.interpolator, &colors, run_of(&weights, span));
                    },
                );
            }
        }
    }

    #[inline(always)]
    fn queue_faces<S: Simd>(
        &self,
        simd: S,
        queue: &mut QueueWriter,
        light: &mut ClusterLighting,
        clipper: &mut TriangleClipper,
        patch: &mut PatchAttributes,
    ) {
        let (Self { pass, cluster, projected, window, .. }, level) = (*self, queue.band.setup.level);
        for survivor in self.survivors {
            queue.band.source.triangle = self.source(survivor);
            if survivor.mask != 0 && queue.takes_samples() {
                let face = Face::whole(projected, self.corners(survivor));
                let (weights, mut shows) = (face.triangle.weights(survivor.x, survivor.y), false);
                for (x, y) in survivor.samples() {
                    let weights = weights.offset(x - survivor.x, y - survivor.y);
                    shows |= queue.add_sample(x, y, face.interpolator.depth(weights), weights);
                }
                if shows {
                    pass.set_patch(patch, queue.channels, cluster, &face, Some((level, light)));
                    queue.end_patch(simd, patch);
                }
                continue;
            }
            for face in pass.faces(cluster, projected, self.corners(survivor), clipper) {
                pass.set_patch(patch, queue.channels, cluster, face, Some((level, light)));
                let weights = face.triangle.weights(0, 0);
                if let Some(shadows) = pass.material.shadows
                    && !patch.shadow.facet.is_curved
                    && queue.takes_samples()
                {
                    queue_flat_face(queue, shadows, patch, face, window);
                    continue;
                }
                face.triangle.spans(
                    window,
                    #[inline(always)]
                    |span| queue.add_run(simd, patch, &run_of(&weights, span)),
                );
                queue.end_patch(simd, patch);
                queue.end_face();
            }
        }
    }

    #[inline(always)]
    fn occlude<S: Simd>(&self, simd: S, band: &mut Band, clipper: &mut TriangleClipper) {
        let is_plain = self.pass.render_path == RenderPath::Fastest && band.inspector.is_none();
        for survivor in self.survivors {
            band.source.triangle = self.source(survivor);
            if survivor.mask != 0 {
                let face = Face::whole(self.projected, self.corners(survivor));
                let (weights, offset) = self.pushed_back(&face);
                survivor.samples().for_each(|(x, y)| {
                    band.occlude(band.index(x, y), face.interpolator.depth(weights.offset(x, y)), offset);
                });
                continue;
            }
            for face in self.pass.faces(self.cluster, self.projected, self.corners(survivor), clipper) {
                let (weights, offset) = self.pushed_back(face);
                let is_wide = is_plain && i32::try_from(face.triangle.signed_area.abs()).is_ok();
                face.triangle.spans(
                    self.window,
                    #[inline(always)]
                    |span| {
                        if is_wide {
                            return band.occlude_span(simd, span, &face.interpolator, &weights, offset);
                        }
                        for x in span.start..span.end {
                            band.occlude(
                                band.index(x, span.y),
                                face.interpolator.depth(weights.offset(x, span.y)),
                                offset,
                            );
                        }
                    },
                );
            }
        }
    }

    /// A face's weights, and what is added to its depth: a line strays from its face by up to half its width, so the
    /// face is pushed back by as much of its slope.
    #[inline(always)]
    fn pushed_back(&self, face: &Face) -> (BarycentricWeights, f32) {
        let (weights, stray) = (face.triangle.weights(0, 0), self.pass.pen.thickness as f32 / 2.0 + 0.5);
        let slope = |change: [i64; 3]| face.interpolator.depth_change(to_floats(change)).abs();
        (weights, (slope(weights.across) + slope(weights.up)) * stray)
    }
}
