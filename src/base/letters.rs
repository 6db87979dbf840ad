//! Text as a terminal lays it out, a cell or two for each letter.

use unicode_width::UnicodeWidthChar;

/// Up to two combining characters, such as accents, in the room of one `char`. That keeps a cell small.
///
/// The first has 17 bits. The second has 15, which reach the marks of all widely used scripts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Marks(u32);

impl Marks {
    pub const NONE: Self = Self(0);
    const FIRST_BITS: u32 = 17;

    /// The combining characters that `chars` starts with, as far as they fit.
    #[inline]
    pub fn of(mut chars: impl Iterator<Item = char>) -> Self {
        let mut next =
            |bits: u32| chars.next().filter(|&mark| combines(mark)).map(u32::from).filter(|code| code >> bits == 0);
        let Some(first) = next(Self::FIRST_BITS) else { return Self::NONE };
        Self(first | next(u32::BITS - Self::FIRST_BITS).unwrap_or(0) << Self::FIRST_BITS)
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn chars(self) -> impl Iterator<Item = char> {
        let codes = [self.0 % (1 << Self::FIRST_BITS), self.0 >> Self::FIRST_BITS];
        codes.into_iter().filter(|&code| code != 0).filter_map(char::from_u32)
    }
}

/// A character that takes room on a terminal, with the marks that are drawn over it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Letter {
    pub base: char,
    pub marks: Marks,
    pub is_wide: bool,
}

impl Letter {
    pub fn columns(self) -> i32 {
        1 + i32::from(self.is_wide)
    }

    pub fn chars(self) -> impl Iterator<Item = char> {
        std::iter::once(self.base).chain(self.marks.chars())
    }
}

/// The letters of a text. Controls, and whatever else takes no room, are left out. A letter keeps two marks.
pub(crate) fn letters(text: &str) -> impl Iterator<Item = Letter> {
    let mut chars = text.chars().map(|c| if c.is_whitespace() { ' ' } else { c });
    std::iter::from_fn(move || {
        let (base, width) = chars.find_map(|c| Some((c, c.width().filter(|width| (1..=2).contains(width))?)))?;
        Some(Letter { base, marks: Marks::of(chars.clone()), is_wide: width == 2 })
    })
}

/// The number of cells that a text takes.
pub(crate) fn columns(text: &str) -> i32 {
    letters(text).map(Letter::columns).sum()
}

/// Whether `mark` is a combining character. Joiners and variation selectors are not: terminals disagree on their width.
fn combines(mark: char) -> bool {
    mark.width() == Some(0)
        && !matches!(mark, '\u{200b}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{61c}' | '\u{feff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_takes_a_cell_is_kept() {
        let text = "\u{301}日e\u{1e944}\u{3099}\u{302}\x1b\u{9b}\u{202e}\u{2066}\u{200d}\u{2028}\tx\u{fe0f}";
        assert_eq!(letters(text).flat_map(Letter::chars).collect::<String>(), "日e\u{1e944}\u{3099}  x");
        assert_eq!(columns(text), 6);
    }
}
