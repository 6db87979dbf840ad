//! Writing a file so that a failure leaves the old one whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::error::{Error, ErrorKind, Result};

/// The longest chain of symbolic links that any system follows.
const MAX_LINKS: usize = 64;

/// The temporary files that exist now.
static STAGED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn staged_files() -> MutexGuard<'static, Vec<PathBuf>> {
    STAGED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file, and calls `end`, during which no other is begun or finished.
#[cfg(all(unix, feature = "cli"))]
pub(crate) fn abandon_all(end: impl FnOnce()) {
    let staged = staged_files();
    for temporary in staged.iter() {
        let _ = fs::remove_file(temporary);
    }
    end();
}

/// The new content of a file. It takes the file's place on `commit`, and vanishes if dropped before.
///
/// A link is written through and permissions are kept, as is the owner where that is allowed. A device or a pipe is written directly.
pub(crate) struct AtomicFile {
    file: File,
    staged: Option<StagedFile>,
}

struct StagedFile {
    temporary: PathBuf,
    target: PathBuf,
    replaces: bool,
}

impl AtomicFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        // Opening it shows that it may be written, which a rename would not ask.
        let existing = match OpenOptions::new().append(true).open(path) {
            // The devices of Windows, such as `NUL`, have no metadata.
            Ok(file) if cfg!(windows) && file.metadata().is_err() => return Ok(Self { file, staged: None }),
            Ok(file) => Some((file.metadata()?, file)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        match (existing, follow_links(path)) {
            (Some((metadata, _)), Some(target)) if metadata.is_file() => {
                let replacement = Self::stage(target, true)?;
                #[cfg(unix)]
                {
                    use std::os::unix::fs::{MetadataExt, fchown};
                    let set_owner = |user| fchown(&replacement.file, user, Some(metadata.gid()));
                    let _ = set_owner(Some(metadata.uid())).or_else(|_| set_owner(None));
                }
                replacement.file.set_permissions(metadata.permissions())?;
                Ok(replacement)
            }
            (Some((_, file)), _) => Ok(Self { file, staged: None }),
            (None, Some(target)) => Self::stage(target, false),
            (None, None) => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn stage(target: PathBuf, replaces: bool) -> io::Result<Self> {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let mut all = staged_files();
        loop {
            let count = COUNT.fetch_add(1, Ordering::Relaxed);
            let temporary = target.with_file_name(format!(".rastr-{}-{count}.tmp", std::process::id()));
            match File::create_new(&temporary) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                file => {
                    let file = file?;
                    all.push(temporary.clone());
                    return Ok(Self { file, staged: Some(StagedFile { temporary, target, replaces }) });
                }
            }
        }
    }

    pub fn commit(mut self) -> io::Result<()> {
        if let Some(StagedFile { temporary, target, replaces }) = &self.staged {
            // After a power cut the name must not lead to data that never reached the disk.
            if *replaces {
                self.file.sync_all()?;
            }
            let mut all = staged_files();
            fs::rename(temporary, target)?;
            all.retain(|other| other != temporary);
            self.staged = None;
        }
        Ok(())
    }

    /// Puts the content on the disk, and gives the temporary file's path and the one that it is meant for.
    #[cfg(feature = "cli")]
    pub(super) fn sync(&self) -> Option<(&Path, &Path)> {
        self.file.sync_all().ok()?;
        self.staged.as_ref().map(|staged| (&*staged.temporary, &*staged.target))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Some(staged) = &self.staged {
            let _ = fs::remove_file(&staged.temporary);
            staged_files().retain(|temporary| *temporary != staged.temporary);
        }
    }
}

/// Where the links from `path` end, or `None` if they pass through an open descriptor, as
/// `/dev/stdout` does: whoever holds that would not see a file that took the name.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = path.parent().unwrap_or(Path::new(""));
        let lists_descriptors =
            |real: PathBuf| real.ends_with("fd") && (real.starts_with("/proc") || real == Path::new("/dev/fd"));
        if folder.canonicalize().is_ok_and(lists_descriptors) {
            return None;
        }
        match fs::read_link(&path) {
            Ok(link) => path = folder.join(link),
            Err(_) => break,
        }
    }
    Some(path)
}

/// Makes `bytes` the content of `path`, wholly or not at all.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let attempt = || {
        let mut replacement = AtomicFile::create(path)?;
        replacement.write_all(bytes)?;
        replacement.commit()
    };
    attempt().map_err(|error| write_error(path, &error))
}

/// Writes like `write`, and first makes the folders that are missing.
pub(crate) fn write_with_folders(path: &Path, bytes: &[u8]) -> Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all).map_err(|error| write_error(path, &error))?;
    write(path, bytes)
}

/// Makes a file of `bytes`, wholly or not at all, unless something has the name already.
#[cfg(feature = "cli")]
pub(crate) fn write_new(path: &Path, bytes: &[u8]) -> io::Result<()> {
    File::create_new(path)?.write_all(bytes).inspect_err(|_| drop(fs::remove_file(path)))
}

pub(crate) fn write_error(path: &Path, error: &io::Error) -> Error {
    let failure = Error::new(ErrorKind::Io, format!("cannot write: {error}")).in_file(path);
    match error.kind() {
        io::ErrorKind::NotFound => failure.with_hint("its folder does not exist: make that first"),
        _ => failure,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_replacement_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        fs::write(&path, "old").unwrap();
        AtomicFile::create(&path).unwrap().write_all(b"half of the n").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_survive() {
        use std::os::unix::fs::{PermissionsExt, symlink};

        let folder = tempfile::tempdir().unwrap();
        let (link, real) = (folder.path().join("link"), folder.path().join("real"));
        symlink("real", &link).unwrap();
        write(&link, b"through a dangling link").unwrap();
        fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
        write(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&real).unwrap(), "new");
        assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}
