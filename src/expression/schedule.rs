//! A program as it runs over a batch of fragments: each step over all of them, before the next.

use fearless_simd::{Level, dispatch};

use super::bounds::Bounds;
use super::functions::{ApplyAll, BoundAll};
use super::program::{Input, Program, Register, Step};
use crate::scene::shader::batch::{Channels, Fragments, ROOM};

/// The channel of each [`Input`] that is not uniform.
#[rustfmt::skip]
pub(super) const INPUTS: [usize; Input::COUNT - Input::UNIFORMS] = [
    Channels::POSITION, Channels::POSITION + 1, Channels::POSITION + 2, Channels::UV, Channels::UV + 1,
    Channels::NORMAL, Channels::NORMAL + 1, Channels::NORMAL + 2,
    Channels::COLOR, Channels::COLOR + 1, Channels::COLOR + 2, Channels::ALPHA,
];

/// A row of the memory, with a number for each fragment. The first two rows have other uses.
type Slot = usize;
/// The registers of the steps that are the same for every fragment.
const UNIFORMS: usize = 0;
/// Not 0 for a fragment whose bounds are unknown.
const DOUBTS: Slot = 1;

/// The slots of a value's low and high bounds. They are the same where it is exact.
type Slots = [Slot; 2];

enum Task {
    Load { channel: usize, to: Slot },
    Spread { uniform: Register, to: Slot },
    Apply { function: ApplyAll, arguments: [Slot; 3], to: Slot },
    Bound { function: BoundAll, arguments: [Slots; 3], to: Slots },
}

pub(super) struct Schedule {
    uniform_steps: Vec<Step>,
    tasks: Vec<Task>,
    results: [Slots; 4],
    slots: usize,
}

/// The channels of a batch, each from its low bound to its high one.
pub(super) struct Results<'a> {
    pub channels: [[&'a [f64]; 2]; 4],
    /// Not 0 where the bounds mean nothing.
    pub doubts: &'a [f64],
}

impl Schedule {
    /// Where it `estimates`, the functions that are slow to compute exactly give bounds, as does all that follows.
    pub fn new(program: &Program, results: [Register; 4], estimates: bool) -> Self {
        let mut last_uses = vec![0; program.initial.len()];
        for (index, step) in program.steps.iter().enumerate() {
            step.arguments.iter().for_each(|&argument| last_uses[usize::from(argument)] = index);
        }
        for result in results {
            last_uses[usize::from(result)] = usize::MAX;
        }

        let mut varies: Vec<bool> =
            (0..program.initial.len()).map(|register| (Input::UNIFORMS..Input::COUNT).contains(&register)).collect();
        let mut slots =
            Allocator { of_register: vec![None; varies.len()], free: Vec::new(), count: DOUBTS + 1, tasks: Vec::new() };
        let mut uniform_steps = Vec::new();
        for (index, step) in program.steps.iter().enumerate() {
            if !step.arguments.iter().any(|&argument| varies[usize::from(argument)]) {
                uniform_steps.push(*step);
                continue;
            }
            varies[usize::from(step.result)] = true;
            let arguments = step.arguments.map(|argument| slots.holding(argument));
            let is_bounded = estimates && step.function.is_slow || arguments.iter().any(|[low, high]| low != high);
            let low = slots.take();
            let to = [low, if is_bounded { slots.take() } else { low }];
            slots.of_register[usize::from(step.result)] = Some(to);
            slots.tasks.push(if is_bounded {
                Task::Bound { function: step.function.bound_all, arguments, to }
            } else {
                Task::Apply { function: step.function.apply_all, arguments: arguments.map(|[low, _]| low), to: low }
            });
            step.arguments
                .into_iter()
                .filter(|&argument| last_uses[usize::from(argument)] == index)
                .for_each(|argument| slots.release(argument));
        }
        let results = results.map(|result| slots.holding(result));
        Self { uniform_steps, tasks: slots.tasks, results, slots: slots.count }
    }

    pub fn reads(&self) -> Channels {
        let channel = |task: &Task| {
            if let Task::Load { channel, .. } = task { Channels::of(*channel, 1) } else { Channels::default() }
        };
        self.tasks.iter().map(channel).fold(Channels::default(), std::ops::BitOr::bitor)
    }

    pub fn run<'m>(
        &self,
        level: Level,
        program: &Program,
        fragments: &Fragments,
        inputs: &[f64; Input::UNIFORMS],
        memory: &'m mut Vec<Vec<f64>>,
    ) -> Results<'m> {
        // Whole vectors spare each loop a slow end.
        let count = fragments.count.next_multiple_of(16);
        if memory.len() < self.slots {
            memory.resize_with(self.slots, || vec![0.0; ROOM]);
        }
        memory[DOUBTS][..count].fill(0.0);
        let uniforms = &mut memory[UNIFORMS];
        program.initial.clone_into(uniforms);
        uniforms[..inputs.len()].copy_from_slice(inputs);
        self.uniform_steps.iter().for_each(|step| step.run(uniforms));

        for task in &self.tasks {
            match *task {
                Task::Load { channel, to } => {
                    let pairs = memory[to][..count].iter_mut().zip(&fragments.channels[channel].0);
                    dispatch!(level, _ => pairs.for_each(|(wide, &narrow)| *wide = narrow.into()));
                }
                Task::Spread { uniform, to } => {
                    let number = memory[UNIFORMS][usize::from(uniform)];
                    dispatch!(level, _ => memory[to][..count].fill(number));
                }
                Task::Apply { function, arguments, to } => {
                    let mut results = std::mem::take(&mut memory[to]);
                    function(level, arguments.map(|slot| &memory[slot][..]), &mut results[..count]);
                    memory[to] = results;
                }
                Task::Bound { function, arguments, to } => {
                    let [mut lows, mut highs] = to.map(|slot| std::mem::take(&mut memory[slot]));
                    let arguments = arguments.map(|slots| slots.map(|slot| &memory[slot][..]));
                    if function(level, arguments, [&mut lows[..count], &mut highs]) {
                        let all = memory[DOUBTS][..count].iter_mut().zip(lows.iter().zip(&highs));
                        all.for_each(|(doubt, (&low, &high))| *doubt += Bounds { low, high }.doubt());
                    }
                    (memory[to[0]], memory[to[1]]) = (lows, highs);
                }
            }
        }
        Results { channels: self.results.map(|slots| slots.map(|slot| &memory[slot][..])), doubts: &memory[DOUBTS] }
    }
}

/// Gives registers their slots, and takes them back after their last use, so that the few in use stay in the cache.
struct Allocator {
    of_register: Vec<Option<Slots>>,
    free: Vec<Slot>,
    count: usize,
    tasks: Vec<Task>,
}

impl Allocator {
    fn take(&mut self) -> Slot {
        self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }

    /// An input or a uniform gets its slot when it is first needed.
    fn holding(&mut self, register: Register) -> Slots {
        self.of_register[usize::from(register)].unwrap_or_else(|| {
            let to = self.take();
            self.tasks.push(
                match usize::from(register).checked_sub(Input::UNIFORMS).and_then(|input| INPUTS.get(input)) {
                    Some(&channel) => Task::Load { channel, to },
                    None => Task::Spread { uniform: register, to },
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
