//! GLSL in a scene file: compiling it, and binding its uniforms and channels.

use std::sync::Arc;

use super::assets::Assets;
use super::keys;
use super::kinds::shader::{BUFFER, CODE, SHADER_FILE};
use super::references::{asset, folder, unreadable};
use super::table::Table;
use crate::base::error::{Error, Result};
use crate::base::hints::{nearest, shorten};
use crate::base::limits;
use crate::base::plural::count;
use crate::expression::{CompiledExpression, ValueType, Variable};
use crate::glsl::{ChannelSampler, Shader, Source, Uniform};
use crate::load::shader::{Channels, unbound_channels, unset_uniform};
use crate::scene::shader::pass::{ChannelSource, ShaderPass};
use crate::scene::{CanvasShader, CopyIndices, Object, ObjectKind, ShaderBuffers, Value};

/// Reads a `[[shader]]`. Its channels wait for [`link_buffers`], since they may name a later table.
pub(super) fn read_canvas_shader(table: &Table<'_>, assets: &mut Assets) -> Result<Object> {
    let shader = match table.get(&CODE)? {
        Some(_) if table.has(&SHADER_FILE) => {
            return Err(table.reject(&CODE, "a shader has either `file` or `code`", "take one of them out"));
        }
        Some(code) => compile_inline(table, &code)?,
        None => asset(table, &SHADER_FILE, |folder, name| assets.shader(folder, name))?,
    };
    Ok(Object::new(CanvasShader::new(bind_uniforms(table, shader)?, Arc::default(), None)))
}

fn compile_inline(table: &Table<'_>, code: &str) -> Result<Arc<Shader>> {
    let field = table.field(CODE.name).expect("the table has code");
    let (file, path) = (&field.document.layer.source, field.document.path.map(ToOwned::to_owned));
    // Unless the string has escapes, the code stands in the file as it is, and messages can give its lines there.
    let source = match field.source().rfind(code).map(|start| field.node.span().start + start) {
        Some(start) => Source { path, text: Arc::clone(&file.text), code: start..start + code.len() },
        None => Source::new(path.map(|path| format!("{} (code)", path.display()).into()), code),
    };
    let shader = Shader::compile(vec![source])?;
    shader.warnings().iter().for_each(|warning| table.document.warn(|| warning.clone()));
    Ok(Arc::new(shader))
}

/// Lays the shader that `glsl` names on an object.
pub(super) fn read_surface_shader(table: &Table<'_>, object: &mut Object, assets: &mut Assets) -> Result<()> {
    if !table.has(&keys::GLSL) {
        if object.as_canvas_shader().is_none() {
            table.ignore(&keys::CHANNELS, "without `glsl`");
        }
        return Ok(());
    }
    if table.has(&keys::SHADER) {
        return Err(table.reject(&keys::GLSL, "an object has either `shader` or `glsl`", "take one of them out"));
    }
    let pass = bind_uniforms(table, asset(table, &keys::GLSL, |folder, name| assets.shader(folder, name))?)?;
    let channels = read_channels(table, &pass.shader, None, assets)?;
    object.fragment_shader = Some(Arc::new(ShaderPass { channels, ..pass }));
    Ok(())
}

/// Gives the uniforms of an object's shader the values that they have in one copy.
pub(super) fn bind_indices(object: &mut Object, indices: CopyIndices) {
    let pass = object.fragment_shader.as_ref().and_then(|shader| shader.as_glsl());
    if let Some(mut pass) = pass.filter(|pass| pass.uniforms.iter().any(Value::is_indexed)).cloned() {
        pass.uniforms.iter_mut().for_each(|value| value.bind_indices(indices));
        object.fragment_shader = Some(Arc::new(pass));
    }
}

fn bind_uniforms(table: &Table<'_>, shader: Arc<Shader>) -> Result<ShaderPass> {
    let mut uniforms = Vec::new();
    for uniform @ Uniform { name, defaults, .. } in shader.uniforms() {
        let variable = table.document.variables.get(name);
        let Some((variable, of)) = variable.and_then(|variable| Some((variable, variable.value_type()?))) else {
            let hint = format!("add `{}` under [vars], or write `= …` after its name", shorten(name));
            let warning =
                unset_uniform(&shader, uniform, &hint).filter(|_| !matches!(variable, Some(Variable::Unknown)));
            if let Some(warning) = warning {
                table.document.warn(|| warning);
            }
            uniforms.extend(defaults.iter().copied().map(Value::from));
            continue;
        };
        if uniform.scalar.is_none() || defaults.len() != of.0 && (defaults.len(), of) != (3, ValueType::COLOR) {
            let message = format!("the variable `{}` is {}, which does not fit this uniform", shorten(name), of.name());
            let hint =
                "a number suits a float, an int or a bool, a point a vec2 or a vec3, and a colour a vec3 or a vec4";
            return Err(shader.at_uniform(uniform, Error::invalid(message).with_hint(hint)));
        }
        uniforms.extend(variable.components()[..defaults.len()].iter().map(CompiledExpression::value));
    }
    Ok(ShaderPass { shader, uniforms, channels: Channels::default(), probe: None })
}

