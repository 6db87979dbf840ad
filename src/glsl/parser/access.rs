//! The result of an expression, and getting at its parts: fields, swizzles, indices, loads and stores.

use super::Parser;
use crate::base::error::{Error, Result};
use crate::base::hints::shorten;
use crate::evaluator::{Op, Operand};
use crate::glsl::lexer::Token;
use crate::glsl::source::Span;
use crate::glsl::suggestion;
use crate::glsl::types::{Scalar, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Writable,
    /// It cannot be assigned to, since it is this.
    ReadOnly(&'static str),
}

#[derive(Clone)]
pub(super) struct Expression {
    pub of: Type,
    pub span: Span,
    /// The scalars. With a selector, those of each alternative in turn.
    pub parts: Vec<Operand>,
    /// The number of the alternative that an index has chosen, where that is not constant.
    pub selector: Option<Operand>,
    pub access: Access,
    /// How the debugger names what can be assigned to.
    pub name: String,
}

impl Expression {
    pub fn value(of: Type, parts: Vec<Operand>, span: Span) -> Self {
        Self { of, span, parts, selector: None, access: Access::ReadOnly("not a variable"), name: String::new() }
    }

    pub fn variable(name: Token, of: Type, parts: Vec<Operand>, access: Access) -> Self {
        Self { access, name: shorten(name.text), ..Self::value(of, parts, name.span) }
    }

    /// The value of an integer that is known already.
    pub fn whole_number(&self) -> Option<i64> {
        let bits = self.parts.first()?.constant().filter(|_| self.selector.is_none())?;
        match self.of {
            Type::Vector(Scalar::Int, 1) => Some((bits as i32).into()),
            Type::Vector(Scalar::Uint, 1) => Some(bits.into()),
            _ => None,
        }
    }

    /// The scalars at these offsets in each alternative.
    fn part(mut self, of: Type, offsets: impl Iterator<Item = usize>, suffix: &str, end: Span) -> Self {
        let offsets: Vec<usize> = offsets.collect();
        let alternatives = self.parts.chunks(self.of.size());
        let parts = alternatives.flat_map(|parts| offsets.iter().map(move |&offset| parts[offset])).collect();
        if self.access == Access::Writable {
            self.name = shorten(&(self.name + suffix));
        }
        Self { of, parts, span: self.span.to(end), ..self }
    }
}

impl Parser<'_> {
    /// The value that an expression has now.
    pub(super) fn load(&mut self, expression: Expression) -> Expression {
        let Expression { of, span, mut parts, selector, .. } = expression;
        if let Some(selector) = selector {
            let choices = |offset: usize| parts[offset..].iter().step_by(of.size()).copied().collect();
            parts = (0..of.size()).map(|offset| self.builder.pick(selector, choices(offset))).collect();
        } else {
            for part in &mut parts {
                *part = self.builder.load(*part);
            }
        }
        Expression::value(of, parts, span)
    }

    pub(super) fn check_writable(&self, target: &Expression) -> Result<()> {
        let Access::ReadOnly(reason) = target.access else { return Ok(()) };
        Err(self.error(target.span, format!("this cannot be given a value, since it is {reason}")))
    }

    /// Stores loaded values of the target's type.
    pub(super) fn store(&mut self, target: &Expression, values: &[Operand]) -> Result<()> {
        self.check_writable(target)?;
        match target.selector {
            None => self.builder.store(&target.parts, values.iter().copied()),
            Some(selector) => {
                for (alternative, variables) in (0..).zip(target.parts.chunks(values.len())) {
                    let is_chosen = self.builder.op(Op::IntEqual, &[selector, Operand::Constant(alternative)]);
                    for (&variable, &value) in variables.iter().zip(values) {
                        let value = self.builder.select(is_chosen, value, variable);
                        self.builder.store(&[variable], [value]);
                    }
                }
            }
        }
        self.note_assignment(target, values);
        Ok(())
    }

    /// A field of a struct, or a swizzle of a vector.
    pub(super) fn field(&self, mut whole: Expression, name: Token) -> Result<Expression> {
        let suffix = format!(".{}", name.text);
        let missing = || self.error(name.span, format!("`{}` has no `{}`", whole.of, shorten(&suffix)));
        match whole.of.clone() {
            Type::Struct(own) => {
                let Some(index) = own.fields.iter().position(|field| field.0 == name.text) else {
                    let names = || own.fields.iter().map(|field| field.0.as_str());
                    let listed = || format!("its fields are {}", shorten(&names().collect::<Vec<_>>().join(", ")));
                    return Err(missing().with_hint(suggestion(name.text, names()).unwrap_or_else(listed)));
                };
                let (start, of) = (own.fields[..index].iter().map(|it| it.1.size()).sum(), &own.fields[index].1);
                Ok(whole.part(of.clone(), start..start + of.size(), &suffix, name.span))
            }
            Type::Vector(scalar, length) => {
                let sets = ["xyzw", "rgba", "stpq"].map(|set| &set[..length]);
                let offsets =
                    sets.iter().find_map(|set| name.text.chars().map(|it| set.find(it)).collect::<Option<Vec<_>>>());
                let hint = || format!("take up to four letters of `{}`, or of `{}`", sets[0], sets[1]);
                let offsets = offsets.filter(|it| it.len() <= 4).ok_or_else(|| missing().with_hint(hint()))?;
                if (1..offsets.len()).any(|at| offsets[..at].contains(&offsets[at])) {
                    whole.access = Access::ReadOnly("a swizzle that repeats a component");
                }
                Ok(whole.part(Type::Vector(scalar, offsets.len()), offsets.iter().copied(), &suffix, name.span))
            }
            _ => Err(missing()),
        }
    }

    /// An element of an array, a column of a matrix or a component of a vector. The index is clamped.
    pub(super) fn index(&mut self, mut whole: Expression, index: &Expression) -> Result<Expression> {
        let not_indexed = || self.error(whole.span, format!("`{}` cannot be indexed", whole.of));
        let (of, length) = whole.of.element().ok_or_else(not_indexed)?;
        if let Some(known) = index.whole_number() {
            let outside = || self.error(index.span, format!("index {known} is outside `{}`", whole.of));
            let known = usize::try_from(known).ok().filter(|&known| known < length);
            let known = known.ok_or_else(|| outside().with_hint(format!("its indices go from 0 to {}", length - 1)))?;
            let offsets = known * of.size()..(known + 1) * of.size();
            return Ok(whole.part(of, offsets, &format!("[{known}]"), self.last()));
        }
        let last = Operand::Constant(length as u32 - 1);
        let unsigned = match index.of {
            Type::Vector(Scalar::Int, 1) => self.builder.op(Op::IntMax, &[index.parts[0], Operand::ZERO]),
            Type::Vector(Scalar::Uint, 1) => index.parts[0],
            _ => return Err(self.mismatch(index, &Type::INT, "an index")),
        };
        let mut selector = self.builder.op(Op::UintMin, &[unsigned, last]);
        if let Some(outer) = whole.selector {
            let start = self.builder.op(Op::IntMultiply, &[outer, Operand::Constant(length as u32)]);
            selector = self.builder.op(Op::IntAdd, &[start, selector]);
        }
        whole.name = shorten(&format!("{}[{}]", whole.name, shorten(self.sources.text(index.span))));
        Ok(Expression { of, selector: Some(selector), span: whole.span.to(self.last()), ..whole })
    }

    /// The error for a value that is not of the type that its `role` needs.
    pub(super) fn mismatch(&self, found: &Expression, wanted: &Type, role: &str) -> Error {
        let error = self.error(found.span, format!("{role} must be `{wanted}`, not `{}`", found.of));
        match (&found.of, wanted) {
            (&Type::Vector(Scalar::Int, 1), &Type::Vector(Scalar::Float, 1)) => {
                error.with_hint(Self::float_hint(found))
            }
            (&Type::Vector(_, 1), &Type::Vector(Scalar::Bool, 1)) => error.with_hint("compare it, as in `x > 0.0`"),
            (&Type::Vector(_, more), &Type::Vector(_, fewer)) if more > fewer => {
                error.with_hint(format!("take a part of it, as in `.{}`", &"xyzw"[..fewer]))
            }
            (&Type::Vector(_, fewer @ 2..), &Type::Vector(_, more)) if more > fewer => {
                error.with_hint(format!("add what is missing, as in `{wanted}(…{})`", ", 1".repeat(more - fewer)))
            }
            (Type::Vector(..), Type::Vector(..)) => error.with_hint(format!("convert it with `{wanted}(…)`")),
            _ => error,
        }
    }

    /// The hint for an integer that stands where a float must.
    pub(super) fn float_hint(integer: &Expression) -> String {
        let mend = integer.whole_number().map_or_else(|| "`float(…)`".to_owned(), |number| format!("{number}.0"));
        format!("GLSL ES never turns an int into a float by itself: write {mend}")
    }

    /// A loaded value with components of another type.
    pub(super) fn converted(&mut self, mut value: Expression, to: Scalar) -> Expression {
        if let Type::Vector(from, _) = &mut value.of {
            value.parts.iter_mut().for_each(|part| *part = self.builder.convert(*part, *from, to));
            *from = to;
        }
        value
    }

    /// Whether a value of type `from` may stand for one of type `to`.
    pub(super) fn fits(&self, from: &Type, to: &Type) -> bool {
        from == to || self.is_desktop && from.widens_to(to)
    }

    /// The scalars of a loaded value, which must fit the type that its `role` needs.
    pub(super) fn fitted(&mut self, value: Expression, wanted: &Type, role: &str) -> Result<Vec<Operand>> {
        match wanted.scalar() {
            _ if !self.fits(&value.of, wanted) => Err(self.mismatch(&value, wanted, role)),
            Some(scalar) => Ok(self.converted(value, scalar).parts),
            None => Ok(value.parts),
        }
    }
}
