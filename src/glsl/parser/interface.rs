//! A shader as a whole: its inputs, its outputs and the function that it starts in.

use std::collections::HashMap;
use std::sync::Arc;

use super::access::{Access, Expression};
use super::{Parser, Symbol};
use crate::base::error::Result;
use crate::base::hints::shorten;
use crate::evaluator::{Input, Label, Operand, Scope, Statement};
use crate::glsl::builder::ONE;
use crate::glsl::inputs::{self, CHANNELS, uniform, varying};
use crate::glsl::lexer::{Kind, Token};
use crate::glsl::source::Span;
use crate::glsl::types::{Scalar, Type};
use crate::glsl::unit::Uniform;

/// The block around the whole shader, which `discard` leaves.
pub(super) const WHOLE_SHADER: Label = 0;

const UNIFORM: Access = Access::ReadOnly("a uniform");
const INPUT: Access = Access::ReadOnly("an input");

impl Parser<'_> {
    /// Reads all of the shader, and returns the place of its entry point.
    pub(super) fn shader(&mut self) -> Result<Span> {
        self.outputs = self.builder.slots(5, Scope::Global);
        self.builder.store(&self.outputs[4..], [ONE]);
        self.declare_built_ins();
        self.scopes.push(HashMap::new());
        while self.peek().kind != Kind::End {
            self.check_limits()?;
            if self.peek().text == "}" {
                return Err(self.error(self.peek().span, "this `}` closes nothing"));
            }
            self.declaration()?;
        }
        self.check_definitions()?;
        let entry = self.call_entry()?;
        let body = std::mem::take(&mut self.builder.code);
        self.builder.tree.main = vec![Statement::Block { label: WHOLE_SHADER, body, first_inner: 0 }];
        self.builder.tree.outputs = (0..self.outputs.len() as u32).collect();
        Ok(entry)
    }

    fn call_entry(&mut self) -> Result<Span> {
        let color = self.outputs[..4].to_vec();
        if let Some(main) = self.defined("main", &[]) {
            self.call_function(&main, Vec::new(), main.span)?;
            return Ok(main.span);
        }
        let Some(main) = self.defined("mainImage", &[Type::vec(4), Type::vec(2)]) else {
            let other = ["mainImage", "main"].into_iter().find_map(|name| self.functions.get(name)?.first());
            let (span, message) = match other {
                Some(other) => (other.span, "the shader cannot start in a function with these parameters"),
                None => (self.peek().span, "the shader has no function to start in"),
            };
            let hint = "write `void mainImage(out vec4 fragColor, in vec2 fragCoord)`, or `void main()`";
            return Err(self.error(span, message).with_hint(hint));
        };
        let coordinates = self.varying_inputs(varying::COORD, 2, 2);
        let arguments = [(Type::vec(4), color), (Type::vec(2), coordinates)]
            .map(|(of, parts)| Expression { access: Access::Writable, ..Expression::value(of, parts, main.span) });
        // Nothing in the source stands for these two, so the debugger has no line to show their copies on.
        let arguments = arguments.into_iter().map(|place| (self.load(place.clone()), Some(place))).collect();
        let first = self.builder.code.len();
        self.call_function(&main, arguments, main.span)?;
        let call = self.builder.code.split_off(first);
        self.builder.code.extend(call.into_iter().filter(|statement| !matches!(statement, Statement::Note { .. })));
        Ok(main.span)
    }

    fn declare_built_ins(&mut self) {
        let mut variables = Vec::new();
        for (name, start, scalar, size, length) in inputs::BUILT_IN_UNIFORMS {
            let of = Type::Vector(scalar, size);
            let of = if length > 0 { Type::Array(Arc::new(of), length) } else { of };
            variables.push((name, self.uniform_inputs(start, &of), of, UNIFORM));
        }
        for (name, start, size) in inputs::BUILT_IN_VARYINGS {
            variables.push((name, self.varying_inputs(start, size, size), Type::vec(size), INPUT));
        }
        let channels = ["iChannel0", "iChannel1", "iChannel2", "iChannel3"].into_iter().zip(0..);
        variables
            .extend(channels.map(|(name, channel)| (name, vec![Operand::Constant(channel)], Type::Sampler, UNIFORM)));
        let coordinates = [self.varying_inputs(varying::COORD, 2, 2), vec![Operand::float(0.5), ONE]].concat();
        let (color, depth) = (self.outputs[..4].to_vec(), self.builder.slots(1, Scope::Global));
        variables.extend([
            ("gl_FragCoord", coordinates, Type::vec(4), INPUT),
            ("gl_FrontFacing", vec![Operand::TRUE], Type::BOOL, INPUT),
            ("gl_PointCoord", vec![Operand::ZERO; 2], Type::vec(2), INPUT),
            ("gl_FragData", color.clone(), Type::Array(Arc::new(Type::vec(4)), 1), Access::Writable),
            ("gl_FragColor", color, Type::vec(4), Access::Writable),
            ("gl_FragDepth", depth, Type::FLOAT, Access::Writable),
        ]);
        let symbol =
            |(name, parts, of, access): (_, Vec<_>, _, _)| (name, Symbol::Variable { of, parts: parts.into(), access });
        self.scopes[0].extend(variables.into_iter().map(symbol));
    }

    /// Reads a built-in uniform, whose inputs are floats whatever its type.
    pub(super) fn uniform_inputs(&mut self, start: u32, of: &Type) -> Vec<Operand> {
        let read = |(input, scalar)| {
            let number = self.builder.input(Input::Uniform(input));
            self.builder.convert(number, Scalar::Float, scalar)
        };
        (start..).zip(of.scalars()).map(read).collect()
    }

    /// `wanted` floats, from an input that has `size`. The others are 1.
    fn varying_inputs(&mut self, start: usize, size: usize, wanted: usize) -> Vec<Operand> {
        let read = |at: usize| if at < size { self.builder.input(Input::Varying((start + at) as u32)) } else { ONE };
        (0..wanted).map(read).collect()
    }

    /// The scalars of a variable that is a `uniform`, an `in` or an `out`.
    pub(super) fn interface_variable(
        &mut self,
        storage: Token,
        name: Token,
        of: &Type,
        initializer: Option<(Vec<Operand>, Span)>,
    ) -> Result<(Vec<Operand>, Access)> {
        match (storage.text, of, initializer) {
            ("uniform", Type::Sampler, None) => Ok((vec![self.sampler(name)?], UNIFORM)),
            ("uniform", _, initializer) => Ok((self.uniform(name, of, initializer)?, UNIFORM)),
            (_, _, Some((_, span))) => {
                Err(self.error(span, format!("an `{}` cannot be given a value here", storage.text)))
            }
            ("out", &Type::Vector(Scalar::Float, size), _) if !self.has_output() => {
                Ok((self.outputs[..size].to_vec(), Access::Writable))
            }
            ("out", ..) => {
                self.warn(name.span, "this output is not shown", "the picture is the first `out vec4`");
                Ok((self.builder.slots(of.size(), Scope::Global), Access::Writable))
            }
            _ => {
                let known = inputs::declared_varying(name.text, of.size()).filter(|_| *of == Type::vec(of.size()));
                if let Some((start, size)) = known {
                    return Ok((self.varying_inputs(start, size, of.size()), INPUT));
                }
                let message = format!("nothing gives `{}` a value, so it is 0", shorten(name.text));
                self.warn(name.span, &message, "the inputs are vUv, vPosition, vNormal and vColor");
                Ok((vec![Operand::ZERO; of.size()], INPUT))
            }
        }
    }

    fn has_output(&self) -> bool {
        self.scopes[1].values().any(|it| matches!(it, Symbol::Variable { parts, .. } if parts[0] == self.outputs[0]))
    }

    /// The channel of a sampler: the digit that its name ends in, or else the first that is free.
    fn sampler(&mut self, name: Token) -> Result<Operand> {
        let digit = ["iChannel", "u_tex"].into_iter().find_map(|prefix| name.text.strip_prefix(prefix)?.parse().ok());
        let channel = digit.unwrap_or(self.samplers.trailing_ones() as usize);
        if channel >= CHANNELS {
            return Err(self.error(name.span, format!("a shader can read at most {CHANNELS} images")));
        }
        self.samplers |= 1 << channel;
        Ok(Operand::Constant(channel as u32))
    }

    fn uniform(&mut self, name: Token, of: &Type, initializer: Option<(Vec<Operand>, Span)>) -> Result<Vec<Operand>> {
        if let Some(start) = inputs::built_in_uniform(name.text, of.size()).filter(|_| initializer.is_none()) {
            return Ok(self.uniform_inputs(start, of));
        }
        let (mut defaults, mut written, has_default) = (vec![0.0; of.size()], None, initializer.is_some());
        if let Some((values, span)) = initializer {
            for ((default, value), scalar) in defaults.iter_mut().zip(values).zip(of.scalars()) {
                *default = scalar
                    .number(value.constant().ok_or_else(|| self.error(span, "a uniform's value must be constant"))?);
            }
            let first = self.sources.first_byte(self.sources.list.len() - 1);
            written = (!span.is_in_macro() && span.start >= first)
                .then(|| (span.start - first) as usize..(span.end - first) as usize);
        }
        let start = self.uniforms.last().map_or(uniform::OWN, |last| last.start + last.defaults.len() as u32);
        let scalar = if let Type::Vector(scalar, _) = *of { Some(scalar) } else { None };
        let (span, name) = (name.span, name.text.to_owned());
        self.uniforms.push(Uniform {
            name,
            defaults,
            scalars: of.scalars(),
            scalar,
            has_default,
            written,
            span,
            start,
        });
        Ok((start..).take(of.size()).map(|input| self.builder.input(Input::Uniform(input))).collect())
    }

    /// Reads a block of uniforms, each of which is one of its own.
    pub(super) fn uniform_block(&mut self) -> Result<()> {
        let block = self.name()?;
        let of = self.members(block)?;
        let instance = if self.peek().text == ";" { None } else { Some(self.name()?) };
        let (Type::Struct(own), mut all) = (&of, Vec::new()) else { unreachable!("members make a struct") };
        for (name, of) in &own.fields {
            let written = self.tokens[..self.next].iter().rev().find(|token| token.text == name);
            let name = *written.expect("the field's name has been read");
            let parts = self.uniform(name, of, None)?;
            all.extend(&parts);
            if instance.is_none() {
                self.declare(name, Symbol::Variable { of: of.clone(), parts: parts.into(), access: UNIFORM })?;
            }
        }
        instance
            .map_or(Ok(()), |name| self.declare(name, Symbol::Variable { of, parts: all.into(), access: UNIFORM }))?;
        self.expect(";")
    }
}
