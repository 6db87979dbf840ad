//! Which snapshot belongs to which file. `m.obj` has `m.frame`, or `m.obj.frame` where another file has its name.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::base::sort;
use crate::cli::input::{entries, has_extension, names_snapshot};
use crate::load::{self, folder_of};
use crate::snapshot::{self, Snapshot};

/// A file to test, and where its snapshot is or will be.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::cli::test) struct TestFile {
    pub path: PathBuf,
    pub snapshot: PathBuf,
    /// A snapshot that 0.2.0 may have stored of this file, under the name that another now has.
    pub shared: Option<PathBuf>,
}

impl TestFile {
    /// A file whose snapshot has the short name.
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), snapshot: path.with_extension(snapshot::EXTENSION), shared: None }
    }
}

/// The order in which files claim the short name. A picture comes after a model, whose texture it may be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Scene,
    Viewable,
    Picture,
    Other,
}

impl Rank {
    pub fn of(path: &Path) -> Self {
        match path {
            _ if has_extension(path, "toml") => Self::Scene,
            _ if load::is_viewable(path) => Self::Viewable,
            _ if load::is_picture(path) => Self::Picture,
            _ => Self::Other,
        }
    }
}

/// The names of each folder's files, by their stem.
#[derive(Default)]
pub(super) struct Namesakes(BTreeMap<PathBuf, BTreeMap<OsString, Vec<OsString>>>);

impl Namesakes {
    pub fn test_of(&mut self, path: &Path) -> TestFile {
        let (rank, short) = (Rank::of(path), TestFile::new(path));
        let long = TestFile { snapshot: long_name(path), ..short.clone() };
        let mut rivals = self.of(path);
        rivals.retain(|other| other == path || Rank::of(other) <= rank.min(Rank::Picture));
        if rank == Rank::Scene {
            return short;
        } else if has_long_name(path) {
            return long;
        } else if rivals.iter().all(|other| other == path) {
            return short;
        }
        rivals.retain(|other| Rank::of(other) == Rank::Scene || !has_long_name(other));
        if !short.snapshot.exists() || rivals.iter().any(|other| Rank::of(other) < rank) {
            return long;
        }
        let stored = Snapshot::read(&short.snapshot).ok().flatten();
        let source = stored.as_ref().and_then(Snapshot::frames).and_then(|frames| frames.model.source.as_deref());
        match source.and_then(|source| rivals.iter().find(|other| has_extension(other, source))) {
            Some(owner) if owner == path => short,
            Some(_) => long,
            None if rivals.first().is_some_and(|first| first == path) => short,
            None => TestFile { shared: Some(short.snapshot), ..long },
        }
    }

    /// The files that would be tested against this snapshot.
    pub fn owners_of(&mut self, snapshot: &Path) -> Vec<TestFile> {
        let mut files = self.of(snapshot);
        files.extend(Some(snapshot.with_extension("")).filter(|file| file.is_file()));
        sort::by_key(&mut files, |file| Rank::of(file));
        files.iter().map(|file| self.test_of(file)).filter(|file| file.snapshot == snapshot).collect()
    }

    pub fn has_screen_beside(&mut self, path: &Path) -> bool {
        self.folder_of(path).values().flatten().any(|name| load::is_screen(name.as_ref()))
    }

    /// The files that have the stem of `path` and are no snapshots, in natural order.
    fn of(&mut self, path: &Path) -> Vec<PathBuf> {
        let names = self.folder_of(path).get(path.file_stem().unwrap_or_default());
        names.into_iter().flatten().map(|name| path.with_file_name(name)).collect()
    }

    fn folder_of(&mut self, path: &Path) -> &BTreeMap<OsString, Vec<OsString>> {
        self.0.entry(folder_of(path).to_owned()).or_insert_with_key(|folder| {
            let mut by_stem = BTreeMap::<_, Vec<_>>::new();
            let files = entries(&Path::new(".").join(folder)).unwrap_or_default();
            for file in files.iter().filter(|file| !names_snapshot(file) && !file.is_dir()) {
                let stem = file.file_stem().unwrap_or_default().to_owned();
                by_stem.entry(stem).or_default().extend(file.file_name().map(OsStr::to_owned));
            }
            by_stem
        })
    }
}

fn long_name(path: &Path) -> PathBuf {
    path.with_added_extension(snapshot::EXTENSION)
}

/// Whether the file has a snapshot under its long name. `m.obj.frame` may also be the short name of `m.obj.toml`.
fn has_long_name(path: &Path) -> bool {
    long_name(path).exists() && !path.with_added_extension("toml").exists()
}
