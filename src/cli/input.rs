//! Opening and loading the files, folders and streams that the command line names.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::progress::{Clock, Reminder};
use super::{CommandError, CommandResult, ExitStatus, output};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::base::natural::natural_order;
use crate::base::sort;
use crate::load::{self, FileReader, LoadedScene, Loader};
use crate::scene::Antialias;
use crate::snapshot::{self, Snapshot};
use crate::viewer::{DocumentReader, Input};

/// The names of standard input and of a descriptor, in messages.
const STDIN: &str = "<stdin>";
const PIPE: &str = "<pipe>";

/// An input once it is loaded.
pub(super) enum LoadedInput {
    Scene(Box<LoadedScene>),
    Snapshot(Snapshot),
}

/// Opens a file or a stream. A stream is read at once, since it can be read only once; a file is read later.
pub(super) fn open(path: &Path) -> Result<Input> {
    if path == "-" {
        let _reminder = remind_of_pipe("standard input", io::stdin().is_terminal());
        read_stream(io::stdin().lock(), Path::new(STDIN))
    } else if is_descriptor(path) {
        let stream = File::open(path).map_err(|error| cannot_read(path, &error))?;
        let _reminder = remind_of_pipe("the pipe", stream.is_terminal());
        read_stream(stream, Path::new(PIPE))
    } else if let Some(meta) = sog_meta(path) {
        Ok(Input::File(meta))
    } else {
        if fs::metadata(path).map_err(|error| cannot_read(path, &error))?.is_dir() {
            let error = Error::new(ErrorKind::Io, "this is a folder, not a regular file").in_file(path);
            return Err(error.with_hint("name a file in it, or look through them all with `rastr FOLDER`"));
        }
        Ok(Input::File(path.to_owned()))
    }
}

/// Says what is being waited for, if the input has not ended after a while.
fn remind_of_pipe(what: &str, is_terminal: bool) -> Reminder {
    let hint = if is_terminal {
        "type it and press Ctrl-D, or name a file"
    } else {
        "with --stream, the viewer and `render` draw the input as it arrives"
    };
    // In a log, a program that is only a little slow is not worth a line.
    let delay = Duration::from_secs(if io::stderr().is_terminal() { 1 } else { 2 });
    Reminder::start(delay, format!("waiting for the end of {what}\nhint: {hint}\n"))
}

/// Opens standard input, a pipe or a file as a run of documents. Nothing is read yet.
pub(super) fn open_stream(path: &Path) -> Result<DocumentReader> {
    if (path == "-" || path == "/dev/stdin") && io::stdin().is_terminal() {
        let error = Error::invalid("--stream reads from a program, but standard input is the terminal");
        return Err(error.with_hint("write `program | rastr - --stream`"));
    }
    Ok(match path {
        _ if path == "-" => DocumentReader::new(None, Path::new(STDIN)),
        _ if is_descriptor(path) => DocumentReader::new(Some(path), Path::new(PIPE)),
        _ => DocumentReader::new(Some(path), open(path)?.path()),
    })
}

/// Whether the path names a file descriptor that the shell has opened, as `<(command)` does.
pub(super) fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdin", "/dev/stdout", "/dev/fd", "/proc/self/fd"].iter().any(|name| path.starts_with(name))
}

fn read_stream(stream: impl Read, name: &Path) -> Result<Input> {
    let (mut bytes, most) = (Vec::new(), limits::FILE_BYTES);
    stream.take(most + 1).read_to_end(&mut bytes).map_err(|error| cannot_read(name, &error))?;
    if bytes.len() as u64 > most {
        return Err(Error::too_large(format!("the input is over {most} bytes")).in_file(name));
    }
    if bytes.is_empty() {
        return Err(Error::invalid("the input is empty").in_file(name));
    }
    Ok(Input::Bytes { name: name.to_owned(), bytes })
}

pub(super) fn cannot_read(path: &Path, error: &io::Error) -> Error {
    load::unreadable(error).in_file(path)
}

/// Opens a file or a stream, or each file directly in a folder that can be shown.
pub(super) fn expand(path: &Path) -> Result<Vec<Input>> {
    if !is_folder(path) {
        return Ok(vec![open(path)?]);
    }
    let files: Vec<_> = shown_in(path, can_be_shown)?.into_iter().map(Input::File).collect();
    if files.is_empty() { Err(nothing_to_show(path)) } else { Ok(files) }
}

/// The files that a folder stands for: the saved steps of a training run of splats, or else its own.
pub(super) fn shown_in(folder: &Path, can_be_shown: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let own = entries(folder)?;
    let has = |name: &str| own.contains(&folder.join(name));
    let steps = entries(&folder.join("point_cloud")).unwrap_or_else(|_| own.clone());
    let is_step = |step: &&PathBuf| step.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"iteration_"));
    let saved: Vec<_> =
        steps.iter().filter(is_step).map(|it| it.join("point_cloud.ply")).filter(|it| it.is_file()).collect();
    // Before its first save, a run has only the points that it starts from.
    let is_run = !saved.is_empty() || has("cameras.json") && has("input.ply") && has("cfg_args");
    Ok(if is_run { saved } else { shown_among(own, can_be_shown) })
}

/// Those of a folder's entries that can be shown. Pictures count only if there is nothing else, whose textures they may be.
pub(super) fn shown_among(mut entries: Vec<PathBuf>, can_be_shown: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let has_others = entries.iter().any(|file| can_be_shown(file));
    entries.retain(|file| if has_others { can_be_shown(file) } else { load::is_picture(file) && !file.is_dir() });
    entries
}

