//! Running another crate's decoder on bytes that may be damaged.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::error::{Error, Result};

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `decode`, and turns its error or its panic into an [`Error`].
pub(crate) fn catch_panics<T, E: Display>(decode: impl FnOnce() -> std::result::Result<T, E>) -> Result<T> {
    let was_catching = IS_CATCHING.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_CATCHING.set(was_catching);
    match outcome {
        Ok(result) => result.map_err(|error| Error::invalid(error.to_string().trim_end())),
        Err(_) => Err(Error::invalid("the decoder failed on this data")),
    }
}

/// Whether a panic on this thread will become an error, and so needs no report of its own.
pub(crate) fn is_catching_panics() -> bool {
    IS_CATCHING.get()
}
