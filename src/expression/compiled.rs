//! Expressions that have been compiled, and the names by which other expressions use them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::program::{Input, Operand, Program, Register};
use crate::scene::{CopyIndices, Value};

/// An expression that computes one number from the inputs. A clone is cheap.
#[derive(Clone)]
pub(crate) struct CompiledExpression {
    pub(super) program: Arc<Program>,
    pub(super) result: Operand,
}

impl CompiledExpression {
    pub fn constant(number: f64) -> Self {
        Self { program: Arc::default(), result: Operand::Constant(number) }
    }

    pub fn input(input: Input) -> Self {
        Self { program: Arc::default(), result: input.operand() }
    }

    /// The names of the copy indices that the expression uses.
    pub(super) fn needs(&self) -> impl Iterator<Item = &'static str> {
        let reads = |input: Input| matches!(self.result, Operand::Register(it) if self.program.reads(&[it], &[input]));
        Input::OF_COPY.into_iter().filter(move |&(_, input)| reads(input)).map(|(name, _)| name)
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
    pub variables: &'a BTreeMap<String, CompiledExpression>,
    /// The names that the table or the key provides, such as `i` and `u`.
    pub locals: &'a [(&'static str, CompiledExpression)],
}
