//! A buffer as text with its styles written in, for snapshot tools that compare strings.

use ratatui::buffer::Buffer;
use unicode_width::UnicodeWidthStr;

use super::{BufferSnapshot, Cell, Style};
use crate::base::printable::printable;

/// The rows of a ratatui buffer as text, with each styled run between `[style]` and `[/]`.
///
/// It suits `insta::assert_snapshot!`: a change of colour changes the line that it is in. Each row lies between bars,
/// which keep its trailing spaces, and a `[` of the buffer's own is doubled.
///
/// ```
/// use ratatui::{buffer::Buffer, style::Stylize, text::Line};
///
/// let buffer = Buffer::with_lines([Line::from(vec!["ok".green().bold(), " [1]".into()])]);
/// assert_eq!(rastr::styled_text(&buffer), "|[green+bold]ok[/] [[1]|\n");
/// ```
#[must_use]
pub fn styled_text(buffer: &Buffer) -> String {
    let mut text = String::new();
    for row in BufferSnapshot::from(buffer).rows() {
        // The cell under the right half of a wide character is not shown.
        let mut is_covered = false;
        let is_shown = |cell: &&Cell| {
            !std::mem::replace(&mut is_covered, false) && {
                is_covered = cell.symbol.width() > 1;
                true
            }
        };
        let shown: Vec<_> = row.iter().filter(is_shown).collect();
        text.push('|');
        for run in shown.chunk_by(|a, b| a.style == b.style) {
            let letters = printable(&run.iter().map(|cell| &*cell.symbol).collect::<String>()).replace('[', "[[");
            let style = run[0].style;
            let styled = if style == Style::default() { letters } else { format!("[{style}]{letters}[/]") };
            text += &styled;
        }
        text += "|\n";
    }
    text
}
