//! Which table is whose parent, and so how many copies each has.

use std::collections::HashMap;
use std::rc::Rc;

use super::budget::Budget;
use super::findings::Findings;
use super::keys;
use super::kinds::{mesh, surface};
use super::scope::Scope;
use super::table::Table;
use super::{parts, transform};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hints::{nearest, shorten};
use crate::base::limits;
use crate::scene::{Copies, Group, HasValues, Repeat};

/// The tables of a scene's objects and groups, linked to their parents.
pub(super) struct Hierarchy<'a> {
    /// The tables of the objects, and then those of the groups. Each has its copies in its scope.
    pub tables: Vec<Table<'a>>,
    parents: Vec<Option<usize>>,
    /// The group that each copy of a table is to its children, cached by the table's index.
    groups: HashMap<usize, Rc<[Group]>>,
}

impl<'a> Hierarchy<'a> {
    /// Links the tables. One whose ancestors or copies are at fault has no parent and no copy, but can be checked.
    pub fn new(mut tables: Vec<Table<'a>>, budget: &mut Budget) -> Self {
        let links = links(&tables);
        let mut parents = vec![None; tables.len()];
        for own in 0..tables.len() {
            let copies = findings_of(&tables[own]).and_then(|findings| findings.ok(copies(own, &links, &tables)));
            let table = &mut tables[own];
            let is_sound = copies.is_some_and(|copies| {
                table.scope = Scope::of_copies(copies);
                table.warn_of_hidden(&["i", "j"], &keys::REPEAT);
                let charge = table.is_multiplied().then(|| budget.copies.spend(table, &keys::REPEAT, 1));
                table.document.findings.ok(charge.transpose()).is_some()
            });
            if is_sound {
                parents[own] = links[own].as_ref().and_then(|link| link.parent);
            } else {
                table.scope = Scope::of_unknown_copies();
            }
        }
        Self { tables, parents, groups: HashMap::new() }
    }

    pub fn has_mesh_above(&self, own: usize) -> bool {
        let mut above = std::iter::successors(self.parents[own], |&parent| self.parents[parent]);
        above.any(|parent| self.tables[parent].is(&mesh::SECTION) || self.tables[parent].is(&surface::SECTION))
    }

    /// The parent of each copy of this table.
    pub fn parents_of(&mut self, own: usize) -> Result<impl Fn(u64) -> Option<Group> + use<>> {
        let groups = self.parents[own].map(|parent| self.groups(parent)).transpose()?;
        let count = self.tables[own].scope.copies.count();
        Ok(move |copy: u64| groups.as_ref().map(|groups| groups[(copy * groups.len() as u64 / count) as usize].clone()))
    }

    /// The group for each copy of a table. An object passes on its transform, and a group or a part its opacity too.
    pub fn groups(&mut self, own: usize) -> Result<Rc<[Group]>> {
        if let Some(groups) = self.groups.get(&own) {
            return Ok(Rc::clone(groups));
        }
        let (parent_of, table) = (self.parents_of(own)?, &self.tables[own]);
        let transform = transform::read(table, false)?;
        let is_group = table.is(&keys::GROUP) || table.is(&parts::SECTION);
        let opacity = table.get(&keys::OPACITY)?.filter(|_| is_group).unwrap_or_else(|| 1.into());
        let group = |copy: u64| {
            let (mut transform, mut opacity, indices) =
                (transform.clone(), opacity.clone(), table.scope.copies.indices(copy));
            transform.for_each_value(&mut |value| value.bind_indices(indices));
            opacity.bind_indices(indices);
            transform.parent = parent_of(copy);
            Group::of(transform, opacity)
        };
        let groups = (0..table.scope.copies.count()).map(group).collect();
        Ok(Rc::clone(self.groups.entry(own).or_insert(groups)))
    }
}

/// What a table says of its place in the hierarchy.
struct Link {
    parent: Option<usize>,
    repeat: Option<Repeat>,
}

/// The link of each table, or `None` once its errors have been reported.
fn links(tables: &[Table<'_>]) -> Vec<Option<Link>> {
    let mut named = HashMap::<_, Vec<_>>::new();
    for (place, table) in tables.iter().enumerate() {
        let name =
            || if table.is(&keys::GROUP) { table.require(&keys::NAME).map(Some) } else { table.get(&keys::NAME) };
        if let Some(findings) = findings_of(table)
            && let Some(Some(name)) = findings.ok(name())
        {
            named.entry(name).or_default().push(place);
        }
    }
    let parent = |table: &Table<'_>| {
        let Some(name) = table.get(&keys::PARENT)? else { return Ok(None) };
        let (message, hint) = match named.get(&name).map(Vec::as_slice) {
            Some(&[only]) => return Ok(Some(only)),
            Some(many) => (format!("{} tables are named", many.len()), "give the parent a name of its own".to_owned()),
            None => {
                let mut names: Vec<_> = named.keys().map(String::as_str).collect();
                names.sort_unstable();
                let hint = nearest(&name, names).map(|meant| format!("did you mean \"{}\"?", shorten(meant)));
                (
                    "no group or object is named".to_owned(),
                    hint.unwrap_or("give the parent a `name`, or add a [[group]]".into()),
                )
            }
        };
        Err(table.reject(&keys::PARENT, format_args!("{message} \"{}\"", shorten(&name)), hint))
    };
    let link = |table: &Table<'_>| {
        let findings = findings_of(table)?;
        let (parent, repeat) = (findings.ok(parent(table)), findings.ok(table.get(&keys::REPEAT)));
        Some(Link { parent: parent?, repeat: repeat? })
    };
    tables.iter().map(link).collect()
}

/// Where a table's errors go, unless there are enough of them.
fn findings_of<'a>(table: &Table<'a>) -> Option<&'a Findings> {
    Some(table.document.findings).filter(|findings| !findings.is_full())
}

/// The copies that a table has from its own `repeat`, its parent's, and so on.
fn copies(own: usize, links: &[Option<Link>], tables: &[Table<'_>]) -> Result<Copies> {
    let link = |table: usize| links[table].as_ref().ok_or_else(Error::consequence);
    let mut ancestry = vec![own];
    while let Some(parent) = link(ancestry[ancestry.len() - 1])?.parent {
        if let Some(start) = ancestry.iter().position(|&earlier| earlier == parent) {
            // Each member of the circle comes here, and must give the same error.
            let first = (start..ancestry.len()).min_by_key(|&member| ancestry[member]).unwrap_or(start);
            ancestry[start..].rotate_left(first - start);
            return Err(cycle_error(&ancestry[start..], tables));
        }
        if ancestry.len() > limits::PARENT_DEPTH {
            let message = format!("its parents nest over {} deep", limits::PARENT_DEPTH);
            return Err(tables[own]
                .reject(&keys::PARENT, message, "merge some of the groups")
                .with_kind(ErrorKind::TooLarge));
        }
        ancestry.push(parent);
    }
    Ok(Copies(ancestry.into_iter().rev().filter_map(|table| link(table).ok()?.repeat).collect()))
}

fn cycle_error(members: &[usize], tables: &[Table<'_>]) -> Error {
    let name = |&member: &usize| shorten(&tables[member].get(&keys::NAME).ok().flatten().unwrap_or_default());
    let names: Vec<_> = members.iter().chain(&members[..1]).map(name).collect();
    let message = format!("the parents go in a circle: {}", names.join(" → "));
    tables[members[0]].reject(&keys::PARENT, message, "remove `parent` from one of them")
}
