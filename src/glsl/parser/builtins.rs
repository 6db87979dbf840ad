//! The built-in functions: their table, and choosing the form that a call means.

mod common;
mod geometry;
mod packing;
mod texture;

use super::Parser;
use super::access::Expression;
use super::functions::{Argument, listed};
use crate::base::error::Result;
use crate::evaluator::{Op, Operand};
use crate::glsl::builder::Builder;
use crate::glsl::lexer::Token;
use crate::glsl::types::{Scalar, Type};

/// How a function is worked out. The scalar type is that of its first argument.
#[derive(Clone, Copy)]
enum Body {
    /// One operation is applied to each component. A scalar argument serves them all.
    Op(Op),
    /// This function is applied to each component.
    Each(fn(&mut Builder, Scalar, &[Operand]) -> Operand),
    Whole(fn(&mut Builder, &[Expression]) -> Vec<Operand>),
    Texture(texture::Lookup),
}

/// A function's name, its forms, and its body.
///
/// A form has a letter for each argument, and after a colon one for the result. `F`, `I`, `U` and `B` are floats, ints,
/// uints and bools of one size, and the small letters are their scalars. `2` to `4` are `vec2` to `vec4`, `j` is
/// `ivec2`, and `S` a sampler. `M` are matrices of one shape, and `Q` square ones. `T` is the transpose of `M`, and `O`
/// the outer product of two vectors `v`.
type Row = (&'static str, &'static str, Body);

fn rows() -> impl Iterator<Item = &'static Row> {
    [common::ROWS, geometry::ROWS, packing::ROWS, texture::ROWS].into_iter().flatten()
}

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    rows().map(|row| row.0)
}

fn scalar_of(letter: u8) -> Option<Scalar> {
    let scalars = [(b'f', Scalar::Float), (b'i', Scalar::Int), (b'u', Scalar::Uint), (b'b', Scalar::Bool)];
    scalars.into_iter().find(|it| it.0 == letter.to_ascii_lowercase()).map(|it| it.1)
}

/// The type that a letter of a form stands for, in a call with these arguments. `own` is the letter's argument.
fn type_of(letter: u8, form: &[u8], arguments: &[Expression], own: Option<&Type>) -> Option<Type> {
    let leader = form.iter().zip(arguments).find(|(letter, _)| b"FIUBMQ".contains(letter)).map(|(_, it)| &it.of);
    match (letter, leader) {
        (b'F' | b'I' | b'U' | b'B', Some(&Type::Vector(_, size))) => Some(Type::Vector(scalar_of(letter)?, size)),
        (b'f' | b'i' | b'u' | b'b', _) => Some(Type::Vector(scalar_of(letter)?, 1)),
        (b'2'..=b'4', _) => Some(Type::vec(usize::from(letter - b'0'))),
        (b'j', _) => Some(Type::Vector(Scalar::Int, 2)),
        (b'S', _) => Some(Type::Sampler),
        (b'M', Some(Type::Matrix { .. })) => leader.cloned(),
        (b'Q', Some(Type::Matrix { columns, rows })) if columns == rows => leader.cloned(),
        (b'T', Some(&Type::Matrix { columns, rows })) => Some(Type::Matrix { columns: rows, rows: columns }),
        (b'v', _) => own.filter(|of| matches!(of, Type::Vector(Scalar::Float, 2..))).cloned(),
        (b'O', _) => Some(Type::Matrix { columns: arguments[1].parts.len(), rows: arguments[0].parts.len() }),
        _ => None,
    }
}

/// A form's arguments, in the words of a hint.
fn describe(form: &str) -> String {
    let word = |letter: u8| match (letter, scalar_of(letter)) {
        (b'a'..=b'z', Some(scalar)) => Type::Vector(scalar, 1).to_string(),
        (_, Some(scalar)) => Type::Vector(scalar, 2).to_string().replace('2', "N"),
        (b'M' | b'Q', _) => "matN".to_owned(),
        _ => type_of(letter, &[], &[], None).map_or_else(|| "vecN".to_owned(), |of| of.to_string()),
    };
    listed(form.bytes().take_while(|&letter| letter != b':').map(word))
}

impl Parser<'_> {
    /// Calls a built-in function, if one has this name.
    pub(super) fn call_built_in(&mut self, name: Token, arguments: &[Argument]) -> Option<Result<Expression>> {
        let own = || rows().filter(|row| row.0 == name.text);
        own().next()?;
        let forms = || own().flat_map(|&(_, forms, body)| forms.split(' ').map(move |form| (form, body)));
        let values: Vec<_> = arguments.iter().map(|argument| argument.0.clone()).collect();
        let find = |fits: &dyn Fn(&Type, &Type) -> bool| {
            forms().find_map(|(form, body)| {
                let (&[ref letters @ .., _, result], all) = (form.as_bytes(), &values) else { return None };
                let wanted = |(&letter, value): (&u8, &Expression)| {
                    type_of(letter, letters, all, Some(&value.of)).filter(|wanted| fits(&value.of, wanted))
                };
                let types: Option<Vec<_>> =
                    (letters.len() == all.len()).then(|| letters.iter().zip(all).map(wanted).collect())?;
                Some((types?, type_of(result, letters, all, None)?, body))
            })
        };
        let widened = || find(&|from, to| from == to || from.widens_to(to));
        let Some((types, result, body)) =
            find(&|from, to| from == to).or_else(|| widened().filter(|_| self.is_desktop))
        else {
            let integer = widened().and_then(|(types, ..)| values.iter().zip(types).find(|(it, of)| it.of != *of));
            let forms =
                || format!("it takes {}", forms().map(|it| describe(it.0)).take(4).collect::<Vec<_>>().join(" or "));
            let hint = integer
                .filter(|it| it.1.scalar() == Some(Scalar::Float))
                .map_or_else(forms, |it| Self::float_hint(it.0));
            return Some(Err(self.wrong_arguments(name, arguments).with_hint(hint)));
        };
        self.operate_at(name.span);
        let fit = |(value, of): (Expression, Type)| self.converted(value, of.scalar().unwrap_or(Scalar::Int));
        let values: Vec<_> = values.into_iter().zip(types).map(fit).collect();
        let parts = self.work_out(name, body, &values, result.size());
        Some(self.write_whole_part(name, arguments).map(|()| Expression::value(result, parts, name.span)))
    }

    fn work_out(&mut self, name: Token, body: Body, values: &[Expression], size: usize) -> Vec<Operand> {
        let scalar = values[0].of.scalar().unwrap_or(Scalar::Int);
        let components = (0..size).map(|at| values.iter().map(|it| it.parts[at % it.parts.len()]).collect::<Vec<_>>());
        match body {
            Body::Op(op) => components.map(|arguments| self.builder.op(op, &arguments)).collect(),
            Body::Each(work) => components.map(|arguments| work(&mut self.builder, scalar, &arguments)).collect(),
            Body::Whole(work) => work(&mut self.builder, values),
            Body::Texture(lookup) => self.look_up(name, lookup, values),
        }
    }

    /// Gives the second argument of `modf` its value. No other built-in function writes to one.
    fn write_whole_part(&mut self, name: Token, arguments: &[Argument]) -> Result<()> {
        let ("modf", [(number, _), whole]) = (name.text, arguments) else { return Ok(()) };
        let target = self.out_argument(whole)?;
        let parts = number.parts.iter().map(|&part| self.builder.unary(Op::Truncate, part)).collect();
        let parts =
            self.fitted(Expression::value(number.of.clone(), parts, target.span), &target.of, "the whole part")?;
        self.store(target, &parts)
    }
}
