//! Limits on how much a few lines of a scene may expand to. Everything is counted before it is made.

use super::keys::Key;
use super::table::Table;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;

/// The quotas that all the tables of a scene share.
#[derive(Clone)]
pub(super) struct Budget {
    pub copies: Quota,
    pub points: Quota,
    pub cells: Quota,
    pub triangles: Quota,
    pub letters: Quota,
    pub part_bytes: Quota,
}

/// The limit on one kind of thing, and how much of it has been used.
#[derive(Clone)]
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
            part_bytes: quota("bytes of parts", limits::PART_BYTES),
        }
    }

    pub fn is_exceeded(&self) -> bool {
        let Self { copies, points, cells, triangles, letters, part_bytes } = self;
        [copies, points, cells, triangles, letters, part_bytes].iter().any(|quota| quota.spent > quota.limit)
    }
}

impl Quota {
    /// Uses up `each` for every copy of the table, in every copy of the parts that hold it. An error points at `key`.
    pub fn spend<F>(&mut self, table: &Table<'_>, key: &Key<F>, each: u64) -> Result<()> {
        let (copies, placings) = (&table.scope.copies, table.document.placings);
        let counts = copies.0.iter().flat_map(|repeat| std::iter::once(repeat.columns).chain(repeat.rows));
        let counts = placings.iter().copied().filter(|&count| count > 1).chain(counts.map(u64::from));
        let hint = match (placings.iter().any(|&count| count > 1), copies.0.len()) {
            (true, _) => "each copy of a part has all that the part holds: make fewer",
            (_, 2..) => "each copy of a parent has all its children: make fewer",
            _ => "make fewer",
        };
        self.spend_product(counts.chain((each != 1).then_some(each)), |message| table.reject(key, message, hint))
    }

    /// Uses up the product of `factors`. `locate` makes an error of a message.
    pub fn spend_product(
        &mut self,
        factors: impl Iterator<Item = u64> + Clone,
        locate: impl FnOnce(String) -> Error,
    ) -> Result<()> {
        let before = self.spent;
        self.spent = before.saturating_add(factors.clone().fold(1, u64::saturating_mul));
        if self.spent <= self.limit {
            return Ok(());
        }
        if before > self.limit {
            return Err(Error::consequence());
        }
        let factors: Vec<_> = factors.map(|it| it.to_string()).collect();
        let rest = if before > 0 { format!(", with {before} in other tables,") } else { String::new() };
        let message = match &factors[..] {
            [] => format!("there are over {} {}", self.limit, self.what),
            _ => format!("{} {}{rest} are over the limit of {}", factors.join(" × "), self.what, self.limit),
        };
        Err(locate(message).with_kind(ErrorKind::TooLarge))
    }
}
