//! One scene, and how it fares against its snapshot.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::cause::causes;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::printable::printable_path;
use crate::cli::Status;
use crate::cli::film::{Film, Times};
use crate::cli::layout::Layout;
use crate::load::{FileSource, Kind, Loader};
use crate::render::Renderer;
use crate::snapshot::{self, Change, Difference, Snapshot};
use crate::terminal::Preferences;

pub(super) struct Case {
    pub scene: PathBuf,
    /// Every file that was read or looked for, apart from the snapshot.
    pub used: Vec<PathBuf>,
    pub warnings: Vec<Error>,
    pub verdict: Verdict,
    pub took: Duration,
}

pub(super) enum Verdict {
    Passed,
    Written,
    Failed(Mismatch),
    /// The scene, or the file beside it, cannot be used.
    Broken(Error),
}

pub(super) struct Mismatch {
    pub stored: Stored,
    pub actual: Snapshot,
    /// For the first changed frames, a phrase for each of the largest regions.
    pub causes: Vec<Vec<String>>,
}

/// What lies where the snapshot should.
pub(super) enum Stored {
    Nothing,
    Damaged(Error),
    Other(Snapshot),
}

/// How cases are run.
pub(super) struct Settings {
    pub threads: Option<usize>,
    /// Whether what is drawn will become the snapshot.
    pub updates: bool,
    /// For how many changed frames the causes are wanted.
    pub explained_frames: usize,
    pub file_source: FileSource,
}

pub(super) fn snapshot_path(scene: &Path) -> PathBuf {
    scene.with_extension(snapshot::EXTENSION)
}

impl Case {
    pub fn run(scene: &Path, settings: &Settings) -> Self {
        let (start, mut loader, mut warnings) = (Instant::now(), Loader::default(), Vec::new());
        loader.draw_on(settings.file_source.clone());
        let verdict = loader.load(scene).and_then(|mut loaded| {
            warnings = std::mem::take(&mut loaded.scene.warnings);
            let layout = Layout::of_snapshot(&loaded.snapshot, &Preferences::default());
            let film_of = |scene| Film::of_scene(scene, Times::of_snapshot(&loaded.snapshot), settings.threads);
            let mut film = film_of(loaded.scene.clone());
            let mut verdict = compare(film.snapshot(&layout)?, &snapshot_path(scene))?;
            if let Verdict::Failed(Mismatch { stored: Stored::Other(expected), .. }) = &verdict
                && !settings.updates
            {
                for look in loaded.earlier_looks() {
                    if film_of(look.scene).snapshot(&layout)? == *expected {
                        warnings.push(outdated(scene, loaded.kind, look.changed_in));
                        return Ok(Verdict::Passed);
                    }
                }
            }
            if let (Verdict::Failed(mismatch), Some(scene)) = (&mut verdict, film.scene()) {
                let explain = |change: &Change| {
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
            Ok(verdict)
        });
        let verdict = verdict.unwrap_or_else(|error| Verdict::Broken(error.in_file(scene)));
        Self { scene: scene.to_owned(), used: loader.used().to_vec(), warnings, verdict, took: start.elapsed() }
    }

    /// Makes what was drawn the snapshot, if it differs.
    pub fn accept(&mut self) {
        if let Some(mismatch) = self.mismatch() {
            let written = mismatch.actual.write(&snapshot_path(&self.scene));
            self.verdict = written.map_or_else(Verdict::Broken, |()| Verdict::Written);
        }
    }

    pub fn mismatch(&self) -> Option<&Mismatch> {
        if let Verdict::Failed(mismatch) = &self.verdict { Some(mismatch) } else { None }
    }

    pub fn status(&self) -> Status {
        match self.verdict {
            Verdict::Passed | Verdict::Written => Status::Done,
            Verdict::Failed(_) => Status::SnapshotDiffers,
            Verdict::Broken(_) => Status::BadInput,
        }
    }
}

impl Mismatch {
    pub fn expected(&self) -> Option<&Snapshot> {
        if let Stored::Other(expected) = &self.stored { Some(expected) } else { None }
    }

    pub fn changes(&self) -> Vec<Change<'_>> {
        let expected = self.expected().and_then(Snapshot::frames);
        self.actual.frames().map_or_else(Vec::new, |actual| Change::all(expected, actual))
    }

    /// What is wrong with the snapshot of `scene`.
    pub fn fault(&self, scene: &Path) -> String {
        let snapshot = printable_path(snapshot_path(scene));
        match &self.stored {
            Stored::Nothing => format!("{snapshot} is missing"),
            Stored::Damaged(error) => format!("{snapshot} is damaged: {error}"),
            Stored::Other(_) => format!("{snapshot} differs"),
        }
    }

    pub fn difference(&self) -> Difference<'_> {
        let mut difference = Difference::new(self.expected(), &self.actual);
        difference.causes = &self.causes;
        difference
    }
}

/// The warning for a snapshot that passes only in the default look from before `release`.
fn outdated(file: &Path, kind: Kind, release: &str) -> Error {
    let files = if kind == Kind::Drawing { "drawings" } else { "models" };
    Error::invalid(format!("the default look of {files} changed in {release}; this snapshot passes with the old look"))
        .in_file(&snapshot_path(file))
        .with_hint(format!("run `rastr test --update {}` to store the new look", printable_path(file)))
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
    Ok(Verdict::Failed(Mismatch { stored, actual, causes: Vec::new() }))
}
