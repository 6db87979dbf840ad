//! Shadertoy's JSON export: the passes of one shader, with their inputs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value as Json;

use super::{Channels, FilePass, ShaderFile, channel_image, unbound_channels};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hints::shorten;
use crate::base::sort;
use crate::glsl::{ChannelFilter, ChannelSampler, Shader, Source};
use crate::load::files::{self, folder_of};
use crate::load::{FileReader, text};
use crate::scene::Wrap;
use crate::scene::shader::pass::ChannelSource;

/// The most buffers that Shadertoy has.
const BUFFERS: usize = 4;

pub(in crate::load) fn recognizes(bytes: &[u8]) -> bool {
    let text = text::ascii_compatible(bytes);
    matches!(text.trim_ascii_start().first(), Some(b'{' | b'['))
        && memchr::memmem::find(&text, b"\"renderpass\"").is_some()
}

fn list(json: &Json) -> &[Json] {
    json.as_array().map_or(&[], Vec::as_slice)
}

/// The text under the first of these keys. The site's export and its API name some of them differently.
fn word<'a>(json: &'a Json, keys: &[&str]) -> &'a str {
    keys.iter().find_map(|key| json[key].as_str()).unwrap_or_default()
}

fn name_of(pass: &Json) -> String {
    shorten(Some(word(pass, &["name"])).filter(|name| !name.is_empty()).unwrap_or(word(pass, &["type"])))
}

pub(super) fn read(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<ShaderFile> {
    let json: Json = serde_json::from_str(&text::decode(bytes))
        .map_err(|it| Error::invalid(format!("this JSON is broken: {it}")))?;
    let all = [list(&json), list(&json["shaders"])]
        .into_iter()
        .find(|all| !all.is_empty())
        .unwrap_or(std::slice::from_ref(&json));
    let mut warn = |message: String| files.warnings.push(Error::new(ErrorKind::Unsupported, message).in_file(path));
    if all.len() > 1 {
        warn(format!("the file holds {} shaders, of which the first is shown", all.len()));
    }
    let passes = list(&all[0].get("Shader").unwrap_or(&all[0])["renderpass"]);
    let of_type = |wanted: &'static str| passes.iter().filter(move |pass| word(pass, &["type"]) == wanted);
    for pass in of_type("sound").take(1).chain(of_type("cubemap").take(1)) {
        warn(format!("the {} pass is left out: rastr runs only image and buffer passes", word(pass, &["type"])));
    }
    let image = of_type("image").next().ok_or_else(|| Error::invalid("this Shadertoy export has no image pass"))?;
    let mut buffers: Vec<_> = of_type("buffer").collect();
    if buffers.len() > BUFFERS {
        return Err(Error::invalid(format!("this Shadertoy export has over {BUFFERS} buffers")));
    }
    sort::by_key(&mut buffers, |pass| name_of(pass));

    let source = |pass: &Json| {
        Source::new(Some(PathBuf::from(format!("{} ({})", path.display(), name_of(pass)))), word(pass, &["code"]))
    };
    let read_pass = |pass: &&Json| {
        let shader = Shader::compile(of_type("common").take(1).map(source).chain([source(pass)]).collect())?;
        files.warnings.extend_from_slice(shader.warnings());
        let channels = channels(pass, &shader, &buffers, path, files);
        Ok(FilePass { name: Some(name_of(pass)), shader: Arc::new(shader), channels })
    };
    Ok(ShaderFile { passes: buffers.iter().chain([&image]).map(read_pass).collect::<Result<_>>()?, is_plain: false })
}

fn channels(pass: &Json, shader: &Shader, buffers: &[&Json], path: &Path, files: &mut FileReader) -> Channels {
    let (mut channels, mut hints) = (Channels::default(), [const { None }; crate::glsl::CHANNELS]);
    for input in list(&pass["inputs"]) {
        let channel =
            input["channel"].as_u64().map(|channel| channel as usize).filter(|&channel| channel < channels.len());
        let Some(channel) = channel.filter(|&channel| shader.reads_channel(channel) && hints[channel].is_none()) else {
            continue;
        };
        let (kind, address) = (word(input, &["ctype", "type"]), word(input, &["src", "filepath"]));
        let source = match kind {
            "buffer" => {
                let writes = |buffer: &&Json| list(&buffer["outputs"]).iter().any(|output| output["id"] == input["id"]);
                let missing = || "the export lacks the buffer that it reads".to_owned();
                buffers.iter().position(writes).map(ChannelSource::Buffer).ok_or_else(missing)
            }
            "texture" => picture(address, path, files),
            _ => Err(format!("it reads a {} input, and rastr has only pictures and buffers", shorten(kind))),
        };
        hints[channel] = Some(source.as_ref().err().cloned().unwrap_or_default());
        channels[channel] = source.ok().map(|source| (source, sampler(&input["sampler"], kind == "buffer")));
    }
    let unbound = (0..channels.len()).filter(|&channel| shader.reads_channel(channel) && channels[channel].is_none());
    for (warning, channel) in unbound_channels(shader, &channels, "the export gives it no input").zip(unbound) {
        files.warnings.push(hints[channel].iter().fold(warning, Error::with_hint));
    }
    channels
}

/// The picture that has the address's file name, beside the export. Returns a hint if there is none.
fn picture(address: &str, path: &Path, files: &mut FileReader) -> std::result::Result<ChannelSource, String> {
    let name = address.rsplit(['/', '\\']).next().unwrap_or_default();
    match channel_image(&files::resolve(folder_of(path), name), files) {
        Ok(image) => Ok(ChannelSource::Picture(image)),
        Err(error) if error.kind() == ErrorKind::Io => {
            Err(format!("an export holds no pictures: save {name} beside it"))
        }
        Err(error) => Err(format!("{}: {}", shorten(name), error.message())),
    }
}

fn sampler(json: &Json, is_buffer: bool) -> ChannelSampler {
    let usual = if is_buffer { ChannelSampler::BUFFER } else { ChannelSampler::PICTURE };
    let filters =
        [("nearest", ChannelFilter::Nearest), ("linear", ChannelFilter::Linear), ("mipmap", ChannelFilter::Mipmap)];
    let wraps = [("clamp", Wrap::Clamp), ("repeat", Wrap::Repeat)];
    ChannelSampler {
        filter: filters.into_iter().find(|it| json["filter"] == it.0).map_or(usual.filter, |it| it.1),
        wrap: wraps.into_iter().find(|it| json["wrap"] == it.0).map_or(usual.wrap, |it| it.1),
        // Shadertoy's `vflip` is what stands a picture upright.
        is_flipped: !is_buffer && (json["vflip"] == "false" || json["vflip"] == false),
    }
}
