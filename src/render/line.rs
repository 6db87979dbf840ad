//! Lines and points: thin ones for the line algorithms, and wide ones as polygons.

use std::ops::Range;

use glam::Vec3;

use super::item::{Opacity, Primitive};
use super::plan::{Planner, Tables};
use super::polygon::{Fill, Paint};
use super::stage::Placed;
use super::view::Progress;
use crate::base::error::Result;
use crate::fragment::{Band, Surface};
use crate::geometry::stroke::Stroker;
use crate::geometry::{ClipVertex, Dashes, ScreenVertex, Window};
use crate::raster::{Line, LineSample, Observer};
use crate::scene::{Cap, FillRule, LineAlgorithm, Point, Tie};
use crate::trace::Clip;

/// One straight part of a thin line.
pub(super) struct Segment {
    /// Its place in the line, counting those that were clipped away.
    pub index: usize,
    pub line: Line,
    pub window: Window,
    ends: [ScreenVertex; 2],
    /// How far along the whole line its ends lie, in canvas units.
    distances: [f64; 2],
}

/// How thin segments are drawn.
pub(super) struct Pen {
    pub algorithm: LineAlgorithm,
    pub tie: Tie,
    /// In samples.
    pub thickness: i32,
    dashes: Option<Dashes>,
    in_world: bool,
    opacity: f32,
}

pub(super) struct Lines {
    pub segments: Range<usize>,
    pub pen: Pen,
}

/// What becomes of a path's ends.
#[derive(Clone, Copy)]
pub(super) struct PathStyle {
    pub closed: bool,
    pub cap: Cap,
    /// In canvas units. `None` is a thin line.
    pub width: Option<f64>,
}

impl Placed<'_> {
    pub fn path_style(&self) -> PathStyle {
        let stroke = &self.object.stroke;
        PathStyle {
            closed: stroke.closed,
            cap: stroke.cap,
            width: stroke.width.as_ref().map(|width| width.at(self.time())),
        }
    }

    fn dashes(&self) -> Option<Dashes> {
        let stroke = &self.object.stroke;
        Dashes::new(stroke.dash.iter().map(|length| length.at(self.time())), stroke.dash_offset.at(self.time()))
    }

    pub fn pen(&self) -> Pen {
        let stroke = &self.object.stroke;
        Pen {
            algorithm: stroke.algorithm.unwrap_or_default(),
            tie: stroke.tie,
            thickness: if stroke.algorithm.is_some() { 1 } else { self.stage.viewport.samples as i32 },
            dashes: self.dashes(),
            in_world: self.in_world,
            opacity: self.opacity,
        }
    }
}

/// The ends of each segment of a path. A lone point is a segment of no length.
fn segments(path: &[ClipVertex], closed: bool) -> impl Iterator<Item = [ClipVertex; 2]> {
    let count = if closed && path.len() > 2 || path.len() == 1 { path.len() } else { path.len().saturating_sub(1) };
    path.iter().zip(path.iter().cycle().skip(1)).take(count).map(|(from, to)| [*from, *to])
}

