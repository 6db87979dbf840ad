//! One limit on all the data that is decompressed for a model.

use std::cell::Cell;

use crate::base::error::{Error, Result};
use crate::base::limits;

/// The number of bytes decompressed for a model so far.
#[derive(Default)]
pub(super) struct DecompressionBudget(Cell<u64>);

impl DecompressionBudget {
    pub fn left(&self) -> u64 {
        limits::UNPACKED_BYTES - self.0.get()
    }

    /// Counts `bytes` against the limit. Call it before allocating them.
    pub fn spend(&self, bytes: u64) -> Result<()> {
        if bytes > self.left() {
            return Err(Error::too_large(format!("the model unpacks to over {} bytes", limits::UNPACKED_BYTES)));
        }
        self.0.set(self.0.get() + bytes);
        Ok(())
    }
}
