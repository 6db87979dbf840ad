//! The driver: a scene goes in, and a frame comes out.
//!
//! A frame is planned once: every object becomes edge tables, line segments or visible clusters. Then it is drawn
//! in bands of scanlines, each from clear to resolve by one thread. No band depends on another, so neither their
//! height nor the number of threads changes a byte.
//!
//! A file imports only from those before it: `view`, `stage`, `tools`, `recorder`, `item`, `workload`, `on_surface`,
//! `planner`, `objects`, `plan`, `worker`, `shadows`, `inspect`, `unseen`.
//! `crew` and `false_color` are small helpers.

mod crew;
mod false_color;
mod inspect;
mod item;
mod objects;
mod on_surface;
mod plan;
mod planner;
mod recorder;
mod shadows;
mod stage;
mod tools;
mod unseen;
mod view;
mod worker;
mod workload;

#[cfg(test)]
mod tests;

use std::sync::{Mutex, PoisonError};

use fearless_simd::Level;

pub(crate) use self::inspect::{Sight, Tracing};
use self::plan::Plan;
use self::planner::PlanMemory;
use self::shadows::ShadowMaps;
use self::stage::{Route, Stage};
pub use self::view::View;
pub(crate) use self::view::{Buffer, Progress, Stop};
use self::worker::Worker;
use crate::base::error::Result;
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
    /// `None` is as many as there are cores.
    threads: Option<usize>,
    level: Level,
    route: Route,
    /// Never locked. The mutex makes a renderer `Sync`, which an arena is not.
    memory: Mutex<(PlanMemory, ShadowMaps, Vec<Worker>)>,
    /// A fixed canvas, before it is enlarged.
    grid: Frame,
}

impl Default for Renderer {
    fn default() -> Self {
        Self {
            threads: None,
            level: Level::new(),
            route: Route::Fastest,
            memory: Mutex::default(),
            grid: Frame::default(),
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
        Self { threads: Some(if most > 1 { most.min(crew::size()) } else { 1 }), ..self }
    }

    /// Draws a new frame.
    ///
    /// # Errors
    /// As [`Scene::render`].
    pub fn render(&mut self, scene: &Scene, view: &View) -> Result<Frame> {
        let mut frame = Frame::default();
        self.render_into(scene, view, &mut frame)?;
        Ok(frame)
    }

    /// Draws over `frame`, which takes the view's size.
    ///
    /// # Errors
    /// As [`Scene::render`].
    pub fn render_into(&mut self, scene: &Scene, view: &View, frame: &mut Frame) -> Result<()> {
        let stage = Stage::new(scene, view, self.level, self.route, self.threads)?;
        frame.resize(view.width, view.height);
        if frame.pixels().is_empty() {
            return Ok(());
        }
        if stage.size == (view.width, view.height) {
            return self.draw(&stage, frame);
        }
        let mut grid = std::mem::take(&mut self.grid);
        grid.resize(stage.size.0, stage.size.1);
        self.draw(&stage, &mut grid)?;
        frame.show_enlarged(&grid, view.pixel_aspect, stage.background());
        self.grid = grid;
        Ok(())
    }

    fn draw(&mut self, stage: &Stage, frame: &mut Frame) -> Result<()> {
        let (memory, maps, workers) = self.memory.get_mut().unwrap_or_else(PoisonError::into_inner);
        maps.start_frame(stage);
        let shadows = maps.on(stage);
        if stage.view.buffer == Buffer::Shadow {
            shadows.show(frame);
            return Ok(());
        }
        let plan = Plan::new(stage, memory, &shadows)?;
        let workload = plan.workload;
        let threads = if workload.is_light() { 1 } else { self.threads.unwrap_or_else(crew::size) };
        workers.resize_with(threads.max(workers.len()), || Worker::new(stage));

        let bands = Mutex::new(workload.bands(frame.pixels_mut(), stage, threads));
        let next_band = || bands.lock().unwrap_or_else(PoisonError::into_inner).next();
        crew::run(&mut workers[..threads], |worker| {
            worker.start_frame(&plan);
            while let Some((first_row, pixels)) = next_band() {
                worker.render_band(&plan, first_row, pixels);
            }
        });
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
    /// is not 1, 2, 4 or 8, or a stroke has too many dashes.
    pub fn render(&self, view: &View) -> Result<Frame> {
        Renderer::new().render(self, view)
    }

    /// Does the work on meshes that the first frame would otherwise do.
    pub(crate) fn prepare(&self) {
        for object in &self.objects {
            object.as_mesh().map(|mesh| (mesh.clustered(object.crease, None), mesh.bounds_during(object.animation)));
        }
    }
}
