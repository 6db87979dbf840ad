//! The binary data of a glTF file: in the file itself, in a data URI, or in a file beside it.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::budget::DecompressionBudget;
use super::document::{Document, JsonUint};
use super::draco::{self, DracoMesh};
use super::meshopt;
use crate::base::error::{Error, Result};
use crate::load::files::{self, FileReader};

pub(super) struct Buffers<'a> {
    pub document: &'a Document,
    /// The bytes of the buffers. One that cannot be read is an error only when something that is drawn needs it.
    contents: Vec<Result<Cow<'a, [u8]>>>,
    /// Each buffer's index in `contents`. Buffers that name the same file share an entry.
    content_of: Vec<usize>,
    /// The decompressed bytes of each buffer view, filled in when they are first needed.
    views: Vec<OnceCell<Result<Box<[u8]>>>>,
    meshes: Vec<OnceCell<Result<Box<DracoMesh>>>>,
    budget: DecompressionBudget,
}

impl<'a> Buffers<'a> {
    /// Reads the buffers of the model at `path`. `embedded` is the binary chunk of a GLB file.
    pub fn load(document: &'a Document, embedded: Option<&'a [u8]>, path: &Path, files: &mut FileReader) -> Self {
        let (mut contents, mut content_of) = (Vec::new(), Vec::new());
        let mut by_file = BTreeMap::new();
        for (index, buffer) in document.buffers.iter().enumerate() {
            let next = contents.len();
            content_of.push(next);
            contents.push(match buffer.uri.as_deref().map(|uri| UriTarget::of(uri, path)) {
                Some(UriTarget::Data(bytes)) => bytes.map(Cow::Owned),
                Some(UriTarget::File(file)) => {
                    content_of[index] = *by_file.entry(files::identity(&file)).or_insert(next);
                    if content_of[index] != next {
                        continue;
                    }
                    files.read(&file).map(Cow::Owned)
                }
                None => (embedded.filter(|_| index == 0).map(Cow::Borrowed))
                    .ok_or_else(|| Error::invalid(format!("buffer {index} has no data"))),
            });
        }
        let views = document.buffer_views.iter().map(|_| OnceCell::new()).collect();
        let meshes = document.buffer_views.iter().map(|_| OnceCell::new()).collect();
        Self { document, contents, content_of, views, meshes, budget: DecompressionBudget::default() }
    }

    /// The bytes of a buffer view, and its stride, which is 0 where items are packed.
    pub fn view(&self, index: JsonUint) -> Result<(&[u8], usize)> {
        let view = index.look_up(&self.document.buffer_views, "buffer view")?;
        let plain = self.byte_range(index, [view.buffer, view.byte_offset, view.byte_length]);
        // A file may hold the same data uncompressed too.
        let bytes = match view.extensions.meshopt.as_ref().filter(|_| plain.is_err()) {
            None => plain?,
            Some(json) => {
                let packed = self.byte_range(index, [json.buffer, json.byte_offset, json.byte_length])?;
                let unpacked =
                    self.views[index.0].get_or_init(|| meshopt::unpack(json, packed, &self.budget).map(Into::into));
                unpacked.as_deref().map_err(|error| undecodable("meshopt", index, error))?
            }
        };
        Ok((bytes, view.byte_stride.0))
    }

    /// The Draco mesh in a buffer view. `claimed` holds the numbers of vertices and corners that its accessors give.
    pub fn draco(&self, index: JsonUint, claimed: [usize; 2]) -> Result<&DracoMesh> {
        let (packed, _) = self.view(index)?;
        let decoded = self.meshes[index.0].get_or_init(|| draco::decode(packed, claimed, &self.budget).map(Box::new));
        decoded.as_deref().map_err(|error| undecodable("Draco", index, error))
    }

    fn byte_range(&self, JsonUint(view): JsonUint, [buffer, start, length]: [JsonUint; 3]) -> Result<&[u8]> {
        let buffer = self.contents[*buffer.look_up(&self.content_of, "buffer")?].as_ref().map_err(Error::clone)?;
        let (end, held) = (start.0.saturating_add(length.0), buffer.len());
        let error =
            || Error::invalid(format!("buffer view {view} ends at byte {end}, but its buffer has only {held} bytes"));
        buffer.get(start.0..end).ok_or_else(error)
    }
}

fn undecodable(method: &str, JsonUint(view): JsonUint, cause: &Error) -> Error {
    Error::new(cause.kind(), format!("the {method} data in buffer view {view} cannot be unpacked: {}", cause.message()))
}

/// The data or the file that a URI refers to. A network address is looked for beside the model.
pub(super) enum UriTarget {
    Data(Result<Vec<u8>>),
    File(PathBuf),
}

impl UriTarget {
    pub fn of(uri: &str, model: &Path) -> Self {
        if let Some(data) = uri.strip_prefix("data:") {
            return Self::Data(decode_data(data));
        }
        // Some programs do not escape names, and a name may hold a percent sign.
        let [decoded, raw] = [&percent_decode_str(uri).decode_utf8_lossy(), uri]
            .map(|name| files::resolve(files::folder_of(model), name));
        Self::File(if !decoded.exists() && raw.exists() { raw } else { decoded })
    }
}

fn decode_data(uri: &str) -> Result<Vec<u8>> {
    const BASE_64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new()
            .with_decode_padding_mode(DecodePaddingMode::Indifferent)
            .with_decode_allow_trailing_bits(true),
    );
    let (kind, data) = uri.split_once(',').ok_or_else(|| Error::invalid("a data URI has no comma"))?;
    if !kind.ends_with(";base64") {
        return Ok(percent_decode_str(data).collect());
    }
    let cleaned = || percent_decode_str(data).filter(|byte| !byte.is_ascii_whitespace());
    (BASE_64.decode(data).or_else(|_| BASE_64.decode(cleaned().collect::<Vec<_>>())))
        .map_err(|error| Error::invalid(format!("a data URI is not base64: {error}")))
}
