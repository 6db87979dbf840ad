//! Expressions: numbers that change with time or from copy to copy, and shaders that run for each vertex or fragment.

mod compiled;
mod compiler;
mod estimates;
mod functions;
mod interval;
mod parser;
mod program;
mod schedule;
mod shader;
mod variable;
mod vertex;

pub(crate) use compiled::{CompiledExpression, NameTable};
pub(crate) use compiler::Compiler;
pub(crate) use parser::{ParseError, names_in, whole_names_in};
pub(crate) use program::{Input, Operand};
pub(crate) use shader::ExpressionShader;
pub(crate) use variable::{Component, ValueType, Variable, Variables};
pub(crate) use vertex::VertexExpressions;

#[cfg(test)]
mod tests;
