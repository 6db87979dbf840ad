//! The samples exactly on a polygon's right and top edges, which only a mistaken rasterizer fills.

use std::collections::BTreeMap;

use glam::Vec3;

use super::Paint;
use super::draw::paint_spans;
use crate::base::simd::dispatch;
use crate::fragment::{DepthInterpolator, PatchAttributes, RunDepth, SampleRun};
use crate::geometry::{DepthPlane, SUBPIXELS, ScreenVertex, SubpixelPoint, Window};
use crate::raster::{ActiveEdgeList, Span, add_edges, sort_edge_table};
use crate::render::PipelineMistakes;
use crate::render::context::PlacedObject;
use crate::render::draw_state::DrawState;
use crate::render::item::{Opacity, Primitive};
use crate::render::planner::Planner;
use crate::render::recorder::TraceRecorder;
use crate::scene::FillRule;
use crate::scene::shader::batch::Channels;

/// The samples on a polygon's outline that its spans leave out.
struct IncludedEnds<'a> {
    /// Each sample as a span of one, with the outline's depth and varyings there.
    samples: &'a [(Span, ScreenVertex)],
    paint: Paint<'a>,
    plane: Option<DepthPlane>,
}

impl<'a> Planner<'a> {
    /// Adds the ends of the clipped outline in the planner's buffers.
    #[cold]
    pub(super) fn add_ends(
        &mut self,
        placed: &PlacedObject<'a>,
        (rule, paint, opacity): (FillRule, Paint<'a>, Opacity),
    ) {
        let (outline, window) = (&self.buffers.outline, placed.scissor);
        let (mut table, mut samples) = (Vec::new(), BTreeMap::new());
        for contour in outline.contours() {
            let corners: Vec<_> = contour.iter().map(|vertex| placed.project(vertex)).collect();
            add_edges(&mut table, 0, &corners.iter().map(|corner| corner.point).collect::<Vec<_>>());
            for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                for (x, y, share) in samples_on([from.point, to.point], placed.context.view.mistakes, window) {
                    samples.insert((y, x), from.towards(to, share));
                }
            }
        }
        sort_edge_table(&mut table);
        ActiveEdgeList::default().scan(&table, window.rows(), |scanline| {
            scanline.spans(rule, window.columns(), |Span { y, start, end }, _| {
                samples.extract_if((y, start)..(y, end), |_, _| true).for_each(drop);
            });
        });
        let samples = samples.into_iter().map(|((y, x), vertex)| (Span { y, start: x, end: x + 1 }, vertex));
        let samples = &*self.arena.alloc_slice_fill_iter(samples);
        let plane = placed.in_world.then(|| DepthPlane::through(outline.vertices(), placed.is_perspective())).flatten();
        if let Some(extent) = samples.iter().map(|(span, _)| span.window()).reduce(Window::union) {
            self.add(placed, extent, opacity, IncludedEnds { samples, paint, plane });
        }
    }
}

/// The x and y of each sample of `window` that an edge fills by mistake, and how far along the edge that is.
///
/// Right ends alone leave out an edge's top vertex, and top ends alone its right one.
fn samples_on([from, to]: [SubpixelPoint; 2], mistakes: PipelineMistakes, window: Window) -> Vec<(i32, i32, f64)> {
    let ends = mistakes.included_ends;
    let beyond = i32::from(ends.all());
    let far = SubpixelPoint { x: from.x.max(to.x) + beyond, y: from.y.max(to.y) + beyond };
    let reach = Window::between(SubpixelPoint { x: from.x.min(to.x), y: from.y.min(to.y) }, far).intersection(window);
    let (dx, dy) = (i64::from(to.x - from.x), i64::from(to.y - from.y));
    if dy == 0 {
        let y = from.y / SUBPIXELS;
        let is_on_scanline = ends.y && dx != 0 && from.y % SUBPIXELS == 0 && window.rows().contains(&y);
        let columns = reach.columns().filter(|_| is_on_scanline);
        return columns.map(|x| (x, y, f64::from(x * SUBPIXELS - from.x) / dx as f64)).collect();
    }
    let crossing = |y: i32| {
        let rise = i64::from(y * SUBPIXELS - from.y);
        let (numerator, denominator) = (i64::from(from.x) * dy + rise * dx, dy * i64::from(SUBPIXELS));
        let x = (numerator * dy.signum()).div_euclid(denominator.abs()) as i32;
        let is_filled = numerator % denominator == 0 || mistakes.fills_left_of_edges;
        (is_filled && window.columns().contains(&x)).then(|| (x, y, rise as f64 / dy as f64))
    };
    reach.rows().filter(|_| ends.x).filter_map(crossing).collect()
}

impl Primitive for IncludedEnds<'_> {
    fn draw(&self, state: &mut DrawState, window: Window) {
        let samples = self.samples.iter().filter(|(span, _)| window.contains(span.start, span.y));
        let Paint::Varying { material, normal, .. } = self.paint else {
            return paint_spans(state, self.paint, &samples.map(|&(span, _)| span).collect::<Vec<_>>());
        };
        state.band.reach(window);
        let (level, mut patch) = (state.band.setup.level, PatchAttributes::default());
        let mut queue = state.queue.open(&mut state.band, material);
        patch.set(Channels::NORMAL, [normal; 3]);
        for &(span, ScreenVertex { depth, q, varyings, .. }) in samples {
            patch.interpolator = DepthInterpolator::new([depth; 3], [q; 3], 1.0);
            patch.set(Channels::COLOR, [varyings.color; 3]);
            patch.set(Channels::POSITION, [varyings.position; 3]);
            patch.set(Channels::UV, [varyings.uv; 3]);
            let depth = match &self.plane {
                Some(plane) => RunDepth::Plane(plane.row(span.y)),
                None if material.is_depth_tested => RunDepth::Interpolated,
                None => RunDepth::Canvas,
            };
            let run = SampleRun { span, start: Vec3::X.into(), across: [0.0; 3], depth };
            dispatch!(level, simd => {
                queue.add_run(simd, &patch, &run);
                queue.end_patch(simd, &patch);
            });
        }
        queue.end_face();
        queue.finish();
    }

    /// A trace shows the algorithm as it should be, which has no such step.
    fn trace(&self, _: &PlacedObject, _: &mut TraceRecorder, _: Window) {}
}
