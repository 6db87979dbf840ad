//! A TOML table, checked against the keys that it may hold.

use std::fmt::Display;
use std::ops::Range;
use std::rc::Rc;

use toml::de::{DeTable, DeValue};

use super::document::Document;
use super::field::Field;
use super::headers;
use super::keys::{self, Key, Section};
use super::parsers::ValueParser;
use super::scope::Scope;
use crate::base::error::{Error, Result};
use crate::base::hints::{nearest, shorten};
use crate::base::sort;

/// A table whose unknown keys have been reported.
#[derive(Clone)]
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
    /// The same table in a file that is included, which has the keys that this one lacks.
    below: Option<Rc<Self>>,
    /// Whether a key is unknown, and so may be the one that seems to be missing.
    has_unknown_key: bool,
}

impl<'a> Table<'a> {
    /// The top level of the last of `documents`, over that of each before it.
    pub fn root(documents: &'a [Document<'a>], root: &'static Section) -> Self {
        let over = |below: Option<Self>, document: &'a Document<'a>| {
            let (entries, span, scope, owner) = (&document.file.root, 0..0, Scope::default(), String::new());
            let below = below.map(Rc::new);
            Some(
                Self { document, section: root, root, entries, span, scope, owner, below, has_unknown_key: false }
                    .checked(),
            )
        };
        documents.iter().fold(None, over).expect("a scene has a file")
    }

    /// This table, and then the same table in each file below it.
    fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |table| table.below.as_deref())
    }

    /// The topmost layer that has any of these keys, by itself. It serves keys that exclude each other.
    pub fn layer_with(&self, keys: &[&str]) -> Self {
        let layer = self.layers().find(|layer| keys.iter().any(|&key| layer.entries.contains_key(key)));
        Self { below: None, ..layer.unwrap_or(self).clone() }
    }

    /// The table `[section]`, if there is one.
    pub fn table(&self, section: &'static Section) -> Option<Self> {
        let below = self.below.as_ref().and_then(|below| below.table(section));
        match self.inner(section).and_then(|field| self.of(field, section)) {
            Some(own) => Some(Self { below: below.map(Rc::new), ..own.checked() }),
            None => below,
        }
    }

    /// The tables of all these repeated `sections`, in the order of the files. Messages about one name it.
    pub fn tables(&self, sections: &[&'static Section]) -> Vec<Self> {
        let mut tables = self.below.as_ref().map_or_else(Vec::new, |below| below.tables(sections));
        let mut own = Vec::new();
        for &section in sections {
            let Some(field) = self.inner(section) else { continue };
            let items = self.document.findings.ok(field.items().ok_or_else(|| wrong_brackets(field, section)));
            own.extend(items.into_iter().flatten().filter_map(|item| self.of(item, section)));
        }
        sort::by_key(&mut own, |table| table.span.start);
        for mut table in own {
            let kind = table.section.name;
            table.owner = match table.field(keys::NAME.name).and_then(|name| name.value().as_str()) {
                Some(name) => format!("{kind} \"{}\": ", shorten(name)),
                // In quotes, or "line 3" would read as a place in the file.
                None => format!("\"{kind} {}\": ", tables.len() + 1),
            };
            tables.push(table.checked());
        }
        tables
    }

    fn inner(&self, section: &'static Section) -> Option<Field<'a>> {
        Some(Field::new(self.document, section.name, self.entries.get(section.name)?))
    }

    fn of(&self, field: Field<'a>, section: &'static Section) -> Option<Self> {
        let findings = Some(self.document.findings).filter(|findings| !findings.is_full())?;
        let entries = findings.ok(field.value().as_table().ok_or_else(|| wrong_brackets(field, section)))?;
        let (span, scope, owner) = (field.node.span(), Scope::default(), String::new());
        Some(Self { section, entries, span, scope, owner, below: None, has_unknown_key: false, ..*self })
    }

    /// Runs `read`. If that fails, it reports the error and those of all the table's other keys.
    pub fn attempt<T>(&self, read: impl FnOnce(&Self) -> Result<T>) -> Option<T> {
        (!self.document.findings.is_full()).then(|| read(self))?.map_err(|error| self.report_with_others(error)).ok()
    }

    fn report_with_others(&self, error: Error) {
        self.document.findings.report(self.document.chained(error));
        for key in self.section.keys() {
            let Some(field) = self.field(key.name) else { continue };
            let scope = super::kinds::scope_of_key(self, key.name);
            self.document.findings.ok(key.parser.check(Field { scope: &scope, ..field }));
        }
    }

    pub fn get<F: ValueParser>(&self, key: &Key<F>) -> Result<Option<F::Output>> {
        self.field(key.name).map(|field| key.parser.read(field)).transpose()
    }

    pub fn require<F: ValueParser>(&self, key: &Key<F>) -> Result<F::Output> {
        self.get(key)?.ok_or_else(|| self.missing(key.name, key.example))
    }

    fn missing(&self, key: &str, example: &str) -> Error {
        self.error(format_args!("`{key}` is missing")).with_hint(format!("add a line such as {key} = {example}"))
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
        Self { scope, span: self.span.clone(), owner: self.owner.clone(), below: self.below.clone(), ..*self }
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
        self.field(key.name).is_some()
    }

    /// Whether the table's objects are copies, or belong to a part.
    pub fn is_multiplied(&self) -> bool {
        self.scope.copies.are_repeated() || !self.document.placings.is_empty()
    }

    /// An error at the value of `key`, or at the header where it has none.
    pub fn reject<F>(&self, key: &Key<F>, message: impl Display, hint: impl AsRef<str>) -> Error {
        self.reject_named(key.name, &message, hint.as_ref())
    }

    // This and the like are not generic, so that they are compiled once and not for each type of key.
    fn reject_named(&self, key: &'static str, message: &dyn Display, hint: &str) -> Error {
        match self.field(key) {
            Some(field) => field.hint(field.error(message), hint),
            None => self.error_at_header(message).with_hint(hint),
        }
    }

    /// Warns, where `key` is present, that it does nothing under these `circumstances`.
    pub fn ignore<F>(&self, key: &Key<F>, circumstances: &str) {
        self.ignore_named(key.name, circumstances);
    }

    fn ignore_named(&self, key: &'static str, circumstances: &str) {
        if let Some(field) = self.field(key) {
            self.document.warn(|| field.error(format_args!("`{key}` has no effect {circumstances}")));
        }
    }

    /// An error about what the table lacks. A key that is misspelt or is not TOML has been reported instead.
    pub fn error(&self, message: impl Display) -> Error {
        let is_explained = self.has_unknown_key || self.document.file.has_syntax_errors();
        if is_explained { Error::consequence() } else { self.error_at_header(message) }
    }

    fn error_at_header(&self, message: impl Display) -> Error {
        self.document.mark(Error::invalid(format!("{}{message}", self.owner)), self.span.clone())
    }

    pub fn field(&self, key: &'static str) -> Option<Field<'_>> {
        let (document, node) = self.layers().find_map(|layer| Some((layer.document, layer.entries.get(key)?)))?;
        Some(Field { scope: &self.scope, owner: &self.owner, ..Field::new(document, key, node) })
    }

    fn checked(mut self) -> Self {
        let (section, findings) = (self.section, self.document.findings);
        let mut unknown: Vec<_> =
            self.entries.iter().filter(|(key, _)| section.names().all(|name| name != key.get_ref())).collect();
        sort::by_key(&mut unknown, |(key, _)| key.span().start);
        self.has_unknown_key = !unknown.is_empty();
        for (key, value) in unknown.into_iter().take_while(|_| !findings.is_full()) {
            let first = value.get_ref().as_array().and_then(|items| items.first()).unwrap_or(value);
            let sort = if matches!(first.get_ref(), DeValue::Table(_)) { "table" } else { "key" };
            let error = Error::invalid(format!("{}unknown {sort} `{}`", self.owner, shorten(key.get_ref())));
            let hint = hint_for_unknown(key.get_ref(), section, self.root);
            findings.report(self.document.mark(error.with_hint(hint), key.span()));
        }
        self
    }
}

pub(super) fn wrong_brackets(field: Field<'_>, section: &Section) -> Error {
    let error = field.document.mark(headers::wrong_brackets(section), field.node.span());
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
    if section.name == "use" && meant.is_none() {
        return format!("a variable of the part is given as set = {{ {} = ... }}", shorten(key));
    }
    let known = || format!("{} takes {}", section.header(), section.names().collect::<Vec<_>>().join(", "));
    match (meant, owners.join(" or ")) {
        (Some(name), owners) if owners.is_empty() => format!("did you mean `{name}`?"),
        (Some(name), owners) => format!("did you mean `{name}`? `{key}` belongs to {owners}"),
        (None, owners) if owners.is_empty() => known(),
        (None, owners) if section.repeats => format!("this key belongs to {owners}; {}", known()),
        (None, owners) => format!("this key belongs to {owners}"),
    }
}
