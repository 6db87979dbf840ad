//! Giving values their rows, and writing the instructions.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::lifetimes::Lifetimes;
use crate::evaluator::graph::{Definition, Graph, Move, Node, Value};
use crate::evaluator::op::Op;
use crate::evaluator::program::{Exit, HostCall, Instruction, Program, Repeat, Row, VECTORS};
use crate::evaluator::tree::Input;

const MOST_ROWS_TO_REGROUP: usize = 400;

struct Emitter<'a> {
    graph: &'a Graph,
    varies: &'a [bool],
    lifetimes: Lifetimes,
    program: Program,
    rows: Vec<Row>,
    /// Whether each value has a row that it must give back.
    owns_row: Vec<bool>,
    /// The values that have rows, the first to die on top.
    dying: BinaryHeap<Reverse<(usize, Value)>>,
    /// The free uniform rows and the free varying ones. The last to be freed is still in the cache, and is taken first.
    free: [Vec<Row>; 2],
    /// The first vectors of the varying rows that are taken.
    live: BTreeSet<u32>,
    /// The open blocks: where each begins in the graph, and the instructions that jump to its end.
    blocks: Vec<(usize, Vec<usize>)>,
    /// The first instruction of each open loop.
    loops: Vec<usize>,
}

pub(super) fn emit(graph: &Graph, varies: &[bool]) -> Program {
    let mut emitter = Emitter {
        graph,
        varies,
        lifetimes: Lifetimes::new(graph),
        program: Program::default(),
        rows: vec![Row::default(); varies.len()],
        owns_row: vec![false; varies.len()],
        dying: BinaryHeap::new(),
        free: [Vec::new(), Vec::new()],
        live: BTreeSet::new(),
        blocks: Vec::new(),
        loops: Vec::new(),
    };
    emitter.prologue();
    graph.code.iter().enumerate().for_each(|(place, node)| emitter.node(place, node));
    let outputs = emitter.rows_of(&graph.outputs);
    // The machine sees every row as a whole batch long, also a uniform one at the end of the memory.
    Program { outputs, vectors: emitter.program.vectors + VECTORS, ..emitter.program }
}

