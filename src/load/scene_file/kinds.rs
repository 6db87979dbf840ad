//! The table of the kinds of object in a scene file. Each kind has a file with its keys, its `SECTION` and its `read`.

pub(super) mod circle;
pub(super) mod curve;
mod line;
pub(super) mod mesh;
mod parameter;
pub(super) mod point;
mod point_lists;
pub(super) mod polygon;
pub(super) mod surface;
mod svg;
pub(super) mod text;

use super::assets::Assets;
use super::keys::{CAMERA, CANVAS, DATA, GROUP, LIGHT, RENDER, SNAPSHOT, Section, VARS, VIEWER};
use super::table::Table;
use crate::base::error::Result;
use crate::scene::Object;

/// Reads the keys that only one kind of object has.
type ReadKind = fn(&Table<'_>, &mut Assets) -> Result<Object>;

macro_rules! kinds {
    ($($kind:ident),+) => {
        pub(super) const KINDS: &[(&Section, ReadKind)] = &[$((&$kind::SECTION, $kind::read)),+];

        /// The top level of a scene file, with every table that it may hold.
        pub(super) const ROOT: Section =
            Section::root(&[&VARS, &DATA, &CANVAS, &RENDER, &CAMERA, &LIGHT, &GROUP, $(&$kind::SECTION,)+ &SNAPSHOT, &VIEWER]);
    };
}

kinds!(polygon, line, circle, point, text, curve, mesh, surface, svg);
