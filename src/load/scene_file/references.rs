//! The files that keys name, and the errors where they cannot be opened.

use std::path::Path;

use super::keys::Key;
use super::parsers::{FileName, ValueParser};
use super::table::Table;
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::folder_of;

pub(super) fn folder<'a>(table: &Table<'a>) -> &'a Path {
    table.document.path.map_or(Path::new(""), folder_of)
}

/// Loads the file that `key` names. A fault within it is reported in that file, and its absence in the scene.
pub(super) fn asset<T>(
    table: &Table<'_>,
    key: &Key<FileName>,
    load: impl FnOnce(&Path, &str) -> Result<T>,
) -> Result<T> {
    load(folder(table), &table.require(key)?).map_err(|error| locate_io_error(table, key, error))
}

/// Moves an I/O error to the key that names the file. Other errors are returned as they are.
pub(super) fn locate_io_error<F: ValueParser>(table: &Table<'_>, key: &Key<F>, error: Error) -> Error {
    if error.kind() == ErrorKind::Io { unreadable(table, key, &error) } else { error }
}

pub(super) fn unreadable<F: ValueParser>(table: &Table<'_>, key: &Key<F>, cause: &Error) -> Error {
    let file = cause.file().unwrap_or(Path::new("")).display();
    let message = format!("{file}: {}", cause.message());
    table.reject(key, message, "a path starts at the scene file's folder").with_kind(cause.kind())
}
