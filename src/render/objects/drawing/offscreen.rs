//! Drawing nodes into a small picture of their own, for a filter or for the tile of a fine pattern.

use glam::DAffine2;

use super::target::{DrawingTarget, samples_to_pixels};
use crate::base::simd::dispatch;
use crate::fragment::{BandSetup, CLEAR, compose};
use crate::frame::SampleResolver;
use crate::geometry::{ClipVolume, Window};
use crate::render::context::PlacedObject;
use crate::render::draw_state::DrawState;
use crate::render::planner::PlanMemory;
use crate::scene::drawing::Node;

/// Draws offscreen pictures, and keeps the memory for it. A picture within a picture has its own, within this.
#[derive(Default)]
pub(super) struct OffscreenRenderer {
    memory: PlanMemory,
    state: Option<DrawState>,
}

/// The position, size and sampling of an offscreen picture.
#[derive(Clone, Copy)]
pub(super) struct OffscreenRequest {
    /// The map from the drawing's coordinates. Texel (x, y) is the square from there to (x + 1, y + 1).
    pub to_texels: DAffine2,
    pub width: u32,
    pub height: u32,
    /// The number of samples along each side of a texel.
    pub samples: u32,
    /// A factor for alpha. If there is one, the picture is a black silhouette.
    pub gain: Option<f32>,
}

impl OffscreenRenderer {
    /// Draws the nodes, and returns the texels as samples of a layer, in rows from the bottom.
    pub fn draw(&mut self, target: DrawingTarget, nodes: &[Node], request: OffscreenRequest) -> Vec<u32> {
        const BAND_TEXELS: usize = 8 << 10;

        let OffscreenRequest { width, height, samples, .. } = request;
        let samples = if target.placed.is_by_area() { 1 } else { samples };
        let (frame, to_samples) = (
            Window::sized(width * samples, height * samples),
            samples_to_pixels(samples).inverse() * request.to_texels,
        );
        let mut texels = vec![CLEAR; (width * height) as usize];
        if !to_samples.is_finite() {
            return texels;
        }
        let placed = &PlacedObject { scissor: frame, visible: ClipVolume::around(frame), ..*target.placed };
        let mut planner = self.memory.planner(frame, samples, None);
        let items =
            planner.plan_nodes(DrawingTarget { placed, to_samples, samples, is_partial: true, ..target }, nodes);

        let setup = BandSetup { samples, ..placed.context.band_setup.for_layer() };
        let state = self.state.get_or_insert_with(|| DrawState::new(setup));
        state.start_frame(planner.resumable);
        let rows = (BAND_TEXELS / width as usize).max(1);
        for (band, bottom) in texels.chunks_mut(rows * width as usize).zip((0..).step_by(rows)) {
            let window = frame.with_rows(bottom * samples as i32..(bottom + rows as i32) * samples as i32);
            let Some(drawn) = items.extent().overlap(window) else { continue };
            state.band.start(setup, window, None);
            items.draw(state, window);
            if let Some(gain) = request.gain.filter(|&gain| gain != 1.0) {
                dispatch!(setup.level, simd => state.band.combine(simd, ([], drawn), |_| false, #[inline(always)] |own, []| {
                    compose::silhouette(own, gain)
                }));
            }
            for (row, y) in band.chunks_mut(width as usize).zip(bottom..) {
                SampleResolver::resolve_layer(&mut state.band, y, row);
            }
        }
        if request.gain.is_some() {
            for texel in &mut texels {
                *texel &= CLEAR;
            }
        }
        texels
    }
}
