//! From a tree to a graph: the statements are run on values that stand for what is not known yet.
//!
//! That inlines every call, folds constants, drops dead branches, unrolls short loops and shares equal terms.

mod control;
mod cost;
mod trips;
mod values;
mod writes;

use std::collections::HashMap;

use self::control::OpenBlock;
pub(crate) use self::cost::measure;
use self::values::Values;
use self::writes::Writes;
use super::graph::{Definition, Graph, Node, Value};
use super::op::Op;
use super::tree::{Operand, Site, Slot, Statement, Tree};
use crate::base::limits;

/// Why a tree cannot be compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// The call at this site leads back to itself.
    Recursion(Site),
    /// Calls and blocks nest too deeply, at this call.
    TooDeep(Site),
    TooLong,
}

struct Specializer<'a> {
    tree: &'a Tree,
    values: Values,
    /// The value that each slot has now.
    slots: Vec<Value>,
    writes: Writes<'a>,
    /// The blocks that the present statement lies in, outermost first.
    open: Vec<OpenBlock>,
    /// Whether any lane can get to the present statement.
    is_reachable: bool,
    /// Whether phis must hold a value in idle lanes too, since a derivative may read those.
    has_derivatives: bool,
    /// The number of statements that have been run. One with many operands counts as several.
    work: usize,
}

pub(super) fn specialize(tree: &Tree) -> Result<Graph, Refusal> {
    let mut values = Values::default();
    let slots = vec![values.constant(0); tree.scopes.len()];
    let has_derivatives = tree.functions.iter().map(|it| &it.body).chain([&tree.main]).any(|it| has_derivative(it));
    let writes = Writes { tree, of_statements: HashMap::new(), of_functions: HashMap::new() };
    let mut specializer =
        Specializer { tree, values, slots, writes, open: Vec::new(), is_reachable: true, has_derivatives, work: 0 };
    specializer.run(&tree.main)?;
    let outputs = specializer.snapshot(&tree.outputs);
    Ok(Graph { outputs, ..specializer.values.graph })
}

fn has_derivative(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| match statement {
        Statement::Set { op, .. } => op.is_derivative(),
        _ => statement.lists().iter().any(|list| has_derivative(list)),
    })
}

impl<'a> Specializer<'a> {
    fn run(&mut self, statements: &'a [Statement]) -> Result<(), Refusal> {
        for statement in statements {
            if !self.is_reachable {
                break;
            }
            // What a debugger adds to each operation is free, so that it can look into the largest shader too.
            let is_free =
                matches!(statement, Statement::CallHost { count: 0, .. } | Statement::Set { op: Op::MarkNan, .. });
            self.work += usize::from(!is_free);
            if self.work > limits::SHADER_WORK {
                return Err(Refusal::TooLong);
            }
            match statement {
                Statement::Call { function, arguments, results, .. } => {
                    let function = &self.tree.functions[*function as usize];
                    let (arguments, first) = (self.read_all(arguments), function.parameters as usize);
                    self.slots[first..][..arguments.len()].copy_from_slice(&arguments);
                    self.run(&function.body)?;
                    self.slots.copy_within(first..first + arguments.len(), *results as usize);
                }
                Statement::If { condition, arms, .. } => self.branch(statement, *condition, arms)?,
                Statement::Block { label, body, .. } => self.block(statement, *label, body)?,
                Statement::Loop { parts, cost, site, .. } => self.repeat(statement, parts, *cost, *site)?,
                Statement::Exit(label) => self.exit(*label),
                _ => self.compute(statement),
            }
        }
        Ok(())
    }

    /// Runs a statement that holds no others.
    #[inline(never)]
    fn compute(&mut self, statement: &Statement) {
        match *statement {
            Statement::Set { to, op: Op::Copy, arguments, .. } => self.slots[to as usize] = self.read(arguments[0]),
            Statement::Set { to, op, arguments, .. } => {
                let mut values = [0; 4];
                for (value, &argument) in values.iter_mut().zip(&arguments[..op.arity()]) {
                    *value = self.read(argument);
                }
                self.slots[to as usize] = self.values.op(op, values);
            }
            Statement::Input { to, input } => self.slots[to as usize] = self.values.define(Definition::Input(input)),
            Statement::Pick { to, index, ref choices } => {
                let index = self.read(index);
                self.slots[to as usize] = if let Some(index) = self.values.as_constant(index) {
                    self.read(choices[(index as usize).min(choices.len() - 1)])
                } else {
                    let arguments = [index].into_iter().chain(self.read_all(choices)).collect();
                    self.values.define(Definition::Pick(arguments))
                };
            }
            Statement::CallHost { function, ref arguments, results, count } => {
                let (arguments, place) = (self.read_all(arguments), self.values.graph.code.len());
                let level = self.values.level();
                let made: Vec<_> = (0..count).map(|_| self.values.add(Definition::HostResult(place), level)).collect();
                self.slots[results as usize..][..made.len()].copy_from_slice(&made);
                self.values.graph.code.push(Node::CallHost { function, arguments, results: made });
            }
            _ => {}
        }
    }

    fn read(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Constant(bits) => self.values.constant(bits),
            Operand::Slot(slot) => self.slots[slot as usize],
        }
    }

    fn read_all(&mut self, operands: &[Operand]) -> Vec<Value> {
        self.work += operands.len() / 5;
        operands.iter().map(|&operand| self.read(operand)).collect()
    }

    fn snapshot(&mut self, slots: &[Slot]) -> Vec<Value> {
        self.work += slots.len() / 4;
        slots.iter().map(|&slot| self.slots[slot as usize]).collect()
    }

    fn restore(&mut self, slots: &[Slot], values: &[Value]) {
        for (&slot, &value) in slots.iter().zip(values) {
            self.slots[slot as usize] = value;
        }
    }
}
