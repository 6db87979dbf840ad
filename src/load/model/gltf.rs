//! glTF 2.0, as JSON or in the binary GLB container.

mod accessor;
mod animations;
mod budget;
mod buffers;
mod cameras;
mod document;
mod draco;
mod extensions;
mod materials;
mod meshopt;
mod nodes;
mod omissions;
mod physical;
mod primitive;
mod rigging;
mod scene;
mod stacks;
mod textures;
mod totals;

use std::path::Path;

use glam::DVec3;

use self::buffers::Buffers;
use self::document::{Document, VersionAndExtensions};
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::FileReader;
use crate::load::text;
use crate::scene::mesh::{ModelMetadata, Part};

const GLB_MAGIC: &[u8] = b"glTF";

/// Whether a file starts like glTF or GLB. No other format that rastr reads is a JSON object.
pub(in crate::load) fn recognizes(head: &[u8]) -> bool {
    let json = head.trim_ascii_start().strip_prefix(b"{");
    head.starts_with(GLB_MAGIC) || json.is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
}

pub(in crate::load) fn read(
    bytes: &[u8],
    path: &Path,
    files: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let (json, embedded) = if bytes.starts_with(GLB_MAGIC) { chunks(bytes)? } else { (bytes, None) };
    let json = text::decode(json);
    let json = json.trim_end_matches('\0');
    check_support(&parse(json)?, path, files)?;
    let document: Document = parse(json)?;
    let parts = scene::flatten(&Buffers::load(&document, embedded, path, files), path, files)?;
    (metadata.unit, metadata.cameras) = (Some("m"), cameras::read(&document, path, files)?);
    Ok(parts)
}

/// The JSON of a GLB file, and its binary data if it has any.
fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    const HEADER_BYTES: usize = 12;
    let number = |bytes: &[u8], at| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let (version, length) =
        (number(bytes, 4).zip(number(bytes, 8))).ok_or_else(|| Error::invalid("the file ends in its header"))?;
    if version != 2 {
        return Err(unsupported_version(&version.to_string()));
    }
    let (mut json, mut binary) = (None, None);
    let cut_short = |what: &str, claimed: usize, held: usize| {
        Error::invalid(format!("{what} claims {claimed} bytes, but the file holds {held}"))
            .with_hint("the file is cut short, or corrupt")
    };
    if length > bytes.len() {
        return Err(cut_short("the header", length, bytes.len()));
    }
    let mut rest = &bytes[HEADER_BYTES..];
    while let Some((head, body)) = rest.split_first_chunk::<8>()
        && (json.is_none() || binary.is_none())
        && bytes.len() - rest.len() < length
    {
        let size = number(head, 0).unwrap_or_default();
        let content;
        (content, rest) = body.split_at_checked(size).ok_or_else(|| cut_short("a chunk", size, body.len()))?;
        match &head[4..] {
            b"JSON" => json = json.or(Some(content)),
            b"BIN\0" => binary = binary.or(Some(content)),
            _ => {}
        }
    }
    Ok((json.ok_or_else(|| Error::invalid("the file has no JSON chunk"))?, binary))
}

fn parse<T: serde::de::DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|error| {
        let lines_before = json.split_inclusive('\n').take(error.line().saturating_sub(1));
        let at = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let full = error.to_string();
        let cause = full.rsplit_once(" at line ").map_or(&*full, |(cause, _)| cause);
        let message = if error.is_eof() {
            "the JSON is cut short".to_owned()
        } else {
            format!("the JSON is not valid glTF: {}", cause.chars().take(120).collect::<String>())
        };
        Error::invalid(message).at(json, at..at + 1)
    })
}

fn check_support(header: &VersionAndExtensions, path: &Path, files: &mut FileReader) -> Result<()> {
    let [version, least] = [&header.asset.version, &header.asset.min_version]
        .map(|version| version.as_str().map_or_else(|| version.to_string(), str::to_owned));
    if version.starts_with(|first: char| first.is_ascii_digit() && first != '2') {
        return Err(unsupported_version(&version));
    }
    // A later minor version can be read as 2.0, unless `minVersion` says that it cannot.
    let mut numbers = least.split('.').map(str::parse::<u64>);
    match (numbers.next(), numbers.next().unwrap_or(Ok(0))) {
        (Some(Ok(major)), Ok(minor)) if (major, minor) > (2, 0) => {
            let message = format!("`asset.minVersion` asks for glTF {major}.{minor}, and rastr reads glTF 2.0");
            return Err(Error::new(ErrorKind::Unsupported, message).with_hint("export the model as glTF 2.0"));
        }
        (Some(Ok(_)), Ok(_)) => {}
        _ if header.asset.min_version.is_null() => {}
        _ => files.warn(path, "`asset.minVersion` is no version such as \"2.0\", so it is ignored"),
    }
    extensions::check(&header.extensions_required, path, files)
}

fn unsupported_version(version: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("this is glTF {version}, and rastr reads glTF 2"))
}
