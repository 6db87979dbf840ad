//! Text from files, made safe to show on a terminal.

use std::ffi::OsStr;

/// Returns `text` with every character that could control a terminal replaced by a visible one.
///
/// One character becomes one character, so columns keep their meaning.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| match c {
            '\t' => ' ',
            // Line separators and bidirectional controls rearrange the text around them.
            '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
            c if c.is_control() => char::REPLACEMENT_CHARACTER,
            c => c,
        })
        .collect()
}

pub(crate) fn printable_path(path: impl AsRef<OsStr>) -> String {
    printable(&path.as_ref().to_string_lossy())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(printable("a\x1b[2J\u{9b}\n\u{202e}\té"), "a\u{fffd}[2J\u{fffd}\u{fffd}\u{fffd} é");
    }
}
