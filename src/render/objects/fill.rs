//! What every filled shape becomes: from outlines to edge tables, and from edge tables to spans.

use fearless_simd::dispatch;
use glam::{Vec3, Vec4};

use crate::fragment::{Corner, MappedPaint, Patch, PatchLight, Ramp, Run, RunDepth, SolidColor, Surface, smooth};
use crate::geometry::{DepthPlane, Outline, SUBPIXELS, ScreenVertex, Snapped, Window};
use crate::raster::{ActiveEdge, ActiveEdgeList, Edge, Span, WindingCounter, add_edges};
use crate::render::item::{Opacity, Primitive};
use crate::render::planner::{Drafts, Planner};
use crate::render::recorder::{EdgeValues, Recorder};
use crate::render::stage::{Placed, Route};
use crate::render::tools::Tools;
use crate::scene::FillRule;

/// One edge table.
#[derive(Clone, Copy)]
pub(super) struct Polygon<'a> {
    table: &'a [Edge],
    /// Empty unless its paint varies with them.
    vertices: &'a [ScreenVertex],
    pub window: Window,
    /// Which of a worker's lists is kept for it from band to band. A small polygon is quicker to start again.
    slot: Option<u32>,
    /// Whether it has so many active edges that they are better counted than sorted.
    crowded: bool,
    /// For a flat polygon in the world.
    plane: Option<&'a DepthPlane>,
}

/// Polygons that are painted alike: one, or the pieces of a stroke.
pub(super) struct Fill<'a> {
    pub polygons: &'a [Polygon<'a>],
    pub rule: FillRule,
    pub paint: Paint<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Paint<'a> {
    /// One colour, on the canvas.
    Solid(Vec4),
    /// A function of the place in a drawing.
    Mapped(&'a MappedPaint<'a>),
    /// From the vertices: along the edges, and then along the spans.
    Varying { surface: &'a Surface<'a>, normal: Vec3, in_world: bool, is_smooth: bool },
}

impl<'a> Planner<'a> {
    /// Clips the drafted outline. `None` where nothing of it is left within reach.
    pub(super) fn edge_table(&mut self, placed: &Placed<'a>, paint: &Paint) -> Option<Polygon<'a>> {
        const FEWEST_EDGES_TO_RESUME: usize = 64;
        let Drafts { outline, spare, points, edges, sorter, .. } = &mut *self.drafts;
        placed.volume.clip_polygon(outline, spare, |_, _| {});
        let (mut first_vertex, varies) = (0, matches!(paint, Paint::Varying { .. }));
        edges.clear();
        for contour in outline.contours() {
            points.clear();
            points.extend(contour.iter().map(|vertex| Snapped::new(vertex.to_samples())));
            add_edges(edges, first_vertex, points);
            first_vertex += contour.len();
        }
        let extent =
            edges.iter().fold(Window::NOWHERE, |extent, edge| extent.union(Window::between(edge.lower, edge.upper)));
        // One more column keeps a polygon that is active on a scanline without covering a sample, for its trace.
        let window = Window { right: extent.right.saturating_add(1), ..extent }.overlap(placed.scissor)?;
        let table = self.arena.alloc_slice_copy(edges);
        sorter.sort(table, window.rows());
        let crowded = !varies && placed.stage.route == Route::Fastest && WindingCounter::suits(table, window);
        let slot = (table.len() >= FEWEST_EDGES_TO_RESUME).then_some(self.resumable as u32);
        self.resumable += usize::from(slot.is_some());
        let is_quick = matches!(paint, Paint::Solid(_) | Paint::Varying { is_smooth: true, .. });
        let filling = if is_quick { window.area() / 8 } else { window.area() * 8 };
        self.workload.add(window, 40 * table.len() + 20 * window.rows().len() + filling);
        let vertices = if varies { outline.vertices() } else { &[] };
        let plane = placed.in_world.then(|| DepthPlane::through(vertices, placed.is_perspective())).flatten();
        let vertices =
            self.arena.alloc_slice_fill_iter(vertices.iter().map(|vertex| vertex.project(placed.is_perspective())));
        Some(Polygon { table, vertices, window, slot, crowded, plane: plane.map(|plane| &*self.arena.alloc(plane)) })
    }

    pub(super) fn paint(
        &self,
        placed: &Placed<'a>,
        surface: Surface<'a>,
        normal: Vec3,
        outline: &Outline,
    ) -> (Paint<'a>, Opacity) {
        if surface.is_plain() && !placed.in_world && placed.object.colors.is_empty() {
            let color = placed.faded(placed.color);
            return (Paint::Solid(color), Opacity::of([color.w]));
        }
        let colors = outline.vertices().iter().map(|vertex| placed.faded(vertex.varyings.color));
        let opacity = Opacity::of(colors.clone().map(|color| color.w)).through(&surface);
        let is_smooth = surface.is_plain() && opacity == Opacity::Opaque && colors.clone().all(Vec4::is_finite);
        let is_smooth = is_smooth && placed.stage.route == Route::Fastest;
        (Paint::Varying { surface: self.arena.alloc(surface), normal, in_world: placed.in_world, is_smooth }, opacity)
    }
}

#[derive(Default)]
struct FillScratch {
    list: ActiveEdgeList,
    counter: WindingCounter,
    spans: Vec<Span>,
}

impl Primitive for Fill<'_> {
    fn overlaps_itself(&self) -> bool {
        self.polygons.len() > 1
    }