impl<'a> Planner<'a, '_> {
    pub fn add_line(&mut self, placed: &Placed<'a>, points: &[Point]) -> Result<()> {
        let vertices = points.iter().enumerate().map(|(index, point)| placed.vertex(index, point.at(placed.time())));
        self.add_path(placed, vertices, placed.path_style())
    }

    pub fn add_point(&mut self, placed: &Placed<'a>, point: &Point) -> Result<()> {
        self.add_path(
            placed,
            [placed.vertex(0, point.at(placed.time()))],
            PathStyle { cap: Cap::Round, ..placed.path_style() },
        )
    }

    pub fn add_path(
        &mut self,
        placed: &Placed<'a>,
        vertices: impl IntoIterator<Item = ClipVertex>,
        style: PathStyle,
    ) -> Result<()> {
        let path = &mut self.tables.scratch.path;
        path.clear();
        path.extend(vertices);
        if path.is_empty() || !path.iter().all(|vertex| vertex.position.is_finite()) {
            return Ok(());
        }
        if let Some(clips) = &mut self.clips {
            if let [point] = path[..] {
                clips.push(placed.visible.report_point(point));
            } else {
                let reports = segments(path, style.closed).map(|ends| placed.visible.report_segment(ends));
                clips.extend(reports.enumerate().map(|(index, clip)| Clip { segment: Some(index), ..clip }));
            }
        }
        match style.width {
            None => self.add_thin_path(placed, style.closed),
            Some(width) if width > 0.0 && width.is_finite() => self.add_stroke(placed, width, style)?,
            Some(_) => {}
        }
        Ok(())
    }

    fn add_thin_path(&mut self, placed: &Placed<'a>, closed: bool) {
        let (pen, Tables { segments: table, scratch, workload, .. }) = (placed.pen(), &mut *self.tables);
        let (first, mut distance) = (table.len(), 0.0);
        for (index, whole) in segments(&scratch.path, closed).enumerate() {
            let Some(ends) = placed.volume.clip_segment(whole, |_| {}) else { continue };
            let length = ((ends[1].to_samples() - ends[0].to_samples()) / placed.stage.viewport.scale).length();
            let mut segment = pen.segment(ends.map(|end| end.project(placed.is_perspective())));
            (segment.index, segment.distances) = (index, [distance, distance + length]);
            distance += length;
            let is_last = !closed && index + 2 == scratch.path.len() && ends[1].position == whole[1].position;
            if is_last && !placed.object.stroke.last_pixel {
                segment.line.drop_last_pixel();
            }
            if let Some(window) = segment.window.overlap(placed.scissor) {
                let steps = window.rows().len().max(window.columns().len());
                workload.add(window, 40 + 8 * steps * pen.thickness as usize);
                table.push(Segment { window, ..segment });
            }
        }
        if let Progress::Plots(count) = placed.progress {
            let kept = keep_plots(&mut table[first..], pen.algorithm, count);
            table.truncate(first + kept);
        }
        let extent = table[first..].iter().fold(Window::NOWHERE, |extent, segment| extent.union(segment.window));
        let opacity = match Opacity::of(scratch.path.iter().map(|vertex| vertex.varyings.color.w * placed.opacity)) {
            Opacity::Opaque if pen.algorithm == LineAlgorithm::Wu => Opacity::Mixed,
            opacity => opacity,
        };
        let segments = first..table.len();
        self.add(placed, extent, opacity, Primitive::Lines(Lines { segments, pen }));
    }

    fn add_stroke(&mut self, placed: &Placed<'a>, width: f64, style: PathStyle) -> Result<()> {
        let (dashes, scale) = (placed.dashes(), placed.stage.viewport.scale);
        let join = placed.object.stroke.join;
        let stroker = Stroker {
            radius: width / 2.0,
            cap: style.cap,
            join,
            dashes: dashes.as_ref(),
            scale,
            visible: placed.visible,
        };
        let mut pieces = std::mem::take(&mut self.tables.scratch.pieces);
        pieces.clear();
        stroker.stroke(&self.tables.scratch.path, style.closed, &mut pieces)?;

        let surface = Surface { texture: None, shader: None, ..placed.surface() };
        let (paint, opacity) = Paint::new(placed, surface, Vec3::Z, &pieces);
        let (first, mut extent) = (self.tables.polygons.len(), Window::NOWHERE);
        if let Paint::Solid(_) = paint {
            std::mem::swap(&mut self.tables.scratch.outline, &mut pieces);
            extent = self.add_edge_table(placed, &paint);
        } else {
            // A span across several pieces would skip the colours and depths between them.
            for piece in pieces.contours() {
                self.tables.scratch.outline.clear();
                self.tables.scratch.outline.add(piece.iter().copied());
                extent = extent.union(self.add_edge_table(placed, &paint));
            }
        }
        self.tables.scratch.pieces = pieces;
        let polygons = first..self.tables.polygons.len();
        self.add(placed, extent, opacity, Primitive::Fill(Fill { polygons, rule: FillRule::Nonzero, paint }));
        Ok(())
    }
}

/// Cuts a line short after `count` steps. Returns how many of its segments are left.
fn keep_plots(segments: &mut [Segment], algorithm: LineAlgorithm, count: usize) -> usize {
    struct Countdown {
        left: usize,
        last: (i32, i32),
    }
    impl Observer for Countdown {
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

impl Pen {
    #[inline]
    pub fn segment(&self, ends: [ScreenVertex; 2]) -> Segment {
        let [from, to] = [ends[0].point, ends[1].point];
        let (line, window) = (Line::new(from, to, self.thickness, self.tie), Line::extent(from, to, self.thickness));
        Segment { index: 0, line, window, ends, distances: [0.0; 2] }
    }

    pub fn draw(&self, segment: &Segment, band: &mut Band, window: Window) {
        let ([from, to], [start, end]) = (&segment.ends, segment.distances);
        let is_even = from.varyings.color == to.varyings.color;
        segment.line.walk(self.algorithm, window, &mut (), |LineSample { x, y, share, coverage }| {
            let share = share.clamp(0.0, 1.0);
            if self.dashes.as_ref().is_none_or(|dashes| dashes.covers(start + (end - start) * share)) {
                let (index, depth) = (band.index(x, y), self.in_world.then(|| from.depth_towards(to, share)));
                if !depth.is_some_and(|depth| band.hides(index, depth)) {
                    let color = if is_even { from.varyings.color } else { from.towards(to, share).varyings.color };
                    band.write(index, depth, color.with_w(color.w * self.opacity * coverage));
                }
            }
        });
    }
}

impl Lines {
    pub fn has_joints(&self) -> bool {
        self.segments.len() > 1
    }

    pub fn draw(&self, tables: &Tables, band: &mut Band, window: Window) {
        for segment in &tables.segments[self.segments.clone()] {
            if let Some(window) = segment.window.overlap(window) {
                band.reach(window);
                self.pen.draw(segment, band, window);
            }
        }
    }
}
