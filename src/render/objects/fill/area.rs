//! Canvas shapes by their exact coverage, under `antialias = "area"`.

use glam::{DVec2, Vec3};

use super::draw::paint_spans;
use super::{Paint, PolygonFill};
use crate::base::simd::dispatch;
use crate::fragment::{
    DepthInterpolator, Hairline, PartialPaint, PatchAttributes, QueueWriter, RunDepth, SampleRun, layer_color,
};
use crate::geometry::{ScreenVertex, SubpixelPoint, Window};
use crate::raster::{AreaAccumulator, Boundary, Coverage, CoveredSamples, Edge, Span, add_edges};
use crate::render::context::PlacedObject;
use crate::render::draw_state::DrawState;
use crate::render::item::Primitive;
use crate::render::objects::spare::{release_bands, with_spare};
use crate::render::planner::{PlanBuffers, Planner};
use crate::render::recorder::TraceRecorder;
use crate::scene::FillRule;
use crate::scene::drawing::Bounds;
use crate::scene::shader::batch::Channels;

/// A shape that is clipped, and whose boundary has been found.
pub(in crate::render::objects) struct AreaFill<'a> {
    pub boundary: Boundary<'a>,
    paint: Paint<'a>,
    hairline: Hairline,
    /// The source of the colours, where they vary between the vertices.
    interpolated: Option<&'a InterpolatedColors<'a>>,
    /// The edge table, which is kept only for a trace.
    table: &'a [Edge],
}

/// The shape as it is drawn at the centres of samples, and its edges, which colour the samples whose centres it misses.
struct InterpolatedColors<'a> {
    fill: PolygonFill<'a>,
    edges: &'a [[ScreenVertex; 2]],
}

impl<'a> Planner<'a> {
    /// Plans the outline in the planner's buffers. Returns `None` where nothing of it is in sight.
    pub(in crate::render::objects) fn area_fill(
        &mut self,
        placed: &PlacedObject<'a>,
        fill: PolygonFill<'a>,
        hairline: Hairline,
    ) -> Option<AreaFill<'a>> {
        let PlanBuffers { outline, spare, corners, ends, .. } = &mut *self.buffers;
        placed.visible.clip_polygon(outline, spare, |_, _| {});
        corners.clear();
        ends.clear();
        for contour in outline.contours() {
            // Clipping by one side may round a corner to just beyond another.
            corners.extend(
                contour.iter().map(|vertex| vertex.to_samples().max(placed.visible.min).min(placed.visible.max)),
            );
            ends.push(corners.len());
        }
        let interpolated = matches!(fill.paint, Paint::Varying { .. }).then(|| {
            let edges = outline.contours().flat_map(|contour| contour.iter().zip(contour.iter().cycle().skip(1)));
            let edges = edges.map(|(from, to)| [placed.project(from), placed.project(to)]);
            let edges = bumpalo::collections::Vec::from_iter_in(edges, self.arena).into_bump_slice();
            &*self.arena.alloc(InterpolatedColors { fill, edges })
        });
        let bounds = Bounds::around(corners.iter().copied())?;
        Some(AreaFill { interpolated, ..self.visible_area_fill(placed, bounds, (fill.rule, fill.paint), hairline)? })
    }

    /// Plans the contours through the corners in the planner's buffers, which need no clipping and lie within `bounds`.
    pub(in crate::render::objects) fn visible_area_fill(
        &mut self,
        placed: &PlacedObject<'a>,
        bounds: Bounds,
        (rule, paint): (FillRule, Paint<'a>),
        hairline: Hairline,
    ) -> Option<AreaFill<'a>> {
        let PlanBuffers { corners, ends, boundary, .. } = &mut *self.buffers;
        let extent = Window::touching(bounds.min, bounds.max);
        let window = extent.overlap(placed.scissor)?;
        let contours = || std::iter::once(&0).chain(&*ends).zip(&*ends).map(|(&start, &end)| &corners[start..end]);
        boundary.start(extent);
        dispatch!(placed.context.band_setup.level, _ => for contour in contours() {
            boundary.add_contour(contour.iter().copied());
        });
        let Boundary { vertices, stretches, .. } = boundary.finish(rule);
        let filling = if let Paint::Solid(_) = paint { window.area() / 8 } else { window.area() * 4 };
        self.workload.add(window, 20 * vertices.len() + 50 * window.rows().len() + filling);
        let (vertices, stretches) = (self.arena.alloc_slice_copy(vertices), self.arena.alloc_slice_copy(stretches));
        let table = if self.clips.is_some() { &*self.arena.alloc_slice_copy(&edge_table(contours())) } else { &[] };
        Some(AreaFill {
            boundary: Boundary { extent, vertices, stretches, rule },
            paint,
            hairline,
            interpolated: None,
            table,
        })
    }
}

