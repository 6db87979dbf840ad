//! Asking how a frame is drawn. The answers come from running the same plan through the same rasterizer.

use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};

use fearless_simd::Level;

use super::item::{Item, Primitive};
use super::plan::{Plan, Tables};
use super::polygon::{Fill, Paint, Scanners, carried};
use super::recorder::{EdgeValues, POINT, Recorder};
use super::stage::{Placed, Route, Stage};
use super::view::{Buffer, View};
use super::worker::Worker;
use crate::base::error::{Error, Result};
use crate::fragment::{Inspector, unpack};
use crate::geometry::{DepthRange, Pose, Window};
use crate::raster::Edge;
use crate::raster::circle::Quadrant;
use crate::scene::{Geometry, Named, Scene};
use crate::trace::{Clip, PixelHistory, Step};

impl Scene {
    /// Visits each step of drawing the object with this index, in the order in which objects were added.
    ///
    /// On a fixed canvas the coordinates are those of its own grid.
    ///
    /// ```
    /// use rastr::trace::Step;
    /// use rastr::{Object, Scene, View};
    ///
    /// let scene = Scene::new().object(Object::polygon([[1, 1], [5, 3], [3, 8]]));
    /// scene.trace(&View::new(10, 10), 0, |step| {
    ///     if let Step::Scanline(line) = step {
    ///         println!("y = {}: from {:#} to {:#}", line.y, line.active[0].x, line.active[1].x);
    ///     }
    /// })?;
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such object, and as [`Scene::render`].
    pub fn trace(&self, view: &View, object: usize, mut visit: impl FnMut(&Step)) -> Result<()> {
        self.trace_rows(view, object, 0..i32::MAX, |step| {
            visit(step);
            ControlFlow::Continue(())
        })
    }

    /// As [`Self::trace`], for some rows of samples, and until `visit` breaks.
    pub(crate) fn trace_rows(
        &self,
        view: &View,
        object: usize,
        rows: Range<i32>,
        visit: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<()> {
        if object >= self.objects.len() {
            return Err(Error::invalid(format!("there is no object {object} in a scene of {}", self.objects.len())));
        }
        self.tracing(view)?.trace(object, rows, visit)
    }

    /// Makes ready to trace any number of objects.
    pub(crate) fn tracing(&self, view: &View) -> Result<Tracing<'_>> {
        let stage = self.stage(view)?;
        Ok(Tracing { range: stage.projector.depth_range(self, view.time), stage, tables: Tables::default() })
    }

    /// Every fragment that reaches a pixel, and what becomes of it.
    ///
    /// # Errors
    /// If the pixel lies outside the frame, or outside a fixed canvas, and as [`Scene::render`].
    pub fn pixel_history(&self, view: &View, x: i32, y: i32) -> Result<PixelHistory> {
        let (stage, mut tables) = (self.stage(&View { buffer: Buffer::Color, ..*view })?, Tables::default());
        let ((width, height), samples) = (stage.size, stage.viewport.samples as i32);
        if !Window::sized(width, height).contains(x, y) {
            return Err(Error::invalid(format!("pixel {x},{y} lies outside the frame of {width}x{height}")));
        }
        let (plan, mut worker) = (Plan::new(&stage, &mut tables)?, Worker::new(&stage));
        worker.start_frame(&plan);
        worker.start_band(&stage, y..y + 1);

        let own = (0..samples * samples).map(|sample| (x * samples + sample % samples, y * samples + sample / samples));
        let (band, range) = (&mut worker.band, stage.projector.depth_range(self, view.time));
        band.reach(band.window);
        band.inspector = Some(Inspector::History {
            samples: own.clone().map(|(x, y)| band.index(x, y)).collect(),
            range,
            records: Vec::new(),
        });
        worker.draw_passes(&plan);

        let mut row = vec![[0; 3]; width as usize];
        worker.resolve(&stage, y, &mut row);
        Ok(PixelHistory {
            color: row[x as usize],
            samples: own.map(|(x, y)| unpack(worker.band.row(y)[x as usize])).collect(),
            fragments: worker.band.inspector.map(Inspector::into_records).unwrap_or_default(),
        })
    }

    /// The samples of the frame that an object may touch.
    pub(crate) fn extent(&self, view: &View, object: usize) -> Option<Window> {
        let (stage, mut tables) = (self.stage(&View { stop: None, ..*view }).ok()?, Tables::default());
        self.objects.get(object)?;
        Plan::of_object(&stage, &mut tables, object).ok()?.passes.iter().map(|item| item.window).reduce(Window::union)
    }

