//! A value in its place in the file, from which errors are made.

use std::fmt::Display;
use std::ops::Range;

use toml::Spanned;
use toml::de::DeValue;

use super::document::Document;
use super::scope::Scope;
use crate::base::error::{Error, Result};
use crate::base::hints::{DECIMAL_COMMA, has_decimal_comma, shorten};
use crate::base::sort;
use crate::expression::{
    Compiler, Component, NameTable, Operand, ParseError, ValueType, Variable, names_in, whole_names_in,
};
use crate::scene::Value;

/// The value of a key, or an item within it.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub document: &'a Document<'a>,
    pub scope: &'a Scope,
    /// The prefix of every message: the object's label and a colon, or nothing.
    pub owner: &'a str,
    pub key: &'a str,
    pub node: &'a Spanned<DeValue<'a>>,
    /// The number that is meant, where the value is an expression for a whole point or colour.
    pub component: Option<Component>,
}

impl<'a> Field<'a> {
    /// A value that belongs to no object.
    pub fn new(document: &'a Document<'a>, key: &'a str, node: &'a Spanned<DeValue<'a>>) -> Self {
        Self { document, scope: Scope::EMPTY, owner: "", key, node, component: None }
    }

    pub fn value(self) -> &'a DeValue<'a> {
        self.node.get_ref()
    }

