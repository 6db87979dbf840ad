//! What the name of a scene's variable stands for.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::compiled::CompiledExpression;
use super::program::Input;
use crate::scene::CopyIndices;
use crate::scene::data::DataTable;

/// A scene's variables, by name.
pub(crate) type Variables = BTreeMap<String, Variable>;

/// The value of a variable.
#[derive(Clone)]
pub(crate) enum Variable {
    /// A number, the two or three coordinates of a point, or the four channels of a colour.
    Value(Vec<CompiledExpression>),
    /// A table under `[data]`.
    Data(Arc<DataTable>),
    /// A value that is not to be had, for a reason that has been reported. What uses it fails in silence.
    Unknown,
}

/// What a value is, which its number of components tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ValueType(pub usize);

impl ValueType {
    pub const NUMBER: Self = Self(1);
    pub const COLOR: Self = Self(4);

    /// The names that may follow a variable's name and a dot.
    pub fn members(self) -> &'static [&'static str] {
        match self {
            Self::NUMBER => &[],
            Self::COLOR => &["r", "g", "b", "a"],
            Self(count) => &["x", "y", "z"][..count],
        }
    }

    pub fn name(self) -> &'static str {
        ["a number", "a point on the canvas", "a point in the world", "a colour"][self.0 - 1]
    }
}

/// One coordinate of a point or one channel of a colour.
#[derive(Clone, Copy)]
pub(crate) struct Component {
    pub index: usize,
    pub of: ValueType,
}

impl Variable {
    /// The expression for each number of the value. There are none if it is not a value.
    pub fn components(&self) -> &[CompiledExpression] {
        if let Self::Value(components) = self { components } else { &[] }
    }

    pub fn value_type(&self) -> Option<ValueType> {
        Some(ValueType(self.components().len())).filter(|it| it.0 > 0)
    }

    pub fn is_from_data(&self) -> bool {
        matches!(self, Self::Data(_)) || self.components().iter().any(|component| component.is_from_data)
    }

    pub fn differs_by_copy(&self) -> bool {
        self.components().iter().any(|component| component.reads(&Input::INDICES))
    }

    /// The value that the variable has in one copy.
    pub fn for_copy(&self, indices: CopyIndices) -> Self {
        match self {
            Self::Value(components) => Self::Value(components.iter().map(|it| it.for_copy(indices)).collect()),
            other => other.clone(),
        }
    }
}
