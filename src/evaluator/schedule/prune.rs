//! Dropping the values, exits and blocks that no output depends on.
//!
//! Loops always stay, so that an endless one is reported whether or not its results are used.

use crate::evaluator::graph::{Definition, Graph, Move, Node, Value};

enum Need {
    Value(Value),
    /// The node at this place.
    Node(usize),
}

/// Also puts what was hoisted out of each loop before it, and leaves no empty place.
pub(super) fn prune(graph: &mut Graph) {
    let (values, nodes) = find_needed(graph);
    graph.prologue.retain(|&value| values[value as usize]);
    let old = std::mem::take(&mut graph.code);
    let (mut new_places, mut open) = (vec![0; old.len()], Vec::new());
    for (place, mut node) in old.into_iter().enumerate() {
        let is_needed = match &mut node {
            Node::Define(value) => values[*value as usize],
            Node::Begin { .. } => *open.push_mut(nodes[place]),
            Node::End => open.pop() == Some(true),
            Node::Loop { hoisted, .. } => {
                graph.code.extend(hoisted.drain(..).filter(|&value| values[value as usize]).map(Node::Define));
                true
            }
            Node::Exit { target, .. } => {
                *target = new_places[*target];
                nodes[place]
            }
            _ => nodes[place],
        };
        if let Node::Begin { moves }
        | Node::Exit { moves, .. }
        | Node::Loop { moves, .. }
        | Node::Repeat { moves, .. } = &mut node
        {
            moves.retain(|Move { phi, .. }| values[*phi as usize]);
        }
        new_places[place] = graph.code.len();
        graph.code.extend(is_needed.then_some(node));
    }
}

/// Whether each value is needed, and each block, exit and call.
fn find_needed(graph: &Graph) -> (Vec<bool>, Vec<bool>) {
    let mut waiting: Vec<_> = graph.outputs.iter().copied().map(Need::Value).collect();
    // The block that a node lies in, the exits from each block, and the block at whose end each phi takes effect.
    let (mut parents, mut exits) = (vec![None; graph.code.len()], vec![Vec::new(); graph.code.len()]);
    let (mut blocks, mut open) = (vec![None; graph.definitions.len()], Vec::new());
    for (place, node) in graph.code.iter().enumerate() {
        parents[place] = open.last().copied();
        match node {
            Node::Begin { .. } => open.push(place),
            Node::End => drop(open.pop()),
            Node::Exit { target, moves, .. } => {
                exits[*target].push(place);
                for it in moves {
                    blocks[it.phi as usize] = Some(*target);
                }
            }
            Node::Repeat { .. } => waiting.push(Need::Node(place)),
            Node::CallHost { results, .. } if results.is_empty() => waiting.push(Need::Node(place)),
            _ => {}
        }
    }

    let (mut values, mut nodes) = (vec![false; graph.definitions.len()], vec![false; graph.code.len()]);
    while let Some(need) = waiting.pop() {
        match need {
            Need::Value(value) if !std::mem::replace(&mut values[value as usize], true) => {
                let definition = graph.definition(value);
                waiting.extend(definition.arguments().iter().copied().map(Need::Value));
                waiting.extend(blocks[value as usize].map(Need::Node));
                if let Definition::HostResult(call) = *definition {
                    waiting.push(Need::Node(call));
                }
            }
            Need::Node(place) if !std::mem::replace(&mut nodes[place], true) => {
                waiting.extend(parents[place].iter().chain(&exits[place]).copied().map(Need::Node));
                match &graph.code[place] {
                    Node::CallHost { arguments, .. } => waiting.extend(arguments.iter().copied().map(Need::Value)),
                    Node::Exit { condition, .. } => waiting.extend(condition.map(|it| Need::Value(it.value))),
                    _ => {}
                }
            }
            _ => {}
        }
    }
    (values, nodes)
}
