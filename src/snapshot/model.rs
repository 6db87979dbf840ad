//! What the snapshot of a model holds beside its picture, which is fitted to the view and hides the inside.

use std::fmt;

use super::reader::LineReader;
use crate::base::error::Result;
use crate::base::printable::printable;

/// The facts of a model. Any other snapshot has none.
#[derive(Clone, Default)]
pub(crate) struct ModelRecord {
    /// The extension of the model's file, in lower case. It tells `m.obj` from `m.ply`, and is not compared.
    pub source: Option<String>,
    /// The name and the value of each fact.
    pub facts: Vec<(String, String)>,
}

impl PartialEq for ModelRecord {
    fn eq(&self, other: &Self) -> bool {
        self.facts == other.facts
    }
}

impl ModelRecord {
    pub fn is_empty(&self) -> bool {
        self.source.is_none() && self.facts.is_empty()
    }

    pub(super) fn read(reader: &mut LineReader) -> Result<Self> {
        let source = reader.next_is("source").then(|| reader.field("source").map(printable)).transpose()?;
        let mut facts = Vec::new();
        while reader.next_is("fact") {
            let fact = |text: &str| text.split_once(' ').map(|(name, value)| (printable(name), printable(value)));
            facts.push(reader.value("fact", "a name and a value, such as triangles 12", fact)?);
        }
        Ok(Self { source, facts })
    }

    /// A line for each fact that has another value in `actual`.
    pub fn changes_in(&self, actual: &Self) -> Vec<String> {
        let changed = actual.facts.iter().filter_map(|(name, new)| {
            let (_, old) = self.facts.iter().find(|(stored, old)| stored == name && old != new)?;
            Some(format!("{name}: expected {old}, actual {new}"))
        });
        changed.collect()
    }
}

impl fmt::Display for ModelRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.source.iter().try_for_each(|extension| writeln!(f, "source {extension}"))?;
        self.facts.iter().try_for_each(|(name, value)| writeln!(f, "fact {name} {value}"))
    }
}
