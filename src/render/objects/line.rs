//! Lines and points: thin ones for the line algorithms, and wide ones as polygons.

use bumpalo::collections::Vec as ArenaVec;
use glam::Vec3;

use super::pen::{LineSegment, Pen};
use super::trim::Heads;
use crate::base::error::Result;
use crate::fragment::Hairline;
use crate::fragment::ResolvedMaterial;
use crate::geometry::stroke::Stroker;
use crate::geometry::trim::{is_gap, runs};
use crate::geometry::{ClipVertex, Window};
use crate::raster::PlotObserver;
use crate::render::context::PlacedObject;
use crate::render::draw_state::DrawState;
use crate::render::item::{Opacity, Primitive};
use crate::render::planner::{PlanBuffers, Planner};
use crate::render::recorder::{POINT, TraceRecorder};
use crate::render::view::DrawProgress;
use crate::scene::{Arrow, Cap, Dot, FillRule, LineAlgorithm, Named, ObjectKind, Polyline};
use crate::trace::Clip;

struct ThinLines<'a> {
    segments: &'a [LineSegment],
    pen: Pen<'a>,
    /// Whether the path has one vertex.
    is_lone_point: bool,
}

/// The width of a path, and what becomes of its ends.
#[derive(Clone, Copy)]
pub(super) struct PathStyle {
    pub closed: bool,
    pub cap: Cap,
    /// The width in canvas units, or `None` for a thin line.
    pub width: Option<f64>,
}

impl PlacedObject<'_> {
    /// The width of a pixel, in canvas units.
    pub(super) fn pixel_width(&self) -> f64 {
        f64::from(self.context.viewport.samples) / self.context.viewport.scale.min_element()
    }

    /// Whether each pixel is either covered or not.
    pub(super) fn is_aliased(&self) -> bool {
        self.context.viewport.samples == 1 && !self.is_by_area()
    }

    fn opacity_along(&self, path: &[ClipVertex]) -> Opacity {
        Opacity::of(path.iter().filter(|vertex| !is_gap(vertex)).map(|vertex| vertex.varyings.color.w * self.opacity))
    }

    pub(super) fn path_style(&self) -> PathStyle {
        let stroke = self.object.stroke_style();
        PathStyle {
            closed: stroke.closed,
            cap: stroke.cap,
            width: stroke.width.as_ref().map(|width| width.at(self.time())),
        }
    }
}

/// The number and the ends of each segment of a path, but for those at a gap. A lone point is a segment of no length.
fn segments(path: &[ClipVertex], closed: bool) -> impl Iterator<Item = (usize, [ClipVertex; 2])> {
    let count = if closed && path.len() > 2 || path.len() == 1 { path.len() } else { path.len().saturating_sub(1) };
    path.iter()
        .zip(path.iter().cycle().skip(1))
        .take(count)
        .map(|(from, to)| [*from, *to])
        .enumerate()
        .filter(|(_, ends)| !ends.iter().any(is_gap))
}

impl<'a> Planner<'a> {
    pub fn add_line(&mut self, placed: &PlacedObject<'a>, Polyline { points, .. }: &Polyline) -> Result<()> {
        let vertices = points.iter().enumerate().map(|(index, point)| placed.vertex(index, point.at(placed.time())));
        self.add_path(placed, vertices, placed.path_style())
    }

    pub fn add_point(&mut self, placed: &PlacedObject<'a>, dot: &Dot) -> Result<()> {
        self.add_path(
            placed,
            [placed.vertex(0, dot.at.at(placed.time()))],
            PathStyle { cap: Cap::Round, ..placed.path_style() },
        )
    }

    pub(super) fn add_path(
        &mut self,
        placed: &PlacedObject<'a>,
        vertices: impl IntoIterator<Item = ClipVertex>,
        style: PathStyle,
    ) -> Result<()> {
        self.buffers.clear_path();
        let path = &mut self.buffers.path;
        path.extend(vertices);
        if path.iter().all(is_gap) || !placed.object.is_curve() && path.iter().any(is_gap) {
            return Ok(());
        }
        self.add_runs(placed, style)
    }

    /// Draws the path in the planner's buffers, as far as `draw` says, and with its arrowheads.
    pub(super) fn add_runs(&mut self, placed: &PlacedObject<'a>, mut style: PathStyle) -> Result<()> {
        let (stroke, share) = (placed.object.stroke_style(), placed.drawn_share());
        if share == 0.0 || self.buffers.path.is_empty() {
            return Ok(());
        }
        let is_trimmed = share < 1.0 || stroke.arrow != Arrow::None;
        let heads = if is_trimmed { self.trim(placed, &mut style) } else { [None; 2] };
        let path = &self.buffers.path;
        if let Some(clips) = &mut self.clips {
            if let [point] = path[..] {
                clips.push(placed.visible.report_point(point));
            } else {
                let reports =
                    segments(path, style.closed).map(|(index, ends)| (index, placed.visible.report_segment(ends)));
                clips.extend(reports.map(|(index, clip)| Clip { segment: Some(index), ..clip }));
            }
        }
        // An arrow that blends is one shape, so that its line and its heads blend once.
        let blends = || !placed.is_aliased() || placed.opacity_along(path) != Opacity::Opaque;
        let is_one_shape = placed.is_by_area() || stroke.arrow != Arrow::None && blends();
        match style.width {
            // Like a thin line, this stroke includes the pixels at both its ends.
            None if is_one_shape && stroke.algorithm.is_none() => {
                let cap = if stroke.dash.is_empty() { Cap::Square } else { Cap::Butt };
                self.add_stroke(placed, placed.pixel_width(), PathStyle { cap, ..style }, &heads)?;
            }
            None => {
                self.add_thin_path(placed, style.closed);
                if heads.iter().any(Option::is_some) && !matches!(placed.progress, DrawProgress::Plots(_)) {
                    self.buffers.clear_path();
                    self.add_stroke(placed, placed.pixel_width(), style, &heads)?;
                }
            }
            Some(width) if width > 0.0 && width.is_finite() => self.add_stroke(placed, width, style, &heads)?,
            Some(_) => {}
        }
        Ok(())
    }

