//! Branches, blocks and loops: where paths part, and the phis where they meet again.

use std::rc::Rc;

use super::{Refusal, Specializer};
use crate::evaluator::graph::{Condition, Definition, Move, Node, Value};
use crate::evaluator::op::Op;
use crate::evaluator::tree::{Label, Operand, Site, Slot, Statement};

/// The most steps that are run in all lanes to spare a branch, which costs about as much.
const SPECULATED_STEPS: u32 = 10;

pub(super) struct OpenBlock {
    label: Label,
    begin: usize,
    /// The slots that its statements may change.
    slots: Rc<[Slot]>,
    edges: Vec<Edge>,
}

/// One way to the end of a block: the place of its exit, and what the block's slots hold there.
struct Edge {
    exit: usize,
    values: Vec<Value>,
}

impl<'a> Specializer<'a> {
    fn reserve(&mut self, count: usize) -> usize {
        let code = &mut self.values.graph.code;
        code.resize(code.len() + count, Node::Nothing);
        code.len() - count
    }

    /// Puts an exit at a reserved place.
    fn edge(&mut self, exit: usize, target: usize, condition: Option<Condition>, values: Vec<Value>) -> Edge {
        self.values.graph.code[exit] = Node::Exit { target, condition, moves: Vec::new() };
        Edge { exit, values }
    }

    pub(super) fn exit(&mut self, label: Label) {
        let depth = self.open.iter().rposition(|block| block.label == label).expect("an exit lies within its block");
        let (exit, values) = (self.reserve(1), self.snapshot(&Rc::clone(&self.open[depth].slots)));
        let edge = self.edge(exit, self.open[depth].begin, None, values);
        self.open[depth].edges.push(edge);
        self.is_reachable = false;
    }

    pub(super) fn block(&mut self, whole: &'a Statement, label: Label, body: &'a [Statement]) -> Result<(), Refusal> {
        let (slots, begin) = (self.writes.of(whole), self.reserve(1));
        let (entry, mark) = (self.snapshot(&slots), self.values.mark());
        self.open.push(OpenBlock { label, begin, slots, edges: Vec::new() });
        self.run(body)?;
        let OpenBlock { slots, mut edges, .. } = self.open.pop().expect("the block is still open");
        // An exit that is the last thing in its block is no exit.
        let is_last = |edge: &mut Edge| match &self.values.graph.code[edge.exit..] {
            [Node::Exit { condition: None, .. }, rest @ ..] => rest.iter().all(|node| matches!(node, Node::Nothing)),
            _ => false,
        };
        if let Some(edge) = edges.pop_if(is_last) {
            self.values.graph.code[edge.exit] = Node::Nothing;
            self.restore(&slots, &edge.values);
            self.is_reachable = true;
        }
        if !edges.is_empty() {
            self.values.forget_since(mark);
            self.join(begin, &slots, &entry, edges);
        }
        Ok(())
    }

    /// Ends the block at `begin`, and gives each slot the value that the edges agree on, or else a phi.
    #[inline(never)]
    fn join(&mut self, begin: usize, slots: &[Slot], entry: &[Value], mut edges: Vec<Edge>) {
        if self.is_reachable {
            let (exit, values) = (self.reserve(1), self.snapshot(slots));
            edges.push(self.edge(exit, begin, None, values));
        }
        self.work += slots.len() * edges.len() / 4;
        let (level, mut first_moves) = (self.values.level(), Vec::new());
        for (index, (&slot, &before)) in slots.iter().zip(entry).enumerate().filter(|_| !edges.is_empty()) {
            let mut sources: Vec<_> = edges.iter().map(|edge| edge.values[index]).collect();
            // Idle lanes go on changing a value that is worked out in a loop, so each lane must take its own along.
            if sources.iter().all(|&it| it == sources[0]) && self.values.levels[sources[0] as usize] <= level {
                self.slots[slot as usize] = sources[0];
                continue;
            }
            let starts_as_before = self.has_derivatives || sources.contains(&before);
            sources.extend(starts_as_before.then_some(before));
            let phi = self.values.add(Definition::Phi(sources), level);
            first_moves.extend(starts_as_before.then_some(Move { phi, from: before }));
            for edge in edges.iter().filter(|edge| edge.values[index] != before) {
                if let Node::Exit { moves, .. } = &mut self.values.graph.code[edge.exit] {
                    moves.push(Move { phi, from: edge.values[index] });
                }
            }
            self.slots[slot as usize] = phi;
        }
        self.values.graph.code[begin] = Node::Begin { moves: first_moves };
        self.values.graph.code.push(Node::End);
        self.is_reachable = !edges.is_empty();
    }

    pub(super) fn branch(
        &mut self,
        whole: &'a Statement,
        condition: Operand,
        arms: &'a [Vec<Statement>; 2],
    ) -> Result<(), Refusal> {
        let condition = self.read(condition);
        if let Some(known) = self.values.as_constant(condition) {
            return self.run(&arms[usize::from(known == 0)]);
        }
        let (slots, mark) = (self.writes.of(whole), self.values.mark());
        let (entry, start) = (self.snapshot(&slots), self.reserve(3));
        self.run(&arms[0])?;
        let first = self.is_reachable.then(|| self.snapshot(&slots));
        let middle = self.reserve(2);
        self.values.forget_since(mark);
        self.restore(&slots, &entry);
        self.is_reachable = true;
        self.run(&arms[1])?;
        self.values.forget_since(mark);
        self.merge_arms(condition, [start, middle], (&slots, &entry), first);
        Ok(())
    }

