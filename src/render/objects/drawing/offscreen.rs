//! Drawing nodes into a small picture of their own, for a filter or for the tile of a fine pattern.

use fearless_simd::dispatch;
use glam::DAffine2;

use super::sheet::{Sheet, samples_to_pixels};
use crate::fragment::{BandSetup, CLEAR, compose};
use crate::frame::Resolver;
use crate::geometry::Window;
use crate::render::planner::PlanMemory;
use crate::render::stage::Placed;
use crate::render::tools::Tools;
use crate::scene::drawing::Node;

/// Working memory. Pictures within pictures have their own, within this.
#[derive(Default)]
pub(super) struct Offscreen {
    memory: PlanMemory,
    tools: Option<Tools>,
}

/// What to draw of some nodes.
#[derive(Clone, Copy)]
pub(super) struct Shot {
    /// From the drawing's coordinates. Texel (x, y) is the square from there to (x + 1, y + 1).
    pub to_texels: DAffine2,
    pub width: u32,
    pub height: u32,
    /// Along each side of a texel.
    pub samples: u32,
    /// Makes it a silhouette.
    pub gain: Option<f32>,
}

impl Offscreen {
    /// The texels as samples of a layer, in rows from the bottom.
    pub fn draw(&mut self, sheet: Sheet, nodes: &[Node], shot: Shot) -> Vec<u32> {
        const BAND_TEXELS: usize = 8 << 10;

        let Shot { width, height, samples, .. } = shot;
        let (frame, to_samples) =
            (Window::sized(width * samples, height * samples), samples_to_pixels(samples).inverse() * shot.to_texels);
        let mut texels = vec![CLEAR; (width * height) as usize];
        if !to_samples.is_finite() {
            return texels;
        }
        let placed = &Placed { scissor: frame, ..*sheet.placed };
        let mut planner = self.memory.planner(frame, samples, None);
        let items = planner.plan_nodes(Sheet { placed, to_samples, samples, is_part: true, ..sheet }, nodes);

        let setup = BandSetup { background: CLEAR, samples, has_depth: false, ..placed.stage.band_setup };
        let tools = self.tools.get_or_insert_with(|| Tools::new(setup));
        tools.start_frame(planner.resumable);
        let rows = (BAND_TEXELS / width as usize).max(1);
        for (band, bottom) in texels.chunks_mut(rows * width as usize).zip((0..).step_by(rows)) {
            let window = frame.with_rows(bottom * samples as i32..(bottom + rows as i32) * samples as i32);
            let Some(drawn) = items.extent().overlap(window) else { continue };
            tools.band.start(setup, window, None);
            items.draw(tools, window);
            if let Some(gain) = shot.gain.filter(|&gain| gain != 1.0) {
                dispatch!(setup.level, simd => tools.band.combine(simd, ([], drawn), |_| false, #[inline(always)] |own, []| {
                    compose::silhouette(own, gain)
                }));
            }
            for (row, y) in band.chunks_mut(width as usize).zip(bottom..) {
                Resolver::resolve_layer(&mut tools.band, y, row);
            }
        }
        if shot.gain.is_some() {
            for texel in &mut texels {
                *texel &= CLEAR;
            }
        }
        texels
    }
}
