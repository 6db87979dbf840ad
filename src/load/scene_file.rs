//! Scene files: TOML in, a [`Scene`] out.
//!
//! `keys` and `kinds` declare every table and key. Reading, suggestions and the JSON Schema all work from those.

mod assets;
mod budget;
mod data;
mod document;
mod field;
mod files;
mod findings;
#[cfg_attr(not(feature = "glsl"), path = "scene_file/without_glsl.rs")]
mod glsl;
#[cfg(feature = "cli")]
pub(crate) mod handles;
mod headers;
mod hierarchy;
mod keys;
mod kinds;
mod objects;
mod outline;
mod parsers;
mod parts;
mod references;
mod schema;
mod scope;
mod settings;
mod slider;
mod source_text;
mod stroke;
mod syntax;
mod table;
mod template;
mod transform;
mod variables;

use std::path::Path;
use std::sync::Arc;

pub(crate) use self::parsers::parse_color;
pub(crate) use assets::Assets;
pub(crate) use outline::SceneOutline;
pub(crate) use schema::schema;
pub(crate) use settings::SnapshotTable;
pub(crate) use slider::Slider;
pub(crate) use source_text::{EditTarget, SourceText};
pub(super) use syntax::normalize;
pub(crate) use variables::{VariableOverride, unknown_setting};

use crate::base::error::{Error, Result};
use crate::scene::Scene;
use budget::Budget;
use document::Document;
use files::{SceneFile, TextArena};
use findings::Findings;
use table::Table;
use variables::Overrides;

/// A short, commented scene to start from.
pub(crate) const STARTER: &str = include_str!("scene_file/starter.toml");

/// The characters that may separate a width and a height, in a scene and on the command line alike.
pub(crate) const SIZE_SEPARATORS: [char; 3] = ['x', 'X', '×'];

/// What the reading of a scene shares with that of its parts.
struct SceneReader<'a> {
    files: &'a [SceneFile<'a>],
    assets: &'a mut Assets,
    budget: Budget,
    /// Whether the tables are only checked and counted, and make no objects.
    is_trial: bool,
}

/// Reads the scene `text`. `path` names it in messages, and locates the files that it refers to.
pub(crate) fn read(
    text: &str,
    path: Option<&Path>,
    settings: &[VariableOverride],
    assets: &mut Assets,
) -> Result<(Scene, SnapshotTable, Vec<Slider>)> {
    let (text, arena, findings) = (syntax::normalize(text), TextArena::new(), Findings::default());
    let loaded = files::parse_all(&text, path, &arena, assets, &findings).and_then(|files| {
        let own = files.len() - 1;
        let (variables, sliders) = variables::read(&files, own, Overrides::Written(settings), assets, &findings)?;
        let documents = Document::layers(&files, own, &variables, &findings, &[]);
        let root = Table::root(&documents, &kinds::ROOT);
        if text.trim().is_empty() {
            root.document.warn(|| Error::invalid("the file is empty"));
        }
        let (scene, snapshot) = (settings::scene(&root), settings::snapshot(&root));
        let mut reader = SceneReader { files: &files, assets, budget: Budget::new(), is_trial: false };
        let (objects, source_map) = objects::read(&root, &mut reader);
        Some((Scene { objects, source_map: Some(Arc::new(source_map)), ..scene }, snapshot, sliders))
    });
    let (warnings, key_times) = findings.finish()?;
    let (scene, snapshot, sliders) = loaded.expect("reading stops only after an error");
    Ok((Scene { key_times, warnings, ..scene }, snapshot, sliders))
}

#[cfg(test)]
mod tests;
