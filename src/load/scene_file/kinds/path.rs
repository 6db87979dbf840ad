//! `[[path]]`.

use crate::base::error::Result;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::keys::{self, Section, keys};
use crate::load::scene_file::parsers::{Choice, Flag, PathData};
use crate::load::scene_file::table::Table;
use crate::scene::{FillRule, Object};

keys! {
    /// SVG path data, in the canvas's own axes. A number may be an expression in braces.
    PATH_DATA: PathData = "d", PathData, "\"M 1 1 C 2 8 8 8 9 1\"";
    /// Whether the inside is drawn instead of the line. Default: false.
    PATH_FILL: Flag = "fill", Flag, "true";
    /// Which parts are inside. Default: nonzero.
    PATH_FILL_RULE: Choice<FillRule> = "fill_rule", Choice::NAMED, "\"even-odd\"";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "path",
    "Lines, Bézier curves and arcs, from SVG path data.",
    &[
        &[&PATH_DATA, &PATH_FILL, &PATH_FILL_RULE, &keys::STROKE_COLOR, &keys::CLIP],
        keys::STROKE,
        keys::ARROWS,
        keys::PAINTED,
        keys::OBJECT,
    ],
);

pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let mut shape = table.require(&PATH_DATA)?;
    table.set(&PATH_FILL, &mut shape.fill)?;
    table.set(&PATH_FILL_RULE, &mut shape.fill_rule)?;
    if !shape.fill {
        table.ignore(&PATH_FILL_RULE, "without fill = true");
    }
    Ok(Object::new(shape))
}
