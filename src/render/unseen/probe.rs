//! Whether an object makes any fragment: it is planned alone, and drawn until the first.

use crate::fragment::Inspector;
use crate::geometry::Window;
use crate::render::item::{Item, Items};
use crate::render::plan::Plan;
use crate::render::planner::PlanMemory;
use crate::render::stage::Stage;
use crate::render::worker::Worker;
use crate::scene::{Geometry, Object};

/// Working memory for any number of objects.
#[derive(Default)]
pub(super) struct Probe {
    memory: PlanMemory,
    worker: Option<Worker>,
    /// The work so far, in rough nanoseconds. It is counted and not timed, so that every machine gives the same warnings.
    pub effort: usize,
}

impl Probe {
    /// Whether the object makes a fragment that is neither wholly transparent nor NaN.
    pub fn finds(&mut self, stage: &Stage, index: usize) -> bool {
        /// Of a larger surface with a shader or a texture, some bands stand for the rest.
        const MOST_SHADED: usize = 1 << 22;
        const BAND_ROWS: usize = 8;

        let object = &stage.scene.objects[index];
        self.effort += 300 + planning_effort(&object.geometry);
        if is_clear(object, stage.view.time) {
            return false;
        }
        // An object that cannot be planned is an error of the frame, which says so itself.
        let Ok(plan) = Plan::of_object(stage, &mut self.memory, index) else { return true };
        let worker = self.worker.get_or_insert_with(|| Worker::new(stage));
        let passes = [plan.passes.backdrop, plan.passes.world, plan.passes.overlay];
        passes.into_iter().flat_map(Items::iter).any(|item| {
            // Most objects are met in their middle, and nearly all the others on their middle row.
            let Window { left, right, bottom, top } = item.window;
            let (x, y) = (left.midpoint(right), bottom.midpoint(top - 1));
            let row = item.window.with_rows(y..y + 1);
            if [Window { left: left.max(x - 2), right: right.min(x + 2), ..row }, row].into_iter().any(|window| {
                worker.start_frame(&plan);
                marks(worker, stage, item, window)
            }) {
                return true;
            }
            let is_shaded = object.fragment_shader.is_some() || object.texture.is_some();
            let skipped = if is_shaded { item.window.area() / MOST_SHADED } else { 0 };
            self.effort += 8 * item.window.area() / (1 + skipped) + 64 * planning_effort(&object.geometry);
            worker.start_frame(&plan);
            let mut bottoms = item.window.rows().step_by(BAND_ROWS * (1 + skipped));
            bottoms.any(|y| marks(worker, stage, item, item.window.with_rows(y..y + BAND_ROWS as i32)))
        })
    }
}

fn planning_effort(geometry: &Geometry) -> usize {
    match geometry {
        Geometry::Mesh(mesh) => mesh.triangle_count() / 8,
        Geometry::Drawing(drawing) => 1000 * drawing.nodes.len(),
        Geometry::Circle { .. } => 1000,
        Geometry::Text { text, .. } => 500 * text.letter_count(),
        geometry => 20 * geometry.points().count(),
    }
}

/// Whether its one colour is wholly transparent, which drawing would take every sample to learn.
fn is_clear(object: &Object, time: f64) -> bool {
    let has_one_color = object.colors.is_empty() && object.fragment_shader.is_none() && object.vertex_shader.is_none();
    has_one_color && object.color.as_ref().is_some_and(|color| color.at(time).a <= 0.0)
}

/// Whether the item has a fragment within `window`.
fn marks(Worker { tools, .. }: &mut Worker, stage: &Stage, item: &Item, window: Window) -> bool {
    let rows = stage.viewport.frame.with_rows(window.rows());
    let mut counts =
        if let Some(Inspector::Overdraw(counts)) = tools.band.inspector.take() { counts } else { Vec::new() };
    counts.clear();
    tools.band.start(stage.band_setup, rows, Some(Inspector::Overdraw(counts)));
    item.draw(tools, window);
    tools.band.blend_layers();
    matches!(&tools.band.inspector, Some(Inspector::Overdraw(counts)) if !counts.is_empty())
}
