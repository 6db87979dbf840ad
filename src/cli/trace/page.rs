//! The tables of an explanation as text, for the traces of a vertex and of a fragment.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::explain::{Row, Section, Text};

fn plain(text: &Text) -> String {
    text.iter().map(|run| run.text.as_str()).collect()
}

pub(super) fn write_sections(out: &mut dyn Write, sections: &[Section]) -> io::Result<()> {
    for Section { heading, note, columns, rows, .. } in sections {
        match (heading.as_str(), note.as_str()) {
            ("", _) => writeln!(out)?,
            (_, "") => writeln!(out, "\n{heading}")?,
            _ => writeln!(out, "\n{heading} ({note})")?,
        }
        let header = (!columns.is_empty()).then(|| Row::Cells(columns.iter().map(|&it| vec![it.into()]).collect()));
        let widths = Row::widths(header.iter().chain(rows), |cell| plain(cell).trim().width());
        for row in header.iter().chain(rows) {
            let line = match row {
                Row::Line(text) => format!("  {}", plain(text).trim()),
                Row::Cells(cells) => {
                    let cell = |(column, (cell, &width)): (usize, (&Text, &usize))| match (column, plain(cell).trim()) {
                        _ if width == 0 => String::new(),
                        (0, name) => format!("  {name:width$}"),
                        (_, number) => format!("  {number:>width$}"),
                    };
                    cells.iter().zip(&widths).enumerate().map(cell).collect()
                }
            };
            writeln!(out, "{}", line.trim_end())?;
        }
    }
    Ok(())
}
