//! Filled polygons: from outlines to edge tables, and from edge tables to spans.

use std::ops::Range;

use fearless_simd::dispatch;
use glam::{Vec3, Vec4};

use super::drawing::MappedPaint;
use super::item::{Opacity, Primitive};
use super::plan::{Plan, Planner, Tables};
use super::stage::{Placed, Route};
use crate::fragment::{Band, Corner, Patch, PatchLight, Ramp, Run, RunDepth, SolidColor, Surface, smooth};
use crate::geometry::{DepthPlane, Outline, SUBPIXELS, ScreenVertex, Snapped, Window};
use crate::raster::{ActiveEdge, ActiveEdgeList, Edge, Scanline, Span, WindingCounter, add_edges};
use crate::scene::{FillRule, Object, Point, repeats};

/// One edge table.
pub(super) struct Polygon {
    edges: Range<usize>,
    pub window: Window,
    /// Which of a worker's lists is kept for it from band to band. A small polygon is quicker to start again.
    slot: Option<usize>,
    /// Whether it has so many active edges that they are better counted than sorted.
    crowded: bool,
    /// For a flat polygon in the world.
    plane: Option<DepthPlane>,
}

impl Polygon {
    pub fn table<'t>(&self, tables: &'t Tables) -> &'t [Edge] {
        &tables.edges[self.edges.clone()]
    }
}

/// Polygons that are painted alike: one, or the pieces of a stroke.
pub(super) struct Fill<'a> {
    pub polygons: Range<usize>,
    pub rule: FillRule,
    pub paint: Paint<'a>,
}

pub(super) enum Paint<'a> {
    /// One colour, on the canvas.
    Solid(Vec4),
    /// A function of the place in a drawing.
    Mapped(Box<MappedPaint<'a>>),
    /// From the vertices: along the edges, and then along the spans.
    Varying { surface: Surface<'a>, normal: Vec3, in_world: bool, is_smooth: bool },
}

impl<'a> Planner<'a, '_> {
    pub fn add_polygon(&mut self, placed: &Placed<'a>, contours: &[Vec<Point>]) {
        let (outline, mut indices) = (&mut self.tables.scratch.outline, 0..);
        outline.clear();
        for contour in contours {
            outline.add(
                contour.iter().zip(&mut indices).map(|(point, index)| placed.vertex(index, point.at(placed.time()))),
            );
        }
        let Object { colors, uvs, fill_rule, .. } = placed.object;
        let stops_at_holes = |count: usize| contours.len() > 1 && count == contours[0].len();
        if stops_at_holes(colors.len()) {
            outline.inherit_in_holes(|own, inherited| own.color = inherited.color);
        }
        if stops_at_holes(uvs.len()) {
            outline.inherit_in_holes(|own, inherited| own.uv = inherited.uv);
        } else if uvs.is_empty() && !placed.surface().is_plain() {
            outline.map_to_bounding_box();
        }
        self.fill_outline(placed, *fill_rule);
    }

    /// Fills the scratch outline with the object's colours, texture and shader.
    pub fn fill_outline(&mut self, placed: &Placed<'a>, rule: FillRule) {
        let (mut surface, outline) = (placed.surface(), &self.tables.scratch.outline);
        let normal = if surface.is_plain() { Vec3::Z } else { outline.normal() };
        surface.clamps =
            surface.texture.is_some() && !repeats(outline.vertices().iter().map(|vertex| vertex.varyings.uv));
        if let Some(clips) = &mut self.clips
            && outline.vertices().iter().all(|vertex| vertex.position.is_finite())
        {
            clips.push(placed.visible.report_polygon(outline));
        }
        let (paint, opacity) = Paint::new(placed, surface, normal, outline);
        let first = self.tables.polygons.len();
        let extent = self.add_edge_table(placed, &paint);
        self.add(
            placed,
            extent,
            opacity,
            Primitive::Fill(Fill { polygons: first..self.tables.polygons.len(), rule, paint }),
        );
    }

    /// Clips the scratch outline, and adds what is left as a polygon. Returns the samples that it may cover.
    pub fn add_edge_table(&mut self, placed: &Placed<'a>, paint: &Paint) -> Window {
        const FEWEST_EDGES_TO_RESUME: usize = 64;
        let Tables { polygons, edges, vertices, scratch, resumable, workload, .. } = &mut *self.tables;
        placed.volume.clip_polygon(&mut scratch.outline, &mut scratch.spare, |_, _| {});
        let (start, varies) = (edges.len(), matches!(paint, Paint::Varying { .. }));
        for contour in scratch.outline.contours() {
            scratch.points.clear();
            scratch.points.extend(contour.iter().map(|vertex| Snapped::new(vertex.to_samples())));
            add_edges(edges, start, vertices.len(), &scratch.points);
            if varies {
                vertices.extend(contour.iter().map(|vertex| vertex.project(placed.is_perspective())));
            }
        }
        let table = &mut edges[start..];
        let extent =
            table.iter().fold(Window::NOWHERE, |extent, edge| extent.union(Window::between(edge.lower, edge.upper)));
        // One more column keeps a polygon that is active on a scanline without covering a sample, for its trace.
        let Some(window) = Window { right: extent.right.saturating_add(1), ..extent }.overlap(placed.scissor) else {
            edges.truncate(start);
            return Window::NOWHERE;
        };
        scratch.sorter.sort(table, window.rows());
        let crowded = !varies && placed.stage.route == Route::Fastest && WindingCounter::suits(table, window);
        let slot = (table.len() >= FEWEST_EDGES_TO_RESUME).then_some(*resumable);
        *resumable += usize::from(slot.is_some());
        let is_quick = matches!(paint, Paint::Solid(_) | Paint::Varying { is_smooth: true, .. });
        let filling = if is_quick { window.area() / 8 } else { window.area() * 8 };
        workload.add(window, 40 * table.len() + 20 * window.rows().len() + filling);
        let plane = placed.in_world.then(|| DepthPlane::through(scratch.outline.vertices(), placed.is_perspective()));
        polygons.push(Polygon { edges: start..edges.len(), window, slot, crowded, plane: plane.flatten() });
        window
    }
}

