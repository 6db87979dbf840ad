//! A GLSL shader on the surface of a mesh or a shape.

use fearless_simd::Level;
use glam::{Vec2, Vec4};

use super::batch::{BatchShader, Channels, Fragments, ShaderMemory};
use super::pass::ShaderPass;
use crate::base::error::Result;
use crate::base::lanes::Real;
use crate::evaluator::BATCH_LANES;
use crate::glsl::{FrameInputs, Invocation, QuadInputs, varying};

/// The `iResolution` on a surface. `fragCoord` is the texture coordinates times this.
const RESOLUTION: f32 = 1024.0;

/// The channel of each varying input.
#[rustfmt::skip]
const SOURCES: [usize; varying::COUNT] = [
    Channels::UV, Channels::UV + 1, Channels::UV, Channels::UV + 1,
    Channels::POSITION, Channels::POSITION + 1, Channels::POSITION + 2,
    Channels::NORMAL, Channels::NORMAL + 1, Channels::NORMAL + 2,
    Channels::COLOR, Channels::COLOR + 1, Channels::COLOR + 2, Channels::ALPHA,
];

/// One input of a fragment in the four lanes of a quad. The other three are its neighbours across, up, and both.
fn quad_of(fragments: &Fragments, neighbours: Option<&[Fragments; 2]>, input: usize, fragment: usize) -> [f32; 4] {
    let read = |fragments: &Fragments| fragments.channels[SOURCES[input]].0[fragment] * scale_of(input);
    let own = read(fragments);
    let [across, up] = neighbours.filter(|_| input < varying::COLOR).map_or([own; 2], |it| it.each_ref().map(read));
    [own, across, up, across + (up - own)]
}

fn scale_of(input: usize) -> f32 {
    if input < varying::UV { RESOLUTION } else { 1.0 }
}

/// All the inputs of one fragment, which is the first lane of its quad.
pub(crate) fn quad_inputs(fragments: &Fragments, memory: &ShaderMemory, fragment: usize) -> QuadInputs {
    std::array::from_fn(|input| quad_of(fragments, memory.neighbours.as_deref(), input, fragment))
}

impl ShaderPass {
    pub fn on_surface(&self, time: f64) -> Result<Invocation<'_>> {
        self.invocation(&FrameInputs { resolution: Vec2::splat(RESOLUTION), time, mouse: Vec4::ZERO }, &[])
    }

    /// Shades a batch. Fragments do not come in quads, so for derivatives each gets a quad of its own.
    fn shade_surface(
        &self,
        level: Level,
        fragments: &mut Fragments,
        time: f64,
        memory: &mut ShaderMemory,
    ) -> Result<()> {
        let (invocation, stride) = (self.on_surface(time)?, if self.needs_neighbours() { 4 } else { 1 });
        let mut outputs = [[0.0; BATCH_LANES]; 5];
        for first in (0..fragments.count).step_by(BATCH_LANES / stride) {
            let own = first..fragments.count.min(first + BATCH_LANES / stride);
            let inputs = |input: usize, lanes: &mut [f32; BATCH_LANES]| {
                if stride == 1 {
                    let numbers = &fragments.channels[SOURCES[input]].0[own.clone()];
                    lanes.iter_mut().zip(numbers).for_each(|(lane, number)| *lane = number * scale_of(input));
                    // The last quad is filled up, so that its spare lanes take no steps of their own.
                    lanes[own.len()..own.len().next_multiple_of(4)].fill(numbers[own.len() - 1] * scale_of(input));
                    return;
                }
                for (quad, fragment) in lanes.as_chunks_mut().0.iter_mut().zip(own.clone()) {
                    *quad = quad_of(fragments, memory.neighbours.as_deref(), input, fragment);
                }
            };
            let quads = u64::MAX >> (64 - (own.len() * stride).div_ceil(4));
            invocation.run((&mut memory.machine, level), quads, &inputs, &mut outputs)?;
            let lanes = (0..own.len() * stride).step_by(stride);
            self.probe.iter().for_each(|probe| probe.color(&mut outputs, lanes.clone()));
            for (fragment, lane) in own.zip(lanes) {
                fragments.set(Channels::COLOR, fragment, [0, 1, 2].map(|channel| outputs[channel][lane].saturated()));
                fragments.channels[Channels::ALPHA].0[fragment] *= outputs[4][lane];
            }
        }
        Ok(())
    }
}

impl BatchShader for ShaderPass {
    fn shade(&self, level: Level, fragments: &mut Fragments, time: f64, memory: &mut ShaderMemory) {
        if memory.failure.is_none() {
            memory.failure = self.shade_surface(level, fragments, time, memory).err();
        }
    }

    fn reads(&self) -> Channels {
        Channels::of(Channels::POSITION, 3) | Channels::of(Channels::UV, 2) | Channels::of(Channels::NORMAL, 3)
    }

    fn needs_neighbours(&self) -> bool {
        // A probe may show a derivative that the colour does not use.
        self.shader.has_derivatives() || self.probe.is_some()
    }

    fn is_animated(&self) -> bool {
        Self::is_animated(self)
    }

    fn as_glsl(&self) -> Option<&ShaderPass> {
        Some(self)
    }
}
