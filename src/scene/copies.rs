//! The copies that one table of a scene file stands for.

use std::fmt::Write;

use super::CopyIndices;

/// The value of a `repeat` key: a row of copies, or a grid of columns and rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Repeat {
    pub columns: u32,
    pub rows: Option<u32>,
}

impl Repeat {
    pub fn count(self) -> u64 {
        u64::from(self.columns) * u64::from(self.rows.unwrap_or(1))
    }
}

/// Each `repeat` that applies to a table, from its outermost parent to the table itself. With none, there is one copy.
#[derive(Clone, Debug, Default)]
pub(crate) struct Copies(pub Vec<Repeat>);

impl Copies {
    pub fn count(&self) -> u64 {
        self.0.iter().fold(1, |count, repeat| count.saturating_mul(repeat.count()))
    }

    pub fn are_repeated(&self) -> bool {
        !self.0.is_empty()
    }

    /// The column and row of a copy at each level, from the innermost.
    fn positions(&self, mut copy: u64) -> impl Iterator<Item = [u32; 2]> {
        self.0.iter().rev().map(move |repeat| {
            let (own, columns) = (copy % repeat.count(), u64::from(repeat.columns));
            copy /= repeat.count();
            [(own % columns) as u32, (own / columns) as u32]
        })
    }

    /// The indices that the expressions of this copy see.
    pub fn indices(&self, copy: u64) -> CopyIndices {
        let mut positions = self.positions(copy);
        let counts = self.0.last().map_or([1; 2], |repeat| [repeat.columns, repeat.rows.unwrap_or(1)]);
        CopyIndices {
            counts,
            own: positions.next().unwrap_or_default(),
            parent: positions.next().unwrap_or_default(),
            step: 0,
        }
    }

    /// The suffix that names a copy, as in `[3]`, or `[3][0,1]` for a grid within a row.
    pub fn suffix(&self, copy: u64) -> String {
        let positions: Vec<_> = self.positions(copy).collect();
        let mut suffix = String::new();
        for ([i, j], repeat) in positions.into_iter().rev().zip(&self.0) {
            if repeat.rows.is_some() { write!(suffix, "[{i},{j}]") } else { write!(suffix, "[{i}]") }.ok();
        }
        suffix
    }
}
