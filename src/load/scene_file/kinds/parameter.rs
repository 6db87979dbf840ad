//! The parameters of curves and surfaces.

use crate::base::error::Result;
use crate::expression::{CompiledExpression, Compiler, Operand};
use crate::load::scene_file::field::Field;

/// The expression for a curve's or surface's parameter at `step` within `range`, which defaults to 0 to 1.
pub(super) fn parameter(
    range: Option<Field<'_>>,
    steps: u32,
    step: impl FnOnce(&mut Compiler) -> Operand,
) -> Result<CompiledExpression> {
    let (mut compiler, mut ends) = (Compiler::new(), [0.0, 1.0].map(Operand::Constant));
    for (end, item) in ends.iter_mut().zip(range.map(Field::numbers).transpose()?.into_iter().flatten().flatten()) {
        *end = item.operand(&mut compiler)?;
    }
    let step = step(&mut compiler);
    let along = compiler.along(ends, step, steps);
    Ok(compiler.extract(along))
}
