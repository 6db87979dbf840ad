//! `rastr test`: draw each scene, and compare it with the snapshot beside it.

mod case;
mod cause;
mod find;
mod images;
mod junit;
mod report;
mod review;
mod watch;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::{Outcome, Status, args, output};
use crate::base::error::Result;
use crate::load::FileSource;
use crate::save::atomic::write_with_folders;
use case::{Case, Settings, Verdict};
use report::Report;

/// For how many changed frames of a scene the objects are looked for. Each costs up to some dozens of frames.
const EXPLAINED_FRAMES: usize = 8;

pub(super) fn run(args: &args::Test) -> Outcome<Status> {
    let start = Instant::now();
    args.threads.apply();
    let tester = Tester { args, report: Report::new(args.color) };
    let found = match find::as_far_as_possible(&args.paths) {
        (found, None) => found,
        (_, Some(error)) => {
            // CI must not take an earlier run's report for this one's.
            let scene = error.file().unwrap_or(&args.paths[0]).to_owned();
            let verdict = Verdict::Broken(error.clone());
            let case = Case { scene, used: Vec::new(), warnings: Vec::new(), verdict, took: Duration::ZERO };
            tester.write_junit(&[case], &[], start).unwrap_or_else(|error| output::error(&error));
            return Err(error.into());
        }
    };
    if args.watch {
        return Ok(watch::run(&tester, found));
    }
    let mut cases = tester.test(&found.scenes, FileSource::default());
    if args.review {
        review::run(&mut cases, &tester.report)?;
    } else {
        tester.report.failures(&cases);
    }
    Ok(tester.conclude(&cases, &found.orphans, start))
}

/// The steps that one run and each round of a watch share.
struct Tester<'a> {
    args: &'a args::Test,
    report: Report,
}

impl Tester<'_> {
    /// Runs the scenes, and prints a line for each.
    fn test(&self, scenes: &[PathBuf], file_source: FileSource) -> Vec<Case> {
        let args::Test { update, ref threads, .. } = *self.args;
        let explained_frames = if update { 0 } else { EXPLAINED_FRAMES };
        let settings = Settings { threads: threads.most(), updates: update, explained_frames, file_source };
        let run_case = |scene: &Path| {
            let mut case = Case::run(scene, &settings);
            if update {
                case.accept();
            }
            case
        };
        Report::start(scenes.len());
        let mut cases = Vec::new();
        in_parallel(scenes, run_case, |case| {
            self.report.verdict(&case);
            case.warnings.iter().for_each(|warning| output::warning(warning));
            cases.push(case);
        });
        cases
    }

    /// Writes the files that were asked for, and prints the summary.
    fn conclude(&self, cases: &[Case], orphans: &[PathBuf], start: Instant) -> Status {
        let written = [self.write_images(cases), self.write_junit(cases, orphans, start)];
        self.report.summary(cases, orphans, start.elapsed());
        let faults = written.into_iter().filter_map(Result::err).map(|error| {
            output::error(&error);
            Status::BadInput
        });
        cases.iter().map(Case::status).chain(faults).max().unwrap_or(Status::Done)
    }

    fn write_images(&self, cases: &[Case]) -> Result<()> {
        let Some(folder) = &self.args.images else { return Ok(()) };
        let count = cases.iter().map(|case| images::write(folder, case)).sum::<Result<usize>>()?;
        Report::images(count, folder);
        Ok(())
    }

    fn write_junit(&self, cases: &[Case], orphans: &[PathBuf], start: Instant) -> Result<()> {
        let Some(path) = &self.args.junit else { return Ok(()) };
        write_with_folders(path, junit::report(cases, orphans, start.elapsed()).as_bytes())
    }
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
