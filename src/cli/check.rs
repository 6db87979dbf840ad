//! `rastr check`.

use std::path::{Path, PathBuf};

use super::input::{self, LoadedInput};
use super::layout::OutputLayout;
use super::output;
use super::search::FolderSearch;
use super::{CommandResult, ExitStatus};
use crate::base::error::Result;
use crate::base::plural::count;
use crate::base::printable::printable_path;
use crate::load::Loader;
use crate::load::{LoadedScene, VariableOverride};
use crate::terminal::Preferences;
use crate::viewer::Input;

pub(super) fn run(paths: &[PathBuf], settings: &[VariableOverride]) -> CommandResult<ExitStatus> {
    input::for_each(paths.iter().flat_map(|path| inputs(path)), |input| {
        let summary = match input::load(input, None, Loader::with_variables(settings))? {
            LoadedInput::Snapshot(_) => "a snapshot".into(),
            LoadedInput::Scene(loaded) => {
                warn_of_unseen(&loaded);
                let objects = count(loaded.scene.objects.len(), "object");
                match loaded.scene.triangle_count() {
                    0 => objects,
                    triangles => format!("{objects}, {}", count(triangles, "triangle")),
                }
            }
        };
        // The exit status is the result, so a closed pipe must not cut the checking short.
        output::print(&format!("{}: ok ({summary})\n", printable_path(input.path())));
        Ok(())
    })
}

/// The file at `path`, or all the files that the folder holds at any depth.
fn inputs(path: &Path) -> Vec<Result<Input>> {
    if !input::is_folder(path) {
        return vec![input::open(path)];
    }
    let mut inputs = Vec::new();
    for files in FolderSearch::default().folders(path) {
        match files {
            Ok(files) => {
                inputs.extend(files.into_iter().filter(|file| input::can_be_shown(file)).map(Input::File).map(Ok));
            }
            Err(error) => inputs.push(Err(error)),
        }
    }
    if inputs.is_empty() { vec![Err(input::nothing_to_show(path))] } else { inputs }
}

/// Warns of each object that cannot be seen, at the size and time of the scene's snapshot.
fn warn_of_unseen(LoadedScene { scene, snapshot, .. }: &LoadedScene) {
    let view = OutputLayout::of_snapshot(snapshot, &Preferences::default()).view(scene);
    let view = view.time(snapshot.times.first().copied().unwrap_or(0.0));
    scene.unseen_on_any_canvas(&view).iter().for_each(|warning| output::warning(warning));
}
