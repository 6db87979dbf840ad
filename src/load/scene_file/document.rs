//! A scene file while it is read: its text, the variables that its expressions see, and where its findings go.

use std::ops::Range;
use std::path::Path;

use super::files::{Layer, SceneFile};
use super::findings::Findings;
use crate::base::error::{Error, Result};
use crate::expression::{Variable, Variables};
use crate::scene::data::DataTable;

/// The file that is being read.
#[derive(Clone, Copy)]
pub(super) struct Document<'a> {
    pub text: &'a str,
    pub path: Option<&'a Path>,
    pub file: &'a SceneFile<'a>,
    pub layer: &'a Layer,
    /// The variables of the file, of those that it includes, and of those that include it.
    pub variables: &'a Variables,
    pub findings: &'a Findings,
    /// For each `[[use]]` that led to the file, how many times what is read now will be placed.
    pub placings: &'a [u64],
}

impl<'a> Document<'a> {
    /// A document for each file that `file` includes, and last for `file` itself.
    pub fn layers(
        files: &'a [SceneFile<'a>],
        file: usize,
        variables: &'a Variables,
        findings: &'a Findings,
        placings: &'a [u64],
    ) -> Vec<Self> {
        let document = |layer: &'a Layer| {
            let file = &files[layer.file];
            Self { text: file.text, path: file.path.as_deref(), file, layer, variables, findings, placings }
        };
        files[file].layers.iter().map(document).collect()
    }

    /// Returns `error`, pointing at the bytes `span`. A value that is not TOML has had its error already.
    pub fn mark(&self, error: Error, span: Range<usize>) -> Error {
        if self.file.is_stand_in(span.start) { Error::consequence() } else { self.layer.source.mark(error, span) }
    }

    /// The tables that `[data]` names.
    pub fn data(&self) -> impl Iterator<Item = (&'a str, &'a DataTable)> + Clone + use<'a> {
        self.variables
            .iter()
            .filter_map(|(name, it)| if let Variable::Data(table) = it { Some((&**name, &**table)) } else { None })
    }

    /// The table that `[data]` gives this name, if there is one. It fails in silence for one that could not be read.
    pub fn data_named(&self, name: &str) -> Result<Option<&'a DataTable>> {
        match self.variables.get(name) {
            Some(Variable::Unknown) => Err(Error::consequence()),
            _ => Ok(self.data().find(|(own, _)| *own == name).map(|(_, table)| table)),
        }
    }

    pub fn warn(&self, warning: impl FnOnce() -> Error) {
        if self.findings.takes_warnings() {
            self.findings.add_warning(warning(), self.path);
        }
    }

    /// Gives an error within a model, a table or the like the chain of files that include this one.
    pub fn chained(&self, error: Error) -> Error {
        let chain = if error.chain().is_empty() { &self.layer.source.chain[..] } else { &[] };
        chain.iter().cloned().fold(error, Error::through)
    }
}
