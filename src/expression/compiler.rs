//! Several expressions as one program, so that what they share is computed once.

use std::sync::Arc;

use super::functions::{HSV_CHANNEL, OPERATORS};
use super::parser::{self, Mistake};
use super::program::{Builder, Input, Operand, Program, Register};
use super::term::{Names, Term};
use crate::base::color::Color;

pub(crate) struct Compiler {
    builder: Builder,
}

impl Compiler {
    pub fn new() -> Self {
        Self { builder: Builder::new() }
    }

    pub fn parse(&mut self, text: &str, names: Names<'_>) -> Result<Operand, Mistake> {
        parser::parse(text, names, &mut self.builder)
    }

    /// Red, green and blue.
    pub fn hsv(&mut self, [hue, saturation, value]: [Operand; 3]) -> [Operand; 3] {
        let turned = self.operate(hue, "/", Operand::Constant(60.0));
        Color::HUE_SECTORS.map(|first| {
            let sector = self.operate(Operand::Constant(first), "+", turned);
            self.builder.call(&HSV_CHANNEL, &[sector, saturation, value])
        })
    }

    /// Where `step` lies, if so many `steps` lead from the first end to the last.
    pub fn along(&mut self, [first, last]: [Operand; 2], step: Operand, steps: u32) -> Operand {
        let length = self.operate(last, "-", first);
        let scaled = self.operate(length, "*", step);
        let offset = self.operate(scaled, "/", Operand::Constant(steps.into()));
        self.operate(first, "+", offset)
    }

    /// The step of a grid's vertex, from its texture coordinate.
    pub fn step_of(&mut self, coordinate: Input, steps: u32) -> Operand {
        let near = self.operate(coordinate.operand(), "*", Operand::Constant(steps.into()));
        self.builder.call(&super::functions::ROUND, &[near])
    }

    fn operate(&mut self, left: Operand, symbol: &str, right: Operand) -> Operand {
        let operator = OPERATORS.into_iter().flatten().find(|operator| operator.name == symbol);
        self.builder.call(operator.expect("it is one of the operators"), &[left, right])
    }

    /// What `result` alone needs of the program.
    pub fn term(&self, result: Operand) -> Term {
        let mut builder = Builder::new();
        let result = builder.include(self.builder.program(), result);
        Term { program: Arc::new(builder.finish()), result }
    }

    pub(super) fn finish(mut self, results: [Operand; 4]) -> (Program, [Register; 4]) {
        let results = results.map(|result| self.builder.register(result));
        (self.builder.finish(), results)
    }
}
