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

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::{CommandResult, ExitStatus, args, interrupt, output};
use crate::base::error::Result;
use crate::load::FileSource;
use crate::save::atomic::write_with_folders;
use case::{TestCase, TestResult, TestSettings};
pub(super) use cause::causes as region_causes;
pub(super) use report::Reporter;
pub(super) use review::{ReviewAnswer, ReviewState, ReviewSubject, ask_on_screen};

/// The most changed frames of a scene whose causes are looked for. Each costs up to some dozens of renders.
const EXPLAINED_FRAMES: usize = 8;

pub(super) fn run(args: &args::TestArgs) -> CommandResult<ExitStatus> {
    let start = Instant::now();
    args.threads.apply();
    let runner = TestRunner { args, reporter: Reporter::new(args.color) };
    let (found, error) = find::discover(&args.paths);
    let found = match error.or_else(|| variables::check_names(&args.variables.set, &found.scenes).err()) {
        None => found,
        Some(error) => {
            // CI must not take an earlier run's report for this one's.
            let scene = error.file().unwrap_or(&args.paths[0]).to_owned();
            let result = TestResult::Broken(error.clone());
            let case = TestCase { scene, used: Vec::new(), warnings: Vec::new(), result, took: Duration::ZERO };
            runner.write_junit(&[case], &[], start).unwrap_or_else(|error| output::error(&error));
            return Err(error.into());
        }
    };
    if args.watch {
        return Ok(watch::run(&runner, found));
    }
    if args.update {
        interrupt::clean_up_on_signals()?;
    }
    let mut cases = runner.test(&found.scenes, FileSource::default());
    if args.review {
        review::run(&mut cases, &runner.reporter)?;
    } else {
        runner.reporter.failures(&cases);
    }
    Ok(runner.conclude(&cases, &found.orphans, start))
}

/// The steps that one run and each round of a watch share.
struct TestRunner<'a> {
    args: &'a args::TestArgs,
    reporter: Reporter,
}

impl TestRunner<'_> {
    /// Runs the scenes, and prints a line for each.
    fn test(&self, scenes: &[PathBuf], file_source: FileSource) -> Vec<TestCase> {
        let args::TestArgs { update, ref threads, ref variables, .. } = *self.args;
        let explained_frames = if update { 0 } else { EXPLAINED_FRAMES };
        let scene_options = self.args.look_args.scene_options();
        let settings =
            TestSettings { threads: threads.limit(), updates: update, explained_frames, file_source, scene_options };
        let run_case = |scene: &Path| {
            let mut case = TestCase::run(scene, &settings, &variables::for_scene(&variables.set, scene));
            if update {
                case.accept();
            }
            case
        };
        Reporter::start(scenes.len());
        let mut cases = Vec::new();
        in_parallel(scenes, run_case, |case| {
            self.reporter.result_line(&case);
            case.warnings.iter().for_each(|warning| output::warning(warning));
            cases.push(case);
        });
        cases
    }

    /// Writes the files that were asked for, and prints the summary.
    fn conclude(&self, cases: &[TestCase], orphans: &[PathBuf], start: Instant) -> ExitStatus {
        let written = [self.write_images(cases), self.write_junit(cases, orphans, start)];
        self.reporter.summary(cases, orphans, start.elapsed());
        let faults = written.into_iter().filter_map(Result::err).map(|error| {
            output::error(&error);
            ExitStatus::BadInput
        });
        cases.iter().map(TestCase::status).chain(faults).max().unwrap_or(ExitStatus::Done)
    }

    fn write_images(&self, cases: &[TestCase]) -> Result<()> {
        let Some(folder) = &self.args.images else { return Ok(()) };
        let count = cases.iter().map(|case| images::write(folder, case)).sum::<Result<usize>>()?;
        Reporter::images(count, folder);
        Ok(())
    }

    fn write_junit(&self, cases: &[TestCase], orphans: &[PathBuf], start: Instant) -> Result<()> {
        let Some(path) = &self.args.junit else { return Ok(()) };
        write_with_folders(path, junit::report(cases, orphans, start.elapsed()).as_bytes())
    }
}

/// Runs a scene on each core, and passes the cases to `each` in the scenes' order.
///
/// The threads are not the pool's, so that a worker never takes up a second scene inside the first.
fn in_parallel(scenes: &[PathBuf], run: impl Fn(&Path) -> TestCase + Sync, mut each: impl FnMut(TestCase)) {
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
