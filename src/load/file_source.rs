//! Where a load gets its bytes: from the file system or from copies in memory, until it is cancelled.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

static IS_CONFINED: AtomicBool = AtomicBool::new(false);

/// Whether loads may read only the copies in memory, as they do under the fuzzer.
pub(super) fn is_confined() -> bool {
    cfg!(fuzzing) && IS_CONFINED.load(Ordering::Relaxed)
}

/// The source of a load's bytes. The default reads only the file system, and is never cancelled.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileSource {
    /// The copies that are read in place of files that change too often to be read whole.
    pub copies: HashMap<PathBuf, Arc<[u8]>>,
    /// The flag that cancels the load: once it is set, every read fails.
    pub is_cancelled: Arc<AtomicBool>,
    /// Whether only the headers of textures are checked, for a load whose scene will not be drawn.
    pub skips_texels: bool,
    /// Whether every instance of a glTF mesh is copied, however many there are, as 0.2.0 did.
    pub copies_instances: bool,
}

impl FileSource {
    /// Keeps every load from the file system. The `cfg` alone would do so in a user's own fuzz targets too.
    #[cfg(all(fuzzing, feature = "cli"))]
    pub(crate) fn confine() {
        IS_CONFINED.store(true, Ordering::Relaxed);
    }

    pub(super) fn stream(&self, bytes: impl Read + Send + 'static, length: u64) -> OpenFile {
        OpenFile { bytes: Box::new(bytes), length, is_cancelled: Arc::clone(&self.is_cancelled) }
    }
}

/// An open file, or its copy.
pub(super) struct OpenFile {
    bytes: Box<dyn Read + Send>,
    pub length: u64,
    is_cancelled: Arc<AtomicBool>,
}

impl OpenFile {
    fn unless_cancelled(&mut self) -> io::Result<&mut dyn Read> {
        if self.is_cancelled.load(Ordering::Relaxed) {
            return Err(io::Error::other("the load was abandoned"));
        }
        Ok(&mut self.bytes)
    }
}

impl Read for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.unless_cancelled()?.read(buffer)
    }

    // `File`'s own method is faster than the default one, which zeroes the buffer first.
    fn read_to_end(&mut self, buffer: &mut Vec<u8>) -> io::Result<usize> {
        self.unless_cancelled()?.read_to_end(buffer)
    }
}
