//! From edge tables to spans, and from spans to a band, a trace or what lies on them.

use glam::{DVec3, IVec2};

use super::{EdgeTable, Paint, PlannedPolygon, PolygonFill, SpanSource};
use crate::base::simd::dispatch;
use crate::fragment::{
    Band, DepthInterpolator, FragmentQueue, PatchAttributes, PerSamplePaint, QueueWriter, RunDepth, SampleRun,
    SpanPainter, SurfaceShape, smooth,
};
use crate::geometry::{SUBPIXELS, ScreenVertex, Window};
use crate::raster::{ActiveEdge, ActiveEdgeList, Edge, Span, WindingCounter};
use crate::render::context::PlacedObject;
use crate::render::draw_state::DrawState;
use crate::render::item::Primitive;
use crate::render::recorder::{EdgeValues, TraceRecorder};
use crate::scene::shader::batch::Channels;
use crate::trace::CornerWeights;

#[derive(Default)]
struct FillScratch {
    list: ActiveEdgeList,
    counter: WindingCounter,
    spans: Vec<Span>,
    sorted: Vec<[i32; 8]>,
    span_painter: SpanPainter,
}

impl<'a> PolygonFill<'a> {
    /// The edge tables that reach into `window`, each with the part that it reaches.
    fn edge_tables(&self, window: Window) -> impl Iterator<Item = (&'a EdgeTable<'a>, Window)> {
        self.polygons.iter().filter_map(move |polygon| match polygon.cover {
            SpanSource::Edges(edges) => Some((edges, polygon.window.overlap(window)?)),
            SpanSource::Chains(_) => None,
        })
    }
}

