//! The files in a ZIP archive, with one limit on their total unpacked size.

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::load::model::words::ParseResult;
use crate::load::text;

pub(in crate::load) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    path: &'a Path,
    /// The index of each file in the archive, by its [`key`].
    indices: HashMap<String, usize>,
    unpacked: u64,
}

/// A file name in normal form: without a leading slash or escapes, and in lower case.
pub(super) fn key(name: &str) -> String {
    let name = percent_decode_str(name).decode_utf8_lossy().replace('\\', "/");
    name.trim_start_matches("./").trim_start_matches('/').to_lowercase()
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8], path: &'a Path) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| match bytes {
            [b'P', b'K', ..] => damaged(&error).with_hint("the file may be cut short"),
            _ => Error::invalid("this is not a ZIP archive, so it cannot be 3MF"),
        })?;
        let indices = zip.file_names().zip(0..).filter_map(|(name, index)| Some((key(&name.ok()?), index))).collect();
        Ok(Self { zip, path, indices, unpacked: 0 })
    }

    /// The key and the name of each file, in the archive's order.
    pub fn files(&self) -> Vec<(String, String)> {
        self.zip.file_names().flatten().map(|name| (key(&name), name.into_owned())).collect()
    }

    pub fn has(&self, key: &str) -> bool {
        self.indices.contains_key(key)
    }

    /// The path by which messages name a file in the archive.
    pub fn path_of(&self, key: &str) -> PathBuf {
        let name = self.indices.get(key).and_then(|&index| self.zip.name_for_index(index)?.ok());
        format!("{}/{}", self.path.display(), name.as_deref().unwrap_or(key).trim_start_matches('/')).into()
    }

    pub fn read(&mut self, key: &str) -> Result<Vec<u8>> {
        self.unpack(key).map_err(|error| error.in_file(&self.path_of(key)))
    }

    pub(super) fn parse<T>(&mut self, key: &str, parse: impl FnOnce(&str) -> ParseResult<T>) -> Result<T> {
        let bytes = self.read(key)?;
        let text = text::decode(&bytes);
        parse(&text).map_err(|error| error.located(text.as_bytes()).in_file(&self.path_of(key)))
    }

    fn unpack(&mut self, key: &str) -> Result<Vec<u8>> {
        let index = *self.indices.get(key).ok_or_else(|| Error::invalid("the archive has no such file"))?;
        let file = self.zip.by_index(index).map_err(|error| damaged(&error))?;
        let size = file.size();
        if size > limits::UNPACKED_BYTES - self.unpacked {
            let limit = limits::UNPACKED_BYTES >> 30;
            return Err(Error::too_large(format!(
                "this file of {size} bytes makes the archive unpack to over {limit} GiB"
            )));
        }
        self.unpacked += size;
        // Memory grows with the bytes really read. Asking for one more byte detects a wrong size.
        let mut bytes = Vec::new();
        file.take(size + 1).read_to_end(&mut bytes).map_err(|error| damaged(&error.into()))?;
        if bytes.len() as u64 != size {
            return Err(Error::invalid(format!("the archive is damaged: this file is not the {size} bytes it claims")));
        }
        Ok(bytes)
    }
}

fn damaged(error: &ZipError) -> Error {
    let cause = match error {
        ZipError::Io(cause) => cause.to_string(),
        // The record that ends a ZIP file is called the EOCD.
        ZipError::InvalidArchive(cause) if cause.contains("EOCD") => "its list of files is missing".to_owned(),
        ZipError::InvalidArchive(cause) => cause.to_string(),
        _ => return Error::new(ErrorKind::Unsupported, format!("cannot unpack the archive: {error}")),
    };
    Error::invalid(format!("the archive is damaged: {cause}"))
}
