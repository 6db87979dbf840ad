//! Patterns: a copy of the tile's outlines for each tile in sight, or one picture of it where they are too many.

use bumpalo::collections::Vec as ArenaVec;
use glam::{DAffine2, DVec2};

use super::group::Group;
use super::offscreen::{Offscreen, Shot};
use super::sheet::{Sheet, bounds_of};
use crate::fragment::{Picture, PixelPaint};
use crate::geometry::Window;
use crate::render::item::{Item, Items};
use crate::render::objects::fill::Paint;
use crate::render::planner::Planner;
use crate::render::stage::Placed;
use crate::scene::drawing::{Bounds, Path, Pattern, Segment};

/// In all the tiles of one shape. Beyond this, a picture is quicker.
const MOST_SEGMENTS: usize = 1 << 16;

/// A tile costs about as much as this many segments more.
const TILE_WEIGHT: usize = 24;

/// A shape may be smaller than a tile, and still touch so many. They are always drawn as outlines.
const CORNER: f64 = 4.0;

impl<'a> Planner<'a> {
    pub(super) fn plan_pattern(&mut self, sheet: Sheet<'a, '_>, path: &Path, pattern: &'a Pattern) -> Option<Item<'a>> {
        let to_samples = sheet.to_samples * pattern.to_drawing;
        let stencil = self.plan_stencil(sheet, &path.segments, path.fill_rule);
        let window = stencil.map_or_else(|| sheet.window_around(&path.segments), Items::extent);
        let from_samples = to_samples.matrix2.determinant().is_normal().then(|| to_samples.inverse())?;
        let Bounds { min, max } = bounds_of(window.overlap(sheet.placed.scissor)?).through(from_samples);
        let (first, counts) = (min.floor(), max.ceil() - min.floor());
        // Far from the first tile, rounding may leave no column, and so no weight however many rows there are.
        if counts.cmpeq(DVec2::ZERO).any() {
            return None;
        }

        let (weight, left) =
            (counts.element_product() * (pattern.weight + TILE_WEIGHT) as f64, &sheet.allowance.segments);
        if counts.element_product() <= CORNER || weight <= left.get().min(MOST_SEGMENTS) as f64 {
            left.update(|left| left.saturating_sub(weight as usize));
            let children = self.plan_tiles(sheet, window, pattern, [first, counts]);
            return Some(self.group_item(sheet, Group { opacity: 1.0, clip: stencil, children }));
        }
        let paint = self.tile_picture(sheet, pattern);
        self.plan_path(sheet, &path.segments, path.fill_rule, Paint::Pixels(self.arena.alloc(paint)))
    }

    fn plan_tiles(
        &mut self,
        sheet: Sheet<'a, '_>,
        window: Window,
        pattern: &'a Pattern,
        [first, counts]: [DVec2; 2],
    ) -> Items<'a> {
        let (placed, counts) = (&Placed { scissor: window, ..*sheet.placed }, counts.as_uvec2());
        let (frame, mut tiles) = (Segment::rectangle(Bounds::UNIT, pattern.to_drawing), ArenaVec::new_in(self.arena));
        for (column, row) in (0..counts.y).flat_map(|row| (0..counts.x).map(move |column| (column, row))) {
            let shift = pattern.to_drawing.transform_vector2(first + DVec2::new(column.into(), row.into()));
            let to_samples = sheet.to_samples * DAffine2::from_translation(shift);
            let sheet = Sheet { placed, to_samples, is_part: true, ..sheet };
            let tile = if pattern.overflows {
                self.plan_framed(sheet, frame, 1.0, &pattern.nodes)
            } else {
                Group { opacity: 1.0, clip: None, children: self.plan_nodes(sheet, &pattern.nodes) }
            };
            tiles.push(self.group_item(sheet, tile));
        }
        Items::new(self.arena, tiles)
    }

    /// With a texel for each pixel, so that a tile which is smaller than that becomes its mean colour.
    fn tile_picture(&mut self, sheet: Sheet<'a, '_>, pattern: &'a Pattern) -> PixelPaint<'a> {
        const LONGEST_SIDE: f64 = 1024.0;
        let to_pixels = sheet.to_pixels() * pattern.to_drawing;
        let size = DVec2::new(to_pixels.x_axis.length(), to_pixels.y_axis.length()).min(DVec2::splat(LONGEST_SIDE));
        let size = (size * sheet.allowance.take_texels(size)).round().max(DVec2::ONE);
        let to_texels = DAffine2::from_scale(size) * pattern.to_drawing.inverse();
        let shot = Shot { to_texels, width: size.x as u32, height: size.y as u32, samples: 8, gain: None };
        let texels = self.drafts.scratch.of::<Offscreen>().draw(sheet, &pattern.nodes, shot);
        let picture = Picture::Tile(self.arena.alloc_slice_copy(&texels), size.as_ivec2());
        PixelPaint { picture, from_pixels: to_pixels.inverse() }
    }
}
