//! The second half of a frame: one thread's bands, each from clear to resolve.

use std::ops::Range;

use super::context::FrameContext;
use super::draw_state::DrawState;
use super::false_color;
use super::item::Opacity;
use super::plan::FramePlan;
use super::view::Buffer;
use crate::base::color::Rgb;
use crate::fragment::FragmentInspector;
use crate::geometry::Window;
use crate::scene::{Shade, Transparency};

/// Draws and resolves bands on one thread.
pub(super) struct BandWorker {
    pub state: DrawState,
    filtered: Vec<[u32; 3]>,
}

impl BandWorker {
    pub fn new(context: &FrameContext) -> Self {
        Self { state: DrawState::new(context.band_setup), filtered: Vec::new() }
    }

    pub fn start_frame(&mut self, plan: &FramePlan) {
        self.state.start_frame(plan.resumable);
    }

    /// Fills `pixels`: rows of the frame from `first_row` up, stored with the top one first.
    pub fn render_band(&mut self, plan: &FramePlan, first_row: i32, pixels: &mut [Rgb]) {
        let (context, width) = (plan.context, plan.context.size.0 as usize);
        self.start_band(context, first_row..first_row + (pixels.len() / width) as i32);
        self.draw_passes(plan);
        false_color::apply(context, &mut self.state.band);
        self.resolve(context, first_row, pixels);
    }

    /// Starts on the samples that these rows of pixels are filtered from.
    pub fn start_band(&mut self, context: &FrameContext, rows: Range<i32>) {
        let (samples, apron) = (context.viewport.samples as i32, context.resolver.apron());
        // Where a pixel is shaded depends on all its samples.
        let apron = if context.scene.shade == Shade::Pixel && apron > 0 { samples } else { apron };
        let window = context.viewport.frame.with_rows(rows.start * samples - apron..rows.end * samples + apron);
        let inspector = (context.view.buffer == Buffer::Overdraw).then(|| FragmentInspector::Overdraw(Vec::new()));
        self.state.band.start(context.band_setup, window, inspector);
    }

    pub fn draw_passes(&mut self, plan: &FramePlan) {
        let window = self.state.band.window;
        plan.passes.backdrop.draw(&mut self.state, window);
        plan.passes.occluders.draw(&mut self.state, window);
        // A wide filter can make a band taller than its translucent fragments have room for.
        let rows = plan.workload.layered_rows() * plan.context.viewport.samples as usize;
        let rows = match plan.workload.is_deeply_layered() {
            _ if self.state.band.inspector.is_some() => window.rows().len(),
            true if plan.context.scene.shade != Shade::Pixel => 1,
            _ if 2 * rows > window.rows().len() => window.rows().len(),
            _ => rows,
        };
        for bottom in window.rows().step_by(rows) {
            self.draw_world(plan, window.with_rows(bottom..bottom + rows as i32));
        }
        if plan.context.view.buffer != Buffer::Depth {
            plan.passes.overlay.draw(&mut self.state, window);
        }
    }

    fn draw_world(&mut self, plan: &FramePlan, window: Window) {
        let is_ordered = plan.context.scene.transparency == Transparency::Ordered;
        for (item, reached) in plan.passes.world.each(window) {
            // In the scene's order, an opaque object paints over the panes before it, even from behind them.
            // Blending rounds, so it happens here whether or not the object reaches this band.
            if is_ordered && item.opacity != Opacity::Translucent {
                self.state.band.blend_layers();
            }
            if let Some(window) = reached {
                item.draw(&mut self.state, window);
            }
        }
        self.state.band.blend_layers();
    }

    pub fn resolve(&mut self, context: &FrameContext, first_row: i32, pixels: &mut [Rgb]) {
        for (y, row) in (first_row..).zip(pixels.rchunks_exact_mut(context.size.0 as usize)) {
            context.resolver.resolve(&mut self.state.band, y, row, &mut self.filtered);
        }
    }
}
