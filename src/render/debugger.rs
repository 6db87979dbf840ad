//! Asking a shader about one pixel or one variable. The answers come from the evaluator that draws the picture.

use std::sync::{Arc, Mutex, PoisonError};

use fearless_simd::Level;
use glam::IVec2;

use super::Renderer;
use super::objects::{NAN_FLAG, ShaderLayout, quad_at};
use super::view::{Buffer, View};
use crate::base::error::{Error, Result};
use crate::base::plural::count;
use crate::fragment::CLEAR;
use crate::glsl::{Probe, QuadInputs, ShaderRun};
use crate::scene::shader::batch::{BatchShader, Channels, Fragments, ShaderMemory};
use crate::scene::shader::pass::ShaderPass;
use crate::scene::shader::probe::{ProbePicture, ProbeScale};
use crate::scene::shader::surface::quad_inputs;
use crate::scene::{CanvasShader, ObjectKind, Scene, Shading};
use crate::trace::Outcome;

/// A shader that keeps the inputs of each fragment, and gives it their index as its colour.
struct InputRecorder(Channels, Mutex<Vec<QuadInputs>>);

impl BatchShader for InputRecorder {
    fn shade(&self, _: Level, fragments: &mut Fragments, _: f64, memory: &mut ShaderMemory) {
        let mut kept = self.1.lock().unwrap_or_else(PoisonError::into_inner);
        for fragment in 0..fragments.count {
            let [r, g, b, _] = (kept.len() as u32).to_le_bytes();
            kept.push(quad_inputs(fragments, memory, fragment));
            fragments.set(Channels::COLOR, fragment, [r, g, b].map(|byte| f32::from(byte) / 255.0));
        }
    }

    fn reads(&self) -> Channels {
        self.0
    }

    fn needs_neighbours(&self) -> bool {
        true
    }

    fn is_animated(&self) -> bool {
        false
    }
}

/// The pixels in which a shader's colour is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NanPixels {
    pub object: usize,
    pub count: usize,
    /// The one that is nearest to the middle of the frame's top third, which leaves room for the source below it.
    pub example: IVec2,
}

/// What to draw in the place of a shader's colours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ProbeChoice {
    /// The shader's object. Without one, it is the last that has the subject.
    pub object: Option<usize>,
    pub subject: ProbeSubject,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ProbeSubject {
    Cost,
    /// A variable, or the result of a function. `visit` is which of its values counts, from 1; without one, the last.
    Variable {
        name: String,
        line: Option<usize>,
        visit: Option<u32>,
    },
}

fn is_nan(color: u32) -> bool {
    color != CLEAR && color & NAN_FLAG != 0
}