impl Primitive for PolygonFill<'_> {
    fn overlaps_itself(&self) -> bool {
        self.polygons.len() > 1
    }

    fn draw(&self, DrawState { band, queue, active_lists, scratch }: &mut DrawState, window: Window) {
        let (FillScratch { list: fresh, counter, spans, sorted, span_painter }, rule, level) =
            (scratch.of(), self.rule, band.setup.level);
        for PlannedPolygon { window: extent, cover } in self.polygons {
            let Some(window) = extent.overlap(window) else { continue };
            let polygon @ EdgeTable { table, .. } = match (cover, self.paint) {
                (SpanSource::Edges(edges), _) => *edges,
                (SpanSource::Chains(chains), paint) => {
                    let Paint::Solid(color) = paint else { continue };
                    dispatch!(level, simd => chains.fill(simd, rule, window, sorted, #[inline(always)] |span| band.fill(simd, span, &color)));
                    continue;
                }
            };
            fresh.clear();
            let list = polygon.slot.map_or(&mut *fresh, |slot| &mut active_lists[slot as usize]);
            // The spans, for a paint that does not depend on the edges.
            let mut cover = |spans: &mut Vec<Span>| {
                spans.clear();
                if polygon.counts_winding {
                    return counter.fill(table, rule, window, |span| spans.push(span));
                }
                list.scan(table, window.rows(), |line| line.spans(rule, window.columns(), |span, _| spans.push(span)));
            };
            match self.paint {
                Paint::Solid(_) | Paint::PerSample(_) | Paint::PerPixel(_) => {
                    cover(spans);
                    paint_with((band, queue, span_painter), self.paint, spans);
                }
                Paint::Varying { material, normal, is_smooth } => {
                    band.reach(window);
                    let is_smooth = is_smooth && band.has_plain_depth_test();
                    let (mut queue, mut patch) = (queue.open(band, material), PatchAttributes::default());
                    patch.set(Channels::NORMAL, [normal; 3]);
                    let mut draw_span = |span: Span, edges: [&ActiveEdge; 2]| {
                        let start = span_patch(&mut patch, polygon, span, edges);
                        let depth = match &polygon.plane {
                            Some(plane) => RunDepth::Plane(plane.row(span.y)),
                            None if material.is_depth_tested => RunDepth::Interpolated,
                            None => RunDepth::Canvas,
                        };
                        let run = SampleRun { span, start, across: patch.across, depth };
                        dispatch!(level, simd => if is_smooth {
                            smooth::span(simd, queue.band, &patch.interpolator, &patch.colors(), run);
                        } else {
                            queue.add_run(simd, &patch, &run);
                            queue.end_patch(simd, &patch);
                        });
                    };
                    list.scan(table, window.rows(), |scanline| scanline.spans(rule, window.columns(), &mut draw_span));
                    queue.end_face();
                    queue.finish();
                }
            }
        }
    }

    fn record_shape(&self, DrawState { band, scratch, .. }: &mut DrawState, window: Window) {
        let FillScratch { list, .. } = scratch.of();
        for (EdgeTable { table, vertices, .. }, window) in self.edge_tables(window) {
            let shape = flat_shape(table, vertices);
            band.reach(window);
            list.clear();
            list.scan(table, window.rows(), |scanline| {
                scanline.spans(self.rule, window.columns(), |span, edges| {
                    let [from, to] = edges.map(|edge| edge.x.approximate());
                    let [left, right] = edges.map(|edge| carried(&table[edge.entry as usize], vertices, span.y));
                    for x in span.start..span.end {
                        band.record_shape(
                            x,
                            span.y,
                            left.depth_towards(&right, (f64::from(x) - from) / (to - from)),
                            &shape,
                        );
                    }
                });
            });
        }
    }

    fn weights(&self, placed: &PlacedObject, sample: IVec2) -> Option<CornerWeights> {
        self.edge_tables(placed.context.viewport.frame).find_map(|(edges, _)| edges.weights(placed, self.rule, sample))
    }

    fn trace(&self, placed: &PlacedObject, recorder: &mut TraceRecorder, window: Window) {
        recorder.emit_clips(usize::MAX);
        for (EdgeTable { table, vertices, .. }, window) in self.edge_tables(window) {
            let values = |edge: &Edge, y: i32| {
                let vertex = (!vertices.is_empty()).then(|| carried(edge, vertices, y));
                EdgeValues {
                    color: vertex.filter(|_| !placed.object.colors.is_empty()).map(|vertex| vertex.varyings.color),
                    depth: vertex.filter(|_| placed.in_world).map(|vertex| vertex.depth),
                }
            };
            recorder.edge_table(table, values);
            ActiveEdgeList::default().scan(table, window.rows(), |scanline| {
                recorder.scanline(table, &scanline, self.rule, window, None, values);
            });
        }
    }
}

/// Paints spans with a paint that does not depend on the edges.
pub(super) fn paint_spans(DrawState { band, queue, scratch, .. }: &mut DrawState, paint: Paint, spans: &[Span]) {
    paint_with((band, queue, &mut scratch.of::<FillScratch>().span_painter), paint, spans);
}

fn paint_with((band, queue, painter): (&mut Band, &mut FragmentQueue, &mut SpanPainter), paint: Paint, spans: &[Span]) {
    let level = band.setup.level;
    match paint {
        Paint::Solid(color) => dispatch!(level, simd => for &span in spans {
            band.fill(simd, span, &color);
        }),
        Paint::PerSample(material) => draw_mapped(queue.open(band, material), spans),
        Paint::PerPixel(paint) => painter.paint(band, spans, |x, y, pixels| paint.shade(level, x, y, pixels)),
        Paint::Varying { .. } => {}
    }
}

fn draw_mapped(mut queue: QueueWriter, spans: &[Span]) {
    let patch = PerSamplePaint::patch();
    dispatch!(queue.band.setup.level, simd => {
        // Spans that touch are joined, so that it makes no difference how they were found.
        for touching in spans.chunk_by(|left, right| (left.y, left.end) == (right.y, right.start)) {
            let span = Span { end: touching[touching.len() - 1].end, ..touching[0] };
            queue.band.reach(span.window());
            let start = [span.start as f32, span.y as f32, 0.0];
            queue.add_run(simd, &patch, &SampleRun { span, start, across: patch.across, depth: RunDepth::Canvas });
        }
        queue.end_patch(simd, &patch);
    });
    queue.end_face();
    queue.finish();
}

/// The shape of a flat polygon. Its slope is that of the largest triangle between an edge and the first corner.
fn flat_shape(table: &[Edge], vertices: &[ScreenVertex]) -> SurfaceShape {
    let place = |vertex: u32| {
        let ScreenVertex { point, depth, .. } = vertices[vertex as usize];
        let [x, y] = point.to_samples();
        DVec3::new(x, y, depth.into())
    };
    let normals = table.iter().map(|edge| (place(edge.ends[0]) - place(0)).cross(place(edge.ends[1]) - place(0)));
    let normal = normals.max_by(|a, b| a.z.abs().total_cmp(&b.z.abs())).filter(|normal| normal.z != 0.0);
    let slope = normal.map_or(0.0, |normal| normal.truncate().length() / normal.z.abs()) as f32;
    let max_depth = vertices.iter().map(|vertex| vertex.depth).fold(f32::NEG_INFINITY, f32::max);
    SurfaceShape { slope, concavity: 0.0, curvature: 0.0, max_depth }
}

/// The vertex that is interpolated along an edge at scanline `y`.
pub(super) fn carried(edge: &Edge, vertices: &[ScreenVertex], y: i32) -> ScreenVertex {
    let [lower, upper] = edge.ends.map(|vertex| &vertices[vertex as usize]);
    lower.towards(upper, edge.share_at(y))
}

/// Makes a patch of a span, and returns the weights at its first sample.
///
/// The first two corners are its ends. The third, the top of its left edge, has no weight on this scanline,
/// and only tells a texture how quickly things change upwards.
fn span_patch(
    patch: &mut PatchAttributes,
    EdgeTable { table, vertices, .. }: &EdgeTable,
    span: Span,
    edges: [&ActiveEdge; 2],
) -> [f32; 3] {
    let [left, right] = edges.map(|edge| &table[edge.entry as usize]);
    let [from, to] = edges.map(|edge| edge.x.approximate());
    let ends = [carried(left, vertices, span.y), carried(right, vertices, span.y), vertices[left.ends[1] as usize]];
    let slope = f64::from(left.upper.x - left.lower.x) / f64::from(left.upper.y - left.lower.y);
    // One scanline up, the third corner gains `rise`; the sample falls behind the left edge by its slope.
    let rise = (to - from) * f64::from(SUBPIXELS) / f64::from(left.upper.y - span.y * SUBPIXELS);
    patch.interpolator = DepthInterpolator::new(
        [ends[0].depth, ends[1].depth, ends[0].depth],
        ends.map(|end| end.q),
        (to - from) as f32,
    );
    (patch.across, patch.up) = ([-1.0, 1.0, 0.0], [slope - rise, -slope, rise].map(|change| change as f32));
    patch.set(Channels::COLOR, ends.map(|end| end.varyings.color));
    patch.set(Channels::POSITION, ends.map(|end| end.varyings.position));
    patch.set(Channels::UV, ends.map(|end| end.varyings.uv));
    [(to - f64::from(span.start)) as f32, (f64::from(span.start) - from) as f32, 0.0]
}
