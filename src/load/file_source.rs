//! Where a load gets its bytes, when another thread has a say in that.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

static IS_CONFINED: AtomicBool = AtomicBool::new(false);

/// Whether a load gets nothing but its copies.
pub(super) fn is_confined() -> bool {
    cfg!(fuzzing) && IS_CONFINED.load(Ordering::Relaxed)
}

/// The default is the file system alone, to the end of the load.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileSource {
    /// What is read in place of files that do not keep still for long enough.
    pub copies: HashMap<PathBuf, Arc<[u8]>>,
    /// Once this is set every read fails, which ends a load that nobody waits for.
    pub is_cut_off: Arc<AtomicBool>,
}

impl FileSource {
    /// Keeps every load from the file system. The `cfg` alone would do so in a user's own fuzz targets too.
    #[cfg(all(fuzzing, feature = "cli"))]
    pub(crate) fn confine() {
        IS_CONFINED.store(true, Ordering::Relaxed);
    }

    pub(super) fn stream(&self, bytes: impl Read + Send + 'static, length: u64) -> Stream {
        Stream { bytes: Box::new(bytes), length, is_cut_off: Arc::clone(&self.is_cut_off) }
    }
}

/// An open file, or its copy.
pub(super) struct Stream {
    bytes: Box<dyn Read + Send>,
    pub length: u64,
    is_cut_off: Arc<AtomicBool>,
}

impl Stream {
    fn supplied(&mut self) -> io::Result<&mut dyn Read> {
        if self.is_cut_off.load(Ordering::Relaxed) {
            return Err(io::Error::other("the load was abandoned"));
        }
        Ok(&mut self.bytes)
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.supplied()?.read(buffer)
    }

    // A file's own method does not clear the memory first.
    fn read_to_end(&mut self, buffer: &mut Vec<u8>) -> io::Result<usize> {
        self.supplied()?.read_to_end(buffer)
    }
}
