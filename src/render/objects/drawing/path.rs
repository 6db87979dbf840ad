//! One outline of a drawing, with its paint.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, mask64x4};
use glam::{DVec2, Vec4};

use super::sheet::{Sheet, bounds_of};
use crate::fragment::{BaseColor, MappedPaint, Picture, PixelPaint, ResolvedMaterial, SolidColor};
use crate::geometry::{ClipVertex, GUARD, Snapped, Varyings};
use crate::render::item::{Item, Opacity};
use crate::render::objects::contour::{add_contours, flatten_contour};
use crate::render::objects::fill::{Fill, Paint};
use crate::render::planner::{Drafts, Planner};
use crate::scene::FillRule;
use crate::scene::drawing::{self, Path, Segment};

impl<'a> Planner<'a> {
    pub(super) fn plan_painted(&mut self, sheet: Sheet<'a, '_>, path: &'a Path) -> Option<Item<'a>> {
        let Sheet { placed, to_samples, size, is_stencil, .. } = sheet;
        if sheet.is_part {
            Segment::bounds(&path.segments)?.through(to_samples).overlap(bounds_of(placed.scissor))?;
        }
        let texture = placed.object.texture.as_ref().filter(|_| !is_stencil);
        let shader = placed.object.fragment_shader.as_deref().filter(|_| !is_stencil);
        let is_plain = texture.is_none() && shader.is_none();
        let per_pixel =
            |picture| Paint::Pixels(self.arena.alloc(PixelPaint { picture, from_pixels: sheet.to_pixels().inverse() }));
        let mapped = |color, gradient| {
            let paint = MappedPaint { gradient, color, to_drawing: to_samples.inverse(), size };
            let base = BaseColor::Paint(self.arena.alloc(paint));
            Paint::Mapped(self.arena.alloc(ResolvedMaterial {
                base,
                texture,
                shader,
                opacity: 1.0,
                ..placed.material()
            }))
        };
        let even = |color| if is_plain { Paint::Solid(SolidColor::new(color)) } else { mapped(color, None) };
        let paint = match &path.paint {
            drawing::Paint::Pattern(pattern) => return self.plan_pattern(sheet, path, pattern),
            drawing::Paint::Image(image) => per_pixel(Picture::Image(image)),
            _ if placed.object.color.is_some() && !is_stencil => even(placed.color),
            drawing::Paint::Solid(color) => even(color.to_vec4()),
            drawing::Paint::Gradient(gradient) if gradient.is_per_pixel && is_plain => {
                per_pixel(Picture::Gradient(gradient))
            }
            drawing::Paint::Gradient(gradient) => mapped(Vec4::ZERO, Some(gradient)),
        };
        self.plan_path(sheet, &path.segments, path.fill_rule, paint)
    }

    pub(super) fn plan_path(
        &mut self,
        sheet: Sheet<'a, '_>,
        segments: &[Segment],
        rule: FillRule,
        paint: Paint<'a>,
    ) -> Option<Item<'a>> {
        let Drafts { outline, points, ends, .. } = &mut *self.drafts;
        points.clear();
        ends.clear();
        let is_within_guard = dispatch!(sheet.placed.stage.band_setup.level, simd => {
            let mut is_within = mask64x4::splat(simd, true);
            for contour in Segment::contours(segments) {
                let first = points.len();
                flatten_contour(simd, sheet.to_samples, contour, #[inline(always)] |[x, y], count| {
                    is_within &= (x.abs() + y.abs()).simd_le(GUARD);
                    points.extend_from_slice(&Snapped::four([x, y]));
                    points.truncate(points.len() + count - 4);
                });
                points.push(points[first]);
                ends.push(points.len());
            }
            is_within.all_true()
        });
        let polygon = if is_within_guard {
            self.snapped_polygon(sheet.placed, &paint)?
        } else {
            outline.clear();
            let anchor = ClipVertex::flat(DVec2::ZERO, Varyings::default());
            add_contours(outline, Segment::contours(segments), sheet.to_samples, anchor);
            self.polygon(sheet.placed, &paint)?
        };
        let polygons = std::slice::from_ref(self.arena.alloc(polygon));
        Some(self.item(sheet.placed, polygon.window, Opacity::Mixed, Fill { polygons, rule, paint }))
    }
}
