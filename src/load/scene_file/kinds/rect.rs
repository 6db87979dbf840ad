//! `[[rect]]`.

use crate::base::error::Result;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::keys::{self, Pair, Section, keys};
use crate::load::scene_file::parsers::{FixedList, Flag, Number, Position};
use crate::load::scene_file::table::Table;
use crate::scene::{Object, Rectangle};

keys! {
    /// The corner with the least x and y, on the canvas or in the world.
    CORNER: Position = "at", Position, "[2, 2]";
    /// The width and the height.
    RECT_SIZE: Pair = "size", FixedList(Number::ANY, "[width, height]"), "[6, 4]";
    /// The radius of the corners. Default: 0.
    CORNER_RADIUS: Number = "radius", Number::NOT_NEGATIVE, "1";
    /// Whether the inside is drawn. Default: true.
    RECT_FILL: Flag = "fill", Flag, "false";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "rect",
    "A rectangle, whose corners may be round.",
    &[
        &[&CORNER, &RECT_SIZE, &CORNER_RADIUS, &RECT_FILL, &keys::STROKE_COLOR, &keys::CLIP],
        keys::STROKE,
        keys::PAINTED,
        keys::OBJECT,
    ],
);

pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let mut rectangle = Rectangle::new(table.require(&CORNER)?, table.require(&RECT_SIZE)?);
    table.set(&CORNER_RADIUS, &mut rectangle.radius)?;
    table.set(&RECT_FILL, &mut rectangle.fill)?;
    Ok(Object::new(rectangle))
}
