//! `--watch`: testing again whatever a save bears on.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Instant;

use super::case::{Case, snapshot_path};
use super::find::{self, Found};
use super::report::Report;
use super::{Status, Tester};
use crate::cli::output;
use crate::viewer::Saves;

/// Goes on until the process is interrupted, or nobody reads the report.
pub(super) fn run(tester: &Tester, mut found: Found) -> Status {
    let paths = &tester.args.paths;
    let first: Vec<_> = found.scenes.iter().flat_map(|scene| [scene.clone(), snapshot_path(scene)]).collect();
    let mut saves = Saves::of(&[first, found.folders.clone()].concat());
    let (mut cases, mut saved) = (Vec::<Case>::new(), BTreeSet::new());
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
                tester.report.next_round();
            }
            let fresh = tester.test(&due, file_source);
            tester.report.failures(&fresh);
            cases.extend(fresh);
            cases.sort_by_cached_key(|case| found.scenes.iter().position(|scene| *scene == case.scene));
            let status = tester.conclude(&cases, &found.orphans, start);
            if !Report::waiting() {
                return status;
            }
        }
        orphans = found.orphans;

        let watched = cases.iter().flat_map(files_of).chain(found.folders).chain(paths.iter().cloned());
        saved = saves.wait(&watched.collect::<Vec<_>>());
        file_source = saves.begin_reading();
        let error;
        (found, error) = find::as_far_as_possible(paths);
        if let Some(error) = error.as_ref().filter(|_| error != last_error) {
            output::error(error);
        }
        last_error = error;
    }
}

fn files_of(case: &Case) -> impl Iterator<Item = PathBuf> {
    [case.scene.clone(), snapshot_path(&case.scene)].into_iter().chain(case.used.iter().cloned())
}
