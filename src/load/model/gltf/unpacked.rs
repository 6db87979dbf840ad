//! One bound on all that is decompressed for a model.

use std::cell::Cell;

use crate::base::error::{Error, Result};
use crate::base::limits;

/// The bytes that a model's compressed data has unpacked to so far.
#[derive(Default)]
pub(super) struct Unpacked(Cell<u64>);

impl Unpacked {
    pub fn left(&self) -> u64 {
        limits::UNPACKED_BYTES - self.0.get()
    }

    /// To be called before the memory is taken.
    pub fn spend(&self, bytes: u64) -> Result<()> {
        if bytes > self.left() {
            return Err(Error::too_large(format!("the model unpacks to over {} bytes", limits::UNPACKED_BYTES)));
        }
        self.0.set(self.0.get() + bytes);
        Ok(())
    }
}
