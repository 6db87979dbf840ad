//! What the expressions of a table can use beside the scene's variables.

use crate::expression::{Input, Term};
use crate::scene::Copies;

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub locals: Vec<(&'static str, Term)>,
    pub copies: Copies,
    /// Whether its values are those of a curve's points, which need be neither finite nor in range.
    pub is_along_curve: bool,
}

impl Scope {
    pub const EMPTY: &Self = &Self { locals: Vec::new(), copies: Copies(Vec::new()), is_along_curve: false };

    pub fn of_copies(copies: Copies) -> Self {
        let (mut levels, mut locals) = (copies.0.iter().rev(), Vec::new());
        if let Some(own) = levels.next() {
            locals.extend([("i", Term::input(Input::I)), ("n", Term::constant(own.columns.into()))]);
            locals.extend(
                own.rows.iter().flat_map(|&rows| [("j", Term::input(Input::J)), ("m", Term::constant(rows.into()))]),
            );
        }
        if let Some(parent) = levels.next() {
            locals.push(("parent_i", Term::input(Input::ParentI)));
            locals.extend(parent.rows.map(|_| ("parent_j", Term::input(Input::ParentJ))));
        }
        Self { locals, copies, is_along_curve: false }
    }

    pub fn with(&self, further: impl IntoIterator<Item = (&'static str, Term)>) -> Self {
        Self { locals: self.locals.iter().cloned().chain(further).collect(), ..self.clone() }
    }

    pub fn with_inputs(&self, inputs: impl IntoIterator<Item = (&'static str, Input)>) -> Self {
        self.with(inputs.into_iter().map(|(name, input)| (name, Term::input(input))))
    }
}
