//! Asking how a frame is drawn. The answers come from running the same plan through the same rasterizer.

use std::cell::LazyCell;
use std::ops::{ControlFlow, Range};

use fearless_simd::Level;
use glam::{DAffine2, DMat3, DVec2, DVec3, IVec2, Vec4Swizzles};

use super::Renderer;
use super::context::{FrameContext, RenderPath};
use super::plan::FramePlan;
use super::planner::PlanMemory;
use super::recorder::TraceRecorder;
use super::relief::Relief;
use super::shadows::ShadowMaps;
use super::view::{Buffer, View};
use super::worker::BandWorker;
use crate::base::error::{Error, Result};
use crate::fragment::{FragmentInspector, unpack};
use crate::frame::Frame;
use crate::geometry::{CameraPose, DepthRange, Projector, Window};
use crate::scene::{Canvas, Scene};
use crate::trace::{FragmentRecord, PixelHistory, Step};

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
    /// Fails if there is no such object, and where [`Scene::render`] does.
    pub fn trace(&self, view: &View, object: usize, mut visit: impl FnMut(&Step)) -> Result<()> {
        self.trace_rows(view, object, 0..i32::MAX, |step| {
            visit(&step.on_axes(self.axes));
            ControlFlow::Continue(())
        })
    }

    /// Visits the steps of [`Self::trace`] for some rows of samples, until `visit` breaks.
    /// Their edges and outlines have the centres of samples at whole coordinates, whatever the canvas says.
    pub(crate) fn trace_rows(
        &self,
        view: &View,
        object: usize,
        rows: Range<i32>,
        visit: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<()> {
        if object >= self.objects.len() {
            let count = self.objects.len();
            return Err(Error::invalid(format!("there is no object {object}: the scene has {count}, numbered from 0")));
        }
        self.tracer(view)?.trace(object, rows, visit)
    }

    /// Makes ready to trace any number of objects.
    pub(crate) fn tracer(&self, view: &View) -> Result<Tracer<'_>> {
        let context = self.context(view)?;
        let (range, maps) = (context.projector.depth_range(self, view.time), ShadowMaps::of(&context));
        Ok(Tracer { range, context, memory: PlanMemory::default(), maps })
    }

    /// Every fragment that reaches a pixel, and what becomes of it. The pixel counts from the scene's origin.
    ///
    /// # Errors
    /// Fails if the pixel lies outside the frame or outside a fixed canvas, and where [`Scene::render`] does.
    pub fn pixel_history(&self, view: &View, x: i32, y: i32) -> Result<PixelHistory> {
        let history = self.history_without_relief(view, x, y)?;
        let context = self.context(&View { buffer: Buffer::Color, ..*view })?;
        if Relief::of(&context).is_none() {
            return Ok(history);
        }
        let mut frame = Frame::new(context.size.0, context.size.1);
        let pixel = self.axes.upright_pixel(IVec2::new(x, y), frame.height());
        Renderer::new().draw(&FrameContext { render_path: RenderPath::Fastest, ..context }, &mut frame)?;
        let color = frame.get(pixel.x, pixel.y).unwrap_or(history.color);
        Ok(PixelHistory { color, before_relief: Some(history.color).filter(|&before| before != color), ..history })
    }

    /// A pixel's history without occlusion and outlines, which would need the whole frame.
    pub(crate) fn history_without_relief(&self, view: &View, x: i32, y: i32) -> Result<PixelHistory> {
        let (context, mut memory) = (self.context(&View { buffer: Buffer::Color, ..*view })?, PlanMemory::default());
        let ((width, height), samples) = (context.size, context.viewport.samples as i32);
        if !Window::sized(width, height).contains(x, y) {
            return Err(Error::invalid(format!("pixel {x},{y} lies outside the frame of {width}x{height}")));
        }
        let maps = ShadowMaps::of(&context);
        let shadows = maps.on(&context);
        let (plan, mut worker) = (FramePlan::new(&context, &mut memory, &shadows)?, BandWorker::new(&context));
        worker.start_frame(&plan);
        worker.start_band(&context, y..y + 1);

        let own = (0..samples * samples).map(|sample| (x * samples + sample % samples, y * samples + sample / samples));
        let (band, range) = (&mut worker.state.band, context.projector.depth_range(self, view.time));
        band.reach(band.window);
        band.inspector = Some(FragmentInspector::History {
            samples: own.clone().map(|(x, y)| band.index(x, y)).collect(),
            range,
            records: Vec::new(),
            textures: Vec::new(),
        });
        worker.draw_passes(&plan);

        let mut row = vec![[0; 3]; width as usize];
        worker.resolve(&context, y, &mut row);
        Ok(PixelHistory {
            color: row[x as usize],
            before_relief: None,
            samples: own.map(|(x, y)| unpack(worker.state.band.row(y)[x as usize])).collect(),
            background: context.background(),
            footprint: context.resolver.footprint(&worker.state.band, x, y),
            fragments: worker.state.band.inspector.map(FragmentInspector::into_records).unwrap_or_default(),
        })
    }

    /// The samples of the frame that an object may touch.
    pub(crate) fn extent(&self, view: &View, object: usize) -> Option<Window> {
        let (context, mut memory) = (self.context(&View { stop: None, ..*view }).ok()?, PlanMemory::default());
        self.objects.get(object)?;
        FramePlan::of_object(&context, &mut memory, object).ok()?.extent()
    }

    /// For each of `objects`, its [`Self::extent`], or an error where finding that would hold up the viewer's keys.
    pub(crate) fn quick_extents(&self, view: &View, objects: &[usize]) -> Vec<Result<Option<Window>>> {
        const QUICK_BYTES: usize = 4 << 20;
        let (context, mut memory) =
            (LazyCell::new(|| self.context(&View { stop: None, ..*view })), PlanMemory::default());
        let extent = |&object: &usize| match self.objects.get(object) {
            None => Ok(None),
            Some(object) if object.kind.geometry().is_heavy() => Err(Error::too_large("the object is slow to plan")),
            Some(_) => {
                let Ok(context) = &*context else { return Ok(None) };
                FramePlan::within(context, &mut memory, object, QUICK_BYTES / objects.len()).map(|plan| plan.extent())
            }
        };
        objects.iter().map(extent).collect()
    }

    /// The map from a canvas object's own units to the frame's pixels, unless it is flattened, projective or not drawn.
    pub(crate) fn canvas_placement(&self, view: &View, object: usize) -> Option<DAffine2> {
        self.objects.get(object)?;
        to_pixels(&self.context(&View { stop: None, ..*view }).ok()?, object)
    }

    /// The [`Self::canvas_placement`] of every object that has one, with its index.
    pub(crate) fn canvas_placements(&self, view: &View) -> Vec<(usize, DAffine2)> {
        let Ok(context) = self.context(&View { stop: None, ..*view }) else { return Vec::new() };
        (0..self.objects.len()).filter_map(|object| Some((object, to_pixels(&context, object)?))).collect()
    }

    /// The number of scanlines in a frame.
    pub(crate) fn rows(&self, view: &View) -> i32 {
        let height = if let Canvas::Pixels(_, height) = self.canvas { height } else { view.height };
        height.saturating_mul(self.samples()) as i32
    }

    /// The camera, with whatever the scene leaves open worked out.
    pub(crate) fn pose(&self, view: &View) -> CameraPose {
        self.context(view).map_or_else(|_| CameraPose::new(self, view.time, 1.0), |context| context.projector.pose)
    }

    pub(crate) fn screen_projection(&self, view: &View) -> Result<ScreenProjection> {
        let FrameContext { projector, viewport, .. } = self.context(view)?;
        Ok(ScreenProjection { range: projector.depth_range(self, view.time), projector, samples: viewport.samples })
    }

    pub(super) fn context(&self, view: &View) -> Result<FrameContext<'_>> {
        FrameContext::new(self, view, Level::new(), RenderPath::General, None)
    }
}