/// Reads `channels`. Only a shader that fills the canvas has `buffers` to choose from.
fn read_channels(
    table: &Table<'_>,
    shader: &Shader,
    buffers: Option<&[String]>,
    assets: &mut Assets,
) -> Result<Channels> {
    let (mut channels, names) = (Channels::default(), table.get(&keys::CHANNELS)?.unwrap_or_default());
    let mut is_missing = false;
    for (channel, name) in channels.iter_mut().zip(&names).filter(|(_, name)| !name.is_empty()) {
        if let Some(index) = buffers.and_then(|buffers| buffers.iter().position(|buffer| buffer == name)) {
            *channel = Some((ChannelSource::Buffer(index), ChannelSampler::BUFFER));
            continue;
        }
        match assets.channel_image(folder(table), name) {
            Ok(image) => *channel = Some((ChannelSource::Picture(image), ChannelSampler::PICTURE)),
            Err(_) if !name.contains('.') => {
                let hint = match buffers.map(|buffers| nearest(name, buffers.iter().map(String::as_str))) {
                    Some(Some(meant)) => format!("did you mean `{meant}`?"),
                    Some(None) => format!("a [[shader]] with buffer = \"{}\" makes it", shorten(name)),
                    None => "only a [[shader]] can read a buffer".to_owned(),
                };
                return Err(table.reject(
                    &keys::CHANNELS,
                    format!("there is no buffer or file `{}`", shorten(name)),
                    hint,
                ));
            }
            Err(error) => {
                table.document.warn(|| unreadable(table, &keys::CHANNELS, &error).with_hint("the channel is black"));
                is_missing = true;
            }
        }
    }
    let unbound = unbound_channels(shader, &channels, "name one in the scene, as in channels = [\"picture.png\"]");
    unbound.filter(|_| !is_missing).for_each(|warning| table.document.warn(|| warning));
    Ok(channels)
}

/// Binds the channels of a file's `[[shader]]` tables, each of which is given with the index of its object.
pub(super) fn link_buffers(tables: &[(Table<'_>, usize)], objects: &mut [Object], assets: &mut Assets) {
    let (mut names, mut passes, mut linked) = (Vec::<String>::new(), Vec::new(), Vec::new());
    let own_buffer = |(table, _): &(Table<'_>, usize)| {
        table.attempt(|table| match table.get(&BUFFER)? {
            Some(name) if names.contains(&name) => Err(table.reject(
                &BUFFER,
                "another shader draws into this buffer",
                "give each buffer a name of its own",
            )),
            Some(_) if names.len() == limits::SHADER_BUFFERS => {
                let message = format!("a file can have at most {}", count(limits::SHADER_BUFFERS, "buffer"));
                Err(table.reject(&BUFFER, message, "a buffer has four channels to keep things in"))
            }
            name => Ok(name.map(|name| names.push(name)).map(|()| names.len() - 1)),
        })?
    };
    let own_buffers: Vec<_> = tables.iter().map(own_buffer).collect();
    for ((table, index), buffer) in tables.iter().zip(own_buffers) {
        let Some(Object { kind: ObjectKind::Shader(CanvasShader { pass, .. }), name, .. }) = objects.get_mut(*index)
        else {
            continue;
        };
        pass.channels =
            table.attempt(|table| read_channels(table, &pass.shader, Some(&names), assets)).unwrap_or_default();
        *name = name.take().or(buffer.map(|buffer| names[buffer].clone()));
        passes.extend(buffer.map(|_| pass.clone()));
        linked.push((*index, pass.clone(), buffer));
    }
    let buffers = Arc::new(ShaderBuffers { passes, ..ShaderBuffers::default() });
    for (index, pass, buffer) in linked {
        objects[index].kind = CanvasShader::new(pass, Arc::clone(&buffers), buffer).into();
    }
}
