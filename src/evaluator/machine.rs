//! Running a program over a batch of fragments, which come in quads of 2×2.

mod lanes;
mod memory;
mod regroup;

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, i32x16, mask32x16};

use self::lanes::{LaneMask, Lanes};
pub(crate) use self::memory::Call;
use self::memory::{Memory, Offset, VECTOR_LANES};
pub(super) use self::memory::{Operands, Vector};
use super::op::Op;
use super::program::{Exit, Instruction, Program, Row, VECTORS};
use super::tree::Site;
use crate::base::lanes::set_bits;
use crate::base::limits;
use crate::base::simd::dispatch;

/// The fragments of a full batch. With more, the rows in use would not fit the fastest cache.
pub(crate) const BATCH_LANES: usize = VECTORS * VECTOR_LANES;
const QUADS: usize = BATCH_LANES / 4;

/// What a program calls for all that is not arithmetic.
pub(crate) trait Host {
    fn call(&mut self, function: u32, call: &Call);
}

/// The loop in which a quad took more steps than it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Overrun(pub Site);

/// One thread's memory for running programs.
#[derive(Default)]
pub(crate) struct Machine {
    memory: Vec<Vector>,
    /// The program and the uniform inputs that the memory is ready for.
    prepared: Option<(Arc<Program>, Vec<u32>)>,
    /// For each open block, the lanes that wait at its end.
    waiting: Vec<LaneMask>,
}

/// The state of one run.
struct Run<'a> {
    memory: &'a mut [Vector],
    waiting: &'a mut [LaneMask],
    active: Lanes,
    /// The quad of the batch that each place holds now.
    order: [u8; QUADS],
    /// The steps that idle lanes have taken since quads were last regrouped.
    waste: usize,
}

struct NoHost;

impl Host for NoHost {
    fn call(&mut self, _: u32, _: &Call) {}
}

/// The result of one operation, from the same code that runs it on batches.
pub(super) fn evaluate(op: Op, arguments: &[u32]) -> u32 {
    let mut memory = [Vector::default(); 4 + VECTORS];
    memory.iter_mut().zip(arguments).for_each(|(vector, &bits)| vector.0.fill(bits));
    let arguments = [0, 1, 2, 3].map(|start| Row { start, mask: 0 });
    Run::new(&mut memory, &mut [], 1).run_without_loops(&[Instruction::Op { op, to: arguments[0], arguments }]);
    memory[0].0[0]
}

impl Machine {
    /// Gets ready for `program`, and works out all that depends on the uniform inputs alone.
    pub fn prepare(&mut self, program: &Arc<Program>, uniforms: &[u32]) {
        // `==` would call memcmp, which with AVX-512 is slow on the dangling pointer of an empty slice.
        if self.prepared.as_ref().is_some_and(|(own, inputs)| Arc::ptr_eq(own, program) && inputs.iter().eq(uniforms)) {
            return;
        }
        self.memory.resize(self.memory.len().max(program.vectors), Vector::default());
        let inputs = program.uniforms.iter().map(|&(vector, input)| (vector, uniforms[input as usize]));
        for (vector, bits) in program.constants.iter().copied().chain(inputs) {
            self.memory[vector as usize].0.fill(bits);
        }
        Run::new(&mut self.memory, &mut [], 1).run_without_loops(&program.prologue);
        self.prepared = Some((Arc::clone(program), uniforms.to_vec()));
    }

    /// Runs the prepared program on the quads that have a bit in `quads`. `inputs` fills in each varying input.
    ///
    /// # Errors
    /// If the loops take over [`limits::SHADER_STEPS`] for any one quad, whichever others share its batch.
    pub fn run(
        &mut self,
        level: Level,
        quads: u64,
        inputs: &dyn Fn(usize, &mut [f32; BATCH_LANES]),
        host: &mut dyn Host,
        outputs: &mut [[f32; BATCH_LANES]],
    ) -> Result<(), Overrun> {
        match self.run_together(level, quads, inputs, host, outputs) {
            Err(_) if quads.count_ones() > 1 => {
                set_bits(quads).try_for_each(|quad| self.run_together(level, 1 << quad, inputs, host, outputs))
            }
            result => result,
        }
    }

