//! `--watch`: testing again whatever a save affects.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Instant;

use super::case::TestCase;
use super::find::{self, TestFiles};
use super::report::Reporter;
use super::{ExitStatus, TestRunner};
use crate::cli::output;
use crate::viewer::SaveWatcher;

/// Tests after each save, until the process is interrupted or standard output is closed.
pub(super) fn run(runner: &TestRunner, mut found: TestFiles) -> ExitStatus {
    let paths = &runner.args.paths;
    let first: Vec<_> = found.scenes.iter().flat_map(|file| [file.path.clone(), file.snapshot.clone()]).collect();
    let mut saves = SaveWatcher::of(&[first, found.folders.clone()].concat());
    let (mut cases, mut saved) = (Vec::<TestCase>::new(), BTreeSet::new());
    let (mut file_source, mut last_found, mut last_error) = (saves.begin_reading(), None, None);
    loop {
        let (start, before) = (Instant::now(), cases.len());
        let place = |case: &TestCase| found.scenes.iter().chain(&found.unstored).position(|file| *file == case.file);
        cases.retain(|case| place(case).is_some() && !files_of(case).any(|file| saved.contains(&file)));
        let now_found = Some((found.scenes.clone(), found.unstored.clone(), found.orphans.clone()));
        // An editor's own files change a folder too.
        if !found.is_empty() && (cases.len() != before || now_found != last_found) {
            if !saved.is_empty() {
                runner.reporter.next_round();
            }
            let kept = cases.len();
            runner.test(&found, &mut cases, file_source);
            runner.reporter.failures(&cases[kept..]);
            cases.sort_by_cached_key(place);
            let status = runner.conclude(&cases, &found, start);
            if !Reporter::waiting() {
                return status;
            }
        }
        last_found = now_found;

        let watched = cases.iter().flat_map(files_of).chain(found.folders).chain(paths.iter().cloned());
        saved = saves.wait(&watched.collect::<Vec<_>>());
        file_source = saves.begin_reading();
        let error;
        (found, error) = find::discover(paths);
        if let Some(error) = error.as_ref().filter(|_| error != last_error) {
            output::error(error);
        }
        last_error = error;
    }
}

fn files_of(case: &TestCase) -> impl Iterator<Item = PathBuf> {
    [case.file.path.clone(), case.file.snapshot.clone()].into_iter().chain(case.used.iter().cloned())
}
