//! Drawing the faces of the clusters that reach a band.

use fearless_simd::{Simd, f32x8};

use super::batch::{TriangleBatch, run_of};
use super::face::{Face, TriangleClipper, TriangleScanner};
use super::shade::ClusterLighting;
use super::shadowed::{PendingFaces, ShadowedDraw};
use super::small_faces::{SmallFaceTarget, SmallFaces};
use super::{MeshPass, PassKind};
use crate::base::lanes::widest;
use crate::base::simd::dispatch;
use crate::fragment::smooth::rows as smooth_rows;
use crate::fragment::{
    Band, DepthInterpolator, FacetNormal, ObjectShadows, PatchAttributes, QueueWriter, RunMask, smooth,
};
use crate::geometry::Window;
use crate::geometry::cluster::ProjectedVertices;
use crate::raster::batch::TriangleCuller;
use crate::raster::{BarycentricWeights, Span, to_floats};
use crate::render::context::RenderPath;
use crate::render::item::Opacity;
use crate::scene::mesh::Cluster;
use crate::scene::shader::batch::Channels;
use crate::scene::texture::MapSlot;
use crate::scene::{FillRule, Shading};

/// One worker's memory for the cluster in hand.
#[derive(Default)]
pub(super) struct MeshScratch {
    pub(super) projected: ProjectedVertices,
    pub(super) culler: TriangleCuller,
    light: ClusterLighting,
    patch: PatchAttributes,
    pending: PendingFaces,
    small_faces: SmallFaces,
    pub(super) clipper: TriangleClipper,
    pub(super) scanner: TriangleScanner,
}

impl MeshPass<'_> {
    pub fn draw_faces(&self, mut queue: QueueWriter, scratch: &mut MeshScratch, window: Window) {
        let (level, is_smooth) = (queue.band.setup.level, self.is_smooth() && queue.band.has_plain_depth_test());
        let takes_small_faces = self.render_path == RenderPath::Fastest && queue.takes_scattered();
        if self.has_depth_prepass() && queue.band.has_plain_depth_test() {
            self.draw_depths(queue.band, scratch, window);
        }
        for (_, cluster, window) in self.within(level, window) {
            queue.band.reach(window);
            self.transform.project(level, cluster, &mut scratch.projected);
            if (self.kind, self.render_path) == (PassKind::Faces, RenderPath::General) {
                self.scan_faces(cluster, scratch, &mut queue, window);
                continue;
            }
            let MeshScratch { projected, culler, light, clipper, patch, pending, small_faces, .. } = scratch;
            let survivors = culler.survivors(level, cluster, projected, window, self.culled);
            let batch = TriangleBatch { pass: self, cluster, projected, survivors, window };
            light.start_cluster();
            let target = match self.kind {
                PassKind::Occlusion => SmallFaceTarget::Depths,
                _ if is_smooth => SmallFaceTarget::Band,
                _ => SmallFaceTarget::Queue,
            };
            if takes_small_faces && dispatch!(level, simd => small_faces.draw(simd, &batch, target, &mut queue, light))
            {
                continue;
            }
            match (self.kind, self.material.shadows) {
                (PassKind::Occlusion, _) => batch.occlude(queue.band, clipper),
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

    /// The samples by which a line strays from its face. An occluding face is pushed back by as much of its slope.
    pub(super) fn stray(&self) -> f32 {
        self.pen.thickness as f32 / 2.0 + 0.5
    }

    /// Whether it pays to draw the faces' depths first, so that hidden fragments are not shaded.
    /// It changes no pixel, since those depths lie a little behind the true ones, and no fragment leaves a hole.
    fn has_depth_prepass(&self) -> bool {
        let material = &self.material;
        let is_solid =
            self.opacity == Opacity::Opaque && material.shader.is_none() && !material.slots.has(MapSlot::ALPHA);
        let is_costly = material.shading == Shading::Pbr && material.slots != Channels::default();
        self.kind == PassKind::Faces && self.render_path == RenderPath::Fastest && is_solid && is_costly
    }

    fn draw_depths(&self, band: &mut Band, scratch: &mut MeshScratch, window: Window) {
        /// The fewest samples in a cluster's box, for each of its triangles, at which a second pass is worth its set-up.
        const FEWEST: usize = 32;

        let (MeshScratch { projected, culler, clipper, .. }, level) = (scratch, band.setup.level);
        for (_, cluster, window) in self.within(level, window) {
            if window.area() >= FEWEST * cluster.triangles.len() {
                band.reach(window);
                self.transform.project(level, cluster, projected);
                let survivors = culler.survivors(level, cluster, projected, window, self.culled);
                TriangleBatch { pass: self, cluster, projected, survivors, window }.occlude(band, clipper);
            }
        }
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
                queue.add_vector::<_, f32x8<_>>(simd, &patches[usize::from(was_met)], &run, first);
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
        let Self { pass, cluster, projected, .. } = *self;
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
                let colors = pass.colors(band.setup.level, cluster, face, light);
                let interpolator = (face.interpolator, to_floats(face.triangle.weights(0, 0).across));
                face.triangle.span_rows(
                    simd,
                    self.window,
                    #[inline(always)]
                    |rows| widest!(smooth_rows::<S>(simd, band, interpolator, colors, rows)),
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
                if let Some(shadows) = pass.material.shadows
                    && !patch.shadow.facet.is_curved
                    && queue.takes_samples()
                {
                    queue_flat_face(queue, shadows, patch, face, window);
                    continue;
                }
                face.triangle.span_rows(
                    simd,
                    window,
                    #[inline(always)]
                    |rows| widest!(queue.add_rows::<S>(simd, patch, rows)),
                );
                queue.end_patch(simd, patch);
                queue.end_face();
            }
        }
    }

    fn occlude(&self, band: &mut Band, clipper: &mut TriangleClipper) {
        dispatch!(band.setup.level, simd => self.occlude_faces(simd, band, clipper));
    }

    #[inline(always)]
    fn occlude_faces<S: Simd>(&self, simd: S, band: &mut Band, clipper: &mut TriangleClipper) {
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
                if !is_plain || i32::try_from(face.triangle.signed_area.abs()).is_err() {
                    face.triangle.spans(self.window, |Span { y, start, end }| {
                        for x in start..end {
                            band.occlude(band.index(x, y), face.interpolator.depth(weights.offset(x, y)), offset);
                        }
                    });
                    continue;
                }
                face.triangle.span_rows(
                    simd,
                    self.window,
                    #[inline(always)]
                    |rows| widest!(band.occlude_rows::<S>(simd, rows, (face.interpolator, weights.across), offset)),
                );
            }
        }
    }

    /// A face's weights, and what is added to its depth.
    #[inline(always)]
    fn pushed_back(&self, face: &Face) -> (BarycentricWeights, f32) {
        let weights = face.triangle.weights(0, 0);
        let slope = |change: [i64; 3]| face.interpolator.depth_change(to_floats(change)).abs();
        (weights, (slope(weights.across) + slope(weights.up)) * self.pass.stray())
    }
}
