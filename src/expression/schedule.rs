//! A program as it runs over a batch of fragments: each step over all of them, before the next.

use fearless_simd::Level;

use super::functions::{BatchBoundsFn, BatchFn};
use super::interval::Interval;
use super::program::{Input, Instruction, Program, Register, look_up};
use crate::base::simd::dispatch;
use crate::scene::shader::batch::{CHANNEL_CAPACITY, Channels, Fragments};

/// The channel of each [`Input`] that is not uniform.
#[rustfmt::skip]
pub(super) const INPUTS: [usize; Input::COUNT - Input::UNIFORMS] = [
    Channels::POSITION, Channels::POSITION + 1, Channels::POSITION + 2, Channels::UV, Channels::UV + 1,
    Channels::NORMAL, Channels::NORMAL + 1, Channels::NORMAL + 2,
    Channels::COLOR, Channels::COLOR + 1, Channels::COLOR + 2, Channels::ALPHA,
];

/// A row of the memory, with a number for each fragment. The first two rows have other uses.
type Row = usize;
/// The row that holds the registers that are the same for every fragment.
const UNIFORMS: usize = 0;
/// The row that is not 0 for each fragment whose bounds are unknown.
const UNKNOWN_FLAGS: Row = 1;

/// The rows of a value's low and high bounds. They are the same row if the value is exact.
type IntervalRows = [Row; 2];

/// One operation over a whole batch.
enum BatchOp {
    Load { channel: usize, to: Row },
    Broadcast { uniform: Register, to: Row },
    Apply { function: BatchFn, arguments: [Row; 3], to: Row },
    LookUp { column: u16, row: Row, to: Row },
    Bound { function: BatchBoundsFn, arguments: [IntervalRows; 3], to: IntervalRows },
}

/// A program as operations on batches, with its registers assigned to rows of memory.
pub(super) struct BatchSchedule {
    uniform_steps: Vec<Instruction>,
    ops: Vec<BatchOp>,
    results: [IntervalRows; 4],
    rows: usize,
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
        let mut last_uses = vec![0; program.initial.len()];
        for (index, step) in program.steps.iter().enumerate() {
            step.arguments.iter().for_each(|&argument| last_uses[usize::from(argument)] = index);
        }
        for result in results {
            last_uses[usize::from(result)] = usize::MAX;
        }

