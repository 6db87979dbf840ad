//! A program as it runs over a batch of fragments.
//!
//! The evaluator orders the steps and gives them their rows, as it does for GLSL. The arithmetic is in `f64`, which its
//! lanes cannot hold, so each step is a call to the host, and the rows themselves lie here.

use std::sync::{Arc, OnceLock};

use fearless_simd::Level;

use super::functions::{BatchBoundsFn, BatchFn};
use super::interval::Interval;
use super::program::{Input, Instruction, Program, Register, look_up};
use crate::base::simd::dispatch;
use crate::evaluator::{self, Call, Host, Operand, Scope, Statement, Tree};
use crate::scene::shader::batch::{CHANNEL_CAPACITY, Channels, Fragments, ShaderMemory};

/// The channel of each [`Input`] that is not uniform.
#[rustfmt::skip]
pub(super) const INPUTS: [usize; Input::COUNT - Input::UNIFORMS] = [
    Channels::POSITION, Channels::POSITION + 1, Channels::POSITION + 2, Channels::UV, Channels::UV + 1,
    Channels::NORMAL, Channels::NORMAL + 1, Channels::NORMAL + 2,
    Channels::COLOR, Channels::COLOR + 1, Channels::COLOR + 2, Channels::ALPHA,
];

/// The row that holds the registers that are the same for every fragment.
const UNIFORMS: usize = 0;
/// The row that is not 0 for each fragment whose bounds are unknown.
const UNKNOWN_FLAGS: usize = 1;
/// The first of the rows that the evaluator numbers.
const FIRST_ROW: usize = 2;

/// One operation over a whole batch. Each argument comes as its low and its high bound, which may be the same row.
enum BatchOp {
    Load(usize),
    Broadcast(Register),
    Apply(BatchFn),
    LookUp(u16),
    Bound(BatchBoundsFn),
    /// Its arguments are the results.
    Finish,
}

/// A program as operations on batches.
#[derive(Default)]
pub(super) struct BatchSchedule {
    uniform_steps: Vec<Instruction>,
    ops: Vec<BatchOp>,
    tree: Tree,
    /// The tree, once a batch has needed it.
    compiled: OnceLock<Arc<evaluator::Program>>,
}

/// The four results for a batch, each as low and high bounds.
pub(super) struct BatchResults<'a> {
    pub channels: [[&'a [f64]; 2]; 4],
    /// A flag for each fragment, which is not 0 if its bounds are unknown.
    pub unknown_flags: &'a [f64],
}

impl BatchSchedule {
    /// Schedules `program`. With `estimates`, slow functions give bounds instead of values, as does all that uses them.
    pub fn new(program: &Program, results: [Register; 4], estimates: bool) -> Self {
        // A row of data has no bounds.
        let estimates = estimates && program.columns.is_empty();
        let mut varies: Vec<bool> =
            (0..program.initial.len()).map(|register| (Input::UNIFORMS..Input::COUNT).contains(&register)).collect();
        let (mut schedule, mut bounds) = (Self::default(), vec![None; varies.len()]);
        for step in &program.steps {
            if !step.arguments.iter().any(|&argument| varies[usize::from(argument)]) {
                schedule.uniform_steps.push(*step);
                continue;
            }
            let arguments = step.arguments.map(|argument| schedule.bounds_of(argument, &mut bounds));
            let is_bounded = estimates && step.function.is_slow || arguments.iter().any(|[low, high]| low != high);
            let (op, count) = match step.column {
                Some(column) => (BatchOp::LookUp(column), 1),
                None if is_bounded => (BatchOp::Bound(step.function.bound_all), 2),
                None => (BatchOp::Apply(step.function.apply_all), 1),
            };
            varies[usize::from(step.result)] = true;
            bounds[usize::from(step.result)] = Some(schedule.add(op, arguments.concat(), count));
        }
        let results = results.map(|result| schedule.bounds_of(result, &mut bounds));
        schedule.add(BatchOp::Finish, results.concat(), 0);
        schedule
    }

    /// Adds an operation with `count` results, and returns the first and the last as bounds.
    fn add(&mut self, op: BatchOp, arguments: Vec<Operand>, count: u32) -> [Operand; 2] {
        let results = self.tree.add_slots(count as usize, Scope::Temporary);
        self.tree.main.push(Statement::CallHost { function: self.ops.len() as u32, arguments, results, count });
        self.ops.push(op);
        [results, results + count.saturating_sub(1)].map(Operand::Slot)
    }

    /// The bounds of a register. An input or a uniform is loaded when it is first needed.
    fn bounds_of(&mut self, register: Register, known: &mut [Option<[Operand; 2]>]) -> [Operand; 2] {
        *known[usize::from(register)].get_or_insert_with(|| {
            let channel = usize::from(register).checked_sub(Input::UNIFORMS).and_then(|input| INPUTS.get(input));
            self.add(channel.map_or(BatchOp::Broadcast(register), |&channel| BatchOp::Load(channel)), Vec::new(), 1)
        })
    }

    pub fn reads(&self) -> Channels {
        let channel = |op: &BatchOp| {
            if let BatchOp::Load(channel) = op { Channels::of(*channel, 1) } else { Channels::default() }
        };
        self.ops.iter().map(channel).fold(Channels::default(), std::ops::BitOr::bitor)
    }

    pub fn run<'m>(
        &self,
        level: Level,
        program: &Program,
        fragments: &Fragments,
        inputs: &[f64; Input::UNIFORMS],
        ShaderMemory { registers: rows, machine, .. }: &'m mut ShaderMemory,
    ) -> BatchResults<'m> {
        let compile =
            || Arc::new(evaluator::compile(&self.tree).expect("an expression is far below a shader's limits"));
        let compiled = self.compiled.get_or_init(compile);
        if rows.len() < FIRST_ROW + compiled.rows() {
            rows.resize_with(FIRST_ROW + compiled.rows(), || vec![0.0; CHANNEL_CAPACITY]);
        }
        // Whole vectors spare each loop a slow end.
        let count = fragments.count.next_multiple_of(16);
        rows[UNKNOWN_FLAGS][..count].fill(0.0);
        let uniforms = &mut rows[UNIFORMS];
        program.initial.clone_into(uniforms);
        uniforms[..inputs.len()].copy_from_slice(inputs);
        self.uniform_steps.iter().for_each(|step| step.run(uniforms, &program.columns));

        let mut batch = Batch { level, program, ops: &self.ops, fragments, count, rows, results: [[0; 2]; 4] };
        machine.prepare(compiled, &[]);
        machine.run(level, 1, &|_, _| {}, &mut batch, &mut []).expect("an expression has no loop");
        let results = batch.results;
        BatchResults {
            channels: results.map(|bounds| bounds.map(|row| &rows[row][..])),
            unknown_flags: &rows[UNKNOWN_FLAGS],
        }
    }
}

