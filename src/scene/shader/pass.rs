//! A GLSL shader with its uniforms and its channels.

use std::sync::Arc;

use super::probe::ProbePicture;
use crate::base::error::Result;
use crate::glsl::{CHANNELS, Channel, ChannelImage, ChannelSampler, FrameInputs, Invocation, Shader};
use crate::scene::Value;

#[derive(Clone)]
pub(crate) enum ChannelSource {
    Picture(Arc<ChannelImage>),
    /// The buffer with this index.
    Buffer(usize),
}

#[derive(Clone)]
pub(crate) struct ShaderPass {
    pub shader: Arc<Shader>,
    /// A value for each scalar of the shader's own uniforms.
    pub uniforms: Vec<Value>,
    pub channels: [Option<(ChannelSource, ChannelSampler)>; CHANNELS],
    /// What is drawn in the place of the shader's colour.
    pub probe: Option<Arc<ProbePicture>>,
}

impl ShaderPass {
    pub fn is_animated(&self) -> bool {
        self.shader.reads_time() || self.uniforms.iter().any(Value::is_animated)
    }

    /// The indices of the buffers that it reads.
    pub fn buffers(&self) -> impl Iterator<Item = usize> {
        self.channels.iter().enumerate().filter_map(|(channel, bound)| match bound {
            Some((ChannelSource::Buffer(index), _)) if self.shader.reads_channel(channel) => Some(*index),
            _ => None,
        })
    }

    /// The shader as it runs in one frame. `buffers` has the picture of each, unless that has not been drawn yet.
    pub fn invocation(&self, frame: &FrameInputs, buffers: &[Option<Arc<ChannelImage>>]) -> Result<Invocation<'_>> {
        let channels = self.channels.each_ref().map(|bound| {
            let (source, sampler) = bound.as_ref()?;
            let image = match source {
                ChannelSource::Picture(image) => image,
                ChannelSource::Buffer(index) => buffers.get(*index)?.as_ref()?,
            };
            Some(Channel { image: Arc::clone(image), sampler: *sampler })
        });
        let uniforms = self.uniforms.iter().map(|value| value.at(frame.time));
        let plain = Invocation::new(&self.shader, frame, uniforms, channels);
        match &self.probe {
            Some(picture) => plain.probed(&picture.probe, picture.visit),
            None => Ok(plain),
        }
    }
}
