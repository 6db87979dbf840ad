//! Expressions: numbers that change with time, and shaders that run for each fragment.

mod bounds;
mod estimates;
mod functions;
mod parser;
mod program;
mod schedule;
mod shader;

pub(super) use parser::Mistake;
use program::{Builder, Operand, VARIABLES};
pub(super) use shader::{ExpressionShader, ShaderBuilder};

use crate::scene::Value;

/// The value of an expression in `t`. One without `t` is a constant.
pub(super) fn value(text: &str) -> Result<Value, Mistake> {
    let mut builder = Builder::new();
    Ok(match parser::parse(text, &VARIABLES[..1], &mut builder)? {
        Operand::Constant(number) => number.into(),
        Operand::Register(result) => {
            let program = builder.finish();
            Value::animated(move |t| program.run([t, 0.0, 0.0, 0.0, 0.0, 0.0], [result])[0])
        }
    })
}

#[cfg(test)]
mod tests;
