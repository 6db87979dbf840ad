//! What a turn of each loop costs, and whether calls end.

use super::Refusal;
use crate::base::limits;
use crate::evaluator::tree::{Function, Site, Statement, Tree};

/// What some statements come to, with the functions that they call.
#[derive(Clone, Copy, Default)]
struct Size {
    steps: u32,
    depth: usize,
}

#[derive(Clone, Copy)]
enum Progress {
    Unseen,
    Open,
    Done(Size),
}

/// Sets the cost of each loop that can run. Refuses recursion, and nesting that would overflow the stack.
pub(crate) fn measure(tree: &mut Tree) -> Result<(), Refusal> {
    let mut progress = vec![Progress::Unseen; tree.functions.len()];
    size_of(&mut tree.main, &mut tree.functions, &mut progress, (0, 0)).map(drop)
}

/// Measures statements that lie `depth` deep, under the call at `caller`.
fn size_of(
    statements: &mut [Statement],
    functions: &mut [Function],
    progress: &mut [Progress],
    (depth, caller): (usize, Site),
) -> Result<Size, Refusal> {
    let mut whole = Size::default();
    for statement in statements {
        let mut inner = Size { steps: statement.own_cost(), depth: 0 };
        if depth > limits::SHADER_INLINED_DEPTH {
            return Err(Refusal::TooDeep(caller));
        }
        if let Statement::Call { function, site, .. } = *statement {
            let index = function as usize;
            inner = match progress[index] {
                Progress::Open => return Err(Refusal::Recursion(site)),
                Progress::Done(size) if depth + size.depth > limits::SHADER_INLINED_DEPTH => {
                    return Err(Refusal::TooDeep(site));
                }
                Progress::Done(size) => size,
                Progress::Unseen => {
                    progress[index] = Progress::Open;
                    let mut body = std::mem::take(&mut functions[index].body);
                    let size = size_of(&mut body, functions, progress, (depth + 1, site))?;
                    (functions[index].body, progress[index]) = (body, Progress::Done(size));
                    size
                }
            };
        }
        for list in statement.lists_mut() {
            let size = size_of(list, functions, progress, (depth + 1, caller))?;
            inner = Size { steps: inner.steps.saturating_add(size.steps), depth: inner.depth.max(size.depth) };
        }
        if let Statement::Loop { cost, .. } = statement {
            *cost = inner.steps.saturating_add(Statement::TURN_STEPS);
        }
        whole = Size { steps: whole.steps.saturating_add(inner.steps), depth: whole.depth.max(inner.depth + 1) };
    }
    Ok(whole)
}
