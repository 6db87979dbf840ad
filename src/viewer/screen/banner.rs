//! The text above the picture: the welcome, or a page of a lesson.

use super::Screen;
use super::text::wrap;

/// The longest line, in cells. Longer ones are hard to read.
const MAX_WIDTH: u16 = 110;
const MAX_LINES: usize = 20;

pub(crate) struct Banner {
    pub title: String,
    /// The text at the right end of the title's row.
    pub note: String,
    /// The wrapped text, in which backticks mark keys and commands.
    pub lines: Vec<String>,
}

impl Banner {
    pub fn new(title: String, note: String, text: &str, screen: Screen) -> Self {
        // In ASCII an arrow would look like another key.
        let arrows =
            [("←", "Left"), ("→", "Right"), ("↑", "Up"), ("↓", "Down")].into_iter().filter(|_| !screen.unicode);
        let text = arrows.fold(text.to_owned(), |text, (arrow, name)| text.replace(arrow, name));
        Self { title, note, lines: wrap(&text, screen.area.width.saturating_sub(2).min(MAX_WIDTH).into()) }
    }

    /// The rows that the banner takes, with room for at least `min_lines` of text.
    pub fn rows(&self, min_lines: usize) -> u16 {
        1 + self.lines.len().clamp(min_lines, MAX_LINES) as u16
    }
}
