//! Where in the code each value is first written and last read.
//!
//! Lanes take different paths through one order of instructions, so a value keeps its row all the way between the two.

use crate::evaluator::graph::{Definition, Graph, Move, Node, Value};

/// The values that a node reads.
pub(super) fn uses<'a>(graph: &'a Graph, node: &'a Node) -> impl Iterator<Item = Value> + 'a {
    let (arguments, moves, condition): (&[Value], &[Move], _) = match node {
        Node::Define(value) => (graph.definition(*value).arguments(), &[], None),
        Node::CallHost { arguments, .. } => (arguments, &[], None),
        Node::Begin { moves } | Node::Loop { moves, .. } | Node::Repeat { moves, .. } => (&[], moves, None),
        Node::Exit { condition, moves, .. } => (&[], moves, condition.map(|it| it.value)),
        Node::Nothing | Node::End => (&[], &[], None),
    };
    arguments.iter().copied().chain(moves.iter().map(|it| it.from)).chain(condition)
}

pub(super) struct Lifetimes {
    /// The values that need a row from each place on.
    pub born: Vec<Vec<Value>>,
    /// The place where each value gives its row up.
    pub deaths: Vec<usize>,
    /// The phi whose row a value can share: it is that phi's value for the next turn, and is written after its last use.
    pub coalesced: Vec<Option<Value>>,
}

impl Lifetimes {
    pub fn new(graph: &Graph) -> Self {
        let (count, length) = (graph.definitions.len(), graph.code.len());
        let mut births: Vec<Option<usize>> = vec![None; count];
        let (mut loop_ends, mut loops) = (vec![0; length], Vec::new());
        for (place, node) in graph.code.iter().enumerate() {
            let mut set = |value: Value, place| births[value as usize] = Some(place);
            match node {
                // The inputs are written before the code starts.
                Node::Define(value) if matches!(graph.definition(*value), Definition::Input(_)) => {}
                Node::Define(value) => set(*value, place),
                Node::CallHost { results, .. } => results.iter().for_each(|&value| set(value, place)),
                Node::Begin { moves } | Node::Loop { moves, .. } => moves.iter().for_each(|it| set(it.phi, place)),
                Node::Exit { target, moves, .. } => moves.iter().for_each(|it| set(it.phi, *target)),
                _ => {}
            }
            match node {
                Node::Loop { .. } => loops.push(place),
                Node::Repeat { .. } => loop_ends[loops.pop().expect("a loop is open")] = place,
                _ => {}
            }
        }

        let mut deaths: Vec<_> = births.iter().map(|birth| birth.unwrap_or(0)).collect();
        let mut coalesced = vec![None; count];
        for (place, node) in graph.code.iter().enumerate() {
            for value in uses(graph, node).map(|value| value as usize) {
                // A value from outside a loop is read again in its next turn.
                let outermost = loops.iter().find(|&&start| births[value].is_none_or(|birth| birth < start));
                deaths[value] = deaths[value].max(outermost.map_or(place, |&start| loop_ends[start] + 1));
            }
            match node {
                Node::Loop { .. } => loops.push(place),
                Node::Repeat { moves, .. } => {
                    let start = loops.pop().expect("a loop is open");
                    for &Move { phi, from } in moves {
                        let is_free = |at: usize| match &graph.code[at] {
                            _ if at != deaths[phi as usize] => at > deaths[phi as usize],
                            Node::Begin { moves } => moves.iter().any(|it| (it.phi, it.from) == (from, phi)),
                            node => matches!(node, Node::Define(_)),
                        };
                        if births[from as usize].is_some_and(is_free) {
                            coalesced[from as usize].get_or_insert(phi);
                        }
                    }
                    if let Node::Loop { moves, .. } = &graph.code[start] {
                        for it in moves {
                            deaths[it.phi as usize] = place + 1;
                        }
                    }
                }
                _ => {}
            }
        }
        graph.outputs.iter().for_each(|&value| deaths[value as usize] = length + 1);
        let mut born = vec![Vec::new(); length];
        (0..).zip(births).for_each(|(value, birth)| birth.into_iter().for_each(|place| born[place].push(value)));
        Self { born, deaths, coalesced }
    }
}
