//! Finding scenes, and snapshots that have lost theirs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::case::snapshot_path;
use crate::base::error::{Error, Result};
use crate::base::printable::printable_path;
use crate::cli::input::{cannot_read, has_extension, names_snapshot};
use crate::cli::search::{self, FolderSearch};
use crate::load;
use crate::load::folder_of;

#[derive(Default)]
pub(super) struct TestFiles {
    pub scenes: Vec<PathBuf>,
    /// The snapshots that have no scene.
    pub orphans: Vec<PathBuf>,
    /// The folders that were searched.
    pub folders: Vec<PathBuf>,
    /// The canonical paths of the scenes, so that links do not add a scene twice.
    seen: BTreeSet<PathBuf>,
}

const HINT: &str = "name scene files (.toml), or folders that hold them; the default is ./scenes";

/// Finds all the files that it can, and also returns the first error, which a watch survives.
pub(super) fn discover(paths: &[PathBuf]) -> (TestFiles, Option<Error>) {
    let (mut found, mut search) = (TestFiles::default(), FolderSearch::default());
    let errors: Vec<_> = paths.iter().filter_map(|path| found.add_path(path, &mut search).err()).collect();
    found.folders = search.into_entered();
    // A file that only serves other scenes is tested through them, unless it is named or has a snapshot.
    let parts =
        search::outlines(&found.scenes).flat_map(|outline| [outline.included, outline.used]).flatten().collect();
    found.scenes.retain(|it| !search::is_among(it, &parts) || paths.contains(it) || snapshot_path(it).exists());
    let nothing = found.scenes.is_empty().then(|| {
        let names: Vec<_> = paths.iter().map(printable_path).collect();
        Error::invalid(format!("no scene was found in {}", names.join(", "))).with_hint(HINT)
    });
    (found, errors.into_iter().next().or(nothing))
}

impl TestFiles {
    fn add_path(&mut self, path: &Path, search: &mut FolderSearch) -> Result<()> {
        let metadata = path.metadata().map_err(|error| cannot_read(path, &error).with_hint(HINT))?;
        let owner = path.with_extension("toml");
        if metadata.is_dir() {
            for files in search.folders(path) {
                self.add_folder(&files?);
            }
        } else if !has_extension(path, "toml") && owner.is_file() {
            // NAME.frame belongs to NAME.toml, whichever file of that name was given.
            self.add_scene(owner);
        } else if names_snapshot(path) {
            self.orphans.push(path.to_owned());
        } else {
            self.add_scene(path.to_owned());
        }
        Ok(())
    }

    fn add_scene(&mut self, scene: PathBuf) {
        // A link to a scene has a snapshot of its own, so only the folder is resolved.
        let folder = Path::new(".").join(folder_of(&scene));
        let real = folder.canonicalize().unwrap_or(folder).join(scene.file_name().unwrap_or_default());
        if self.seen.insert(real) {
            self.scenes.push(scene);
        }
    }

    fn add_folder(&mut self, files: &[PathBuf]) {
        let snapshots: BTreeSet<_> = files.iter().filter(|path| names_snapshot(path)).collect();
        let mut owned = BTreeSet::new();
        let (scenes, others): (Vec<_>, Vec<_>) = files.iter().partition(|path| has_extension(path, "toml"));
        for scene in scenes {
            owned.insert(snapshot_path(scene));
            self.add_scene(scene.clone());
        }
        // A model comes before a texture of the same name.
        let pictures = others.iter().filter(|path| load::is_picture(path));
        for &path in others.iter().filter(|path| load::is_viewable(path)).chain(pictures) {
            let snapshot = snapshot_path(path);
            if snapshots.contains(&snapshot) && owned.insert(snapshot) {
                self.add_scene(path.clone());
            }
        }
        self.orphans.extend(snapshots.into_iter().filter(|path| !owned.contains(*path)).cloned());
    }
}
