//! Writing back to a file that someone else may be editing.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::atomic::{AtomicFile, write_error};
use crate::base::error::{Error, ErrorKind, Result};

/// Makes `new` the content of `path`, unless the file no longer holds `was`.
///
/// The file itself is written, so its owner, links and attributes stay. Meanwhile a finished copy has its name, where
/// the system can exchange two names: nobody then sees half a file, and a save that comes between is found and kept.
pub(crate) fn replace_unchanged(path: &Path, was: &[u8], new: &[u8]) -> Result<()> {
    let refusal = |message, hint| Error::new(ErrorKind::Io, message).in_file(path).with_hint(hint);
    let changed = || refusal("not written: the file has changed", "edit again once it loads");
    let failure = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => changed(),
        _ => write_error(path, &error),
    };
    let metadata = fs::metadata(path).map_err(failure)?;
    if !metadata.is_file() {
        return Err(refusal("not written: this is not a regular file", "open a copy of it"));
    }
    // The system would let root write it.
    if metadata.permissions().readonly() {
        return Err(refusal("not written: the file is read-only", "make it writable"));
    }
    if !holds(path, was).map_err(failure)? {
        return Err(changed());
    }
    let mut file = OpenOptions::new().write(true).open(path).map_err(failure)?;
    // A folder that cannot be written has no room for the copy.
    let mut copy = AtomicFile::create(path).ok();
    copy.as_mut().map(|copy| copy.write_all(new)).transpose().map_err(failure)?;
    let names = copy.as_ref().and_then(AtomicFile::sync).filter(|(spare, target)| exchange(spare, target).is_ok());
    let is_written = match names {
        Some((spare, target)) => write_while_exchanged(spare, target, was, new),
        None if holds(path, was).map_err(failure)? => overwrite(&mut file, was, new).map(|()| true),
        None => Ok(false),
    };
    is_written.map_err(failure)?.then_some(()).ok_or_else(changed)
}

/// Writes the file while it is named `spare` and the copy is named `target`. Returns whether no other save came.
fn write_while_exchanged(spare: &Path, target: &Path, was: &[u8], new: &[u8]) -> io::Result<bool> {
    if !holds(spare, was).unwrap_or(false) {
        return put_back(spare, target, new).map(|_| false);
    }
    let written = OpenOptions::new().write(true).open(spare).and_then(|mut file| overwrite(&mut file, was, new));
    let is_alone = put_back(spare, target, new)?;
    written.map(|()| is_alone)
}

/// Gives `spare` the name `target`, unless that no longer holds `expected`. Returns whether it still did.
fn put_back(spare: &Path, target: &Path, expected: &[u8]) -> io::Result<bool> {
    const MOST_EXCHANGES: usize = 16;
    let mut expected = expected.to_vec();
    for exchanges in 0..MOST_EXCHANGES {
        let going_in = fs::read(spare)?;
        exchange(spare, target)?;
        // Anything else that came out is a newer save, and goes back in.
        if holds(spare, &expected)? {
            return Ok(exchanges == 0);
        }
        expected = going_in;
    }
    Ok(false)
}

/// Writes `new` over the file, or `was` again if that fails, as on a full disk.
fn overwrite(file: &mut File, was: &[u8], new: &[u8]) -> io::Result<()> {
    let mut write = |bytes: &[u8]| {
        file.rewind()?;
        file.write_all(bytes)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    write(new).inspect_err(|_| drop(write(was)))
}

#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn exchange(one: &Path, other: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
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

    #[cfg(target_os = "linux")]
    #[test]
    fn the_file_keeps_its_hard_links_and_attributes() {
        use std::os::unix::fs::MetadataExt;

        let folder = tempfile::tempdir().unwrap();
        let (path, twin) = (folder.path().join("a"), folder.path().join("twin"));
        fs::write(&path, "the old text").unwrap();
        fs::hard_link(&path, &twin).unwrap();
        let before = path.metadata().unwrap();
        replace_unchanged(&path, b"the old text", b"new").unwrap();
        // The owner and the extended attributes belong to the inode.
        assert_eq!(path.metadata().unwrap().ino(), before.ino());
        assert_eq!(fs::read_to_string(&twin).unwrap(), "new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_save_just_before_or_during_the_exchange_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let (spare, target) = (folder.path().join("spare"), folder.path().join("a"));
        for (came_out, went_in, last) in
            [("theirs", "new", "theirs"), ("old", "theirs", "theirs"), ("theirs", "later", "later")]
        {
            fs::write(&spare, came_out).unwrap();
            fs::write(&target, went_in).unwrap();
            assert!(!write_while_exchanged(&spare, &target, b"old", b"new").unwrap());
            assert_eq!(fs::read_to_string(&target).unwrap(), last);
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
