//! The files of a sequence: those of folders, of lists on the command line, and of `.pvd` collections.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::input::{self, cannot_read, has_extension};
use crate::base::error::{Error, Result};
use crate::base::natural::{natural_order, same_series};
use crate::base::sort;
use crate::load::{self, FileReader, TimeStep, folder_of, time_steps};
use crate::viewer::{FileList, FollowedFolder, Input};

pub(super) fn names_collection(path: &Path) -> bool {
    has_extension(path, "pvd") && !path.is_dir()
}

/// The files that the paths stand for, and their times. Neighbours that differ only in numbers are put in order.
pub(super) fn sequence(
    paths: &[PathBuf],
    explain: impl Fn(&Path, Error) -> Error,
) -> Result<(Vec<Input>, Vec<Option<f64>>)> {
    let (mut paths, mut files) = (paths.to_vec(), Vec::new());
    // A shell expands `step*` in the order 1, 10, 2.
    paths.chunk_by_mut(|a, b| same_series(a, b)).for_each(|series| sort::by(series, |a, b| natural_order(a, b)));
    for path in &paths {
        // A collection that cannot be listed opens as one file, which then gives the error.
        if let Some(steps) = steps_of(path).filter(|steps| steps.len() > 1) {
            files.extend(
                (1..).zip(&steps).map(|(number, parts)| (step_input(parts, number, path), Some(parts[0].time))),
            );
            continue;
        }
        let mut inputs = input::expand(path).map_err(|error| explain(path, error))?;
        leave_out_collections(&mut inputs, Input::path);
        files.extend(inputs.into_iter().map(|input| (input, None)));
    }
    Ok(files.into_iter().unzip())
}

/// A collection lies beside its steps, and is not one of them.
fn leave_out_collections<T>(files: &mut Vec<T>, path: impl Fn(&T) -> &Path) {
    if !files.iter().all(|file| names_collection(path(file))) {
        files.retain(|file| !names_collection(path(file)));
    }
}

/// The parts of each step, if the file is a collection and has been written to its end.
fn steps_of(path: &Path) -> Option<Vec<Vec<TimeStep>>> {
    let bytes = names_collection(path).then(|| FileReader::default().read(path).ok())??;
    memchr::memmem::find(&bytes, b"</Collection")?;
    Some(time_steps(&bytes, path).ok()?.chunk_by(|a, b| a.time == b.time).map(<[_]>::to_vec).collect())
}

/// The file of a step, or for one of several parts a collection of just those.
fn step_input(parts: &[TimeStep], number: usize, collection: &Path) -> Input {
    if let [only] = parts {
        return Input::File(only.path.clone());
    }
    let mut text = String::from("<VTKFile type=\"Collection\"><Collection>");
    for TimeStep { path, .. } in parts {
        let name = path.strip_prefix(folder_of(collection)).unwrap_or(path).to_string_lossy();
        let name = name.replace('&', "&amp;").replace('"', "&quot;").replace('<', "&lt;").replace('>', "&gt;");
        let _ = write!(text, "<DataSet file=\"{name}\"/>");
    }
    let mut name = collection.with_extension("").into_os_string();
    name.push(format!(" step {number}.pvd"));
    Input::Bytes { name: name.into(), bytes: (text + "</Collection></VTKFile>").into() }
}

/// The folder or the collection that `--follow` names.
pub(super) fn followed(paths: &[PathBuf]) -> Result<FollowedFolder> {
    let refusal = || Error::invalid("--follow takes one folder or .pvd file");
    let [path] = paths else { return Err(refusal().with_hint("write `rastr FOLDER --follow`")) };
    let (is_folder, own) = (path.metadata().map_err(|error| cannot_read(path, &error))?.is_dir(), path.clone());
    if is_folder {
        // A folder that cannot be listed may be made again by the next run.
        let list = move || -> FileList {
            let mut files = input::shown_in(&own, load::is_viewable).unwrap_or_default();
            leave_out_collections(&mut files, PathBuf::as_path);
            files.into_iter().map(|file| (file, None)).collect()
        };
        return Ok(FollowedFolder { path: path.clone(), list: Box::new(list) });
    }
    if !names_collection(path) {
        return Err(refusal().in_file(path).with_hint("a file is shown again at each save without it"));
    }
    let mut files = FileList::new();
    let list = move || {
        match steps_of(&own) {
            // The collection by itself shows all the parts of its last step.
            Some(steps) if steps.iter().any(|parts| parts.len() > 1) => files = vec![(own.clone(), None)],
            Some(steps) => files = steps.into_iter().flatten().map(|step| (step.path, Some(step.time))).collect(),
            None => {}
        }
        files.clone()
    };
    Ok(FollowedFolder { path: folder_of(path).to_owned(), list: Box::new(list) })
}
