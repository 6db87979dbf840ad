//! `[data]`: names for the tables in CSV and TSV files. They share their names with the variables.

use std::path::Path;
use std::sync::Arc;

use super::assets::Assets;
use super::field::Field;
use super::parsers::{FileName, ValueParser};
use crate::base::error::{Error, ErrorKind, Result};
use crate::expression::Variable;
use crate::load::files::folder_of;

/// Loads the table that `field` names.
pub(super) fn read(field: Field<'_>, assets: &mut Assets) -> Result<Variable> {
    let table = assets.table(field.document.path.map_or(Path::new(""), folder_of), &FileName.read(field)?);
    Ok(Variable::Data(Arc::new(table.map_err(|error| locate_io_error(field, error))?)))
}

fn locate_io_error(field: Field<'_>, error: Error) -> Error {
    match error.file().filter(|_| error.kind() == ErrorKind::Io) {
        Some(file) => (field.error(format_args!("{}: {}", file.display(), error.message())))
            .with_hint("a path starts at the scene file's folder")
            .with_kind(ErrorKind::Io),
        None => field.document.chained(error),
    }
}
