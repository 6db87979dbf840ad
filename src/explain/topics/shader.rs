//! A shader that fills the canvas: what it is given.

use super::ExplanationBuilder;
use crate::base::printable::printable;
use crate::explain::page::{Section, TextStyle, text};
use crate::glsl::float_text;
use crate::scene::CanvasShader;
use crate::scene::shader::pass::ChannelSource;

impl ExplanationBuilder {
    pub(super) fn shader(&mut self, CanvasShader { pass, buffer, .. }: &CanvasShader, time: f64) {
        self.say(match buffer {
            Some(_) => "This shader draws into a buffer of floats, 60 times for each second, and others read that.",
            None => "The shader runs for each pixel of the canvas, in quads of 2×2.",
        });
        self.say("Pick a pixel to step through its run.");
        let (mut uniforms, mut values) = (Section::new("Uniforms", ""), pass.uniforms.iter());
        for uniform in pass.shader.uniforms() {
            let own: Vec<_> =
                values.by_ref().take(uniform.defaults.len()).map(|it| float_text(it.at(time) as f32, 3)).collect();
            uniforms.row(text![printable(&uniform.name)], TextStyle::Plain, [own[..own.len().min(4)].join(", ")]);
        }
        let mut channels = Section::new("Channels", "");
        for (index, bound) in pass.channels.iter().enumerate().filter(|(index, _)| pass.shader.reads_channel(*index)) {
            let source = match bound {
                Some((ChannelSource::Picture(image), _)) => format!("{}×{}", image.size().x, image.size().y),
                Some((ChannelSource::Buffer(buffer), _)) => format!("buffer {}", buffer + 1),
                None => "black".to_owned(),
            };
            channels.row(text![format!("iChannel{index}")], TextStyle::Plain, [source]);
        }
        self.page.sections.extend([uniforms, channels].into_iter().filter(|section| !section.rows.is_empty()));
    }
}
