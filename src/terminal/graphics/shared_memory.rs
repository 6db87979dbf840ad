//! Handing pixels to a terminal on this machine, which removes them once it has read them.
//!
//! Linux's shared memory is a folder. Elsewhere it can be filled only through a mapping, so a temporary file serves.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

const IS_LINUX: bool = cfg!(target_os = "linux");

/// The protocol's letter for the transmission medium.
pub(super) const MEDIUM: char = if IS_LINUX { 's' } else { 't' };

/// The most images that are kept unread. That is more than can be in flight, so an older one will never be read.
const MAX_UNREAD: usize = 32;

/// The files that the terminal may not have removed. Any thread may have to remove them, as the process ends.
static UNREAD: Mutex<VecDeque<PathBuf>> = Mutex::new(VecDeque::new());

fn unread() -> MutexGuard<'static, VecDeque<PathBuf>> {
    UNREAD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes `rows` to shared memory, and returns the name by which the terminal finds them. `None` if that fails.
pub(super) fn share<'a>(mut rows: impl Iterator<Item = &'a [u8]>) -> Option<String> {
    // kitty removes a temporary file only if its name says what it is.
    let name = format!("rastr-tty-graphics-protocol-{:x}", RandomState::new().hash_one(0));
    let path = if IS_LINUX { "/dev/shm".into() } else { std::env::temp_dir() }.join(&name);
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut unread = unread();
    let mut file = BufWriter::with_capacity(1 << 18, options.write(true).create_new(true).open(&path).ok()?);
    if rows.try_for_each(|row| file.write_all(row)).and_then(|()| file.flush()).is_err() {
        fs::remove_file(&path).ok();
        return None;
    }
    unread.retain(|path| path.exists());
    if unread.len() == MAX_UNREAD {
        unread.pop_front().map(fs::remove_file);
    }
    unread.push_back(path.clone());
    if IS_LINUX { Some(format!("/{name}")) } else { path.into_os_string().into_string().ok() }
}

/// Removes whatever the terminal has not.
pub(in crate::terminal) fn remove_unread() {
    unread().drain(..).for_each(|path| drop(fs::remove_file(path)));
}
