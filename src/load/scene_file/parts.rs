//! `[[use]]`: the objects of another scene file, placed as a part of this one.
//!
//! A part is read once for all its copies, unless its variables differ from copy to copy. Then it is read for each,
//! so that even its `repeat` may differ.

use std::path::Path;

use super::document::Document;
use super::field::Field;
use super::findings::Findings;
use super::keys::{self, Section, keys};
use super::parsers::{FileName, ValueParser, VariableTable, VariableValue};
use super::table::Table;
use super::variables::{self, Overrides, unknown_setting};
use super::{SceneReader, kinds, objects};
use crate::base::error::{Error, ErrorKind, Referrer, Result};
use crate::expression::{Variable, Variables};
use crate::scene::{Group, Object};

keys! {
    /// A scene file, relative to this one. Its objects are placed, and its camera, lights and settings are left out.
    FILE: FileName = "file", FileName, "\"tree.toml\"";
    /// Values for the part's variables. They may use this scene's variables, and i and n.
    SET: VariableTable = "set", VariableTable, "{ height = 2 }";
}

pub(super) const SECTION: Section =
    Section::many("use", "The objects of another scene, with its own variables.", &[&[&FILE, &SET], keys::GROUPING]);

/// A `[[use]]` table, and the file that it names.
struct Part<'a> {
    table: &'a Table<'a>,
    file: usize,
    /// The first byte of the file's name.
    at: usize,
}

/// Adds the objects of each copy of the part to `objects`, within that copy's group. Returns the part's name.
pub(super) fn place(
    table: &Table<'_>,
    groups: &[Group],
    reader: &mut SceneReader<'_>,
    objects: &mut Vec<Object>,
) -> Result<String> {
    let path = table.require(&FILE)?;
    let stem = || Path::new(&path.replace('\\', "/")).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let name = table.get(&keys::NAME)?.unwrap_or_else(stem);
    let at = table.field(FILE.name).map_or(0, |field| field.node.span().start);
    let part = Part { table, file: *table.document.file.parts.get(&at).ok_or_else(Error::consequence)?, at };
    let (values, copies) = (part.values(reader)?, &table.scope.copies);
    let differs = values.values().any(Variable::differs_by_copy);
    let bytes = reader.files[part.file].layers.iter().map(|layer| layer.source.text.len() as u64).sum();
    let reads = if differs { copies.count() } else { 1 };
    reader.budget.part_bytes.spend_product([reads, bytes].into_iter().filter(|&factor| factor != 1), |message| {
        table.reject(&FILE, message, "a part is read again for each copy whose variables differ: make fewer")
    })?;
    let mut add = |copy: u64, made: &[Object]| {
        let prefix = format!("{name}{}/", copies.suffix(copy));
        let named = |it: &Object| it.clone().name(prefix.clone() + it.name.as_deref().unwrap_or_default());
        objects.extend(groups[copy as usize].enclose(made.iter().map(named)));
    };
    if !differs {
        let made = part.read(&values, copies.count(), None, reader);
        (0..copies.count()).filter(|_| !made.is_empty()).for_each(|copy| add(copy, &made));
    } else if part.fits(&values, reader) {
        for copy in 0..copies.count() {
            let own = values.iter().map(|(name, it)| (name.clone(), it.for_copy(copies.indices(copy)))).collect();
            add(copy, &part.read(&own, 1, Some(copy), reader));
            if table.document.findings.has_errors() {
                break;
            }
        }
    }
    Ok(name)
}

impl Part<'_> {
    /// The values under `set`. One that is at fault is unknown.
    fn values(&self, reader: &SceneReader<'_>) -> Result<Variables> {
        self.table.get(&SET)?;
        let Some(entries) = self.table.field(SET.name).and_then(Field::entries) else { return Ok(Variables::new()) };
        let (none, findings) = (Variables::new(), self.table.document.findings);
        let documents = Document::layers(reader.files, self.file, &none, findings, &[]);
        // What is wrong with `[vars]` is reported when the part is read.
        let Ok(mut declared) = variables::declared(&documents) else { return Ok(Variables::new()) };
        declared.retain(|it| !it.is_data);
        let value = |(span, field): (_, Field<'_>)| {
            let Some(own) = declared.iter().find(|it| it.field.key == field.key) else {
                let cause = unknown_setting(field.key, &declared.iter().map(|it| it.field.key).collect::<Vec<_>>());
                let hint =
                    cause.hint().filter(|_| !declared.is_empty()).unwrap_or("declare it in the part, under [vars]");
                findings.report(
                    field.error_at(span, format_args!("the part has no variable `{}`", field.key)).with_hint(hint),
                );
                return None;
            };
            let wanted = VariableValue::written_type(own.field);
            let value = findings.ok(VariableValue { wanted, takes_css: true }.read(field));
            Some((field.key.to_owned(), value.map_or(Variable::Unknown, Variable::Value)))
        };
        Ok(entries.into_iter().take_while(|_| !findings.is_full()).filter_map(value).collect())
    }

    /// Whether to go on and read each copy. First it counts all that does not depend on the values that differ, so
    /// that too much is refused before any of it is made.
    fn fits(&self, values: &Variables, reader: &mut SceneReader<'_>) -> bool {
        let shared = |value: &Variable| if value.differs_by_copy() { Variable::Unknown } else { value.clone() };
        let shared = values.iter().map(|(name, value)| (name.clone(), shared(value))).collect();
        let (budget, is_within_trial) = (reader.budget.clone(), std::mem::replace(&mut reader.is_trial, true));
        let (_, findings) = self.read_apart(&shared, self.table.scope.copies.count(), reader);
        reader.is_trial = is_within_trial;
        let fits = !is_within_trial && !reader.budget.is_exceeded();
        if fits {
            reader.budget = budget;
        } else if reader.budget.is_exceeded() {
            // Any other finding may only come from the values that are unknown.
            self.take_over(findings.of_kind(ErrorKind::TooLarge), None);
        }
        fits
    }

    fn read(&self, values: &Variables, times: u64, copy: Option<u64>, reader: &mut SceneReader<'_>) -> Vec<Object> {
        let (made, findings) = self.read_apart(values, times, reader);
        self.take_over(findings, copy);
        made
    }

    /// The part's objects with these values, each named by its label. They count as placed so many `times`.
    fn read_apart(&self, values: &Variables, times: u64, reader: &mut SceneReader<'_>) -> (Vec<Object>, Findings) {
        let (outer, files, findings) = (self.table.document, reader.files, Findings::default());
        let placings = [outer.placings, &[times.max(1)]].concat();
        let variables = variables::read(files, self.file, Overrides::Values(values), reader.assets, &findings);
        let made = variables.map(|(variables, _)| {
            let documents = Document::layers(files, self.file, &variables, &findings, &placings);
            let (mut objects, source_map) = objects::read(&Table::root(&documents, &kinds::ROOT), reader);
            for (index, object) in objects.iter_mut().enumerate() {
                object.name = Some(source_map.label(index, object));
            }
            objects
        });
        (made.unwrap_or_default(), findings)
    }

    /// Adds the part's findings to the scene's, with the line that uses it.
    fn take_over(&self, findings: Findings, copy: Option<u64>) {
        let outer = self.table.document;
        outer.findings.absorb(findings, |finding, is_error| {
            let copy = copy.filter(|_| is_error).map(|copy| self.table.scope.copies.suffix(copy));
            let finding = finding.through(Referrer { copy, ..Referrer::new("used", outer.path, outer.text, self.at) });
            outer.layer.source.chain.iter().cloned().fold(finding, Error::through)
        });
    }
}
