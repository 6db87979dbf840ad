//! CSV and TSV tables, read piece by piece as their bytes arrive.

pub(super) mod cell;
mod column;
mod date;
mod dialect;
mod file;
mod record;
mod stream;

use std::ops::Range;

use encoding_rs::{Encoding, UTF_16LE};

use self::column::ColumnReader;
use self::dialect::Dialect;
pub(crate) use self::file::TableFile;
use self::record::{Record, is_line_end};
pub(crate) use self::stream::RowStream;
use super::text::{self, UTF_8_BOM};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::hints::shorten;
use crate::base::limits;
use crate::base::plural::count;
use crate::scene::data::DataTable;

/// The bytes from which the dialect is worked out. Until it has them, a reader starts again for each table that it
/// gives, so the result does not depend on the pieces in which the bytes came.
const HEAD_BYTES: usize = 64 << 10;

/// Reads a table from bytes in pieces of any length.
#[derive(Clone, Default)]
pub(crate) struct TableReader {
    /// The bytes that are not yet decoded: those that will tell the encoding, or a part of a letter in UTF-16.
    undecoded: Vec<u8>,
    has_started: bool,
    utf_16: Option<&'static Encoding>,
    /// The text that is not yet in `rows`.
    pending: Vec<u8>,
    rows: Option<Rows>,
}

/// A table as far as it has been read.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadTable {
    pub table: DataTable,
    pub warnings: Vec<Error>,
    /// Whether a last row is left out because it is half written.
    pub is_waiting: bool,
}

impl TableReader {
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.decode(bytes, false);
        if self.rows.is_none() && self.pending.len() >= HEAD_BYTES {
            // A very wide table has its header and one row looked at, at least.
            let second_end = memchr::memchr2_iter(b'\n', b'\r', &self.pending).nth(3);
            if let Some(end) = second_end.map(|end| whole_lines(&self.pending[..HEAD_BYTES.max(end + 1)])) {
                let (rows, body) = Rows::new(&self.pending[..end])?;
                self.pending.drain(..body);
                self.rows = Some(rows);
            }
        }
        if let Some(rows) = &mut self.rows {
            let length = rows.read(&self.pending, true)?;
            self.pending.drain(..length);
        }
        if self.pending.len() > limits::TABLE_ROW_BYTES {
            return Err(Error::too_large(format!("a row is longer than {} MiB", limits::TABLE_ROW_BYTES >> 20)));
        }
        Ok(())
    }

    /// The table so far. A last row without a line ending counts if it has all its cells, unless the text `may_grow`.
    pub fn table(&self, may_grow: bool) -> Result<ReadTable> {
        let mut ended = self.clone();
        ended.decode(&[], true);
        let (text, whole) = (&ended.pending, whole_lines(&ended.pending));
        let (mut rows, body) = match ended.rows {
            Some(rows) => (rows, 0),
            None => Rows::new(&text[..if may_grow { whole } else { text.len() }])?,
        };
        let mut end = body + rows.read(&text[body..], true)?;
        let has_whole_lines = end < whole;
        if !may_grow && end < text.len() && (has_whole_lines || rows.has_all_cells(&text[end..])) {
            end += rows.read(&text[end..], false)?;
        }
        Ok(rows.finish(!cell::trim(&text[end..]).is_empty()))
    }

    fn decode(&mut self, bytes: &[u8], is_last: bool) {
        if self.has_started && self.utf_16.is_none() {
            return self.pending.extend_from_slice(bytes);
        }
        self.undecoded.extend_from_slice(bytes);
        if !self.has_started {
            if self.undecoded.len() < 4 * UTF_8_BOM.len() && !is_last {
                return;
            }
            (self.has_started, self.utf_16) = (true, text::utf_16(&self.undecoded));
            if self.utf_16.is_none() {
                return self.pending.extend_from_slice(&text::ascii_compatible(&std::mem::take(&mut self.undecoded)));
            }
        }
        let Some(encoding) = self.utf_16 else { return };
        let mut end = self.undecoded.len() & !1;
        let is_high_surrogate = |pair: &[u8]| pair[usize::from(encoding == UTF_16LE)] & 0xfc == 0xd8;
        if end > 0 && is_high_surrogate(&self.undecoded[end - 2..]) {
            end -= 2;
        }
        let text = encoding.decode_without_bom_handling(&self.undecoded[..end]).0;
        self.pending.extend_from_slice(text.trim_start_matches('\u{feff}').as_bytes());
        self.undecoded.drain(..end);
    }
}

/// The value that a table gives to a date or a time of day, unless day and month could be exchanged.
pub(crate) fn seconds_of(text: &str) -> Option<f64> {
    let moment = date::parse(text.trim().as_bytes(), date::Order::DayFirst).filter(|moment| !moment.is_unclear)?;
    Some(moment.date.map_or(0.0, Date::seconds) + moment.clock)
}

/// The length of the lines of `text` that have their ending.
fn whole_lines(text: &[u8]) -> usize {
    memchr::memrchr2(b'\n', b'\r', text).map_or(0, |end| end + 1)
}

/// The first of a kind of fault, and the number of them.
type Faults = Option<(Error, usize)>;

/// The rows that have been read.
#[derive(Clone)]
struct Rows {
    dialect: Dialect,
    count: usize,
    /// The number of the line that is read next, counted from 1.
    line: usize,
    follows_return: bool,
    wrong_cells: Faults,
    extra_cells: Faults,
    notes: Faults,
}

