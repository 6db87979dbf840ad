//! A fast path for smooth faces on which shadows fall: they are drawn fully lit, and then darkened.

use fearless_simd::Simd;
use glam::Vec4;

use super::batch::{TriangleBatch, run_of};
use super::face::{Face, TriangleClipper};
use super::shade::ClusterLighting;
use crate::base::simd::dispatch;
use crate::fragment::{ObjectShadows, PatchAttributes, QueueWriter, RunMask, interpolate, smooth};
use crate::raster::batch::SurvivingTriangle;
use crate::scene::Shading;

/// The faces that one worker has drawn, but not yet darkened.
#[derive(Default)]
pub(super) struct PendingFaces {
    /// The faces whose samples are in the queue, each with the index at which its samples end.
    faces: Vec<(PendingFace, usize)>,
    large: Vec<Face>,
    /// The patch of the face being drawn, and that of the face being darkened.
    patches: [PatchAttributes; 2],
}

#[derive(Clone, Copy)]
enum PendingFace {
    /// A small face's corners. Few faces are darkened, so it is quicker to make one again than to keep it.
    Small([u8; 4]),
    /// A large face's index in `large`.
    Large(u32),
}

/// Draws a batch of smooth faces, and then darkens the samples that are in shadow.
pub(super) struct ShadowedDraw<'a, 'q> {
    pub batch: TriangleBatch<'a>,
    pub shadows: &'a ObjectShadows<'a>,
    pub queue: &'a mut QueueWriter<'q>,
    pub light: &'a mut ClusterLighting,
    pub pending: &'a mut PendingFaces,
}

impl ShadowedDraw<'_, '_> {
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, simd: S, clipper: &mut TriangleClipper) {
        let batch @ TriangleBatch { pass, cluster, projected, survivors, .. } = self.batch;
        for survivor in survivors {
            if survivor.mask != 0 {
                self.draw_block(simd, &Face::whole(projected, batch.corners(survivor)), survivor);
                continue;
            }
            for face in pass.faces(cluster, projected, batch.corners(survivor), clipper) {
                self.draw_spans(simd, face);
            }
        }
        if !self.pending.faces.is_empty() {
            self.darken_shadowed();
        }
    }

    /// The colours of a face's corners, and whether a shadow would change them.
    #[inline(always)]
    fn colors(&mut self, face: &Face) -> ([Vec4; 3], bool) {
        let (TriangleBatch { pass, cluster, .. }, level) = (self.batch, self.queue.band.setup.level);
        if pass.material.shading == Shading::Gouraud && face.piece.is_none() {
            let colors = pass.colors(level, cluster, face, self.light);
            return (colors, self.light.is_changed_by_shadows(face.vertices, pass.shows_back(face)));
        }
        let patch = pass.unbatched_patch(cluster, face);
        (patch.colors(), patch.shadow.facet.is_changed())
    }

    #[inline(always)]
    fn draw_block<S: Simd>(&mut self, simd: S, face: &Face, block: &SurvivingTriangle) {
        let ((colors, is_changed), weights) = (self.colors(face), face.triangle.weights(block.x, block.y));
        let mut drawn = 0;
        for (x, y) in block.samples() {
            let passes = smooth::sample(
                simd,
                self.queue.band,
                &face.interpolator,
                &colors,
                (x, y),
                weights.offset(x - block.x, y - block.y),
            );
            drawn |= u64::from(passes) << block.bit(x, y);
        }
        if drawn == 0 || !is_changed {
            return;
        }
        let (TriangleBatch { pass, cluster, .. }, drawn) = (self.batch, SurvivingTriangle { mask: drawn, ..*block });
        if self.shadows.weighs_lights() {
            for (x, y) in drawn.samples() {
                let weights = weights.offset(x - block.x, y - block.y);
                self.queue.add_sample(x, y, face.interpolator.depth(weights), weights);
            }
            self.start_face(face);
            return self.flush_face(face);
        }
        let ([a, b, c], facet) = (face.vertices, pass.facet(cluster, face));
        let corners = [cluster.position(a), cluster.position(b), cluster.position(c)];
        for (x, y) in drawn.samples() {
            let weights = weights.offset(x - block.x, y - block.y);
            self.queue.add_with_position(
                (x, y),
                weights,
                interpolate(corners, face.interpolator.shares(weights).0),
                facet,
            );
        }
        self.note(PendingFace::Small(self.batch.corners(block)));
    }

    #[inline(always)]
    fn draw_spans<S: Simd>(&mut self, simd: S, face: &Face) {
        let ((colors, is_changed), weights) = (self.colors(face), face.triangle.weights(0, 0));
        let (level, shadows) = (self.queue.band.setup.level, self.shadows);
        if is_changed {
            self.start_face(face);
        }
        face.triangle.spans(
            self.batch.window,
            #[inline(always)]
            |span| {
                let run = run_of(&weights, span);
                smooth::span(simd, self.queue.band, &face.interpolator, &colors, run);
                if !is_changed {
                    return;
                }
                for mask in RunMask::of(&run) {
                    for first in shadows.reached(level, &self.pending.patches[0], &run, mask).vectors() {
                        self.queue.add_drawn(simd, &face.interpolator, &run, first);
                        if self.queue.is_full() {
                            self.flush_face(face);
                        }
                    }
                }
            },
        );
        if is_changed {
            self.end_face(simd, face);
        }
    }

    #[inline(always)]
    fn start_face(&mut self, face: &Face) {
        self.batch.pass.set_positions(&mut self.pending.patches[0], self.queue.channels, self.batch.cluster, face);
    }

    #[inline(always)]
    fn end_face<S: Simd>(&mut self, simd: S, face: &Face) {
        self.queue.interpolate_positions(simd, &self.pending.patches[0]);
        self.pending.large.push(*face);
        self.note(PendingFace::Large(self.pending.large.len() as u32 - 1));
    }

    #[inline(always)]
    fn note(&mut self, face: PendingFace) {
        self.pending.faces.push((face, self.queue.pending()));
        if self.queue.is_full() {
            self.darken_shadowed();
        }
    }

    /// Ends a face, or the part of it so far. It is kept out of line, so that the loops stay small.
    #[inline(never)]
    fn flush_face(&mut self, face: &Face) {
        dispatch!(self.queue.band.setup.level, simd => self.end_face(simd, face));
    }

    #[inline(never)]
    fn darken_shadowed(&mut self) {
        let Self { batch: TriangleBatch { pass, cluster, projected, .. }, queue, light, pending, .. } = self;
        let (level, patch, mut start) = (queue.band.setup.level, &mut pending.patches[1], 0);
        queue.look_up_shadows();
        for (face, end) in &pending.faces {
            let samples = std::mem::replace(&mut start, *end)..*end;
            if queue.any_shadowed(samples.clone()) {
                let face = match *face {
                    PendingFace::Small(corners) => Face::whole(projected, corners),
                    PendingFace::Large(place) => pending.large[place as usize],
                };
                pass.set_colors(patch, cluster, &face, (level, light));
                dispatch!(level, simd => queue.interpolate_colors(simd, patch, samples));
            }
        }
        pending.faces.clear();
        pending.large.clear();
        queue.darken_shadowed();
    }
}
