//! `[[curve]]`: a line that an expression describes, or a Bézier curve.

use super::parameter::parameter;
use super::point_lists::check_dimensions;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits;
use crate::expression::{Input, names_in};
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::budget::Budget;
use crate::load::scene_file::keys::{self, Pair, Section, keys};
use crate::load::scene_file::parsers::{ColorValue, Count, FixedList, List, Number, Position};
use crate::load::scene_file::scope::Scope;
use crate::load::scene_file::table::Table;
use crate::scene::{self, CopyIndices, Object, ObjectKind, Point, Polyline, Tint, Value};

const RANGE: Pair = FixedList(Number::ANY, "[first, last]");

keys! {
    /// A point of the curve, as expressions in s: on the canvas or in the world.
    CURVE_AT: Position = "at", Position, "[\"s\", \"sin(s)\"]";
    /// The control points of a Bézier curve, in the place of at.
    CONTROL: List<Position> = "control", List::at_least(2, Position, "[[x, y], [x, y], [x, y]]"), "[[0, 0], [1, 4], [5, 4], [6, 0]]";
    /// The first and last s. Default: [0, 1].
    CURVE_RANGE: Pair = "range", RANGE, "[0, \"tau\"]";
    /// The number of straight pieces. Default: 200.
    CURVE_STEPS: Count = "steps", Count(1), "500";
    /// Colours that lie evenly along the curve, interpolated between them.
    CURVE_COLORS: List<ColorValue> = "colors", List::at_least(0, ColorValue, "a list of colours"), "[\"red\", \"blue\"]";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "curve",
    "A line through the points of an expression in s, or a Bézier curve.",
    &[
        &[&CURVE_AT, &CONTROL, &CURVE_RANGE, &CURVE_STEPS, &CURVE_COLORS],
        keys::LINE_STYLE,
        keys::STROKE,
        keys::ARROWS,
        keys::OBJECT,
    ],
);

/// The steps of a curve, and the table as `at` and `color` see it.
pub(in crate::load::scene_file) fn along_curve<'a>(table: &Table<'a>) -> Result<(u32, Table<'a>)> {
    table.get(&CURVE_RANGE)?;
    let steps = table.get(&CURVE_STEPS)?.unwrap_or(scene::CURVE_STEPS);
    let s = parameter(table.field(CURVE_RANGE.name), steps, |_| Input::Step.operand())?;
    Ok((steps, table.within(Scope { is_along_curve: true, ..table.scope.with([("s", s)]) })))
}

pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let (steps, along) = along_curve(table)?;
    let mut object = match table.get(&CONTROL)? {
        Some(control) => bezier(table, control, steps)?,
        None => first_point(table, &along)?,
    };
    table.set(&CURVE_COLORS, &mut object.colors)?;
    if let Some(stroke) = object.stroke_mut() {
        *stroke = super::line::style(table)?;
    }
    Ok(object)
}

fn bezier(table: &Table<'_>, control: Vec<Point>, steps: u32) -> Result<Object> {
    if table.has(&CURVE_AT) {
        let hint = "keep `at` for a function of s, or `control` for a Bézier curve";
        return Err(table.reject(&CONTROL, "a curve takes `at` or `control`, not both", hint));
    }
    if control.len() > limits::CONTROL_POINTS {
        let message = format!("{} control points are over the limit of {}", control.len(), limits::CONTROL_POINTS);
        return Err(table.reject(&CONTROL, message, "a [[path]] joins several curves").with_kind(ErrorKind::TooLarge));
    }
    check_dimensions(table, &CONTROL, &control, &control)?;
    Ok(Object::bezier_over(control, table.get(&CURVE_RANGE)?.unwrap_or_else(|| [0.into(), 1.into()]), steps))
}

/// Reads a function as a line of one point, which [`lay_out`] expands into all of them.
fn first_point(table: &Table<'_>, along: &Table<'_>) -> Result<Object> {
    along.warn_of_hidden(&["s"], &CURVE_AT);
    let object = Object::curve_through(vec![along.require(&CURVE_AT)?]);
    if let Some(at) =
        table.field(CURVE_AT.name).filter(|at| !names_in(at.source()).any(|it| it.eq_ignore_ascii_case("s")))
    {
        let hint = "s runs along the curve, and t is the time";
        table.document.warn(|| at.error("`at` does not use s, so the curve is one point").with_hint(hint));
    }
    Ok(object)
}

/// Gives one copy of a curve its points, and a colour for each where they differ.
pub(in crate::load::scene_file) fn lay_out(curve: &mut Object, steps: u32, indices: CopyIndices) {
    let at_step = |values: &[Value], step: u32, axis: usize| {
        let mut value = values[axis].clone();
        value.bind_indices(CopyIndices { step, ..indices });
        value
    };
    if let ObjectKind::Line(Polyline { points, .. }) = &mut curve.kind {
        let point = points[0].clone();
        points.resize(steps as usize + 1, point.clone());
        for (step, own) in (0..).zip(points) {
            own.coordinates = std::array::from_fn(|axis| at_step(&point.coordinates, step, axis));
        }
    }
    if !curve.colors.is_empty() {
        curve.colors.iter_mut().flat_map(|tint| &mut tint.0).for_each(|value| value.bind_indices(indices));
        curve.colors = Tint::spread(&curve.colors, steps);
    } else if let Some(Tint(channels)) = curve.color.as_ref().filter(|tint| tint.0.iter().any(Value::is_indexed)) {
        curve.colors = (0..=steps).map(|step| Tint(std::array::from_fn(|it| at_step(channels, step, it)))).collect();
        curve.color = None;
    }
}

/// Counts the points of a curve.
pub(in crate::load::scene_file) fn charge(table: &Table<'_>, budget: &mut Budget) -> Result<()> {
    budget.points.spend(table, &CURVE_STEPS, u64::from(along_curve(table)?.0))
}
