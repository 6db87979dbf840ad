//! What every filled shape becomes: edge tables, and a paint.

mod area;
mod draw;
mod ends;
mod weights;

use bumpalo::collections::Vec as ArenaVec;
use glam::{Vec3, Vec4};

use crate::base::simd::dispatch;
use crate::fragment::{Hairline, PerPixelPaint, ResolvedMaterial, SolidColor};
use crate::geometry::{DepthPlane, Outline, ScreenVertex, SubpixelPoint, Window};
use crate::raster::{Edge, MonotoneChains, WindingCounter, add_edges};
use crate::render::context::{PlacedObject, RenderPath};
use crate::render::item::Opacity;
use crate::render::planner::{PlanBuffers, Planner};
use crate::scene::FillRule;

/// A polygon that is clipped, snapped and ready to be scanned.
#[derive(Clone, Copy)]
pub(super) struct PlannedPolygon<'a> {
    pub window: Window,
    cover: SpanSource<'a>,
}

/// What a polygon's spans are found from.
#[derive(Clone, Copy)]
enum SpanSource<'a> {
    Edges(&'a EdgeTable<'a>),
    /// Monotone chains, which serve only for a solid paint, and never in a trace.
    Chains(MonotoneChains<'a>),
}

struct EdgeTable<'a> {
    table: &'a [Edge],
    /// The vertices, which are left out unless the paint varies with them.
    vertices: &'a [ScreenVertex],
    /// The index of the active edge list that a worker keeps for the polygon from band to band.
    /// A small polygon is quicker to start again.
    slot: Option<u32>,
    /// Whether there are so many active edges that they are better counted than sorted.
    counts_winding: bool,
    /// The plane of a flat polygon in the world.
    plane: Option<DepthPlane>,
}

/// Polygons that are painted alike: one, or the pieces of a stroke.
#[derive(Clone, Copy)]
pub(super) struct PolygonFill<'a> {
    pub polygons: &'a [PlannedPolygon<'a>],
    pub rule: FillRule,
    pub paint: Paint<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Paint<'a> {
    /// One colour, on the canvas.
    Solid(SolidColor),
    /// A function of the position in a drawing, worked out for each sample.
    PerSample(&'a ResolvedMaterial<'a>),
    /// A function of the position in a drawing, worked out once a pixel.
    PerPixel(&'a PerPixelPaint<'a>),
    /// Interpolation from the vertices: along the edges, and then along the spans.
    Varying { material: &'a ResolvedMaterial<'a>, normal: Vec3, is_smooth: bool },
}

