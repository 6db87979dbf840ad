//! `--images`: the frames of each failure as PNG files.

use std::ffi::OsString;
use std::fs;
use std::path::{Component, Path, PathBuf};

use super::case::TestCase;
use crate::base::error::Result;
use crate::load::folder_of;
use crate::save::atomic::{write_error, write_with_folders};
use crate::save::png;

const KINDS: [&str; 3] = ["expected", "actual", "difference"];

/// Replaces the images of `case` under `folder`, and returns the number that it wrote.
pub(super) fn write(folder: &Path, case: &TestCase) -> Result<usize> {
    let stem = folder.join(mirrored(&case.scene.with_extension("")));
    remove_earlier(&stem)?;
    let Some(mismatch) = case.mismatch() else { return Ok(0) };
    let is_numbered = mismatch.actual.frames().is_some_and(|frames| frames.timed.len() > 1);
    let mut count = 0;
    for change in mismatch.changes() {
        let number = if is_numbered { format!("-{}", change.index + 1) } else { String::new() };
        let highlighted = change.highlighted();
        for (kind, frame) in KINDS.into_iter().zip([change.expected, Some(change.actual), highlighted.as_ref()]) {
            let Some(frame) = frame else { continue };
            let path = PathBuf::from(OsString::from_iter([stem.as_os_str(), format!(".{kind}{number}.png").as_ref()]));
            write_with_folders(&path, &png::encode(frame).map_err(|error| write_error(&path, &error))?)?;
            count += 1;
        }
    }
    Ok(count)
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
