//! Where a scene's objects were written, for messages.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Copies, Object};
use crate::base::error::{Error, Referrer};

/// The table that each object of a scene file came from.
#[derive(Default)]
pub(crate) struct SourceMap {
    pub sources: Vec<SourceTable>,
}

/// The text of a scene file, and how the scene came to include it.
pub(crate) struct SourceFile {
    pub text: Arc<str>,
    /// The path, unless it is the scene's own file.
    pub path: Option<PathBuf>,
    /// The file that includes it, the file that includes that one, and so on.
    pub chain: Vec<Referrer>,
}

/// The TOML table that an object, a set of copies or the objects of a part came from.
pub(crate) struct SourceTable {
    pub file: Arc<SourceFile>,
    /// The bytes of the header, or of the whole of an inline table.
    pub span: Range<usize>,
    /// The indices of the objects that the table made.
    pub objects: Range<usize>,
    pub copies: Copies,
    /// The name of a `[[use]]` table. Each of its objects has its whole label for a name.
    pub part: Option<String>,
}

impl SourceFile {
    /// Returns `error`, pointing at the bytes `span` of this file.
    pub fn mark(&self, error: Error, span: Range<usize>) -> Error {
        let error = error.at(&self.text, span);
        let error = self.path.iter().fold(error, |error, path| error.in_file(path));
        self.chain.iter().cloned().fold(error, Error::through)
    }
}

impl SourceTable {
    /// Whether the objects are written in another file than the scene's own.
    pub fn is_in_other_file(&self) -> bool {
        self.part.is_some() || self.file.path.is_some()
    }
}

impl SourceMap {
    /// The index of the table that this object came from, and that table, if it has one.
    pub fn source_of(&self, object: usize) -> Option<(usize, &SourceTable)> {
        let place = self.sources.partition_point(|source| source.objects.end <= object);
        Some((place, self.sources.get(place)?))
    }

    /// Returns `error`, pointing at this object's table if it has one.
    pub fn mark(&self, object: usize, error: Error) -> Error {
        self.source_of(object).into_iter().fold(error, |error, (_, it)| it.file.mark(error, it.span.clone()))
    }

    /// The label of the `object` that has this index. See [`Scene::label`](super::Scene::label).
    pub fn label(&self, index: usize, object: &Object) -> String {
        let (place, suffix) = match self.source_of(index) {
            Some((place, source)) if source.part.is_none() => {
                (place, source.copies.suffix((index - source.objects.start) as u64))
            }
            _ => (index, String::new()),
        };
        object.name.clone().unwrap_or_else(|| format!("{} {}", object.geometry().name(), place + 1)) + &suffix
    }
}

impl fmt::Debug for SourceMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SourceMap").finish_non_exhaustive()
    }
}
