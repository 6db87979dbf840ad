//! XYZ and PTS: a table with a point in each row, as scanners and spreadsheets write it.

pub(super) mod columns;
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
use crate::load::formats::HEAD_BYTES;
use crate::load::text;
use crate::scene::mesh::{ModelMetadata, Part};

/// The most lines before the first point, and the most columns of a table that has no names for them.
const LONGEST_HEADER: usize = 20;
const WIDEST_ROW: usize = 16;

/// Whether `head`, the start of a file, is a plain table of points: a short header with no TOML or markup in it, and
/// then rows that are all alike. Meshes and other data in rows of numbers have sections, or rows of several lengths.
pub(in crate::load) fn recognizes(head: &[u8]) -> bool {
    let (mut row, mut names, mut width, mut is_scan) = (table_row(head), None, None, false);
    let (mut headings, mut points, mut others, mut wrong_names, mut cells) = (0, 0, 0, None, 0);
    // The last line may have been cut off with the head.
    let is_whole = |line: &Range<usize>| line.end < head.len() || head.len() < HEAD_BYTES / 2;
    for line in lines(head).filter(is_whole) {
        row.split(head, line.clone());
        let (fields, numbers) = (row.numbers.len(), row.numbers.iter().flatten().count());
        let is_heading = row.is_comment || head[line.clone()].starts_with(b"sep=") || fields == 0;
        if !is_heading && head[line].iter().any(|byte| b"=<{\0".contains(byte)) {
            return false;
        }
        match width {
            _ if !is_heading && numbers > 0 && row.has_gap(head, [0, 1, 2]) => {}
            None if !is_heading
                && (row.first_of_three_numbers() == Some(0) || names == Some(fields) && numbers >= 3) =>
            {
                // A heading over each column that does not say x, y and z is that of some other table.
                if names.is_none() && (fields > WIDEST_ROW || wrong_names == Some(fields)) {
                    return false;
                }
                (width, cells, points) = (Some(fields), row.cells, 1);
            }
            None => {
                names = columns::names(head, &row).map(|_| fields).or(names);
                wrong_names = (!is_heading && numbers == 0).then_some(fields);
                is_scan |= !is_heading && fields == 1 && numbers == 1;
                headings += usize::from(!is_heading);
            }
            Some(_) if is_heading || is_scan && fields == 1 && numbers == 1 => {}
            Some(width) if (fields == width || row.cells == cells) && numbers >= 3 => points += 1,
            Some(_) if row.has_gap(head, [0, 1, 2]) => {}
            Some(_) if numbers == 0 && columns::names(head, &row).is_some() => {}
            Some(_) => others += 1,
        }
        if headings > LONGEST_HEADER {
            return false;
        }
    }
    // Where the columns are named, the reader says best what is wrong with a row.
    names.is_some() || points > 0 && others <= points / 100
}

/// Whether one of the first lines starts with three numbers.
pub(in crate::load) fn has_row_of_numbers(head: &[u8]) -> bool {
    let mut row = table_row(head);
    lines(head).take(LONGEST_HEADER).any(|line| {
        row.split(head, line);
        !row.is_comment && row.first_of_three_numbers() == Some(0)
    })
}

pub(in crate::load) fn read(
    bytes: &[u8],
    path: &Path,
    files: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let text = text::ascii_compatible(bytes);
    let mut table = PointTable::default();
    table.read(&text).map_err(|error| error.located(&text))?;
    if let Some((line, skipped)) = table.skipped {
        let error = ParseError::new(format!("lines without a point are left out: {skipped}"), line);
        files.warnings.push(error.located(&text).in_file(path));
    }
    let rows = table.positions.len();
    let (origin, positions) = table.positions.finish();
    let points = (0..rows as u32).filter(|&row| !positions[row as usize].is_nan()).collect();
    let mut part = Part { positions, points, ..Part::default() };
    if !table.left_out.is_empty() {
        let index = |row: u32| row + table.left_out.partition_point(|&before| before <= row) as u32;
        part.file_indices.vertices = (0..rows as u32).map(index).collect();
    }
    if let Some((line, gaps)) = table.gaps {
        if part.points.is_empty() {
            return Err(ParseError::new("every row lacks its x, y or z", line).located(&text));
        }
        let warning = ParseError::new(format!("rows that lack an x, y or z are left out: {gaps}"), line);
        files.warnings.push(warning.located(&text).in_file(path));
    }
    if let Some(columns) = table.columns {
        if columns.may_start_with_a_number() && rows >= 8 && !table.has_irregular_x {
            files.warn(
                path,
                "the first column looks like row numbers, but is read as x; to skip it, add the header `id x y z`",
            );
        }
        metadata.properties = columns.finish(&mut part);
    }
    Ok((origin, vec![part]))
}