    fn add_thin_path(&mut self, placed: &PlacedObject<'a>, closed: bool) {
        let (pen, path) = (Pen::new(placed, self.arena), &self.buffers.path);
        let (mut table, mut distance) = (ArenaVec::with_capacity_in(path.len(), self.arena), 0.0);
        for (index, whole) in segments(path, closed) {
            let Some(ends) = placed.volume.clip_segment(whole, |_, _| {}) else { continue };
            let length = ((ends[1].to_samples() - ends[0].to_samples()) / placed.context.viewport.scale).length();
            let mut segment = pen.segment(ends.map(|end| placed.project(&end)));
            (segment.index, segment.distances) = (index, [distance, distance + length]);
            distance += length;
            let is_last = !closed && index + 2 == path.len() && ends[1].position == whole[1].position;
            if is_last && !placed.object.stroke_style().last_pixel {
                segment.line.drop_last_pixel();
            }
            if let Some(window) = segment.window.overlap(placed.scissor) {
                let steps = window.rows().len().max(window.columns().len());
                self.workload.add(window, 40 + 8 * steps * pen.thickness as usize);
                table.push(LineSegment { window, ..segment });
            }
        }
        if let DrawProgress::Plots(count) = placed.progress {
            let kept = keep_plots(&mut table, pen.algorithm, count);
            table.truncate(kept);
        }
        let extent = table.iter().fold(Window::NOWHERE, |extent, segment| extent.union(segment.window));
        let opacity = match placed.opacity_along(path) {
            Opacity::Opaque if pen.algorithm == LineAlgorithm::Wu => Opacity::Mixed,
            opacity => opacity,
        };
        let is_lone_point = path.len() == 1;
        self.add(placed, extent, opacity, ThinLines { segments: table.into_bump_slice(), pen, is_lone_point });
    }

    fn add_stroke(&mut self, placed: &PlacedObject<'a>, width: f64, style: PathStyle, heads: &Heads) -> Result<()> {
        let (dashes, scale) = (Pen::new(placed, self.arena).dashes, placed.context.viewport.scale);
        let join = placed.object.stroke_style().join;
        let stroker = Stroker {
            most_vertices: self.vertex_room(),
            radius: width / 2.0,
            cap: style.cap,
            join,
            dashes: dashes.as_ref(),
            scale,
            visible: placed.visible,
        };
        let mut pieces = std::mem::take(&mut self.buffers.pieces);
        pieces.clear();
        let PlanBuffers { path, loops, .. } = &*self.buffers;
        for (index, run) in runs(path).enumerate() {
            let is_closed = loops.get(index).copied().unwrap_or(style.closed && run.len() == path.len());
            stroker.stroke(run, is_closed, &mut pieces)?;
        }
        heads.iter().flatten().for_each(|&head| pieces.add(head));

        let material = ResolvedMaterial { texture: None, shader: None, ..placed.material() };
        let (paint, opacity) = self.paint(placed, &material, Vec3::Z, &pieces);
        self.buffers.pieces = std::mem::replace(&mut self.buffers.outline, pieces);
        let hairline = Hairline::new(width * scale.min_element());
        self.add_fill(placed, (FillRule::Nonzero, paint, opacity), true, hairline);
        Ok(())
    }
}

/// Cuts a line short after `count` steps. Returns how many of its segments are left.
fn keep_plots(segments: &mut [LineSegment], algorithm: LineAlgorithm, count: usize) -> usize {
    struct Countdown {
        left: usize,
        last: (i32, i32),
    }
    impl PlotObserver for Countdown {
        fn plot(&mut self, x: i32, y: i32, _: &[(&'static str, f64)]) {
            if self.left > 0 {
                *self = Self { left: self.left - 1, last: (x, y) };
            }
        }
    }

    let (mut countdown, mut kept) = (Countdown { left: count, last: (0, 0) }, 0);
    while kept < segments.len() && countdown.left > 0 {
        let segment = &mut segments[kept];
        segment.line.walk(algorithm, segment.window, &mut countdown, |_| {});
        if countdown.left == 0 {
            segment.line.stop_at(countdown.last.0, countdown.last.1);
        }
        kept += 1;
    }
    kept
}

impl Primitive for ThinLines<'_> {
    fn overlaps_itself(&self) -> bool {
        self.segments.len() > 1
    }

    fn draw(&self, DrawState { band, .. }: &mut DrawState, window: Window) {
        for segment in self.segments {
            if let Some(window) = segment.window.overlap(window) {
                band.reach(window);
                self.pen.draw(segment, band, window);
            }
        }
    }

    fn trace(&self, placed: &PlacedObject, recorder: &mut TraceRecorder, window: Window) {
        let is_point = matches!(placed.object.kind, ObjectKind::Point(_));
        recorder.algorithm = if is_point { POINT } else { self.pen.algorithm.name() };
        let is_numbered = !self.is_lone_point && !matches!(placed.object.kind, ObjectKind::Circle(_));
        for segment in self.segments {
            recorder.emit_clips(segment.index);
            recorder.segment = is_numbered.then_some(segment.index);
            segment.line.walk(self.pen.algorithm, window, recorder, |_| {});
        }
    }
}
