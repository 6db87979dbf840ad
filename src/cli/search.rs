//! Searching folders at any depth, for `test` and `check` alike.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::input::{cannot_read, entries, has_extension};
use crate::base::error::Result;
use crate::load::SceneOutline;

/// A search that enters each folder once, however many links lead to it.
#[derive(Default)]
pub(super) struct FolderSearch {
    /// The canonical paths of the folders that were entered.
    entered: BTreeSet<PathBuf>,
}

impl FolderSearch {
    /// The files of `root` and then of each folder within it, as one list a folder, in order of name.
    pub fn folders(&mut self, root: &Path) -> Vec<Result<Vec<PathBuf>>> {
        let (mut lists, mut waiting) = (Vec::new(), vec![root.to_owned()]);
        while let Some(folder) = waiting.pop() {
            lists.push(self.enter(&folder).map(|paths| {
                let (folders, files): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
                // Build folders, such as cargo's, mark themselves with this file.
                waiting.extend(folders.into_iter().rev().filter(|folder| !folder.join("CACHEDIR.TAG").exists()));
                files
            }));
        }
        lists
    }

    /// The canonical path of each folder that was searched.
    pub fn into_entered(self) -> Vec<PathBuf> {
        self.entered.into_iter().collect()
    }

    fn enter(&mut self, folder: &Path) -> Result<Vec<PathBuf>> {
        let real = folder.canonicalize().map_err(|error| cannot_read(folder, &error))?;
        if self.entered.insert(real) { entries(folder) } else { Ok(Vec::new()) }
    }
}

/// The outline of each scene among `files` that refers to other scene files.
pub(super) fn outlines(files: &[PathBuf]) -> impl Iterator<Item = SceneOutline> {
    files.iter().filter(|file| has_extension(file, "toml")).filter_map(|file| SceneOutline::if_composed(file))
}

/// Whether `file` is one of these canonical paths.
pub(super) fn is_among(file: &Path, canonical: &BTreeSet<PathBuf>) -> bool {
    !canonical.is_empty() && file.canonicalize().is_ok_and(|real| canonical.contains(&real))
}
