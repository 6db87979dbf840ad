//! Snapshots in Rust tests.

use std::path::Path;

use super::{Snapshot, SnapshotDiff, pending_path};
use crate::base::printable::printable_path;
use crate::save::atomic::write_with_folders;

/// Asserts that a [`Frame`](crate::Frame), a ratatui `Buffer` or a [`Snapshot`] equals the snapshot in a file.
///
/// The path is relative to the folder of the calling crate's `Cargo.toml`. Any change of a colour,
/// symbol or modifier panics, with the changed parts side by side, and so does a missing file.
/// A failure leaves what was drawn in `PATH.new`, for `rastr test --review`. The snapshot itself is
/// written only if the tests run with `RASTR_UPDATE=1`.
///
/// ```no_run
/// let mut frame = rastr::Frame::new(8, 8);
/// frame.set(3, 4, [255, 99, 71]);
/// rastr::assert_snapshot!(frame, "tests/snapshots/dot.frame");
/// ```
#[macro_export]
macro_rules! assert_snapshot {
    ($actual:expr, $path:expr $(,)?) => {
        $crate::assert_matches_file(&$actual, &::std::path::Path::new(::std::env!("CARGO_MANIFEST_DIR")).join($path))
    };
}

/// A value that the macro takes: a frame or a buffer, behind any number of references.
pub trait ToSnapshot {
    fn snapshot(&self) -> Snapshot;
}

impl ToSnapshot for crate::frame::Frame {
    fn snapshot(&self) -> Snapshot {
        self.into()
    }
}

impl ToSnapshot for Snapshot {
    fn snapshot(&self) -> Snapshot {
        self.clone()
    }
}

#[cfg(feature = "widget")]
impl ToSnapshot for ratatui::buffer::Buffer {
    fn snapshot(&self) -> Snapshot {
        self.into()
    }
}

impl<T: ToSnapshot> ToSnapshot for &T {
    fn snapshot(&self) -> Snapshot {
        T::snapshot(self)
    }
}

impl<T: ToSnapshot> ToSnapshot for &mut T {
    fn snapshot(&self) -> Snapshot {
        T::snapshot(self)
    }
}

/// The body of [`assert_snapshot!`](crate::assert_snapshot), and no part of the API.
#[doc(hidden)]
#[track_caller]
pub fn assert_matches_file(actual: &impl ToSnapshot, path: &Path) {
    let update = std::env::var_os("RASTR_UPDATE").is_some_and(|value| value == "1");
    if let Err(message) = check(&actual.snapshot(), path, update) {
        panic!("{message}");
    }
}

fn check(actual: &Snapshot, path: &Path, update: bool) -> Result<(), String> {
    let (name, pending) = (printable_path(path), pending_path(path));
    // An earlier failure is over, whatever this run finds.
    std::fs::remove_file(&pending).ok();
    let fault = match Snapshot::read(path) {
        Ok(Some(expected)) if expected.accepts(actual) => return Ok(()),
        Ok(Some(expected)) => {
            format!("{name} differs\n{}", SnapshotDiff::new(Some(&expected), actual))
        }
        Ok(None) => format!("{name} is missing\n"),
        Err(error) => format!("{error}\n"),
    };
    if !update {
        // The test has failed already, so a folder that cannot be written costs only the review.
        let review = write_with_folders(&pending, actual.to_string().as_bytes())
            .map_or(String::new(), |()| format!(", or run `rastr test --review {}`", printable_path(&pending)));
        return Err(format!("{fault}hint: run the test with RASTR_UPDATE=1 to write the snapshot{review}"));
    }
    write_with_folders(path, actual.to_string().as_bytes()).map_err(|error| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frame::Frame;

    #[test]
    fn a_file_is_written_only_on_request() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/a.frame");
        let mut frame = Frame::new(2, 2);
        assert!(check(&frame.snapshot(), &path, false).unwrap_err().contains("is missing"));
        assert!(!path.exists());
        check(&frame.snapshot(), &path, true).unwrap();
        check(&frame.snapshot(), &path, false).unwrap();

        frame.set(1, 1, [0, 1, 0]);
        for _ in 0..2 {
            assert!(check(&frame.snapshot(), &path, false).unwrap_err().contains("1 of 4 pixels"));
        }
        assert_eq!(Snapshot::read(&pending_path(&path)).unwrap(), Some(frame.snapshot()));
        check(&Frame::new(2, 2).snapshot(), &path, false).unwrap();
        assert!(!pending_path(&path).exists());
    }
}