    /// The camera, with whatever the scene leaves open worked out.
    pub(crate) fn pose(&self, view: &View) -> Pose {
        self.stage(view).map_or_else(|_| Pose::new(self, view.time, 1.0), |stage| stage.projector.pose)
    }

    fn stage(&self, view: &View) -> Result<Stage<'_>> {
        Stage::new(self, view, Level::new(), Route::General)
    }
}

/// What the traces of one frame's objects share.
pub(crate) struct Tracing<'a> {
    stage: Stage<'a>,
    range: DepthRange,
    tables: Tables,
}

impl Tracing<'_> {
    /// Visits an object's steps on some rows of samples, until `visit` breaks.
    pub fn trace(
        &mut self,
        object: usize,
        rows: Range<i32>,
        mut visit: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<()> {
        let Some(placed) = self.stage.place(object) else { return Ok(()) };
        let mut plan = Plan::observed(&self.stage, &mut self.tables, object)?;
        let mut tracer = Tracer {
            clips: std::mem::take(&mut plan.clips).into(),
            plan: &plan,
            placed: &placed,
            recorder: Recorder::new(self.range, &mut visit),
            scanners: Scanners::default(),
        };
        tracer.scanners.start_frame(plan.tables.resumable);
        plan.passes.iter().for_each(|item| tracer.trace(item, self.stage.viewport.frame.with_rows(rows.clone())));
        tracer.emit_clips(usize::MAX);
        Ok(())
    }
}

/// The trace of one object.
struct Tracer<'a> {
    plan: &'a Plan<'a>,
    placed: &'a Placed<'a>,
    /// Each goes out before the steps that draw what it left.
    clips: VecDeque<Clip>,
    recorder: Recorder<'a>,
    scanners: Scanners,
}

impl Tracer<'_> {
    fn emit_clips(&mut self, up_to_segment: usize) {
        while let Some(clip) = self.clips.pop_front_if(|clip| clip.segment <= Some(up_to_segment)) {
            self.recorder.emit(&Step::Clip(clip));
        }
    }

    fn trace(&mut self, item: &Item, window: Window) {
        let Some(window) = item.window.overlap(window).filter(|_| !self.recorder.is_done()) else {
            return;
        };
        match &item.primitive {
            Primitive::Fill(fill) => self.trace_fill(fill, window),
            Primitive::Lines(lines) => {
                let is_point = matches!(self.placed.object.geometry, Geometry::Point(_));
                self.recorder.algorithm = if is_point { POINT } else { lines.pen.algorithm.name() };
                for segment in &self.plan.tables.segments[lines.segments.clone()] {
                    self.emit_clips(segment.index);
                    segment.line.walk(lines.pen.algorithm, window, &mut self.recorder, |_| {});
                }
            }
            Primitive::Spans(spans) => {
                self.recorder.algorithm = "midpoint";
                spans.ellipse.spans(window, usize::MAX, &mut Quadrant::default(), &mut self.recorder, |_| {});
            }
            Primitive::Group(group) => group.children.iter().for_each(|child| self.trace(child, window)),
            Primitive::Mesh(mesh) => {
                mesh.trace(self.plan.stage.band_setup.level, &self.placed.visible, window, &mut self.recorder);
            }
        }
    }

    fn trace_fill(&mut self, fill: &Fill, window: Window) {
        self.emit_clips(usize::MAX);
        let (tables, placed) = (self.plan.tables, self.placed);
        let values = |edge: &Edge, y: i32| {
            let vertex = matches!(fill.paint, Paint::Varying { .. }).then(|| carried(edge, &tables.vertices, y));
            EdgeValues {
                color: vertex.filter(|_| !placed.object.colors.is_empty()).map(|vertex| vertex.varyings.color),
                depth: vertex.filter(|_| placed.in_world).map(|vertex| vertex.depth),
            }
        };
        for polygon in &tables.polygons[fill.polygons.clone()] {
            let Some(window) = polygon.window.overlap(window) else { continue };
            let (table, recorder) = (polygon.table(tables), &mut self.recorder);
            recorder.edge_table(table, values);
            self.scanners.scan(polygon, tables, window.rows(), |scanline| {
                recorder.scanline(table, &scanline, fill.rule, window, None, values);
            });
        }
    }
}
