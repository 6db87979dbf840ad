//! Testing one scene against its snapshot.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::cause::causes;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::printable::printable_path;
use crate::cli::ExitStatus;
use crate::cli::layout::OutputLayout;
use crate::cli::sequence::{FrameSequence, FrameTimes};
use crate::load::{FileKind, FileSource, Loader, SceneOptions, VariableOverride};
use crate::render::Renderer;
use crate::scene::Scene;
use crate::snapshot::{self, ChangedFrame, Snapshot, SnapshotDiff};
use crate::terminal::Preferences;

/// One scene that was tested, and its result.
pub(super) struct TestCase {
    pub scene: PathBuf,
    /// Every file that was read or looked for, apart from the snapshot.
    pub used: Vec<PathBuf>,
    pub warnings: Vec<Error>,
    pub result: TestResult,
    pub took: Duration,
}

pub(super) enum TestResult {
    Passed,
    Written,
    Failed(Mismatch),
    /// The scene, or the file beside it, cannot be used.
    Broken(Error),
}

/// What was drawn and what was stored, where the two differ.
pub(super) struct Mismatch {
    pub stored: StoredSnapshot,
    pub actual: Snapshot,
    /// The cause of each of the largest regions, as a phrase, for each of the first changed frames.
    pub causes: Vec<Vec<String>>,
}

/// The content of the snapshot file of a test that failed.
pub(super) enum StoredSnapshot {
    Nothing,
    Damaged(Error),
    Other(Snapshot),
}

/// The settings that all cases of a run share.
pub(super) struct TestSettings {
    pub threads: Option<usize>,
    /// Whether what is drawn will become the snapshot.
    pub updates: bool,
    /// The number of changed frames whose causes are looked for.
    pub explained_frames: usize,
    pub file_source: FileSource,
    pub scene_options: SceneOptions,
}

pub(super) fn snapshot_path(scene: &Path) -> PathBuf {
    scene.with_extension(snapshot::EXTENSION)
}

impl TestCase {
    pub fn run(scene: &Path, settings: &TestSettings, variables: &[VariableOverride]) -> Self {
        let (start, mut warnings) = (Instant::now(), Vec::new());
        let mut loader = Loader::with_variables(variables).with_options(settings.scene_options.clone());
        loader.set_file_source(settings.file_source.clone());
        let result = loader.load(scene).and_then(|mut loaded| {
            warnings = std::mem::take(&mut loaded.scene.warnings);
            let layout = OutputLayout::of_snapshot(&loaded.snapshot, &Preferences::default());
            let sequence_of =
                |scene| FrameSequence::of_scene(scene, FrameTimes::of_snapshot(&loaded.snapshot), settings.threads);
            let mut sequence = sequence_of(loaded.scene.clone());
            let mut result = compare(sequence.snapshot(&layout)?, &snapshot_path(scene))?;
            if let TestResult::Failed(Mismatch { stored: StoredSnapshot::Other(expected), .. }) = &result
                && !settings.updates
                // No earlier release had these flags.
                && settings.scene_options == SceneOptions::default()
            {
                for look in loaded.earlier_looks() {
                    if sequence_of(look.scene).snapshot(&layout)? == *expected {
                        warnings.push(outdated(scene, loaded.kind, look.changed_in));
                        return Ok(TestResult::Passed);
                    }
                }
                if let Some(copied) = with_copied_instances(&loaded.scene, scene, variables, &settings.file_source)
                    && sequence_of(copied).snapshot(&layout).is_ok_and(|actual| actual == *expected)
                {
                    warnings.push(outdated(scene, FileKind::Model, "0.3.0"));
                    return Ok(TestResult::Passed);
                }
            }
            if let (TestResult::Failed(mismatch), Some(scene)) = (&mut result, sequence.scene()) {
                let explain = |change: &ChangedFrame| {
                    let renderer = settings.threads.map_or_else(Renderer::new, |most| Renderer::new().threads(most));
                    causes(scene, &layout.view(scene).time(change.time), change, renderer)
                };
                let mut wanted = settings.explained_frames;
                let changes = mismatch.changes().into_iter().map_while(|change| {
                    wanted = wanted.checked_sub(usize::from(change.comparable().is_some()))?;
                    Some(explain(&change))
                });
                mismatch.causes = changes.collect();
            }
            Ok(result)
        });
        let result = result.unwrap_or_else(|error| TestResult::Broken(error.in_file(scene)));
        Self { scene: scene.to_owned(), used: loader.used().to_vec(), warnings, result, took: start.elapsed() }
    }

