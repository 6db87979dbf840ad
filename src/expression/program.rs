//! Compiled expressions: a straight run of instructions over an array of registers.

use std::collections::HashMap;
use std::sync::Arc;

use super::functions::{Function, POWER, ROUND, SQUARE};
use crate::base::limits;
use crate::scene::CopyIndices;

/// The inputs of a program, which its first registers hold. Those from `X` on differ for each vertex or fragment.
#[derive(Clone, Copy, PartialEq, Eq)]
#[rustfmt::skip]
pub(crate) enum Input {
    Time, I, J, N, M, ParentI, ParentJ, Step,
    X, Y, Z, U, V, NormalX, NormalY, NormalZ, Red, Green, Blue, Alpha,
}

impl Input {
    pub(super) const UNIFORMS: usize = Self::X as usize;
    pub(super) const COUNT: usize = Self::Alpha as usize + 1;
    pub(super) const INDICES: [Self; 7] =
        [Self::I, Self::J, Self::N, Self::M, Self::ParentI, Self::ParentJ, Self::Step];

    #[rustfmt::skip]
    pub const OF_VERTEX: [(&str, Self); 8] = [
        ("x", Self::X), ("y", Self::Y), ("z", Self::Z), ("u", Self::U), ("v", Self::V),
        ("nx", Self::NormalX), ("ny", Self::NormalY), ("nz", Self::NormalZ),
    ];
    pub const OF_COPY: [(&str, Self); 6] = [
        ("i", Self::I),
        ("j", Self::J),
        ("n", Self::N),
        ("m", Self::M),
        ("parent_i", Self::ParentI),
        ("parent_j", Self::ParentJ),
    ];
    pub const OF_COLOR: [(&str, Self); 4] =
        [("r", Self::Red), ("g", Self::Green), ("b", Self::Blue), ("a", Self::Alpha)];

    #[inline(always)]
    pub(super) fn uniforms(time: f64, CopyIndices { own, counts, parent, step }: CopyIndices) -> [f64; Self::UNIFORMS] {
        [
            time,
            own[0].into(),
            own[1].into(),
            counts[0].into(),
            counts[1].into(),
            parent[0].into(),
            parent[1].into(),
            step.into(),
        ]
    }

    pub fn operand(self) -> Operand {
        Operand::Register(self as Register)
    }
}

pub(super) type Register = u16;

#[derive(Clone, Copy)]
pub(crate) enum Operand {
    Constant(f64),
    Register(Register),
}

/// One call of a function, from three registers to another.
#[derive(Clone, Copy)]
pub(super) struct Instruction {
    pub function: Function,
    pub arguments: [Register; 3],
    pub result: Register,
    /// The column of the program in which the first argument is looked up, in the place of the call.
    pub column: Option<u16>,
}

/// The numbers of a column of data.
pub(super) type Column = Arc<Vec<f64>>;

/// The number in a row, counted from 0 and rounded down. A row that the column lacks is NaN, as a gap is.
pub(super) fn look_up(column: &[f64], row: f64) -> f64 {
    column.get(row as usize).filter(|_| row >= 0.0).copied().unwrap_or(f64::NAN)
}

impl Instruction {
    #[inline(always)]
    pub fn run(&self, registers: &mut [f64], columns: &[Column]) {
        let [a, b, c] = self.arguments.map(|index| registers[usize::from(index)]);
        registers[usize::from(self.result)] = match self.column {
            None => (self.function.apply)(a, b, c),
            Some(column) => look_up(&columns[usize::from(column)], a),
        };
    }
}

#[derive(Default)]
pub(super) struct Program {
    /// The registers before the first step, with the constants in place.
    pub initial: Vec<f64>,
    pub steps: Vec<Instruction>,
    pub columns: Vec<Column>,
}

impl Program {
    /// The most registers. A few are taken between two checks of [`ProgramBuilder::is_full`], and after the last.
    const MAX_REGISTERS: usize = Self::FULL + 32;
    /// The number of registers beyond which a program is full. Six of the inputs count among its terms.
    const FULL: usize = limits::EXPRESSION_TERMS + Input::COUNT - 6;

    /// Runs the program. Its registers are on the stack, in one of three sizes, so that a small program clears few.
    #[inline]
    pub fn run<const N: usize>(&self, inputs: &[f64], results: [Register; N]) -> [f64; N] {
        match self.initial.len() {
            ..=48 => self.run_in::<48, N>(inputs, results),
            49..=256 => self.run_in::<256, N>(inputs, results),
            _ => self.run_in::<{ Self::MAX_REGISTERS }, N>(inputs, results),
        }
    }

    #[inline(never)]
    fn run_in<const REGISTERS: usize, const N: usize>(&self, inputs: &[f64], results: [Register; N]) -> [f64; N] {
        let mut registers = [0.0; REGISTERS];
        registers[..self.initial.len()].copy_from_slice(&self.initial);
        registers[..inputs.len()].copy_from_slice(inputs);
        self.steps.iter().for_each(|step| step.run(&mut registers, &self.columns));
        results.map(|index| registers[usize::from(index)])
    }