    fn run_together(
        &mut self,
        level: Level,
        quads: u64,
        inputs: &dyn Fn(usize, &mut [f32; BATCH_LANES]),
        host: &mut dyn Host,
        outputs: &mut [[f32; BATCH_LANES]],
    ) -> Result<(), Overrun> {
        let Self { memory, prepared, waiting } = self;
        let (program, _) = prepared.as_ref().expect("a program is prepared before it is run");
        let mut numbers = [0.0; BATCH_LANES];
        for (input, row) in program.varyings.iter().enumerate().filter_map(|(input, row)| Some((input, (*row)?))) {
            inputs(input, &mut numbers);
            for (vector, numbers) in memory[row.start as usize..].iter_mut().zip(numbers.as_chunks().0) {
                vector.0 = numbers.map(f32::to_bits);
            }
        }
        waiting.clear();
        waiting.resize(program.depth, LaneMask::default());
        let mut run = Run::new(memory, waiting, quads);
        run.run(level, &program.code, host)?;
        for (row, output) in program.outputs.iter().zip(outputs) {
            let output: &mut [[f32; 4]] = output.as_chunks_mut().0;
            for (place, &quad) in run.order.iter().enumerate().filter(|&(_, &quad)| quads >> quad & 1 == 1) {
                let vector = &run.memory[row.start as usize + ((place / 4) & usize::from(row.mask))];
                output[usize::from(quad)] = vector.0.as_chunks().0[place % 4].map(f32::from_bits);
            }
        }
        Ok(())
    }
}

impl<'a> Run<'a> {
    fn new(memory: &'a mut [Vector], waiting: &'a mut [LaneMask], quads: u64) -> Self {
        let (active, order) = (Lanes::new(LaneMask::of_quads(quads)), std::array::from_fn(|quad| quad as u8));
        Self { memory, waiting, active, order, waste: 0 }
    }

    fn run_without_loops(&mut self, code: &[Instruction]) {
        self.run(Level::new(), code, &mut NoHost).expect("only a loop takes steps");
    }

    #[inline(never)]
    fn run(&mut self, level: Level, code: &[Instruction], host: &mut dyn Host) -> Result<(), Overrun> {
        dispatch!(level, simd => self.run_with(simd, code, host))
    }

    /// Every instruction but the end of a block is reached with at least one active lane.
    #[inline(always)]
    fn run_with<S: Simd>(&mut self, simd: S, code: &[Instruction], host: &mut dyn Host) -> Result<(), Overrun> {
        let (mut next, mut steps, mut culprit) = (0, 0, (0, 0));
        while let Some(instruction) = code.get(next) {
            next += 1;
            match instruction {
                Instruction::Op { op, to, arguments } => {
                    let (memory, vectors) = (Memory::new(self.memory), self.active.vectors_for(*to));
                    op.run(simd, &Operands { memory, to: *to, arguments, vectors });
                }
                Instruction::Pick { to, arguments } => {
                    Memory::new(self.memory).pick(*to, arguments, self.active.vectors_for(*to));
                }
                Instruction::CallHost(call) => host.call(call.function, &Call::new(self.memory, call, &self.active)),
                Instruction::Exit(exit) => {
                    self.exit(simd, exit);
                    next = if self.active.is_empty() { exit.if_idle } else { next };
                }
                Instruction::End { depth, if_idle } => {
                    let waiting = std::mem::take(&mut self.waiting[*depth]);
                    if !waiting.is_empty() {
                        self.active.set(simd, self.active.mask() | waiting);
                    }
                    next = if self.active.is_empty() { *if_idle } else { next };
                }
                Instruction::Repeat(repeat) => {
                    steps += u64::from(repeat.cost);
                    if steps > limits::SHADER_STEPS / 2 {
                        // The endless loop is the outermost that still repeats, and so the one that ends last.
                        culprit = culprit.max((next, repeat.site));
                        if steps > limits::SHADER_STEPS {
                            return Err(Overrun(culprit.1));
                        }
                    }
                    self.consider_regrouping(repeat);
                    next = repeat.start;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn exit<S: Simd>(&mut self, simd: S, exit: &Exit) {
        let (memory, mut leaving) = (Memory::new(self.memory), self.active.mask());
        if let Some((condition, wanted)) = exit.condition {
            let (row, flip) = (memory.row(condition), if wanted { 0 } else { u16::MAX });
            if condition.is_uniform() {
                if row.get(Offset::of(0)).0[0] as u16 == flip {
                    return;
                }
            } else {
                for &vector in self.active.vectors() {
                    let truths: i32x16<S> = row.load(simd, vector).bitcast();
                    leaving.0[vector.index()] &= truths.simd_lt(0).to_bitmask() as u16 ^ flip;
                }
                if leaving.is_empty() {
                    return;
                }
            }
        }
        let reached = leaving.vectors(simd);
        for &[to, from] in &exit.moves {
            let (to_row, from) = (memory.row(to), memory.row(from));
            if to.is_uniform() {
                to_row.set(Offset::of(0), from.get(Offset::of(0)));
                continue;
            }
            for vector in set_bits(reached).map(Offset::of) {
                let lanes = mask32x16::from_bitmask(simd, leaving.0[vector.index()].into());
                let moved: f32x16<S> = lanes.select(from.load(simd, vector), to_row.load(simd, vector));
                to_row.store(vector, moved);
            }
        }
        self.waiting[exit.depth] = self.waiting[exit.depth] | leaving;
        self.active.set(simd, self.active.mask().without(leaving));
    }
}