impl Emitter<'_> {
    fn prologue(&mut self) {
        for &value in &self.graph.prologue {
            let row = self.new_row(false);
            self.rows[value as usize] = row;
            match *self.graph.definition(value) {
                Definition::Constant(bits) => self.program.constants.push((row.start, bits)),
                Definition::Input(Input::Uniform(input)) => self.program.uniforms.push((row.start, input)),
                _ => self.define(value),
            }
        }
        self.program.prologue = std::mem::take(&mut self.program.code);
        for node in &self.graph.code {
            if let Node::Define(value) = *node
                && let Definition::Input(Input::Varying(input)) = *self.graph.definition(value)
            {
                self.give_row(value);
                let varyings = &mut self.program.varyings;
                varyings.resize(varyings.len().max(input as usize + 1), None);
                varyings[input as usize] = Some(self.rows[value as usize]);
            }
        }
    }

    fn new_row(&mut self, varies: bool) -> Row {
        let (start, length) = (self.program.vectors as u32, if varies { VECTORS } else { 1 });
        self.program.vectors += length;
        Row { start, mask: length as u8 - 1 }
    }

    fn rows_of(&self, values: &[Value]) -> Vec<Row> {
        values.iter().map(|&value| self.rows[value as usize]).collect()
    }

    fn give_row(&mut self, value: Value) {
        let varies = self.varies[value as usize];
        if let Some(phi) = self.lifetimes.coalesced[value as usize].filter(|&phi| self.varies[phi as usize] == varies) {
            self.rows[value as usize] = self.rows[phi as usize];
            return;
        }
        let row = self.free[usize::from(varies)].pop().unwrap_or_else(|| self.new_row(varies));
        self.live.extend(varies.then_some(row.start));
        self.own(value, row);
    }

    fn own(&mut self, value: Value, row: Row) {
        (self.rows[value as usize], self.owns_row[value as usize]) = (row, true);
        self.dying.push(Reverse((self.lifetimes.deaths[value as usize], value)));
    }

    /// Frees the rows of the values that die before `place`.
    fn release_before(&mut self, place: usize) {
        while let Some(&Reverse((_, value))) = self.dying.peek().filter(|top| top.0.0 < place) {
            self.dying.pop();
            if std::mem::take(&mut self.owns_row[value as usize]) {
                let row = self.rows[value as usize];
                self.live.remove(&row.start);
                self.free[usize::from(!row.is_uniform())].push(row);
            }
        }
    }

    /// Gives rows to the values that are born at a place. A phi takes that of its first value, if that dies there.
    fn give_rows(&mut self, place: usize, moves: &[Move]) {
        let mut others = BTreeSet::from_iter(std::mem::take(&mut self.lifetimes.born[place]));
        for &Move { phi, from } in moves {
            let (own, source) = (phi as usize, from as usize);
            let is_free = self.owns_row[source] && self.lifetimes.deaths[source] == place;
            if is_free && self.varies[own] == self.varies[source] && self.lifetimes.coalesced[own].is_none() {
                self.owns_row[source] = false;
                self.own(phi, self.rows[source]);
                others.remove(&phi);
            }
        }
        for value in others {
            self.give_row(value);
        }
    }

    fn define(&mut self, value: Value) {
        let to = self.rows[value as usize];
        let instruction = match self.graph.definition(value) {
            &Definition::Op(op, arguments) => {
                self.program.has_derivatives |= op.is_derivative();
                Instruction::Op { op, to, arguments: arguments.map(|argument| self.rows[argument as usize]) }
            }
            Definition::Pick(arguments) => Instruction::Pick { to, arguments: self.rows_of(arguments).into() },
            _ => return,
        };
        self.program.code.push(instruction);
    }

    fn row_moves(&self, moves: &[Move]) -> Vec<[Row; 2]> {
        let rows = moves.iter().map(|it| [self.rows[it.phi as usize], self.rows[it.from as usize]]);
        rows.filter(|[to, from]| to != from).collect()
    }

    fn copy(&mut self, moves: &[Move]) {
        let copies = self.row_moves(moves).into_iter();
        self.program.code.extend(copies.map(|[to, from]| Instruction::Op { op: Op::Copy, to, arguments: [from; 4] }));
    }

    /// Adds an instruction that jumps to the end of the innermost block when no lane is left.
    fn push_jump(&mut self, instruction: Instruction) {
        if let Some((_, jumps)) = self.blocks.last_mut() {
            jumps.push(self.program.code.len());
        }
        self.program.code.push(instruction);
    }

    fn node(&mut self, place: usize, node: &Node) {
        // An operation may write over an argument that dies in it.
        self.release_before(place + usize::from(matches!(node, Node::Define(_))));
        self.give_rows(place, if let Node::Begin { moves } | Node::Loop { moves, .. } = node { moves } else { &[] });
        match node {
            Node::Nothing => {}
            Node::Define(value) => self.define(*value),
            Node::CallHost { function, arguments, results } => {
                let (arguments, results) = (self.rows_of(arguments), self.rows_of(results));
                self.program.code.push(Instruction::CallHost(Box::new(HostCall {
                    function: *function,
                    arguments,
                    results,
                })));
            }
            Node::Begin { moves } => {
                self.copy(moves);
                self.blocks.push((place, Vec::new()));
                self.program.depth = self.program.depth.max(self.blocks.len());
            }
            Node::Exit { target, condition, moves } => {
                let depth = self.blocks.iter().rposition(|block| block.0 == *target).expect("the block is open");
                let (condition, moves) =
                    (condition.map(|it| (self.rows[it.value as usize], it.wanted)), self.row_moves(moves));
                let ends_block = depth + 1 == self.blocks.len() && matches!(self.graph.code[place + 1], Node::End);
                if !(ends_block && moves.is_empty()) {
                    self.push_jump(Instruction::Exit(Box::new(Exit { condition, depth, moves, if_idle: usize::MAX })));
                }
            }
            Node::End => {
                let end = self.program.code.len();
                for jump in self.blocks.pop().expect("a block is open").1 {
                    match &mut self.program.code[jump] {
                        Instruction::Exit(exit) => exit.if_idle = end,
                        Instruction::End { if_idle, .. } => *if_idle = end,
                        _ => unreachable!("nothing else jumps forward"),
                    }
                }
                self.push_jump(Instruction::End { depth: self.blocks.len(), if_idle: usize::MAX });
            }
            Node::Loop { moves, .. } => {
                self.copy(moves);
                self.loops.push(self.program.code.len());
            }
            Node::Repeat { moves, cost, site } => {
                self.copy(moves);
                self.release_before(place + 1);
                let start = self.loops.pop().expect("a loop is open");
                let live = (self.live.len() <= MOST_ROWS_TO_REGROUP).then(|| self.live.iter().copied().collect());
                self.program.code.push(Instruction::Repeat(Box::new(Repeat { start, cost: *cost, site: *site, live })));
            }
        }
    }
}
