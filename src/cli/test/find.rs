//! Finding what to test, the files that have no snapshot, and the snapshots that have lost their file.

mod names;
mod rust_tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub(super) use self::names::TestFile;
use self::names::{Namesakes, Rank};
use self::rust_tests::RustTests;
use crate::base::error::{Error, Result};
use crate::base::printable::printable_path;
use crate::base::sort;
use crate::cli::input::{cannot_read, has_extension, names_snapshot};
use crate::cli::search::{self, FolderSearch};
use crate::load::{self, Loader, folder_of};
use crate::snapshot::{self, Snapshot};

#[derive(Default)]
pub(super) struct TestFiles {
    pub scenes: Vec<TestFile>,
    /// The models, drawings, shaders and screens in the folders that have no snapshot. A scene may use them.
    pub unstored: Vec<TestFile>,
    /// The snapshots that have no scene.
    pub orphans: Vec<PathBuf>,
    /// The snapshots of Rust tests that have not failed.
    pub of_rust_tests: Vec<PathBuf>,
    /// The folders that were searched.
    pub folders: Vec<PathBuf>,
}

impl TestFiles {
    pub fn is_empty(&self) -> bool {
        self.scenes.is_empty() && self.unstored.is_empty() && self.of_rust_tests.is_empty()
    }
}

/// A search in progress.
#[derive(Default)]
struct Discovery {
    found: TestFiles,
    /// The canonical paths of what was found, so that links do not add a file twice.
    seen: BTreeSet<PathBuf>,
    search: FolderSearch,
    namesakes: Namesakes,
    rust_tests: RustTests,
}

const HINT: &str = "name scene files (.toml), or folders that hold them; the default is ./scenes";

/// Finds all the files that it can, and also returns the first error, which a watch survives.
pub(super) fn discover(paths: &[PathBuf]) -> (TestFiles, Option<Error>) {
    let mut discovery = Discovery::default();
    let errors: Vec<_> = paths.iter().filter_map(|path| discovery.add_path(path, paths).err()).collect();
    let Discovery { mut found, mut seen, search, .. } = discovery;
    found.folders = search.into_entered();
    found.unstored.retain(|file| seen.insert(identity(&file.path)));
    // A file that only serves other scenes is tested through them, unless it is named or has a snapshot.
    let scenes: Vec<_> = found.scenes.iter().map(|file| file.path.clone()).collect();
    let parts = search::outlines(&scenes).flat_map(|outline| [outline.included, outline.used]).flatten().collect();
    found.scenes.retain(|it| !search::is_among(&it.path, &parts) || paths.contains(&it.path) || it.snapshot.exists());
    let nothing = found.is_empty().then(|| {
        let names: Vec<_> = paths.iter().map(printable_path).collect();
        Error::invalid(format!("no scene was found in {}", names.join(", "))).with_hint(HINT)
    });
    (found, errors.into_iter().next().or(nothing))
}

/// The path that all paths to a file share. A link to a scene has a snapshot of its own, so only the folder is resolved.
fn identity(file: &Path) -> PathBuf {
    let folder = Path::new(".").join(folder_of(file));
    folder.canonicalize().unwrap_or(folder).join(file.file_name().unwrap_or_default())
}

impl Discovery {
    fn add_path(&mut self, path: &Path, named: &[PathBuf]) -> Result<()> {
        let metadata = path.metadata().map_err(|error| cannot_read(path, &error).with_hint(HINT))?;
        if metadata.is_dir() {
            for files in self.search.folders(path) {
                self.add_folder(&files?);
            }
        } else if names_snapshot(path) || snapshot::is_pending(path) {
            self.add_snapshot(path);
        } else {
            let (file, scene) = (self.namesakes.test_of(path), path.with_extension("toml"));
            // `scenes/*` names a scene with the files that it uses, and those are no tests of their own.
            let serves_scene = Rank::of(path) == Rank::Other || named.contains(&scene);
            let file =
                if serves_scene && scene.is_file() && !file.snapshot.exists() { TestFile::new(&scene) } else { file };
            self.add_scene(file);
        }
        Ok(())
    }

    fn add_scene(&mut self, file: TestFile) {
        if self.seen.insert(identity(&file.path)) {
            self.found.scenes.push(file);
        }
    }

    fn add_folder(&mut self, files: &[PathBuf]) {
        let (snapshots, mut others): (Vec<_>, Vec<_>) =
            files.iter().partition(|path| names_snapshot(path) || snapshot::is_pending(path));
        sort::by_key(&mut others, |path| Rank::of(path));
        for path in others.into_iter().filter(|path| Rank::of(path) != Rank::Other) {
            let file = self.namesakes.test_of(path);
            if has_extension(path, "toml") || file.snapshot.exists() {
                self.add_scene(file);
            } else if load::is_viewable(path) {
                self.found.unstored.push(TestFile { shared: None, ..file });
            }
        }
        for path in snapshots {
            self.add_snapshot(path);
        }
    }

    /// Adds the file that a snapshot is of, or else the snapshot to those without one.
    fn add_snapshot(&mut self, path: &Path) {
        let (stored, pending) = if snapshot::is_pending(path) {
            (path.with_extension(""), path.to_owned())
        } else {
            (path.to_owned(), snapshot::pending_path(path))
        };
        // Only its content tells whether a file such as `points.txt` is the one, or a note beside it.
        let opens = |file: &TestFile| {
            Rank::of(&file.path) != Rank::Other
                || Loader::default().load(&file.path).is_ok_and(|it| !it.scene.objects.is_empty())
        };
        if let Some(owner) = self.namesakes.owners_of(&stored).into_iter().find(opens) {
            self.add_scene(owner);
        } else if pending.is_file() {
            self.add_scene(TestFile { path: pending, snapshot: stored, shared: None });
        } else if self.seen.insert(identity(path)) {
            let holds_cells = || Snapshot::read(path).is_ok_and(|it| it.is_some_and(|it| it.cells().is_some()));
            // Only a screen's text and a ratatui test make a snapshot of cells.
            let is_of_rust = self.rust_tests.names(path) || holds_cells() && !self.namesakes.has_screen_beside(path);
            if is_of_rust { &mut self.found.of_rust_tests } else { &mut self.found.orphans }.push(stored);
        }
    }
}
