//! Shaders that fill the canvas. One runs while the frame is planned, in tiles on all threads, and the bands copy it.

mod buffers;
mod tiles;

use std::sync::{Arc, PoisonError};
use std::time::Instant;

use glam::{IVec2, Vec2};

pub(in crate::render) use self::tiles::{NAN_FLAG, quad_at};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::fragment::{CLEAR, layer_color};
use crate::geometry::Window;
use crate::glsl::{FrameInputs, Invocation};
use crate::render::context::{FrameContext, PlacedObject};
use crate::render::draw_state::DrawState;
use crate::render::item::{Opacity, Primitive};
use crate::render::planner::Planner;
use crate::render::recorder::TraceRecorder;
use crate::scene::{CanvasShader, Shade, ShaderGrid, ShaderPicture};

/// Where a shader lies in a frame, and at which points it runs.
#[derive(Clone, Copy)]
pub(in crate::render) struct ShaderLayout {
    /// The samples of the canvas, in whole pixels.
    pub window: Window,
    /// The number of samples along each side of a block that shares one point.
    pub block: i32,
    pub grid: ShaderGrid,
    inputs: FrameInputs,
}

impl ShaderLayout {
    pub fn new(context: &FrameContext, shader: &CanvasShader) -> Self {
        let (viewport, view, frame) =
            (&context.viewport, &context.view, IVec2::new(context.size.0 as i32, context.size.1 as i32));
        let samples = viewport.samples as i32;
        let corner =
            ((frame.as_dvec2() - viewport.extent / f64::from(samples)) / 2.0).round().as_ivec2().min((frame - 1) / 2);
        let (pixels, far) = (frame - 2 * corner, (frame - corner) * samples);
        let window = Window { left: corner.x * samples, bottom: corner.y * samples, right: far.x, top: far.y };

        // A shader's pixels are square. A buffer that is nearly so keeps one texel for each pixel, which is sharper.
        let aspect = if shader.uses_buffers() && (viewport.aspect - 1.0).abs() < 0.15 { 1.0 } else { viewport.aspect };
        let mut resolution = Vec2::new((f64::from(pixels.x) * aspect).round().max(1.0) as f32, pixels.y as f32);
        let coarseness = view.shader_coarseness as i32;
        let block = if coarseness > 1 || context.scene.shade == Shade::Pixel { coarseness * samples } else { 1 };
        let (size, unit) = ((pixels * samples + block - 1) / block, resolution / pixels.as_vec2());
        let mut spacing = unit * (block as f32 / samples as f32);
        // A coarse picture shows some pixels of the fine one.
        let mut first = if coarseness > 1 { unit * ((coarseness / 2) as f32 + 0.5) } else { spacing / 2.0 };
        if coarseness > 1 && shader.uses_buffers() && !shader.buffers.have_feedback() {
            (resolution, spacing) =
                ((resolution / coarseness as f32).round().max(Vec2::ONE), spacing / coarseness as f32);
            first = spacing / 2.0;
        }
        let inputs = FrameInputs { resolution, time: view.time, mouse: view.mouse };
        Self { window, block, grid: ShaderGrid { size, first, spacing }, inputs }
    }

