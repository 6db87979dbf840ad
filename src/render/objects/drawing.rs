//! Vector drawings: paths through the polygon fill, and groups that are faded and clipped as one.

use bumpalo::collections::Vec as ArenaVec;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4, mask64x4};
use glam::{DAffine2, DVec2, Vec4};

use super::fill::{Fill, Paint};
use crate::base::color::Color;
use crate::fragment::{Base, Blend, Inspector, MappedPaint, SolidColor, Surface, unpack};
use crate::geometry::curve::flatten;
use crate::geometry::{ClipVertex, GUARD, Snapped, Varyings, Window};
use crate::raster::Span;
use crate::render::item::{Item, Items, Opacity, Primitive};
use crate::render::planner::{Drafts, Planner};
use crate::render::recorder::Recorder;
use crate::render::stage::Placed;
use crate::render::tools::Tools;
use crate::scene::FillRule;
use crate::scene::drawing::{self, Drawing, Node, Segment};

struct Group<'a> {
    opacity: f32,
    /// The children show where these, which are white, cover.
    clip: Option<Items<'a>>,
    children: Items<'a>,
}

/// Spare buffers for the samples under a group.
#[derive(Default)]
struct Copies(Vec<Vec<u32>>);

/// A drawing, as it lies in this frame.
#[derive(Clone, Copy)]
struct Sheet<'a, 'p> {
    placed: &'p Placed<'a>,
    to_samples: DAffine2,
    size: DVec2,
    /// Whether the nodes are the shapes of a clip path, which the object's colour and shader leave alone.
    is_clip: bool,
}

impl<'a> Planner<'a> {
    /// The drawing is fitted to the canvas, and scaled and turned about its middle.
    pub fn add_drawing(&mut self, placed: &Placed<'a>, drawing: &'a Drawing) {
        let (viewport, size) = (&placed.stage.viewport, drawing.size);
        let (turn, shift) = (placed.placement.matrix3, placed.placement.translation.truncate());
        let to_samples = DAffine2::from_translation(viewport.center + shift * viewport.scale)
            * DAffine2::from_scale(viewport.fit(size))
            * DAffine2::from_cols(turn.x_axis.truncate(), -turn.y_axis.truncate(), DVec2::ZERO)
            * DAffine2::from_translation(-size / 2.0);
        if !to_samples.is_finite() {
            return;
        }
        let corners = [DVec2::ZERO, size * DVec2::X, size, size * DVec2::Y];
        let [a, b, c, d] = corners.map(|corner| Snapped::new(to_samples.transform_point2(corner)));
        let placed = &Placed {
            scissor: placed.scissor.intersection(Window::between(a, c).union(Window::between(b, d))),
            ..*placed
        };
        let sheet = Sheet { placed, to_samples, size, is_clip: false };
        let is_upright = a.x == d.x && a.y == b.y;
        let border = (!is_upright).then(|| {
            let border = self.plan_path(
                sheet,
                &corners.map(Segment::Line),
                FillRule::Nonzero,
                Paint::Solid(SolidColor::new(Vec4::ONE)),
            );
            Items::new(self.arena, ArenaVec::from_iter_in(border, self.arena))
        });
        let children = self.plan_nodes(sheet, &drawing.nodes);
        self.add(placed, children.extent(), Opacity::Mixed, Group { opacity: placed.opacity, clip: border, children });
    }

