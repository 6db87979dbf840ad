//! Making values: each is folded, simplified, shared with an equal one, or placed as far out of loops as it can be.

use std::collections::HashMap;

use crate::evaluator::graph::{Definition, Graph, Node, Value};
use crate::evaluator::op::Op;
use crate::evaluator::tree::Input;

/// How often a value is worked out: 0 for once a frame, 1 for once a fragment, and one more for each loop around it.
pub(super) type Level = u16;

#[derive(Default)]
pub(super) struct Values {
    pub graph: Graph,
    pub levels: Vec<Level>,
    known: HashMap<Definition, Value>,
    /// Whether each value has been worked out on every path to the present place.
    is_available: Vec<bool>,
    /// The available values that were placed in the code, in order.
    placed: Vec<Value>,
    /// The places of the loops around the present place, outermost first.
    loops: Vec<usize>,
}

impl Values {
    pub fn level(&self) -> Level {
        self.loops.len() as Level + 1
    }

    pub fn constant(&mut self, bits: u32) -> Value {
        self.define(Definition::Constant(bits))
    }

    pub fn as_constant(&self, value: Value) -> Option<u32> {
        if let Definition::Constant(bits) = *self.graph.definition(value) { Some(bits) } else { None }
    }

    /// Adds a value that the caller places.
    pub fn add(&mut self, definition: Definition, level: Level) -> Value {
        self.graph.definitions.push(definition);
        self.levels.push(level);
        self.is_available.push(true);
        self.levels.len() as Value - 1
    }

    pub fn define(&mut self, definition: Definition) -> Value {
        if let Some(&value) = self.known.get(&definition).filter(|&&value| self.is_available[value as usize]) {
            return value;
        }
        let level = match definition {
            Definition::Input(Input::Varying(_)) => 1,
            _ => definition.arguments().iter().map(|&argument| self.levels[argument as usize]).max().unwrap_or(0),
        };
        let value = self.add(definition.clone(), level);
        if level == 0 {
            self.graph.prologue.push(value);
        } else if let Some(&outer) = self.loops.get(usize::from(level) - 1) {
            let Node::Loop { hoisted, .. } = &mut self.graph.code[outer] else { unreachable!("a loop starts there") };
            hoisted.push(value);
        } else {
            self.graph.code.push(Node::Define(value));
            self.placed.push(value);
        }
        self.known.insert(definition, value);
        value
    }

    /// A mark for [`Self::forget_since`].
    pub fn mark(&self) -> usize {
        self.placed.len()
    }

    /// Stops sharing the values that were placed since `mark`, because some path goes around them.
    pub fn forget_since(&mut self, mark: usize) {
        for value in self.placed.drain(mark.min(self.placed.len())..) {
            self.is_available[value as usize] = false;
        }
    }

    /// Opens a loop, and returns its place.
    pub fn enter_loop(&mut self) -> usize {
        self.loops.push(self.graph.code.len());
        self.graph.code.push(Node::Loop { hoisted: Vec::new(), moves: Vec::new() });
        self.graph.code.len() - 1
    }

    pub fn leave_loop(&mut self) {
        if let Some(Node::Loop { hoisted, .. }) = self.loops.pop().map(|place| &self.graph.code[place]) {
            for &value in hoisted {
                self.is_available[value as usize] = false;
            }
        }
    }

    /// The result of an operation. The arguments beyond its arity must be 0.
    pub fn op(&mut self, op: Op, mut arguments: [Value; 4]) -> Value {
        let constants = arguments.map(|argument| self.as_constant(argument));
        if constants[..op.arity()].iter().all(Option::is_some)
            && let Some(result) = op.fold(&constants.map(Option::unwrap_or_default))
        {
            return self.constant(result);
        }
        let commutes = matches!(op, Op::Add | Op::Multiply | Op::IntAdd | Op::IntMultiply | Op::And | Op::Or | Op::Xor);
        if commutes && (constants[0].is_some(), arguments[0]) > (constants[1].is_some(), arguments[1]) {
            arguments.swap(0, 1);
        }
        self.simplified(op, arguments).unwrap_or_else(|| self.define(Definition::Op(op, arguments)))
    }

    fn binary(&mut self, op: Op, a: Value, b: Value) -> Value {
        self.op(op, [a, b, 0, 0])
    }

    /// A cheaper form of an operation. As on a GPU, a product with a constant 0 is 0, and a small constant power is a
    /// product, whatever the other argument.
    fn simplified(&mut self, op: Op, [a, b, c, _]: [Value; 4]) -> Option<Value> {
        if op == Op::Select {
            return self.as_constant(a).map(|it| if it == 0 { c } else { b }).or((b == c).then_some(b));
        }
        if op == Op::MarkNan {
            return self.as_constant(a).filter(|&bits| !f32::from_bits(bits).is_nan()).map(|_| a);
        }
        let bits = self.as_constant(b).filter(|_| op.arity() == 2)?;
        Some(match (op, bits, f32::from_bits(bits)) {
            (Op::Add | Op::Subtract, _, 0.0)
            | (Op::Multiply | Op::Divide | Op::Pow, _, 1.0)
            | (Op::IntAdd | Op::IntSubtract | Op::Or | Op::Xor, 0, _)
            | (Op::IntMultiply, 1, _)
            | (Op::And, u32::MAX, _) => a,
            (Op::Multiply, _, 0.0) | (Op::IntMultiply | Op::And, 0, _) | (Op::Or, u32::MAX, _) => b,
            (Op::Divide, _, divisor) if bits.trailing_zeros() >= 23 && (1.0 / divisor).is_normal() => {
                let reciprocal = self.constant((1.0 / divisor).to_bits());
                self.binary(Op::Multiply, a, reciprocal)
            }
            (Op::Pow, _, 0.5) => self.op(Op::Sqrt, [a, 0, 0, 0]),
            (Op::Pow, _, power @ (2.0 | 3.0 | 4.0)) => {
                let square = self.binary(Op::Multiply, a, a);
                if power == 2.0 {
                    square
                } else {
                    self.binary(Op::Multiply, square, if power == 3.0 { a } else { square })
                }
            }
            _ => return None,
        })
    }
}