/// The edge table of some contours. An edge is active on each scanline whose squares it passes through.
fn edge_table<'c>(contours: impl Iterator<Item = &'c [DVec2]>) -> Vec<Edge> {
    let mut table = Vec::new();
    for contour in contours {
        add_edges(&mut table, 0, &contour.iter().copied().map(SubpixelPoint::new).collect::<Vec<_>>());
    }
    for edge in &mut table {
        let window = Window::touching(edge.lower.to_samples().into(), edge.upper.to_samples().into());
        (edge.ymin, edge.ymax) = (window.bottom, window.top);
    }
    table.sort_by_key(|edge| edge.ymin);
    table
}

#[derive(Default)]
struct AreaScratch {
    accumulator: AreaAccumulator,
    covered: CoveredSamples,
    spans: Vec<Span>,
}

impl AreaFill<'_> {
    #[inline(never)]
    fn find(&self, level: fearless_simd::Level, window: Window, scratch: &mut AreaScratch) {
        let AreaScratch { accumulator, covered, .. } = scratch;
        dispatch!(level, simd => accumulator.cover(simd, &self.boundary, window, covered));
    }

    /// Draws a paint that differs from sample to sample. What is needed of it is drawn on a spare band first.
    fn draw_shaded(&self, state: &mut DrawState, window: Window, scratch: &mut AreaScratch) {
        self.find(state.band.setup.level, window, scratch);
        let AreaScratch { covered, spans, .. } = scratch;
        let colors = if let Some(interpolated) = self.interpolated {
            let whole =
                covered.full.iter().flat_map(|span| (span.start..span.end).map(|x| (x, span.y, Coverage::FULL)));
            covered.partial.extend(whole);
            with_spare(state, false, |state| interpolated.draw(state, window))
        } else {
            paint_spans(state, self.paint, &covered.full);
            spans.clear();
            covered.partial.iter().for_each(|&(x, y, _)| Span { y, start: x, end: x + 1 }.join(spans));
            with_spare(state, false, |state| paint_spans(state, self.paint, spans))
        };
        let paint_at = |x, y| Some(PartialPaint::new(layer_color(colors.color_at(x, y)), self.hairline));
        state.band.cover(&covered.partial, |x, y| paint_at(x, y).filter(|paint| !paint.is_clear()));
        release_bands(state, [colors]);
    }
}

