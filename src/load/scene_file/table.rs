//! A TOML table, checked against the keys that it may hold.

use std::fmt::Display;
use std::ops::Range;

use toml::de::{DeTable, DeValue};

use super::field::{Document, Field};
use super::headers;
use super::keys::{self, Key, Section};
use super::parsers::ValueParser;
use super::scope::Scope;
use crate::base::error::{Error, Result};
use crate::base::hints::{nearest, shorten};

/// A table whose keys are all known.
pub(super) struct Table<'a> {
    pub document: &'a Document<'a>,
    pub section: &'static Section,
    /// The section of the file's top level, which lists all the others.
    root: &'static Section,
    entries: &'a DeTable<'a>,
    /// The bytes of the header, or of the whole of an inline table.
    pub span: Range<usize>,
    pub scope: Scope,
    /// The prefix of every message. See [`Field::owner`].
    owner: String,
}

impl<'a> Table<'a> {
    pub fn root(document: &'a Document<'a>, entries: &'a DeTable<'a>, root: &'static Section) -> Result<Self> {
        Self { document, section: root, root, entries, span: 0..0, scope: Scope::default(), owner: String::new() }
            .checked()
    }

    /// The table `[section]`, if there is one.
    pub fn table(&self, section: &'static Section) -> Result<Option<Self>> {
        let Some(field) = self.inner(section) else { return Ok(None) };
        self.of(field, section)?.checked().map(Some)
    }

