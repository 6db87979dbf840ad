//! The table of the kinds of object in a scene file. Each kind has a file with its keys, its `SECTION` and its `read`.

pub(super) mod circle;
mod coloring;
pub(super) mod curve;
mod image;
mod line;
pub(super) mod mesh;
mod parameter;
pub(super) mod path;
mod plot;
pub(super) mod point;
mod point_lists;
pub(super) mod polygon;
pub(super) mod rect;
pub(super) mod shader;
pub(super) mod surface;
mod svg;
pub(super) mod text;

use super::assets::Assets;
use super::keys::{self, CAMERA, CANVAS, DATA, GROUP, LIGHT, RENDER, SNAPSHOT, Section, VARS, VIEWER};
use super::scope::Scope;
use super::table::Table;
use crate::base::error::Result;
use crate::expression::Input;
use crate::scene::Object;

/// Reads the keys that only one kind of object has.
type ReadKind = fn(&Table<'_>, &mut Assets) -> Result<Object>;

/// The names that a key's expressions may use, for when it is checked by itself.
pub(super) fn scope_of_key(table: &Table<'_>, key: &str) -> Scope {
    if key == keys::REPEAT.name {
        Scope::default()
    } else if key == keys::VERTEX.name {
        table.scope.with_inputs(Input::OF_VERTEX)
    } else if table.is(&surface::SECTION) && key == surface::SURFACE_AT.name {
        table.scope.with_inputs([("u", Input::U), ("v", Input::V)])
    } else if table.is(&curve::SECTION) && [curve::CURVE_AT.name, keys::COLOR.name].contains(&key) {
        Scope { is_along_curve: true, ..table.scope.with_inputs([("s", Input::Step)]) }
    } else {
        table.scope.clone()
    }
}

macro_rules! kinds {
    ($($kind:ident),+) => {
        pub(super) const KINDS: &[(&Section, ReadKind)] = &[$((&$kind::SECTION, $kind::read)),+];

        /// The top level of a scene file, with every table that it may hold.
        pub(super) const ROOT: Section =
            Section::root(&[&VARS, &DATA, &CANVAS, &RENDER, &CAMERA, &LIGHT, &GROUP, &super::parts::SECTION, $(&$kind::SECTION,)+ &SNAPSHOT, &VIEWER]);
    };
}

kinds!(polygon, rect, line, path, circle, point, text, curve, mesh, surface, svg, image, plot, shader);
