//! One row of a table, split into cells.

use std::ops::Range;

use super::cell::{FAILED_CELLS, trim};

/// The most bytes that are searched for a closing quote. Beyond them the opening quote is an ordinary character.
const LONGEST_QUOTE: usize = 32 << 10;

/// The separator that stands for any run of spaces and tabs.
pub(super) const BLANKS: u8 = b' ';

/// A row's cells. Its memory is reused for each row.
#[derive(Clone, Default)]
pub(super) struct Record {
    /// The span of each cell in the text, without its quotes.
    pub spans: Vec<Range<usize>>,
    /// The span of the whole row, without its line ending.
    pub line: Range<usize>,
    pub is_comment: bool,
    /// The number of line endings within its quotes.
    pub inner_lines: usize,
}

impl Record {
    /// Splits the row that starts at `start`, and returns where it ends. If more text may come, a row needs its line ending.
    pub fn split(&mut self, text: &[u8], start: usize, separator: u8, may_grow: bool) -> Option<usize> {
        self.spans.clear();
        (self.is_comment, self.inner_lines) = (text[start] == b'#' && is_comment(&text[start..], separator), 0);
        let is_padding = |byte: u8| byte == b' ' || byte == b'\t' && separator != b'\t';
        let other_separator = if separator == BLANKS { b'\t' } else { separator };
        let mut at = start;
        while self.is_comment && text.get(at) == Some(&b'#') {
            at += 1;
        }
        loop {
            while text.get(at).is_some_and(|&byte| is_padding(byte)) {
                at += 1;
            }
            let ends_cell = |byte: u8| byte == separator || byte == other_separator || is_line_end(byte);
            let (mut span, mut end) = (None, at);
            if text.get(at) == Some(&b'"') && !self.is_comment {
                match closing_quote(text, at + 1) {
                    Some(close) => {
                        let next = text[close + 1..].iter().find(|&&byte| separator == BLANKS || !is_padding(byte));
                        if next.is_none_or(|&byte| ends_cell(byte)) {
                            self.inner_lines += memchr::memchr_iter(b'\n', &text[at..close]).count();
                            (span, end) = (Some(at + 1..close), close);
                        }
                    }
                    None if may_grow && text.len() - at <= LONGEST_QUOTE => return None,
                    None => {}
                }
            }
            while text.get(end).is_some_and(|&byte| !ends_cell(byte)) {
                end += 1;
            }
            if end > at || separator != BLANKS {
                self.spans.push(span.unwrap_or(at..end));
            }
            if text.get(end).is_none_or(|&byte| is_line_end(byte)) {
                self.line = start..end;
                return (end < text.len() || !may_grow).then_some(end);
            }
            at = end + 1;
        }
    }

    /// The cells, without the spaces around them.
    pub fn cells<'a>(&self, text: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        self.spans.iter().map(|span| trim(&text[span.clone()]))
    }

    /// Whether the row is empty, or is only a rule such as `---+---` or a fence of Markdown.
    pub fn is_blank(&self, text: &[u8]) -> bool {
        let is_rule =
            |cell: &[u8]| cell.len() >= 3 && cell.iter().all(|byte| b"-=+:".contains(byte)) || cell.starts_with(b"```");
        self.cells(text).all(|cell| matches!(cell, [] | [0x1a]) || is_rule(cell))
    }
}

pub(super) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// Whether a line that starts with `#` is a comment, and not a row with a cell such as `#1` or `#N/A`.
fn is_comment(text: &[u8], separator: u8) -> bool {
    let line = &text[..memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())];
    let is_cell = separator != BLANKS && line.contains(&separator) && !matches!(line, [_, b' ' | b'#', ..]);
    !is_cell && !FAILED_CELLS.iter().any(|cell| line.starts_with(cell.as_bytes()))
}

/// The first quote from `at` on that is not doubled.
fn closing_quote(text: &[u8], mut at: usize) -> Option<usize> {
    let end = text.len().min(at + LONGEST_QUOTE);
    loop {
        at += text.get(at..end)?.iter().position(|&byte| byte == b'"')?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}
