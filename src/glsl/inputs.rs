//! What a shader is given, under the names that Shadertoy, The Book of Shaders and GLSL Sandbox use.

use glam::{IVec2, Vec2, Vec2Swizzles, Vec4};

use super::types::Scalar;

/// The number of images that a shader can read.
pub(crate) const CHANNELS: usize = 4;

/// Where each built-in value starts among the uniform inputs, which are all floats.
pub(super) mod uniform {
    pub const RESOLUTION: u32 = 0;
    pub const TIME: u32 = 3;
    pub const TIME_DELTA: u32 = 4;
    pub const FRAME_RATE: u32 = 5;
    pub const FRAME: u32 = 6;
    pub const MOUSE: u32 = 7;
    /// The mouse as a share of the resolution.
    pub const UNIT_MOUSE: u32 = 11;
    pub const DATE: u32 = 13;
    pub const SAMPLE_RATE: u32 = 17;
    pub const CHANNEL_TIME: u32 = 18;
    /// The width, the height and 1 for each channel.
    pub const CHANNEL_RESOLUTION: u32 = 22;
    /// The start of the uniforms that the shader declares for itself.
    pub const OWN: u32 = 34;
}

/// Where each value starts among the varying inputs.
pub(crate) mod varying {
    pub const COORD: usize = 0;
    pub const UV: usize = 2;
    pub const POSITION: usize = 4;
    pub const NORMAL: usize = 7;
    pub const COLOR: usize = 10;
    pub const COUNT: usize = 14;
}

/// A uniform that needs no declaration: its name, its start, its scalar type, its components, and its length as an array.
pub(super) const BUILT_IN_UNIFORMS: [(&str, u32, Scalar, usize, usize); 10] = [
    ("iResolution", uniform::RESOLUTION, Scalar::Float, 3, 0),
    ("iTime", uniform::TIME, Scalar::Float, 1, 0),
    ("iTimeDelta", uniform::TIME_DELTA, Scalar::Float, 1, 0),
    ("iFrameRate", uniform::FRAME_RATE, Scalar::Float, 1, 0),
    ("iFrame", uniform::FRAME, Scalar::Int, 1, 0),
    ("iMouse", uniform::MOUSE, Scalar::Float, 4, 0),
    ("iDate", uniform::DATE, Scalar::Float, 4, 0),
    ("iSampleRate", uniform::SAMPLE_RATE, Scalar::Float, 1, 0),
    ("iChannelTime", uniform::CHANNEL_TIME, Scalar::Float, 1, CHANNELS),
    ("iChannelResolution", uniform::CHANNEL_RESOLUTION, Scalar::Float, 3, CHANNELS),
];

/// The uniforms that a shader gets by declaring them: each name, its start, and its most components.
const DECLARED_UNIFORMS: [(&str, u32, usize); 14] = [
    ("u_resolution", uniform::RESOLUTION, 3),
    ("u_time", uniform::TIME, 1),
    ("u_delta", uniform::TIME_DELTA, 1),
    ("u_frame", uniform::FRAME, 1),
    ("u_mouse", uniform::MOUSE, 4),
    ("u_date", uniform::DATE, 4),
    ("u_tex0Resolution", uniform::CHANNEL_RESOLUTION, 3),
    ("u_tex1Resolution", uniform::CHANNEL_RESOLUTION + 3, 3),
    ("u_tex2Resolution", uniform::CHANNEL_RESOLUTION + 6, 3),
    ("u_tex3Resolution", uniform::CHANNEL_RESOLUTION + 9, 3),
    ("resolution", uniform::RESOLUTION, 3),
    ("time", uniform::TIME, 1),
    ("mouse", uniform::UNIT_MOUSE, 2),
    ("iGlobalTime", uniform::TIME, 1),
];

/// The start of the built-in value that a uniform of `size` scalars stands for, if there is one.
pub(super) fn built_in_uniform(name: &str, size: usize) -> Option<u32> {
    let built_in = BUILT_IN_UNIFORMS.iter().map(|&(name, start, _, size, length)| (name, start, size * length.max(1)));
    built_in.chain(DECLARED_UNIFORMS).find(|&(own, _, most)| own == name && size <= most).map(|it| it.1)
}

/// The varying inputs that need no declaration: each name, its start, and its components.
pub(super) const BUILT_IN_VARYINGS: [(&str, usize, usize); 4] = [
    ("vUv", varying::UV, 2),
    ("vPosition", varying::POSITION, 3),
    ("vNormal", varying::NORMAL, 3),
    ("vColor", varying::COLOR, 4),
];

/// The start and the components of the input that an `in` or a `varying` stands for. Each program names these in its
/// own way, so a part of the name decides, and any other `vec2` is the texture coordinates.
pub(super) fn declared_varying(name: &str, size: usize) -> Option<(usize, usize)> {
    let name = name.to_lowercase();
    let mut parts = ["uv", "pos", "norm", "col"].into_iter().zip(BUILT_IN_VARYINGS);
    let named = parts.find(|(part, _)| name.contains(part)).map(|(_, own)| own);
    named.or((size == 2).then_some(BUILT_IN_VARYINGS[0])).map(|(_, start, size)| (start, size))
}

/// The steps of a buffer in a second of the scene's time. `iFrame` counts them.
pub(crate) const STEPS_A_SECOND: f64 = 60.0;

/// What all the shaders of a frame are given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FrameInputs {
    pub resolution: Vec2,
    pub time: f64,
    /// The pointer, and where its button went down, as shares of the resolution. The signs are those of `iMouse`.
    pub mouse: Vec4,
}

impl FrameInputs {
    pub fn step(&self) -> u64 {
        // A time that is meant to lie on a step may come out just below it.
        (self.time * STEPS_A_SECOND + 1e-6) as u64
    }

    /// The built-in uniform inputs. The date is the first of January 2000, so that frames repeat.
    pub(super) fn uniforms(&self, channel_sizes: [IVec2; CHANNELS]) -> [f32; uniform::OWN as usize] {
        let (mut all, Self { resolution, mouse, .. }, time) = ([0.0; _], *self, self.time as f32);
        let mut set = |start: u32, values: &[f32]| all[start as usize..][..values.len()].copy_from_slice(values);
        set(uniform::RESOLUTION, &[resolution.x, resolution.y, 1.0]);
        set(uniform::TIME, &[time]);
        set(uniform::TIME_DELTA, &[1.0 / STEPS_A_SECOND as f32]);
        set(uniform::FRAME_RATE, &[STEPS_A_SECOND as f32]);
        set(uniform::FRAME, &[self.step() as f32]);
        set(uniform::MOUSE, &(mouse * resolution.xyxy()).to_array());
        set(uniform::UNIT_MOUSE, &[mouse.x, mouse.y]);
        set(uniform::DATE, &[2000.0, 0.0, 1.0, time]);
        set(uniform::SAMPLE_RATE, &[44100.0]);
        set(uniform::CHANNEL_TIME, &[time; CHANNELS]);
        set(uniform::CHANNEL_RESOLUTION, channel_sizes.map(|size| [size.x as f32, size.y as f32, 1.0]).as_flattened());
        all
    }
}
