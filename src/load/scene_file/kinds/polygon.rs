//! `[[polygon]]`.

use super::point_lists::{check_dimensions, for_each_point};
use crate::base::error::Result;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::keys::{self, Key, Pair, Section, keys};
use crate::load::scene_file::parsers::{Choice, Corner, FixedList, List, Number};
use crate::load::scene_file::table::Table;
use crate::scene::{Cull, FillRule, Object, Point, Polygon, Value};

const OUTLINE: List<Corner> = List::at_least(3, Corner, "an outline as [[x, y], [x, y], [x, y]]");
const HOLE_LIST: &str = "a list of outlines, so with three brackets: [[[x, y], [x, y], [x, y]]]";
const HOLE: List<Corner> = List::at_least(3, Corner, HOLE_LIST);

keys! {
    /// The outline: three or more points, all on the canvas, all in the world, or all as [x, y, z, w] in clip space.
    CORNERS: List<Corner> = "points", OUTLINE, "[[1, 1], [5, 3], [3, 8]]";
    /// Further outlines, which make holes according to the fill rule.
    HOLES: List<List<Corner>> = "holes", List::at_least(0, HOLE, HOLE_LIST), "[[[3, 3], [4, 3], [3, 5]]]";
    /// Texture coordinates for each point. Default: 0 to 1 across the bounding box.
    UVS: List<Pair> = "uvs", List::at_least(0, FixedList(Number::ANY, "[u, v] for each point"), "[u, v] for each point"), "[[0, 0], [2, 0], [1, 2]]";
    /// Which parts are inside. Default: even-odd.
    FILL_RULE: Choice<FillRule> = "fill_rule", Choice::NAMED, "\"nonzero\"";
    /// With back, the polygon is left out when its points run clockwise in the picture. Default: none.
    CULL: Choice<Cull> = "cull", Choice::NAMED, "\"back\"";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "polygon",
    "A filled polygon. It may be concave, cross itself and have holes.",
    &[
        &[&CORNERS, &HOLES, &keys::COLORS, &UVS, &FILL_RULE, &CULL, &keys::STROKE_COLOR, &keys::CLIP],
        keys::STROKE,
        keys::PAINTED,
        keys::OBJECT,
    ],
);

pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let (outline, holes) = (table.require(&CORNERS)?, table.get(&HOLES)?.unwrap_or_default());
    let has_w = outline[0].1.is_some();
    let mut ws = Vec::new();
    let outline = split_off_ws(table, &CORNERS, outline, has_w, &mut ws)?;
    let holes = holes.into_iter().map(|hole| split_off_ws(table, &HOLES, hole, has_w, &mut ws));
    let holes = holes.collect::<Result<Vec<_>>>()?;
    check_dimensions(table, &CORNERS, &outline, &outline)?;
    check_dimensions(table, &HOLES, &outline, holes.iter().flatten())?;
    let counts = [outline.len(), outline.len() + holes.iter().map(Vec::len).sum::<usize>()];
    let mut polygon = Polygon::new(outline);
    for hole in holes {
        polygon.add_hole(hole);
    }
    let colors = for_each_point(table, &keys::COLORS, counts)?;
    polygon.uvs = for_each_point(table, &UVS, counts)?;
    polygon.ws = ws;
    table.set(&CULL, &mut polygon.cull)?;
    table.set(&FILL_RULE, &mut polygon.fill_rule)?;
    Ok(Object { colors, ..Object::new(polygon) })
}

/// The points of one outline. Their w, which all must have or all lack, is added to `ws`.
fn split_off_ws<F>(
    table: &Table<'_>,
    key: &Key<F>,
    corners: Vec<(Point, Option<Value>)>,
    has_w: bool,
    ws: &mut Vec<Value>,
) -> Result<Vec<Point>> {
    if let Some(odd) = corners.iter().position(|(_, w)| w.is_some() != has_w) {
        let (own, first) = if has_w { ("no w", "one") } else { ("a w", "none") };
        let message = format!("point {} of `{}` has {own}, and the polygon's first has {first}", odd + 1, key.name);
        return Err(table.reject(key, message, "in clip space, write every point as [x, y, z, w]"));
    }
    ws.extend(corners.iter().filter_map(|(_, w)| w.clone()));
    Ok(corners.into_iter().map(|(point, _)| point).collect())
}