    /// The shader as it runs in this frame, with its buffers brought up to it.
    pub fn invocation<'s>(&self, context: &FrameContext, shader: &'s CanvasShader) -> Result<Invocation<'s>> {
        if !shader.uses_buffers() {
            return shader.pass.invocation(&self.inputs, &[]);
        }
        let step = buffers::step_to(context, &shader.buffers, self.inputs)?;
        match shader.buffer {
            Some(own) => shader.pass.invocation(&step.inputs, &[&step.after[..own], &step.before[own..]].concat()),
            None => shader.pass.invocation(&self.inputs, &step.after),
        }
    }

    /// The colour at each point of the grid.
    pub fn colors(&self, context: &FrameContext, shader: &CanvasShader) -> Result<Arc<Vec<u32>>> {
        const KEPT: usize = 2;
        check_size(self.grid.size, size_of::<u32>())?;
        let (began, invocation) = (Instant::now(), self.invocation(context, shader)?);
        let (key, mut recent) = (invocation.key(), shader.recent.lock().unwrap_or_else(PoisonError::into_inner));
        // The colours of a probe also depend on its scale.
        let is_plain = shader.pass.probe.is_none();
        if let Some(picture) = recent.iter().find(|it| is_plain && it.key == key && it.grid == self.grid) {
            return Ok(Arc::clone(&picture.colors));
        }
        recent.truncate(if is_plain { KEPT - 1 } else { KEPT });
        let colors =
            tiles::colors(context, &invocation, (self.grid, self.inputs.resolution), shader.pass.probe.as_deref())?;
        let colors = Arc::new(colors);
        if is_plain {
            let (took, coarseness) = (began.elapsed(), context.view.shader_coarseness);
            recent.insert(0, ShaderPicture { key, grid: self.grid, colors: Arc::clone(&colors), took, coarseness });
        }
        Ok(colors)
    }

    /// The grid of a buffer, and its texel under a sample that is counted from the window's corner.
    pub fn texel_at(&self, sample: IVec2) -> (ShaderGrid, IVec2) {
        let Window { left, bottom, right, top } = self.window;
        let share = (sample.as_vec2() + 0.5) / IVec2::new(right - left, top - bottom).as_vec2();
        (buffers::grid(self.resolution()), (share * self.resolution()).as_ivec2())
    }

    pub fn resolution(&self) -> Vec2 {
        self.inputs.resolution
    }
}

/// Checks that pictures of this size fit in memory, with `bytes` for each point.
fn check_size(size: IVec2, bytes: usize) -> Result<()> {
    if (size.x as usize * size.y as usize).saturating_mul(bytes) <= limits::FRAME_BYTES {
        return Ok(());
    }
    let limit = limits::FRAME_BYTES >> 20;
    Err(Error::too_large(format!(
        "a shader needs over {limit} MiB at {}x{}; use fewer pixels or samples",
        size.x, size.y
    )))
}

struct ShaderFill<'a> {
    layout: ShaderLayout,
    /// The colours, unless the plan is only for the shader's extent.
    picture: Option<&'a [u32]>,
    opacity: f32,
}

impl<'a> Planner<'a> {
    pub fn add_shader(&mut self, placed: &PlacedObject<'a>, shader: &CanvasShader) -> Result<()> {
        let (context, layout) = (placed.context, ShaderLayout::new(placed.context, shader));
        if shader.is_drawn() {
            let picture = self.needs_colors.then(|| layout.colors(context, shader)).transpose()?;
            let picture = picture.map(|picture| &self.shader_colors.alloc(picture)[..]);
            self.workload.add(layout.window, layout.window.area());
            self.add(placed, layout.window, Opacity::Mixed, ShaderFill { layout, picture, opacity: placed.opacity });
        }
        Ok(())
    }
}

impl Primitive for ShaderFill<'_> {
    fn draw(&self, DrawState { band, .. }: &mut DrawState, window: Window) {
        let ShaderLayout { window: whole, block, grid, .. } = self.layout;
        let is_plain = self.opacity >= 1.0 && band.inspector.is_none() && !band.setup.by_area;
        band.reach(window);
        for y in window.rows() {
            let (row, start) = ((y - whole.bottom) / block * grid.size.x, band.index(window.left, y));
            let columns = window.left - whole.left..window.right - whole.left;
            if let Some(picture) = self.picture.filter(|_| is_plain && block == 1) {
                let colors = &picture[(row + columns.start) as usize..(row + columns.end) as usize];
                for (below, &color) in band.colors_mut()[start..].iter_mut().zip(colors) {
                    *below = if color == CLEAR { *below } else { color & !NAN_FLAG };
                }
                continue;
            }
            for (index, x) in (start..).zip(columns) {
                match self.picture.map_or(0, |picture| picture[(row + x / block) as usize]) {
                    CLEAR => {}
                    color if is_plain => band.set_color(index, color & !NAN_FLAG),
                    color => band.write(index, None, layer_color(color & !NAN_FLAG).with_w(self.opacity)),
                }
            }
        }
    }

    fn trace(&self, _: &PlacedObject, _: &mut TraceRecorder, _: Window) {}
}
