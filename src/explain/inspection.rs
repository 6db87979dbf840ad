//! The pipeline's trace of one object, gathered around one scanline.

use std::ops::{ControlFlow, Range};

use super::timeline::{MOST_CLIPS, MOST_CURVE_POINTS, MOST_PLOTS, is_small};
use crate::base::error::{Error, Result};
use crate::base::sort;
use crate::render::View;
use crate::scene::{ObjectKind, Scene};
use crate::trace::{Clip, CurvePoint, Edge, Plot, Scanline, Step};

/// The most edges in an edge table that is kept, for each shape of an object after its first.
const MOST_TABLE_EDGES: usize = 400;
/// The most steps that are gathered of a mesh's lines and points. A dense cloud has too many to trace within a frame.
const MOST_WIRE_PLOTS: usize = 10_000;

/// What the pipeline did for one object, on and near the scanline `row`.
#[derive(Default)]
pub(crate) struct ObjectTrace {
    pub row: i32,
    /// The object's polygon, or its shapes or triangles that cross the scanline. Visible triangles come first, from
    /// left to right, then hidden ones, and last those that fill nothing.
    pub fills: Vec<FillTrace>,
    /// How many of `fills` are nearest to the camera at some sample.
    pub in_front: usize,
    /// The steps of a line or a circle. A mesh has only the steps near the scanline.
    pub plots: Vec<Plot>,
    /// The range of `plots` for each line and point of a mesh that reaches the scanline, from left to right.
    pub walks: Vec<Range<usize>>,
    /// Whether the object has more plots than were gathered.
    pub has_more: bool,
    pub clips: Vec<Clip>,
    /// The points of a Bézier curve.
    pub curve: Vec<CurvePoint>,
    /// Why the object is nowhere in the frame.
    pub why_invisible: Option<Error>,
}

/// The trace of filling one polygon or triangle.
#[derive(Default)]
pub(crate) struct FillTrace {
    pub triangle: Option<u32>,
    /// The edge table, which is empty for a triangle.
    pub table: Vec<Edge>,
    /// The inspected scanline and its neighbours, or every scanline of a small polygon.
    pub scanlines: Vec<Scanline>,
}

