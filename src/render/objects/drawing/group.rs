//! Groups that are faded and clipped as one, right on what lies under them.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::u32x16;
use glam::Vec4;

use super::target::DrawingTarget;
use crate::base::simd::dispatch;
use crate::fragment::{Band, CLEAR, FragmentInspector, Hairline, SolidColor, compose, layer_color};
use crate::geometry::{ClipVolume, Window};
use crate::render::context::{PlacedObject, RenderPath};
use crate::render::draw_state::DrawState;
use crate::render::item::{DrawItem, DrawList, Opacity, Primitive};
use crate::render::objects::fill::Paint;
use crate::render::objects::spare::{draw_on_spare, release_bands, spare_band};
use crate::render::planner::{ClipPathKey, Planner};
use crate::render::recorder::TraceRecorder;
use crate::scene::FillRule;
use crate::scene::drawing::{self, Node, Path, PathData, Segment};

pub(super) struct GroupPrimitive<'a> {
    pub opacity: f32,
    /// The children show where these cover.
    pub clip: Option<DrawList<'a>>,
    pub children: DrawList<'a>,
}

impl<'a> Planner<'a> {
    pub(super) fn plan_group(&mut self, target: DrawingTarget<'a, '_>, group: &'a drawing::Group) -> DrawItem<'a> {
        let outline = match group.clip.as_deref() {
            Some([Node::Path(Path { data: PathData::Placed(outline), .. })]) => &outline[..],
            _ => &[],
        };
        // By area, cutting the shapes is more exact than a stencil, and so no mere fast path.
        let may_confine = target.placed.context.render_path == RenderPath::Fastest || target.placed.is_by_area();
        let planned = if may_confine && target.is_upright(outline) {
            let placed = &target.confined_to(outline);
            let children = self.plan_nodes(DrawingTarget { placed, ..target }, &group.children);
            GroupPrimitive { opacity: group.opacity, clip: None, children }
        } else {
            let clip = group.clip.as_ref().map(|nodes| self.plan_clip(target, nodes));
            GroupPrimitive { opacity: group.opacity, clip, children: self.plan_nodes(target, &group.children) }
        };
        self.group_item(target, planned)
    }

    /// Plans a clip path, once for all the groups that share it on the same samples.
    fn plan_clip(&mut self, target: DrawingTarget<'a, '_>, nodes: &'a Arc<[Node]>) -> DrawList<'a> {
        let target = DrawingTarget { is_stencil: true, ..target };
        if Arc::strong_count(nodes) == 1 {
            return self.plan_nodes(target, nodes);
        }
        let Window { left, right, bottom, top } = target.placed.scissor;
        let ClipVolume { min, max, .. } = target.placed.visible;
        let key = ClipPathKey {
            object: target.placed.index,
            nodes: nodes.as_ptr().addr(),
            to_samples: target.to_samples.to_cols_array().map(f64::to_bits),
            scissor: [left, right, bottom, top],
            visible: [min.x, min.y, max.x, max.y].map(f64::to_bits),
        };
        self.clip_paths.get(&key).copied().unwrap_or_else(|| {
            let planned = self.plan_nodes(target, nodes);
            self.clip_paths.insert(key, planned);
            planned
        })
    }

    /// Plans nodes that are clipped to a rectangle, which may be turned.
    pub(super) fn plan_framed(
        &mut self,
        target: DrawingTarget<'a, '_>,
        frame: [Segment; 4],
        opacity: f32,
        nodes: &'a [Node],
    ) -> GroupPrimitive<'a> {
        let placed = &target.confined_to(&frame);
        let target = DrawingTarget { placed, ..target };
        GroupPrimitive {
            opacity,
            clip: self.plan_stencil(target, &frame, FillRule::Nonzero),
            children: self.plan_nodes(target, nodes),
        }
    }

    /// Plans the clip for an outline, unless its window does the same.
    pub(super) fn plan_stencil(
        &mut self,
        target: DrawingTarget<'a, '_>,
        outline: &[Segment],
        rule: FillRule,
    ) -> Option<DrawList<'a>> {
        (!target.is_upright(outline)).then(|| {
            let stencil =
                self.plan_path(target, outline, rule, Paint::Solid(SolidColor::new(Vec4::ONE)), Hairline::NONE);
            self.items(stencil)
        })
    }

    pub(super) fn group_item(&mut self, target: DrawingTarget<'a, '_>, group: GroupPrimitive<'a>) -> DrawItem<'a> {
        let window = group.clip.iter().fold(group.extent(), |window, clip| window.intersection(clip.extent()));
        self.item(target.placed, window, Opacity::Mixed, group)
    }
}

impl GroupPrimitive<'_> {
    pub fn extent(&self) -> Window {
        self.children.extent()
    }

    /// Takes back what was drawn outside the clip, and a share of the rest.
    fn restore(&self, band: &mut Band, before: &Band, clip: Option<&Band>, window: Window) {
        let opacity = self.opacity.min(1.0);
        let is_in_or_out = opacity == 1.0 && !band.setup.by_area;
        dispatch!(band.setup.level, simd => match clip {
            None => band.combine(simd, ([before], window), |_| false, #[inline(always)] |after, [before]| {
                compose::between(before, after, opacity, u32x16::splat(simd, 0))
            }),
            Some(clip) => {
                let is_idle = |[_, clip]: [Option<u32>; 2]| opacity == 1.0 && clip.is_some_and(|clip| clip & CLEAR == 0);
                band.combine(simd, ([before, clip], window), is_idle, #[inline(always)] |after, [before, clip]| {
                    if is_in_or_out { clip.simd_eq(CLEAR).select(before, after) } else { compose::between(before, after, opacity, clip) }
                });
            }
        });
    }
}

impl Primitive for GroupPrimitive<'_> {
    fn trace(&self, placed: &PlacedObject, recorder: &mut TraceRecorder, window: Window) {
        self.children.trace(placed, recorder, window);
    }

    /// Draws the group whole and then fades back to what was there. Without blend modes, that is the same as fading it.
    fn draw(&self, state: &mut DrawState, window: Window) {
        if self.opacity >= 1.0 && self.clip.is_none() {
            return self.children.draw(state, window);
        }
        let clip = self.clip.map(|clip| draw_on_spare(state, clip, window, false));
        let mut before = spare_band(state);
        before.copy_strips(&state.band, window);
        let first_record = state.band.inspector.as_ref().map_or(0, FragmentInspector::recorded);
        self.children.draw(state, window);
        if let Some(mut inspector) = state.band.inspector.take() {
            inspector.fade(first_record, self.opacity, |index| {
                let (x, y) = state.band.position(index);
                clip.as_ref().map_or(1.0, |clip| layer_color(clip.color_at(x, y)).w)
            });
            state.band.inspector = Some(inspector);
        }
        self.restore(&mut state.band, &before, clip.as_deref(), window);
        release_bands(state, clip.into_iter().chain([before]));
    }
}