impl Scene {
    /// The indices of the objects that have GLSL.
    pub(crate) fn shaders(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.objects.len()).filter(|&object| self.objects[object].glsl().is_some())
    }

    /// The run of an object's shader in a pixel, if it has a fragment there. Of several samples, one with NaN is taken.
    pub(crate) fn shader_run(&self, view: &View, object: usize, pixel: IVec2) -> Result<Option<ShaderRun>> {
        let view = &View { buffer: Buffer::Color, stop: None, ..*view };
        let Some(shader) = self.objects[object].as_canvas_shader() else {
            return self.surface_run(view, object, pixel);
        };
        let context = self.context(&View { shader_coarseness: 1, ..*view })?;
        let (layout, samples) = (ShaderLayout::new(&context, shader), context.viewport.samples as i32);
        let Some(first) =
            Some(pixel.saturating_mul(IVec2::splat(samples))).filter(|it| layout.window.contains(it.x, it.y))
        else {
            return Ok(None);
        };
        let (invocation, corner) =
            (layout.invocation(&context, shader)?, IVec2::new(layout.window.left, layout.window.bottom));
        let side = if shader.buffer.is_some() { 1 } else { samples / layout.block };
        let run = |sample: i32| {
            let (grid, point) = match shader.buffer {
                Some(_) => layout.texel_at(first - corner),
                None => (layout.grid, (first - corner) / layout.block + IVec2::new(sample % side, sample / side)),
            };
            let (inputs, lane) = quad_at((grid, layout.resolution()), point);
            invocation.trace(&inputs, lane)
        };
        let is_faulty =
            |run: &ShaderRun| run.overrun.is_some() || run.nan.as_ref().is_some_and(|nan| nan.reaches_color);
        let faulty =
            (0..if side > 1 { side * side } else { 0 }).map(run).find(|run| run.as_ref().map_or(true, is_faulty));
        faulty.unwrap_or_else(|| run(0)).map(Some)
    }

    fn surface_run(&self, view: &View, object: usize, pixel: IVec2) -> Result<Option<ShaderRun>> {
        let Some(pass) = self.objects[object].glsl() else { return Ok(None) };
        let (recorder, mut scene) = (Arc::new(InputRecorder(pass.reads(), Mutex::default())), self.clone());
        scene.show_unlit(object, Arc::clone(&recorder) as Arc<dyn BatchShader>);
        let history = scene.history_without_relief(view, pixel.x, pixel.y)?;
        let shown = history.fragments.iter().rfind(|it| it.object == object && it.outcome != Outcome::Hidden);
        let kept = recorder.1.lock().unwrap_or_else(PoisonError::into_inner);
        let index = shown.map(|fragment| fragment.color.to_rgb()).map(|[r, g, b]| u32::from_le_bytes([r, g, b, 0]));
        index
            .and_then(|index| kept.get(index as usize))
            .map(|inputs| pass.on_surface(view.time)?.trace(inputs, 0))
            .transpose()
    }

    /// Gives an object a shader whose colours are drawn as they are.
    fn show_unlit(&mut self, object: usize, shader: Arc<dyn BatchShader>) {
        self.objects[object].fragment_shader = Some(shader);
        if let Some(mesh) = self.objects[object].mesh_instance_mut() {
            mesh.shading = Some(Shading::Unlit);
        }
    }

    pub(crate) fn find_probe(&self, choice: &ProbeChoice) -> Result<(usize, &ShaderPass, Probe)> {
        let chosen = self.shaders().rev().filter(|&object| choice.object.is_none_or(|chosen| chosen == object));
        let probes =
            chosen.filter_map(|object| Some((object, self.objects[object].glsl()?))).map(
                |(object, pass)| match &choice.subject {
                    ProbeSubject::Cost => Ok((object, pass, Probe::Cost)),
                    ProbeSubject::Variable { name, line, .. } => {
                        Ok((object, pass, pass.shader.find_variable(name, *line)?))
                    }
                },
            );
        let first = probes.reduce(|first, later| first.or_else(|error| later.map_err(|_| error)));
        first.unwrap_or_else(|| Err(Error::invalid("there is no GLSL shader here")))
    }

    /// The object whose shader shows in a pixel, or else the last shader that fills the canvas.
    pub(crate) fn shader_in(&self, view: &View, pixel: IVec2) -> Result<Option<usize>> {
        let on_canvas =
            self.shaders().rfind(|&it| self.objects[it].as_canvas_shader().is_some_and(CanvasShader::is_drawn));
        if self.shaders().all(|object| self.objects[object].as_canvas_shader().is_some()) {
            return Ok(on_canvas.or(self.shaders().next_back()));
        }
        let history = self.history_without_relief(view, pixel.x, pixel.y)?;
        let shown = history
            .fragments
            .iter()
            .rfind(|it| it.outcome != Outcome::Hidden && self.objects[it.object].glsl().is_some());
        Ok(shown.map(|fragment| fragment.object).or(on_canvas))
    }

    /// The seconds that the last pictures of the shaders on the canvas took, and their coarseness.
    pub(crate) fn shader_time(&self) -> Option<(f64, u32)> {
        let last =
            |shader: &CanvasShader| shader.recent.lock().ok()?.first().map(|it| (it.took.as_secs_f64(), it.coarseness));
        self.objects.iter().filter_map(|object| last(object.as_canvas_shader()?)).reduce(|a, b| (a.0 + b.0, a.1))
    }

    /// The scene with another pass for an object. No other shader covers it.
    fn with_pass(&self, object: usize, pass: ShaderPass) -> Self {
        let mut scene = self.clone();
        let ObjectKind::Shader(shader) = &mut scene.objects[object].kind else {
            scene.show_unlit(object, Arc::new(pass));
            return scene;
        };
        shader.pass = pass;
        for (index, other) in scene.objects.iter_mut().enumerate().filter(|(_, it)| it.as_canvas_shader().is_some()) {
            other.opacity = f64::from(index == object).into();
        }
        scene
    }

    /// The NaN pixels of the last shader on the canvas that has any. Its picture is at hand once the frame is drawn.
    pub(crate) fn nan_pixels(&self, view: &View) -> Option<NanPixels> {
        self.shaders().rev().find_map(|object| {
            let shader = self.objects[object].as_canvas_shader().filter(|shader| shader.is_drawn())?;
            let context = self.context(view).ok().filter(|context| context.place(object).is_some())?;
            let (layout, samples) = (ShaderLayout::new(&context, shader), context.viewport.samples as i32);
            let (picture, frame) =
                (layout.colors(&context, shader).ok()?, IVec2::new(context.size.0 as i32, context.size.1 as i32));
            let pixel_of = |index: usize| {
                let point = IVec2::new(index as i32 % layout.grid.size.x, index as i32 / layout.grid.size.x);
                let sample =
                    point * layout.block + layout.block / 2 + IVec2::new(layout.window.left, layout.window.bottom);
                (sample / samples).min(frame - 1)
            };
            let nans =
                picture.iter().enumerate().filter(|(_, color)| is_nan(**color)).map(|(index, _)| pixel_of(index));
            let example = nans
                .clone()
                .min_by_key(|pixel| (pixel - frame * IVec2::new(3, 5) / 6).as_dvec2().length_squared() as u64)?;
            // Samples come in rows from the bottom, so a pixel is new unless its column's last one is in the same row.
            let mut last_rows = vec![-1; frame.x as usize];
            let count =
                nans.filter(|pixel| std::mem::replace(&mut last_rows[pixel.x as usize], pixel.y) != pixel.y).count();
            Some(NanPixels { object, count: count * view.shader_coarseness.pow(2) as usize, example })
        })
    }

    /// A warning of those pixels, at the operation that makes the NaN of one of them, and that one.
    pub(crate) fn nan_warning(&self, view: &View) -> Option<(Error, IVec2)> {
        let NanPixels { object, count: pixels, example } = self.nan_pixels(view)?;
        let (about, shader) =
            (if view.shader_coarseness > 1 { "about " } else { "" }, &self.objects[object].glsl()?.shader);
        let message = format!("the colour is NaN in {about}{}", count(pixels, "pixel"));
        let warning = match self.shader_run(view, object, example).ok()?.and_then(|run| run.nan) {
            Some(nan) => shader.at_site(nan.site, Error::invalid(format!("{message}: {}", nan.describe()))),
            None => Error::invalid(format!("{message}, which `{}` reads from a buffer", self.label(object))),
        };
        Some((self.with_file(warning), example))
    }

    /// Runs the scene's shaders, if it has any, so that an endless loop is found.
    pub(crate) fn try_shaders(&self, view: &View) -> Result<()> {
        self.shaders().next().map_or(Ok(()), |_| Renderer::new().render(self, view).map(drop))
    }
}

