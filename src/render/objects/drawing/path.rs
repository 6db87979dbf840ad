//! One outline of a drawing, with its paint.

use fearless_simd::mask64x4;
use fearless_simd::prelude::*;
use glam::{DVec2, Vec4};

use super::target::{DrawingTarget, bounds_of};
use crate::base::simd::dispatch;
use crate::fragment::{BaseColor, Hairline, PaintSource, PerPixelPaint, PerSamplePaint, ResolvedMaterial, SolidColor};
use crate::geometry::curve::TOLERANCE;
use crate::geometry::{ClipVertex, GUARD, SubpixelPoint, Varyings};
use crate::render::item::{DrawItem, Opacity};
use crate::render::objects::contour::{add_contours, flatten_contour};
use crate::render::objects::fill::{Paint, PolygonFill};
use crate::render::planner::{PlanBuffers, Planner};
use crate::scene::FillRule;
use crate::scene::drawing::{self, Bounds, Path, Segment};

/// The farthest that a straight piece strays from its curve under coverage by area, in samples.
const AREA_TOLERANCE: f64 = 0.08;

impl<'a> Planner<'a> {
    pub(super) fn plan_painted(&mut self, target: DrawingTarget<'a, '_>, path: &'a Path) -> Option<DrawItem<'a>> {
        let DrawingTarget { placed, to_samples, size, is_stencil, .. } = target;
        let segments = &*path.data.segments();
        if target.is_partial {
            Segment::bounds(segments)?.transformed(to_samples).overlap(bounds_of(placed.scissor))?;
        }
        let texture = placed.object.texture.as_ref().filter(|_| !is_stencil);
        let shader = placed.object.fragment_shader.as_deref().filter(|_| !is_stencil);
        let is_plain = texture.is_none() && shader.is_none();
        let per_pixel = |picture| {
            Paint::PerPixel(self.arena.alloc(PerPixelPaint { picture, from_pixels: target.to_pixels().inverse() }))
        };
        let mapped = |color, gradient| {
            let paint = PerSamplePaint { gradient, color, to_drawing: to_samples.inverse(), size };
            let base = BaseColor::Paint(self.arena.alloc(paint));
            Paint::PerSample(self.arena.alloc(ResolvedMaterial {
                base,
                texture,
                shader,
                opacity: 1.0,
                ..placed.material()
            }))
        };
        let solid = |color| if is_plain { Paint::Solid(SolidColor::new(color)) } else { mapped(color, None) };
        let paint = match &path.paint {
            drawing::Paint::Pattern(pattern) => return self.plan_pattern(target, segments, path.fill_rule, pattern),
            drawing::Paint::Image(image) => per_pixel(PaintSource::Image(image)),
            _ if placed.object.color.is_some() && placed.object.as_drawing().is_some() && !is_stencil => {
                solid(placed.color)
            }
            drawing::Paint::Solid(color) => solid(color.to_vec4()),
            drawing::Paint::Gradient(gradient) if gradient.is_per_pixel && is_plain => {
                per_pixel(PaintSource::Gradient(gradient))
            }
            drawing::Paint::Gradient(gradient) => mapped(Vec4::ZERO, Some(gradient)),
        };
        let width = path.stroke_width.filter(|_| target.shows_hairlines && !is_stencil);
        let hairline = width.map_or(Hairline::NONE, |width| {
            let width = f64::from(width) * to_samples.matrix2.determinant().abs().sqrt();
            placed.context.view.cell.map_or(Hairline::new(width), |cell| Hairline::in_cells(width, cell.y))
        });
        self.plan_path(target, segments, path.fill_rule, paint, hairline)
    }

    pub(super) fn plan_path(
        &mut self,
        target: DrawingTarget<'a, '_>,
        segments: &[Segment],
        rule: FillRule,
        paint: Paint<'a>,
        hairline: Hairline,
    ) -> Option<DrawItem<'a>> {
        if target.placed.is_by_area() {
            return self.plan_path_by_area(target, segments, (rule, paint), hairline);
        }
        let PlanBuffers { outline, points, ends, .. } = &mut *self.buffers;
        points.clear();
        ends.clear();
        let is_within_guard = dispatch!(target.placed.context.band_setup.level, simd => {
            let mut is_within = mask64x4::splat(simd, true);
            for contour in Segment::contours(segments) {
                let first = points.len();
                flatten_contour(simd, (target.to_samples, TOLERANCE), contour, #[inline(always)] |[x, y], count| {
                    is_within &= (x.abs() + y.abs()).simd_le(GUARD);
                    points.extend_from_slice(&SubpixelPoint::four([x, y]));
                    points.truncate(points.len() + count - 4);
                });
                points.push(points[first]);
                ends.push(points.len());
            }
            is_within.all_true()
        });
        let polygon = if is_within_guard {
            self.snapped_polygon(target.placed, &paint)?
        } else {
            outline.clear();
            let anchor = ClipVertex::flat(DVec2::ZERO, Varyings::default());
            add_contours(outline, Segment::contours(segments), target.to_samples, anchor);
            self.polygon(target.placed, &paint)?
        };
        let polygons = std::slice::from_ref(self.arena.alloc(polygon));
        Some(self.item(target.placed, polygon.window, Opacity::Mixed, PolygonFill { polygons, rule, paint }))
    }

    fn plan_path_by_area(
        &mut self,
        DrawingTarget { placed, to_samples, .. }: DrawingTarget<'a, '_>,
        segments: &[Segment],
        (rule, paint): (FillRule, Paint<'a>),
        hairline: Hairline,
    ) -> Option<DrawItem<'a>> {
        let PlanBuffers { outline, corners, ends, .. } = &mut *self.buffers;
        corners.clear();
        ends.clear();
        let bounds = dispatch!(placed.context.band_setup.level, simd => {
            for contour in Segment::contours(segments) {
                flatten_contour(simd, (to_samples, AREA_TOLERANCE), contour, #[inline(always)] |[x, y], count| {
                    corners.extend_from_slice(&[0, 1, 2, 3].map(|lane| DVec2::new(x[lane], y[lane])));
                    corners.truncate(corners.len() + count - 4);
                });
                ends.push(corners.len());
            }
            Bounds::around(corners.iter().copied())
        })?;
        let visible = Bounds { min: placed.visible.min, max: placed.visible.max };
        let fill = if visible.contains(bounds) && corners.iter().all(|corner| corner.is_finite()) {
            self.visible_area_fill(placed, bounds, (rule, paint), hairline)?
        } else {
            visible.overlap(bounds)?;
            outline.clear();
            for (&start, &end) in std::iter::once(&0).chain(&*ends).zip(&*ends) {
                outline.add(corners[start..end].iter().map(|&corner| ClipVertex::flat(corner, Varyings::default())));
            }
            self.area_fill(placed, PolygonFill { polygons: &[], rule, paint }, hairline)?
        };
        Some(self.item(placed, fill.boundary.extent, Opacity::Mixed, fill))
    }
}
