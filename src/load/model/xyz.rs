//! XYZ and PTS: a table with a point in each row, as scanners and spreadsheets write it.

mod columns;
mod fields;

use std::ops::Range;
use std::path::Path;

use glam::DVec3;

use self::columns::ColumnLayout;
use self::fields::TableRow;
use super::vertices::{RelativePositions, check_size};
use super::words::{ParseError, ParseResult};
use crate::base::error::Result;
use crate::base::plural::count;
use crate::load::files::FileReader;
use crate::load::text;
use crate::scene::mesh::Part;

/// Whether `head`, the start of a file, has a row of numbers or of column names within its first few lines, and no TOML
/// or markup before it.
pub(in crate::load) fn recognizes(head: &[u8]) -> bool {
    const LONGEST_HEADER: usize = 20;
    let mut row = TableRow::default();
    for line in lines(head).take(LONGEST_HEADER) {
        row.split(head, line.clone());
        if row.is_comment || head[line.clone()].starts_with(b"sep=") {
            continue;
        }
        if head[line].iter().any(|byte| b"=<{\0".contains(byte)) {
            return false;
        }
        if row.first_of_three_numbers() == Some(0) || columns::names(head, &row).is_some() {
            return true;
        }
    }
    false
}

pub(in crate::load) fn read(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<(DVec3, Vec<Part>)> {
    let text = text::ascii_compatible(bytes);
    let mut table = PointTable::default();
    table.read(&text).map_err(|error| error.located(&text))?;
    if let Some((line, skipped)) = table.skipped {
        let error = ParseError::new(format!("lines without a point are left out: {skipped}"), line);
        files.warnings.push(error.located(&text).in_file(path));
    }
    let rows = table.positions.len();
    let (origin, positions) = table.positions.finish();
    let mut part = Part { points: (0..rows as u32).collect(), positions, ..Part::default() };
    if let Some(columns) = table.columns {
        if columns.may_start_with_a_number() && rows >= 8 && !table.has_irregular_x {
            files.warn(
                path,
                "the first column looks like row numbers, but is read as x; to skip it, add the header `id x y z`",
            );
        }
        columns.finish(&mut part);
    }
    Ok((origin, vec![part]))
}

/// The lines that are not empty.
fn lines(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let ends = memchr::memchr2_iter(b'\n', b'\r', text).chain([text.len()]);
    ends.scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end)).filter(|line| !line.is_empty())
}

#[derive(Default)]
struct PointTable {
    /// The layout of the columns, which is known from the first point on.
    columns: Option<ColumnLayout>,
    /// The column names, from the last line of the header that has `x`, `y` and `z`.
    names: Vec<String>,
    positions: RelativePositions,
    /// The number of points that there must be once the current scan is read, and the line that says so.
    expected_end: Option<(usize, Range<usize>)>,
    /// The first line that was skipped for holding no point, and the number of such lines.
    skipped: Option<(Range<usize>, usize)>,
    last_x: Option<f64>,
    /// Whether some x is not the previous x plus one, which shows that the column is not a row number.
    has_irregular_x: bool,
}

impl PointTable {
    fn read(&mut self, text: &[u8]) -> ParseResult<()> {
        let mut row = TableRow::default();
        for line in lines(text) {
            row.split(text, line.clone());
            let numbers = row.numbers.iter().flatten().count();
            match row.numbers[..] {
                [] => {}
                _ if row.is_comment => self.heading(text, &row),
                [Some(count)] if count >= 0.0 && count.fract() == 0.0 => self.start_scan(count as usize, line)?,
                _ if self.columns.is_some() && numbers == 0 => {
                    if columns::names(text, &row).is_none_or(|names| names != self.names) {
                        self.skipped.get_or_insert((line, 0)).1 += 1;
                    }
                }
                _ if self.columns.is_some() || self.is_first_point(&row, numbers) => self.point(&row)?,
                _ => self.heading(text, &row),
            }
        }
        self.end_scan()
    }

    /// Whether a row is the first point. A damaged first point must not be mistaken for a title.
    fn is_first_point(&self, row: &TableRow, numbers: usize) -> bool {
        let is_named = self.names.len() == row.numbers.len() && numbers >= 3;
        is_named || matches!(row.first_of_three_numbers(), Some(0 | 1)) || 2 * numbers > row.numbers.len().max(3) - 1
    }

    fn heading(&mut self, text: &[u8], row: &TableRow) {
        if self.columns.is_none()
            && let Some(names) = columns::names(text, row)
        {
            self.names = names;
        }
    }

    /// Starts a scan of `count` points. A PTS file has such a count before each of its scans.
    fn start_scan(&mut self, count: usize, line: Range<usize>) -> ParseResult<()> {
        if self.expected_end.is_none() && self.columns.is_some() {
            return Err(ParseError::new("a point needs x, y and z, and this line has one number", line));
        }
        if self.columns.is_some() {
            self.end_scan()?;
        }
        self.expected_end = Some((self.positions.len().saturating_add(count), line));
        Ok(())
    }

    fn end_scan(&self) -> ParseResult<()> {
        match self.expected_end.clone() {
            Some((end, line)) if end > self.positions.len() => {
                let missing = count(end - self.positions.len(), "point");
                Err(ParseError::new(
                    format!("the file is cut short: it lacks {missing} of the number given here"),
                    line,
                ))
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn point(&mut self, row: &TableRow) -> ParseResult<()> {
        let position = self.columns.get_or_insert_with(|| ColumnLayout::new(&self.names, row)).take(row)?;
        self.has_irregular_x |= self.last_x.replace(position.x).is_some_and(|last| position.x != last + 1.0);
        self.positions.push(position);
        Ok(check_size(0, self.positions.len())?)
    }
}
