//! How a table is written, as its first rows show: its separator, its header and what its columns hold.

use std::collections::{BTreeMap, HashSet};

use super::cell::{self, Mark};
use super::column::{ColumnReader, text_of};
use super::date::{self, Order};
use super::record::{BLANKS, Record};
use crate::base::error::{Error, Result};
use crate::base::limits;

/// The separators, in the order in which they are preferred.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', BLANKS];

/// The most rows that are looked at, and the most that may stand above the header.
const SAMPLE_ROWS: usize = 400;
const PREAMBLE_ROWS: usize = 100;

#[derive(Clone)]
pub(super) struct Dialect {
    pub separator: u8,
    /// The offset of the first row of data.
    pub body: usize,
    /// The header's line, which a restarted program may write again.
    pub header: Option<Vec<u8>>,
    pub columns: Vec<ColumnReader>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Gap,
    Value,
    Word,
}

/// One of the first rows.
struct Row<'a> {
    record: Record,
    cells: Vec<&'a [u8]>,
    contents: Vec<Content>,
}

impl Row<'_> {
    fn has(&self, content: Content) -> bool {
        self.contents.contains(&content)
    }

    fn is_data(&self) -> bool {
        !self.record.is_comment && self.has(Content::Value)
    }

    /// The number of cells, without the empty ones at the end.
    fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether the row gives the units of the names above it.
    fn has_units(&self) -> bool {
        const UNITS: [&str; 22] = [
            "s", "ms", "us", "ns", "sec", "min", "m", "mm", "cm", "km", "kg", "V", "mV", "mA", "Hz", "Pa", "°C",
            "degC", "deg", "m/s", "%", "dB",
        ];
        let is_bracketed = |cell: &&&[u8]| matches!(cell, [b'(' | b'[', ..]);
        let is_unit = |cell: &&[u8]| matches!(cell, [] | [b'-']) || UNITS.contains(&&*text_of(cell));
        !self.has(Content::Value)
            && (2 * self.cells.iter().filter(is_bracketed).count() >= self.width()
                || self.cells.len() > 1 && self.cells.iter().all(is_unit))
    }

    /// Whether the row is likelier to be data with a slip, such as `about 2.5`, than names.
    fn has_damaged_number(&self) -> bool {
        let has_decimals = |cell: &&[u8]| cell.windows(3).any(|it| matches!(it, [b'0'..=b'9', b'.', b'0'..=b'9']));
        self.cells.iter().any(has_decimals)
    }
}

/// Works out the dialect from `head`, which is whole lines.
pub(super) fn sniff(head: &[u8]) -> Result<Dialect> {
    let stated = match head {
        [b's', b'e', b'p', b'=', separator, b'\r' | b'\n', ..] => Some(*separator),
        _ => None,
    };
    let start = if stated.is_some() { "sep=;".len() } else { 0 };
    let candidates = stated.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
    let candidates = candidates.into_iter().rev().map(|separator| (separator, rows(head, start, separator)));
    let (separator, rows) = candidates.max_by_key(|(separator, rows)| score(*separator, rows)).unwrap_or_default();

    let (header, first) = find_header(&rows);
    let data: Vec<_> = rows[first..].iter().filter(|row| !row.record.is_comment).collect();
    let mut names: Vec<_> = header.iter().flat_map(|row| &row.cells).map(|cell| text_of(cell).into_owned()).collect();
    // The name of a lone column may have several words.
    if separator == BLANKS && header.is_some() && !data.is_empty() && data.iter().all(|row| row.cells.len() == 1) {
        names = vec![names.join(" ")];
    }
    // R writes no name over its rows' names.
    let has_row_name = |row: &&Row<'_>| {
        row.cells.len() == names.len() + 1 && head[row.record.line.start] == b'"' && row.width() > names.len()
    };
    if header.is_some() && !data.is_empty() && data.iter().all(has_row_name) {
        names.insert(0, String::new());
    }
    let widest = data.iter().filter(|row| row.is_data()).map(|row| row.width()).max().unwrap_or(1);
    let width = header.map_or(if rows.is_empty() { 0 } else { widest }, |_| names.len());
    if width > limits::TABLE_COLUMNS {
        return Err(Error::too_large(format!(
            "the table has {width} columns, over the limit of {}",
            limits::TABLE_COLUMNS
        )));
    }
    names.resize(width, String::new());

    let cells = |at: usize| data.iter().filter_map(move |row| row.cells.get(at).copied());
    let usual =
        decimal_mark(data.iter().flat_map(|row| row.cells.iter().copied())).or((separator == b';').then_some(b','));
    let mut taken = HashSet::new();
    let column = |(at, name): (usize, String)| {
        let (is_named, mut name) =
            (!name.is_empty(), if name.is_empty() { format!("column {}", at + 1) } else { name });
        while !taken.insert(name.clone()) {
            name = format!("{name} {}", at + 1);
        }
        // Beside semicolons a lone `1.234` is more likely a program's output than a count in thousands.
        let has_points = || !data.iter().flat_map(|row| &row.cells).any(|cell| cell.contains(&b','));
        let decimal =
            decimal_mark(cells(at)).or(usual.map(|mark| if mark == b',' && has_points() { b'.' } else { mark }));
        ColumnReader::new(name, is_named, decimal, separator, cells(at))
    };
    Ok(Dialect {
        separator,
        body: first.checked_sub(1).map_or(start, |last| rows[last].record.line.end),
        header: header.map(|row| head[row.record.line.clone()].to_vec()),
        columns: names.into_iter().enumerate().map(column).collect(),
    })
}