        let mut varies: Vec<bool> =
            (0..program.initial.len()).map(|register| (Input::UNIFORMS..Input::COUNT).contains(&register)).collect();
        let mut rows = RowAllocator {
            of_register: vec![None; varies.len()],
            free: Vec::new(),
            count: UNKNOWN_FLAGS + 1,
            ops: Vec::new(),
        };
        let mut uniform_steps = Vec::new();
        for (index, step) in program.steps.iter().enumerate() {
            if !step.arguments.iter().any(|&argument| varies[usize::from(argument)]) {
                uniform_steps.push(*step);
                continue;
            }
            varies[usize::from(step.result)] = true;
            let arguments = step.arguments.map(|argument| rows.rows_of(argument));
            let is_bounded = estimates && step.function.is_slow || arguments.iter().any(|[low, high]| low != high);
            let low = rows.take();
            let to = [low, if is_bounded { rows.take() } else { low }];
            rows.of_register[usize::from(step.result)] = Some(to);
            rows.ops.push(if let Some(column) = step.column {
                BatchOp::LookUp { column, row: arguments[0][0], to: low }
            } else if is_bounded {
                BatchOp::Bound { function: step.function.bound_all, arguments, to }
            } else {
                BatchOp::Apply { function: step.function.apply_all, arguments: arguments.map(|[low, _]| low), to: low }
            });
            step.arguments
                .into_iter()
                .filter(|&argument| last_uses[usize::from(argument)] == index)
                .for_each(|argument| rows.release(argument));
        }
        let results = results.map(|result| rows.rows_of(result));
        Self { uniform_steps, ops: rows.ops, results, rows: rows.count }
    }

    pub fn reads(&self) -> Channels {
        let channel = |op: &BatchOp| {
            if let BatchOp::Load { channel, .. } = op { Channels::of(*channel, 1) } else { Channels::default() }
        };
        self.ops.iter().map(channel).fold(Channels::default(), std::ops::BitOr::bitor)
    }

    pub fn run<'m>(
        &self,
        level: Level,
        program: &Program,
        fragments: &Fragments,
        inputs: &[f64; Input::UNIFORMS],
        memory: &'m mut Vec<Vec<f64>>,
    ) -> BatchResults<'m> {
        // Whole vectors spare each loop a slow end.
        let count = fragments.count.next_multiple_of(16);
        if memory.len() < self.rows {
            memory.resize_with(self.rows, || vec![0.0; CHANNEL_CAPACITY]);
        }
        memory[UNKNOWN_FLAGS][..count].fill(0.0);
        let uniforms = &mut memory[UNIFORMS];
        program.initial.clone_into(uniforms);
        uniforms[..inputs.len()].copy_from_slice(inputs);
        self.uniform_steps.iter().for_each(|step| step.run(uniforms, &program.columns));

        for op in &self.ops {
            match *op {
                BatchOp::Load { channel, to } => {
                    let pairs = memory[to][..count].iter_mut().zip(&fragments.channels[channel].0);
                    dispatch!(level, _ => pairs.for_each(|(wide, &narrow)| *wide = narrow.into()));
                }
                BatchOp::Broadcast { uniform, to } => {
                    let number = memory[UNIFORMS][usize::from(uniform)];
                    dispatch!(level, _ => memory[to][..count].fill(number));
                }
                BatchOp::Apply { function, arguments, to } => {
                    let mut results = std::mem::take(&mut memory[to]);
                    function(level, arguments.map(|row| &memory[row][..]), &mut results[..count]);
                    memory[to] = results;
                }
                BatchOp::LookUp { column, row, to } => {
                    let column = &program.columns[usize::from(column)];
                    (0..count).for_each(|at| memory[to][at] = look_up(column, memory[row][at]));
                }
                BatchOp::Bound { function, arguments, to } => {
                    let [mut lows, mut highs] = to.map(|row| std::mem::take(&mut memory[row]));
                    let arguments = arguments.map(|rows| rows.map(|row| &memory[row][..]));
                    if function(level, arguments, [&mut lows[..count], &mut highs]) {
                        let all = memory[UNKNOWN_FLAGS][..count].iter_mut().zip(lows.iter().zip(&highs));
                        all.for_each(|(unknown_flag, (&low, &high))| {
                            *unknown_flag += Interval { low, high }.unknown_flag();
                        });
                    }
                    (memory[to[0]], memory[to[1]]) = (lows, highs);
                }
            }
        }
        BatchResults {
            channels: self.results.map(|rows| rows.map(|row| &memory[row][..])),
            unknown_flags: &memory[UNKNOWN_FLAGS],
        }
    }
}

/// Gives registers their rows, and frees them after their last use, so that the few in use stay in the cache.
struct RowAllocator {
    of_register: Vec<Option<IntervalRows>>,
    free: Vec<Row>,
    count: usize,
    ops: Vec<BatchOp>,
}

impl RowAllocator {
    fn take(&mut self) -> Row {
        self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }

    /// The rows that hold a register. An input or a uniform gets its row when it is first needed.
    fn rows_of(&mut self, register: Register) -> IntervalRows {
        self.of_register[usize::from(register)].unwrap_or_else(|| {
            let to = self.take();
            self.ops.push(
                match usize::from(register).checked_sub(Input::UNIFORMS).and_then(|input| INPUTS.get(input)) {
                    Some(&channel) => BatchOp::Load { channel, to },
                    None => BatchOp::Broadcast { uniform: register, to },
                },
            );
            *self.of_register[usize::from(register)].insert([to; 2])
        })
    }

    fn release(&mut self, register: Register) {
        if let Some([low, high]) = self.of_register[usize::from(register)].take() {
            self.free.push(low);
            self.free.extend((high != low).then_some(high));
        }
    }
}
