//! `[[surface]]`: a mesh that an expression describes.

use super::parameter::parameter;
use crate::base::error::Result;
use crate::expression::{Input, VertexExpressions};
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::budget::Budget;
use crate::load::scene_file::field::Field;
use crate::load::scene_file::keys::{self, Pair, Section, keys};
use crate::load::scene_file::parsers::{Count, FixedList, List, Number, OneOrList, PositionExpressions};
use crate::load::scene_file::table::Table;
use crate::scene::{Mesh, MeshInstance, Object};

const RANGES: &str = "[[first u, last u], [first v, last v]]";

keys! {
    /// A point of the surface, as expressions in u and v.
    SURFACE_AT: PositionExpressions = "at", PositionExpressions("[x, y, z], as in [\"u\", \"u * v\", \"v\"]"), "[\"u\", \"u * v\", \"v\"]";
    /// The first and last u, and the first and last v. Default: 0 to 1.
    SURFACE_RANGE: FixedList<Pair, 2> = "range", FixedList(FixedList(Number::ANY, RANGES), RANGES), "[[-1, 1], [-1, 1]]";
    /// The number of cells along u and v, or one number for both. Default: 64.
    SURFACE_STEPS: OneOrList<Count> = "steps", OneOrList(List::between(2, 2, Count(1), "one number, or [along u, along v]")), "[96, 48]";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "surface",
    "A mesh over a grid, from expressions in u and v.",
    &[&[&SURFACE_AT, &SURFACE_RANGE, &SURFACE_STEPS], keys::MESH_LOOK, keys::PAINTED, keys::OBJECT],
);

const DEFAULT_STEPS: u32 = 64;

fn surface_steps(table: &Table<'_>) -> Result<[u32; 2]> {
    let steps = table.get(&SURFACE_STEPS)?.unwrap_or(vec![DEFAULT_STEPS]);
    Ok([steps[0], steps[steps.len() - 1]])
}

/// Reads a surface as a flat grid, which [`surface_shape`] bends.
pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    // Without copies its cells are not counted, so they must not be made.
    let steps = if table.scope.copies.count() == 0 { [1, 1] } else { surface_steps(table)? };
    let mut surface = MeshInstance::new(Mesh::grid(steps));
    super::mesh::read_shading(table, &mut surface)?;
    table.ignore(&keys::CREASE, "on a surface, which is smooth unless shading = \"flat\"");
    Ok(Object::new(surface))
}

pub(in crate::load::scene_file) fn surface_shape(table: &Table<'_>) -> Result<VertexExpressions> {
    table.get(&SURFACE_RANGE)?;
    let mut ranges = table.field(SURFACE_RANGE.name).and_then(Field::items).into_iter().flatten();
    let mut locals = Vec::new();
    for ((name, input), steps) in [("u", Input::U), ("v", Input::V)].into_iter().zip(surface_steps(table)?) {
        locals.push((name, parameter(ranges.next(), steps, |compiler| compiler.step_of(input, steps))?));
    }
    let over_grid = table.within(table.scope.with(locals));
    over_grid.warn_of_hidden(&["u", "v"], &SURFACE_AT);
    over_grid.require(&SURFACE_AT)
}

/// Counts the cells of a surface.
pub(in crate::load::scene_file) fn charge(table: &Table<'_>, budget: &mut Budget) -> Result<()> {
    budget.cells.spend(table, &SURFACE_STEPS, surface_steps(table)?.map(u64::from).iter().product())
}
