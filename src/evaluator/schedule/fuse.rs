//! Joining pairs of operations. Storing a row and loading it again costs more than most arithmetic on it.

use super::lifetimes::uses;
use crate::evaluator::graph::{Definition, Graph, Node};
use crate::evaluator::op::FUSIONS;

pub(super) fn fuse(graph: &mut Graph, varies: &[bool]) {
    let mut counts = vec![0u32; graph.definitions.len()];
    let all_uses = graph.code.iter().flat_map(|node| uses(graph, node)).chain(graph.outputs.iter().copied());
    all_uses.for_each(|value| counts[value as usize] += 1);

    // Only values of the present run of definitions are joined, so that nothing moves into a loop or past an exit.
    let (mut places, mut run_start) = (vec![None; graph.definitions.len()], 0);
    for place in 0..graph.code.len() {
        let Node::Define(value) = graph.code[place] else {
            run_start = place + 1;
            continue;
        };
        places[value as usize] = Some(place);
        while let Definition::Op(outer, arguments) = *graph.definition(value) {
            let fusion = FUSIONS.iter().filter(|row| row.0 == outer).find_map(|&(_, position, inner, fused)| {
                let argument = arguments[position] as usize;
                let Definition::Op(op, first) = graph.definitions[argument] else { return None };
                let is_own = op == inner && counts[argument] == 1 && varies[argument] == varies[value as usize];
                let inner_place = places[argument].filter(|&place| is_own && place >= run_start)?;
                let others = arguments[..position].iter().chain(&arguments[position + 1..outer.arity()]);
                let mut all = first[..inner.arity()].iter().chain(others).copied();
                Some((inner_place, Definition::Op(fused, std::array::from_fn(|_| all.next().unwrap_or(0)))))
            });
            let Some((inner_place, fused)) = fusion else { break };
            (graph.code[inner_place], graph.definitions[value as usize]) = (Node::Nothing, fused);
        }
    }
}
