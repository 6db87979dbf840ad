//! `[vars]`: names for numbers, points and colours.

mod overrides;

use std::collections::HashMap;
use std::ops::Range;

use toml::de::DeValue;

pub(super) use self::overrides::Overrides;
pub(crate) use self::overrides::{VariableOverride, unknown_setting};
use super::assets::Assets;
use super::document::Document;
use super::field::Field;
use super::files::SceneFile;
use super::findings::Findings;
use super::keys::{DATA, VARS};
use super::parsers::{ValueParser, VariableValue, parse_color};
use super::scope::Scope;
use super::slider::Slider;
use super::table::wrong_brackets;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hints::shorten;
use crate::base::limits;
use crate::expression::{ValueType, Variable, Variables, names_in};

/// A variable or a table of data, as a file writes it.
pub(super) struct Declaration<'a> {
    pub field: Field<'a>,
    name_span: Range<usize>,
    pub is_data: bool,
}

/// The variables of a file and those that it includes, in their order. Of two with one name, the later stays.
pub(super) fn declared<'a>(documents: &'a [Document<'a>]) -> Result<Vec<Declaration<'a>>> {
    let mut declarations = Vec::<Declaration<'_>>::new();
    for document in documents {
        let mut own = Vec::<Declaration<'_>>::new();
        for (section, is_data) in [(&VARS, false), (&DATA, true)] {
            let Some(node) = document.file.root.get(section.name) else { continue };
            let whole = Field::new(document, section.name, node);
            let entries = whole.entries().ok_or_else(|| wrong_brackets(whole, section))?;
            declarations.retain(|earlier| whole.value().get(earlier.field.key).is_none());
            if let Some(twice) = own.iter().find(|it| whole.value().get(it.field.key).is_some()) {
                let message = format!("`{}` is both a variable and a table under [data]", shorten(twice.field.key));
                return Err(twice.field.error_at(twice.name_span.clone(), message).with_hint("rename one of them"));
            }
            own.extend(entries.into_iter().map(|(name_span, field)| Declaration { field, name_span, is_data }));
            if declarations.len() + own.len() > limits::VARIABLES {
                let error = whole.error(format_args!("there are over {} variables", limits::VARIABLES));
                return Err(error.with_kind(ErrorKind::TooLarge));
            }
        }
        declarations.append(&mut own);
    }
    Ok(declarations)
}

/// The variables of a scene or a part, and the sliders of a scene's own file. One that is at fault is unknown.
pub(super) fn read(
    files: &[SceneFile<'_>],
    file: usize,
    overrides: Overrides<'_>,
    assets: &mut Assets,
    findings: &Findings,
) -> Option<(Variables, Vec<Slider>)> {
    let (none, scope) = (Variables::new(), Scope::of_any_copy());
    let documents = Document::layers(files, file, &none, findings, &[]);
    let all = findings.ok(declared(&documents))?;
    let places: HashMap<_, _> = all.iter().enumerate().map(|(place, it)| (it.field.key, place)).collect();
    overrides.check_names(&all, findings);
    let needs = |Declaration { field, is_data, .. }: &Declaration<'_>| {
        let mut names = overrides.names_used_by(field.key);
        if !is_data && !overrides.replace(field.key) {
            add_names_in(field.value(), field.key, false, &mut names);
        }
        names.into_iter().filter_map(|name| places.get(name).copied()).collect()
    };
    let mut needs: Vec<Vec<usize>> = all.iter().map(needs).collect();

    let mut known = Variables::new();
    for first in 0..all.len() {
        let mut waiting = vec![first];
        while let Some(&own) = waiting.last() {
            let name = all[own].field.key;
            let variable = match needs[own].pop() {
                _ if known.contains_key(name) => None,
                Some(next) if known.contains_key(all[next].field.key) => continue,
                Some(next) => {
                    let Some(start) = waiting.iter().position(|&earlier| earlier == next) else {
                        waiting.push(next);
                        continue;
                    };
                    Some(Err(cycle_error(&waiting[start..], &all)))
                }
                None => {
                    let document = Document { variables: &known, ..*all[own].field.document };
                    let field = Field { document: &document, scope: &scope, ..all[own].field };
                    let written = || if all[own].is_data { super::data::read(field, assets) } else { compile(field) };
                    Some(all[own].check_name().and_then(|()| overrides.apply(field, written)))
                }
            };
            if let Some(variable) = variable {
                known.insert(name.to_owned(), findings.ok(variable).unwrap_or(Variable::Unknown));
            }
            waiting.pop();
        }
    }
    let own = all.iter().filter(|it| it.field.document.layer.source.path.is_none());
    let sliders = own.flat_map(|it| sliders(it.field, &known[it.field.key], overrides)).collect();
    // A name that is refused must not hide the time.
    known.remove("t");
    Some((known, sliders))
}

/// Adds the words of `value` that may be variables. Within a table a string may be a colour, as in `red = { color = "red" }`.
fn add_names_in<'a>(value: &'a DeValue<'a>, own_name: &str, takes_css: bool, names: &mut Vec<&'a str>) {
    match value {
        DeValue::String(text) => {
            let is_other_name = text.trim() != own_name && names_in(text).eq([text.trim()]);
            if !takes_css || is_other_name || parse_color(text).is_none() {
                names.extend(names_in(text));
            }
        }
        DeValue::Array(items) => items.iter().for_each(|it| add_names_in(it.get_ref(), own_name, takes_css, names)),
        DeValue::Table(entries) => {
            let values = entries.iter().filter(|(key, _)| key.get_ref() != "ease");
            values.for_each(|(_, it)| add_names_in(it.get_ref(), own_name, true, names));
        }
        _ => {}
    }
}

