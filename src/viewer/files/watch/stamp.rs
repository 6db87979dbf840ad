//! The metadata and hash by which a change in a file is noticed.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use crate::load::FileMetadata;

/// The coarsest clock of a common file system, FAT's, ticks every two seconds.
const CLOCK_TICK: Duration = Duration::from_secs(3);
/// Files up to this size are always compared by content.
const ALWAYS_HASHED_SIZE: u64 = 32 << 10;
/// Files up to this size are compared by content while a second write could leave their times alone.
const MAX_HASHED_SIZE: u64 = 8 << 20;
/// Files up to this size may be copied into memory.
const MAX_COPIED_SIZE: u64 = 64 << 20;

/// A file at one moment. The default is a file that is not there.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FileStamp {
    metadata: Option<FileMetadata>,
    digest: Option<u64>,
    /// Whether only a small file is compared by content, because a large one is never read whole again.
    pub skips_digest: bool,
}

impl FileStamp {
    pub fn of(path: &Path) -> Self {
        let mut stamp = Self::default();
        stamp.refresh(path);
        stamp
    }

    /// Checks the file again, and returns whether it has changed.
    pub fn refresh(&mut self, path: &Path) -> bool {
        let new = self.read(path).unwrap_or_default();
        let changed = self.metadata != new.metadata || self.digest.zip(new.digest).is_some_and(|(old, new)| old != new);
        let digest = new.digest.filter(|_| new.metadata.is_some_and(needs_digest));
        *self = Self { digest, metadata: new.metadata, ..*self };
        changed
    }

    pub fn has_content(&self) -> bool {
        self.metadata.is_some_and(|metadata| metadata.size > 0)
    }

    /// What the file holds, if it is still as stamped, and neither empty nor huge.
    pub fn copy(mut self, path: &Path) -> Option<Arc<[u8]>> {
        let size = self.metadata.map(|metadata| metadata.size).filter(|size| (1..=MAX_COPIED_SIZE).contains(size))?;
        let bytes = head(path, size).ok()?;
        (bytes.len() as u64 == size && !self.refresh(path)).then(|| bytes.into())
    }

    /// Whether the file may have been written after `moment`.
    pub fn is_newer_than(&self, moment: SystemTime) -> bool {
        // File times come from a clock that lags the system's by up to a scheduler tick.
        let lag = Duration::from_millis(20);
        self.metadata.is_some_and(|metadata| metadata.modified + lag > moment)
    }

    fn read(&self, path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        // Opening a pipe would block. Opening a file makes a network mount refresh its attributes.
        let Some(file) = metadata.is_file().then(|| File::open(path).ok()).flatten() else {
            return Ok(Self { metadata: Some(FileMetadata::new(&metadata)), digest: None, ..*self });
        };
        let metadata = FileMetadata::new(&file.metadata()?);
        let compared = self.digest.is_some() && self.metadata == Some(metadata);
        let is_skipped = self.skips_digest && metadata.size > ALWAYS_HASHED_SIZE;
        let digest = ((compared || needs_digest(metadata)) && !is_skipped).then(|| digest(file).ok()).flatten();
        Ok(Self { metadata: Some(metadata), digest, ..*self })
    }
}

/// The first `length` bytes of a regular file, or all if it has fewer.
pub(super) fn head(path: &Path, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if fs::metadata(path)?.is_file() {
        bytes.reserve_exact(length as usize);
        File::open(path)?.take(length).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn needs_digest(metadata: FileMetadata) -> bool {
    let age = metadata.modified.elapsed().unwrap_or_else(|in_future| in_future.duration());
    metadata.size <= ALWAYS_HASHED_SIZE || metadata.size <= MAX_HASHED_SIZE && age < CLOCK_TICK
}

fn digest(file: File) -> io::Result<u64> {
    let mut bytes = Vec::new();
    file.take(MAX_HASHED_SIZE).read_to_end(&mut bytes)?;
    let mut hasher = DefaultHasher::new();
    hasher.write(&bytes);
    Ok(hasher.finish())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edit_within_one_tick_of_a_coarse_clock_is_seen() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.obj");
        for size in [10, ALWAYS_HASHED_SIZE as usize * 2] {
            fs::write(&path, "a".repeat(size)).unwrap();
            let mut stamp = FileStamp::of(&path);
            assert!(!stamp.refresh(&path));
            fs::write(&path, "b".repeat(size)).unwrap();
            // A coarse clock would have given both writes the same metadata.
            stamp.metadata = FileStamp::of(&path).metadata;
            assert!(stamp.refresh(&path));
            assert!(!stamp.refresh(&path));
        }
    }

    #[test]
    fn coming_and_going_are_changes() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("scene.toml");
        let mut stamp = FileStamp::of(&path);
        assert!(!stamp.refresh(&path));
        fs::write(&path, "x").unwrap();
        assert_eq!((stamp.refresh(&path), stamp.has_content()), (true, true));
        fs::remove_file(&path).unwrap();
        assert_eq!((stamp.refresh(&path), stamp.has_content()), (true, false));
    }
}
