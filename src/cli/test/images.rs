//! `--images`: the frames of each failure as PNG files.

use std::ffi::OsString;
use std::fs;
use std::path::{Component, Path, PathBuf};

use super::case::Mismatch;
use crate::base::error::Result;
use crate::frame::Frame;
use crate::load::folder_of;
use crate::save::atomic::{write_error, write_with_folders};
use crate::save::png;
use crate::snapshot::{BufferSnapshot, ChangedCells, Snapshot};

const KINDS: [&str; 3] = ["expected", "actual", "difference"];

/// Replaces the images of a snapshot under `folder`, and returns the number that it wrote.
pub(super) fn write(folder: &Path, snapshot: &Path, mismatch: Option<&Mismatch>) -> Result<usize> {
    let stem = folder.join(mirrored(&snapshot.with_extension("")));
    remove_earlier(&stem)?;
    let Some(mismatch) = mismatch else { return Ok(0) };
    let save = |frames: [Option<&Frame>; 3], number: &str| {
        for (kind, frame) in KINDS.into_iter().zip(frames) {
            let Some(frame) = frame else { continue };
            let path = PathBuf::from(OsString::from_iter([stem.as_os_str(), format!(".{kind}{number}.png").as_ref()]));
            write_with_folders(&path, &png::encode(frame).map_err(|error| write_error(&path, &error))?)?;
        }
        Ok(frames.iter().flatten().count())
    };
    if let Some(actual) = mismatch.actual.cells() {
        let expected = mismatch.expected().and_then(Snapshot::cells);
        let highlighted = expected.map(|expected| ChangedCells::new(expected, actual).highlighted());
        let frames = [expected, Some(actual), highlighted.as_ref()].map(|cells| cells.map(BufferSnapshot::to_frame));
        return save(frames.each_ref().map(Option::as_ref), "");
    }
    let is_numbered = mismatch.actual.frames().is_some_and(|frames| frames.timed.len() > 1);
    let counts = mismatch.changes().into_iter().map(|change| {
        let number = if is_numbered { format!("-{}", change.index + 1) } else { String::new() };
        save([change.expected, Some(change.actual), change.highlighted().as_ref()], &number)
    });
    counts.sum()
}

/// A path that stays within the folder that it is joined to, and apart from those of other scenes.
fn mirrored(path: &Path) -> PathBuf {
    let relative = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path);
    let parts = relative.components().filter_map(|part| match part {
        Component::Normal(name) => Some(name),
        Component::ParentDir => Some("__".as_ref()),
        _ => None,
    });
    parts.collect()
}

/// Removes the images of an earlier run, which could be mistaken for this one's.
fn remove_earlier(stem: &Path) -> Result<()> {
    let is_own = |name: &OsString| {
        let rest = name.as_encoded_bytes().strip_prefix(stem.file_name()?.as_encoded_bytes())?;
        let middle = str::from_utf8(rest).ok()?.strip_prefix('.')?.strip_suffix(".png")?;
        let (kind, number) = middle.split_once('-').unwrap_or((middle, "1"));
        Some(KINDS.contains(&kind) && number.parse::<usize>().is_ok())
    };
    let entries = fs::read_dir(Path::new(".").join(folder_of(stem))).into_iter().flatten().flatten();
    for path in entries.filter(|entry| is_own(&entry.file_name()) == Some(true)).map(|entry| entry.path()) {
        fs::remove_file(&path).map_err(|error| write_error(&path, &error))?;
    }
    Ok(())
}
