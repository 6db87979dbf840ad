//! A program in static single assignment form, with every function inlined.
//!
//! Its only control flow is blocks that lanes leave early, and loops that repeat until every lane has left.

use super::op::Op;
use super::tree::{Input, Site};

/// A value, as an index into [`Graph::definitions`].
pub(super) type Value = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Definition {
    Constant(u32),
    Input(Input),
    /// The arguments beyond the operation's arity mean nothing.
    Op(Op, [Value; 4]),
    /// An index, and then the choices.
    Pick(Box<[Value]>),
    /// The value that one of these is moved into, depending on the path that a lane took.
    Phi(Vec<Value>),
    /// A result of the call at this place in the code.
    HostResult(usize),
}

impl Definition {
    pub fn arguments(&self) -> &[Value] {
        match self {
            Self::Op(op, arguments) => &arguments[..op.arity()],
            Self::Pick(arguments) => arguments,
            Self::Phi(sources) => sources,
            Self::Constant(_) | Self::Input(_) | Self::HostResult(_) => &[],
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub phi: Value,
    pub from: Value,
}

/// The lanes in which a truth value is `wanted`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Condition {
    pub value: Value,
    pub wanted: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Node {
    /// A place that was kept for a node which proved needless.
    Nothing,
    Define(Value),
    CallHost {
        function: u32,
        arguments: Vec<Value>,
        results: Vec<Value>,
    },
    /// Opens a block. `moves` give its phis the values that they have unless an exit moves another in.
    Begin {
        moves: Vec<Move>,
    },
    /// Some lanes or all leave the block that begins at `target`, and wait at its end.
    Exit {
        target: usize,
        condition: Option<Condition>,
        moves: Vec<Move>,
    },
    End,
    /// Defines what does not change in a loop, and gives its phis their first values.
    Loop {
        hoisted: Vec<Value>,
        moves: Vec<Move>,
    },
    Repeat {
        moves: Vec<Move>,
        cost: u32,
        site: Site,
    },
}

#[derive(Default)]
pub(super) struct Graph {
    pub definitions: Vec<Definition>,
    /// The values that depend only on constants and uniform inputs, in order. They are worked out once a frame.
    pub prologue: Vec<Value>,
    pub code: Vec<Node>,
    pub outputs: Vec<Value>,
}

impl Graph {
    pub fn definition(&self, value: Value) -> &Definition {
        &self.definitions[value as usize]
    }
}
