//! Testing one scene against its snapshot.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::cause::causes;
use super::find::TestFile;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::printable::printable_path;
use crate::base::shell::path_word;
use crate::cli::ExitStatus;
use crate::cli::layout::OutputLayout;
use crate::cli::sequence::{FrameSequence, FrameTimes, model_record};
use crate::load::{FileKind, FileSource, LoadedScene, Loader, SceneOptions, VariableOverride};
use crate::render::Renderer;
use crate::save::atomic::write_error;
use crate::scene::Scene;
use crate::snapshot::{self, ChangedFrame, FramesOrBuffer, Snapshot, SnapshotDiff};
use crate::terminal::Preferences;

/// One scene that was tested, and its result.
pub(super) struct TestCase {
    pub file: TestFile,
    /// Every file that was read or looked for, apart from the snapshot.
    pub used: Vec<PathBuf>,
    pub warnings: Vec<Error>,
    /// Whether it has a warning, and the run is strict.
    pub fails_by_warning: bool,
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
    pub is_strict: bool,
    /// The number of changed frames whose causes are looked for.
    pub explained_frames: usize,
    pub file_source: FileSource,
    pub scene_options: SceneOptions,
}

impl TestCase {
    pub fn run(file: &TestFile, settings: &TestSettings, variables: &[VariableOverride]) -> Self {
        let (start, mut warnings) = (Instant::now(), Vec::new());
        let mut loader = Loader::with_variables(variables).with_options(settings.scene_options.clone());
        loader.set_file_source(settings.file_source.clone());
        let result = if snapshot::is_pending(&file.path) {
            let drawn = loader.read_file(&file.path).and_then(|bytes| Snapshot::from_bytes(&bytes, &file.path));
            drawn.and_then(|actual| compare(actual, &file.snapshot))
        } else {
            loader.load(&file.path).and_then(|mut loaded| {
                warnings = std::mem::take(&mut loaded.scene.warnings);
                match loaded.cells() {
                    Some(cells) => compare(Snapshot(FramesOrBuffer::Buffer((**cells).clone())), &file.snapshot),
                    None => test_frames(file, &loaded, settings, variables, &mut warnings),
                }
            })
        };
        Self {
            result: result.unwrap_or_else(|error| TestResult::Broken(error.in_file(&file.path))),
            file: file.clone(),
            used: loader.used().to_vec(),
            fails_by_warning: settings.is_strict && !warnings.is_empty(),
            warnings,
            took: start.elapsed(),
        }
    }

    /// Makes what was drawn the snapshot, if it differs.
    pub fn accept(&mut self) {
        let Some(mismatch) = self.mismatch() else { return };
        let TestFile { path, snapshot, .. } = &self.file;
        let mut written = mismatch.actual.write(snapshot);
        if written.is_ok() && snapshot::is_pending(path) {
            written = std::fs::remove_file(path).map_err(|error| write_error(path, &error));
        }
        self.result = written.map_or_else(TestResult::Broken, |()| TestResult::Written);
    }

    pub fn mismatch(&self) -> Option<&Mismatch> {
        if let TestResult::Failed(mismatch) = &self.result { Some(mismatch) } else { None }
    }

    pub fn status(&self) -> ExitStatus {
        match self.result {
            TestResult::Passed | TestResult::Written if !self.fails_by_warning => ExitStatus::Done,
            TestResult::Broken(_) => ExitStatus::BadInput,
            _ => ExitStatus::Differs,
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

    /// A message that says what is wrong with the snapshot of `file`.
    pub fn fault(&self, file: &TestFile) -> String {
        let snapshot = printable_path(&file.snapshot);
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

/// Draws the frames of a file, and compares them with its snapshot.
fn test_frames(
    file: &TestFile,
    loaded: &LoadedScene,
    settings: &TestSettings,
    variables: &[VariableOverride],
    warnings: &mut Vec<Error>,
) -> Result<TestResult> {
    let (layout, model) = (OutputLayout::of_snapshot(&loaded.snapshot, &Preferences::default()), model_record(loaded));
    let draw = |scene| {
        let mut sequence = FrameSequence::of_scene(scene, FrameTimes::of_snapshot(&loaded.snapshot), settings.threads);
        sequence.model = model.clone();
        sequence.snapshot(&layout)
    };
    let mut result = compare(draw(loaded.scene.clone())?, &file.snapshot)?;
    let TestResult::Failed(mismatch) = &mut result else { return Ok(result) };
    let shared = file.shared.as_ref().and_then(|path| Some((Snapshot::read(path).ok()??, path)));
    let stored = mismatch.expected().map(|it| (it, &file.snapshot)).or(shared.as_ref().map(|(it, path)| (it, *path)));
    // A snapshot with facts is of this release, and no earlier release had these flags.
    let may_be_old = |stored: &Snapshot| {
        stored.frames().is_some_and(|it| it.model.is_empty()) && settings.scene_options == SceneOptions::default()
    };
    if let Some((expected, path)) = stored.filter(|(stored, _)| may_be_old(stored) && !settings.updates) {
        let copied = || with_copied_instances(&loaded.scene, &file.path, variables, &settings.file_source);
        let copied = std::iter::once_with(copied).flatten().map(|scene| (scene, FileKind::Model, "0.3.0"));
        let mut looks = loaded.earlier_looks().map(|look| (look.scene, loaded.kind, look.changed_in)).chain(copied);
        let message = if expected.accepts(&mismatch.actual) {
            Some("this snapshot holds only a picture, so the file's size and counts are not tested".to_owned())
        } else {
            let look = looks.find(|(scene, ..)| draw(scene.clone()).is_ok_and(|actual| expected.accepts(&actual)));
            look.map(|(_, kind, release)| outdated(kind, release))
        };
        if let Some(message) = message {
            let gains = if model.is_empty() { "the new look" } else { "the new look, the size and the counts" };
            let hint = format!("run `rastr test --update {}` to store {gains}", path_word(&file.path));
            warnings.push(Error::invalid(message).in_file(path).with_hint(hint));
            return Ok(TestResult::Passed);
        }
    }
    let explain = |change: &ChangedFrame| {
        let renderer = settings.threads.map_or_else(Renderer::new, |most| Renderer::new().threads(most));
        causes(&loaded.scene, &layout.view(&loaded.scene).time(change.time), change, renderer)
    };
    let mut wanted = settings.explained_frames;
    let changes = mismatch.changes().into_iter().map_while(|change| {
        wanted = wanted.checked_sub(usize::from(change.comparable().is_some()))?;
        Some(explain(&change))
    });
    mismatch.causes = changes.collect();
    Ok(result)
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
fn outdated(kind: FileKind, release: &str) -> String {
    let files = if kind == FileKind::Drawing { "drawings" } else { "models" };
    format!("the default look of {files} changed in {release}; this snapshot passes with the old look")
}

fn compare(actual: Snapshot, path: &Path) -> Result<TestResult> {
    let stored = match Snapshot::read(path) {
        Ok(Some(expected)) if expected == actual => return Ok(TestResult::Passed),
        Ok(Some(expected)) => expected.with_pixels(path).map_or_else(StoredSnapshot::Damaged, StoredSnapshot::Other),
        Ok(None) => StoredSnapshot::Nothing,
        // A later version's file is not ours to overwrite.
        Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Unsupported) => {
            return Err(error);
        }
        Err(error) => StoredSnapshot::Damaged(error),
    };
    Ok(TestResult::Failed(Mismatch { stored, actual, causes: Vec::new() }))
}
