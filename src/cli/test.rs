//! `rastr test`: draw each scene, and compare it with the snapshot beside it.

mod find;
mod report;

use std::collections::BTreeMap;
use std::io::{self, BufRead};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use super::film::{Film, Times};
use super::layout::Layout;
use super::{Outcome, Status, args, output};
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::Loader;
use crate::snapshot::{self, Snapshot};
use crate::terminal::Preferences;
use report::Report;

/// One scene, and how it fared.
struct Case {
    scene: PathBuf,
    warnings: Vec<Error>,
    verdict: Verdict,
}

enum Verdict {
    Passed,
    Written,
    Failed {
        stored: Stored,
        actual: Snapshot,
    },
    /// The scene, or the file beside it, cannot be used.
    Broken(Error),
}

/// What lies where the snapshot should.
enum Stored {
    Nothing,
    Damaged(Error),
    Other(Snapshot),
}

pub(super) fn run(args: &args::Test) -> Outcome<Status> {
    let start = Instant::now();
    args.threads.apply();
    let found = find::scenes(&args.paths)?;
    let report = Report::new(args.color);
    Report::start(found.scenes.len());

    let mut cases = Vec::new();
    let run_case = |scene: &Path| {
        let mut case = Case::run(scene, args.threads.most());
        if args.update {
            case.accept();
        }
        case
    };
    in_parallel(&found.scenes, run_case, |case| {
        report.verdict(&case);
        case.warnings.iter().for_each(|warning| output::warning(warning));
        cases.push(case);
    });

    let mut asking = args.review;
    for case in &mut cases {
        report.details(case);
        if asking && matches!(case.verdict, Verdict::Failed { .. }) {
            match ask(&case.scene) {
                Some(true) => {
                    case.accept();
                    report.verdict(case);
                    report.details(case);
                }
                Some(false) => {}
                None => asking = false,
            }
        }
    }
    report.summary(&cases, &found.orphans, start.elapsed());
    Ok(cases.iter().map(Case::status).max().unwrap_or(Status::Done))
}

/// Runs a scene on each core, and hands the cases over in the scenes' order.
///
/// The threads are not the pool's, so that a worker never takes up a second scene inside the first.
fn in_parallel(scenes: &[PathBuf], run: impl Fn(&Path) -> Case + Sync, mut each: impl FnMut(Case)) {
    let (next, run) = (&AtomicUsize::new(0), &run);
    let (sender, results) = mpsc::channel();
    thread::scope(|scope| {
        for sender in vec![sender; rayon::current_num_threads().min(scenes.len())] {
            scope.spawn(move || {
                let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                for index in indices.take_while(|&index| index < scenes.len()) {
                    let _ = sender.send((index, run(&scenes[index])));
                }
            });
        }
        let (mut early, mut due) = (BTreeMap::new(), 0);
        for (index, case) in results {
            early.insert(index, case);
            while let Some(case) = early.remove(&due) {
                each(case);
                due += 1;
            }
        }
    });
}

/// Whether to accept the change, or `None` to stop asking.
fn ask(scene: &Path) -> Option<bool> {
    loop {
        Report::question(&snapshot_path(scene));
        match &*io::stdin().lock().lines().next()?.ok()?.trim().to_lowercase() {
            "y" | "yes" | "a" | "accept" => return Some(true),
            "n" | "no" | "r" | "reject" => return Some(false),
            "q" | "quit" => return None,
            _ => {}
        }
    }
}

fn snapshot_path(scene: &Path) -> PathBuf {
    scene.with_extension(snapshot::EXTENSION)
}

impl Case {
    fn run(scene: &Path, threads: Option<usize>) -> Self {
        let mut warnings = Vec::new();
        let verdict = Loader::default().load(scene).and_then(|mut loaded| {
            warnings = std::mem::take(&mut loaded.scene.warnings);
            let layout = Layout::of_snapshot(&loaded.snapshot, &Preferences::default());
            let mut film = Film::of_scene(loaded.scene, Times::of_snapshot(&loaded.snapshot), threads);
            compare(film.snapshot(&layout)?, &snapshot_path(scene))
        });
        let verdict = verdict.unwrap_or_else(|error| Verdict::Broken(error.in_file(scene)));
        Self { scene: scene.to_owned(), warnings, verdict }
    }

    /// Makes what was drawn the snapshot, if it differs.
    fn accept(&mut self) {
        if let Verdict::Failed { actual, .. } = &self.verdict {
            let written = actual.write(&snapshot_path(&self.scene));
            self.verdict = written.map_or_else(Verdict::Broken, |()| Verdict::Written);
        }
    }

    fn status(&self) -> Status {
        match self.verdict {
            Verdict::Passed | Verdict::Written => Status::Done,
            Verdict::Failed { .. } => Status::SnapshotDiffers,
            Verdict::Broken(_) => Status::BadInput,
        }
    }
}

fn compare(actual: Snapshot, path: &Path) -> Result<Verdict> {
    let stored = match Snapshot::read(path) {
        Ok(Some(expected)) if expected == actual => return Ok(Verdict::Passed),
        Ok(Some(expected)) => Stored::Other(expected),
        Ok(None) => Stored::Nothing,
        // A later version's file is not ours to overwrite.
        Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Unsupported) => {
            return Err(error);
        }
        Err(error) => Stored::Damaged(error),
    };
    Ok(Verdict::Failed { stored, actual })
}
