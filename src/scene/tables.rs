//! Where a scene's objects were written, for messages.

use std::fmt;
use std::ops::Range;

use super::Copies;
use crate::base::error::Error;

pub(crate) struct Tables {
    pub text: String,
    pub sources: Vec<Source>,
}

/// The table of an object, or of all its copies.
pub(crate) struct Source {
    /// The header, or the whole of an inline table.
    pub span: Range<usize>,
    pub objects: Range<usize>,
    pub copies: Copies,
}

impl Tables {
    /// The table of this object if it has one, and its place among the tables.
    pub fn source_of(&self, object: usize) -> Option<(usize, &Source)> {
        let place = self.sources.partition_point(|source| source.objects.end <= object);
        Some((place, self.sources.get(place)?))
    }

    /// `error`, at the table of this object if it has one.
    pub fn mark(&self, object: usize, error: Error) -> Error {
        self.source_of(object).into_iter().fold(error, |error, (_, source)| error.at(&self.text, source.span.clone()))
    }
}

impl fmt::Debug for Tables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tables").finish_non_exhaustive()
    }
}
