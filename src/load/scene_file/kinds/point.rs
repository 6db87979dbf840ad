//! `[[point]]`.

use crate::base::error::Result;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::keys::{self, Section, keys};
use crate::load::scene_file::parsers::Position;
use crate::load::scene_file::table::Table;
use crate::scene::Object;

keys! {
    /// The position, on the canvas or in the world.
    AT: Position = "at", Position, "[2, 2]";
}

pub(in crate::load::scene_file) const SECTION: Section =
    Section::many("point", "One pixel, or a disc.", &[&[&AT, &keys::WIDTH, &keys::CLIP], keys::OBJECT]);

pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    Ok(Object::point(table.require(&AT)?))
}
