//! Patterns: a copy of the tile's outlines for each tile in sight, or one picture of it where they are too many.

use bumpalo::collections::Vec as ArenaVec;
use glam::{DAffine2, DVec2};

use super::group::GroupPrimitive;
use super::offscreen::{OffscreenRenderer, OffscreenRequest};
use super::target::{DrawingTarget, bounds_of};
use crate::fragment::{Hairline, PaintSource, PerPixelPaint};
use crate::geometry::Window;
use crate::render::context::PlacedObject;
use crate::render::item::{DrawItem, DrawList};
use crate::render::objects::fill::Paint;
use crate::render::planner::Planner;
use crate::scene::FillRule;
use crate::scene::drawing::{Bounds, Pattern, Segment};

/// The most segments in all the tiles of one shape. Beyond this, a picture is quicker.
const MAX_SEGMENTS: usize = 1 << 16;

/// The overhead of one tile, counted in segments.
const TILE_WEIGHT: usize = 24;

/// The number of tiles that even a tiny shape may touch, at a corner. So few are always drawn as outlines.
const CORNER: f64 = 4.0;

impl<'a> Planner<'a> {
    pub(super) fn plan_pattern(
        &mut self,
        target: DrawingTarget<'a, '_>,
        outline: &[Segment],
        rule: FillRule,
        pattern: &'a Pattern,
    ) -> Option<DrawItem<'a>> {
        let target = DrawingTarget { shows_hairlines: false, ..target };
        let to_samples = target.to_samples * pattern.to_drawing;
        let stencil = self.plan_stencil(target, outline, rule);
        let placed = &if stencil.is_none() { target.confined_to(outline) } else { *target.placed };
        let window = stencil.map_or_else(|| target.window_around(outline), DrawList::extent);
        let from_samples = to_samples.matrix2.determinant().is_normal().then(|| to_samples.inverse())?;
        let Bounds { min, max } = bounds_of(window.overlap(target.placed.scissor)?).transformed(from_samples);
        let (first, counts) = (min.floor(), max.ceil() - min.floor());
        // Far from the first tile, rounding may leave no column, and so no weight however many rows there are.
        if counts.cmpeq(DVec2::ZERO).any() {
            return None;
        }

        let (weight, left) =
            (counts.element_product() * (pattern.weight + TILE_WEIGHT) as f64, &target.budget.segments);
        if counts.element_product() <= CORNER || weight <= left.get().min(MAX_SEGMENTS) as f64 {
            left.update(|left| left.saturating_sub(weight as usize));
            let children = self.plan_tiles(DrawingTarget { placed, ..target }, window, pattern, [first, counts]);
            return Some(self.group_item(target, GroupPrimitive { opacity: 1.0, clip: stencil, children }));
        }
        let paint = self.tile_picture(target, pattern);
        self.plan_path(target, outline, rule, Paint::PerPixel(self.arena.alloc(paint)), Hairline::NONE)
    }

    fn plan_tiles(
        &mut self,
        target: DrawingTarget<'a, '_>,
        window: Window,
        pattern: &'a Pattern,
        [first, counts]: [DVec2; 2],
    ) -> DrawList<'a> {
        let (placed, counts) = (&PlacedObject { scissor: window, ..*target.placed }, counts.as_uvec2());
        let (frame, mut tiles) = (Segment::rectangle(Bounds::UNIT, pattern.to_drawing), ArenaVec::new_in(self.arena));
        for (column, row) in (0..counts.y).flat_map(|row| (0..counts.x).map(move |column| (column, row))) {
            let shift = pattern.to_drawing.transform_vector2(first + DVec2::new(column.into(), row.into()));
            let to_samples = target.to_samples * DAffine2::from_translation(shift);
            let target = DrawingTarget { placed, to_samples, is_partial: true, ..target };
            let tile = if pattern.overflows {
                self.plan_framed(target, frame, 1.0, &pattern.nodes)
            } else {
                GroupPrimitive { opacity: 1.0, clip: None, children: self.plan_nodes(target, &pattern.nodes) }
            };
            tiles.push(self.group_item(target, tile));
        }
        DrawList::new(self.arena, tiles)
    }

    /// Draws one tile with a texel for each pixel, so that a tile which is smaller than a pixel becomes its mean
    /// colour.
    fn tile_picture(&mut self, target: DrawingTarget<'a, '_>, pattern: &'a Pattern) -> PerPixelPaint<'a> {
        const LONGEST_SIDE: f64 = 1024.0;
        let to_pixels = target.to_pixels() * pattern.to_drawing;
        let size = DVec2::new(to_pixels.x_axis.length(), to_pixels.y_axis.length()).min(DVec2::splat(LONGEST_SIDE));
        let size = (size * target.budget.take_texels(size)).round().max(DVec2::ONE);
        let to_texels = DAffine2::from_scale(size) * pattern.to_drawing.inverse();
        let request =
            OffscreenRequest { to_texels, width: size.x as u32, height: size.y as u32, samples: 8, gain: None };
        let texels = self.buffers.scratch.of::<OffscreenRenderer>().draw(target, &pattern.nodes, request);
        let picture = PaintSource::Tile(self.arena.alloc_slice_copy(&texels), size.as_ivec2());
        PerPixelPaint { picture, from_pixels: to_pixels.inverse() }
    }
}