    fn draw(&self, Tools { band, active_lists, scratch }: &mut Tools, window: Window) {
        let (FillScratch { list: fresh, counter, spans }, rule, level) = (scratch.of(), self.rule, band.setup.level);
        for polygon @ Polygon { table, .. } in self.polygons {
            let Some(window) = polygon.window.overlap(window) else { continue };
            fresh.clear();
            let list = polygon.slot.map_or(&mut *fresh, |slot| &mut active_lists[slot as usize]);
            // The spans, for a paint that does not depend on the edges.
            let mut cover = |spans: &mut Vec<Span>| {
                spans.clear();
                if polygon.crowded {
                    return counter.fill(table, rule, window, |span| spans.push(span));
                }
                list.scan(table, window.rows(), |line| line.spans(rule, window.columns(), |span, _| spans.push(span)));
            };
            match self.paint {
                Paint::Solid(color) => {
                    cover(spans);
                    let color = SolidColor::new(color);
                    dispatch!(level, _ => for &span in &*spans {
                        band.fill(span, &color);
                    });
                }
                Paint::Mapped(paint) => {
                    cover(spans);
                    spans.iter().for_each(|&span| paint.draw(band, span));
                }
                Paint::Varying { surface, normal, in_world, is_smooth } => {
                    band.reach(window);
                    let mut draw_span = |span: Span, edges: [&ActiveEdge; 2]| {
                        let (patch, start) = span_patch(table, polygon.vertices, span, edges, normal);
                        let depth = match polygon.plane {
                            Some(plane) => RunDepth::Plane(plane.row(span.y)),
                            None if in_world => RunDepth::Ramp,
                            None => RunDepth::Canvas,
                        };
                        let run = Run { span, start, across: patch.across, depth };
                        if is_smooth && band.inspector.is_none() {
                            dispatch!(level, simd => smooth::span(simd, band, &patch.ramp, &patch.colors(), run));
                        } else {
                            surface.draw_run(band, &patch, run);
                        }
                    };
                    list.scan(table, window.rows(), |scanline| scanline.spans(rule, window.columns(), &mut draw_span));
                }
            }
        }
    }

    fn trace(&self, placed: &Placed, recorder: &mut Recorder, window: Window) {
        recorder.emit_clips(usize::MAX);
        for Polygon { table, vertices, window: extent, .. } in self.polygons {
            let Some(window) = extent.overlap(window) else { continue };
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

/// What an edge has carried up to scanline `y`.
fn carried(edge: &Edge, vertices: &[ScreenVertex], y: i32) -> ScreenVertex {
    let [lower, upper] = edge.ends.map(|vertex| &vertices[vertex as usize]);
    lower.towards(upper, edge.share_at(y))
}

/// A span as a patch, and the weights at its first sample.
///
/// The first two corners are its ends. The third, the top of its left edge, has no weight on this scanline,
/// and only tells a texture how quickly things change upwards.
fn span_patch(
    table: &[Edge],
    vertices: &[ScreenVertex],
    span: Span,
    edges: [&ActiveEdge; 2],
    normal: Vec3,
) -> (Patch<'static>, [f32; 3]) {
    let [left, right] = edges.map(|edge| &table[edge.entry as usize]);
    let [from, to] = edges.map(|edge| edge.x.approximate());
    let ends = [carried(left, vertices, span.y), carried(right, vertices, span.y), vertices[left.ends[1] as usize]];
    let slope = f64::from(left.upper.x - left.lower.x) / f64::from(left.upper.y - left.lower.y);
    // One scanline up, the third corner gains `rise`; the sample falls behind the left edge by its slope.
    let rise = (to - from) * f64::from(SUBPIXELS) / f64::from(left.upper.y - span.y * SUBPIXELS);
    let patch = Patch {
        ramp: Ramp::new([ends[0].depth, ends[1].depth, ends[0].depth], ends.map(|end| end.q), (to - from) as f32),
        corners: ends.map(|end| Corner { varyings: end.varyings, normal, ..Corner::default() }),
        across: [-1.0, 1.0, 0.0],
        up: [slope - rise, -slope, rise].map(|change| change as f32),
        light: PatchLight::None,
    };
    (patch, [(to - f64::from(span.start)) as f32, (f64::from(span.start) - from) as f32, 0.0])
}
