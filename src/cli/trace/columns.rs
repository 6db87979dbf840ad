//! Rows of text, aligned under their headings.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

/// The most rows that are kept. A longer table is printed in pieces, each with its headings, to bound the memory.
const PAGE_ROWS: usize = 10_000;

/// The columns that hold words. The others hold numbers, and are set to the right.
const TEXT_COLUMNS: [&str; 9] =
    ["edge", "from", "to", "spans", "covered in part", "object", "color", "color step", "outcome"];

/// A cell of a row, with its column's heading.
pub(super) type TableCell = (&'static str, String);

#[derive(Default)]
pub(super) struct AlignedRows {
    headings: Vec<&'static str>,
    rows: Vec<Vec<String>>,
}

impl AlignedRows {
    /// Adds a row. One with other headings starts another table.
    pub fn push(&mut self, out: &mut dyn Write, row: Vec<TableCell>) -> io::Result<()> {
        let (headings, row): (Vec<_>, Vec<_>) = row.into_iter().unzip();
        if headings != self.headings || self.rows.len() == PAGE_ROWS {
            self.flush(out)?;
            self.headings = headings;
        }
        self.rows.push(row);
        Ok(())
    }

    /// Prints the rows so far, without any column that is empty in all of them.
    pub fn flush(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let mut rows = std::mem::take(&mut self.rows);
        let mut columns = Vec::new();
        for (index, heading) in self.headings.iter().enumerate() {
            if let Some(widest @ 1..) = rows.iter().map(|row| row[index].width()).max() {
                columns.push((index, widest.max(heading.len()), TEXT_COLUMNS.contains(heading)));
            }
        }
        rows.insert(0, self.headings.iter().map(ToString::to_string).collect());
        for row in rows {
            let mut line = String::new();
            for &(index, width, is_words) in &columns {
                let (text, gap) = (row[index].as_str(), " ".repeat(width - row[index].width()));
                line.extend(if is_words { ["  ", text, &gap] } else { ["  ", &gap, text] });
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}
