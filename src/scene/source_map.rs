//! Where a scene's objects were written, for messages.

use std::fmt;
use std::ops::Range;

use super::Copies;
use crate::base::error::Error;

/// The text of a scene file, and the table that each object came from.
pub(crate) struct SourceMap {
    pub text: String,
    pub sources: Vec<SourceTable>,
}

/// The TOML table that an object, or a set of copies, came from.
pub(crate) struct SourceTable {
    /// The bytes of the header, or of the whole of an inline table.
    pub span: Range<usize>,
    /// The indices of the objects that the table made.
    pub objects: Range<usize>,
    pub copies: Copies,
}

impl SourceMap {
    /// The index of the table that this object came from, and that table, if it has one.
    pub fn source_of(&self, object: usize) -> Option<(usize, &SourceTable)> {
        let place = self.sources.partition_point(|source| source.objects.end <= object);
        Some((place, self.sources.get(place)?))
    }

    /// Returns `error`, pointing at this object's table if it has one.
    pub fn mark(&self, object: usize, error: Error) -> Error {
        self.source_of(object).into_iter().fold(error, |error, (_, source)| error.at(&self.text, source.span.clone()))
    }
}

impl fmt::Debug for SourceMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SourceMap").finish_non_exhaustive()
    }
}
