//! The second half of a frame: one thread's bands, each from clear to resolve.

use std::ops::Range;

use super::context::FrameContext;
use super::draw_state::DrawState;
use super::false_color;
use super::item::{DrawItem, Opacity};
use super::plan::FramePlan;
use super::relief::{DepthRows, Relief};
use super::view::Buffer;
use crate::base::color::Rgb;
use crate::fragment::{Band, FragmentInspector};
use crate::geometry::Window;
use crate::scene::{Shade, Transparency};

/// Draws and resolves bands on one thread.
pub(super) struct BandWorker {
    pub state: DrawState,
    filtered: Vec<[u32; 3]>,
    /// Where only some objects have outlines: for each sample, the last depth that one of them gave it.
    outlined: Vec<f32>,
    /// The depths before such an object was drawn, and the colours before the overlay was.
    before: (Vec<f32>, Vec<u32>),
}

impl BandWorker {
    pub fn new(context: &FrameContext) -> Self {
        Self {
            state: DrawState::new(context.band_setup),
            filtered: Vec::new(),
            outlined: Vec::new(),
            before: Default::default(),
        }
    }

    pub fn start_frame(&mut self, plan: &FramePlan) {
        self.state.start_frame(plan.resumable);
    }

    /// Fills `pixels`: rows of the frame from `first_row` up, stored with the top one first.
    /// A frame with relief also has the `depths` of those rows filled.
    pub fn render_band(
        &mut self,
        plan: &FramePlan,
        first_row: i32,
        pixels: &mut [Rgb],
        depths: Option<(&Relief, DepthRows)>,
    ) {
        let (context, width) = (plan.context, plan.context.size.0 as usize);
        self.start_band(context, first_row..first_row + (pixels.len() / width) as i32);
        match depths {
            None => self.draw_passes(plan),
            Some((relief, depths)) => self.draw_with_depths(plan, relief, depths, first_row),
        }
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
        self.draw_up_to_overlay(plan, false);
        if plan.context.view.buffer != Buffer::Depth {
            let window = self.state.band.window;
            plan.passes.overlay.draw(&mut self.state, window);
        }
    }

    fn draw_with_depths(&mut self, plan: &FramePlan, relief: &Relief, mut depths: DepthRows, first_row: i32) {
        let window = self.state.band.window;
        self.outlined.clear();
        self.outlined.resize(if relief.has_mixed_edges { self.state.band.colors().len() } else { 0 }, f32::NAN);
        self.draw_up_to_overlay(plan, relief.has_mixed_edges);
        depths.capture(&self.state.band, first_row, relief.has_mixed_edges.then_some(&self.outlined));
        if plan.passes.overlay.extent().overlap(window).is_some() {
            self.state.band.reach(window);
            self.state.band.colors().clone_into(&mut self.before.1);
            plan.passes.overlay.draw(&mut self.state, window);
            depths.spare_overlay(&mut self.state.band, first_row, &self.before.1);
        }
    }

    fn draw_up_to_overlay(&mut self, plan: &FramePlan, notes_outlined: bool) {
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
            self.draw_world(plan, window.with_rows(bottom..bottom + rows as i32), notes_outlined);
        }
    }

    fn draw_world(&mut self, plan: &FramePlan, window: Window, notes_outlined: bool) {
        let is_ordered = plan.context.scene.transparency == Transparency::Ordered;
        for (item, reached) in plan.passes.world.each(window) {
            // In the scene's order, an opaque object paints over the panes before it, even from behind them.
            // Blending rounds, so it happens here whether or not the object reaches this band.
            if is_ordered && item.opacity != Opacity::Translucent {
                self.state.band.blend_layers();
            }
            if let Some(window) = reached.filter(|_| plan.context.view.mistakes.skips_depth_test) {
                self.state.band.forget_depths(window);
            }
            match reached {
                Some(window) if notes_outlined && plan.context.scene.objects[item.object as usize].has_edges() => {
                    self.draw_outlined(item, window);
                }
                Some(window) => item.draw(&mut self.state, window),
                None => {}
            }
        }
        self.state.band.blend_layers();
    }

    /// Draws an item, and notes the depths that it changes.
    fn draw_outlined(&mut self, item: &DrawItem, window: Window) {
        fn indices(band: &Band, window: Window) -> impl Iterator<Item = usize> {
            window.rows().flat_map(move |y| band.index(window.left, y)..band.index(window.right, y))
        }
        let Self { state, outlined, before: (before, _), .. } = self;
        state.band.reach(window);
        before.clear();
        before.extend(indices(&state.band, window).map(|index| state.band.depth(index)));
        item.draw(state, window);
        for (index, &before) in indices(&state.band, window).zip(&*before) {
            if state.band.depth(index) < before {
                outlined[index] = state.band.depth(index);
            }
        }
    }

    pub fn resolve(&mut self, context: &FrameContext, first_row: i32, pixels: &mut [Rgb]) {
        for (y, row) in (first_row..).zip(pixels.rchunks_exact_mut(context.size.0 as usize)) {
            context.resolver.resolve(&mut self.state.band, y, row, &mut self.filtered);
        }
    }
}
