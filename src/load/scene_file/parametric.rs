//! `[[curve]]` and `[[surface]]`: shapes that expressions describe.

use super::assets::Assets;
use super::budget::Budget;
use super::field::Field;
use super::keys;
use super::scope::Scope;
use super::table::Table;
use crate::base::error::Result;
use crate::expression::{CompiledExpression, Compiler, Input, Operand, VertexExpressions, names_in};
use crate::scene::{CopyIndices, Geometry, Mesh, Object, Tint, Value};

const CURVE_STEPS: u32 = 200;
const SURFACE_STEPS: u32 = 64;

/// The expression for a curve's or surface's parameter at `step` within `range`, which defaults to 0 to 1.
fn parameter(
    range: Option<Field<'_>>,
    steps: u32,
    step: impl FnOnce(&mut Compiler) -> Operand,
) -> Result<CompiledExpression> {
    let (mut compiler, mut ends) = (Compiler::new(), [0.0, 1.0].map(Operand::Constant));
    for (end, item) in ends.iter_mut().zip(range.and_then(Field::items).into_iter().flatten()) {
        *end = item.operand(&mut compiler)?;
    }
    let step = step(&mut compiler);
    let along = compiler.along(ends, step, steps);
    Ok(compiler.extract(along))
}

/// The steps of a curve, and the table as `at` and `color` see it.
pub(super) fn along_curve<'a>(table: &Table<'a>) -> Result<(u32, Table<'a>)> {
    table.get(&keys::CURVE_RANGE)?;
    let steps = table.get(&keys::CURVE_STEPS)?.unwrap_or(CURVE_STEPS);
    let s = parameter(table.field(keys::CURVE_RANGE.name), steps, |_| Input::Step.operand())?;
    Ok((steps, table.within(Scope { is_along_curve: true, ..table.scope.with([("s", s)]) })))
}

/// Reads a curve as a line of one point, which [`lay_out`] expands into all of them.
pub(super) fn curve(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let (_, along) = along_curve(table)?;
    along.warn_of_hidden(&["s"], &keys::CURVE_AT);
    let mut object = Object::curve_through(vec![along.require(&keys::CURVE_AT)?]);
    if let Some(at) =
        table.field(keys::CURVE_AT.name).filter(|at| !names_in(at.source()).any(|it| it.eq_ignore_ascii_case("s")))
    {
        let hint = "s runs along the curve, and t is the time";
        table.document.warn(|| at.error("`at` does not use s, so the curve is one point").with_hint(hint));
    }
    table.set(&keys::CURVE_COLORS, &mut object.colors)?;
    super::shapes::line_style(table, &mut object)?;
    Ok(object)
}

/// Gives one copy of a curve its points, and a colour for each where they differ.
pub(super) fn lay_out(curve: &mut Object, steps: u32, indices: CopyIndices) {
    let Geometry::Line(points) = &mut curve.geometry else { return };
    let at_step = |values: &[Value], step: u32, axis: usize| {
        let mut value = values[axis].clone();
        value.bind_indices(CopyIndices { step, ..indices });
        value
    };
    let point = points[0].clone();
    points.resize(steps as usize + 1, point.clone());
    for (step, own) in (0..).zip(points) {
        own.coordinates = std::array::from_fn(|axis| at_step(&point.coordinates, step, axis));
    }
    if !curve.colors.is_empty() {
        curve.colors.iter_mut().flat_map(|tint| &mut tint.0).for_each(|value| value.bind_indices(indices));
        curve.colors = Tint::spread(&curve.colors, steps);
    } else if let Some(Tint(channels)) = curve.color.as_ref().filter(|tint| tint.0.iter().any(Value::is_indexed)) {
        curve.colors = (0..=steps).map(|step| Tint(std::array::from_fn(|it| at_step(channels, step, it)))).collect();
        curve.color = None;
    }
}

fn surface_steps(table: &Table<'_>) -> Result<[u32; 2]> {
    let steps = table.get(&keys::SURFACE_STEPS)?.unwrap_or(vec![SURFACE_STEPS]);
    Ok([steps[0], steps[steps.len() - 1]])
}

/// Counts the points of a curve, or the cells of a surface.
pub(super) fn charge(table: &Table<'_>, budget: &mut Budget) -> Result<()> {
    if table.is(&keys::CURVE) {
        budget.points.spend(table, &keys::CURVE_STEPS, u64::from(along_curve(table)?.0))
    } else if table.is(&keys::SURFACE) {
        budget.cells.spend(table, &keys::SURFACE_STEPS, surface_steps(table)?.map(u64::from).iter().product())
    } else {
        Ok(())
    }
}

/// Reads a surface as a flat grid, which [`surface_shape`] bends.
pub(super) fn surface(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    // Without copies its cells are not counted, so they must not be made.
    let steps = if table.scope.copies.count() == 0 { [1, 1] } else { surface_steps(table)? };
    let mut object = Object::mesh(Mesh::grid(steps));
    super::meshes::look(table, &mut object)?;
    table.ignore(&keys::CREASE, "on a surface, which is smooth unless shading = \"flat\"");
    Ok(object)
}

pub(super) fn surface_shape(table: &Table<'_>) -> Result<VertexExpressions> {
    table.get(&keys::SURFACE_RANGE)?;
    let mut ranges = table.field(keys::SURFACE_RANGE.name).and_then(Field::items).into_iter().flatten();
    let mut locals = Vec::new();
    for ((name, input), steps) in [("u", Input::U), ("v", Input::V)].into_iter().zip(surface_steps(table)?) {
        locals.push((name, parameter(ranges.next(), steps, |compiler| compiler.step_of(input, steps))?));
    }
    let over_grid = table.within(table.scope.with(locals));
    over_grid.warn_of_hidden(&["u", "v"], &keys::SURFACE_AT);
    over_grid.require(&keys::SURFACE_AT)
}
