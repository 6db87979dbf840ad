//! A GLSL shader that fills the canvas, or a float buffer that other shaders read.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use glam::{IVec2, Vec2};

use super::{Geometry, Object, ObjectKind};
use crate::glsl::{ChannelImage, FrameInputs, InvocationKey};
use crate::scene::Value;
use crate::scene::shader::pass::ShaderPass;
use crate::scene::values::HasValues;

#[derive(Clone)]
pub(crate) struct CanvasShader {
    pub pass: ShaderPass,
    /// The buffers of its file.
    pub buffers: Arc<ShaderBuffers>,
    /// The index of the buffer that it draws into. It then draws nothing on the canvas, unless it is probed.
    pub buffer: Option<usize>,
    /// Its last few pictures, which clones share. Inspecting a frame asks for the same one again.
    pub recent: Arc<Mutex<Vec<ShaderPicture>>>,
}

/// The buffers of one file, in the order in which each step draws them.
#[derive(Default)]
pub(crate) struct ShaderBuffers {
    pub passes: Vec<ShaderPass>,
    /// The last step that was worked out, from which a later frame goes on.
    pub last_step: Mutex<Option<BufferStep>>,
}

#[derive(Clone)]
pub(crate) struct BufferStep {
    pub inputs: FrameInputs,
    /// Each buffer before the step, and after it.
    pub before: Vec<Option<Arc<ChannelImage>>>,
    pub after: Vec<Option<Arc<ChannelImage>>>,
}

/// The points at which a shader runs, in the units of `fragCoord`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ShaderGrid {
    pub size: IVec2,
    pub first: Vec2,
    pub spacing: Vec2,
}

/// A shader's colour at each point of a grid, in rows from the bottom.
pub(crate) struct ShaderPicture {
    pub key: InvocationKey,
    pub grid: ShaderGrid,
    pub colors: Arc<Vec<u32>>,
    /// How long it took with its buffers, and at which coarseness. The viewer chooses the next one by that.
    pub took: Duration,
    pub coarseness: u32,
}

impl ShaderBuffers {
    /// Whether a buffer reads what the step before has left. Otherwise a frame needs only its own step.
    pub fn have_feedback(&self) -> bool {
        self.passes.iter().enumerate().any(|(own, pass)| pass.buffers().any(|other| other >= own))
    }
}

impl CanvasShader {
    pub fn new(pass: ShaderPass, buffers: Arc<ShaderBuffers>, buffer: Option<usize>) -> Self {
        Self { pass, buffers, buffer, recent: Arc::default() }
    }

    pub fn is_drawn(&self) -> bool {
        self.buffer.is_none() || self.pass.probe.is_some()
    }

    pub fn uses_buffers(&self) -> bool {
        self.buffer.is_some() || self.pass.buffers().next().is_some()
    }
}

impl HasValues for CanvasShader {
    fn any_value(&self, key: &'static str, test: &mut impl FnMut(&'static str, &Value) -> bool) -> bool {
        self.pass.uniforms.any_value(key, test)
    }

    fn for_each_value(&mut self, visit: &mut impl FnMut(&mut Value)) {
        self.pass.uniforms.for_each_value(visit);
    }
}

impl Geometry for CanvasShader {
    fn name(&self) -> &'static str {
        "shader"
    }

    fn has_moving_points(&self) -> bool {
        self.pass.is_animated() || self.buffer.is_some() && self.buffers.have_feedback()
    }
}

impl Object {
    pub(crate) fn as_canvas_shader(&self) -> Option<&CanvasShader> {
        if let ObjectKind::Shader(shader) = &self.kind { Some(shader) } else { None }
    }

    /// The GLSL shader that the object is, or that lies on it.
    pub(crate) fn glsl(&self) -> Option<&ShaderPass> {
        self.as_canvas_shader().map(|shader| &shader.pass).or_else(|| self.fragment_shader.as_ref()?.as_glsl())
    }
}
