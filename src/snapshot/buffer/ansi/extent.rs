//! The size of the terminal that a text is run on. A capture does not say which it had.

use avt::ansi::{Function, XtwinopsOp};
use avt::{Row, Terminal};

use super::functions::Decoder;
use super::{clears_screen, cost, is_blank, terminal};
use crate::base::error::{Error, Result};
use crate::base::limits::{self, SCREEN_COLUMNS, SCREEN_ROWS};

/// The most rows that are on the terminal at once. Further rows scroll into its history.
const VISIBLE_ROWS: usize = 500;

pub(super) struct Extent {
    pub columns: usize,
    rows: usize,
    /// Whether the size was given. Otherwise it is that of what was written.
    is_given: bool,
    /// Whether the text was recorded behind the terminal's driver, so that a line feed only moves down.
    pub is_raw: bool,
}

impl Extent {
    /// Follows the cursor on a large terminal, unless `size` or the text itself gives the size.
    pub fn of(text: &str, mut size: Option<(u32, u32)>, is_recording: bool) -> Result<Self> {
        let (mut is_addressed, mut has_printed) = (false, false);
        Decoder::new(false).each(text, |function| {
            match function {
                Function::Cup(..) | Function::Vpa(_) => is_addressed = true,
                Function::Print(_) => has_printed = true,
                Function::Xtwinops(XtwinopsOp::Resize(columns @ 1.., rows @ 1..)) if !has_printed => {
                    size = size.or(Some((columns.into(), rows.into())));
                }
                _ => {}
            }
            Ok(())
        })?;
        let is_raw = is_recording || is_addressed && text.contains("\r\n");
        let Some((columns, rows)) = size.map(|(columns, rows)| (columns as usize, rows as usize)) else {
            return Self::measure(text, is_raw, is_addressed);
        };
        if columns > SCREEN_COLUMNS || rows > VISIBLE_ROWS {
            let message =
                format!("a terminal of {columns}x{rows} is over the limit of {SCREEN_COLUMNS}x{VISIBLE_ROWS}");
            return Err(Error::too_large(message));
        }
        Ok(Self { columns, rows, is_given: true, is_raw })
    }

    fn measure(text: &str, is_raw: bool, is_addressed: bool) -> Result<Self> {
        let (mut large, mut columns, mut rows, mut work) = (terminal(SCREEN_COLUMNS, VISIBLE_ROWS, 0), 1, 1, 0);
        Decoder::new(is_raw).each(text, |function| {
            let (before, prints) = (large.cursor(), matches!(function, Function::Print(_) | Function::Rep(_)));
            // The blank lines of a capture are rows of its screen.
            if !is_addressed && matches!(function, Function::Lf | Function::Nel) {
                rows = rows.max(before.row + 1);
            }
            // Erasing moves no cursor, and would take long on so large a terminal.
            if !clears_screen(&function) && !matches!(function, Function::El(_) | Function::Su(_) | Function::Sd(_)) {
                work += cost(&function, large.size());
                large.execute(function);
            }
            if prints {
                let after = large.cursor();
                let has_wrapped = after.row != before.row || after.col <= before.col;
                columns = columns.max(if has_wrapped { SCREEN_COLUMNS } else { after.col });
                rows = rows.max(after.row + 1);
            }
            if work > limits::ANSI_WORK { Err(too_long()) } else { Ok(()) }
        })?;
        Ok(Self { columns: columns.min(SCREEN_COLUMNS), rows, is_given: false, is_raw })
    }

    fn scrolls(&self) -> bool {
        !self.is_given && self.rows == VISIBLE_ROWS
    }

    pub fn terminal(&self) -> Terminal {
        // A spare row takes the cursor after the last line's end, which would scroll the first line away.
        let rows = self.rows + usize::from(!self.is_given);
        terminal(self.columns, rows, if self.scrolls() { SCREEN_ROWS } else { 0 })
    }

    /// Those of the terminal's rows that make the screen.
    pub fn shown<'a>(&self, rows: &'a [&'a Row]) -> Result<&'a [&'a Row]> {
        let written = rows.iter().rposition(|row| !is_blank(row)).map_or(0, |last| last + 1);
        let count = written.max(self.rows).min(rows.len());
        if rows.len() > SCREEN_ROWS + VISIBLE_ROWS || count > SCREEN_ROWS {
            return Err(too_long());
        } else if (count * self.columns) as u64 > limits::SNAPSHOT_CELLS {
            let (columns, most) = (self.columns, limits::SNAPSHOT_CELLS);
            return Err(Error::too_large(format!("a screen of {columns}x{count} is over the limit of {most} cells")));
        }
        Ok(&rows[..count])
    }
}

fn too_long() -> Error {
    Error::too_large(format!("the text is over the limit of {SCREEN_ROWS} lines for a screen"))
        .with_hint("keep its end, as `tail` does, or give the terminal's --size")
}
