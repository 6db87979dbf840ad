//! Text as a terminal lays it out, a cell or two for each letter.

use unicode_width::UnicodeWidthChar;

/// A character that takes room on a terminal, with the accent that is drawn over it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Letter {
    pub base: char,
    pub mark: Option<char>,
    pub is_wide: bool,
}

impl Letter {
    pub fn columns(self) -> i32 {
        1 + i32::from(self.is_wide)
    }

    pub fn chars(self) -> impl Iterator<Item = char> {
        std::iter::once(self.base).chain(self.mark)
    }
}

/// The letters of a text. Controls, and whatever else takes no room, are left out. A letter keeps its first accent.
pub(crate) fn letters(text: &str) -> impl Iterator<Item = Letter> {
    let mut chars = text.chars().map(|c| if c.is_whitespace() { ' ' } else { c }).peekable();
    std::iter::from_fn(move || {
        let (base, width) = chars.find_map(|c| Some((c, c.width().filter(|width| (1..=2).contains(width))?)))?;
        Some(Letter { base, mark: chars.next_if(|&mark| combines(mark)), is_wide: width == 2 })
    })
}

/// The number of cells that a text takes.
pub(crate) fn columns(text: &str) -> i32 {
    letters(text).map(Letter::columns).sum()
}

/// Whether `mark` is a combining character. Joiners and variation selectors are not: terminals disagree on their width.
pub(crate) fn combines(mark: char) -> bool {
    mark.width() == Some(0)
        && !matches!(mark, '\u{200b}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{61c}' | '\u{feff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_takes_a_cell_is_kept() {
        let text = "\u{301}日e\u{301}\u{302}\x1b\u{9b}\u{202e}\u{2066}\u{200d}\u{2028}\tx\u{fe0f}";
        assert_eq!(letters(text).flat_map(Letter::chars).collect::<String>(), "日e\u{301}  x");
        assert_eq!(columns(text), 6);
    }
}
