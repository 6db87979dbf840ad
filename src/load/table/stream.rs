//! A table that arrives through a pipe.

use std::io::{ErrorKind, Read};
use std::sync::{Mutex, PoisonError};

use super::{ReadTable, TableReader};
use crate::base::error::{Error, Result};
use crate::load::files::unreadable;

/// The rows so far, which one thread adds to while others read them.
#[derive(Default)]
pub(crate) struct RowStream(Mutex<Arrived>);

#[derive(Default)]
struct Arrived {
    reader: TableReader,
    has_ended: bool,
    error: Option<Error>,
}

impl RowStream {
    /// Reads `source` to its end, and calls `notify` whenever there is more to see.
    pub fn receive(&self, mut source: impl Read, notify: impl Fn()) {
        let (mut block, mut has_ended) = (vec![0; 256 << 10], false);
        while !has_ended {
            let length = match source.read(&mut block) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                length => length.map_err(|error| unreadable(&error)),
            };
            let mut arrived = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            has_ended = length == Ok(0);
            arrived.error = length.and_then(|length| arrived.reader.push(&block[..length])).err();
            has_ended |= arrived.error.is_some();
            arrived.has_ended = has_ended;
            drop(arrived);
            notify();
        }
    }

    pub(in crate::load) fn table(&self) -> Result<ReadTable> {
        let arrived = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        arrived.error.clone().map_or_else(|| arrived.reader.table(!arrived.has_ended), Err)
    }
}
