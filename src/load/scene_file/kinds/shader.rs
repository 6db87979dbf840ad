//! `[[shader]]`.

pub(super) use crate::load::scene_file::glsl::read_canvas_shader as read;
use crate::load::scene_file::keys::{self, Section, keys};
use crate::load::scene_file::parsers::{FileName, Text};

keys! {
    /// A file of GLSL with a mainImage or a main, relative to the scene file.
    SHADER_FILE: FileName = "file", FileName, "\"sea.glsl\"";
    /// The GLSL itself, in the place of a file.
    CODE: Text = "code", Text, "'''void main() { gl_FragColor = vec4(vUv, 0, 1); }'''";
    /// The name of a float buffer that the shader draws into, and not on the canvas.
    BUFFER: Text = "buffer", Text, "\"life\"";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "shader",
    "A GLSL fragment shader that fills the canvas. Each uniform takes the variable of its name.",
    &[&[&SHADER_FILE, &CODE, &keys::CHANNELS, &BUFFER, &keys::NAME, &keys::OPACITY, &keys::CLIP]],
);
