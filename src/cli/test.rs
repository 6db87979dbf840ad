//! `rastr test`: draw each scene, and compare it with the snapshot beside it.

mod case;
mod cause;
mod find;
mod images;
mod junit;
mod report;
mod review;
mod variables;
mod watch;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::{CommandResult, ExitStatus, args, interrupt, output, search};
use crate::base::error::Result;
use crate::load::FileSource;
use crate::save::atomic::write_with_folders;
use case::{TestCase, TestResult, TestSettings};
pub(super) use cause::causes as region_causes;
use find::{TestFile, TestFiles};
pub(super) use report::Reporter;
pub(super) use review::{CellReview, ReviewAnswer, ReviewState, ReviewSubject, ask_on_screen};

/// The most changed frames of a scene whose causes are looked for. Each costs up to some dozens of renders.
const EXPLAINED_FRAMES: usize = 8;

pub(super) fn run(args: &args::TestArgs) -> CommandResult<ExitStatus> {
    let start = Instant::now();
    args.threads.apply();
    let runner = TestRunner { args, reporter: Reporter::new(args.color_args.color) };
    let (found, error) = find::discover(&args.paths);
    let all: Vec<_> = found.scenes.iter().chain(&found.unstored).map(|file| file.path.clone()).collect();
    if let Some(error) = error.or_else(|| variables::check_names(&args.variables.set, &all).err()) {
        // CI must not take an earlier run's report for this one's.
        let (file, result) = (TestFile::new(error.file().unwrap_or(&args.paths[0])), TestResult::Broken(error.clone()));
        let (used, warnings) = (Vec::new(), Vec::new());
        let case = TestCase { file, used, warnings, fails_by_warning: false, result, took: Duration::ZERO };
        runner.write_junit(&[case], &Untested::default(), start).unwrap_or_else(|error| output::error(&error));
        return Err(error.into());
    }
    if args.watch {
        return Ok(watch::run(&runner, found));
    }
    if args.update {
        interrupt::clean_up_on_signals()?;
    }
    let mut cases = Vec::new();
    runner.test(&found, &mut cases, FileSource::default());
    if args.review {
        review::run(&mut cases, &runner.reporter)?;
    } else {
        runner.reporter.failures(&cases);
    }
    Ok(runner.conclude(&cases, &found, start))
}

/// What a run found and could not test.
#[derive(Default)]
struct Untested {
    /// The files that have no snapshot, and that no tested file uses.
    files: Vec<PathBuf>,
    orphans: Vec<PathBuf>,
    /// Whether they fail the run.
    is_strict: bool,
}

impl Untested {
    fn failures(&self) -> usize {
        if self.is_strict { self.files.len() + self.orphans.len() } else { 0 }
    }
}

/// The steps that one run and each round of a watch share.
struct TestRunner<'a> {
    args: &'a args::TestArgs,
    reporter: Reporter,
}

impl TestRunner<'_> {
    /// Runs what is not yet among `cases`, and prints a line for each.
    fn test(&self, found: &TestFiles, cases: &mut Vec<TestCase>, file_source: FileSource) {
        let args::TestArgs { update, review, strict, ref threads, ref variables, .. } = *self.args;
        let settings = TestSettings {
            threads: threads.limit(),
            updates: update,
            is_strict: strict,
            explained_frames: if update { 0 } else { EXPLAINED_FRAMES },
            file_source,
            scene_options: self.args.look_args.scene_options(),
        };
        let run = |file: &TestFile| TestCase::run(file, &settings, &variables::for_scene(&variables.set, &file.path));
        let finish = |mut case: TestCase| {
            if update {
                case.accept();
            }
            self.reporter.result_line(&case);
            case.warnings.iter().for_each(|warning| output::warning(warning));
            case
        };
        let done: BTreeSet<_> = cases.iter().map(|case| &case.file).collect();
        let due: Vec<_> = found.scenes.iter().filter(|file| !done.contains(file)).collect();
        if !due.is_empty() || found.unstored.is_empty() {
            Reporter::start(due.len(), "scene");
        }
        in_parallel(&due, run, |case| cases.push(finish(case)));

        // Only now is it known which files the scenes use. A run that would test nothing takes the others too.
        if update || review || strict || found.scenes.is_empty() {
            let mut fresh = Vec::new();
            in_parallel(&unused(&found.unstored, cases), run, |case| fresh.push(case));
            let used = used_by(&fresh);
            fresh.retain(|case| !search::is_among(&case.file.path, &used));
            if !fresh.is_empty() {
                Reporter::start(fresh.len(), "new file");
            }
            cases.extend(fresh.into_iter().map(finish));
        }
    }

    /// Writes the files that were asked for, and prints the summary.
    fn conclude(&self, cases: &[TestCase], found: &TestFiles, start: Instant) -> ExitStatus {
        let files = unused(&found.unstored, cases).into_iter().map(|file| file.path.clone()).collect();
        let untested = Untested { files, orphans: found.orphans.clone(), is_strict: self.args.strict };
        let written = [self.write_images(cases, found), self.write_junit(cases, &untested, start)];
        self.reporter.summary(cases, &untested, start.elapsed());
        let faults = written.into_iter().filter_map(Result::err).map(|error| {
            output::error(&error);
            ExitStatus::BadInput
        });
        let least = if untested.failures() > 0 { ExitStatus::Differs } else { ExitStatus::Done };
        cases.iter().map(TestCase::status).chain(faults).fold(least, ExitStatus::max)
    }

    fn write_images(&self, cases: &[TestCase], found: &TestFiles) -> Result<()> {
        let Some(folder) = &self.args.images else { return Ok(()) };
        found.of_rust_tests.iter().try_for_each(|snapshot| images::write(folder, snapshot, None).map(drop))?;
        let write = |case: &TestCase| images::write(folder, &case.file.snapshot, case.mismatch());
        Reporter::images(cases.iter().map(write).sum::<Result<usize>>()?, folder);
        Ok(())
    }

    fn write_junit(&self, cases: &[TestCase], untested: &Untested, start: Instant) -> Result<()> {
        let Some(path) = &self.args.junit else { return Ok(()) };
        write_with_folders(path, junit::report(cases, untested, start.elapsed()).as_bytes())
    }
}

/// The canonical paths of the files that the cases read besides their own.
fn used_by(cases: &[TestCase]) -> BTreeSet<PathBuf> {
    let others = cases.iter().flat_map(|case| case.used.iter().filter(|path| **path != case.file.path));
    others.filter_map(|path| path.canonicalize().ok()).collect()
}

/// Those of `files` that none of the cases tests or uses.
fn unused<'a>(files: &'a [TestFile], cases: &[TestCase]) -> Vec<&'a TestFile> {
    let (used, done) = (used_by(cases), cases.iter().map(|case| &case.file).collect::<BTreeSet<_>>());
    files.iter().filter(|file| !done.contains(file) && !search::is_among(&file.path, &used)).collect()
}

/// Runs a scene on each core, and passes the cases to `each` in the scenes' order.
///
/// The threads are not the pool's, so that a worker never takes up a second scene inside the first.
fn in_parallel(scenes: &[&TestFile], run: impl Fn(&TestFile) -> TestCase + Sync, mut each: impl FnMut(TestCase)) {
    let (next, run) = (&AtomicUsize::new(0), &run);
    let (sender, results) = mpsc::channel();
    thread::scope(|scope| {
        for sender in vec![sender; rayon::current_num_threads().min(scenes.len())] {
            scope.spawn(move || {
                let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                for index in indices.take_while(|&index| index < scenes.len()) {
                    let _ = sender.send((index, run(scenes[index])));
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
