//! Keeps the process in the folder that has the path at which it started.
//!
//! A process stays in its folder when that is renamed or deleted, so relative paths would never lead
//! into the one that replaces it. Entering the new one mends them all, and leaves them as typed.

use std::env;
use std::path::PathBuf;

/// The path of the working directory at the start.
pub(super) struct CurrentFolder(Option<PathBuf>);

impl CurrentFolder {
    pub fn remember() -> Self {
        Self(env::current_dir().ok())
    }

    /// Enters the folder that has the path. While none has, the process stays where it is.
    pub fn enter_again(&self) {
        if let Some(path) = &self.0 {
            env::set_current_dir(path).ok();
        }
    }
}
