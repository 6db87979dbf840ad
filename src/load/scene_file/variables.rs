//! `[vars]`: names for numbers and expressions.

use std::collections::BTreeMap;
use std::ops::Range;

use toml::de::DeTable;

use super::field::{Document, Field};
use super::keys::VARS;
use super::scope::Scope;
use super::slider::Slider;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hints::{nearest, shorten};
use crate::base::limits;
use crate::expression::{CompiledExpression, Compiler, Input, NameTable, Operand, names_in};

/// A variable's name, and the expression that overrides its value in the file.
pub(crate) type VariableOverride = (String, String);

struct Variable<'a> {
    field: Field<'a>,
    name_span: Range<usize>,
}

/// The variables under `[vars]`, in the order of the file.
fn declared<'a>(document: &'a Document<'a>, root: &'a DeTable<'a>) -> Result<Vec<Variable<'a>>> {
    let Some(node) = root.get(VARS.name) else { return Ok(Vec::new()) };
    let whole = Field { document, scope: Scope::EMPTY, owner: "", key: VARS.name, node };
    let entries = node.get_ref().as_table().ok_or_else(|| super::table::wrong_brackets(whole, &VARS))?;
    if entries.len() > limits::VARIABLES {
        return Err(whole
            .error(format_args!("there are over {} variables", limits::VARIABLES))
            .with_kind(ErrorKind::TooLarge));
    }
    let variable = |(key, node): (&'a toml::Spanned<_>, _)| Variable {
        field: Field { key: std::borrow::Cow::as_ref(key.get_ref()), node, ..whole },
        name_span: key.span(),
    };
    let mut variables: Vec<_> = entries.iter().map(variable).collect();
    variables.sort_by_key(|variable| variable.name_span.start);
    Ok(variables)
}

pub(super) fn read(
    document: &Document<'_>,
    root: &DeTable<'_>,
    settings: &[VariableOverride],
) -> Result<(BTreeMap<String, CompiledExpression>, Vec<Slider>)> {
    let variables = declared(document, root)?;
    variables.iter().try_for_each(Variable::check_name)?;
    let places: BTreeMap<_, _> = variables.iter().enumerate().map(|(place, it)| (it.field.key, place)).collect();
    if let Some((name, _)) = settings.iter().find(|(name, _)| !places.contains_key(name.as_str())) {
        return Err(unknown_setting(name, &variables.iter().map(|variable| variable.field.key).collect::<Vec<_>>()));
    }
    let setting = |name: &str| settings.iter().rfind(|(own, _)| own == name).map(|(_, text)| text.as_str());
    let text = |field: Field<'_>| setting(field.key).or(field.value().as_str()).unwrap_or_default().to_owned();
    let needs =
        |variable: &Variable| names_in(&text(variable.field)).filter_map(|name| places.get(name).copied()).collect();
    let mut needs: Vec<Vec<usize>> = variables.iter().map(needs).collect();

    let mut terms = BTreeMap::new();
    for first in 0..variables.len() {
        let mut waiting = vec![first];
        while let Some(&own) = waiting.last() {
            let field = variables[own].field;
            match needs[own].pop() {
                Some(next) if terms.contains_key(variables[next].field.key) => {}
                Some(next) => match waiting.iter().position(|&earlier| earlier == next) {
                    Some(start) => return Err(cycle_error(&waiting[start..], &variables)),
                    None => waiting.push(next),
                },
                None => {
                    if !terms.contains_key(field.key) {
                        terms.insert(field.key.to_owned(), compile(field, setting(field.key), &terms)?);
                    }
                    waiting.pop();
                }
            }
        }
    }
    Ok((terms, variables.iter().filter_map(|it| Slider::of(it.field, setting(it.field.key))).collect()))
}

fn compile(
    field: Field<'_>,
    setting: Option<&str>,
    known: &BTreeMap<String, CompiledExpression>,
) -> Result<CompiledExpression> {
    const HINT: &str = "a variable is one number, or an expression in quotes such as \"sin(t) / 4\"";
    let locals = Input::OF_COPY.map(|(name, input)| (name, CompiledExpression::input(input)));
    let (mut compiler, names) = (Compiler::new(), NameTable { variables: known, locals: &locals });
    let in_setting = |message: &str| Error::invalid(format!("the value set for `{}`: {message}", field.key));
    let result = match (setting, field.number(), field.value().as_str()) {
        (Some(text), ..) => compiler.parse(text, names).map_err(|it| in_setting(&it.message).with_hint(it.hint))?,
        (_, Some(number), _) => Operand::Constant(number),
        (.., Some(text)) => compiler.parse(text, names).map_err(|parse_error| match csscolorparser::parse(text) {
            Ok(_) if !text.bytes().all(|byte| byte.is_ascii_hexdigit()) => field
                .expected("a number")
                .with_hint("a variable cannot be a colour, but it can be a hue: { hsv = [\"hue\", 1, 1] }"),
            _ => field.locate(parse_error, 0),
        })?,
        _ if super::kinds::ROOT.names().any(|name| name == field.key) => {
            let hint = format!("`{}` belongs at the top of the file, above [vars]", field.key);
            return Err(field.expected("a number under [vars]").with_hint(hint));
        }
        _ => return Err(field.expected("a number").with_hint(HINT)),
    };
    if matches!(result, Operand::Constant(number) if !number.is_finite()) {
        let error = match setting {
            Some(_) => in_setting("it is not a finite number"),
            None => field.error(format_args!("`{}` is not a finite number", field.key)),
        };
        return Err(error.with_hint("infinity and NaN cannot be drawn"));
    }
    Ok(compiler.extract(result))
}

impl Variable<'_> {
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
        let error = Error::invalid(format!("a variable cannot be called `{}`", shorten(name)));
        Err(error.at(self.field.document.text, self.name_span.clone()).with_hint(hint))
    }
}

fn cycle_error(members: &[usize], variables: &[Variable<'_>]) -> Error {
    let names: Vec<_> = members.iter().chain(&members[..1]).map(|&member| variables[member].field.key).collect();
    let error = variables[members[0]].field.error(format_args!("the variables go in a circle: {}", names.join(" → ")));
    error.with_hint("give one of them a value that does not need the others")
}

pub(in crate::load) fn unknown_setting(name: &str, known: &[&str]) -> Error {
    let hint = match nearest(name, known.iter().copied()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if known.is_empty() => "this file has no variables: a scene declares them under [vars]".to_owned(),
        None => format!("the scene's variables: {}", known.join(", ")),
    };
    Error::invalid(format!("there is no variable `{}` to set", shorten(name))).with_hint(hint)
}
