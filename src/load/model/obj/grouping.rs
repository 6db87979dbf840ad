//! The names and smoothing groups that `o`, `g` and `s` give to the elements after them.

use std::collections::HashMap;
use std::mem;

use crate::load::model::faces;
use crate::scene::mesh::{Part, PieceName, PieceTable};

/// An `o`, `g` or `s` statement.
#[derive(Clone)]
pub(super) enum GroupStatement {
    Object(String),
    Group(String),
    /// The number of a smoothing group, or 0 for none.
    Smoothing(u32),
}

/// The name and the smoothing group of a run of elements.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Grouping {
    /// An index into the file's names.
    piece: u32,
    smoothing: u32,
}

/// The grouping at the current place in the file, and the names so far.
pub(super) struct GroupTracker {
    pub state: Grouping,
    pub has_smoothing: bool,
    /// The names of objects and groups. The first entry stands for no name.
    pub names: Vec<PieceName>,
    numbers: HashMap<String, u32>,
    object: u32,
}

impl Default for GroupTracker {
    fn default() -> Self {
        let numbers = HashMap::from([(String::new(), 0), ("(null)".to_owned(), 0)]);
        Self { state: Grouping::default(), has_smoothing: false, names: vec![None], numbers, object: 0 }
    }
}

impl GroupTracker {
    pub fn take(&mut self, statement: GroupStatement) {
        match statement {
            GroupStatement::Object(name) => {
                self.object = self.number(name);
                self.state.piece = self.object;
            }
            GroupStatement::Group(name) if matches!(&*name, "" | "default" | "(null)") => {
                self.state.piece = self.object;
            }
            GroupStatement::Group(name) => self.state.piece = self.number(name),
            GroupStatement::Smoothing(group) => (self.state.smoothing, self.has_smoothing) = (group, true),
        }
    }

    fn number(&mut self, name: String) -> u32 {
        *self.numbers.entry(name).or_insert_with_key(|name| {
            self.names.push(Some(name.as_str().into()));
            self.names.len() as u32 - 1
        })
    }
}

/// Runs of one material's elements: the grouping of each, and the counts of triangles, lines and points at its end.
#[derive(Default)]
pub(super) struct GroupRuns(Vec<(Grouping, [usize; 3])>);

impl GroupRuns {
    /// Gives `state` to the elements up to `end` that have none yet.
    pub fn extend_to(&mut self, end: [usize; 3], state: Grouping) {
        match self.0.last_mut() {
            Some(last) if last.0 == state || last.1 == end => last.1 = end,
            None if end == [0; 3] => {}
            _ => self.0.push((state, end)),
        }
    }

    /// Names the part, whose faces are still fans, and gives it smoothing groups if it needs any.
    pub fn apply(&self, part: &mut Part, names: &std::sync::Arc<[PieceName]>, has_smoothing: bool) {
        let Some((first, _)) = self.0.first() else { return };
        if self.0.iter().all(|(state, _)| state.piece == first.piece) {
            part.name.clone_from(&names[first.piece as usize]);
        } else {
            let [triangles, lines, points] = [0, 1, 2].map(|kind| self.of_each(kind, |state| state.piece));
            part.set_pieces(PieceTable { names: names.clone(), triangles, lines, points });
        }
        let has_normals = |triangle: &[u32; 3]| {
            triangle.iter().all(|&vertex| part.normals.get(vertex as usize).is_some_and(|&it| it != glam::Vec3::ZERO))
        };
        if has_smoothing && !part.triangles.iter().all(has_normals) {
            part.smoothing = self.of_each(0, |state| state.smoothing);
            // A face without a group is in one of its own, numbered down from the top.
            let (mut own, mut continues) = (u32::MAX, false);
            for (triangle, group) in part.smoothing.iter_mut().enumerate() {
                let joins_next = part.inner_edges.get(triangle).is_some_and(|edges| edges & faces::JOINS_NEXT != 0);
                own -= u32::from(!mem::replace(&mut continues, joins_next));
                *group = if *group == 0 { own } else { *group };
            }
        }
    }

    fn of_each(&self, kind: usize, value: impl Fn(Grouping) -> u32) -> Vec<u32> {
        let mut values = Vec::new();
        self.0.iter().for_each(|&(state, end)| values.resize(end[kind], value(state)));
        values
    }
}