    /// Makes what was drawn the snapshot, if it differs.
    pub fn accept(&mut self) {
        if let Some(mismatch) = self.mismatch() {
            let written = mismatch.actual.write(&snapshot_path(&self.scene));
            self.result = written.map_or_else(TestResult::Broken, |()| TestResult::Written);
        }
    }

    pub fn mismatch(&self) -> Option<&Mismatch> {
        if let TestResult::Failed(mismatch) = &self.result { Some(mismatch) } else { None }
    }

    pub fn status(&self) -> ExitStatus {
        match self.result {
            TestResult::Passed | TestResult::Written => ExitStatus::Done,
            TestResult::Failed(_) => ExitStatus::SnapshotDiffers,
            TestResult::Broken(_) => ExitStatus::BadInput,
        }
    }
}

impl Mismatch {
    pub fn expected(&self) -> Option<&Snapshot> {
        if let StoredSnapshot::Other(expected) = &self.stored { Some(expected) } else { None }
    }

    pub fn changes(&self) -> Vec<ChangedFrame<'_>> {
        let expected = self.expected().and_then(Snapshot::frames);
        self.actual.frames().map_or_else(Vec::new, |actual| ChangedFrame::all(expected, actual))
    }

    /// A message that says what is wrong with the snapshot of `scene`.
    pub fn fault(&self, scene: &Path) -> String {
        let snapshot = printable_path(snapshot_path(scene));
        match &self.stored {
            StoredSnapshot::Nothing => format!("{snapshot} is missing"),
            StoredSnapshot::Damaged(error) => format!("{snapshot} is damaged: {error}"),
            StoredSnapshot::Other(_) => format!("{snapshot} differs"),
        }
    }

    pub fn difference(&self) -> SnapshotDiff<'_> {
        let mut difference = SnapshotDiff::new(self.expected(), &self.actual);
        difference.causes = &self.causes;
        difference
    }
}

/// The scene as 0.2.0 loaded it, if it has instances that are now shared. Their corners were rounded another way.
fn with_copied_instances(
    scene: &Scene,
    path: &Path,
    variables: &[VariableOverride],
    file_source: &FileSource,
) -> Option<Scene> {
    let mut meshes = scene.objects.iter().filter_map(|object| object.mesh_instance());
    meshes.any(|it| it.mesh.has_instances()).then_some(())?;
    let mut loader = Loader::with_variables(variables);
    loader.set_file_source(FileSource { copies_instances: true, ..file_source.clone() });
    loader.load(path).ok().map(|loaded| loaded.scene)
}

/// The warning for a snapshot that passes only in the default look from before `release`.
fn outdated(file: &Path, kind: FileKind, release: &str) -> Error {
    let files = if kind == FileKind::Drawing { "drawings" } else { "models" };
    Error::invalid(format!("the default look of {files} changed in {release}; this snapshot passes with the old look"))
        .in_file(&snapshot_path(file))
        .with_hint(format!("run `rastr test --update {}` to store the new look", printable_path(file)))
}

fn compare(actual: Snapshot, path: &Path) -> Result<TestResult> {
    let stored = match Snapshot::read(path) {
        Ok(Some(expected)) if expected == actual => return Ok(TestResult::Passed),
        Ok(Some(expected)) => StoredSnapshot::Other(expected),
        Ok(None) => StoredSnapshot::Nothing,
        // A later version's file is not ours to overwrite.
        Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Unsupported) => {
            return Err(error);
        }
        Err(error) => StoredSnapshot::Damaged(error),
    };
    Ok(TestResult::Failed(Mismatch { stored, actual, causes: Vec::new() }))
}