/// One run of a schedule.
struct Batch<'a> {
    level: Level,
    program: &'a Program,
    ops: &'a [BatchOp],
    fragments: &'a Fragments,
    count: usize,
    rows: &'a mut [Vec<f64>],
    results: [[usize; 2]; 4],
}

impl Host for Batch<'_> {
    fn call(&mut self, function: u32, call: &Call) {
        let Self { level, program, fragments, count, ref mut rows, .. } = *self;
        let bounds = |argument: usize| [0, 1].map(|end| FIRST_ROW + call.argument_row(2 * argument + end));
        let to = |result: usize| FIRST_ROW + call.result_row(result);
        match self.ops[function as usize] {
            BatchOp::Load(channel) => {
                let pairs = rows[to(0)][..count].iter_mut().zip(&fragments.channels[channel].0);
                dispatch!(level, _ => pairs.for_each(|(wide, &narrow)| *wide = narrow.into()));
            }
            BatchOp::Broadcast(uniform) => {
                let number = rows[UNIFORMS][usize::from(uniform)];
                dispatch!(level, _ => rows[to(0)][..count].fill(number));
            }
            BatchOp::Apply(function) => {
                let mut results = std::mem::take(&mut rows[to(0)]);
                function(level, [0, 1, 2].map(|argument| &rows[bounds(argument)[0]][..]), &mut results[..count]);
                rows[to(0)] = results;
            }
            BatchOp::LookUp(column) => {
                let (column, from, to) = (&program.columns[usize::from(column)], bounds(0)[0], to(0));
                (0..count).for_each(|at| rows[to][at] = look_up(column, rows[from][at]));
            }
            BatchOp::Bound(function) => {
                let [mut lows, mut highs] = [0, 1].map(|end| std::mem::take(&mut rows[to(end)]));
                let arguments = [0, 1, 2].map(|argument| bounds(argument).map(|row| &rows[row][..]));
                if function(level, arguments, [&mut lows[..count], &mut highs]) {
                    let all = rows[UNKNOWN_FLAGS][..count].iter_mut().zip(lows.iter().zip(&highs));
                    all.for_each(|(unknown_flag, (&low, &high))| {
                        *unknown_flag += Interval { low, high }.unknown_flag();
                    });
                }
                (rows[to(0)], rows[to(1)]) = (lows, highs);
            }
            BatchOp::Finish => self.results = [0, 1, 2, 3].map(bounds),
        }
    }
}
