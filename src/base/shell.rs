//! Words for a shell's command line.

use std::fmt::Write;
use std::path::Path;

use super::printable::printable;

/// A word as any POSIX shell takes it.
pub(crate) fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-+.,/:=@%".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// A word for a command that is shown to the user. A control character is escaped, in a form that an old `sh` lacks.
pub(crate) fn printable_word(word: &str) -> String {
    if printable(word) == word {
        return quoted(word);
    }
    let escaped = word.bytes().fold(String::new(), |mut text, byte| {
        let _ = if byte.is_ascii_alphanumeric() {
            write!(text, "{}", char::from(byte))
        } else {
            write!(text, "\\{byte:03o}")
        };
        text
    });
    format!("$'{escaped}'")
}

/// A file's name for a command that is shown to the user.
pub(crate) fn path_word(path: &Path) -> String {
    match &*path.to_string_lossy() {
        "<stdin>" | "<pipe>" => "-".to_owned(),
        name if name.starts_with('-') => printable_word(&format!("./{name}")),
        name => printable_word(name),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_quoted_for_a_shell() {
        let words = ["a/b.stl", "", "it's $x", "a\x1b1"];
        assert_eq!(words.map(quoted), ["a/b.stl", "''", r"'it'\''s $x'", "'a\x1b1'"]);
        assert_eq!(words.map(printable_word), ["a/b.stl", "''", r"'it'\''s $x'", r"$'a\0331'"]);
    }

    #[test]
    fn a_path_is_never_taken_for_an_option() {
        let paths = ["-a.obj", "my part.stl", "<stdin>"].map(Path::new);
        assert_eq!(paths.map(path_word), ["./-a.obj", "'my part.stl'", "-"]);
    }
}
