//! Ranks objects by how often they are named.

use std::cmp::Reverse;

use crate::base::sort;

/// Lists each object once, the commonest first. Among equally common ones, the lowest index comes first.
pub(super) fn commonest_first(mut objects: Vec<usize>) -> Vec<usize> {
    objects.sort_unstable();
    let mut runs: Vec<_> = objects.chunk_by(|a, b| a == b).collect();
    sort::by_key(&mut runs, |run| Reverse(run.len()));
    runs.iter().map(|run| run[0]).collect()
}