/// One of the lines, points, triangles or shapes on the scanline. The arrow keys select among them.
#[derive(Clone, Copy)]
pub(super) enum ScanlineEntry<'a> {
    Walk(&'a [Plot]),
    Fill(&'a FillTrace),
}

impl ObjectTrace {
    pub fn new(scene: &Scene, view: &View, object: usize, row: i32) -> Result<Self> {
        let view = &View { stop: None, ..*view };
        let (geometry, near) = (&scene.objects[object].kind, (row - 1).max(0)..row + 2);
        let mut inspection = Self { row, ..Self::default() };
        let whole = !matches!(geometry, ObjectKind::Mesh(_) | ObjectKind::Drawing(_) | ObjectKind::Plot(_))
            && inspection.gather(scene, view, object, 0..i32::MAX)?;
        if !whole {
            let lone = inspection.fills.pop().filter(|_| inspection.fills.is_empty());
            inspection = Self { row, curve: inspection.curve, ..Self::default() };
            inspection.gather(scene, view, object, near)?;
            if inspection.fills.len() > 1
                || matches!(geometry, ObjectKind::Mesh(_) | ObjectKind::Drawing(_) | ObjectKind::Plot(_))
            {
                inspection.fills.retain(|fill| fill.on(row).is_some());
            } else if inspection.fills.is_empty() {
                inspection.fills.extend(lone);
            }
        }
        inspection.in_front = inspection.fills.len();
        if matches!(geometry, ObjectKind::Mesh(_)) {
            inspection.order_triangles();
            inspection.find_walks();
        }
        let has_work = inspection.fills.iter().flat_map(|fill| &fill.scanlines).any(Scanline::covers_any);
        if !has_work && inspection.plots.is_empty() {
            inspection.why_invisible = scene.why_unseen(view, object);
        }
        Ok(inspection)
    }

    /// Traces `rows`, and returns whether it finished. Given every row, it gives up on a large polygon, or on several.
    fn gather(&mut self, scene: &Scene, view: &View, object: usize, rows: Range<i32>) -> Result<bool> {
        let (every_row, mut complete) = (rows.end == i32::MAX, true);
        scene.trace_rows(view, object, rows, |step| {
            match step {
                Step::Clip(clip) if self.clips.len() < MOST_CLIPS => self.clips.push(clip.clone()),
                Step::CurvePoint(point) if self.curve.len() < MOST_CURVE_POINTS => self.curve.push(point.clone()),
                Step::Clip(_) | Step::CurvePoint(_) => {}
                Step::Plot(plot) if self.plots.len() < if every_row { MOST_PLOTS } else { MOST_WIRE_PLOTS } => {
                    self.plots.push(plot.clone());
                }
                Step::Plot(_) => {
                    self.has_more = true;
                    return ControlFlow::Break(());
                }
                Step::EdgeTable(table) => {
                    complete = !every_row || self.fills.is_empty() && is_small(table);
                    let kept = self.fills.is_empty() || table.len() <= MOST_TABLE_EDGES;
                    self.fills.push(FillTrace {
                        table: if kept { table.clone() } else { Vec::new() },
                        ..FillTrace::default()
                    });
                }
                Step::Scanline(scanline) => {
                    let follows = |fill: &&mut FillTrace| {
                        fill.triangle == scanline.triangle
                            && fill.scanlines.last().is_none_or(|last| last.y < scanline.y)
                    };
                    let (triangle, scanline) = (scanline.triangle, scanline.clone());
                    match self.fills.last_mut().filter(follows) {
                        Some(fill) => fill.scanlines.push(scanline),
                        None => self.fills.push(FillTrace { triangle, table: Vec::new(), scanlines: vec![scanline] }),
                    }
                }
            }
            if complete { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(complete)
    }

    fn order_triangles(&mut self) {
        let row = self.row;
        let mut samples: Vec<(i32, f32, usize)> = Vec::new();
        for (index, line) in self.fills.iter().enumerate().filter_map(|(index, fill)| Some((index, fill.on(row)?))) {
            let [left, right] = [0, line.active.len() - 1].map(|side| &line.active[side]);
            let [start, end] = [left, right].map(|edge| edge.depth.map_or(0.0, |depth| depth.value));
            let along = |x: i32| ((f64::from(x) - left.x.to_f64()) / (right.x.to_f64() - left.x.to_f64())) as f32;
            samples.extend(line.spans.iter().cloned().flatten().map(|x| (x, start + (end - start) * along(x), index)));
        }
        samples.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut is_in_front = vec![false; self.fills.len()];
        samples.chunk_by(|a, b| a.0 == b.0).for_each(|column| is_in_front[column[0].2] = true);
        self.in_front = is_in_front.iter().filter(|&&front| front).count();

        let mut ranked: Vec<(bool, FillTrace)> = is_in_front.into_iter().zip(self.fills.drain(..)).collect();
        sort::by_key(&mut ranked, |(front, fill)| {
            (!front, fill.on(row).is_none_or(|line| !line.covers_any()), fill.column(row))
        });
        self.fills.extend(ranked.into_iter().map(|(_, fill)| fill));
    }

    fn find_walks(&mut self) {
        let mut start = 0;
        for walk in self.plots.chunk_by(|a, b| (a.segment, a.ideal) == (b.segment, b.ideal)) {
            self.walks.extend(walk.iter().any(|plot| plot.y == self.row).then_some(start..start + walk.len()));
            start += walk.len();
        }
        sort::by_key(&mut self.walks, |walk| self.plots[walk.start].x);
    }

    /// Counts the entries to select from: a mesh's lines and triangles, a drawing's shapes, or a polygon's edges.
    pub fn entries(&self) -> usize {
        match &self.fills[..] {
            [only] if self.walks.is_empty() && only.triangle.is_none() => only.active(self.row).len(),
            fills => self.walks.len() + fills.len(),
        }
    }

    /// Returns the visible entry nearest to `column`, or the middle one if no column is given.
    pub fn entry_near(&self, column: Option<i32>) -> usize {
        if self.is_one_polygon() {
            return 0;
        }
        let candidates = if self.walks.is_empty() { self.in_front } else { self.walks.len() };
        let distance = |column: i32, index: usize| self.column_of(index).map(|own| own.abs_diff(column));
        let nearest = column.and_then(|column| (0..candidates).min_by_key(|&index| distance(column, index)));
        nearest.unwrap_or(candidates / 2)
    }

    /// Returns the column at which an entry lies on the scanline.
    pub fn column_of(&self, index: usize) -> Option<i32> {
        match self.entry(index)? {
            ScanlineEntry::Walk(plots) => plots.iter().find(|plot| plot.y == self.row).map(|plot| plot.x),
            ScanlineEntry::Fill(fill) => Some(fill.column(self.row)),
        }
    }

    pub(super) fn is_one_polygon(&self) -> bool {
        matches!(&self.fills[..], [only] if only.triangle.is_none())
    }

    pub(super) fn entry(&self, index: usize) -> Option<ScanlineEntry<'_>> {
        match self.walks.get(index) {
            Some(walk) => Some(ScanlineEntry::Walk(&self.plots[walk.clone()])),
            None => self.fills.get(index - self.walks.len()).map(ScanlineEntry::Fill),
        }
    }
}

impl FillTrace {
    pub fn on(&self, row: i32) -> Option<&Scanline> {
        self.scanlines.binary_search_by_key(&row, |line| line.y).ok().map(|index| &self.scanlines[index])
    }

    pub fn active(&self, row: i32) -> &[Edge] {
        self.on(row).map_or(&[], |line| &line.active)
    }

    /// Returns the middle of the first span on `row`, or the x of the leftmost edge if there is no span.
    pub(super) fn column(&self, row: i32) -> i32 {
        let middle = self.on(row).and_then(|line| line.spans.first()).map(|span| span.start().midpoint(*span.end()));
        middle.or_else(|| self.active(row).first().map(|edge| edge.x.to_f64().ceil() as i32)).unwrap_or(0)
    }
}
