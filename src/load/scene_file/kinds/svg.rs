//! `[[svg]]`.

use crate::base::error::Result;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::keys::{self, Section, keys};
use crate::load::scene_file::parsers::{FileName, List};
use crate::load::scene_file::references::{asset, folder, locate_io_error};
use crate::load::scene_file::table::Table;
use crate::scene::Object;

keys! {
    /// An SVG file, relative to the scene file.
    SVG_FILE: FileName = "file", FileName, "\"logo.svg\"";
    /// Font files for the drawing's text, relative to the scene file.
    SVG_FONTS: List<FileName> = "fonts", List::at_least(0, FileName, "[\"font.ttf\", ...]"), "[\"Inter.ttf\"]";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "svg",
    "An SVG drawing, fitted to the canvas.",
    &[&[&SVG_FILE, &SVG_FONTS, &keys::CLIP], keys::PAINTED, keys::OBJECT],
);

pub(super) fn read(table: &Table<'_>, assets: &mut Assets) -> Result<Object> {
    let mut fonts = Vec::new();
    for name in table.get(&SVG_FONTS)?.unwrap_or_default() {
        let font = assets.font_file(folder(table), &name);
        fonts.push(font.map_err(|error| locate_io_error(table, &SVG_FONTS, error))?);
    }
    let drawing = asset(table, &SVG_FILE, |folder, name| assets.drawing(folder, name, fonts))?;
    Ok(Object::drawing(drawing))
}
