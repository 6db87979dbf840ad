//! Layers: children that are drawn on a band of their own, which is then masked and blended sample by sample.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::target::DrawingTarget;
use crate::base::simd::dispatch;
use crate::fragment::{Band, CLEAR, compose};
use crate::geometry::Window;
use crate::render::context::PlacedObject;
use crate::render::draw_state::DrawState;
use crate::render::item::{DrawItem, DrawList, Opacity, Primitive};
use crate::render::objects::spare::{draw_on_spare, release_bands};
use crate::render::planner::Planner;
use crate::render::recorder::TraceRecorder;
use crate::scene::drawing::{self, BlendMode, MaskKind};

struct LayerPrimitive<'a> {
    opacity: f32,
    blend: BlendMode,
    mask: Option<(MaskKind, DrawList<'a>)>,
    children: DrawList<'a>,
}

impl<'a> Planner<'a> {
    pub(super) fn plan_layer(&mut self, target: DrawingTarget<'a, '_>, layer: &'a drawing::Layer) -> DrawItem<'a> {
        let children = self.plan_nodes(target, &layer.children);
        let placed = &PlacedObject { scissor: children.extent().intersection(target.placed.scissor), ..*target.placed };
        let stencil = DrawingTarget { placed, is_stencil: true, ..target };
        let mask = layer.mask.as_ref().map(|(kind, nodes)| (*kind, self.plan_nodes(stencil, nodes)));
        let window = mask.iter().fold(placed.scissor, |window, (_, mask)| window.intersection(mask.extent()));
        self.workload.add(window, window.area() / 2);
        self.item(
            placed,
            window,
            Opacity::Mixed,
            LayerPrimitive { opacity: layer.opacity, blend: layer.blend, mask, children },
        )
    }
}

impl LayerPrimitive<'_> {
    /// The children's samples, faded by those of the mask and by the opacity.
    #[inline(always)]
    fn shown<S: Simd>(&self, own: u32x16<S>, mask: u32x16<S>) -> u32x16<S> {
        match self.mask {
            Some((kind, _)) => compose::faded(own, compose::let_through(kind, mask, self.opacity)),
            None if self.opacity < 1.0 => {
                compose::faded(own, u32x16::splat(own.simd, (self.opacity * 255.0 + 0.5) as u32))
            }
            None => own,
        }
    }

    /// Records the layer in a history as one fragment: the one that would give the same result under normal blending.
    #[inline(never)]
    fn report(&self, band: &mut Band, [own, mask]: [&Band; 2], window: Window) {
        for (x, y) in window.rows().flat_map(|y| window.columns().map(move |x| (x, y))) {
            let samples = [own, mask, band].map(|band| band.color_at(x, y));
            if samples[0] != CLEAR {
                let sample = dispatch!(band.setup.level, simd => {
                    let shown = self.shown(u32x16::splat(simd, samples[0]), u32x16::splat(simd, samples[1]));
                    if self.blend == BlendMode::Normal {
                        shown[0]
                    } else {
                        let opaque = compose::blended(self.blend, compose::opaque(shown), u32x16::splat(simd, samples[2]));
                        compose::faded(opaque, !shown >> 24)[0]
                    }
                });
                band.report_sample(x, y, sample);
            }
        }
    }
}

impl Primitive for LayerPrimitive<'_> {
    fn trace(&self, placed: &PlacedObject, recorder: &mut TraceRecorder, window: Window) {
        self.children.trace(placed, recorder, window);
    }

    fn draw(&self, state: &mut DrawState, window: Window) {
        let only_isolates = self.mask.is_none() && self.opacity >= 1.0 && self.blend == BlendMode::Normal;
        let own = draw_on_spare(state, self.children, window, only_isolates);
        let mask = self.mask.map(|(_, mask)| draw_on_spare(state, mask, window, false));
        let (band, bands) = (&mut state.band, [&*own, mask.as_deref().unwrap_or(&own)]);
        if band.inspector.is_some() && !only_isolates {
            self.report(band, bands, window);
        }
        let is_idle = |solid_colors: [Option<u32>; 2]| solid_colors.contains(&Some(CLEAR));
        dispatch!(band.setup.level, simd => if self.blend == BlendMode::Normal {
            band.combine(simd, (bands, window), is_idle, #[inline(always)] |below, [own, mask]| {
                compose::over(self.shown(own, mask), below)
            });
        } else {
            band.combine(simd, (bands, window), is_idle, #[inline(always)] |below, [own, mask]| {
                compose::blended(self.blend, self.shown(own, mask), below)
            });
        });
        release_bands(state, mask.into_iter().chain([own]));
    }
}
