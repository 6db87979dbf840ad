//! The file system's metadata by which a change to a file is noticed.

use std::fs::Metadata;
use std::time::{SystemTime, UNIX_EPOCH};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileMetadata {
    pub size: u64,
    pub modified: SystemTime,
    /// The time of the last status change (ctime), which a program cannot set back. It is `modified` on other systems
    /// than Unix.
    pub changed: SystemTime,
    /// The device and inode numbers, where the system has them.
    identity: [u64; 2],
}

impl FileMetadata {
    pub fn new(metadata: &Metadata) -> Self {
        let modified = metadata.modified().unwrap_or(UNIX_EPOCH);
        #[cfg(unix)]
        let (changed, identity) = {
            use std::os::unix::fs::MetadataExt;
            let since = std::time::Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32);
            (UNIX_EPOCH.checked_add(since).unwrap_or(modified), [metadata.dev(), metadata.ino()])
        };
        #[cfg(not(unix))]
        let (changed, identity) = (modified, [0; 2]);
        Self { size: metadata.len(), modified, changed, identity }
    }

    /// Whether this is the same file as `earlier`, and longer.
    pub fn extends(self, earlier: Self) -> bool {
        self.identity == earlier.identity && self.size > earlier.size
    }
}
