//! `[[line]]`.

use super::point_lists::{check_dimensions, for_each_point};
use crate::base::error::Result;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::keys::{self, Section, keys};
use crate::load::scene_file::parsers::{List, Position};
use crate::load::scene_file::table::Table;
use crate::scene::{Object, Polyline, Stroke};

keys! {
    /// Two or more points, all on the canvas or all in the world.
    PATH: List<Position> = "points", List::at_least(2, Position, "[[x, y], [x, y]]"), "[[0, 0], [4, 3], [8, 1]]";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "line",
    "A thin line or a wide stroke.",
    &[&[&PATH, &keys::COLORS], keys::LINE_STYLE, keys::STROKE, keys::ARROWS, keys::OBJECT],
);

pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let points = table.require(&PATH)?;
    check_dimensions(table, &PATH, &points, &points)?;
    let colors = for_each_point(table, &keys::COLORS, [points.len(); 2])?;
    Ok(Object { colors, ..Object::new(Polyline { points, stroke: style(table)?, is_curve: false }) })
}

/// Reads the keys that lines and curves have, and other strokes lack.
pub(super) fn style(table: &Table<'_>) -> Result<Stroke> {
    let mut stroke = Stroke::default();
    table.set(&keys::CLOSED, &mut stroke.closed)?;
    table.set(&keys::LINE_ALGORITHM, &mut stroke.algorithm)?;
    table.set(&keys::TIE, &mut stroke.tie)?;
    table.set(&keys::LAST_PIXEL, &mut stroke.last_pixel)?;
    Ok(stroke)
}
