//! The body of a PLY file, one row of an element at a time.

use std::ops::Range;

use super::header::Element;
use crate::base::error::Error;
use crate::load::model::binary::ScalarType;
use crate::load::model::column::Column;
use crate::load::model::words::{ParseError, ParseResult, WordReader};

/// The values of one row, indexed by property.
pub(super) struct ElementRow {
    pub numbers: Vec<f64>,
    pub lists: Vec<Vec<f64>>,
}

/// Reads the rows of a PLY body in one encoding.
pub(super) trait RowReader {
    /// Whether the rest of the file is long enough for all rows of `element`.
    fn could_hold(&self, element: &Element) -> bool;
    fn read_row(&mut self, element: &Element, row: &mut ElementRow) -> ParseResult<()>;
    /// The span of the last value read, if the body is text.
    fn last_span(&self) -> Option<Range<usize>>;

    /// Passes over rows of `element` from `first` on, and returns each property as a column, if they lie at even steps.
    fn take_columns(&mut self, _element: &Element, _first: usize) -> Option<Vec<Column<'_>>> {
        None
    }
}

/// A reader is not generic over the encoding, since a call for each row costs little and three copies of it much.
impl dyn RowReader + '_ {
    /// Calls `take` for each row. An error from it is reported with the row's number.
    pub fn each_row(
        &mut self,
        element: &Element,
        mut take: impl FnMut(&ElementRow) -> Result<(), Error>,
    ) -> ParseResult<()> {
        let Element { name, count, properties, span } = element;
        if properties.is_empty() {
            return Ok(());
        }
        if !self.could_hold(element) {
            let message = format!("{CUT_SHORT}: the header claims {count} `{name}` elements, more than the file holds");
            return Err(ParseError::new(message, span.clone()));
        }
        let width = properties.len();
        let mut row = ElementRow { numbers: vec![0.0; width], lists: vec![Vec::new(); width] };
        for number in 1..=*count {
            let in_row = |cause: ParseError| {
                let message = format!("{name} {number} of {count}: {}", cause.error.message());
                ParseError { error: Error::new(cause.error.kind(), message), ..cause }
            };
            self.read_row(element, &mut row).map_err(in_row)?;
            take(&row).map_err(|error| in_row(ParseError { error, span: self.last_span() }))?;
        }
        Ok(())
    }
}

pub(super) const CUT_SHORT: &str = "the file is cut short";
const BAD_LENGTH: &str = "the length of a list is negative, or more than the file holds";

impl RowReader for WordReader<'_> {
    fn could_hold(&self, element: &Element) -> bool {
        element.count <= self.unread().len()
    }

    fn read_row(&mut self, element: &Element, row: &mut ElementRow) -> ParseResult<()> {
        if !self.seek_word() {
            return Err(error_without_span(CUT_SHORT));
        }
        for (index, property) in element.properties.iter().enumerate() {
            if property.length.is_none() {
                row.numbers[index] = self.number()?;
                continue;
            }
            row.lists[index].clear();
            // Some programs write nothing for an empty list.
            let length = if self.line_has_more() { self.number()? } else { 0.0 };
            if !(0.0..=self.unread().len() as f64).contains(&length) || length.fract() != 0.0 {
                return Err(self.error(BAD_LENGTH));
            }
            for _ in 0..length as usize {
                self.seek_word();
                row.lists[index].push(self.number()?);
            }
        }
        self.skip_comment();
        Ok(())
    }

    fn last_span(&self) -> Option<Range<usize>> {
        Some(self.span())
    }
}

pub(super) struct BinaryRows<'a> {
    pub unread: &'a [u8],
    pub big_endian: bool,
}

impl BinaryRows<'_> {
    #[inline(always)]
    fn number(&mut self, scalar: ScalarType) -> ParseResult<f64> {
        scalar.take(&mut self.unread, self.big_endian).ok_or_else(|| error_without_span(CUT_SHORT))
    }
}

impl RowReader for BinaryRows<'_> {
    fn could_hold(&self, element: &Element) -> bool {
        let least = element.properties.iter().map(|p| p.length.unwrap_or(p.scalar).bytes()).sum();
        element.count.saturating_mul(least) <= self.unread.len()
    }

    fn read_row(&mut self, element: &Element, row: &mut ElementRow) -> ParseResult<()> {
        for (index, property) in element.properties.iter().enumerate() {
            let Some(length) = property.length else {
                row.numbers[index] = self.number(property.scalar)?;
                continue;
            };
            let length = self.number(length)?;
            if !(0.0..=self.unread.len() as f64).contains(&(length * property.scalar.bytes() as f64)) {
                return Err(error_without_span(BAD_LENGTH));
            }
            let list = &mut row.lists[index];
            list.clear();
            for _ in 0..length as u32 {
                list.push(self.number(property.scalar)?);
            }
        }
        Ok(())
    }

    fn last_span(&self) -> Option<Range<usize>> {
        None
    }

    fn take_columns(&mut self, element: &Element, first: usize) -> Option<Vec<Column<'_>>> {
        let stride = stride_of(element)?;
        let bytes = self.unread.split_off(..(element.count - first).checked_mul(stride)?)?;
        Some(columns_of(element, bytes, stride, self.big_endian))
    }
}

/// The bytes of each binary row, unless the element has a list.
pub(super) fn stride_of(element: &Element) -> Option<usize> {
    element.properties.iter().map(|it| it.length.is_none().then(|| it.scalar.bytes())).sum()
}

pub(super) fn columns_of<'a>(
    element: &Element,
    mut bytes: &'a [u8],
    stride: usize,
    big_endian: bool,
) -> Vec<Column<'a>> {
    let rows = bytes.len() / stride;
    let column = |scalar: ScalarType| {
        let column = Column { bytes, stride, rows, scalar, big_endian };
        bytes = bytes.get(scalar.bytes()..).unwrap_or_default();
        column
    };
    element.properties.iter().map(|property| property.scalar).map(column).collect()
}

#[cold]
fn error_without_span(message: &str) -> ParseError {
    Error::invalid(message).into()
}
