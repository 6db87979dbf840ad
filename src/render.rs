//! The driver: a scene goes in, and a frame comes out.
//!
//! A frame is planned once: every object becomes edge tables, line segments or visible clusters. Then it is drawn
//! in bands of scanlines, each from clear to resolve by one thread. No band depends on another, so neither their
//! height nor the number of threads changes a byte.
//!
//! A file imports only from those before it: `mistakes`, `view`, `legend`, `context`, `labels`, `charts`, `draw_state`, `recorder`, `weights`, `item`, `workload`,
//! `on_surface`, `planner`, `objects`, `plan`, `relief`, `worker`, `shadows`, `inspect`, `follow`, `frustum`, `unseen`, `debugger`.
//! `false_color` is a small helper.

mod charts;
mod context;
#[cfg(feature = "glsl")]
mod debugger;
mod draw_state;
mod false_color;
mod follow;
mod frustum;
mod inspect;
mod item;
mod labels;
mod legend;
mod mistakes;
mod objects;
mod on_surface;
mod plan;
mod planner;
mod recorder;
mod relief;
mod shadows;
mod unseen;
mod view;
mod weights;
mod worker;
mod workload;

#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use fearless_simd::Level;

pub(crate) use self::charts::PlotPlace;
use self::context::{FrameContext, RenderPath};
#[cfg(feature = "glsl")]
pub(crate) use self::debugger::{NanPixels, ProbeChoice, ProbeSubject};
pub(crate) use self::inspect::{ScreenProjection, Tracer};
pub(crate) use self::legend::LegendStrip;
pub(crate) use self::mistakes::PipelineMistakes;
use self::plan::FramePlan;
use self::planner::PlanMemory;
use self::relief::{DepthImage, Relief};
use self::shadows::ShadowMaps;
pub use self::view::View;
pub(crate) use self::view::{Buffer, DrawProgress, StopPoint};
use self::worker::BandWorker;
use crate::base::color::Color;
use crate::base::error::Result;
use crate::base::thread_pool;
use crate::fragment::pack;
use crate::frame::Frame;
use crate::scene::Scene;

/// Draws scenes, and keeps its working memory from one frame to the next.
///
/// ```
/// use rastr::{Frame, Mesh, Object, Renderer, Scene, Shape, View};
///
/// let scene = Scene::new().object(Object::mesh(Mesh::shape(Shape::Torus)));
/// let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
/// for step in 0..3 {
///     renderer.render_into(&scene, &View::new(80, 48).time(f64::from(step) / 30.0), &mut frame)?;
/// }
/// # Ok::<(), rastr::Error>(())
/// ```
pub struct Renderer {
    /// The most threads to use, or `None` for as many as there are cores.
    threads: Option<usize>,
    level: Level,
    render_path: RenderPath,
    /// The working memory. The mutex is never locked: it makes a renderer `Sync`, which an arena is not.
    memory: Mutex<(PlanMemory, ShadowMaps, Vec<BandWorker>)>,
    /// The frame of a fixed canvas, before it is enlarged.
    grid: Frame,
    depths: DepthImage,
    cancel: Option<Arc<AtomicBool>>,
}

impl Default for Renderer {
    fn default() -> Self {
        Self {
            threads: None,
            level: Level::new(),
            render_path: RenderPath::Fastest,
            memory: Mutex::default(),
            grid: Frame::default(),
            depths: DepthImage::default(),
            cancel: None,
        }
    }
}

impl Renderer {
    /// A renderer that uses the best SIMD of this CPU, and all its cores for the frames that gain from it.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Works on no more threads at once than this, the caller's among them. The picture is the same.
    #[must_use]
    pub fn threads(self, most: usize) -> Self {
        Self { threads: Some(if most > 1 { most.min(thread_pool::size()) } else { 1 }), ..self }
    }

    /// Makes a frame with a shader fail early whenever `flag` is set.
    pub(crate) fn cancelled_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// Draws a new frame.
    ///
    /// # Errors
    /// Fails where [`Scene::render`] does.
    pub fn render(&mut self, scene: &Scene, view: &View) -> Result<Frame> {
        let mut frame = Frame::default();
        self.render_into(scene, view, &mut frame)?;
        Ok(frame)
    }

