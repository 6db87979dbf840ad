//! GLSL against its specification, against mathematics, and against an interpreter that runs one pixel at a time.

mod built_ins;
mod debugger;
mod language;
mod mistakes;
mod random_programs;

use fearless_simd::Level;
use glam::{Vec2, Vec4};

use super::{CHANNELS, Channel, FrameInputs, Invocation, Outputs, Shader, Source};
use crate::base::error::Result;
use crate::evaluator::{BATCH_LANES, Machine};

fn compile(text: &str) -> Result<Shader> {
    Shader::compile(vec![Source::new(Some("a.glsl".into()), text)])
}

fn invoke(shader: &Shader, channels: [Option<Channel>; CHANNELS]) -> Invocation<'_> {
    let frame = FrameInputs { resolution: Vec2::new(128.0, 2.0), time: 2.0, mouse: Vec4::ZERO };
    Invocation::new(shader, &frame, shader.uniforms().iter().flat_map(|it| it.defaults.clone()), channels)
}

/// The x or the y of a lane, in a picture of 128×2.
fn coordinate(axis: usize, lane: usize) -> f32 {
    [lane / 4 * 2 + lane % 2, lane / 2 % 2][axis % 2] as f32 + 0.5
}

fn run_quads(invocation: &Invocation, level: Level, quads: u64) -> Result<Outputs> {
    let mut outputs = [[0.0; BATCH_LANES]; 5];
    let inputs =
        |axis: usize, lanes: &mut [f32; BATCH_LANES]| *lanes = std::array::from_fn(|lane| coordinate(axis, lane));
    invocation.run((&mut Machine::default(), level), quads, &inputs, &mut outputs).map(|()| outputs)
}

fn run(text: &str) -> Result<Outputs> {
    run_quads(&invoke(&compile(text)?, Default::default()), Level::new(), u64::MAX)
}

/// A shader that gives `o` its value in `body`. `one` is 1, which the compiler cannot know.
fn with_main(top: &str, body: &str) -> String {
    format!("{top}\nvoid mainImage(out vec4 o, in vec2 p) {{\nfloat one = ceil(p.x / 1000.0);\n{body}\n}}")
}

/// Checks the first pixel's colour.
#[track_caller]
fn gives(top: &str, body: &str, expected: [f32; 4]) {
    let outputs = run(&with_main(top, body)).unwrap();
    assert_eq!([0, 1, 2, 3].map(|channel| outputs[channel][0]), expected, "{body}");
}