fn to_pixels(context: &FrameContext, object: usize) -> Option<DAffine2> {
    let (matrix, samples) = (
        context.place(object).filter(|it| !it.in_world && !it.has_own_w)?.to_clip,
        f64::from(context.viewport.samples),
    );
    let [x, y, origin] = [matrix.x_axis, matrix.y_axis, matrix.w_axis + 0.5].map(|column| column.xy() / samples);
    (x.perp_dot(y) != 0.0).then(|| DAffine2::from_cols(x, y, origin - 0.5))
}

/// Converts between points of the world and the pixels of one frame.
pub(crate) struct ScreenProjection {
    pub projector: Projector,
    range: DepthRange,
    samples: u32,
}

impl ScreenProjection {
    /// The position of a world point in pixels, or `None` behind the camera.
    pub fn to_pixels(&self, point: DVec3) -> Option<DVec2> {
        let clip = self.projector.matrix * point.extend(1.0);
        (clip.z >= self.projector.volume.near).then(|| (clip.xy() / clip.w + 0.5) / f64::from(self.samples) - 0.5)
    }

    /// The world position of a fragment of this pixel's history, unless it lies on the canvas.
    pub fn to_world(&self, pixel: IVec2, fragment: &FragmentRecord) -> Option<DVec3> {
        let (at, distance) = (fragment.place(pixel, self.samples).sample, self.range.distance(fragment.depth?));
        let clip = (at.as_dvec2() * if self.projector.perspective { distance } else { 1.0 }).extend(distance);
        let matrix = self.projector.matrix;
        Some(DMat3::from_mat4(matrix).inverse() * (clip - matrix.w_axis.xyz()))
    }
}

/// Traces the objects of one frame, and holds what their traces share.
pub(crate) struct Tracer<'a> {
    context: FrameContext<'a>,
    range: DepthRange,
    memory: PlanMemory,
    maps: ShadowMaps,
}

impl Tracer<'_> {
    /// Visits an object's steps on some rows of samples, until `visit` breaks.
    pub fn trace(
        &mut self,
        object: usize,
        rows: Range<i32>,
        mut visit: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<()> {
        let Some(placed) = self.context.place(object) else { return Ok(()) };
        let shadows = self.maps.on(&self.context);
        let mut plan = FramePlan::observed(&self.context, &mut self.memory, &shadows, object)?;
        let mut recorder =
            TraceRecorder::new((self.range, self.context.scene.axes), std::mem::take(&mut plan.clips), &mut visit);
        // A curve's points lie on no scanline, so they belong only to a trace of every row.
        if rows.start <= 0 && rows.end == i32::MAX {
            recorder.curve_points(&placed);
        }
        for pass in plan.each_pass() {
            pass.trace(&placed, &mut recorder, self.context.viewport.frame.with_rows(rows.clone()));
        }
        recorder.emit_clips(usize::MAX);
        Ok(())
    }
}
