//! Whether an object makes any fragment: it is planned alone, and drawn until the first.

use crate::fragment::FragmentInspector;
use crate::geometry::Window;
use crate::render::context::FrameContext;
use crate::render::item::{DrawItem, DrawList};
use crate::render::plan::FramePlan;
use crate::render::planner::PlanMemory;
use crate::render::worker::BandWorker;
use crate::scene::{DrawingInstance, MeshInstance, Object, ObjectKind, TextInstance};

/// Tests whether objects make any fragment, and keeps the working memory for it.
#[derive(Default)]
pub(super) struct VisibilityProbe {
    memory: PlanMemory,
    worker: Option<BandWorker>,
    /// The work so far, in rough nanoseconds.
    /// It is counted and not timed, so that every machine gives the same warnings.
    pub cost: usize,
}

impl VisibilityProbe {
    /// Whether the object makes a fragment that is neither wholly transparent nor NaN.
    pub fn finds(&mut self, context: &FrameContext, index: usize) -> bool {
        /// The most samples that are shaded.
        /// In a larger object with a shader or a texture, some bands stand for the rest.
        const MAX_SHADED: usize = 1 << 22;
        const BAND_ROWS: usize = 8;

        let object = &context.scene.objects[index];
        self.cost += 300 + planning_cost(&object.kind);
        #[cfg(feature = "glsl")]
        if object.as_canvas_shader().is_some_and(|shader| !shader.is_drawn()) {
            return true;
        }
        if is_clear(object, context.view.time) {
            return false;
        }
        // A plot always has its axes, and its marks may be costly.
        if object.as_plot().is_some() {
            return context.place(index).is_some_and(|placed| placed.is_plot_in_frame());
        }
        // An object that cannot be planned is an error of the frame, which says so itself.
        let Ok(plan) = FramePlan::of_object(context, &mut self.memory, index) else { return true };
        let worker = self.worker.get_or_insert_with(|| BandWorker::new(context));
        let passes = [plan.passes.backdrop, plan.passes.world, plan.passes.overlay];
        passes.into_iter().flat_map(DrawList::iter).any(|item| {
            // Most objects are met in their middle, and nearly all the others on their middle row.
            let Window { left, right, bottom, top } = item.window;
            let (x, y) = (left.midpoint(right), bottom.midpoint(top - 1));
            let row = item.window.with_rows(y..y + 1);
            if [Window { left: left.max(x - 2), right: right.min(x + 2), ..row }, row].into_iter().any(|window| {
                worker.start_frame(&plan);
                marks(worker, context, item, window)
            }) {
                return true;
            }
            let is_shaded = object.fragment_shader.is_some() || object.texture.is_some();
            let skipped = if is_shaded { item.window.area() / MAX_SHADED } else { 0 };
            self.cost += 8 * item.window.area() / (1 + skipped) + 64 * planning_cost(&object.kind);
            worker.start_frame(&plan);
            let mut bottoms = item.window.rows().step_by(BAND_ROWS * (1 + skipped));
            bottoms.any(|y| marks(worker, context, item, item.window.with_rows(y..y + BAND_ROWS as i32)))
        })
    }
}

fn planning_cost(kind: &ObjectKind) -> usize {
    match kind {
        ObjectKind::Mesh(MeshInstance { mesh, .. }) => mesh.triangle_count() / 8,
        ObjectKind::Drawing(DrawingInstance(drawing, _)) => 1000 * drawing.nodes.len(),
        ObjectKind::Circle(_) | ObjectKind::Rect(_) => 1000,
        ObjectKind::Bezier(bezier) => 20 * bezier.steps as usize,
        ObjectKind::Path(_) => 200 * kind.geometry().points().len(),
        ObjectKind::Text(TextInstance { text, .. }) => 500 * text.letter_count(),
        _ => 20 * kind.geometry().points().len(),
    }
}

/// Whether the object's one colour is wholly transparent, which drawing would take every sample to learn.
fn is_clear(object: &Object, time: f64) -> bool {
    let has_one_color =
        object.colors.is_empty() && object.fragment_shader.is_none() && object.vertex_shader_in_use().is_none();
    has_one_color
        && object.stroke_style().color.is_none()
        && object.color.as_ref().is_some_and(|color| color.at(time).a <= 0.0)
}

/// Whether the item has a fragment within `window`.
fn marks(BandWorker { state, .. }: &mut BandWorker, context: &FrameContext, item: &DrawItem, window: Window) -> bool {
    let rows = context.viewport.frame.with_rows(window.rows());
    let mut counts =
        if let Some(FragmentInspector::Overdraw(counts)) = state.band.inspector.take() { counts } else { Vec::new() };
    counts.clear();
    state.band.start(context.band_setup, rows, Some(FragmentInspector::Overdraw(counts)));
    item.draw(state, window);
    state.band.blend_layers();
    matches!(&state.band.inspector, Some(FragmentInspector::Overdraw(counts)) if !counts.is_empty())
}
