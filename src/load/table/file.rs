//! A table in a file that may grow. Only what is new is read.

use std::io::Read;
use std::path::Path;

use super::{ReadTable, TableReader};
use crate::base::error::Result;
use crate::load::files::{FileReader, unreadable};
use crate::load::metadata::FileMetadata;

/// The bytes at each end of what was read that are compared, to tell a file that grew from one that was rewritten.
const COMPARED_BYTES: usize = 16 << 10;

const BLOCK_BYTES: u64 = 1 << 20;

/// A program's buffer is written when it is full, also in the middle of a row, and holds a multiple of this.
const BUFFER_BYTES: u64 = 4096;

#[derive(Clone, Default)]
pub(crate) struct TableFile {
    reader: TableReader,
    /// The number of bytes that were read, and the first and last of them.
    length: u64,
    first: Vec<u8>,
    last: Vec<u8>,
    metadata: Option<FileMetadata>,
    /// Whether the file has grown since it was first read, so that a row without its ending is still being written.
    has_grown: bool,
}

impl TableFile {
    /// The table as it is now. A file that was cut short, replaced or rewritten is read from its start.
    pub fn read(&mut self, path: &Path, files: &mut FileReader) -> Result<ReadTable> {
        files.tables.push(path.to_owned());
        let result = self.catch_up(path, files).and_then(|()| self.reader.table(self.is_being_written()));
        result.inspect_err(|_| *self = Self::default())
    }

    fn is_being_written(&self) -> bool {
        self.has_grown || self.length.is_multiple_of(BUFFER_BYTES)
    }

    fn catch_up(&mut self, path: &Path, files: &mut FileReader) -> Result<()> {
        let metadata = std::fs::metadata(path).ok().as_ref().map(FileMetadata::new);
        let may_have_grown = self.metadata.zip(metadata).is_some_and(|(old, new)| old == new || new.extends(old));
        let mut holds = |start: u64, bytes: &[u8]| -> Result<bool> {
            let mut found = vec![0; bytes.len()];
            Ok(files.open_from(path, start)?.read_exact(&mut found).is_ok() && found == bytes)
        };
        if !(may_have_grown && holds(0, &self.first)? && holds(self.length - self.last.len() as u64, &self.last)?) {
            *self = Self::default();
        }
        let (mut file, mut block) = (files.open_from(path, self.length)?, Vec::new());
        self.has_grown |= self.length > 0 && file.length > 0;
        self.metadata = metadata;
        while file.by_ref().take(BLOCK_BYTES).read_to_end(&mut block).map_err(|error| unreadable(&error))? > 0 {
            self.reader.push(&block)?;
            self.length += block.len() as u64;
            self.first.extend(block.iter().take(COMPARED_BYTES - self.first.len()));
            self.last.extend_from_slice(&block[block.len().saturating_sub(COMPARED_BYTES)..]);
            self.last.drain(..self.last.len().saturating_sub(COMPARED_BYTES));
            block.clear();
        }
        Ok(())
    }
}
