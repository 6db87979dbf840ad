//! Layers: children that are drawn on a band of their own, which is then masked and blended sample by sample.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};

use super::sheet::Sheet;
use super::spare::{draw_apart, give_back};
use crate::fragment::{Band, CLEAR, compose};
use crate::geometry::Window;
use crate::render::item::{Item, Items, Opacity, Primitive};
use crate::render::planner::Planner;
use crate::render::recorder::Recorder;
use crate::render::stage::Placed;
use crate::render::tools::Tools;
use crate::scene::drawing::{self, BlendMode, MaskKind};

struct Layer<'a> {
    opacity: f32,
    blend: BlendMode,
    mask: Option<(MaskKind, Items<'a>)>,
    children: Items<'a>,
}

impl<'a> Planner<'a> {
    pub(super) fn plan_layer(&mut self, sheet: Sheet<'a, '_>, layer: &'a drawing::Layer) -> Item<'a> {
        let children = self.plan_nodes(sheet, &layer.children);
        let placed = &Placed { scissor: children.extent().intersection(sheet.placed.scissor), ..*sheet.placed };
        let stencil = Sheet { placed, is_stencil: true, ..sheet };
        let mask = layer.mask.as_ref().map(|(kind, nodes)| (*kind, self.plan_nodes(stencil, nodes)));
        let window = mask.iter().fold(placed.scissor, |window, (_, mask)| window.intersection(mask.extent()));
        self.workload.add(window, window.area() / 2);
        self.item(placed, window, Opacity::Mixed, Layer { opacity: layer.opacity, blend: layer.blend, mask, children })
    }
}

impl Layer<'_> {
    /// What is left of the children's samples under those of the mask.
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

    /// A history has one fragment for the layer: the one that would give the same if it were laid on plainly.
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

impl Primitive for Layer<'_> {
    fn trace(&self, placed: &Placed, recorder: &mut Recorder, window: Window) {
        self.children.trace(placed, recorder, window);
    }

    fn draw(&self, tools: &mut Tools, window: Window) {
        let only_isolates = self.mask.is_none() && self.opacity >= 1.0 && self.blend == BlendMode::Normal;
        let own = draw_apart(tools, self.children, window, only_isolates);
        let mask = self.mask.map(|(_, mask)| draw_apart(tools, mask, window, false));
        let (band, bands) = (&mut tools.band, [&*own, mask.as_deref().unwrap_or(&own)]);
        if band.inspector.is_some() && !only_isolates {
            self.report(band, bands, window);
        }
        let is_idle = |evens: [Option<u32>; 2]| evens.contains(&Some(CLEAR));
        dispatch!(band.setup.level, simd => if self.blend == BlendMode::Normal {
            band.combine(simd, (bands, window), is_idle, #[inline(always)] |below, [own, mask]| {
                compose::over(self.shown(own, mask), below)
            });
        } else {
            band.combine(simd, (bands, window), is_idle, #[inline(always)] |below, [own, mask]| {
                compose::blended(self.blend, self.shown(own, mask), below)
            });
        });
        give_back(tools, mask.into_iter().chain([own]));
    }
}
