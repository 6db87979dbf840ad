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

pub(crate) use compiler::Compiler;
pub(crate) use parser::{Mistake, names_in};
pub(crate) use program::{Input, Operand};
pub(crate) use shader::ExpressionShader;
pub(crate) use term::{Names, Term};
pub(crate) use vertex::VertexExpressions;

#[cfg(test)]
mod tests;
