//! Formats counts and lists in English.

/// Formats a number with thousands separators, such as `1,234,567`.
pub(crate) fn grouped(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// Formats a count with its noun, such as `1 triangle` or `2 triangles`.
pub(crate) fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), by_count(number, "", "s"))
}

pub(super) fn by_count<'a>(count: usize, one: &'a str, several: &'a str) -> &'a str {
    if count == 1 { one } else { several }
}

/// Joins items as `A`, `A and B`, `A, B and C`, or `A, B, C and 9 more`.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    list_of(items.into_iter().collect())
}

fn list_of(mut items: Vec<String>) -> String {
    const MOST: usize = 4;
    if items.len() > MOST {
        let more = items.drain(MOST - 1..).count();
        items.push(format!("{} more", grouped(more)));
    }
    match items.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

pub(super) fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
