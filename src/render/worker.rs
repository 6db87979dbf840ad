//! The second half of a frame: one thread's bands, each from clear to resolve.

use std::ops::Range;

use super::false_color;
use super::item::{Item, Items, Opacity, Primitive};
use super::mesh::MeshScratch;
use super::plan::Plan;
use super::polygon::Scanners;
use super::stage::Stage;
use super::view::Buffer;
use crate::base::color::Rgb;
use crate::fragment::{Band, Inspector, Source};
use crate::geometry::Window;
use crate::scene::Transparency;

pub(super) struct Worker {
    pub band: Band,
    pub scanners: Scanners,
    pub mesh: Box<MeshScratch>,
    /// Spare buffers for the groups of a drawing.
    pub copies: Vec<Vec<u32>>,
    filtered: Vec<[u32; 3]>,
}

impl Worker {
    pub fn new(stage: &Stage) -> Self {
        let band = Band::new(stage.band_setup);
        Self { band, scanners: Scanners::default(), mesh: Box::default(), copies: Vec::new(), filtered: Vec::new() }
    }

    pub fn start_frame(&mut self, plan: &Plan) {
        self.scanners.start_frame(plan.tables.resumable);
    }

    /// Fills `pixels`: rows of the frame from `first_row` up, stored with the top one first.
    pub fn render_band(&mut self, plan: &Plan, first_row: i32, pixels: &mut [Rgb]) {
        let (stage, width) = (plan.stage, plan.stage.size.0 as usize);
        self.start_band(stage, first_row..first_row + (pixels.len() / width) as i32);
        self.draw_passes(plan);
        false_color::apply(stage, &mut self.band);
        self.resolve(stage, first_row, pixels);
    }

    /// Starts on the samples that these rows of pixels are filtered from.
    pub fn start_band(&mut self, stage: &Stage, rows: Range<i32>) {
        let (samples, apron) = (stage.viewport.samples as i32, stage.resolver.apron());
        let window = stage.viewport.frame.with_rows(rows.start * samples - apron..rows.end * samples + apron);
        let inspector = (stage.view.buffer == Buffer::Overdraw).then(|| Inspector::Overdraw(Vec::new()));
        self.band.start(stage.band_setup, window, inspector);
    }

    pub fn draw_passes(&mut self, plan: &Plan) {
        let window = self.band.window;
        self.draw_items(plan, &plan.passes.backdrop, window);
        self.draw_items(plan, &plan.passes.occluders, window);
        let is_ordered = plan.stage.scene.transparency == Transparency::Ordered;
        for (item, reached) in plan.passes.world.each(window) {
            // In the scene's order, an opaque object paints over the panes before it, even from behind them.
            // Blending rounds, so it happens here whether or not the object reaches this band.
            if is_ordered && item.opacity != Opacity::Translucent {
                self.band.blend_layers();
            }
            if let Some(window) = reached {
                self.draw_item(plan, item, window);
            }
        }
        self.band.blend_layers();
        if plan.stage.view.buffer != Buffer::Depth {
            self.draw_items(plan, &plan.passes.overlay, window);
        }
    }

    pub fn draw_items(&mut self, plan: &Plan, items: &Items, window: Window) {
        for (item, window) in items.each(window).filter_map(|(item, reached)| Some((item, reached?))) {
            self.draw_item(plan, item, window);
        }
    }

    fn draw_item(&mut self, plan: &Plan, item: &Item, window: Window) {
        self.band.source = Source { object: item.object as u32, triangle: None };
        let overlaps_itself = match &item.primitive {
            Primitive::Fill(fill) => fill.has_pieces(),
            Primitive::Lines(lines) => lines.has_joints(),
            Primitive::Mesh(mesh) => mesh.is_wireframe(),
            Primitive::Spans(_) | Primitive::Group(_) => false,
        };
        let once = overlaps_itself && (item.opacity != Opacity::Opaque || self.band.inspector.is_some());
        if once {
            self.band.begin_once();
        }
        match &item.primitive {
            Primitive::Fill(fill) => fill.draw(plan, &mut self.band, &mut self.scanners, window),
            Primitive::Lines(lines) => lines.draw(plan.tables, &mut self.band, window),
            Primitive::Spans(spans) => spans.draw(plan.tables, &mut self.band, window),
            Primitive::Group(group) => group.draw(plan, self, window),
            Primitive::Mesh(mesh) => mesh.draw(&mut self.band, &mut self.mesh, window),
        }
        if once {
            self.band.end_once();
        }
    }

    pub fn resolve(&mut self, stage: &Stage, first_row: i32, pixels: &mut [Rgb]) {
        for (y, row) in (first_row..).zip(pixels.rchunks_exact_mut(stage.size.0 as usize)) {
            stage.resolver.resolve(&mut self.band, y, row, &mut self.filtered);
        }
    }
}
