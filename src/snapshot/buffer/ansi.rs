//! The screen that ANSI text leaves on a terminal. The emulator is avt, which has no way to reach a real one.

mod extent;
mod functions;

use avt::ansi::{DecMode, Function};
use avt::{Row, ScreenKind, Terminal};

use self::extent::Extent;
use self::functions::Decoder;
use super::{BufferSnapshot, Cell};
use crate::base::error::{Error, Result};
use crate::base::limits;

/// How `script` begins and ends its recordings.
const SCRIPT_HEADER: &str = "Script started on ";
const SCRIPT_FOOTER: &str = "\nScript done on ";

impl BufferSnapshot {
    /// Runs `text` on a terminal of `size` columns and rows. Without a size, the terminal is as large as the text needs.
    pub(crate) fn of_ansi(text: &str, size: Option<(u32, u32)>) -> Result<Self> {
        if text.len() > limits::ANSI_BYTES {
            let message = format!("the text is over the limit of {} MiB for a screen", limits::ANSI_BYTES >> 20);
            return Err(Error::too_large(message).with_hint("keep its end, as `tail` does"));
        }
        let (header, text) = split_recording(text);
        let extent = Extent::of(text, size.or(header.and_then(recorded_size)), header.is_some())?;
        let mut terminal = extent.terminal();
        let (mut decoder, mut work) = (Decoder::new(extent.is_raw), 0);
        // A full-screen program takes its last screen with it when it ends.
        let mut last_alternate = Vec::new();
        decoder.each(text, |function| {
            work += cost(&function, terminal.size());
            if work > limits::ANSI_WORK {
                let error = Error::too_large("the text redraws its screen too often to be replayed");
                return Err(error.with_hint("capture the screen itself, with `tmux capture-pane -e -p`"));
            }
            if terminal.active_screen_kind() == ScreenKind::Alternate && clears_screen(&function) {
                let rows = || terminal.screen().visible_rows();
                if !rows().all(is_blank) {
                    last_alternate = rows().cloned().collect();
                }
            }
            terminal.execute(function);
            Ok(())
        })?;
        let rows: Vec<&Row> = if last_alternate.is_empty() || !terminal.screen().all_rows().all(is_blank) {
            terminal.screen().all_rows().collect()
        } else {
            last_alternate.iter().collect()
        };
        let rows = extent.shown(&rows)?;
        let cells = rows.iter().flat_map(|row| row.cells()).map(|cell| decoder.cell(cell)).collect::<Vec<Cell>>();
        Ok(Self { size: (extent.columns as u16, rows.len() as u16), cells })
    }
}

/// Whether `bytes` are text for a terminal: they hold a control sequence, or are a recording of `script`.
pub(crate) fn is_ansi(bytes: &[u8]) -> bool {
    let has_sequence = || !bytes.contains(&0) && memchr::memmem::find(bytes, b"\x1b[").is_some();
    ["\x1b[", "\x1b]", "\x1b(", SCRIPT_HEADER].iter().any(|start| bytes.starts_with(start.as_bytes())) || has_sequence()
}

/// The first line of a recording of `script`, if this is one, and what the program wrote.
fn split_recording(text: &str) -> (Option<&str>, &str) {
    let Some((header, rest)) = text.split_once('\n').filter(|_| text.starts_with(SCRIPT_HEADER)) else {
        return (None, text);
    };
    (Some(header), rest.rsplit_once(SCRIPT_FOOTER).map_or(rest, |(body, _)| body))
}

fn recorded_size(header: &str) -> Option<(u32, u32)> {
    let value = |key: &str| header.rsplit_once(key)?.1.split('"').next()?.parse().ok().filter(|&number| number > 0);
    value("COLUMNS=\"").zip(value("LINES=\""))
}

fn is_blank(row: &Row) -> bool {
    row.chars().all(|letter| letter == ' ')
}

fn clears_screen(function: &Function) -> bool {
    let is_alternate = |mode: &DecMode| matches!(mode, DecMode::AltScreenBuffer | DecMode::SaveCursorAltScreenBuffer);
    match function {
        Function::Decset(modes) | Function::Decrst(modes) => modes.as_slice().iter().any(is_alternate),
        Function::Ed(_) | Function::Ris | Function::Decaln => true,
        _ => false,
    }
}

/// About how many cells a function writes, at most.
fn cost(function: &Function, (columns, rows): (usize, usize)) -> usize {
    match function {
        _ if clears_screen(function) => columns * rows,
        Function::Su(count) | Function::Sd(count) | Function::Il(count) | Function::Dl(count) => {
            rows + columns * rows.min(usize::from(*count).max(1))
        }
        Function::Print(text) => text.len() + text.len() / columns * rows,
        Function::Rep(count) => usize::from(*count) + usize::from(*count) / columns * rows,
        Function::Lf | Function::Nel | Function::Ri => columns + rows,
        Function::El(_) | Function::Ech(_) | Function::Ich(_) | Function::Dch(_) => columns,
        _ => 1,
    }
}

fn terminal(columns: usize, rows: usize, history: usize) -> Terminal {
    Terminal::with_scrollback(columns.max(1), rows.max(1), Some(history)).expect("neither side is zero")
}

#[cfg(test)]
mod tests;