    fn plan_nodes(&mut self, sheet: Sheet<'a, '_>, nodes: &'a [Node]) -> Items<'a> {
        let mut items = ArenaVec::with_capacity_in(nodes.len(), self.arena);
        for node in nodes {
            match node {
                Node::Path(path) => {
                    let paint = self.path_paint(sheet, &path.paint);
                    items.extend(self.plan_path(sheet, &path.segments, path.fill_rule, paint));
                }
                Node::Group(group) => {
                    let clip =
                        group.clip.as_ref().map(|nodes| self.plan_nodes(Sheet { is_clip: true, ..sheet }, nodes));
                    let children = self.plan_nodes(sheet, &group.children);
                    let window = clip.iter().fold(children.extent(), |window, clip| window.intersection(clip.extent()));
                    let group = Group { opacity: group.opacity, clip, children };
                    items.push(self.item(sheet.placed, window, Opacity::Mixed, group));
                }
            }
        }
        Items::new(self.arena, items)
    }

    fn plan_path(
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
            for contour in contours(segments) {
                let first = points.len();
                sheet.flatten(simd, contour, #[inline(always)] |[x, y], count| {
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
            dispatch!(Level::baseline(), simd => for contour in contours(segments) {
                sheet.flatten(simd, contour, |[x, y], count| {
                    (0..count).for_each(|lane| outline.push(ClipVertex::flat(DVec2::new(x[lane], y[lane]), Varyings::default())));
                });
                outline.close();
            });
            self.polygon(sheet.placed, &paint)?
        };
        let polygons = std::slice::from_ref(self.arena.alloc(polygon));
        Some(self.item(sheet.placed, polygon.window, Opacity::Mixed, Fill { polygons, rule, paint }))
    }

    fn path_paint(
        &self,
        Sheet { placed, to_samples, size, is_clip }: Sheet<'a, '_>,
        own: &'a drawing::Paint,
    ) -> Paint<'a> {
        let (color, gradient) = match own {
            _ if placed.object.color.is_some() && !is_clip => (placed.color, None),
            drawing::Paint::Solid(color) => (color.to_vec4(), None),
            drawing::Paint::Gradient(gradient) => (Vec4::ZERO, Some(gradient)),
        };
        let texture = placed.object.texture.as_ref().filter(|_| !is_clip);
        let shader = placed.object.fragment_shader.as_deref().filter(|_| !is_clip);
        if gradient.is_none() && texture.is_none() && shader.is_none() {
            return Paint::Solid(SolidColor::new(color));
        }
        let base =
            Base::Mapped(self.arena.alloc(MappedPaint { gradient, color, to_drawing: to_samples.inverse(), size }));
        Paint::Mapped(self.arena.alloc(Surface { base, texture, shader, opacity: 1.0, ..placed.surface() }))
    }
}

fn contours(segments: &[Segment]) -> impl Iterator<Item = &[Segment]> {
    segments.chunk_by(|_, next| !matches!(next, Segment::Move(_)))
}

impl Sheet<'_, '_> {
    /// Visits the corners of a contour, as [`flatten`] does.
    #[inline(always)]
    fn flatten<S: Simd>(&self, simd: S, contour: &[Segment], mut visit: impl FnMut([f64x4<S>; 2], usize)) {
        let (place, mut pen) = (|point: DVec2| self.to_samples.transform_point2(point), DVec2::ZERO);
        for segment in contour {
            pen = match *segment {
                Segment::Move(point) | Segment::Line(point) => place(point),
                Segment::Curve([first, second, end]) => {
                    flatten(simd, [pen, place(first), place(second), place(end)], &mut visit);
                    place(end)
                }
            };
            visit([f64x4::splat(simd, pen.x), f64x4::splat(simd, pen.y)], 1);
        }
    }
}

impl Primitive for Group<'_> {
    fn trace(&self, placed: &Placed, recorder: &mut Recorder, window: Window) {
        self.children.trace(placed, recorder, window);
    }

    /// Over an opaque picture, fading a group is the same as drawing it whole and then fading back to what was there.
    fn draw(&self, tools: &mut Tools, window: Window) {
        if self.opacity >= 1.0 && self.clip.is_none() {
            return self.children.draw(tools, window);
        }
        let spans = || window.rows().map(|y| Span { y, start: window.left, end: window.right });
        let copy = |tools: &mut Tools| {
            tools.band.reach(window);
            let mut samples = tools.scratch.of::<Copies>().0.pop().unwrap_or_default();
            samples.clear();
            spans().for_each(|span| samples.extend_from_slice(tools.band.colors_mut(span)));
            samples
        };
        let width = window.columns().len();
        let before = copy(tools);
        let mask = self.clip.as_ref().map(|clip| {
            let inspector = tools.band.inspector.take();
            spans().for_each(|span| tools.band.colors_mut(span).fill(0));
            clip.draw(tools, window);
            let mask = copy(tools);
            spans().zip(before.chunks(width)).for_each(|(span, row)| tools.band.colors_mut(span).copy_from_slice(row));
            tools.band.inspector = inspector;
            mask
        });
        let first_record = tools.band.inspector.as_ref().map_or(0, Inspector::recorded);
        self.children.draw(tools, window);
        if let Some(mut inspector) = tools.band.inspector.take() {
            inspector.fade(first_record, self.opacity, |index| {
                let (x, y) = tools.band.position(index);
                mask.as_ref()
                    .is_none_or(|mask| mask[(y - window.bottom) as usize * width + (x - window.left) as usize] != 0)
            });
            tools.band.inspector = Some(inspector);
        }
        tools.band.reach(window);
        for (span, row_start) in spans().zip((0..).step_by(width)) {
            for (sample, index) in tools.band.colors_mut(span).iter_mut().zip(row_start..) {
                if mask.as_ref().is_some_and(|mask| mask[index] == 0) {
                    *sample = before[index];
                } else if self.opacity < 1.0 && *sample != before[index] {
                    let drawn: Vec4 = Color::from(unpack(*sample)).with_alpha(self.opacity).to_vec4();
                    *sample = Blend::new(drawn).over(before[index]);
                }
            }
        }
        tools.scratch.of::<Copies>().0.extend(mask.into_iter().chain([before]));
    }
}