    /// The value as it is written.
    pub fn source(self) -> &'a str {
        self.document.text.get(self.node.span()).unwrap_or_default()
    }

    pub fn items(self) -> Option<impl ExactSizeIterator<Item = Self>> {
        Some(self.value().as_array()?.iter().map(move |node| Self { node, ..self }))
    }

    /// The entries of a table, in the order of the file, each with the bytes of its key.
    pub fn entries(self) -> Option<Vec<(Range<usize>, Self)>> {
        let entries = self.value().as_table()?.iter();
        let mut entries: Vec<_> =
            entries.map(|(key, node)| (key.span(), Self { key: key.get_ref(), node, ..self })).collect();
        sort::by_key(&mut entries, |(span, _)| span.start);
        Some(entries)
    }

    /// The type of the first point or colour that this expression names as a whole. The expression then has that type.
    pub fn compound_type(self) -> Result<Option<ValueType>> {
        let names = whole_names_in(self.value().as_str().filter(|_| self.component.is_none()).unwrap_or_default());
        for variable in names.filter_map(|name| self.document.variables.get(name)) {
            match (variable, variable.value_type()) {
                (Variable::Unknown, _) => return Err(Error::consequence()),
                (_, None | Some(ValueType::NUMBER)) => {}
                (_, compound) => return Ok(compound),
            }
        }
        Ok(None)
    }

    /// Whether the value comes from a table of data, and so may be a gap: a number that is not finite, and is no mistake.
    pub fn may_be_gap(self) -> bool {
        names_in(self.source()).filter_map(|name| self.document.variables.get(name)).any(Variable::is_from_data)
    }

    /// Each component of an expression of this type.
    pub fn components(self, of: ValueType) -> impl ExactSizeIterator<Item = Self> {
        (0..of.0).map(move |index| Self { component: Some(Component { index, of }), ..self })
    }

    /// The items of a list, or the coordinates of an expression for a point.
    pub fn numbers(self) -> Result<Option<Vec<Self>>> {
        Ok(match self.compound_type()?.filter(|&of| of != ValueType::COLOR) {
            Some(of) => Some(self.components(of).collect()),
            None => self.items().map(Iterator::collect),
        })
    }

    /// The value, if it is an integer or a float.
    pub fn number(self) -> Option<f64> {
        match self.value() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::Integer(whole) if whole.radix() == 10 => whole.as_str().parse().ok(),
            DeValue::Integer(whole) => {
                i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|whole| whole as f64)
            }
            _ => None,
        }
    }

    /// Compiles the expression in the bytes `within` of this string's content.
    pub fn expression(self, within: Range<usize>) -> Result<Value> {
        let (text, mut compiler) =
            (self.value().as_str().and_then(|content| content.get(within.clone())), Compiler::new());
        let result =
            compiler.parse(text.unwrap_or_default(), self.names()).map_err(|it| self.locate(it, within.start))?;
        Ok(compiler.extract(result).value())
    }

    /// Adds this number or expression to a program.
    pub fn operand(self, compiler: &mut Compiler) -> Result<Operand> {
        match self.value().as_str() {
            Some(text) => compiler.parse(text, self.names()).map_err(|parse_error| self.locate(parse_error, 0)),
            None => self.number().map(Operand::Constant).ok_or_else(|| self.expected_number()),
        }
    }

    pub fn expected_number(self) -> Error {
        let hint = "write a number such as 1.5, or an expression in quotes such as \"t * 30\"";
        self.hint(self.expected("a number here"), hint)
    }

    fn names(self) -> NameTable<'a> {
        NameTable { variables: self.document.variables, locals: &self.scope.locals, component: self.component }
    }

    /// Locates in the file an error in the expression that starts at byte `start` of this string.
    pub fn locate(self, ParseError { span, message, hint, is_consequence }: ParseError, start: usize) -> Error {
        if is_consequence {
            return Error::consequence();
        }
        self.error_in_string(start + span.start..start + span.end, message).with_hint(hint)
    }

    pub fn error(self, message: impl Display) -> Error {
        self.error_at(self.node.span(), message)
    }

    /// An error at the bytes `within` of this string's content.
    pub fn error_in_string(self, within: Range<usize>, message: impl Display) -> Error {
        self.error_at(self.span_in_string(within).unwrap_or_else(|| self.node.span()), message)
    }

    /// The bytes of the file that hold the bytes `within` of this string's content.
    pub fn span_in_string(self, within: Range<usize>) -> Option<Range<usize>> {
        let content = self.value().as_str().unwrap_or_default();
        let place = |offset: usize| {
            let letters = content.get(..offset).filter(|_| !content.is_empty())?.chars().count();
            Some(self.node.span().start + written_length(self.source(), letters)?)
        };
        Some(place(within.start)?..place(within.end.min(content.len()))?)
    }

    pub fn error_at(self, span: Range<usize>, message: impl Display) -> Error {
        self.document.mark(Error::invalid(format!("{}{message}", self.owner)), span)
    }

    /// The error for a value that is not what its key takes.
    pub fn expected(self, wanted: impl Display) -> Error {
        let found = match self.value() {
            DeValue::Array(items) => format!("a list of {}", items.len()),
            DeValue::Table(_) => "a table".to_owned(),
            _ => match self.compound_type() {
                Ok(Some(compound)) => format!("{}, which is {}", shorten(self.source()), compound.name()),
                _ => shorten(self.source()),
            },
        };
        self.error(format_args!("`{}` takes {wanted}, not {found}", self.key))
    }

    /// Adds `hint` to `error`, unless a decimal comma in this list is the likelier cause.
    pub fn hint(self, error: Error, hint: impl AsRef<str>) -> Error {
        let innermost = |list: &str| has_decimal_comma(list.rsplit('[').next().unwrap_or_default());
        let has_comma = self.value().is_array() && self.source().split(']').any(innermost);
        error.with_hint(if has_comma { DECIMAL_COMMA } else { hint.as_ref() })
    }
}

/// The number of bytes of a TOML string, with its opening quotes, that come before this many characters of content.
fn written_length(source: &str, mut letters: usize) -> Option<usize> {
    let has_escapes = source.starts_with('"');
    let mut rest = match source.strip_prefix("\"\"\"").or_else(|| source.strip_prefix("'''")) {
        Some(lines) => lines.strip_prefix('\n').unwrap_or(lines),
        None => source.get(1..)?,
    };
    loop {
        let length = match rest.as_bytes() {
            [b'\\', next, ..] if has_escapes && next.is_ascii_whitespace() => {
                rest = rest[1..].trim_ascii_start();
                continue;
            }
            _ if letters == 0 => return Some(source.len() - rest.len()),
            [b'\\', b'U', ..] if has_escapes => 10,
            [b'\\', b'u', ..] if has_escapes => 6,
            [b'\\', b'x', ..] if has_escapes => 4,
            [b'\\', ..] if has_escapes => 2,
            _ => rest.chars().next()?.len_utf8(),
        };
        (rest, letters) = (rest.get(length..)?, letters - 1);
    }
}
