//! Wavefront OBJ. Blocks of lines are parsed in parallel, and joined in order.

mod block;
mod elements;
mod fast_path;
mod geometry;
mod grouping;
mod parts;

use std::io::Read;
use std::mem;

use rayon::prelude::*;

use self::block::LineBlock;
pub(super) use self::geometry::ObjGeometry;
use super::words::{self, ParseResult, WordReader};
use crate::base::error::Result;
use crate::load::files::unreadable;

/// The size of a block: small enough to be parsed while it is in the cache.
const BLOCK_BYTES: usize = 128 << 10;

/// Whether `head`, the start of a file, has a statement that only OBJ has.
pub(in crate::load) fn recognizes(head: &[u8]) -> bool {
    let mut words = WordReader::new(head);
    while words.seek_word() {
        match words.word() {
            b"v" | b"vn" if words.vector().is_ok() => return true,
            b"mtllib" if !words.word().starts_with(b"=") => return true,
            [b'[' | b'<' | b'{', ..] => return false,
            _ => words.skip_line(),
        }
    }
    false
}

/// Parses text in an ASCII-compatible encoding. Only a few blocks of it are in memory at a time.
pub(super) fn parse(source: impl Read + Send) -> ParseResult<ObjGeometry> {
    let mut lines = BlockReader { source, carried: Vec::new(), offset: 0 };
    let mut geometry = ObjGeometry::default();
    let (mut parsing, mut parsed) = (Vec::new(), Vec::new());
    lines.refill(&mut parsing, 2)?;
    if let [only] = &mut parsing[..] {
        only.parse();
        geometry.append(only)?;
        return geometry.checked();
    }
    let batch = 4 * rayon::current_num_threads().min(8);
    // The scope moves the loop into the pool, so that no batch has to wake a thread.
    rayon::scope(|_| {
        while !(parsing.is_empty() && parsed.is_empty()) {
            let join_and_read = || -> ParseResult<()> {
                parsed.iter_mut().try_for_each(|block| geometry.append(block))?;
                Ok(lines.refill(&mut parsed, batch)?)
            };
            rayon::join(join_and_read, || {
                parsing.par_iter_mut().with_max_len(1).for_each(LineBlock::parse);
            })
            .0?;
            mem::swap(&mut parsing, &mut parsed);
        }
        geometry.checked()
    })
}

/// Cuts a source into blocks of whole lines.
struct BlockReader<R> {
    source: R,
    /// The unfinished line at the end of the last block, which starts the next one.
    carried: Vec<u8>,
    offset: usize,
}

impl<R: Read> BlockReader<R> {
    /// Reads the next `count` blocks, or what is left, into the memory of `blocks`.
    fn refill(&mut self, blocks: &mut Vec<LineBlock>, count: usize) -> Result<()> {
        for index in 0..count {
            if index == blocks.len() {
                blocks.push(LineBlock::default());
            }
            blocks[index].offset = self.offset;
            self.read_lines(&mut blocks[index].text)?;
            if blocks[index].text.is_empty() {
                blocks.truncate(index);
                break;
            }
        }
        Ok(())
    }

    fn read_lines(&mut self, text: &mut Vec<u8>) -> Result<()> {
        text.clear();
        text.append(&mut self.carried);
        loop {
            // Doubling keeps the time for one very long line in step with its length.
            let wanted = BLOCK_BYTES.max(text.len());
            text.reserve(wanted);
            let read = self.source.by_ref().take(wanted as u64).read_to_end(text);
            let at_end = read.map_err(|error| unreadable(&error))? < wanted;
            let length = if at_end { text.len() } else { words::whole_lines(text) };
            if at_end || length > 0 {
                self.carried.extend(text.drain(length..));
                self.offset += length;
                return Ok(());
            }
        }
    }
}
