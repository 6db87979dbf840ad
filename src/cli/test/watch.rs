//! `--watch`: testing again whatever a save affects.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Instant;

use super::case::{TestCase, snapshot_path};
use super::find::{self, TestFiles};
use super::report::Reporter;
use super::{ExitStatus, TestRunner};
use crate::cli::output;
use crate::viewer::SaveWatcher;

/// Tests after each save, until the process is interrupted or standard output is closed.
pub(super) fn run(runner: &TestRunner, mut found: TestFiles) -> ExitStatus {
    let paths = &runner.args.paths;
    let first: Vec<_> = found.scenes.iter().flat_map(|scene| [scene.clone(), snapshot_path(scene)]).collect();
    let mut saves = SaveWatcher::of(&[first, found.folders.clone()].concat());
    let (mut cases, mut saved) = (Vec::<TestCase>::new(), BTreeSet::new());
    let (mut file_source, mut orphans) = (saves.begin_reading(), Vec::new());
    let mut last_error = None;
    loop {
        let (start, before) = (Instant::now(), cases.len());
        cases.retain(|case| found.scenes.contains(&case.scene) && !files_of(case).any(|file| saved.contains(&file)));
        let kept: BTreeSet<_> = cases.iter().map(|case| &case.scene).collect();
        let due: Vec<_> = found.scenes.iter().filter(|scene| !kept.contains(scene)).cloned().collect();
        // An editor's own files change a folder too.
        if !found.scenes.is_empty() && (!due.is_empty() || cases.len() != before || found.orphans != orphans) {
            if !saved.is_empty() {
                runner.reporter.next_round();
            }
            let fresh = runner.test(&due, file_source);
            runner.reporter.failures(&fresh);
            cases.extend(fresh);
            cases.sort_by_cached_key(|case| found.scenes.iter().position(|scene| *scene == case.scene));
            let status = runner.conclude(&cases, &found.orphans, start);
            if !Reporter::waiting() {
                return status;
            }
        }
        orphans = found.orphans;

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
    [case.scene.clone(), snapshot_path(&case.scene)].into_iter().chain(case.used.iter().cloned())
}