impl<'a> Planner<'a> {
    /// Adds the outline in the planner's buffers as one shape.
    ///
    /// With `is_in_pieces` its contours overlap, and each has its own colours and depths.
    pub(super) fn add_fill(
        &mut self,
        placed: &PlacedObject<'a>,
        (rule, paint, opacity): (FillRule, Paint<'a>, Opacity),
        is_in_pieces: bool,
        hairline: Hairline,
    ) {
        let (mut polygons, varies) = (ArenaVec::new_in(self.arena), !matches!(paint, Paint::Solid(_)));
        if varies && is_in_pieces {
            // A span across several pieces would skip the colours and depths between them.
            let mut pieces = std::mem::take(&mut self.buffers.pieces);
            std::mem::swap(&mut self.buffers.outline, &mut pieces);
            for piece in pieces.contours() {
                self.buffers.outline.clear();
                self.buffers.outline.add(piece.iter().copied());
                polygons.extend(self.polygon(placed, &paint));
            }
            self.buffers.pieces = std::mem::replace(&mut self.buffers.outline, pieces);
        } else if varies || !placed.is_by_area() {
            polygons.reserve_exact(1);
            polygons.extend(self.polygon(placed, &paint));
            if placed.context.view.mistakes.included_ends.any() && !placed.is_by_area() {
                self.add_ends(placed, (rule, paint, opacity));
            }
        }
        let extent = polygons.iter().fold(Window::NOWHERE, |extent, polygon| extent.union(polygon.window));
        let fill = PolygonFill { polygons: polygons.into_bump_slice(), rule, paint };
        if placed.is_by_area() {
            if let Some(fill) = self.area_fill(placed, fill, hairline) {
                self.add(placed, fill.boundary.extent, Opacity::Mixed, fill);
            }
        } else if is_in_pieces || !fill.polygons.is_empty() {
            self.add(placed, extent, opacity, fill);
        }
    }

    /// Clips the outline in the planner's buffers. Returns `None` where nothing of it is left within reach.
    pub(super) fn polygon(&mut self, placed: &PlacedObject<'a>, paint: &Paint) -> Option<PlannedPolygon<'a>> {
        let PlanBuffers { outline, spare, points, ends, .. } = &mut *self.buffers;
        placed.volume.clip_polygon(outline, spare, |_, _| {});
        points.clear();
        ends.clear();
        for contour in outline.contours() {
            points.extend(contour.iter().chain(contour.first()).map(|vertex| SubpixelPoint::new(vertex.to_samples())));
            ends.push(points.len());
        }
        self.snapped_polygon(placed, paint)
    }

    /// The polygon through the points in the planner's buffers.
    /// A paint that varies takes its vertices from the outline there.
    pub(super) fn snapped_polygon(&mut self, placed: &PlacedObject<'a>, paint: &Paint) -> Option<PlannedPolygon<'a>> {
        if let (Paint::Solid(_), RenderPath::Fastest) = (paint, placed.context.render_path) {
            let PlanBuffers { points, ends, chains, .. } = &mut *self.buffers;
            let level = placed.context.band_setup.level;
            let extent = dispatch!(level, _ => Window::around(points))?;
            let window = extent.overlap(placed.scissor)?;
            if let Some(MonotoneChains { chains, columns }) =
                dispatch!(level, simd => chains.build(simd, points, ends, extent, window))
            {
                self.workload.add(window, 6 * columns.len() + window.area() / 16);
                let chains = MonotoneChains {
                    chains: self.arena.alloc_slice_copy(chains),
                    columns: self.arena.alloc_slice_copy(columns),
                };
                return Some(PlannedPolygon { window, cover: SpanSource::Chains(chains) });
            }
        }
        self.edge_table(placed, paint)
    }

    fn edge_table(&mut self, placed: &PlacedObject<'a>, paint: &Paint) -> Option<PlannedPolygon<'a>> {
        const MIN_EDGES_TO_RESUME: usize = 64;
        let PlanBuffers { outline, points, ends, edges, sorter, .. } = &mut *self.buffers;
        let (mut start, varies) = (0, matches!(paint, Paint::Varying { .. }));
        edges.clear();
        for (contour, &end) in ends.iter().enumerate() {
            add_edges(edges, start - contour, &points[start..end - 1]);
            start = end;
        }
        let extent =
            edges.iter().fold(Window::NOWHERE, |extent, edge| extent.union(Window::between(edge.lower, edge.upper)));
        // One more column keeps a polygon that is active on a scanline without covering a sample, for its trace.
        let window = Window { right: extent.right.saturating_add(1), ..extent }.overlap(placed.scissor)?;
        let table = self.arena.alloc_slice_copy(edges);
        sorter.sort(table, window.rows());
        let counts_winding =
            !varies && placed.context.render_path == RenderPath::Fastest && WindingCounter::suits(table, window);
        let slot = (table.len() >= MIN_EDGES_TO_RESUME).then_some(self.resumable as u32);
        self.resumable += usize::from(slot.is_some());
        let is_quick = matches!(paint, Paint::Solid(_) | Paint::Varying { is_smooth: true, .. });
        let filling = match paint {
            _ if is_quick => window.area() / 8,
            Paint::PerPixel(_) => window.area(),
            _ => window.area() * 8,
        };
        self.workload.add(window, 40 * table.len() + 20 * window.rows().len() + filling);
        let vertices = if varies { outline.vertices() } else { &[] };
        let plane = placed.in_world.then(|| DepthPlane::through(vertices, placed.is_perspective())).flatten();
        let vertices = self.arena.alloc_slice_fill_iter(vertices.iter().map(|vertex| placed.project(vertex)));
        Some(PlannedPolygon {
            window,
            cover: SpanSource::Edges(self.arena.alloc(EdgeTable { table, vertices, slot, counts_winding, plane })),
        })
    }

    pub(super) fn paint(
        &self,
        placed: &PlacedObject<'a>,
        material: &ResolvedMaterial<'a>,
        normal: Vec3,
        outline: &Outline,
    ) -> (Paint<'a>, Opacity) {
        if material.is_plain() && !placed.in_world && (placed.object.colors.is_empty() || placed.is_outline) {
            let color = placed.faded(placed.color);
            return (Paint::Solid(SolidColor::new(color)), Opacity::of([color.w]));
        }
        let colors = outline.vertices().iter().map(|vertex| placed.faded(vertex.varyings.color));
        let opacity = Opacity::of(colors.clone().map(|color| color.w)).through(material);
        let is_smooth = material.is_plain() && opacity == Opacity::Opaque && colors.clone().all(Vec4::is_finite);
        let is_smooth = is_smooth && placed.context.render_path == RenderPath::Fastest;
        (Paint::Varying { material: self.arena.alloc(*material), normal, is_smooth }, opacity)
    }
}
