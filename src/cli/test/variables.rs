//! `--set` over many scenes: a value goes to each scene that has the variable.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::base::error::Result;
use crate::cli::input::has_extension;
use crate::load::{Loader, SceneOutline, VariableOverride, is_shader, unknown_setting};

/// The names of a file's variables, or `None` for a scene that cannot be parsed.
fn names_in(file: &Path) -> Option<Vec<String>> {
    if is_shader(file) {
        let text = Loader::default().load(file).ok()?.text?;
        return Some(text.sliders().iter().map(|slider| without_member(&slider.name).to_owned()).collect());
    }
    if has_extension(file, "toml") { SceneOutline::of(file).map(|outline| outline.variables) } else { Some(Vec::new()) }
}

fn without_member(name: &str) -> &str {
    name.split('.').next().unwrap_or(name)
}

fn variable_of((name, _): &VariableOverride) -> &str {
    without_member(name)
}

/// Refuses a setting that no scene has a variable for. A scene that cannot be parsed may have any.
pub(super) fn check_names(settings: &[VariableOverride], scenes: &[PathBuf]) -> Result<()> {
    let names = scenes.iter().filter(|_| !settings.is_empty()).map(|scene| names_in(scene));
    let Some(names) = names.collect::<Option<Vec<_>>>() else { return Ok(()) };
    let known: BTreeSet<_> = names.iter().flatten().map(String::as_str).collect();
    let unknown = settings.iter().find(|setting| !known.contains(variable_of(setting)));
    unknown.map_or(Ok(()), |(name, _)| Err(unknown_setting(name, &Vec::from_iter(known))))
}

/// The settings for the variables that `scene` has.
pub(super) fn for_scene(settings: &[VariableOverride], scene: &Path) -> Vec<VariableOverride> {
    let names = settings.first().and_then(|_| names_in(scene)).unwrap_or_default();
    settings.iter().filter(|setting| names.iter().any(|name| name == variable_of(setting))).cloned().collect()
}
