//! Expressions that have been compiled, and the names by which other expressions use them.

use std::sync::Arc;

use super::program::{Input, Operand, Program, ProgramBuilder, Register};
use super::variable::{Component, Variables};
use crate::scene::{CopyIndices, Value};

/// An expression that computes one number from the inputs. A clone is cheap.
#[derive(Clone)]
pub(crate) struct CompiledExpression {
    pub(super) program: Arc<Program>,
    pub(super) result: Operand,
    /// Whether it is worked out from a table of data, whose gaps are NaN.
    pub(super) is_from_data: bool,
}

impl CompiledExpression {
    pub fn constant(number: f64) -> Self {
        Self { program: Arc::default(), result: Operand::Constant(number), is_from_data: false }
    }

    pub fn input(input: Input) -> Self {
        Self { program: Arc::default(), result: input.operand(), is_from_data: false }
    }

    pub fn marked_as_data(self, is_from_data: bool) -> Self {
        Self { is_from_data, ..self }
    }

    /// The names of the copy indices that the expression uses.
    pub(super) fn needs(&self) -> impl Iterator<Item = &'static str> {
        Input::OF_COPY.into_iter().filter(|&(_, input)| self.reads(&[input])).map(|(name, _)| name)
    }

    pub fn reads(&self, inputs: &[Input]) -> bool {
        matches!(self.result, Operand::Register(result) if self.program.reads(&[result], inputs))
    }

    pub fn as_constant(&self) -> Option<f64> {
        if let Operand::Constant(number) = self.result { Some(number) } else { None }
    }

    /// The expression with the numbers of one copy in the place of its indices.
    pub(super) fn for_copy(&self, indices: CopyIndices) -> Self {
        let (mut builder, mut inputs) = (ProgramBuilder::new(), Input::uniforms(0.0, indices).map(Operand::Constant));
        inputs[Input::Time as usize] = Input::Time.operand();
        let result = builder.include_with(&self.program, self.result, &inputs);
        Self { program: Arc::new(builder.finish()), result, ..*self }
    }

    pub fn value(&self) -> Value {
        let result = match self.result {
            Operand::Constant(number) => return number.into(),
            Operand::Register(result) => result,
        };
        let program = Arc::clone(&self.program);
        let run = |program: &Program, time: f64, indices: CopyIndices, result: Register| {
            program.run(&Input::uniforms(time, indices), [result])[0]
        };
        match (program.reads(&[result], &[Input::Time]), program.reads(&[result], &Input::INDICES)) {
            (_, false) => Value::animated(move |time| run(&program, time, CopyIndices::default(), result)),
            (false, true) => Value::indexed(move |indices| run(&program, 0.0, indices, result).into()),
            (true, true) => Value::indexed(move |indices| {
                let program = Arc::clone(&program);
                Value::animated(move |time| run(&program, time, indices, result))
            }),
        }
    }
}

/// What names stand for in an expression, beside `t` and the constants.
#[derive(Clone, Copy)]
pub(crate) struct NameTable<'a> {
    /// The scene's variables. They hide all other names, and are case-sensitive.
    pub variables: &'a Variables,
    /// The names that the table or the key provides, such as `i` and `u`.
    pub locals: &'a [(&'static str, CompiledExpression)],
    /// The component that the name of a point or a colour stands for, in an expression that gives a point or a colour.
    pub component: Option<Component>,
}
