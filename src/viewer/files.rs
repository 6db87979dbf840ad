//! The open files: what they hold, loading them again on each save, and saving a picture beside them.

pub(super) mod document;
pub(super) mod export;
pub(super) mod reloader;
mod watch;
