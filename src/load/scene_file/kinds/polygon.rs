//! `[[polygon]]`.

use super::point_lists::{check_dimensions, for_each_point};
use crate::base::error::Result;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::keys::{self, Pair, Section, keys};
use crate::load::scene_file::parsers::{Choice, FixedList, List, Number, Position};
use crate::load::scene_file::table::Table;
use crate::scene::{FillRule, Object, Polygon};

const OUTLINE: List<Position> = List::at_least(3, Position, "an outline as [[x, y], [x, y], [x, y]]");
const HOLE_LIST: &str = "a list of outlines, so with three brackets: [[[x, y], [x, y], [x, y]]]";
const HOLE: List<Position> = List::at_least(3, Position, HOLE_LIST);

keys! {
    /// The outline: three or more points, all on the canvas or all in the world.
    CORNERS: List<Position> = "points", OUTLINE, "[[1, 1], [5, 3], [3, 8]]";
    /// Further outlines, which make holes according to the fill rule.
    HOLES: List<List<Position>> = "holes", List::at_least(0, HOLE, HOLE_LIST), "[[[3, 3], [4, 3], [3, 5]]]";
    /// Texture coordinates for each point. Default: 0 to 1 across the bounding box.
    UVS: List<Pair> = "uvs", List::at_least(0, FixedList(Number::ANY, "[u, v] for each point"), "[u, v] for each point"), "[[0, 0], [2, 0], [1, 2]]";
    /// Which parts are inside. Default: even-odd.
    FILL_RULE: Choice<FillRule> = "fill_rule", Choice::NAMED, "\"nonzero\"";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "polygon",
    "A filled polygon. It may be concave, cross itself and have holes.",
    &[
        &[&CORNERS, &HOLES, &keys::COLORS, &UVS, &FILL_RULE, &keys::STROKE_COLOR, &keys::CLIP],
        keys::STROKE,
        keys::PAINTED,
        keys::OBJECT,
    ],
);

pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let (outline, holes) = (table.require(&CORNERS)?, table.get(&HOLES)?.unwrap_or_default());
    check_dimensions(table, &CORNERS, &outline, &outline)?;
    check_dimensions(table, &HOLES, &outline, holes.iter().flatten())?;
    let counts = [outline.len(), outline.len() + holes.iter().map(Vec::len).sum::<usize>()];
    let mut polygon = Polygon::new(outline);
    for hole in holes {
        polygon.add_hole(hole);
    }
    let colors = for_each_point(table, &keys::COLORS, counts)?;
    polygon.uvs = for_each_point(table, &UVS, counts)?;
    table.set(&FILL_RULE, &mut polygon.fill_rule)?;
    Ok(Object { colors, ..Object::new(polygon) })
}
