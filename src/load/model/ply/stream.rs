//! Reading a large file of splats a piece at a time, since it takes twice the memory that the splats do.

use std::io::Read;
use std::ops::Range;

use super::header::Element;
use super::rows::{CUT_SHORT, ElementRow, RowReader, columns_of, stride_of};
use crate::base::error::Error;
use crate::load::model::column::Column;
use crate::load::model::words::ParseResult;

/// A binary body that gives only columns.
pub(super) struct StreamedRows<R> {
    pub unread: R,
    pub big_endian: bool,
    pub piece: Vec<u8>,
}

impl<R: Read> RowReader for StreamedRows<R> {
    fn could_hold(&self, _: &Element) -> bool {
        false
    }

    fn read_row(&mut self, _: &Element, _: &mut ElementRow) -> ParseResult<()> {
        Err(Error::invalid(CUT_SHORT).into())
    }

    fn last_span(&self) -> Option<Range<usize>> {
        None
    }

    fn take_columns(&mut self, element: &Element, first: usize) -> Option<Vec<Column<'_>>> {
        /// These fill whole batches of splats, and keep several threads busy.
        const ROWS: usize = 1 << 16;
        let (rows, stride) = (ROWS.min(element.count - first), stride_of(element)?);
        self.piece.clear();
        let read = self.unread.by_ref().take((rows * stride) as u64).read_to_end(&mut self.piece).ok()?;
        (read == rows * stride).then(|| columns_of(element, &self.piece, stride, self.big_endian))
    }
}
