//! Constructors of scalars, vectors, matrices, structs and arrays.

use std::sync::Arc;

use super::Parser;
use super::access::Expression;
use crate::base::error::Result;
use crate::base::plural::count;
use crate::evaluator::Operand;
use crate::glsl::builder::ONE;
use crate::glsl::source::Span;
use crate::glsl::types::{Scalar, Type};

impl Parser<'_> {
    /// Reads a bracketed list, with `read` for each item.
    pub(super) fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect("(")?;
        if self.peek().text == "void" && self.peek_at(1).text == ")" {
            self.take();
        }
        let mut items = Vec::new();
        while !self.accept(")") {
            if !items.is_empty() && !self.accept(",") {
                return Err(self.unexpected("`,` or `)`"));
            }
            items.push(read(self)?);
        }
        Ok(items)
    }

    #[inline(never)]
    pub(super) fn constructor(&mut self) -> Result<Expression> {
        let (start, of) = (self.peek().span, self.specifier()?);
        let arguments = self.list(Self::operand)?;
        self.construct(of, arguments, start.to(self.last()))
    }

    /// Builds a value from loaded arguments.
    #[inline(never)]
    pub(super) fn construct(&mut self, mut of: Type, arguments: Vec<Expression>, span: Span) -> Result<Expression> {
        self.operate_at(span);
        let members: Vec<(Type, String)> = match &mut of {
            Type::Vector(..) | Type::Matrix { .. } => {
                let parts = self.components(&of, &arguments, span)?;
                return Ok(Expression::value(of, parts, span));
            }
            Type::Struct(own) => {
                own.fields.iter().map(|(name, of)| (of.clone(), format!("the field `{name}`"))).collect()
            }
            Type::Array(element, length) => {
                *length = if *length == 0 { arguments.len().max(1) } else { *length };
                self.check_size(&Type::Array(Arc::clone(element), *length), span)?;
                vec![(Type::clone(element), "each element".to_owned()); *length]
            }
            Type::Void | Type::Sampler => return Err(self.error(span, format!("`{of}` has no constructor"))),
        };
        if members.len() != arguments.len() {
            let message = format!("`{of}` is made of {}, not {}", count(members.len(), "value"), arguments.len());
            return Err(self.error(span, message));
        }
        let mut parts = Vec::new();
        for (argument, (wanted, role)) in arguments.into_iter().zip(members) {
            parts.extend(self.fitted(argument, &wanted, &role)?);
        }
        Ok(Expression::value(of, parts, span))
    }

    fn components(&mut self, of: &Type, arguments: &[Expression], span: Span) -> Result<Vec<Operand>> {
        let (wanted, mut parts) = (of.size(), Vec::new());
        for argument in arguments {
            let Some(from) = argument.of.scalar() else {
                return Err(self.error(argument.span, format!("`{of}` cannot be made from `{}`", argument.of)));
            };
            if parts.len() >= wanted {
                let message = format!("`{of}` has its {} before this one", count(wanted, "component"));
                return Err(self.error(argument.span, message));
            }
            let to = of.scalar().unwrap_or(Scalar::Float);
            parts.extend(argument.parts.iter().map(|&part| self.builder.convert(part, from, to)));
        }
        let diagonal = |at: usize, rows: usize, value| if at / rows == at % rows { value } else { Operand::ZERO };
        match (of, arguments) {
            (&Type::Matrix { rows, .. }, &[Expression { of: Type::Matrix { columns, rows: own }, .. }]) => {
                let copied =
                    |at: usize| (at / rows < columns && at % rows < own).then(|| parts[at / rows * own + at % rows]);
                Ok((0..wanted).map(|at| copied(at).unwrap_or(diagonal(at, rows, ONE))).collect())
            }
            (&Type::Matrix { rows, .. }, _) if parts.len() == 1 => {
                Ok((0..wanted).map(|at| diagonal(at, rows, parts[0])).collect())
            }
            _ if parts.len() == 1 => Ok(parts.repeat(wanted)),
            _ if parts.len() >= wanted => Ok(parts[..wanted].to_vec()),
            _ => {
                Err(self.error(span, format!("`{of}` needs {}, but gets {}", count(wanted, "component"), parts.len())))
            }
        }
    }
}
