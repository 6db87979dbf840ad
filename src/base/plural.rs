//! A number with its noun.

/// A number with its noun in the singular or plural: `1 scene`, `2 scenes`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
