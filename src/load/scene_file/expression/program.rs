//! Compiled expressions: a straight run of steps over an array of registers.

use std::collections::HashMap;

use super::functions::{Function, POWER, SQUARE};
use crate::base::limits;

/// The first registers hold these.
pub(super) const VARIABLES: [&str; 6] = ["t", "x", "y", "z", "u", "v"];
const TIME: Register = 0;

pub(super) type Register = u16;

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Constant(f64),
    Register(Register),
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub function: Function,
    pub arguments: [Register; 3],
    pub result: Register,
}

impl Step {
    #[inline(always)]
    pub fn run(&self, registers: &mut [f64]) {
        let [a, b, c] = self.arguments.map(|index| registers[usize::from(index)]);
        registers[usize::from(self.result)] = (self.function.apply)(a, b, c);
    }
}

pub(super) struct Program {
    /// The registers before the first step, with the constants in place.
    pub initial: Vec<f64>,
    pub steps: Vec<Step>,
}

impl Program {
    /// Room for the few registers that are taken between two checks of [`Builder::is_full`], and after the last.
    const MOST_REGISTERS: usize = limits::EXPRESSION_TERMS + 16;

    /// Registers live on the stack. Most programs need few, and should not pay for clearing many.
    #[inline]
    pub fn run<const N: usize>(&self, variables: [f64; 6], results: [Register; N]) -> [f64; N] {
        match self.initial.len() {
            ..=32 => self.run_in::<32, N>(variables, results),
            33..=256 => self.run_in::<256, N>(variables, results),
            _ => self.run_in::<{ Self::MOST_REGISTERS }, N>(variables, results),
        }
    }

    #[inline(never)]
    fn run_in<const REGISTERS: usize, const N: usize>(&self, variables: [f64; 6], results: [Register; N]) -> [f64; N] {
        let mut registers = [0.0; REGISTERS];
        registers[..self.initial.len()].copy_from_slice(&self.initial);
        registers[..variables.len()].copy_from_slice(&variables);
        self.steps.iter().for_each(|step| step.run(&mut registers));
        results.map(|index| registers[usize::from(index)])
    }

    pub fn reads_time(&self, results: &[Register]) -> bool {
        self.steps.iter().flat_map(|step| &step.arguments).chain(results).any(|&read| read == TIME)
    }
}

/// Builds a program, folding constants and computing each distinct term once.
pub(super) struct Builder {
    program: Program,
    constants: HashMap<u64, Register>,
    calls: HashMap<(&'static str, [Register; 3]), Register>,
}

impl Builder {
    pub fn new() -> Self {
        let program = Program { initial: vec![0.0; VARIABLES.len()], steps: Vec::new() };
        Self { program, constants: HashMap::new(), calls: HashMap::new() }
    }

    /// `arguments` are one to three. The last stands in for those that the function ignores.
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
        Operand::Register(*self.calls.entry((function.name, arguments)).or_insert_with(|| {
            let result = allocate(&mut self.program, 0.0);
            self.program.steps.push(Step { function: *function, arguments, result });
            result
        }))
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
        self.program.initial.len() > limits::EXPRESSION_TERMS
    }

    pub fn finish(self) -> Program {
        self.program
    }
}

fn allocate(program: &mut Program, initial: f64) -> Register {
    program.initial.push(initial);
    (program.initial.len() - 1) as Register
}
