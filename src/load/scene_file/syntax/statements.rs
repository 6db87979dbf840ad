//! The statements of a text that is not TOML as a whole, so that each can be parsed by itself.

use std::ops::Range;

use toml::de::{DeTable, Error};

/// The bytes of each header or `key = value` that does not parse, with the lines that follow it, and its error.
pub(super) fn faulty(text: &str) -> impl Iterator<Item = (Range<usize>, Error)> {
    /// The most keys of an inline table that takes several lines.
    const INLINE_KEYS: usize = 64;
    let (starts, mut next) = (starts(text), 0);
    std::iter::from_fn(move || {
        loop {
            let start = *starts.get(next)?;
            let until = |index: usize| text[start..starts.get(index).copied().unwrap_or(text.len())].trim_end();
            next += 1;
            let (statement, Err(error)) = (until(next), DeTable::parse(until(next))) else { continue };
            let is_open = |code: &str| code.matches('{').count() > code.matches('}').count();
            let closes = (next..starts.len()).take(INLINE_KEYS).take_while(|&index| is_open(until(index))).last();
            let (statement, error) = match closes.filter(|&last| !is_open(until(last + 1))) {
                Some(last) => {
                    next = last + 1;
                    let Err(error) = DeTable::parse(until(next)) else { continue };
                    (until(next), error)
                }
                None => (statement, error),
            };
            return Some((start..start + statement.len(), error));
        }
    })
}

/// The first byte of the text, and of each line that starts with a header or a key, outside a string.
fn starts(text: &str) -> Vec<usize> {
    let (mut starts, mut at, mut open_quotes) = (Vec::new(), 0, None);
    for line in text.split_inclusive('\n') {
        let name = line.trim_start().strip_prefix('[').map(|rest| rest.trim_start_matches(['[', ' ']));
        let is_header = name.is_some_and(|name| name.starts_with(char::is_alphabetic) && !name.contains(','));
        if at == 0 || open_quotes.is_none() && (is_header || key_length(line).is_some()) {
            starts.push(at);
        }
        let toggles = |quotes: &&str| line.matches(quotes).count() % 2 == 1;
        open_quotes = match open_quotes {
            Some(quotes) => Some(quotes).filter(|quotes| !toggles(quotes)),
            None => ["\"\"\"", "'''"].into_iter().find(toggles).filter(|_| !line.trim_start().starts_with('#')),
        };
        at += line.len();
    }
    starts
}

/// The number of bytes up to and including the `=`, if the line starts with a key.
fn key_length(line: &str) -> Option<usize> {
    let (key, _) = line.split_once('=')?;
    let is_in_key = |c: char| c.is_ascii_alphanumeric() || "_-. \t".contains(c);
    (!key.trim().is_empty() && key.chars().all(is_in_key)).then_some(key.len() + 1)
}

/// The bytes of a faulty statement's value, if the fault lies there, and not in the key or in a line after the value.
pub(super) fn value_of(text: &str, statement: Range<usize>) -> Option<Range<usize>> {
    let first_line = text[statement.clone()].lines().next()?;
    let (key, value) = first_line.split_at(key_length(first_line)?);
    let is_faulty = DeTable::parse(first_line).is_err() && DeTable::parse(&format!("{key}0")).is_ok();
    (is_faulty && !value.is_empty()).then_some(statement.start + key.len()..statement.end)
}