impl Primitive for AreaFill<'_> {
    fn draw(&self, state: &mut DrawState, window: Window) {
        let Paint::Solid(whole) = &self.paint else {
            let mut scratch = std::mem::take(state.scratch.of::<AreaScratch>());
            self.draw_shaded(state, window, &mut scratch);
            return *state.scratch.of() = scratch;
        };
        let (band, part) = (&mut state.band, PartialPaint::new(whole.color, self.hairline));
        if !part.is_clear() {
            let scratch = state.scratch.of();
            self.find(band.setup.level, window, scratch);
            dispatch!(band.setup.level, simd => for &span in &scratch.covered.full {
                band.fill(simd, span, whole);
            });
            band.cover(&scratch.covered.partial, |_, _| Some(part));
        }
    }

    fn trace(&self, placed: &PlacedObject, recorder: &mut TraceRecorder, window: Window) {
        recorder.emit_clips(usize::MAX);
        recorder.edge_table_by_area(self.table);
        let (mut scratch, mut waiting, mut active) =
            (AreaScratch::default(), self.table.iter().peekable(), Vec::<&Edge>::new());
        for y in window.rows() {
            active.extend(std::iter::from_fn(|| waiting.next_if(|edge| edge.ymin <= y)));
            active.retain(|edge| edge.ymax > y);
            if !active.is_empty() && !recorder.is_done() {
                self.find(placed.context.band_setup.level, window.with_rows(y..y + 1), &mut scratch);
                recorder.scanline_by_area(y, &active, &scratch.covered, self.boundary.rule);
            }
        }
    }
}

impl InterpolatedColors<'_> {
    /// Gives a colour to every sample of `window` that the shape touches.
    fn draw(&self, state: &mut DrawState, window: Window) {
        let Paint::Varying { material, normal, .. } = self.fill.paint else { return };
        state.band.reach(window);
        state.band.begin_overlap_filter();
        let mut queue = state.queue.open(&mut state.band, material);
        self.edges.iter().for_each(|ends| draw_edge(&mut queue, ends, normal, window));
        queue.finish();
        // Among equally opaque fragments the last wins, so a centre that lies inside has its own colour.
        let paint = Paint::Varying { material, normal, is_smooth: false };
        PolygonFill { paint, ..self.fill }.draw(state, window);
        state.band.end_overlap_filter();
    }
}

/// Gives each sample that an edge passes through the values of the edge's nearest point.
fn draw_edge(queue: &mut QueueWriter, [from, to]: &[ScreenVertex; 2], normal: Vec3, window: Window) {
    /// The vertices are snapped, so the true edge may lie this much farther out.
    const MARGIN: f64 = 1.0 / 128.0;
    let [a, b] = [from, to].map(|end| DVec2::from(end.point.to_samples()));
    let Some(window) = Window::touching(a.min(b) - MARGIN, a.max(b) + MARGIN).overlap(window) else { return };
    let (length, along) = (a.distance(b).max(MARGIN), (b - a).normalize_or_zero());
    let (interpolator, step) = (DepthInterpolator::new([0.0; 3], [1.0; 3], length as f32), [-1.0, 1.0, 0.0]);
    let mut patch = PatchAttributes { interpolator, across: step, up: step, ..PatchAttributes::default() };
    let ends = [from, to, from].map(|end| end.varyings);
    patch.set(Channels::NORMAL, [normal; 3]);
    patch.set(Channels::COLOR, ends.map(|end| end.color));
    patch.set(Channels::POSITION, ends.map(|end| end.position));
    patch.set(Channels::UV, ends.map(|end| end.uv));
    dispatch!(queue.band.setup.level, simd => {
        for y in window.rows() {
            let x_at = |y: f64| a.x + (b.x - a.x) * ((y - a.y) / (b.y - a.y)).clamp(0.0, 1.0);
            let [below, above] = [f64::from(y) - 0.5 - MARGIN, f64::from(y) + 0.5 + MARGIN].map(x_at);
            let reached = Window::touching(DVec2::splat(below.min(above) - MARGIN), DVec2::splat(below.max(above) + MARGIN));
            for x in reached.left.max(window.left)..reached.right.min(window.right) {
                let distance = (DVec2::new(x.into(), y.into()) - a).dot(along).clamp(0.0, length);
                let (span, start) = (Span { y, start: x, end: x + 1 }, [(length - distance) as f32, distance as f32, 0.0]);
                queue.add_run(simd, &patch, &SampleRun { span, start, across: patch.across, depth: RunDepth::Canvas });
            }
        }
        queue.end_patch(simd, &patch);
    });
    queue.end_face();
}
