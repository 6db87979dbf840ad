//! The second half of a frame: one thread's bands, each from clear to resolve.

use std::ops::Range;

use super::false_color;
use super::item::Opacity;
use super::plan::Plan;
use super::stage::Stage;
use super::tools::Tools;
use super::view::Buffer;
use crate::base::color::Rgb;
use crate::fragment::Inspector;
use crate::geometry::Window;
use crate::scene::{Shade, Transparency};

pub(super) struct Worker {
    pub tools: Tools,
    filtered: Vec<[u32; 3]>,
}

impl Worker {
    pub fn new(stage: &Stage) -> Self {
        Self { tools: Tools::new(stage.band_setup), filtered: Vec::new() }
    }

    pub fn start_frame(&mut self, plan: &Plan) {
        self.tools.start_frame(plan.resumable);
    }

    /// Fills `pixels`: rows of the frame from `first_row` up, stored with the top one first.
    pub fn render_band(&mut self, plan: &Plan, first_row: i32, pixels: &mut [Rgb]) {
        let (stage, width) = (plan.stage, plan.stage.size.0 as usize);
        self.start_band(stage, first_row..first_row + (pixels.len() / width) as i32);
        self.draw_passes(plan);
        false_color::apply(stage, &mut self.tools.band);
        self.resolve(stage, first_row, pixels);
    }

    /// Starts on the samples that these rows of pixels are filtered from.
    pub fn start_band(&mut self, stage: &Stage, rows: Range<i32>) {
        let (samples, apron) = (stage.viewport.samples as i32, stage.resolver.apron());
        // Where a pixel is shaded depends on all its samples.
        let apron = if stage.scene.shade == Shade::Pixel && apron > 0 { samples } else { apron };
        let window = stage.viewport.frame.with_rows(rows.start * samples - apron..rows.end * samples + apron);
        let inspector = (stage.view.buffer == Buffer::Overdraw).then(|| Inspector::Overdraw(Vec::new()));
        self.tools.band.start(stage.band_setup, window, inspector);
    }

    pub fn draw_passes(&mut self, plan: &Plan) {
        let window = self.tools.band.window;
        plan.passes.backdrop.draw(&mut self.tools, window);
        plan.passes.occluders.draw(&mut self.tools, window);
        // A wide filter can make a band taller than its translucent fragments have room for.
        let rows = plan.workload.layered_rows() * plan.stage.viewport.samples as usize;
        let rows = if 2 * rows > window.rows().len() || self.tools.band.inspector.is_some() {
            window.rows().len()
        } else {
            rows
        };
        for bottom in window.rows().step_by(rows) {
            self.draw_world(plan, window.with_rows(bottom..bottom + rows as i32));
        }
        if plan.stage.view.buffer != Buffer::Depth {
            plan.passes.overlay.draw(&mut self.tools, window);
        }
    }

    fn draw_world(&mut self, plan: &Plan, window: Window) {
        let is_ordered = plan.stage.scene.transparency == Transparency::Ordered;
        for (item, reached) in plan.passes.world.each(window) {
            // In the scene's order, an opaque object paints over the panes before it, even from behind them.
            // Blending rounds, so it happens here whether or not the object reaches this band.
            if is_ordered && item.opacity != Opacity::Translucent {
                self.tools.band.blend_layers();
            }
            if let Some(window) = reached {
                item.draw(&mut self.tools, window);
            }
        }
        self.tools.band.blend_layers();
    }

    pub fn resolve(&mut self, stage: &Stage, first_row: i32, pixels: &mut [Rgb]) {
        for (y, row) in (first_row..).zip(pixels.rchunks_exact_mut(stage.size.0 as usize)) {
            stage.resolver.resolve(&mut self.tools.band, y, row, &mut self.filtered);
        }
    }
}
