//! What a front end hands to the evaluator: functions of statements on scalar variables.

use super::op::Op;

/// A scalar variable, as an index into [`Tree::scopes`].
pub(crate) type Slot = u32;
/// The name of a block, which an exit leaves.
pub(crate) type Label = u32;
/// A place in the source. Only the front end knows what the number means.
pub(crate) type Site = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Constant(u32),
    Slot(Slot),
}

impl Operand {
    pub const ZERO: Self = Self::Constant(0);
    pub const TRUE: Self = Self::Constant(u32::MAX);

    pub const fn float(number: f32) -> Self {
        Self::Constant(number.to_bits())
    }

    pub fn constant(self) -> Option<u32> {
        if let Self::Constant(bits) = self { Some(bits) } else { None }
    }
}

/// How long a slot keeps its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// It is set once, and read only in the rest of that list of statements.
    Temporary,
    Local,
    Global,
}

/// A number that a program is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Input {
    /// One that is the same for every fragment.
    Uniform(u32),
    Varying(u32),
}

/// A statement. In those that hold others, the local slots from `first_inner` on are declared within.
#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Set {
        to: Slot,
        op: Op,
        arguments: [Operand; 4],
        site: Site,
    },
    Input {
        to: Slot,
        input: Input,
    },
    /// Takes the choice at an index, which lies within the list.
    Pick {
        to: Slot,
        index: Operand,
        choices: Vec<Operand>,
    },
    /// Copies the arguments to a function's parameters, runs it, and copies those to the slots from `results` on.
    Call {
        function: u32,
        arguments: Vec<Operand>,
        results: Slot,
        site: Site,
    },
    /// Has the [`Host`](super::Host) work out `count` slots from `results` on. With none, it is called for its effect.
    CallHost {
        function: u32,
        arguments: Vec<Operand>,
        results: Slot,
        count: u32,
    },
    If {
        condition: Operand,
        arms: [Vec<Statement>; 2],
        first_inner: Slot,
    },
    Block {
        label: Label,
        body: Vec<Statement>,
        first_inner: Slot,
    },
    /// Runs its test, body and step in turn until an exit leaves it. A turn counts as `cost` steps.
    Loop {
        parts: [Vec<Statement>; 3],
        first_inner: Slot,
        cost: u32,
        site: Site,
    },
    /// Leaves a block, which may be in a function that called this one.
    Exit(Label),
    /// Values that a debugger may show. The evaluator itself passes over them.
    Note {
        site: Site,
        values: Vec<Operand>,
    },
}

impl Statement {
    /// The steps that a turn of a loop takes besides those of its statements.
    pub const TURN_STEPS: u32 = 4;

    pub fn copy(to: Slot, from: Operand) -> Self {
        Self::Set { to, op: Op::Copy, arguments: [from; 4], site: 0 }
    }

    /// The lists of statements within this one.
    pub fn lists(&self) -> &[Vec<Self>] {
        match self {
            Self::If { arms, .. } => arms,
            Self::Block { body, .. } => std::slice::from_ref(body),
            Self::Loop { parts, .. } => parts,
            _ => &[],
        }
    }

    pub fn lists_mut(&mut self) -> &mut [Vec<Self>] {
        match self {
            Self::If { arms, .. } => arms,
            Self::Block { body, .. } => std::slice::from_mut(body),
            Self::Loop { parts, .. } => parts,
            _ => &mut [],
        }
    }

    /// A copy whose lists of statements are empty.
    pub fn without_lists(&self) -> Self {
        match *self {
            Self::If { condition, first_inner, .. } => Self::If { condition, arms: Default::default(), first_inner },
            Self::Block { label, first_inner, .. } => Self::Block { label, body: Vec::new(), first_inner },
            Self::Loop { first_inner, cost, site, .. } => {
                Self::Loop { parts: Default::default(), first_inner, cost, site }
            }
            _ => self.clone(),
        }
    }

    /// The steps that it counts as, without the statements within it or those of a function that it calls.
    pub fn own_cost(&self) -> u32 {
        match self {
            Self::Set { op, .. } => op.cost(),
            Self::Pick { .. } => 8,
            Self::CallHost { .. } => 100,
            Self::If { .. } => 2,
            _ => 0,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    /// The first of the slots that a call copies in and out.
    pub parameters: Slot,
    pub body: Vec<Statement>,
}

/// A whole program. Every slot starts as zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub scopes: Vec<Scope>,
    pub functions: Vec<Function>,
    pub main: Vec<Statement>,
    /// The global slots whose last values are the results.
    pub outputs: Vec<Slot>,
}

impl Tree {
    /// Adds `count` slots, and returns the first.
    pub fn add_slots(&mut self, count: usize, scope: Scope) -> Slot {
        let first = self.scopes.len();
        self.scopes.resize(first + count, scope);
        first as Slot
    }
}
