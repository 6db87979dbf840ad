//! Finding and reading the files that a scene or a model refers to.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file_source::{FileSource, OpenFile, is_confined};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;

/// Reads the files of one load, and records their paths and the load's warnings.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileReader {
    /// Every path that was read or looked for.
    pub used: Vec<PathBuf>,
    /// The paths in `used` that are tables, which may be read while they are being written.
    pub tables: Vec<PathBuf>,
    pub warnings: Vec<Error>,
    pub file_source: FileSource,
}

impl FileReader {
    /// An empty record that reads from the same source.
    pub(super) fn with_same_source(&self) -> Self {
        Self { file_source: self.file_source.clone(), ..Self::default() }
    }

    /// Reads the whole of a regular file that is within the size limit.
    pub(crate) fn read(&mut self, path: &Path) -> Result<Vec<u8>> {
        let mut file = self.open(path)?;
        let mut bytes = Vec::with_capacity(file.length as usize);
        file.read_to_end(&mut bytes).map_err(|error| unreadable(&error).in_file(path))?;
        Ok(bytes)
    }

    /// Opens a file for reading, up to the length that it has now.
    pub(super) fn open(&mut self, path: &Path) -> Result<OpenFile> {
        self.open_from(path, 0)
    }

    /// Opens a file for reading from the offset `start` on.
    pub(super) fn open_from(&mut self, path: &Path, start: u64) -> Result<OpenFile> {
        if self.used.last().is_none_or(|last| last != path) {
            self.used.push(path.to_owned());
        }
        if let Some(copy) = self.file_source.copies.get(path) {
            let mut bytes = io::Cursor::new(Arc::clone(copy));
            bytes.set_position(start);
            return Ok(self.file_source.stream(bytes, (copy.len() as u64).saturating_sub(start)));
        }
        if is_confined() {
            return Err(unreadable(&io::ErrorKind::NotFound.into()).in_file(path));
        }
        let mut file = open_regular(path).map_err(|error| error.in_file(path))?;
        let length = file.limit().saturating_sub(start);
        if start > 0 {
            file.get_mut().seek(io::SeekFrom::Start(start)).map_err(|error| unreadable(&error).in_file(path))?;
            file.set_limit(length);
        }
        Ok(self.file_source.stream(file, length))
    }

    pub(super) fn warn(&mut self, path: &Path, message: impl AsRef<str>) {
        self.warnings.push(Error::invalid(message).in_file(path));
    }

    /// Returns the value of `result`, or else records a warning that the model is drawn without `what`.
    pub(super) fn optional<T>(&mut self, result: Result<T>, what: &str) -> Option<T> {
        let warn = |error: Error| {
            let message = format!("{}; the model is drawn without this {what}", error.message());
            let warning = Error::new(error.kind(), message);
            self.warnings.push(match error.file() {
                Some(path) => warning.in_file(path),
                None => warning,
            });
        };
        result.map_err(warn).ok()
    }
}

fn open_regular(path: &Path) -> Result<io::Take<File>> {
    // The type is checked first, because opening a named pipe would block for ever.
    let metadata = fs::metadata(path).map_err(|error| unreadable(&error))?;
    if !metadata.is_file() {
        let what = if metadata.is_dir() { "a folder" } else { "a device, pipe or socket" };
        return Err(Error::new(ErrorKind::Io, format!("this is {what}, not a regular file")));
    }
    limits::check_file(metadata.len())?;
    Ok(File::open(path).map_err(|error| unreadable(&error))?.take(metadata.len()))
}

pub(crate) fn unreadable(error: &io::Error) -> Error {
    match error.kind() {
        // Windows refuses a name with a colon, as a URL has, before it looks.
        io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename => Error::new(ErrorKind::Io, "no such file"),
        _ => Error::new(ErrorKind::Io, format!("cannot read the file: {error}")),
    }
}

/// The folder in which to look for what the file at `path` refers to.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The canonical path, which is the same for all paths that lead to one file.
pub(super) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The file that `reference` means, when it is written in a file in `folder`.
///
/// The reference may come from another machine. So either slash divides it, letter case may differ,
/// and if the whole path does not exist its ever shorter suffixes are tried. If nothing is found, the
/// result is the path as it was written.
pub(crate) fn resolve(folder: &Path, reference: &str) -> PathBuf {
    /// The most components of a suffix that is tried. No archive of a model nests its files deeper.
    const LONGEST_SUFFIX: usize = 8;

    let slashed = reference.replace('\\', "/");
    if is_confined() {
        return folder.join(Path::new(&slashed).file_name().unwrap_or_default());
    }
    let slashed = slashed.strip_prefix("file://").unwrap_or(&slashed);
    // Windows would go to the network for `//host/share`.
    let slashed = if slashed.starts_with("//") { slashed.trim_start_matches('/') } else { slashed };
    let written = folder.join(slashed.trim_start_matches("./"));
    if written.exists() {
        return written;
    }
    let names: Vec<&str> = slashed.split('/').filter(|name| !matches!(*name, "" | ".")).collect();
    let Some(&name) = names.last() else { return written };
    (names.len().saturating_sub(LONGEST_SUFFIX)..names.len())
        .map(|start| &names[start..])
        .chain([&["textures", name][..], &["..", "textures", name]])
        .find_map(|names| {
            let path = names.iter().try_fold(folder.to_owned(), |path, name| entry(&path, name))?;
            path.is_file().then_some(path)
        })
        .unwrap_or(written)
}

/// The entry of `folder` that has this name, in any letter case.
fn entry(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let wanted = name.to_lowercase();
    let names = fs::read_dir(Path::new(".").join(folder)).ok()?.flatten().map(|e| e.file_name());
    let found = names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()?;
    Some(folder.join(found))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_from_other_machines_resolve() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("Textures/Old Oak.png");
        fs::create_dir(folder.path().join("Textures")).unwrap();
        fs::write(&file, "oak").unwrap();
        for reference in [
            r".\Textures\Old Oak.png",
            r"TEXTURES\\old oak.PNG",
            r"C:\Users\me\Textures\Old Oak.png",
            r"\\nas\art\textures\Old Oak.png",
            "file:///home/nobody/maps/Old Oak.png",
            "Old Oak.png",
        ] {
            let found = resolve(folder.path(), reference);
            assert_eq!(fs::read(found).unwrap(), b"oak", "{reference}");
        }
        assert_eq!(resolve(folder.path(), r"a\b.png"), folder.path().join("a/b.png"));
    }

    #[test]
    fn a_missing_file_is_remembered() {
        let mut files = FileReader::default();
        let error = files.read(Path::new("not/there.obj")).unwrap_err();
        assert_eq!(error.to_string(), "not/there.obj: no such file");
        assert_eq!(files.used, [Path::new("not/there.obj")]);
    }

    #[cfg(unix)]
    #[test]
    fn devices_and_oversized_files_are_refused_unread() {
        let error = FileReader::default().read(Path::new("/dev/zero")).unwrap_err();
        assert!(error.message().contains("not a regular file"), "{error}");
        let sparse = tempfile::NamedTempFile::new().unwrap();
        sparse.as_file().set_len(limits::FILE_BYTES + 1).unwrap();
        assert_eq!(FileReader::default().read(sparse.path()).unwrap_err().kind(), ErrorKind::TooLarge);
    }
}