/// The first rows that are not blank.
fn rows(head: &[u8], mut at: usize, separator: u8) -> Vec<Row<'_>> {
    let content = |cell: &&[u8]| match cell::number(cell, b'.') {
        _ if cell::is_gap(cell) => Content::Gap,
        None if date::parse(cell, Order::DayFirst).is_none() => Content::Word,
        _ => Content::Value,
    };
    let (mut rows, mut record) = (Vec::new(), Record::default());
    while at < head.len() && rows.len() < SAMPLE_ROWS {
        at = record.split(head, at, separator, false).unwrap_or(head.len()) + 1;
        if !record.is_blank(head) {
            let cells: Vec<_> = record.cells(head).collect();
            rows.push(Row { record: record.clone(), contents: cells.iter().map(content).collect(), cells });
        }
    }
    rows
}

/// How well a separator fits: first by the rows of values and the header that it gives, then by the rows of one width.
fn score(separator: u8, rows: &[Row<'_>]) -> (usize, usize) {
    let is_divided = |row: &&Row<'_>| {
        let is_undivided = |(cell, content): (&&[u8], &Content)| {
            *content == Content::Word && cell.iter().any(|byte| b",;|".contains(byte))
        };
        if separator == BLANKS { !row.cells.iter().zip(&row.contents).any(is_undivided) } else { row.cells.len() > 1 }
    };
    let is_data = |row: &&Row<'_>| row.is_data() && is_divided(row);
    let (width, alike) = most_common(rows.iter().filter(is_divided).map(|row| row.cells.len()));
    let has_header = rows.windows(2).any(|pair| {
        let is_header = is_divided(&&pair[0]) && !pair[0].has(Content::Value) && pair[0].cells.len() == width;
        is_header && is_data(&&pair[1])
    });
    // Blanks also cut a number out of a title or a note, so only their rows of the usual width count.
    let data = rows.iter().filter(is_data).filter(|row| separator != BLANKS || row.cells.len() == width).count();
    (data + usize::from(has_header), alike)
}

/// The most common number, and how often it occurs.
fn most_common(numbers: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    numbers.for_each(|number| *counts.entry(number).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).unwrap_or_default()
}

/// The row that names the columns, and the index of the first row of data.
fn find_header<'a, 'b>(rows: &'a [Row<'b>]) -> (Option<&'a Row<'b>>, usize) {
    let data: Vec<_> = rows.iter().filter(|row| row.is_data()).collect();
    let (width, _) = most_common(data[data.len() / 2..].iter().map(|row| row.width()));
    let Some(first_data) = rows.iter().position(|row| row.is_data() && 2 * row.width() > width) else {
        let widest = rows.iter().enumerate().rev().max_by_key(|(_, row)| (!row.record.is_comment, row.width()));
        return widest.map_or((None, 0), |(at, row)| (Some(row), at + 1));
    };
    let holds_values = |at: usize| {
        let count = |content| data.iter().filter(|row| row.contents.get(at) == Some(&content)).count();
        count(Content::Value) >= count(Content::Word).max(1)
    };
    let value_columns: Vec<_> = (0..width).filter(|&at| holds_values(at)).collect();
    let count =
        |row: &Row<'_>, content| value_columns.iter().filter(|&&at| row.contents.get(at) == Some(&content)).count();

    // The header is the last of the rows that name the most columns. Settings such as `rate,100` may stand above it.
    let (mut best, mut data_before): (Option<(usize, usize)>, usize) = (None, 0);
    for (at, row) in rows.iter().enumerate().take(PREAMBLE_ROWS) {
        let named = count(row, Content::Word);
        if row.is_data() && named <= count(row, Content::Value) {
            data_before += 1;
            let is_whole = best.is_some_and(|(_, named)| named == value_columns.len()) && row.width() >= width;
            if is_whole || data_before == data.len() || 2 * data_before > data.len() + 4 {
                break;
            }
            continue;
        }
        let is_title = 2 * row.width() <= width || row.width() < width && row.width() == 1;
        let is_remark =
            row.record.is_comment && (row.width() != width || best.is_some_and(|(at, _)| !rows[at].record.is_comment));
        let is_better = best.is_none_or(|(last, most)| {
            let is_below_names = last + 1 == at && !rows[last].record.is_comment && rows[last].width() == width;
            named >= most && !(is_below_names && (row.has_units() || row.has_damaged_number()))
        });
        if named > 0 && !is_title && !is_remark && is_better {
            best = Some((at, named));
        }
    }
    match best {
        Some((at, _)) => (Some(&rows[at]), at + 1 + usize::from(rows.get(at + 1).is_some_and(Row::has_units))),
        None if count(&rows[first_data], Content::Word) > 0 || has_years(&rows[first_data]) => {
            (Some(&rows[first_data]), first_data + 1)
        }
        None => (None, first_data),
    }
}

/// Whether the row is a header such as `country,2023,2024`.
fn has_years(row: &Row<'_>) -> bool {
    let year = |cell: &&[u8]| str::from_utf8(cell).ok()?.parse().ok().filter(|year| (1800..2200).contains(year));
    let years: Option<Vec<u32>> = row.cells[1..row.width()].iter().map(year).collect();
    row.contents[0] != Content::Value && years.is_some_and(|years| years.len() > 1 && years.is_sorted_by(|a, b| a < b))
}

/// The decimal mark that most of these cells prove.
fn decimal_mark<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Option<u8> {
    let marks = cells.filter_map(|cell| match cell::number(cell, b'.')? {
        (_, Mark::Is(mark)) => Some(usize::from(mark)),
        _ => None,
    });
    Some(most_common(marks)).filter(|&(_, count)| count > 0).map(|(mark, _)| mark as u8)
}
