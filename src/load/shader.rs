//! Shaders that are opened by themselves, and what they share with those of a scene file.

pub(super) mod shadertoy;
mod uniforms;

use std::path::Path;
use std::sync::Arc;

use self::uniforms::UniformValues;
use super::{FileReader, SceneOfSettings, Slider, VariableOverride, scene_file, text};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::glsl::{CHANNELS, ChannelImage, ChannelSampler, Shader, Source};
use crate::scene::shader::pass::{ChannelSource, ShaderPass};
use crate::scene::{CanvasShader, Object, Scene, ShaderBuffers};

pub(super) type Channels = [Option<(ChannelSource, ChannelSampler)>; CHANNELS];

/// The compiled passes of a shader file. All but the last are buffers.
struct ShaderFile {
    passes: Vec<FilePass>,
    /// Whether the file is the source of its one pass, so that a uniform's new value can be written into it.
    is_plain: bool,
}

struct FilePass {
    name: Option<String>,
    shader: Arc<Shader>,
    channels: Channels,
}

/// Whether a file without a known extension is GLSL.
pub(super) fn recognizes(bytes: &[u8]) -> bool {
    let head = &text::ascii_compatible(&bytes[..bytes.len().min(limits::SHADER_BYTES)]);
    let has = |word: &str| memchr::memmem::find(head, word.as_bytes()).is_some();
    let is_fragment = has("void mainImage") || has("void main") && (has("gl_FragCo") || has("out vec4"));
    let is_markup = matches!(head.trim_ascii_start().first(), Some(b'<' | b'{' | b'['));
    is_fragment && !is_markup && !head.contains(&0) && !super::formats::starts_as_toml(head)
}

pub(super) fn read(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<SceneOfSettings> {
    let file = read_passes(bytes, path, files)?;
    Ok(Arc::new(move |settings| file.scene(settings)))
}

fn read_passes(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<ShaderFile> {
    if shadertoy::recognizes(bytes) {
        return shadertoy::read(bytes, path, files);
    }
    let shader = compile_file(bytes, path, files)?;
    let hint = "in a scene file, give it one: [[shader]] with `file` and channels = [\"picture.png\"]";
    files.warnings.extend(unbound_channels(&shader, &Channels::default(), hint));
    Ok(ShaderFile { passes: vec![FilePass { name: None, shader, channels: Channels::default() }], is_plain: true })
}

/// Compiles a file of GLSL.
pub(super) fn compile_file(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<Arc<Shader>> {
    let text = text::decode(bytes);
    if text.contains('\0') {
        let error = Error::invalid("this is not GLSL text");
        return Err(super::unsupported::other_kind(bytes, path).unwrap_or(error));
    }
    let shader = Shader::compile(vec![Source::new(Some(path.to_owned()), &scene_file::normalize(&text))])?;
    files.warnings.extend_from_slice(shader.warnings());
    Ok(Arc::new(shader))
}

/// A warning for each channel that the shader reads and that has no image.
pub(super) fn unbound_channels<'a>(
    shader: &'a Shader,
    channels: &'a Channels,
    hint: &'a str,
) -> impl Iterator<Item = Error> {
    (0..CHANNELS).filter(|&channel| shader.reads_channel(channel) && channels[channel].is_none()).map(move |channel| {
        shader.at_channel(
            channel,
            Error::invalid(format!("channel {channel} has no image, so it is black")).with_hint(hint),
        )
    })
}

pub(super) fn channel_image(path: &Path, files: &mut FileReader) -> Result<Arc<ChannelImage>> {
    let texture = super::image::read_file(path, files)?;
    let size = texture.size().as_ivec2();
    let rows = texture.full_size_texels().chunks(size.x as usize).rev();
    Ok(Arc::new(ChannelImage::of_bytes(size, rows.flatten().map(|texel| texel.to_le_bytes()).collect())))
}

/// The warning for a uniform that nothing gives a value.
pub(super) fn unset_uniform(shader: &Shader, uniform: &crate::glsl::Uniform, hint: &str) -> Option<Error> {
    let warning = Error::invalid(format!(
        "the uniform `{}` has no value, so it is 0",
        crate::base::hints::shorten(&uniform.name)
    ));
    (!uniform.has_default && shader.reads(uniform)).then(|| shader.at_uniform(uniform, warning.with_hint(hint)))
}

impl ShaderFile {
    /// The scene that shows the shader with these values for its uniforms, and their sliders.
    fn scene(&self, settings: &[VariableOverride]) -> Result<(Scene, Vec<Slider>)> {
        let values = UniformValues::new(self.passes.iter().map(|pass| &*pass.shader), settings)?;
        let bound = |FilePass { shader, channels, .. }: &FilePass| ShaderPass {
            uniforms: values.of(shader),
            shader: Arc::clone(shader),
            channels: channels.clone(),
            probe: None,
        };
        let (count, passes): (_, Vec<_>) = (self.passes.len() - 1, self.passes.iter().map(bound).collect());
        let buffers = Arc::new(ShaderBuffers { passes: passes[..count].to_vec(), ..ShaderBuffers::default() });
        let objects = passes.into_iter().zip(&self.passes).enumerate().map(|(index, (pass, FilePass { name, .. }))| {
            let shader = CanvasShader::new(pass, Arc::clone(&buffers), (index < count).then_some(index));
            Object { name: name.clone(), ..Object::new(shader) }
        });
        let scene = Scene {
            objects: objects.collect(),
            shows_panel: Some(false),
            warnings: values.warnings(),
            ..Scene::default()
        };
        Ok((scene, values.sliders(self.is_plain)))
    }
}