/// The models that `paths` name, as one input. A folder stands for the models in it.
pub(super) fn overlay(paths: &[PathBuf]) -> Result<Input> {
    let mut files = Vec::new();
    for path in paths {
        if path == "-" || is_descriptor(path) {
            return Err(Error::invalid("--overlay takes files, and no pipe").with_hint("write the model to a file"));
        }
        let named = expand(path)?.into_iter().map(|input| input.path().to_owned());
        files.extend(named.filter(|file| file == path || load::is_model(file)));
    }
    let mut seen = std::collections::HashSet::new();
    files.retain(|file| seen.insert(file.clone()));
    match files.len() {
        0 => Err(Error::invalid("this folder holds no model").in_file(&paths[0])),
        1..=limits::OVERLAY_FILES => Ok(Input::Overlay(files)),
        count => Err(Error::too_large(format!(
            "{count} files are over the limit of {} in an overlay",
            limits::OVERLAY_FILES
        ))),
    }
}

/// Whether the path is a folder of files. That of a SOG is one model.
pub(super) fn is_folder(path: &Path) -> bool {
    path != "-" && path.is_dir() && sog_meta(path).is_none()
}

/// The `meta.json` of a folder that holds a SOG, and nothing else that can be shown.
fn sog_meta(folder: &Path) -> Option<PathBuf> {
    let meta = Some(folder.join("meta.json")).filter(|meta| load::is_model(meta) && meta.is_file())?;
    entries(folder).ok()?.iter().all(|file| *file == meta || !load::is_viewable(file)).then_some(meta)
}

/// Whether rastr can show a file that was found in a folder. A snapshot is left out if its scene is beside it.
pub(super) fn can_be_shown(file: &Path) -> bool {
    let lone_snapshot = names_snapshot(file) && !file.with_extension("toml").exists();
    file.is_file() && (load::is_viewable(file) || lone_snapshot)
}

pub(super) fn nothing_to_show(folder: &Path) -> Error {
    Error::invalid("this folder holds no scene, model, drawing or picture").in_file(folder)
}

/// A folder's entries in natural order, without hidden ones and the TOML files of other tools.
pub(super) fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    const OTHER_TOOLS_FILES: [&str; 6] =
        ["Cargo.toml", "clippy.toml", "deny.toml", "pyproject.toml", "rust-toolchain.toml", "rustfmt.toml"];
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| cannot_read(folder, &error))? {
        let name = entry.map_err(|error| cannot_read(folder, &error))?.file_name();
        if !name.as_encoded_bytes().starts_with(b".") && !OTHER_TOOLS_FILES.iter().any(|other| name == *other) {
            paths.push(folder.join(name));
        }
    }
    sort::by(&mut paths, |a, b| natural_order(a, b));
    Ok(paths)
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(super) fn names_snapshot(path: &Path) -> bool {
    has_extension(path, snapshot::EXTENSION)
}

/// Loads an input, and prints its warnings. `antialias` overrides the scene's.
pub(super) fn load(input: &Input, antialias: Option<Antialias>, loader: Loader) -> Result<LoadedInput> {
    let mut loaded = load_quietly(input, loader)?;
    if let LoadedInput::Scene(loaded) = &mut loaded {
        finish(loaded, antialias);
    }
    Ok(loaded)
}

/// Loads an input, and leaves its warnings to the caller.
pub(super) fn load_quietly(input: &Input, loader: Loader) -> Result<LoadedInput> {
    match input {
        Input::File(path) if input.is_snapshot() => {
            Snapshot::from_bytes(&FileReader::default().read(path)?, path).map(LoadedInput::Snapshot)
        }
        Input::Bytes { name, bytes } if input.is_snapshot() => {
            Snapshot::from_bytes(bytes, name).map(LoadedInput::Snapshot)
        }
        _ => read_scene(input, loader).map(|loaded| LoadedInput::Scene(Box::new(loaded))),
    }
}

/// Loads an input that is not a snapshot, and prints its warnings.
pub(super) fn load_scene(input: &Input, antialias: Option<Antialias>, loader: Loader) -> Result<LoadedScene> {
    let mut loaded = read_scene(input, loader)?;
    finish(&mut loaded, antialias);
    Ok(loaded)
}

/// Loads an input that is not a snapshot, and leaves its warnings to the caller.
pub(super) fn read_scene(input: &Input, mut loader: Loader) -> Result<LoadedScene> {
    let _clock = Clock::start("loading");
    input.load(&mut loader)
}

fn finish(LoadedScene { scene, .. }: &mut LoadedScene, antialias: Option<Antialias>) {
    output::warnings(scene);
    scene.antialias = antialias.or(scene.antialias);
}

/// Calls `each` with every input. A bad one is reported, and does not stop the rest.
pub(super) fn for_each(
    inputs: impl Iterator<Item = Result<Input>>,
    mut each: impl FnMut(&Input) -> CommandResult,
) -> CommandResult<ExitStatus> {
    let mut status = ExitStatus::Done;
    for input in inputs {
        match input.map_err(CommandError::from).and_then(|input| each(&input)) {
            Err(CommandError::Input(error)) => {
                output::errors(&error);
                status = ExitStatus::BadInput;
            }
            outcome => outcome?,
        }
    }
    Ok(status)
}
