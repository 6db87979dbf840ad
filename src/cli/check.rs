//! `rastr check`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::ExitStatus;
use super::input::{self, LoadedInput};
use super::layout::OutputLayout;
use super::output;
use super::search::{self, FolderSearch};
use super::trace::nan_warning;
use crate::base::error::{Error, Referrer, Result};
use crate::base::plural::count;
use crate::base::printable::printable_path;
use crate::load::Loader;
use crate::load::{LoadedScene, VariableOverride};
use crate::render::View;
use crate::terminal::Preferences;
use crate::viewer::Input;

pub(super) fn run(paths: &[PathBuf], settings: &[VariableOverride], as_json: bool) -> ExitStatus {
    let mut status = ExitStatus::Done;
    // The exit status is the result, so a closed pipe must not cut the checking short.
    let report = |severity: &str, finding: &Error| match (as_json, severity) {
        (true, _) => drop(output::print(&format!("{}\n", json_of(finding, severity)))),
        (_, "error") => output::error(finding),
        _ => output::warning(finding),
    };
    for input in paths.iter().flat_map(|path| inputs(path)) {
        let loaded =
            input.and_then(|input| Ok((input::load_quietly(&input, Loader::with_variables(settings))?, input)));
        let loaded = loaded.and_then(|(loaded, input)| match &loaded {
            LoadedInput::Scene(own) => own.scene.try_shaders(&snapshot_view(own)).map(|()| (loaded, input)),
            LoadedInput::Snapshot(_) => Ok((loaded, input)),
        });
        let (summary, input) = match loaded {
            Err(error) => {
                error.all().for_each(|error| report("error", error));
                status = ExitStatus::BadInput;
                continue;
            }
            Ok((LoadedInput::Snapshot(_), input)) => ("a snapshot".into(), input),
            Ok((LoadedInput::Scene(loaded), input)) => {
                for warning in loaded.scene.warnings().iter().chain(&unseen(&loaded)) {
                    report("warning", warning);
                }
                let objects = count(loaded.scene.objects.len(), "object");
                match loaded.scene.triangle_count() {
                    0 => (objects, input),
                    triangles => (format!("{objects}, {}", count(triangles, "triangle")), input),
                }
            }
        };
        if !as_json {
            output::print(&format!("{}: ok ({summary})\n", printable_path(input.path())));
        }
    }
    status
}

fn json_of(finding: &Error, severity: &str) -> Json {
    let link = |link: &Referrer| json!({ "file": link.file.as_ref().map(printable_path), "line": link.line });
    json!({
        "file": finding.file().map(printable_path),
        "line": finding.line(),
        "column": finding.column(),
        "end_column": finding.end_column(),
        "severity": severity,
        "message": finding.message(),
        "hint": finding.hint(),
        "chain": finding.chain().iter().map(link).collect::<Vec<_>>(),
    })
}

/// The file at `path`, or all the files that the folder holds at any depth.
fn inputs(path: &Path) -> Vec<Result<Input>> {
    if !input::is_folder(path) {
        return vec![input::open(path)];
    }
    let (mut files, mut inputs) = (Vec::new(), Vec::new());
    for found in FolderSearch::default().folders(path) {
        match found {
            Ok(found) => files.extend(found),
            Err(error) => inputs.push(Err(error)),
        }
    }
    files = input::shown_among(files, input::can_be_shown);
    // A file that another includes may need that one's variables, and is checked with it.
    let included: BTreeSet<_> = search::outlines(&files).flat_map(|outline| outline.included).collect();
    files.retain(|file| !search::is_among(file, &included));
    inputs.extend(files.into_iter().map(Input::File).map(Ok));
    if inputs.is_empty() { vec![Err(input::nothing_to_show(path))] } else { inputs }
}

/// The size and the first time of the scene's snapshot.
fn snapshot_view(LoadedScene { scene, snapshot, .. }: &LoadedScene) -> View {
    let view = OutputLayout::of_snapshot(snapshot, &Preferences::default()).view(scene);
    view.time(snapshot.times.first().copied().unwrap_or(0.0))
}

/// A warning for each object that cannot be seen in the scene's snapshot, and for a shader's NaN there.
fn unseen(loaded: &LoadedScene) -> Vec<Error> {
    let view = snapshot_view(loaded);
    loaded.scene.unseen_on_any_canvas(&view).into_iter().chain(nan_warning(&loaded.scene, &view)).collect()
}
