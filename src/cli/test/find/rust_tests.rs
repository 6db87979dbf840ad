//! Telling the snapshots of `assert_snapshot!` from those whose scene has gone. The files themselves are alike.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::cli::input::has_extension;
use crate::cli::search::FolderSearch;
use crate::load::{FileReader, folder_of};

/// The source files that use the macro, by the folder of their Cargo package.
#[derive(Default)]
pub(super) struct RustTests(BTreeMap<PathBuf, Vec<String>>);

impl RustTests {
    /// Whether a test in the package around `snapshot` has its path, or formats a path in its folder.
    pub fn names(&mut self, snapshot: &Path) -> bool {
        let Ok(path) = snapshot.canonicalize() else { return false };
        let Some(package) = path.ancestors().find(|folder| folder.join("Cargo.toml").is_file()) else { return false };
        let [name, folder] = [&path, folder_of(&path)].map(|it| it.file_name().unwrap_or_default().to_string_lossy());
        let mentions = [format!("{folder}/{name}\""), format!("\"{name}\""), format!("{folder}/{{")];
        let sources = self.0.entry(package.to_owned()).or_insert_with(|| sources_in(package));
        sources.iter().any(|source| mentions.iter().any(|mention| source.contains(mention)))
    }
}

fn sources_in(package: &Path) -> Vec<String> {
    let files = FolderSearch::default().folders(package).into_iter().flatten().flatten();
    let read = |file: PathBuf| String::from_utf8(FileReader::default().read(&file).ok()?).ok();
    files
        .filter(|file| has_extension(file, "rs"))
        .filter_map(read)
        .filter(|it| it.contains("assert_snapshot!"))
        .collect()
}
