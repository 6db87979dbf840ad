//! Thin segments: of a line, or of a mesh's wires.

use bumpalo::Bump;
use glam::Vec4;

use crate::fragment::Band;
use crate::geometry::{Dashes, ScreenVertex, Window};
use crate::raster::{Line, LineSample};
use crate::render::context::PlacedObject;
use crate::scene::{LineAlgorithm, Tie};

/// One straight part of a thin line.
pub(super) struct LineSegment {
    /// The segment's index in the line, counting those that were clipped away.
    pub index: usize,
    pub line: Line,
    pub window: Window,
    pub ends: [ScreenVertex; 2],
    /// How far along the whole line its ends lie, in canvas units.
    pub distances: [f64; 2],
}

/// The algorithm, thickness and dashes with which thin segments are drawn.
#[derive(Clone, Copy)]
pub(super) struct Pen<'a> {
    pub algorithm: LineAlgorithm,
    pub tie: Tie,
    /// The thickness, in samples.
    pub thickness: i32,
    pub dashes: Option<Dashes<'a>>,
    in_world: bool,
    opacity: f32,
}

impl<'a> Pen<'a> {
    pub fn new(placed: &PlacedObject, arena: &'a Bump) -> Self {
        let (stroke, time) = (placed.object.stroke_style(), placed.time());
        Self {
            algorithm: stroke.algorithm.unwrap_or_default(),
            tie: stroke.tie,
            thickness: if stroke.algorithm.is_some() { 1 } else { placed.context.viewport.samples as i32 },
            dashes: Dashes::new(arena, stroke.dash.iter().map(|length| length.at(time)), stroke.dash_offset.at(time)),
            in_world: placed.in_world,
            opacity: placed.opacity,
        }
    }

    #[inline]
    pub fn segment(&self, ends: [ScreenVertex; 2]) -> LineSegment {
        let [from, to] = [ends[0].point, ends[1].point];
        let (line, window) = (Line::new(from, to, self.thickness, self.tie), Line::extent(from, to, self.thickness));
        LineSegment { index: 0, line, window, ends, distances: [0.0; 2] }
    }

    #[inline(always)]
    pub fn faded(&self, color: Vec4) -> Vec4 {
        color.with_w(color.w * self.opacity)
    }

    pub fn draw(&self, segment: &LineSegment, band: &mut Band, window: Window) {
        if band.decal.is_some() {
            self.walk::<true>(segment, band, window);
        } else {
            self.walk::<false>(segment, band, window);
        }
    }

    /// Walks a segment. It is compiled twice, so that an ordinary line pays nothing for decals.
    #[inline(never)]
    fn walk<const IS_DECAL: bool>(&self, segment: &LineSegment, band: &mut Band, window: Window) {
        let ([from, to], [start, end]) = (&segment.ends, segment.distances);
        let is_solid = from.varyings.color == to.varyings.color;
        segment.line.walk(
            self.algorithm,
            window,
            &mut (),
            #[inline(always)]
            |LineSample { x, y, share, coverage }| {
                let share = share.clamp(0.0, 1.0);
                if self.dashes.as_ref().is_none_or(|dashes| dashes.covers(start + (end - start) * share)) {
                    let (index, depth) = (band.index(x, y), self.in_world.then(|| from.depth_towards(to, share)));
                    if IS_DECAL || !depth.is_some_and(|depth| band.hides(index, depth)) {
                        let color = if is_solid { from.varyings.color } else { from.towards(to, share).varyings.color };
                        let color = color.with_w(color.w * self.opacity * coverage);
                        if IS_DECAL { band.write_biased(index, depth, color) } else { band.write(index, depth, color) }
                    }
                }
            },
        );
    }
}
