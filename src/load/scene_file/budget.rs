//! How much a scene may make of a few lines. It is counted before anything is made.

use super::keys::Key;
use super::table::Table;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits;

pub(super) struct Budget {
    pub copies: Account,
    pub points: Account,
    pub cells: Account,
    pub triangles: Account,
    pub letters: Account,
}

pub(super) struct Account {
    what: &'static str,
    limit: u64,
    spent: u64,
}

impl Budget {
    pub fn new() -> Self {
        let account = |what, limit| Account { what, limit, spent: 0 };
        Self {
            copies: account("copies", limits::COPIES),
            points: account("points in curves and copies", limits::COPIED_POINTS),
            cells: account("cells in surfaces and deformed copies", limits::SURFACE_CELLS),
            triangles: account("triangles in copies", limits::PRIMITIVES as u64),
            letters: account("letters", limits::LETTERS),
        }
    }
}

impl Account {
    /// Takes `each` for every copy of the table. An error marks `key`.
    pub fn spend<F>(&mut self, table: &Table<'_>, key: &Key<F>, each: u64) -> Result<()> {
        let (copies, before) = (&table.scope.copies, self.spent);
        self.spent = before.saturating_add(copies.count().saturating_mul(each));
        if self.spent <= self.limit {
            return Ok(());
        }
        let counts = copies.0.iter().flat_map(|repeat| std::iter::once(repeat.columns).chain(repeat.rows));
        let factors: Vec<_> =
            counts.map(u64::from).chain((each > 1).then_some(each)).map(|it| it.to_string()).collect();
        let rest = if before > 0 { format!(", with {before} in other tables,") } else { String::new() };
        let message = format!("{} {}{rest} are over the limit of {}", factors.join(" × "), self.what, self.limit);
        let hint =
            if copies.0.len() > 1 { "each copy of a parent has all its children: make fewer" } else { "make fewer" };
        Err(table.reject(key, message, hint).with_kind(ErrorKind::TooLarge))
    }
}