/// The lines that are not empty.
fn lines(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let ends = memchr::memchr2_iter(b'\n', b'\r', text).chain([text.len()]);
    ends.scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end)).filter(|line| !line.is_empty())
}

fn table_row(text: &[u8]) -> TableRow {
    TableRow::for_table(text, lines(text).take(LONGEST_HEADER))
}

#[derive(Default)]
struct PointTable {
    /// The layout of the columns, which is known from the first point on.
    columns: Option<ColumnLayout>,
    /// The column names, from the last line of the header that has `x`, `y` and `z`.
    names: Vec<String>,
    /// The same names as the file spells them.
    spellings: Vec<String>,
    positions: RelativePositions,
    /// For each row that has no place in `positions`, the number of positions before it.
    left_out: Vec<u32>,
    /// The number of points that there must be once the current scan is read, and the line that says so.
    expected_end: Option<(usize, Range<usize>)>,
    /// The first line that was skipped for holding no point, and the number of such lines.
    skipped: Option<(Range<usize>, usize)>,
    /// The first row that lacks a coordinate, and the number of such rows.
    gaps: Option<(Range<usize>, usize)>,
    /// Whether some early row starts with three numbers, so that an empty first cell is an x and not a label.
    starts_with_x: bool,
    last_x: Option<f64>,
    /// Whether some x is not the previous x plus one, which shows that the column is not a row number.
    has_irregular_x: bool,
}

impl PointTable {
    fn read(&mut self, text: &[u8]) -> ParseResult<()> {
        let mut row = table_row(text);
        self.starts_with_x = has_row_of_numbers(text);
        for line in lines(text) {
            row.split(text, line.clone());
            let numbers = row.numbers.iter().flatten().count();
            match row.numbers[..] {
                [] => {}
                _ if row.is_comment => self.heading(text, &row),
                [Some(count)] if count >= 0.0 && count.fract() == 0.0 && (row.cells < 3 || self.awaits_count()) => {
                    self.start_scan(count as usize, line)?;
                }
                _ if self.lacks_coordinate(text, &row) => {
                    self.gaps.get_or_insert((line, 0)).1 += 1;
                    self.left_out.push(self.positions.len() as u32);
                    if let Some((end, _)) = &mut self.expected_end {
                        *end = end.saturating_sub(1);
                    }
                }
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

    /// Whether a number with only empty cells after it is a scan's count, which a spreadsheet has padded.
    fn awaits_count(&self) -> bool {
        let is_at_start = self.columns.is_none() && self.names.is_empty() && self.gaps.is_none();
        self.expected_end.as_ref().map_or(is_at_start, |(end, _)| *end <= self.positions.len())
    }

    #[inline]
    fn lacks_coordinate(&self, text: &[u8], row: &TableRow) -> bool {
        if let Some(position) = self.columns.as_ref().map(|it| it.position).or_else(|| columns::position(&self.names)) {
            return row.has_gap(text, position);
        }
        let has_label = !self.starts_with_x && row.cells > 3 && matches!(row.numbers[..], [None, ..]);
        // A title in a spreadsheet has empty cells after it too.
        row.numbers.iter().any(Option::is_some) && row.has_gap(text, if has_label { [1, 2, 3] } else { [0, 1, 2] })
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
            self.spellings = columns::spellings(text, row, names.len());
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
        let columns = self.columns.get_or_insert_with(|| ColumnLayout::new(&self.names, &self.spellings, row));
        let position = columns.take(row, self.positions.len() + self.left_out.len())?;
        self.has_irregular_x |= self.last_x.replace(position.x).is_some_and(|last| position.x != last + 1.0);
        if position.is_nan() {
            self.gaps.get_or_insert((row.line.clone(), 0)).1 += 1;
        }
        self.positions.push(position);
        Ok(check_size(0, self.positions.len())?)
    }
}
