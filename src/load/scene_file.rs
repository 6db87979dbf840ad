//! Scene files: TOML in, a [`Scene`] out.
//!
//! `keys` and `kinds` declare every table and key. Reading, suggestions and the JSON Schema all work from those.

mod assets;
mod budget;
mod data;
mod field;
mod headers;
mod hierarchy;
mod keys;
mod kinds;
mod objects;
mod parsers;
mod references;
mod schema;
mod scope;
mod settings;
mod slider;
mod source_text;
mod syntax;
mod table;
mod template;
mod transform;
mod variables;

use std::path::Path;
use std::sync::Arc;

pub(crate) use self::parsers::parse_color;
pub(crate) use assets::Assets;
pub(crate) use schema::schema;
pub(crate) use settings::SnapshotTable;
pub(crate) use slider::Slider;
pub(crate) use source_text::{EditTarget, SourceText};
pub(crate) use variables::VariableOverride;
pub(super) use variables::unknown_setting;

use crate::base::error::{Error, Result};
use crate::scene::{Scene, SourceMap};
use field::Document;
use table::Table;

/// A short, commented scene to start from.
pub(crate) const STARTER: &str = include_str!("scene_file/starter.toml");

/// The characters that may separate a width and a height, in a scene and on the command line alike.
pub(crate) const SIZE_SEPARATORS: [char; 3] = ['x', 'X', '×'];

/// Reads the scene `text`. `path` names it in messages, and locates the files that it refers to.
pub(crate) fn read(
    text: &str,
    path: Option<&Path>,
    settings: &[VariableOverride],
    assets: &mut Assets,
) -> Result<(Scene, SnapshotTable, Vec<Slider>)> {
    let text = syntax::normalize(text);
    let root = syntax::parse(&text, &kinds::ROOT)?;
    let mut document = Document::new(&text, path);
    document.data = data::read(&document, &root, assets)?;
    let (variables, sliders) = variables::read(&document, &root, settings)?;
    document.variables = variables;
    if text.trim().is_empty() {
        document.warn(|| Error::invalid("the file is empty"));
    }
    let root = Table::root(&document, &root, &kinds::ROOT)?;
    let mut scene = settings::scene(&root)?;
    let snapshot = settings::snapshot(&root)?;
    let (objects, sources) = objects::read(&root, assets)?;
    scene.objects = objects;
    scene.source_map = Some(Arc::new(SourceMap { text: text.to_string(), sources }));
    scene.warnings = document.into_warnings();
    Ok((scene, snapshot, sliders))
}

#[cfg(test)]
mod tests;