impl Renderer {
    /// The scene with a probe's picture in the place of an object's shader, and the scale that suits that in `view`.
    pub(crate) fn probed(&mut self, scene: &Scene, view: &View, choice: &ProbeChoice) -> Result<(Scene, ProbeScale)> {
        /// The most pixels that the scale is taken from.
        const GATHERED: u32 = 200 * 200;
        let (object, pass, probe) = scene.find_probe(choice).map_err(|error| scene.with_file(error))?;
        let visit = if let ProbeSubject::Variable { visit, .. } = choice.subject { visit } else { None };
        let size = pass.shader.probed_size(&probe).min(3);
        let with_scale = |scale: Option<ProbeScale>| {
            let picture =
                Arc::new(ProbePicture { probe: probe.clone(), visit, size, scale, gathered: Mutex::default() });
            (scene.with_pass(object, ShaderPass { probe: Some(Arc::clone(&picture)), ..pass.clone() }), picture)
        };
        let (trial, picture) = with_scale(None);
        let coarseness = view.shader_coarseness.max((view.width * view.height / GATHERED).isqrt());
        self.render(&trial, &View { shader_coarseness: coarseness, buffer: Buffer::Color, stop: None, ..*view })?;
        let scale = picture.fitted_scale();
        Ok((with_scale(Some(scale)).0, scale))
    }
}
