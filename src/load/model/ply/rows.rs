//! The body of a PLY file, one row of an element at a time.

use std::ops::Range;

use super::header::Element;
use crate::base::error::Error;
use crate::load::model::binary::Scalar;
use crate::load::model::words::{Fault, Parsed, Words};

/// The values of one row, by the place of their property.
pub(super) struct Row {
    pub numbers: Vec<f64>,
    pub lists: Vec<Vec<f64>>,
}

/// A body in one encoding.
pub(super) trait Body {
    /// Whether the rest of the file is long enough for all rows of `element`.
    fn could_hold(&self, element: &Element) -> bool;
    fn read_row(&mut self, element: &Element, row: &mut Row) -> Parsed<()>;
    /// The place in a text of what was read last.
    fn place(&self) -> Option<Range<usize>>;

    /// Hands each row to `take`, whose error is what is wrong with the row.
    #[inline]
    fn each_row(&mut self, element: &Element, mut take: impl FnMut(&Row) -> Result<(), Error>) -> Parsed<()> {
        let Element { name, count, properties, span } = element;
        if properties.is_empty() {
            return Ok(());
        }
        if !self.could_hold(element) {
            let message = format!("the header claims {count} of `{name}`, more than the file holds");
            return Err(Fault::new(message, span.clone()));
        }
        let width = properties.len();
        let mut row = Row { numbers: vec![0.0; width], lists: vec![Vec::new(); width] };
        for number in 1..=*count {
            let in_row = |fault: Fault| {
                let message = format!("{name} {number} of {count}: {}", fault.error.message());
                Fault { error: Error::new(fault.error.kind(), message), ..fault }
            };
            self.read_row(element, &mut row).map_err(in_row)?;
            take(&row).map_err(|error| in_row(Fault { error, span: self.place() }))?;
        }
        Ok(())
    }
}

const CUT_SHORT: &str = "the file is cut short";
const BAD_LENGTH: &str = "the length of a list is negative, or more than the file holds";

impl Body for Words<'_> {
    fn could_hold(&self, element: &Element) -> bool {
        element.count <= self.unread().len()
    }

    #[inline]
    fn read_row(&mut self, element: &Element, row: &mut Row) -> Parsed<()> {
        if !self.seek_word() {
            return Err(unplaced(CUT_SHORT));
        }
        for (place, property) in element.properties.iter().enumerate() {
            if property.length.is_none() {
                row.numbers[place] = self.number()?;
                continue;
            }
            row.lists[place].clear();
            // Some programs write nothing for an empty list.
            let length = if self.line_has_more() { self.number()? } else { 0.0 };
            if !(0.0..=self.unread().len() as f64).contains(&length) || length.fract() != 0.0 {
                return Err(self.fault(BAD_LENGTH));
            }
            for _ in 0..length as usize {
                self.seek_word();
                row.lists[place].push(self.number()?);
            }
        }
        self.skip_comment();
        Ok(())
    }

    fn place(&self) -> Option<Range<usize>> {
        Some(self.span())
    }
}

pub(super) struct Binary<'a> {
    pub unread: &'a [u8],
    pub big_endian: bool,
}

impl Binary<'_> {
    #[inline(always)]
    fn number(&mut self, scalar: Scalar) -> Parsed<f64> {
        scalar.take(&mut self.unread, self.big_endian).ok_or_else(|| unplaced(CUT_SHORT))
    }
}

impl Body for Binary<'_> {
    fn could_hold(&self, element: &Element) -> bool {
        let least = element.properties.iter().map(|p| p.length.unwrap_or(p.scalar).bytes()).sum();
        element.count.saturating_mul(least) <= self.unread.len()
    }

    #[inline]
    fn read_row(&mut self, element: &Element, row: &mut Row) -> Parsed<()> {
        for (place, property) in element.properties.iter().enumerate() {
            let Some(length) = property.length else {
                row.numbers[place] = self.number(property.scalar)?;
                continue;
            };
            let length = self.number(length)?;
            if !(0.0..=self.unread.len() as f64).contains(&(length * property.scalar.bytes() as f64)) {
                return Err(unplaced(BAD_LENGTH));
            }
            let list = &mut row.lists[place];
            list.clear();
            for _ in 0..length as u32 {
                list.push(self.number(property.scalar)?);
            }
        }
        Ok(())
    }

    fn place(&self) -> Option<Range<usize>> {
        None
    }
}

#[cold]
fn unplaced(message: &str) -> Fault {
    Error::invalid(message).into()
}
