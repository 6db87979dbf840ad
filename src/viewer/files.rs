//! The open files: what they hold, loading them again on each save, and saving a picture beside them.

mod current_folder;
mod distance;
pub(super) mod document;
pub(super) mod export;
pub(super) mod folder;
pub(super) mod held_view;
pub(super) mod load_pool;
pub(super) mod reloader;
pub(super) mod stream;
pub(super) mod stream_pacer;
pub(super) mod watch;
