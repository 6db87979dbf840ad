//! Several expressions as one program, so that what they share is computed once.

use std::sync::Arc;

use super::compiled::{CompiledExpression, NameTable};
use super::functions::{BETWEEN_KEYS, HSV_CHANNEL, OPERATORS, progress};
use super::parser::{self, ParseError};
use super::program::{Input, Operand, Program, ProgramBuilder, Register};
use crate::base::color::Color;
use crate::scene::Ease;

/// Compiles expressions into one program.
pub(crate) struct Compiler {
    builder: ProgramBuilder,
}

impl Compiler {
    pub fn new() -> Self {
        Self { builder: ProgramBuilder::new() }
    }

    pub fn parse(&mut self, text: &str, names: NameTable<'_>) -> Result<Operand, ParseError> {
        parser::parse(text, names, &mut self.builder)
    }

    /// Adds the conversion from hue, saturation and value to red, green and blue.
    pub fn hsv(&mut self, [hue, saturation, value]: [Operand; 3]) -> [Operand; 3] {
        let sixths = self.binary(hue, "/", Operand::Constant(60.0));
        Color::HUE_SECTORS.map(|first| {
            let sector = self.binary(Operand::Constant(first), "+", sixths);
            self.builder.call(&HSV_CHANNEL, &[sector, saturation, value])
        })
    }

    /// Adds the value that passes through `keys`, each a time and a value. `None` if the program would be too large.
    pub fn keyframes(&mut self, keys: &[[&CompiledExpression; 2]], ease: Ease) -> Option<Operand> {
        let mut last = None;
        for key in keys {
            let mut include = |it: &CompiledExpression| {
                Some(self.builder.include(&it.program, it.result)).filter(|_| !self.builder.is_full())
            };
            let (end, to) = (include(key[0])?, include(key[1])?);
            // Once the keys before have all been passed, the value so far is that of the last of them.
            let value = last.map_or(to, |(start, from)| {
                let progress = self.builder.call(&progress(ease), &[Input::Time.operand(), start, end]);
                self.builder.call(&BETWEEN_KEYS, &[from, to, progress])
            });
            last = Some((end, value));
        }
        last.map(|(_, value)| value).filter(|_| !self.builder.is_full())
    }

    /// Adds the value at `step`, where `steps` even steps lead from `first` to `last`.
    pub fn along(&mut self, [first, last]: [Operand; 2], step: Operand, steps: u32) -> Operand {
        let length = self.binary(last, "-", first);
        let scaled = self.binary(length, "*", step);
        let offset = self.binary(scaled, "/", Operand::Constant(steps.into()));
        self.binary(first, "+", offset)
    }

    /// Adds the column or row of a grid's vertex, computed from its texture coordinate.
    pub fn step_of(&mut self, coordinate: Input, steps: u32) -> Operand {
        let near = self.binary(coordinate.operand(), "*", Operand::Constant(steps.into()));
        self.builder.call(&super::functions::ROUND, &[near])
    }

    fn binary(&mut self, left: Operand, symbol: &str, right: Operand) -> Operand {
        let operator = OPERATORS.into_iter().flatten().find(|operator| operator.name == symbol);
        self.builder.call(operator.expect("it is one of the operators"), &[left, right])
    }

    /// Extracts the part of the program that `result` needs.
    pub fn extract(&self, result: Operand) -> CompiledExpression {
        let mut builder = ProgramBuilder::new();
        let result = builder.include(self.builder.program(), result);
        CompiledExpression { program: Arc::new(builder.finish()), result, is_from_data: false }
    }

    pub(super) fn finish(mut self, results: [Operand; 4]) -> (Program, [Register; 4]) {
        let results = results.map(|result| self.builder.register(result));
        (self.builder.finish(), results)
    }
}
