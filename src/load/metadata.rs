//! What the file system says of a file, by which a change to it is noticed.

use std::fs::Metadata;
use std::time::{SystemTime, UNIX_EPOCH};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileMetadata {
    pub size: u64,
    pub modified: SystemTime,
    /// Unlike `modified`, a program cannot set this back, where the system keeps it.
    pub changed: SystemTime,
    /// Device and inode, where the system has them.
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
}