    /// Whether any of the `results` depends on any of the `inputs`.
    pub fn reads(&self, results: &[Register], inputs: &[Input]) -> bool {
        let needed = self.needed_by(results);
        inputs.iter().any(|&input| needed[input as usize])
    }

    /// Whether each register is needed to compute `results`.
    fn needed_by(&self, results: &[Register]) -> Vec<bool> {
        let mut needed = vec![false; self.initial.len().max(Input::COUNT)];
        for &result in results {
            needed[usize::from(result)] = true;
        }
        for step in self.steps.iter().rev() {
            if needed[usize::from(step.result)] {
                step.arguments.iter().for_each(|&argument| needed[usize::from(argument)] = true);
            }
        }
        needed
    }
}

/// Builds a program, folding constants and computing each distinct term once.
pub(super) struct ProgramBuilder {
    program: Program,
    constants: HashMap<u64, Register>,
    calls: HashMap<(&'static str, [Register; 3], Option<u16>), Register>,
}

impl ProgramBuilder {
    pub fn new() -> Self {
        let program = Program { initial: vec![0.0; Input::COUNT], ..Program::default() };
        Self { program, constants: HashMap::new(), calls: HashMap::new() }
    }

    /// Adds a call with one to three arguments. The last stands in for those that the function ignores.
    pub fn call(&mut self, function: &Function, arguments: &[Operand]) -> Operand {
        if let [base, Operand::Constant(2.0)] = *arguments
            && function.name == POWER.name
        {
            return self.call(&SQUARE, &[base]);
        }
        let arguments = std::array::from_fn(|index| arguments[index.min(arguments.len() - 1)]);
        if let [Operand::Constant(a), Operand::Constant(b), Operand::Constant(c)] = arguments {
            return Operand::Constant((function.apply)(a, b, c));
        }
        let arguments = arguments.map(|argument| self.register(argument));
        self.step(function, arguments, None)
    }

    /// Adds the number in a `row` of a column of data.
    pub fn look_up(&mut self, column: &Column, row: Operand) -> Operand {
        let row = match row {
            Operand::Constant(row) => return Operand::Constant(look_up(column, row)),
            Operand::Register(row) => row,
        };
        let columns = &mut self.program.columns;
        let index = columns.iter().position(|known| Arc::ptr_eq(known, column)).unwrap_or_else(|| {
            columns.push(Arc::clone(column));
            columns.len() - 1
        });
        // The function is never called.
        self.step(&ROUND, [row; 3], Some(index as u16))
    }

    fn step(&mut self, function: &Function, arguments: [Register; 3], column: Option<u16>) -> Operand {
        Operand::Register(*self.calls.entry((function.name, arguments, column)).or_insert_with(|| {
            let result = allocate(&mut self.program, 0.0);
            self.program.steps.push(Instruction { function: *function, arguments, result, column });
            result
        }))
    }

    /// Copies in the part of another program that `result` needs.
    pub fn include(&mut self, other: &Program, result: Operand) -> Operand {
        self.include_with(other, result, &[])
    }

    /// Includes a part of another program, with `inputs` in the place of its first inputs.
    pub fn include_with(&mut self, other: &Program, result: Operand, inputs: &[Operand]) -> Operand {
        let input =
            |register: Register| inputs.get(usize::from(register)).copied().unwrap_or(Operand::Register(register));
        let result = match result {
            Operand::Register(result) if usize::from(result) >= Input::COUNT => result,
            Operand::Register(result) => return input(result),
            Operand::Constant(_) => return result,
        };
        let needed = other.needed_by(&[result]);
        let inputs = (0..Input::COUNT as Register).map(input);
        let mut own: Vec<_> =
            inputs.chain(other.initial[Input::COUNT..].iter().copied().map(Operand::Constant)).collect();
        for step in other.steps.iter().filter(|step| needed[usize::from(step.result)]) {
            let arguments = step.arguments.map(|it| own[usize::from(it)]);
            own[usize::from(step.result)] = match step.column {
                None => self.call(&step.function, &arguments),
                Some(column) => self.look_up(&other.columns[usize::from(column)], arguments[0]),
            };
        }
        own[usize::from(result)]
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn register(&mut self, operand: Operand) -> Register {
        match operand {
            Operand::Register(register) => register,
            Operand::Constant(number) => {
                *self.constants.entry(number.to_bits()).or_insert_with(|| allocate(&mut self.program, number))
            }
        }
    }

    pub fn is_full(&self) -> bool {
        self.program.initial.len() > Program::FULL
    }

    pub fn finish(self) -> Program {
        self.program
    }
}

fn allocate(program: &mut Program, initial: f64) -> Register {
    program.initial.push(initial);
    (program.initial.len() - 1) as Register
}