    /// The tables of all these repeated `sections`, in the order of the file. Messages about one name it.
    pub fn tables(&self, sections: &[&'static Section]) -> Result<impl Iterator<Item = Result<Self>> + use<'a>> {
        let mut tables = Vec::new();
        for &section in sections {
            let Some(field) = self.inner(section) else { continue };
            for item in field.items().ok_or_else(|| wrong_brackets(field, section))? {
                tables.push(self.of(item, section)?);
            }
        }
        tables.sort_by_key(|table| table.span.start);
        Ok(tables.into_iter().enumerate().map(|(index, mut table)| {
            let kind = table.section.name;
            table.owner = match table.field(keys::NAME.name).and_then(|name| name.value().as_str()) {
                Some(name) => format!("{kind} \"{}\": ", shorten(name)),
                // In quotes, or "line 3" would read as a place in the file.
                None => format!("\"{kind} {}\": ", index + 1),
            };
            table.checked()
        }))
    }

    fn inner(&self, section: &Section) -> Option<Field<'a>> {
        let node = self.entries.get(section.name)?;
        Some(Field { document: self.document, scope: Scope::EMPTY, owner: "", key: section.name, node })
    }

    fn of(&self, field: Field<'a>, section: &'static Section) -> Result<Self> {
        let entries = field.value().as_table().ok_or_else(|| wrong_brackets(field, section))?;
        let span = field.node.span();
        Ok(Self { section, entries, span, scope: Scope::default(), owner: String::new(), ..*self })
    }

    pub fn get<F: ValueParser>(&self, key: &Key<F>) -> Result<Option<F::Output>> {
        self.field(key.name).map(|field| key.parser.read(field)).transpose()
    }

    pub fn require<F: ValueParser>(&self, key: &Key<F>) -> Result<F::Output> {
        self.get(key)?.ok_or_else(|| {
            self.error(format_args!("`{}` is missing", key.name))
                .with_hint(format!("add a line such as {} = {}", key.name, key.example))
        })
    }

    /// Overwrites `target` where the key is present.
    pub fn set<F: ValueParser, T: From<F::Output>>(&self, key: &Key<F>, target: &mut T) -> Result<()> {
        if let Some(value) = self.get(key)? {
            *target = value.into();
        }
        Ok(())
    }

    pub fn is(&self, section: &Section) -> bool {
        self.section.name == section.name
    }

    /// The same table, with another scope for its expressions.
    pub fn within(&self, scope: Scope) -> Self {
        Self { scope, span: self.span.clone(), owner: self.owner.clone(), ..*self }
    }

    /// Warns, at `key`, of a variable that hides one of these names of the table's own.
    pub fn warn_of_hidden<F>(&self, names: &[&str], key: &Key<F>) {
        let is_hidden = |name: &&str| names.contains(name) && self.document.variables.contains_key(*name);
        if let Some(name) = self.scope.locals.iter().map(|(name, _)| *name).find(is_hidden).filter(|_| self.has(key)) {
            let message = format!("the variable `{name}` hides this table's own {name}");
            self.document.warn(|| self.reject(key, message, "give the variable another name"));
        }
    }

    pub fn has<F>(&self, key: &Key<F>) -> bool {
        self.entries.contains_key(key.name)
    }

    /// An error at the value of `key`, or at the header where it has none.
    pub fn reject<F>(&self, key: &Key<F>, message: impl Display, hint: impl AsRef<str>) -> Error {
        match self.field(key.name) {
            Some(field) => field.hint(field.error(message), hint),
            None => self.error(message).with_hint(hint),
        }
    }

    /// Warns, where `key` is present, that it does nothing under these `circumstances`.
    pub fn ignore<F>(&self, key: &Key<F>, circumstances: &str) {
        if let Some(field) = self.field(key.name) {
            self.document.warn(|| field.error(format_args!("`{}` has no effect {circumstances}", key.name)));
        }
    }

    /// An error at the header.
    pub fn error(&self, message: impl Display) -> Error {
        Error::invalid(format!("{}{message}", self.owner)).at(self.document.text, self.span.clone())
    }

    pub fn field(&self, key: &'static str) -> Option<Field<'_>> {
        let node = self.entries.get(key)?;
        Some(Field { document: self.document, scope: &self.scope, owner: &self.owner, key, node })
    }

    fn checked(self) -> Result<Self> {
        let is_unknown = |key: &str| self.section.names().all(|name| name != key);
        let unknown = self.entries.iter().filter(|(key, _)| is_unknown(key.get_ref()));
        let Some((key, value)) = unknown.min_by_key(|(key, _)| key.span().start) else {
            return Ok(self);
        };
        let first = value.get_ref().as_array().and_then(|items| items.first()).unwrap_or(value);
        let sort = if matches!(first.get_ref(), DeValue::Table(_)) { "table" } else { "key" };
        let message = format!("{}unknown {sort} `{}`", self.owner, shorten(key.get_ref()));
        Err(Error::invalid(message).at(self.document.text, key.span()).with_hint(hint_for_unknown(
            key.get_ref(),
            self.section,
            self.root,
        )))
    }
}

pub(super) fn wrong_brackets(field: Field<'_>, section: &Section) -> Error {
    let error = headers::wrong_brackets(section).at(field.document.text, field.node.span());
    match field.value() {
        DeValue::Table(_) => error,
        DeValue::Array(_) if !section.repeats => error,
        _ => error.with_hint(format!("write {} on a line of its own, and its keys below", section.header())),
    }
}

fn hint_for_unknown(key: &str, section: &Section, root: &Section) -> String {
    let synonyms = keys::SYNONYMS.iter().filter(|(word, _)| word.eq_ignore_ascii_case(key));
    let meant = synonyms
        .map(|&(_, name)| name)
        .find(|&name| section.names().any(|known| known == name))
        .or_else(|| nearest(key, section.names()));
    let owners = root.sections.iter().filter(|owner| owner.names().any(|name| name == key));
    let mut owners: Vec<_> = owners.map(|owner| owner.header()).collect();
    if keys::OBJECT.iter().any(|common| common.name == key) && owners.len() > 7 {
        owners = vec!["objects".into()];
    }
    if root.names().any(|name| name == key) && meant.is_none() {
        return format!("`{key}` belongs at the top level of the file, outside any table");
    }
    match (meant, owners.join(" or ")) {
        (Some(name), owners) if owners.is_empty() => format!("did you mean `{name}`?"),
        (Some(name), owners) => format!("did you mean `{name}`? `{key}` belongs to {owners}"),
        (None, owners) if owners.is_empty() => {
            format!("{} takes {}", section.header(), section.names().collect::<Vec<_>>().join(", "))
        }
        (None, owners) => format!("this key belongs to {owners}"),
    }
}
