//! What stands in for `glsl` in a build without that feature.

use super::assets::Assets;
use super::keys;
use super::table::Table;
use crate::base::error::Result;
use crate::load::missing_feature;
use crate::scene::{CopyIndices, Object};

pub(super) fn read_canvas_shader(_: &Table<'_>, _: &mut Assets) -> Result<Object> {
    Err(missing_feature::error("GLSL", "glsl"))
}

pub(super) fn read_surface_shader(table: &Table<'_>, _: &mut Object, assets: &mut Assets) -> Result<()> {
    if table.has(&keys::GLSL) { read_canvas_shader(table, assets).map(drop) } else { Ok(()) }
}

pub(super) fn bind_indices(_: &mut Object, _: CopyIndices) {}

pub(super) fn link_buffers(_: &[(Table<'_>, usize)], _: &mut [Object], _: &mut Assets) {}
