//! Limits on how much a few lines of a scene may expand to. Everything is counted before it is made.

use super::keys::Key;
use super::table::Table;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits;

/// The quotas that all the tables of a scene share.
pub(super) struct Budget {
    pub copies: Quota,
    pub points: Quota,
    pub cells: Quota,
    pub triangles: Quota,
    pub letters: Quota,
}

/// The limit on one kind of thing, and how much of it has been used.
pub(super) struct Quota {
    what: &'static str,
    limit: u64,
    spent: u64,
}

impl Budget {
    pub fn new() -> Self {
        let quota = |what, limit| Quota { what, limit, spent: 0 };
        Self {
            copies: quota("copies", limits::COPIES),
            points: quota("points in curves and copies", limits::COPIED_POINTS),
            cells: quota("cells in surfaces and deformed copies", limits::SURFACE_CELLS),
            triangles: quota("triangles in copies", limits::PRIMITIVES as u64),
            letters: quota("letters", limits::LETTERS),
        }
    }
}

impl Quota {
    /// Uses up `each` for every copy of the table. An error points at `key`.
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
