//! The batch evaluator: each operation runs over many fragments, under a mask, before the next one begins.
//!
//! A front end writes a `tree` of statements on 32-bit scalars. `specialize` inlines, folds and hoists it into a
//! `graph` in static single assignment form. `schedule` drops what is unused, fuses operations and gives each value
//! its row of memory. The `machine` runs the resulting `program`.
//!
//! GLSL and the shaders that are written as expressions both run on it.

mod graph;
mod machine;
mod op;
mod program;
mod schedule;
mod specialize;
mod tree;

pub(crate) use self::machine::{BATCH_LANES, Call, Host, Machine, Overrun};
pub(crate) use self::op::Op;
pub(crate) use self::program::Program;
pub(crate) use self::specialize::{Refusal, measure};
pub(crate) use self::tree::{Function, Input, Label, Operand, Scope, Site, Slot, Statement, Tree};
use crate::base::limits;

/// Compiles a tree. One that has calls or loops must have been [measured](measure).
pub(crate) fn compile(tree: &Tree) -> Result<Program, Refusal> {
    let program = schedule::schedule(specialize::specialize(tree)?);
    let bytes = program.vectors * size_of::<machine::Vector>();
    if bytes > limits::SHADER_MEMORY { Err(Refusal::TooLong) } else { Ok(program) }
}
