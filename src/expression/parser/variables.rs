//! A scene's variables within an expression, and their members, as in `home.x` and `log.loss[i]`.

use std::ops::Range;

use super::{ParseError, Parsed, Parser, parse_error, scope_hint};
use crate::base::hints::shorten;
use crate::expression::program::Operand;
use crate::expression::variable::{ValueType, Variable};
use crate::scene::data::{ColumnKind, DataTable};

impl<'a> Parser<'a> {
    /// Parses what follows the name of `variable`, which is the bytes `span`.
    pub(super) fn variable(&mut self, variable: &Variable, span: Range<usize>) -> Parsed {
        let (name, member) = (shorten(&self.text[span.clone()]), self.member());
        let span = span.start..self.at;
        let components = match variable {
            Variable::Value(components) => components,
            Variable::Data(table) => return self.data(table, &name, member, span),
            Variable::Unknown => return Err(ParseError { is_consequence: true, ..parse_error(span, "", "") }),
        };
        let own = ValueType(components.len());
        let index = match (member, self.names.component) {
            (Some(member), _) => own.members().iter().position(|known| *known == member),
            _ if own == ValueType::NUMBER => Some(0),
            (None, wanted) => wanted.filter(|wanted| wanted.of == own).map(|wanted| wanted.index),
        };
        let Some(term) = index.map(|index| &components[index]) else {
            let wanted = self.names.component.map_or(ValueType::NUMBER, |wanted| wanted.of).name();
            let message = match member {
                Some(member) => format!("`{name}` is {}, which has no `{}`", own.name(), shorten(member)),
                None => format!("`{name}` is {}, but {wanted} is needed here", own.name()),
            };
            let members: Vec<_> = own.members().iter().map(|member| format!("{name}.{member}")).collect();
            let hint = match own {
                ValueType::NUMBER => format!("write {name} alone"),
                _ => format!("its numbers are {}", members.join(", ")),
            };
            return Err(parse_error(span, message, hint));
        };
        if let Some(needed) = term.needs().find(|needed| self.names.locals.iter().all(|(local, _)| local != needed)) {
            let message = format!("the variable `{name}` needs {needed}, which is unknown here");
            return Err(parse_error(span, message, scope_hint(needed).unwrap_or_default()));
        }
        self.include(term)
    }

    /// Parses the rest of `log.rows`, `log.loss[i]` or `log.loss.max`. The bytes `span` reach to the end of `member`.
    fn data(&mut self, table: &DataTable, name: &str, member: Option<&str>, span: Range<usize>) -> Parsed {
        let Some(member) = member else {
            let column = table.columns.iter().find(|column| column.kind != ColumnKind::Text);
            let column = column.map_or("column".to_owned(), |column| shorten(&column.identifier()));
            let message = format!("`{name}` is a table, but a number is needed here");
            return Err(parse_error(span, message, format!("write {name}.rows, or {name}.{column}[i] for row i")));
        };
        if member == "rows" && !self.text[self.at..].trim_start().starts_with(['[', '.']) {
            return Ok(Operand::Constant(table.rows as f64));
        }
        let column = table.column(member);
        let column = column.map_err(|it| parse_error(span.clone(), it.message(), it.hint().unwrap_or_default()))?;
        let whole = shorten(&self.text[span.clone()]);
        if column.kind == ColumnKind::Text && table.rows > 0 {
            return Err(parse_error(
                span,
                format!("`{whole}` holds text"),
                "an expression can only use numbers and dates",
            ));
        }
        let mut numbers = column.values.iter().copied().filter(|number| number.is_finite());
        let summary = match self.member() {
            Some("min") => numbers.min_by(f64::total_cmp),
            Some("max") => numbers.max_by(f64::total_cmp),
            Some("last") => numbers.next_back(),
            None if self.eat("[") => {
                let row = self.binary(0)?;
                self.check_size()?;
                return if self.eat("]") {
                    Ok(self.builder.look_up(&column.values, row))
                } else {
                    Err(self.unexpected("`]`"))
                };
            }
            _ => {
                let hint = format!("write {whole}[i] for row i, counted from 0, or {whole}.min, .max or .last");
                return Err(parse_error(span, format!("`{whole}` is a column, but one number is needed here"), hint));
            }
        };
        Ok(Operand::Constant(summary.unwrap_or(f64::NAN)))
    }

    /// Takes a dot and the word after it, if they come next.
    fn member(&mut self) -> Option<&'a str> {
        let rest = self.text[self.at..].strip_prefix('.')?;
        let member = &rest[..rest.find(|c: char| !(c.is_alphanumeric() || c == '_')).unwrap_or(rest.len())];
        self.at += 1 + member.len();
        Some(member)
    }
}
