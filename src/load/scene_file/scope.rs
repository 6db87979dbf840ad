//! What the expressions of a table can use beside the scene's variables.

use crate::expression::{CompiledExpression, Input};
use crate::scene::{Copies, Repeat};

/// The local names and the copies of one table.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub locals: Vec<(&'static str, CompiledExpression)>,
    pub copies: Copies,
    /// Whether the values are those of a curve's points, which need be neither finite nor in range.
    pub is_along_curve: bool,
}

impl Scope {
    pub const EMPTY: &Self = &Self { locals: Vec::new(), copies: Copies(Vec::new()), is_along_curve: false };

    pub fn of_copies(copies: Copies) -> Self {
        let (mut levels, mut locals) = (copies.0.iter().rev(), Vec::new());
        if let Some(own) = levels.next() {
            locals.extend([
                ("i", CompiledExpression::input(Input::I)),
                ("n", CompiledExpression::constant(own.columns.into())),
            ]);
            locals.extend(own.rows.iter().flat_map(|&rows| {
                [("j", CompiledExpression::input(Input::J)), ("m", CompiledExpression::constant(rows.into()))]
            }));
        }
        if let Some(parent) = levels.next() {
            locals.push(("parent_i", CompiledExpression::input(Input::ParentI)));
            locals.extend(parent.rows.map(|_| ("parent_j", CompiledExpression::input(Input::ParentJ))));
        }
        Self { locals, copies, is_along_curve: false }
    }

    /// The scope of a variable, which may use the indices of any copy.
    pub fn of_any_copy() -> Self {
        Self::default().with_inputs(Input::OF_COPY)
    }

    /// The scope of a table whose copies are unknown because of an error. It has none.
    pub fn of_unknown_copies() -> Self {
        Self { copies: Copies(vec![Repeat { columns: 0, rows: None }]), ..Self::of_any_copy() }
    }

    pub fn with(&self, further: impl IntoIterator<Item = (&'static str, CompiledExpression)>) -> Self {
        Self { locals: self.locals.iter().cloned().chain(further).collect(), ..self.clone() }
    }

    pub fn with_inputs(&self, inputs: impl IntoIterator<Item = (&'static str, Input)>) -> Self {
        self.with(inputs.into_iter().map(|(name, input)| (name, CompiledExpression::input(input))))
    }
}