    /// Turns two arms, of which the second has just been run, into selections, a conditional exit or blocks.
    #[inline(never)]
    fn merge_arms(
        &mut self,
        condition: Value,
        [start, middle]: [usize; 2],
        (slots, entry): (&[Slot], &[Value]),
        first: Option<Vec<Value>>,
    ) {
        let end = self.values.graph.code.len();
        let when = |wanted| Some(Condition { value: condition, wanted });
        if let Some(first) = first.as_ref().filter(|_| self.is_reachable && self.is_cheap(start..end)) {
            for (&slot, &taken) in slots.iter().zip(first) {
                self.slots[slot as usize] =
                    self.values.op(Op::Select, [condition, taken, self.slots[slot as usize], 0]);
            }
            return;
        }
        if first.is_none() && self.make_conditional(start..middle, when(true)) {
            return;
        }
        if let Some(first) = first.as_ref().filter(|_| !self.is_reachable && middle == start + 3)
            && self.make_conditional(middle..end, when(false))
        {
            self.restore(slots, first);
            self.is_reachable = true;
            return;
        }
        let mut edges = Vec::new();
        if self.is_reachable && end == middle + 2 {
            let second = self.snapshot(slots);
            edges.push(self.edge(start + 2, start, when(false), second));
            self.is_reachable = false;
        } else {
            self.values.graph.code[start + 1] = Node::Begin { moves: Vec::new() };
            self.edge(start + 2, start + 1, when(false), Vec::new());
            self.values.graph.code[middle + 1] = Node::End;
        }
        edges.extend(first.map(|values| self.edge(middle, start, None, values)));
        self.join(start, slots, entry, edges);
    }

    /// Whether the nodes at these places are only a few operations.
    fn is_cheap(&self, places: std::ops::Range<usize>) -> bool {
        let graph = &self.values.graph;
        let cost = |node: &Node| match node {
            Node::Nothing => Some(0),
            Node::Define(value) => match graph.definition(*value) {
                Definition::Op(op, _) => Some(op.cost()),
                _ => None,
            },
            _ => None,
        };
        let add = |sum: u32, node| Some(sum + cost(node)?).filter(|&sum| sum <= SPECULATED_STEPS);
        graph.code[places].iter().try_fold(0, add).is_some()
    }

    /// Gives an arm's exit a condition, if that exit and a few operations are all of the arm.
    fn make_conditional(&mut self, arm: std::ops::Range<usize>, wanted: Option<Condition>) -> bool {
        let is_cheap = self.is_cheap(arm.start..arm.end - 1);
        match &mut self.values.graph.code[arm.end - 1] {
            Node::Exit { condition: condition @ None, .. } if is_cheap => *condition = wanted,
            _ => return false,
        }
        true
    }

    pub(super) fn repeat(
        &mut self,
        whole: &'a Statement,
        parts: &'a [Vec<Statement>; 3],
        cost: u32,
        site: Site,
    ) -> Result<(), Refusal> {
        if let Some(trips) = self.trips_to_unroll(parts, cost) {
            for part in parts.iter().cycle().take(3 * trips + 1) {
                self.run(part)?;
            }
            if !self.is_reachable {
                return Ok(());
            }
        }
        let (slots, mark) = (self.writes.of(whole), self.values.mark());
        let (entry, start) = (self.snapshot(&slots), self.values.enter_loop());
        let level = self.values.level();
        let phis: Vec<_> = entry.iter().map(|&first| self.values.add(Definition::Phi(vec![first]), level)).collect();
        if let Node::Loop { moves, .. } = &mut self.values.graph.code[start] {
            moves.extend(phis.iter().zip(entry).map(|(&phi, from)| Move { phi, from }));
        }
        self.restore(&slots, &phis);
        parts.iter().try_for_each(|part| self.run(part))?;
        let moves = if self.is_reachable { self.back_edge(&slots, &phis) } else { Vec::new() };
        self.values.graph.code.push(Node::Repeat { moves, cost, site });
        self.values.leave_loop();
        self.values.forget_since(mark);
        self.is_reachable = false;
        Ok(())
    }

    /// The moves that give a loop's phis their next values.
    #[inline(never)]
    fn back_edge(&mut self, slots: &[Slot], phis: &[Value]) -> Vec<Move> {
        let mut moves = Vec::new();
        for (mut from, &phi) in self.snapshot(slots).into_iter().zip(phis).filter(|(from, phi)| from != *phi) {
            // The moves run in turn, so one must not read a phi that another has already changed.
            if phis.binary_search(&from).is_ok() {
                from = self.values.add(Definition::Op(Op::Copy, [from, 0, 0, 0]), self.values.level());
                self.values.graph.code.push(Node::Define(from));
            }
            if let Definition::Phi(sources) = &mut self.values.graph.definitions[phi as usize] {
                sources.push(from);
            }
            moves.push(Move { phi, from });
        }
        moves
    }
}
