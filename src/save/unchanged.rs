//! Writing back to a file that someone else may be editing.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::atomic::{AtomicFile, write_error};
use crate::base::error::{Error, ErrorKind, Result};

/// Makes `new` the content of `path`, wholly or not at all, unless the file no longer holds `was`.
///
/// A link is written through and permissions are kept.
pub(crate) fn replace_unchanged(path: &Path, was: &[u8], new: &[u8]) -> Result<()> {
    let refusal = |message, hint| Error::new(ErrorKind::Io, message).in_file(path).with_hint(hint);
    let changed = || refusal("not written: the file has changed", "edit again once it loads");
    let irregular = || refusal("not written: this is not a regular file", "open a copy of it");
    let failure = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => changed(),
        _ => write_error(path, &error),
    };
    let metadata = fs::metadata(path).map_err(failure)?;
    if !metadata.is_file() {
        return Err(irregular());
    }
    // The system would let root write it.
    if metadata.permissions().readonly() {
        return Err(refusal("not written: the file is read-only", "make it writable"));
    }
    let mut replacement = AtomicFile::create(path).map_err(failure)?;
    if replacement.is_direct() {
        return Err(irregular());
    }
    replacement.write_all(new).map_err(failure)?;
    replacement.commit_if(|target| holds(target, was)).map_err(failure)?.then_some(()).ok_or_else(changed)
}

fn holds(path: &Path, expected: &[u8]) -> io::Result<bool> {
    let mut bytes = Vec::with_capacity(expected.len() + 1);
    File::open(path)?.take(expected.len() as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes == expected)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_has_changed_or_gone_is_left_so() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        let refuses = || assert!(replace_unchanged(&path, b"old", b"new").unwrap_err().message().contains("changed"));
        refuses();
        assert!(!path.exists());
        for theirs in ["odd", "older", ""] {
            fs::write(&path, theirs).unwrap();
            refuses();
            assert_eq!(fs::read_to_string(&path).unwrap(), theirs);
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_written_through_unless_its_file_is_read_only() {
        use std::os::unix::fs::{PermissionsExt, symlink};

        let folder = tempfile::tempdir().unwrap();
        let (link, real) = (folder.path().join("link"), folder.path().join("real"));
        symlink("real", &link).unwrap();
        fs::write(&real, "old").unwrap();
        fs::set_permissions(&real, fs::Permissions::from_mode(0o444)).unwrap();
        assert!(replace_unchanged(&link, b"old", b"new").unwrap_err().message().contains("read-only"));
        fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
        replace_unchanged(&link, b"old", b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&real).unwrap(), "new");
        assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}