impl<'a> Paint<'a> {
    pub fn new(placed: &Placed<'a>, surface: Surface<'a>, normal: Vec3, outline: &Outline) -> (Self, Opacity) {
        if surface.is_plain() && !placed.in_world && placed.object.colors.is_empty() {
            let color = placed.faded(placed.color);
            return (Self::Solid(color), Opacity::of([color.w]));
        }
        let colors = outline.vertices().iter().map(|vertex| placed.faded(vertex.varyings.color));
        let opacity = Opacity::of(colors.clone().map(|color| color.w)).through(&surface);
        let is_smooth = surface.is_plain() && opacity == Opacity::Opaque && colors.clone().all(Vec4::is_finite);
        (
            Self::Varying {
                surface,
                normal,
                in_world: placed.in_world,
                is_smooth: is_smooth && placed.stage.route == Route::Fastest,
            },
            opacity,
        )
    }
}

/// One worker's state for filling polygons.
#[derive(Default)]
pub(super) struct Scanners {
    fresh: ActiveEdgeList,
    kept: Vec<ActiveEdgeList>,
    counter: WindingCounter,
    spans: Vec<Span>,
}

impl Scanners {
    pub fn start_frame(&mut self, resumable: usize) {
        self.kept.resize_with(resumable, ActiveEdgeList::default);
        self.kept.iter_mut().for_each(ActiveEdgeList::clear);
    }

    /// Visits the polygon's scanlines among `rows`.
    #[inline(always)]
    pub fn scan(&mut self, polygon: &Polygon, tables: &Tables, rows: Range<i32>, visit: impl FnMut(Scanline)) {
        self.fresh.clear();
        polygon.slot.map_or(&mut self.fresh, |slot| &mut self.kept[slot]).scan(polygon.table(tables), rows, visit);
    }

    /// The spans of a polygon whose paint does not depend on its edges.
    #[inline(always)]
    fn cover(&mut self, polygon: &Polygon, tables: &Tables, rule: FillRule, window: Window) -> &[Span] {
        let mut spans = std::mem::take(&mut self.spans);
        spans.clear();
        if polygon.crowded {
            self.counter.fill(polygon.table(tables), rule, window, |span| spans.push(span));
        } else {
            self.scan(polygon, tables, window.rows(), |scanline| {
                scanline.spans(rule, window.columns(), |span, _| spans.push(span));
            });
        }
        self.spans = spans;
        &self.spans
    }
}

impl Fill<'_> {
    pub fn has_pieces(&self) -> bool {
        self.polygons.len() > 1
    }

    pub fn draw(&self, plan: &Plan, band: &mut Band, scanners: &mut Scanners, window: Window) {
        let (tables, rule, level) = (plan.tables, self.rule, band.setup.level);
        for polygon in &tables.polygons[self.polygons.clone()] {
            let Some(window) = polygon.window.overlap(window) else { continue };
            match &self.paint {
                Paint::Solid(color) => {
                    let (color, spans) = (SolidColor::new(*color), scanners.cover(polygon, tables, rule, window));
                    dispatch!(level, _ => for &span in spans {
                        band.fill(span, &color);
                    });
                }
                Paint::Mapped(paint) => {
                    for &span in scanners.cover(polygon, tables, rule, window) {
                        paint.draw(band, span);
                    }
                }
                Paint::Varying { surface, normal, in_world, is_smooth } => {
                    band.reach(window);
                    let mut draw_span = |span: Span, edges: [&ActiveEdge; 2]| {
                        let (patch, start) = span_patch(polygon.table(tables), &tables.vertices, span, edges, *normal);
                        let depth = match &polygon.plane {
                            Some(plane) => RunDepth::Plane(plane.row(span.y)),
                            None if *in_world => RunDepth::Ramp,
                            None => RunDepth::Canvas,
                        };
                        let run = Run { span, start, across: patch.across, depth };
                        if *is_smooth && band.inspector.is_none() {
                            dispatch!(level, simd => smooth::span(simd, band, &patch.ramp, &patch.colors(), run));
                        } else {
                            surface.draw_run(band, &patch, run);
                        }
                    };
                    scanners.scan(polygon, tables, window.rows(), |scanline| {
                        scanline.spans(rule, window.columns(), &mut draw_span);
                    });
                }
            }
        }
    }
}

/// What an edge has carried up to scanline `y`.
pub(super) fn carried(edge: &Edge, vertices: &[ScreenVertex], y: i32) -> ScreenVertex {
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
