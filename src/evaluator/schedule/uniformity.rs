//! Which values can differ between the lanes that use them. The others, such as most counters, take one vector.

use crate::evaluator::graph::{Definition, Graph, Node, Value};
use crate::evaluator::tree::Input;

/// Whether each value varies.
pub(super) fn varying_values(graph: &Graph) -> Vec<bool> {
    // An exit that only some lanes take makes the phis of the blocks that it leaves vary, and of those around them
    // too if lanes can go there from within. So values and blocks are the vertices of one graph of influence.
    let block = |place: usize| (graph.definitions.len() + place) as Value;
    let (mut edges, mut waiting, mut open) = (Vec::<(Value, Value)>::new(), Vec::new(), Vec::new());
    for (value, definition) in (0..).zip(&graph.definitions) {
        edges.extend(definition.arguments().iter().map(|&argument| (argument, value)));
        if matches!(definition, Definition::Input(Input::Varying(_)) | Definition::HostResult(_)) {
            waiting.push(value);
        }
    }
    for (place, node) in graph.code.iter().enumerate() {
        match node {
            Node::Begin { .. } => open.push(place),
            Node::End => drop(open.pop()),
            Node::Exit { target, condition, moves } => {
                for &left in open.iter().rev().take_while(|&&begin| begin >= *target) {
                    edges.extend(condition.map(|it| (it.value, block(left))));
                    edges.push((block(left), block(*target)));
                }
                edges.extend(moves.iter().map(|it| (block(*target), it.phi)));
            }
            _ => {}
        }
    }
    edges.sort_unstable();
    let mut varies = vec![false; block(graph.code.len()) as usize];
    while let Some(vertex) = waiting.pop() {
        if !std::mem::replace(&mut varies[vertex as usize], true) {
            let own = &edges[edges.partition_point(|edge| edge.0 < vertex)..];
            waiting.extend(own.iter().take_while(|edge| edge.0 == vertex).map(|edge| edge.1));
        }
    }
    varies.truncate(graph.definitions.len());
    varies
}
