//! Writing the evaluator's statements, one scalar operation at a time. Constants are folded on the way, which is
//! how constant expressions get their values.

use super::types::Scalar;
use crate::evaluator::{Input, Op, Operand, Scope, Site, Slot, Statement, Tree};

pub(super) const ONE: Operand = Operand::float(1.0);

#[derive(Default)]
pub(super) struct Builder {
    pub tree: Tree,
    /// The list of statements that is being written.
    pub code: Vec<Statement>,
    /// The site that operations get.
    pub site: Site,
    /// The scalars that have been handled so far.
    pub work: usize,
}

/// Declares a method for each of these operations of two arguments.
macro_rules! binary {
    ($($method:ident = $op:ident),+) => {
        $(pub fn $method(&mut self, a: Operand, b: Operand) -> Operand {
            self.op(Op::$op, &[a, b])
        })+
    };
}

impl Builder {
    binary!(add = Add, subtract = Subtract, multiply = Multiply, divide = Divide, less = Less, and = And, or = Or);

    /// The slot that is added next.
    pub fn next_slot(&self) -> Slot {
        self.tree.scopes.len() as Slot
    }

    pub fn slots(&mut self, count: usize, scope: Scope) -> Vec<Operand> {
        self.work += count;
        (self.tree.add_slots(count, scope)..).take(count).map(Operand::Slot).collect()
    }

    /// Adds the statement that `make` gives for a new temporary, and returns that.
    pub fn temporary(&mut self, make: impl FnOnce(Slot) -> Statement) -> Operand {
        let to = self.tree.add_slots(1, Scope::Temporary);
        self.work += 1;
        self.code.push(make(to));
        Operand::Slot(to)
    }

    pub fn input(&mut self, input: Input) -> Operand {
        self.temporary(|to| Statement::Input { to, input })
    }

    pub fn op(&mut self, op: Op, arguments: &[Operand]) -> Operand {
        let arguments: [Operand; 4] = std::array::from_fn(|at| arguments.get(at).copied().unwrap_or(Operand::ZERO));
        if let [Some(a), Some(b), Some(c), Some(d)] = arguments.map(Operand::constant)
            && let Some(result) = op.fold(&[a, b, c, d])
        {
            self.work += 1;
            return Operand::Constant(result);
        }
        let site = self.site;
        self.temporary(|to| Statement::Set { to, op, arguments, site })
    }

    pub fn unary(&mut self, op: Op, a: Operand) -> Operand {
        self.op(op, &[a])
    }

    pub fn not(&mut self, a: Operand) -> Operand {
        self.op(Op::Xor, &[a, Operand::TRUE])
    }

    pub fn select(&mut self, condition: Operand, a: Operand, b: Operand) -> Operand {
        self.op(Op::Select, &[condition, a, b])
    }

    pub fn scale(&mut self, a: Operand, factor: f32) -> Operand {
        self.multiply(a, Operand::float(factor))
    }

    pub fn dot(&mut self, a: &[Operand], b: &[Operand]) -> Operand {
        let first = self.multiply(a[0], b[0]);
        a[1..].iter().zip(&b[1..]).fold(first, |sum, (&a, &b)| {
            let product = self.multiply(a, b);
            self.add(sum, product)
        })
    }

    pub fn pick(&mut self, index: Operand, choices: Vec<Operand>) -> Operand {
        self.work += choices.len() / 4;
        self.temporary(|to| Statement::Pick { to, index, choices })
    }

    /// The present value of an operand, which later stores leave alone.
    pub fn load(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Slot(slot) if self.tree.scopes[slot as usize] != Scope::Temporary => self.unary(Op::Copy, operand),
            _ => operand,
        }
    }

    /// Stores each value in its variable. `values` may run on beyond them.
    pub fn store(&mut self, variables: &[Operand], values: impl IntoIterator<Item = Operand>) {
        self.work += variables.len();
        for (&variable, value) in variables.iter().zip(values) {
            if let Operand::Slot(to) = variable {
                self.code.push(Statement::copy(to, value));
            }
        }
    }

    /// New variables that hold zero.
    pub fn variables(&mut self, count: usize, scope: Scope) -> Vec<Operand> {
        let variables = self.slots(count, scope);
        self.store(&variables, std::iter::repeat(Operand::ZERO));
        variables
    }

    pub fn convert(&mut self, a: Operand, from: Scalar, to: Scalar) -> Operand {
        match (from, to) {
            (Scalar::Float, Scalar::Int) => self.unary(Op::FloatToInt, a),
            // A negative number is undefined here. Hashes count on it wrapping around, as it does on CPUs.
            (Scalar::Float, Scalar::Uint) => {
                let (signed, unsigned) = (self.unary(Op::FloatToInt, a), self.unary(Op::FloatToUint, a));
                let is_negative = self.less(a, Operand::ZERO);
                self.select(is_negative, signed, unsigned)
            }
            (Scalar::Int, Scalar::Float) => self.unary(Op::IntToFloat, a),
            (Scalar::Uint, Scalar::Float) => self.unary(Op::UintToFloat, a),
            (Scalar::Bool, Scalar::Float) => self.and(a, ONE),
            (Scalar::Bool, Scalar::Int | Scalar::Uint) => self.and(a, Operand::Constant(1)),
            (Scalar::Float | Scalar::Int | Scalar::Uint, Scalar::Bool) => self.compare("!=", from, a, Operand::ZERO),
            _ => a,
        }
    }

    /// Compares two scalars by one of the six symbols.
    pub fn compare(&mut self, symbol: &str, scalar: Scalar, a: Operand, b: Operand) -> Operand {
        let (a, b) = if symbol.starts_with('>') { (b, a) } else { (a, b) };
        let less = if scalar == Scalar::Int { Op::IntLess } else { Op::UintLess };
        let (op, arguments, is_inverted) = match (symbol, scalar) {
            ("==" | "!=", Scalar::Float) => (Op::Equal, [a, b], symbol == "!="),
            ("==" | "!=", _) => (Op::IntEqual, [a, b], symbol == "!="),
            ("<" | ">", Scalar::Float) => (Op::Less, [a, b], false),
            (_, Scalar::Float) => (Op::LessOrEqual, [a, b], false),
            ("<" | ">", _) => (less, [a, b], false),
            _ => (less, [b, a], true),
        };
        let result = self.op(op, &arguments);
        if is_inverted { self.not(result) } else { result }
    }
}
