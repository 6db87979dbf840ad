//! Where a scene's objects were written, for messages.

use std::fmt;
use std::ops::Range;

use crate::base::error::Error;

pub(crate) struct Tables {
    pub text: String,
    /// For each object, the header of its table, or the whole of an inline one.
    pub spans: Vec<Range<usize>>,
}

impl Tables {
    /// `error`, at the table of this object if it has one.
    pub fn mark(&self, object: usize, error: Error) -> Error {
        self.spans.get(object).into_iter().fold(error, |error, span| error.at(&self.text, span.clone()))
    }
}

impl fmt::Debug for Tables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tables").finish_non_exhaustive()
    }
}
