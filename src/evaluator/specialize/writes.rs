//! Which variables a statement may change.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use crate::evaluator::tree::{Scope, Slot, Statement, Tree};

pub(super) struct Writes<'a> {
    pub tree: &'a Tree,
    /// The answers so far, by the statement's address.
    pub of_statements: HashMap<*const Statement, Rc<[Slot]>>,
    pub of_functions: HashMap<u32, Rc<[Slot]>>,
}

impl Writes<'_> {
    /// The slots that a branch, a block or a loop may change, without those that are declared within it.
    pub fn of(&mut self, statement: &Statement) -> Rc<[Slot]> {
        let (Statement::If { first_inner, .. }
        | Statement::Block { first_inner, .. }
        | Statement::Loop { first_inner, .. }) = *statement
        else {
            return Rc::new([]);
        };
        if let Some(known) = self.of_statements.get(&std::ptr::from_ref(statement)) {
            return Rc::clone(known);
        }
        let mut slots = BTreeSet::new();
        statement.lists().iter().for_each(|list| self.collect(list, &mut slots));
        let slots = self.outside(slots, first_inner);
        self.of_statements.insert(statement, Rc::clone(&slots));
        slots
    }

    /// The slots, other than temporaries, that some statements may change.
    pub fn of_list(&mut self, statements: &[Statement]) -> BTreeSet<Slot> {
        let mut slots = BTreeSet::new();
        self.collect(statements, &mut slots);
        slots
    }

    fn outside(&self, slots: BTreeSet<Slot>, first_inner: Slot) -> Rc<[Slot]> {
        slots
            .into_iter()
            .filter(|&slot| slot < first_inner || self.tree.scopes[slot as usize] == Scope::Global)
            .collect()
    }

    fn collect(&mut self, statements: &[Statement], slots: &mut BTreeSet<Slot>) {
        for statement in statements {
            match *statement {
                Statement::Set { to, .. } | Statement::Input { to, .. } => {
                    slots.extend((self.tree.scopes[to as usize] != Scope::Temporary).then_some(to));
                }
                Statement::Call { function, .. } => {
                    if !self.of_functions.contains_key(&function) {
                        let all = self.of_list(&self.tree.functions[function as usize].body);
                        self.of_functions.insert(function, self.outside(all, 0));
                    }
                    slots.extend(self.of_functions[&function].iter());
                }
                Statement::If { .. } | Statement::Block { .. } | Statement::Loop { .. } => {
                    slots.extend(self.of(statement).iter());
                }
                _ => {}
            }
        }
    }
}
