//! Expressions: numbers that change with time or from copy to copy, and shaders that run for each vertex or fragment.

mod bounds;
mod compiler;
mod estimates;
mod functions;
mod parser;
mod program;
mod schedule;
mod shader;
mod term;
mod vertex;

pub(super) use compiler::Compiler;
pub(super) use parser::{Mistake, names_in};
pub(super) use program::{Input, Operand};
pub(super) use shader::ExpressionShader;
pub(super) use term::{Names, Term};
pub(super) use vertex::VertexExpressions;

#[cfg(test)]
mod tests;
