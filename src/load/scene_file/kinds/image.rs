//! `[[image]]`.

use super::coloring;
use crate::base::error::Result;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::keys::{self, Section, keys};
use crate::load::scene_file::parsers::FileName;
use crate::load::scene_file::references::asset;
use crate::load::scene_file::table::Table;
use crate::scene::Object;

keys! {
    /// A picture, such as PNG, JPEG or EXR, or an array of NPY or NPZ, relative to the scene file.
    IMAGE_FILE: FileName = "file", FileName, "\"photo.jpg\"";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "image",
    "A picture or a heat map, fitted to the canvas.",
    &[&[&IMAGE_FILE, &keys::CLIP], coloring::KEYS, keys::GROUPING],
);

pub(super) fn read(table: &Table<'_>, assets: &mut Assets) -> Result<Object> {
    coloring::read(table, Object::image(asset(table, &IMAGE_FILE, |folder, name| assets.image(folder, name))?))
}
