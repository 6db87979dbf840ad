//! From a graph to a program.

mod emit;
mod fuse;
mod lifetimes;
mod prune;
mod uniformity;

use super::graph::Graph;
use super::program::Program;

pub(super) fn schedule(mut graph: Graph) -> Program {
    prune::prune(&mut graph);
    let varies = uniformity::varying_values(&graph);
    fuse::fuse(&mut graph, &varies);
    emit::emit(&graph, &varies)
}
