//! A shader with the values that it has in one frame.

use std::sync::Arc;

use fearless_simd::Level;
use glam::{IVec2, Vec2, Vec4};

use super::Shader;
use super::channel::Channel;
use super::inputs::{CHANNELS, FrameInputs, varying};
use super::probe::Probe;
use super::run::{Recorder, ShaderRun};
use super::unit::host;
use crate::base::error::Result;
use crate::evaluator::{BATCH_LANES, Call, Host, Machine, Program};

/// For each lane: red, green, blue, alpha, and 1 unless it is discarded.
///
/// With a probe, the first four are the probed scalars as floats, and the last is 1 where they got a value.
pub(crate) type Outputs = [[f32; BATCH_LANES]; 5];

/// Each varying input in the four lanes of a quad.
pub(crate) type QuadInputs = [[f32; 4]; varying::COUNT];

pub(crate) struct Invocation<'a> {
    shader: &'a Shader,
    program: Arc<Program>,
    uniforms: Vec<u32>,
    channels: [Option<Channel>; CHANNELS],
}

/// Reads the channels for a program, and passes its notes on.
struct ShaderHost<'a, 'r> {
    channels: &'a [Option<Channel>; CHANNELS],
    recorder: Option<&'a mut Recorder<'r>>,
}

impl Host for ShaderHost<'_, '_> {
    fn call(&mut self, function: u32, call: &Call) {
        let channel = |index: u32| self.channels[index as usize % CHANNELS].as_ref();
        let bits = |color: Option<Vec4>| color.unwrap_or_default().to_array().map(f32::to_bits);
        match (function, &mut self.recorder) {
            (host::SAMPLE, _) => call.each_lane(|[index, u, v, level, x, y]| {
                let (uv, offset) = (Vec2::from([u, v].map(f32::from_bits)), IVec2::new(x as i32, y as i32));
                bits(channel(index).map(|channel| channel.sample(uv, f32::from_bits(level), offset)))
            }),
            (host::FETCH, _) => call.each_lane(|[index, x, y, level]| {
                bits(channel(index).map(|channel| channel.fetch(IVec2::new(x as i32, y as i32), level as i32)))
            }),
            (_, Some(recorder)) => recorder.record(function - host::FIRST_SITE, call),
            (_, None) => {}
        }
    }
}

impl<'a> Invocation<'a> {
    /// `own` has a number for each scalar of the shader's own uniforms.
    pub fn new(
        shader: &'a Shader,
        frame: &FrameInputs,
        own: impl Iterator<Item = f64>,
        channels: [Option<Channel>; CHANNELS],
    ) -> Self {
        let sizes = channels.each_ref().map(|channel| channel.as_ref().map_or(IVec2::ONE, |it| it.image.size()));
        let own =
            own.zip(shader.uniforms().iter().flat_map(|it| &it.scalars)).map(|(number, scalar)| scalar.bits(number));
        let uniforms =
            frame.uniforms(sizes).into_iter().map(f32::to_bits).chain(own).chain([f32::INFINITY.to_bits()]).collect();
        Self { shader, program: Arc::clone(&shader.program), uniforms, channels }
    }

    /// Makes the outputs those of a probe. A value is the one from the `visit`-th time, counted from 1, or else the last.
    pub fn probed(mut self, probe: &Probe, visit: Option<u32>) -> Result<Self> {
        self.uniforms.pop();
        self.uniforms.push(visit.map_or(f32::INFINITY, |visit| visit as f32).to_bits());
        Ok(Self { program: self.shader.program_of(probe)?, ..self })
    }

    pub fn key(&self) -> InvocationKey {
        InvocationKey {
            program: Arc::clone(&self.program),
            uniforms: self.program.uniforms().map(|input| self.uniforms[input as usize]).collect(),
            images: self.channels.iter().flatten().map(|channel| Arc::clone(&channel.image)).collect(),
        }
    }

    /// Shades the quads of a batch that have a bit in `quads`. `inputs` fills in each varying input that is read.
    pub fn run(
        &self,
        (machine, level): (&mut Machine, Level),
        quads: u64,
        inputs: &dyn Fn(usize, &mut [f32; BATCH_LANES]),
        outputs: &mut Outputs,
    ) -> Result<()> {
        let mut host = ShaderHost { channels: &self.channels, recorder: None };
        machine.prepare(&self.program, &self.uniforms);
        machine.run(level, quads, inputs, &mut host, outputs).map_err(|overrun| self.shader.unit.overrun(overrun))
    }

    /// Runs one quad, and records all that happens in one of its lanes.
    pub fn trace(&self, inputs: &QuadInputs, lane: usize) -> Result<ShaderRun> {
        let (mut machine, mut recorder) = (Machine::default(), Recorder::new(&self.shader.unit, lane));
        let mut host = ShaderHost { channels: &self.channels, recorder: Some(&mut recorder) };
        let mut outputs = [[0.0; BATCH_LANES]; 6];
        machine.prepare(&self.shader.program_of(&Probe::Run)?, &self.uniforms);
        let fill = |input: usize, lanes: &mut [f32; BATCH_LANES]| lanes[..4].copy_from_slice(&inputs[input]);
        let ending = machine.run(Level::new(), 1, &fill, &mut host, &mut outputs);
        Ok(recorder.finish(outputs.map(|lanes| lanes[lane]), ending.err().map(|it| self.shader.unit.overrun(it))))
    }
}

/// All that the results of an invocation depend on.
pub(crate) struct InvocationKey {
    program: Arc<Program>,
    uniforms: Vec<u32>,
    images: Vec<Arc<super::ChannelImage>>,
}

impl PartialEq for InvocationKey {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.program, &other.program)
            && self.uniforms == other.uniforms
            && self.images.iter().map(Arc::as_ptr).eq(other.images.iter().map(Arc::as_ptr))
    }
}
