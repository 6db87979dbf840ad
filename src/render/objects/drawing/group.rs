//! Groups that are faded and clipped as one, right on what lies under them.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::sheet::Sheet;
use super::spare::{draw_apart, give_back, spare_band};
use crate::fragment::{Band, CLEAR, Inspector, SolidColor, compose};
use crate::geometry::Window;
use crate::render::item::{Item, Items, Opacity, Primitive};
use crate::render::objects::fill::Paint;
use crate::render::planner::Planner;
use crate::render::recorder::Recorder;
use crate::render::stage::{Placed, Route};
use crate::render::tools::Tools;
use crate::scene::FillRule;
use crate::scene::drawing::{self, Node, Segment};

pub(super) struct Group<'a> {
    pub opacity: f32,
    /// The children show where these cover.
    pub clip: Option<Items<'a>>,
    pub children: Items<'a>,
}

impl<'a> Planner<'a> {
    pub(super) fn plan_group(&mut self, sheet: Sheet<'a, '_>, group: &'a drawing::Group) -> Item<'a> {
        let planned = match group.clip.as_deref() {
            Some([Node::Path(path)])
                if sheet.placed.stage.route == Route::Fastest && sheet.is_upright(&path.segments) =>
            {
                let placed = &Placed { scissor: sheet.window_around(&path.segments), ..*sheet.placed };
                Group {
                    opacity: group.opacity,
                    clip: None,
                    children: self.plan_nodes(Sheet { placed, ..sheet }, &group.children),
                }
            }
            clip => {
                let clip = clip.map(|nodes| self.plan_nodes(Sheet { is_stencil: true, ..sheet }, nodes));
                Group { opacity: group.opacity, clip, children: self.plan_nodes(sheet, &group.children) }
            }
        };
        self.group_item(sheet, planned)
    }

    /// Nodes that show within a rectangle, which may be turned.
    pub(super) fn plan_framed(
        &mut self,
        sheet: Sheet<'a, '_>,
        frame: [Segment; 4],
        opacity: f32,
        nodes: &'a [Node],
    ) -> Group<'a> {
        let placed = &Placed { scissor: sheet.window_around(&frame), ..*sheet.placed };
        let sheet = Sheet { placed, ..sheet };
        Group {
            opacity,
            clip: self.plan_stencil(sheet, &frame, FillRule::Nonzero),
            children: self.plan_nodes(sheet, nodes),
        }
    }

    /// The clip for an outline, unless its window does the same.
    pub(super) fn plan_stencil(
        &mut self,
        sheet: Sheet<'a, '_>,
        outline: &[Segment],
        rule: FillRule,
    ) -> Option<Items<'a>> {
        (!sheet.is_upright(outline)).then(|| {
            let stencil = self.plan_path(sheet, outline, rule, Paint::Solid(SolidColor::new(Vec4::ONE)));
            self.items(stencil)
        })
    }

    pub(super) fn group_item(&mut self, sheet: Sheet<'a, '_>, group: Group<'a>) -> Item<'a> {
        let window = group.clip.iter().fold(group.extent(), |window, clip| window.intersection(clip.extent()));
        self.item(sheet.placed, window, Opacity::Mixed, group)
    }
}

impl Group<'_> {
    pub fn extent(&self) -> Window {
        self.children.extent()
    }

    /// Takes back what was drawn outside the clip, and a share of the rest.
    fn restore(&self, band: &mut Band, before: &Band, clip: Option<&Band>, window: Window) {
        let opacity = self.opacity.min(1.0);
        dispatch!(band.setup.level, simd => match clip {
            None => band.combine(simd, ([before], window), |_| false, #[inline(always)] |after, [before]| {
                compose::between(before, after, opacity)
            }),
            Some(clip) => {
                let is_idle = |[_, clip]: [Option<u32>; 2]| opacity == 1.0 && clip.is_some_and(|clip| clip != CLEAR);
                band.combine(simd, ([before, clip], window), is_idle, #[inline(always)] |after, [before, clip]| {
                    let faded = if opacity == 1.0 { after } else { compose::between(before, after, opacity) };
                    clip.simd_eq(CLEAR).select(before, faded)
                });
            }
        });
    }
}

impl Primitive for Group<'_> {
    fn trace(&self, placed: &Placed, recorder: &mut Recorder, window: Window) {
        self.children.trace(placed, recorder, window);
    }

    /// Without blend modes, fading a group is the same as drawing it whole and then fading back to what was there.
    fn draw(&self, tools: &mut Tools, window: Window) {
        if self.opacity >= 1.0 && self.clip.is_none() {
            return self.children.draw(tools, window);
        }
        let clip = self.clip.map(|clip| draw_apart(tools, clip, window, false));
        let mut before = spare_band(tools);
        before.copy_strips(&tools.band, window);
        let first_record = tools.band.inspector.as_ref().map_or(0, Inspector::recorded);
        self.children.draw(tools, window);
        if let Some(mut inspector) = tools.band.inspector.take() {
            inspector.fade(first_record, self.opacity, |index| {
                let (x, y) = tools.band.position(index);
                clip.as_ref().is_none_or(|clip| clip.color_at(x, y) != CLEAR)
            });
            tools.band.inspector = Some(inspector);
        }
        self.restore(&mut tools.band, &before, clip.as_deref(), window);
        give_back(tools, clip.into_iter().chain([before]));
    }
}
