//! `[[circle]]`.

use crate::base::error::Result;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::keys::{self, Pair, Section, keys};
use crate::load::scene_file::parsers::{Choice, FixedList, Flag, List, Number, OneOrList, Position};
use crate::load::scene_file::table::Table;
use crate::scene::{Circle, LineAlgorithm, Object};

keys! {
    /// The centre, on the canvas or in the world.
    CENTER: Position = "center", Position, "[5, 5]";
    /// One radius, or an ellipse's radii along x and y.
    RADIUS: OneOrList<Number> = "radius", OneOrList(List::between(2, 2, Number::NOT_NEGATIVE, "one radius, or [rx, ry]")), "4";
    /// The first and last angle, in degrees counter-clockwise from +x.
    ARC: Pair = "arc", FixedList(Number::ANY, "[first, last], in degrees"), "[0, 90]";
    /// Whether the inside is drawn instead of the outline. Default: false.
    FILL: Flag = "fill", Flag, "true";
    /// Runs the midpoint algorithm on the sample grid.
    CIRCLE_ALGORITHM: Choice<LineAlgorithm> = "algorithm",
        Choice { names: &[("midpoint", LineAlgorithm::Bresenham)], aliases: &[("bresenham", LineAlgorithm::Bresenham)] }, "\"midpoint\"";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "circle",
    "A circle, an ellipse or an arc.",
    &[
        &[&CENTER, &RADIUS, &ARC, &FILL, &CIRCLE_ALGORITHM, &keys::STROKE_COLOR, &keys::CLIP],
        keys::STROKE,
        keys::ARROWS,
        keys::PAINTED,
        keys::OBJECT,
    ],
);

pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let (center, radii) = (table.require(&CENTER)?, table.require(&RADIUS)?);
    let mut circle = Circle::new(center, [radii[0].clone(), radii[radii.len() - 1].clone()]);
    table.set(&ARC, &mut circle.arc)?;
    table.set(&FILL, &mut circle.fill)?;
    table.set(&CIRCLE_ALGORITHM, &mut circle.stroke.algorithm)?;
    Ok(Object::new(circle))
}
