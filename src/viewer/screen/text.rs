//! Breaking and cutting text to a width in cells.

use unicode_width::UnicodeWidthChar;

/// `text` broken into lines of `width`, at spaces where it has them.
pub(crate) fn wrap(mut text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    while !text.is_empty() {
        let end = fitting(text, width).max(text.ceil_char_boundary(1));
        let spaces = text[..text.ceil_char_boundary(end + 1)].match_indices(' ');
        let space = spaces.rev().map(|(space, _)| space).find(|&space| !is_within_formula(text, space));
        let space = space.filter(|&space| end < text.len() && space > end / 2);
        let (line, rest) = text.split_at(space.unwrap_or(end));
        lines.push(line.to_owned());
        text = rest.trim_start();
    }
    lines
}

/// Whether a space lies within a formula such as `1 1/2`, `(3, 4)` or `a - b`.
fn is_within_formula(text: &str, space: usize) -> bool {
    let (before, after) = (&text[..space], &text[space + 1..]);
    let is_digit = |letter: char| letter.is_ascii_digit();
    let is_fraction = after.starts_with(is_digit) && after.trim_start_matches(is_digit).starts_with('/');
    let in_point = before.trim_end_matches(|letter| is_digit(letter) || "-≈./, ".contains(letter)).ends_with('(');
    let is_difference = before.ends_with(" -") || after.starts_with("- ");
    before.ends_with(is_digit) && is_fraction || before.ends_with(',') && in_point || is_difference
}

/// The number of bytes at the start of `text` that fit in `width` cells.
pub(crate) fn fitting(text: &str, width: usize) -> usize {
    let mut used = 0;
    let beyond = text.char_indices().find(|(_, character)| {
        used += character.width().unwrap_or(0);
        used > width
    });
    beyond.map_or(text.len(), |(end, _)| end)
}

/// `text`, cut to `width` cells.
pub(crate) fn shortened(text: &str, width: usize) -> String {
    if fitting(text, width) == text.len() {
        text.to_owned()
    } else {
        format!("{}…", &text[..fitting(text, width.saturating_sub(1))])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_not_broken_within_a_number() {
        assert_eq!(wrap("so next is pixel (13, 4 1/2) then", 22), ["so next is pixel", "(13, 4 1/2) then"]);
        assert_eq!(wrap("that takes A to 11 1/2", 20), ["that takes A to", "11 1/2"]);
        assert_eq!(wrap("and it starts at 2Δy - Δx", 23), ["and it starts at", "2Δy - Δx"]);
        assert_eq!(wrap("pixels 1, 2, 3 and 4", 12), ["pixels 1, 2,", "3 and 4"]);
    }
}
