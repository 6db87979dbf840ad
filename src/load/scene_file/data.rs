//! `[data]`: names for the tables in CSV and TSV files.

use std::collections::BTreeMap;
use std::path::Path;

use toml::de::DeTable;

use super::assets::Assets;
use super::field::{Document, Field};
use super::keys::DATA;
use super::parsers::{FileName, ValueParser};
use super::scope::Scope;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hints::shorten;
use crate::load::files::folder_of;
use crate::scene::data::DataTable;

pub(super) fn read(
    document: &Document<'_>,
    root: &DeTable<'_>,
    assets: &mut Assets,
) -> Result<BTreeMap<String, DataTable>> {
    let Some(node) = root.get(DATA.name) else { return Ok(BTreeMap::new()) };
    let whole = Field { document, scope: Scope::EMPTY, owner: "", key: DATA.name, node };
    let entries = node.get_ref().as_table().ok_or_else(|| super::table::wrong_brackets(whole, &DATA))?;
    let mut tables = BTreeMap::new();
    for (key, node) in entries {
        let field = Field { key: key.get_ref(), node, ..whole };
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '_';
        if !field.key.starts_with(|c: char| c.is_ascii_alphabetic()) || !field.key.chars().all(is_allowed) {
            let error = Error::invalid(format!("a table cannot be called `{}`", shorten(field.key)));
            let hint = "start with an ASCII letter, and go on with letters, digits and underscores";
            return Err(error.at(document.text, key.span()).with_hint(hint));
        }
        let table = assets.table(document.path.map_or(Path::new(""), folder_of), &FileName.read(field)?);
        tables.insert(field.key.to_owned(), table.map_err(|error| locate_io_error(field, error))?);
    }
    Ok(tables)
}

fn locate_io_error(field: Field<'_>, error: Error) -> Error {
    match error.file().filter(|_| error.kind() == ErrorKind::Io) {
        Some(file) => (field.error(format_args!("{}: {}", file.display(), error.message())))
            .with_hint("a path starts at the scene file's folder")
            .with_kind(ErrorKind::Io),
        None => error,
    }
}
