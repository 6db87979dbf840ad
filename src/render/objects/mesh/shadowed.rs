//! A fast path for smooth faces on which shadows fall: they are drawn lit, and then touched up.

use fearless_simd::{Simd, dispatch};
use glam::Vec4;

use super::batch::{Batch, run_of};
use super::face::{Clipper, Face};
use super::shade::ClusterLight;
use crate::fragment::{OpenQueue, Patch, Shadowing, Stretch, interpolate, smooth};
use crate::raster::batch::Survivor;
use crate::scene::Shading;

/// One worker's memory for it.
#[derive(Default)]
pub(super) struct Waiting {
    /// The faces whose samples are in the queue, each with the number at which those end.
    faces: Vec<(Waiter, usize)>,
    large: Vec<Face>,
    /// The one being drawn, and the one being touched up.
    patches: [Patch; 2],
}

#[derive(Clone, Copy)]
enum Waiter {
    /// By its corners. Few are touched up, so it is quicker to make again than to keep.
    Small([u8; 4]),
    /// By its place among the large ones.
    Large(u32),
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
        if pass.material.shading == Shading::Gouraud && face.piece.is_none() {
            let colors = pass.colors(level, cluster, face, self.light);
            return (colors, self.light.is_changed_by_shadows(face.vertices, pass.shows_back(face)));
        }
        let patch = pass.own_patch(cluster, face);
        (patch.colors(), patch.shadow.facet.is_changed())
    }

    #[inline(always)]
    fn draw_block<S: Simd>(&mut self, simd: S, face: &Face, block: &Survivor) {
        let ((colors, is_changed), weights) = (self.colors(face), face.triangle.weights(block.x, block.y));
        let mut drawn = 0;
        for (x, y) in block.samples() {
            let passes = smooth::sample(
                simd,
                self.queue.band,
                &face.ramp,
                &colors,
                (x, y),
                weights.offset(x - block.x, y - block.y),
            );
            drawn |= u64::from(passes) << block.bit(x, y);
        }
        if drawn == 0 || !is_changed {
            return;
        }
        let (Batch { pass, cluster, .. }, drawn) = (self.batch, Survivor { mask: drawn, ..*block });
        if self.shadows.weighs_lights() {
            for (x, y) in drawn.samples() {
                let weights = weights.offset(x - block.x, y - block.y);
                self.queue.add_sample(x, y, face.ramp.depth(weights), weights);
            }
            self.start_face(face);
            return self.pass_on(face);
        }
        let ([a, b, c], facet) = (face.vertices, pass.facet(cluster, face));
        let corners = [cluster.position(a), cluster.position(b), cluster.position(c)];
        for (x, y) in drawn.samples() {
            let weights = weights.offset(x - block.x, y - block.y);
            self.queue.add_placed((x, y), weights, interpolate(corners, face.ramp.shares(weights).0), facet);
        }
        self.note(Waiter::Small(self.batch.corners(block)));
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
                smooth::span(simd, self.queue.band, &face.ramp, &colors, run);
                if !is_changed {
                    return;
                }
                for stretch in Stretch::of(&run) {
                    for first in shadows.reached(level, &self.waiting.patches[0], &run, stretch).vectors() {
                        self.queue.add_drawn(simd, &face.ramp, &run, first);
                        if self.queue.is_full() {
                            self.pass_on(face);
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
        self.batch.pass.set_places(&mut self.waiting.patches[0], self.queue.channels, self.batch.cluster, face);
    }

    #[inline(always)]
    fn end_face<S: Simd>(&mut self, simd: S, face: &Face) {
        self.queue.place(simd, &self.waiting.patches[0]);
        self.waiting.large.push(*face);
        self.note(Waiter::Large(self.waiting.large.len() as u32 - 1));
    }

    #[inline(always)]
    fn note(&mut self, face: Waiter) {
        self.waiting.faces.push((face, self.queue.waiting()));
        if self.queue.is_full() {
            self.touch_up();
        }
    }

    /// Ends a face, or the part of it so far. It is kept out of line, so that the loops stay small.
    #[inline(never)]
    fn pass_on(&mut self, face: &Face) {
        dispatch!(self.queue.band.setup.level, simd => self.end_face(simd, face));
    }

    #[inline(never)]
    fn touch_up(&mut self) {
        let Self { batch: Batch { pass, cluster, projected, .. }, queue, light, waiting, .. } = self;
        let (level, patch, mut start) = (queue.band.setup.level, &mut waiting.patches[1], 0);
        queue.look_up();
        for (face, end) in &waiting.faces {
            let samples = std::mem::replace(&mut start, *end)..*end;
            if queue.any_loses(samples.clone()) {
                let face = match *face {
                    Waiter::Small(corners) => Face::whole(projected, corners),
                    Waiter::Large(place) => waiting.large[place as usize],
                };
                pass.set_colors(patch, cluster, &face, (level, light));
                dispatch!(level, simd => queue.color(simd, patch, samples));
            }
        }
        waiting.faces.clear();
        waiting.large.clear();
        queue.touch_up();
    }
}