fn compile(field: Field<'_>) -> Result<Variable> {
    if field.document.file.is_stand_in(field.node.span().start) {
        return Err(Error::consequence());
    }
    VariableValue::ANY.read(field).map(Variable::Value).map_err(|error| {
        let is_misplaced = super::kinds::ROOT.names().any(|name| name == field.key) && !field.value().is_str();
        let hint = format!("`{}` belongs at the top of the file, above [vars]", field.key);
        if is_misplaced { field.expected("a number under [vars]").with_hint(hint) } else { error }
    })
}

/// A slider for a variable that is a plain number, or for each such number of a point or a colour.
fn sliders(field: Field<'_>, variable: &Variable, overrides: Overrides<'_>) -> Vec<Slider> {
    let slider = |name: String, written, index: usize| {
        let value = variable.components()[index].as_constant().filter(|_| !overrides.is_expression(&name))?;
        Slider::of(name, written, value)
    };
    let list = field.value().get("color").map_or(field, |node| Field { node, ..field });
    match variable.value_type() {
        Some(ValueType::NUMBER) => Vec::from_iter(slider(field.key.to_owned(), field, 0)),
        compound => {
            let members = compound.map_or(&[][..], ValueType::members).iter().zip(list.items().into_iter().flatten());
            let members = members.enumerate();
            members
                .filter_map(|(index, (member, item))| slider(format!("{}.{member}", field.key), item, index))
                .collect()
        }
    }
}

impl Declaration<'_> {
    fn check_name(&self) -> Result<()> {
        let (name, is_allowed) = (self.field.key, |c: char| c.is_ascii_alphanumeric() || c == '_');
        let hint = match name {
            "t" => "t is the time: give the variable another name",
            "background" if self.field.value().as_str().is_some() => {
                "`background` belongs at the top of the file, above [vars]"
            }
            _ if name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(is_allowed) => return Ok(()),
            _ => "start with an ASCII letter, and go on with letters, digits and underscores",
        };
        let message =
            format!("a {} cannot be called `{}`", if self.is_data { "table" } else { "variable" }, shorten(name));
        Err(self.field.error_at(self.name_span.clone(), message).with_hint(hint))
    }
}

fn cycle_error(members: &[usize], all: &[Declaration<'_>]) -> Error {
    let names: Vec<_> = members.iter().chain(&members[..1]).map(|&member| all[member].field.key).collect();
    let error = all[members[0]].field.error(format_args!("the variables go in a circle: {}", names.join(" → ")));
    error.with_hint("give one of them a value that does not need the others")
}
