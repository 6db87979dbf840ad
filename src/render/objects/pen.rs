//! Thin segments: of a line, or of a mesh's wires.

use bumpalo::Bump;
use glam::Vec4;

use crate::fragment::Band;
use crate::geometry::{Dashes, ScreenVertex, Window};
use crate::raster::{Line, LineSample};
use crate::render::stage::Placed;
use crate::scene::{LineAlgorithm, Tie};

/// One straight part of a thin line.
pub(super) struct Segment {
    /// Its place in the line, counting those that were clipped away.
    pub index: usize,
    pub line: Line,
    pub window: Window,
    pub ends: [ScreenVertex; 2],
    /// How far along the whole line its ends lie, in canvas units.
    pub distances: [f64; 2],
}

/// How thin segments are drawn.
#[derive(Clone, Copy)]
pub(super) struct Pen<'a> {
    pub algorithm: LineAlgorithm,
    pub tie: Tie,
    /// In samples.
    pub thickness: i32,
    pub dashes: Option<Dashes<'a>>,
    in_world: bool,
    opacity: f32,
}

impl<'a> Pen<'a> {
    pub fn new(placed: &Placed, arena: &'a Bump) -> Self {
        let (stroke, time) = (&placed.object.stroke, placed.time());
        Self {
            algorithm: stroke.algorithm.unwrap_or_default(),
            tie: stroke.tie,
            thickness: if stroke.algorithm.is_some() { 1 } else { placed.stage.viewport.samples as i32 },
            dashes: Dashes::new(arena, stroke.dash.iter().map(|length| length.at(time)), stroke.dash_offset.at(time)),
            in_world: placed.in_world,
            opacity: placed.opacity,
        }
    }

    #[inline]
    pub fn segment(&self, ends: [ScreenVertex; 2]) -> Segment {
        let [from, to] = [ends[0].point, ends[1].point];
        let (line, window) = (Line::new(from, to, self.thickness, self.tie), Line::extent(from, to, self.thickness));
        Segment { index: 0, line, window, ends, distances: [0.0; 2] }
    }

    #[inline(always)]
    pub fn faded(&self, color: Vec4) -> Vec4 {
        color.with_w(color.w * self.opacity)
    }

    pub fn draw(&self, segment: &Segment, band: &mut Band, window: Window) {
        if band.resting.is_some() {
            self.walk::<true>(segment, band, window);
        } else {
            self.walk::<false>(segment, band, window);
        }
    }

    /// Compiled twice, so that an ordinary line pays nothing for those that rest on a surface.
    #[inline(never)]
    fn walk<const RESTS: bool>(&self, segment: &Segment, band: &mut Band, window: Window) {
        let ([from, to], [start, end]) = (&segment.ends, segment.distances);
        let is_even = from.varyings.color == to.varyings.color;
        segment.line.walk(
            self.algorithm,
            window,
            &mut (),
            #[inline(always)]
            |LineSample { x, y, share, coverage }| {
                let share = share.clamp(0.0, 1.0);
                if self.dashes.as_ref().is_none_or(|dashes| dashes.covers(start + (end - start) * share)) {
                    let (index, depth) = (band.index(x, y), self.in_world.then(|| from.depth_towards(to, share)));
                    if RESTS || !depth.is_some_and(|depth| band.hides(index, depth)) {
                        let color = if is_even { from.varyings.color } else { from.towards(to, share).varyings.color };
                        let color = color.with_w(color.w * self.opacity * coverage);
                        if RESTS { band.write_settled(index, depth, color) } else { band.write(index, depth, color) }
                    }
                }
            },
        );
    }
}
