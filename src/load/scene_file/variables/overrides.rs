//! Values that replace those of a file's variables: from `--set` and the sliders, or from the `set` of a `[[use]]`.

use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::Declaration;
use crate::base::error::{Error, Result};
use crate::base::hints::{nearest, shorten};
use crate::expression::{ValueType, Variable, Variables, names_in};
use crate::load::scene_file::document::Document;
use crate::load::scene_file::field::Field;
use crate::load::scene_file::files::SceneFile;
use crate::load::scene_file::findings::Findings;
use crate::load::scene_file::parsers::{ValueParser, VariableValue, parse_color};

/// The name of a variable or of one of its members, and the text of the value that overrides the file's.
pub(crate) type VariableOverride = (String, String);

#[derive(Clone, Copy)]
pub(in crate::load::scene_file) enum Overrides<'a> {
    /// Texts that may use the scene's other variables. Of two for one name, the later holds.
    Written(&'a [VariableOverride]),
    /// The values that a `[[use]]` gives its part.
    Values(&'a Variables),
}

/// A name without its member, and that member.
fn split(name: &str) -> (&str, Option<&str>) {
    name.split_once('.').map_or((name, None), |(variable, member)| (variable, Some(member)))
}

impl<'a> Overrides<'a> {
    fn written(self) -> &'a [VariableOverride] {
        if let Self::Written(settings) = self { settings } else { &[] }
    }

    fn text_for(self, name: &str) -> Option<&'a str> {
        self.written().iter().rfind(|(own, _)| own == name).map(|(_, text)| text.as_str())
    }

    /// Whether the whole value of the variable is replaced.
    pub(super) fn replace(self, name: &str) -> bool {
        self.text_for(name).is_some() || matches!(self, Self::Values(values) if values.contains_key(name))
    }

    pub(super) fn is_expression(self, name: &str) -> bool {
        self.text_for(name).is_some_and(|text| text.trim().parse::<f64>().is_err())
    }

    /// The words that may be variables, in the texts that hold for the variable `name`.
    pub(super) fn names_used_by(self, name: &str) -> Vec<&'a str> {
        let texts = self.written().iter().filter(|(own, _)| split(own).0 == name).filter_map(|it| self.text_for(&it.0));
        let is_own_color = |text: &str| text.trim() == name && parse_color(text).is_some();
        texts.filter(|text| !is_own_color(text) && !text.starts_with('#')).flat_map(names_in).collect()
    }

    pub(super) fn check_names(self, declared: &[Declaration<'_>], findings: &Findings) {
        for (name, _) in self.written() {
            let names = declared.iter().filter(|it| !it.is_data).map(|it| it.field.key);
            if names.clone().all(|known| known != split(name).0) {
                findings.report(unknown_setting(name, &names.collect::<Vec<_>>()));
            }
        }
    }

    /// The value of the variable that `field` declares. `own` gives the file's.
    pub(super) fn apply(self, field: Field<'_>, own: impl FnOnce() -> Result<Variable>) -> Result<Variable> {
        let mut variable = match (self, self.text_for(field.key)) {
            (Self::Values(values), _) => return values.get(field.key).cloned().map_or_else(own, Ok),
            (_, Some(text)) => read(field, field.key, text, VariableValue::written_type(field))?,
            _ => own()?,
        };
        for (name, text) in self.written().iter().filter(|(name, _)| split(name).0 == field.key) {
            let (Some(member), Some(of), Variable::Value(components)) =
                (split(name).1, variable.value_type(), &mut variable)
            else {
                continue;
            };
            let Some(index) = of.members().iter().position(|known| *known == member) else {
                let message = format!("`{}` is {}, which has no `{}` to set", field.key, of.name(), shorten(member));
                return Err(Error::invalid(message).with_hint(format!("set {} as a whole", field.key)));
            };
            components[index] = read(field, name, text, Some(ValueType::NUMBER))?.components()[0].clone();
            if of == ValueType::COLOR && components[index].as_constant().is_some_and(|it| !(0.0..=1.0).contains(&it)) {
                return Err(Error::invalid(format!("`{name}` takes a number from 0 to 1, not {}", shorten(text))));
            }
        }
        Ok(variable)
    }
}

/// Reads `text` as if the file had it in the place of `declared`. An expression or a colour needs no quotes.
fn read(declared: Field<'_>, name: &str, text: &str, wanted: Option<ValueType>) -> Result<Variable> {
    let in_setting = |message: &str| Error::invalid(format!("the value set for `{}`: {message}", shorten(name)));
    let source = Arc::from(as_toml(text.trim(), wanted));
    let node = DeValue::parse(&source).map_err(|error| {
        in_setting(error.message()).with_hint("write a list or a table as in a scene file, with expressions in quotes")
    })?;
    let file = SceneFile::alone(&source, DeTable::new());
    let document = Document { text: &source, file: &file, layer: &file.layers[0], ..*declared.document };
    let value = VariableValue { wanted, takes_css: true };
    value.read(Field { document: &document, key: name, node: &node, ..declared }).map(Variable::Value).map_err(
        |cause| {
            let error = if cause.is_consequence() { Error::consequence() } else { in_setting(cause.message()) };
            cause.hint().into_iter().fold(error, Error::with_hint)
        },
    )
}

/// The TOML for the text of a value. A point may be written as `10,20`.
fn as_toml(text: &str, wanted: Option<ValueType>) -> String {
    if text.starts_with(['[', '{', '"', '\'']) {
        return text.to_owned();
    }
    let mut depth = 0;
    let is_separator = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0 && wanted != Some(ValueType::NUMBER)
    };
    let quoted = |item: &str| match item.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => format!("{number:e}"),
        _ => serde_json::Value::from(item).to_string(),
    };
    match &text.split(is_separator).map(quoted).collect::<Vec<_>>()[..] {
        [one] => one.clone(),
        items => format!("[{}]", items.join(", ")),
    }
}

pub(crate) fn unknown_setting(name: &str, known: &[&str]) -> Error {
    let hint = match nearest(name, known.iter().copied()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if known.is_empty() => "this file has no variables: a scene declares them under [vars]".to_owned(),
        None => format!("the scene's variables: {}", known.join(", ")),
    };
    Error::invalid(format!("there is no variable `{}` to set", shorten(name))).with_hint(hint)
}