impl Rows {
    /// No rows yet of the table that starts with `head`, and the offset of the first.
    fn new(head: &[u8]) -> Result<(Self, usize)> {
        if head.iter().take(1024).filter(|byte| matches!(byte, 1..=8 | 14..=25)).count() > 8
            || head.starts_with(b"PK\x03\x04")
        {
            let hint = "rastr reads tables as CSV or TSV: unpack it, or save it as one of those";
            return Err(Error::invalid("this is not a table in plain text").with_hint(hint));
        }
        let dialect = dialect::sniff(head)?;
        let (body, above) = (dialect.body, &head[..dialect.body]);
        let line =
            1 + memchr::memchr2_iter(b'\n', b'\r', above).count() - memchr::memmem::find_iter(above, "\r\n").count();
        let rows =
            Self { dialect, count: 0, line, follows_return: false, wrong_cells: None, extra_cells: None, notes: None };
        Ok((rows, body))
    }

    fn has_all_cells(&self, line: &[u8]) -> bool {
        let mut record = Record::default();
        record.split(line, 0, self.dialect.separator, false);
        record.spans.len() >= self.dialect.columns.len() || record.is_comment || record.is_blank(line)
    }

    /// Reads the whole rows at the start of `text`, and returns their length.
    fn read(&mut self, text: &[u8], may_grow: bool) -> Result<usize> {
        let (mut record, mut values, mut at) = (Record::default(), Vec::new(), 0);
        while let Some(&byte) = text.get(at) {
            let follows_return = std::mem::replace(&mut self.follows_return, byte == b'\r');
            if is_line_end(byte) {
                self.line += usize::from(byte == b'\r' || !follows_return);
                at += 1;
                continue;
            }
            let Some(end) = record.split(text, at, self.dialect.separator, may_grow) else { break };
            self.row(text, &record, &mut values);
            (self.line, at) = (self.line + record.inner_lines, end);
            if self.count * self.dialect.columns.len() > limits::TABLE_CELLS {
                return Err(Error::too_large(format!("the table has over {} cells", limits::TABLE_CELLS)));
            }
        }
        self.dialect.columns.iter_mut().for_each(ColumnReader::flush);
        Ok(at)
    }

    fn row(&mut self, text: &[u8], record: &Record, values: &mut Vec<f64>) {
        let Dialect { columns, header, .. } = &mut self.dialect;
        if record.is_comment || header.as_deref() == Some(&text[record.line.clone()]) || record.is_blank(text) {
            return;
        }
        let (cells, line) = (|| record.cells(text).chain(std::iter::repeat(&[][..])), self.line);
        let note = |faults: &mut Faults, span: &Range<usize>, error: &dyn Fn() -> Error| {
            faults.get_or_insert_with(|| (located(error(), text, record, span, line), 0)).1 += 1;
        };
        let mut wrong = None;
        values.clear();
        for (at, (column, cell)) in columns.iter_mut().zip(cells()).enumerate() {
            values.push(column.value(cell).unwrap_or_else(|| {
                wrong.get_or_insert(at);
                f64::NAN
            }));
        }
        let is_lone = record.spans.len() == 1 && columns.len() > 1 && columns[0].is_text();
        if (wrong.is_some() || is_lone)
            && columns.len() > 1
            && values.iter().all(|value| value.is_nan())
            && !is_named_row(columns, is_lone)
        {
            return note(&mut self.notes, &record.line, &|| Error::invalid("a line without values is left out"));
        }
        if let Some(at) = wrong {
            let message = || format!("this does not suit the column `{}`, and is a gap", shorten(columns[at].name()));
            note(&mut self.wrong_cells, &record.spans[at], &|| Error::invalid(message()));
        }
        if let Some(extra) =
            record.spans.iter().skip(columns.len()).find(|span| !cell::trim(&text[(*span).clone()]).is_empty())
        {
            note(&mut self.extra_cells, extra, &|| {
                Error::invalid(format!(
                    "this lies beyond the table's {}, and is left out",
                    count(columns.len(), "column")
                ))
                .with_hint("name every column in the header, and put a cell that holds the separator in quotes")
            });
        }
        columns.iter_mut().zip(cells()).zip(values).for_each(|((column, cell), value)| column.push(cell, *value));
        self.count += 1;
    }

    fn finish(self, is_waiting: bool) -> ReadTable {
        let columns = &self.dialect.columns;
        let counted = |(error, all): (Error, usize)| match all {
            1 => error,
            _ => error.with_suffix(&format!(" (and {} like it)", count(all - 1, "more row"))),
        };
        let faults = [self.wrong_cells, self.extra_cells, self.notes].into_iter().flatten().map(counted);
        ReadTable {
            table: DataTable { columns: columns.iter().filter_map(ColumnReader::column).collect(), rows: self.count },
            warnings: faults
                .chain(columns.iter().filter_map(ColumnReader::warning))
                .take(limits::SCENE_WARNINGS)
                .collect(),
            is_waiting,
        }
    }
}

/// Whether a row without values still has a name in its first cell, and so is a row of gaps.
fn is_named_row(columns: &[ColumnReader], is_lone: bool) -> bool {
    columns[0].is_text() && !is_lone
}

/// Marks `span` of the row that starts on line `line`.
fn located(error: Error, text: &[u8], record: &Record, span: &Range<usize>, line: usize) -> Error {
    let before = text::decode_8_bit(&text[record.line.start..span.start]);
    let source = [&*before, &*text::decode_8_bit(&text[span.start..record.line.end])].concat();
    error.at(&source, before.len()..before.len() + span.len()).after_lines(line - 1)
}

#[cfg(test)]
mod tests;