    /// Draws over `frame`, which takes the view's size.
    ///
    /// # Errors
    /// Fails where [`Scene::render`] does.
    pub fn render_into(&mut self, scene: &Scene, view: &View, frame: &mut Frame) -> Result<()> {
        if scene.takes_terminal_background && view.is_for_terminal && view.cell.is_some() {
            let clear = Scene { is_transparent: true, takes_terminal_background: false, ..scene.clone() };
            return self.render_into(&clear.background(Color::BLACK.with_alpha(0.0)), view, frame);
        }
        frame.alpha.clear();
        if !scene.is_transparent || view.buffer != Buffer::Color {
            return self.render_on(scene, view, None, frame);
        }
        // The more that white shows through, the less opaque a pixel is.
        let mut on_white = Frame::default();
        self.render_on(scene, view, Some(Color::WHITE), &mut on_white)?;
        self.render_on(scene, view, None, frame)?;
        frame.take_alpha_from(&on_white);
        Ok(())
    }

    /// Draws on another background, or on the scene's own.
    fn render_on(&mut self, scene: &Scene, view: &View, background: Option<Color>, frame: &mut Frame) -> Result<()> {
        let cancel = self.cancel.clone();
        let mut context = FrameContext::new(scene, view, self.level, self.render_path, self.threads)?;
        context.cancel = cancel.as_deref();
        context.band_setup.background = background.map_or(context.band_setup.background, |it| pack(it.to_vec4()));
        frame.resize(view.width, view.height);
        frame.labels.clear();
        if frame.pixels().is_empty() {
            return Ok(());
        }
        if context.size == (view.width, view.height) {
            self.draw(&context, frame)?;
            if background.is_none() {
                context.add_chart_labels(frame);
            }
        } else {
            let mut grid = std::mem::take(&mut self.grid);
            grid.resize(context.size.0, context.size.1);
            self.draw(&context, &mut grid)?;
            frame.show_enlarged(&grid, view.pixel_aspect, context.background());
            self.grid = grid;
        }
        if scene.has_legend() {
            LegendStrip::draw(scene, view, context.background(), frame);
        }
        Ok(())
    }

    fn draw(&mut self, context: &FrameContext, frame: &mut Frame) -> Result<()> {
        let (memory, maps, workers) = self.memory.get_mut().unwrap_or_else(PoisonError::into_inner);
        maps.start_frame(context);
        let shadows = maps.on(context);
        if context.view.buffer == Buffer::Shadow {
            shadows.show(frame);
            return Ok(());
        }
        let plan = FramePlan::new(context, memory, &shadows)?;
        let workload = plan.workload;
        let threads = if workload.is_light() { 1 } else { self.threads.unwrap_or_else(thread_pool::size) };
        workers.resize_with(threads.max(workers.len()), || BandWorker::new(context));

        let relief = Relief::of(context);
        let mut depths = relief.as_ref().map(|relief| self.depths.start(context, relief.margin())).transpose()?;
        let bands = Mutex::new(workload.bands(frame.pixels_mut(), context, threads).map(|(first_row, pixels)| {
            let depths = depths.as_mut().map(|depths| depths.take(pixels.len() / context.size.0 as usize));
            (first_row, pixels, relief.as_ref().zip(depths))
        }));
        let failure = OnceLock::new();
        let next_band =
            || bands.lock().unwrap_or_else(PoisonError::into_inner).next().filter(|_| failure.get().is_none());
        thread_pool::run(&mut workers[..threads], |worker| {
            worker.start_frame(&plan);
            while let Some((first_row, pixels, depths)) = next_band() {
                worker.render_band(&plan, first_row, pixels, depths);
                worker.state.queue.take_failure().map(|error| failure.set(error));
            }
        });
        drop(bands);
        failure.into_inner().map_or(Ok(()), |error| Err(context.scene.with_file(error)))?;
        if let Some(relief) = relief {
            relief.apply(context, &self.depths, frame, threads);
        }
        if context.scene.axes.is_y_down() {
            frame.turn_over();
        }
        context.labels().add_to(frame, context.scene.is_transparent);
        Ok(())
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer").field("level", &self.level).finish_non_exhaustive()
    }
}

impl Scene {
    /// Draws one frame. For many, a [`Renderer`] is quicker.
    ///
    /// # Errors
    /// If the frame or the canvas is over 16,384 pixels a side, the canvas has no size, the number of samples
    /// is not 1, 2, 4 or 8, a stroke has too many dashes, or a loop of a GLSL shader does not end.
    pub fn render(&self, view: &View) -> Result<Frame> {
        Renderer::new().render(self, view)
    }

    /// Does the work on meshes that the first frame would otherwise do.
    pub(crate) fn prepare(&self) {
        for object in &self.objects {
            let mesh = object.mesh_instance().filter(|it| it.drawn_splats().is_none());
            mesh.map(|it| (it.mesh.clustered(it.crease, None), it.mesh.bounds_during(it.animation)));
        }
    }
}
