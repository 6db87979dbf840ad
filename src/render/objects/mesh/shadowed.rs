//! A fast path for smooth faces on which shadows fall: they are drawn lit, and then touched up.

use fearless_simd::{Simd, dispatch};
use glam::Vec4;

use super::draw::{Batch, run_of};
use super::face::{Clipper, Face};
use super::shade::ClusterLight;
use crate::fragment::{OpenQueue, Patch, Shadowing, smooth};
use crate::raster::batch::Survivor;
use crate::scene::Shading;

/// One worker's memory for it.
#[derive(Default)]
pub(super) struct Waiting {
    /// The faces whose samples are in the queue, each with the number at which those end.
    faces: Vec<(Face, usize)>,
    /// The one being drawn, and the one being touched up.
    patches: [Patch; 2],
}

pub(super) struct Shadowed<'a, 'q> {
    pub batch: Batch<'a>,
    pub shadows: &'a Shadowing<'a>,
    pub queue: &'a mut OpenQueue<'q>,
    pub light: &'a mut ClusterLight,
    pub waiting: &'a mut Waiting,
}

impl Shadowed<'_, '_> {
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, simd: S, clipper: &mut Clipper) {
        let batch @ Batch { pass, cluster, projected, survivors, .. } = self.batch;
        for survivor in survivors {
            if survivor.mask != 0 {
                self.draw_block(simd, &Face::whole(projected, batch.corners(survivor)), survivor);
                continue;
            }
            for face in pass.faces(cluster, projected, batch.corners(survivor), clipper) {
                self.draw_spans(simd, face);
            }
        }
        if !self.waiting.faces.is_empty() {
            self.touch_up();
        }
    }

    /// The colours of a face's corners, and whether a shadow would change them.
    #[inline(always)]
    fn colors(&mut self, face: &Face) -> ([Vec4; 3], bool) {
        let (Batch { pass, cluster, .. }, level) = (self.batch, self.queue.band.setup.level);
        if pass.look.shading == Shading::Gouraud && face.piece.is_none() {
            let colors = pass.colors(level, cluster, face, self.light);
            return (colors, self.light.is_changed_by_shadows(face.vertices, pass.shows_back(face)));
        }
        let patch = pass.own_patch(cluster, face);
        (patch.colors(), patch.shadow.facet.is_changed())
    }

    #[inline(always)]
    fn draw_block<S: Simd>(&mut self, simd: S, face: &Face, block: &Survivor) {
        let ((colors, is_changed), weights) = (self.colors(face), face.triangle.weights(block.x, block.y));
        let before = self.queue.waiting();
        for (x, y) in block.samples() {
            let weights = weights.offset(x - block.x, y - block.y);
            if smooth::sample(simd, self.queue.band, &face.ramp, &colors, (x, y), weights) && is_changed {
                self.queue.add_sample(x, y, face.ramp.depth(weights), weights);
            }
        }
        if self.queue.waiting() > before {
            self.start_face(face);
            self.end_face(simd, face);
        }
    }

    #[inline(always)]
    fn draw_spans<S: Simd>(&mut self, simd: S, face: &Face) {
        let ((colors, is_changed), weights) = (self.colors(face), face.triangle.weights(0, 0));
        let (level, shadows) = (self.queue.band.setup.level, self.shadows);
        self.start_face(face);
        let patch = self.waiting.patches[0];
        face.triangle.spans(
            self.batch.window,
            #[inline(always)]
            |span| {
                let run = run_of(&weights, span);
                smooth::span(simd, self.queue.band, &face.ramp, &colors, run);
                if !is_changed {
                    return;
                }
                for (steps, _) in shadows.stretches(level, &patch, &run).filter(|(_, is_met)| *is_met) {
                    for first in steps.step_by(8) {
                        self.queue.add_drawn(simd, &face.ramp, &run, first);
                        if self.queue.is_full() {
                            self.pass_on(face);
                        }
                    }
                }
            },
        );
        self.end_face(simd, face);
    }

    #[inline(always)]
    fn start_face(&mut self, face: &Face) {
        self.batch.pass.set_places(&mut self.waiting.patches[0], self.queue.channels, self.batch.cluster, face);
    }

    #[inline(always)]
    fn end_face<S: Simd>(&mut self, simd: S, face: &Face) {
        self.queue.place(simd, &self.waiting.patches[0]);
        self.waiting.faces.push((*face, self.queue.waiting()));
        if self.queue.is_full() {
            self.touch_up();
        }
    }

    /// Ends a face in the middle of a span.
    #[inline(never)]
    fn pass_on(&mut self, face: &Face) {
        dispatch!(self.queue.band.setup.level, simd => self.end_face(simd, face));
    }

    #[inline(never)]
    fn touch_up(&mut self) {
        let Self { batch: Batch { pass, cluster, .. }, queue, light, waiting, .. } = self;
        let (level, patch, mut start) = (queue.band.setup.level, &mut waiting.patches[1], 0);
        queue.look_up();
        for (face, end) in &waiting.faces {
            let samples = std::mem::replace(&mut start, *end)..*end;
            if queue.any_loses(samples.clone()) {
                pass.set_colors(patch, cluster, face, (level, light));
                dispatch!(level, simd => queue.color(simd, patch, samples));
            }
        }
        waiting.faces.clear();
        queue.touch_up();
    }
}
