//! Hints that messages share: common typing mistakes, and the word that was probably meant.

pub(crate) const DECIMAL_COMMA: &str = "write decimals with a point, as in 0.5: a decimal comma separates two numbers";

pub(crate) const WINDOWS_PATH: &str = "in double quotes a backslash starts an escape: \
    put a Windows path in single quotes, as in 'models\\teapot.obj', or use forward slashes";

/// Whether a list has a comma between two digits, although its other commas have a space after them.
pub(crate) fn has_decimal_comma(list: &str) -> bool {
    has_comma_between_digits(list) && (list.contains(", ") || list.contains(';'))
}

pub(crate) fn has_comma_between_digits(text: &str) -> bool {
    let is_number = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    text.as_bytes().windows(3).any(is_number)
}

/// Returns `text` on one line, and cut to a length that suits a message.
pub(crate) fn shorten(text: &str) -> String {
    // A line end and the indentation after it become one space.
    let mut is_indentation = false;
    let mut letters = text.chars().filter_map(|letter| {
        let (ends_line, follows_line_end) = (matches!(letter, '\n' | '\r'), is_indentation);
        is_indentation = ends_line || follows_line_end && matches!(letter, ' ' | '\t');
        if is_indentation { (!follows_line_end).then_some(' ') } else { Some(letter) }
    });
    let shown: String = letters.by_ref().take(60).collect();
    if letters.next().is_some() { shown + "..." } else { shown }
}

/// The name in `known` that `word` is most likely a misspelling of.
pub(crate) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (written, word) = (word, shorten(word).to_lowercase());
    let edits = |name: &str| {
        if name.eq_ignore_ascii_case(written) {
            return Some(0);
        }
        let (distance, length) = (strsim::damerau_levenshtein(&word, name), word.chars().count().max(name.len()));
        let is_part = word.len().min(name.len()) >= 3
            && (word.starts_with(name) || name.starts_with(&word) || name.ends_with(&word) || word.ends_with(name));
        (distance * 3 <= length || is_part).then_some(distance)
    };
    known
        .into_iter()
        .filter_map(|name| Some((edits(name)?, name)))
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, name)| name)
}
