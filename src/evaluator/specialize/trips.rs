//! Which loops are unrolled. That lets their counters fold, as indices of arrays and in what is worked out from them.

use std::collections::BTreeMap;

use super::Specializer;
use crate::evaluator::tree::{Operand, Slot, Statement};

const MOST_TRIPS: usize = 32;
/// The most steps in all the turns of a loop that is unrolled.
const MOST_STEPS: usize = 1500;

impl Specializer<'_> {
    /// The number of turns of a loop, if its test and its step alone decide that and it is worth unrolling.
    #[inline(never)]
    pub(super) fn trips_to_unroll(&mut self, [test, body, step]: &[Vec<Statement>; 3], cost: u32) -> Option<usize> {
        let (Some(Statement::If { condition, .. }), most) = (test.last(), MOST_STEPS / cost.max(1) as usize) else {
            return None;
        };
        let changed = (most > 0).then(|| self.writes.of_list(body))?;
        let mut known: BTreeMap<Slot, Option<u32>> = BTreeMap::new();
        let read = |known: &BTreeMap<_, _>, operand: Operand| match operand {
            Operand::Constant(bits) => Some(bits),
            Operand::Slot(slot) if changed.contains(&slot) => None,
            Operand::Slot(slot) => {
                known.get(&slot).copied().unwrap_or_else(|| self.values.as_constant(self.slots[slot as usize]))
            }
        };
        let run = |known: &mut BTreeMap<_, _>, statements: &[Statement]| {
            for statement in statements {
                match statement {
                    Statement::Set { to, op, arguments, .. } => {
                        let arguments: Option<Vec<_>> =
                            arguments[..op.arity()].iter().map(|&it| read(known, it)).collect();
                        known.insert(*to, arguments.and_then(|arguments| op.fold(&arguments)));
                    }
                    Statement::Note { .. } | Statement::CallHost { count: 0, .. } => {}
                    _ => return None,
                }
            }
            Some(())
        };
        let count_trips = || {
            for trips in 0..=most.min(MOST_TRIPS) {
                run(&mut known, &test[..test.len() - 1])?;
                if read(&known, *condition)? == 0 {
                    return Some(trips);
                }
                run(&mut known, step)?;
            }
            None
        };
        let trips = { count_trips }();
        self.work += changed.len() + (test.len() + step.len()) * most.min(MOST_TRIPS) / 4;
        trips
    }
}
