//! The words of a line-based text file, with any line ending.

use std::ops::Range;

use glam::DVec3;

use super::number;
use crate::base::error::Error;
use crate::load::text;

/// An error with its byte span in a text that may no longer be in memory.
#[derive(Debug)]
pub(super) struct ParseError {
    pub error: Error,
    pub span: Option<Range<usize>>,
}

pub(super) type ParseResult<T> = Result<T, ParseError>;

impl ParseError {
    pub fn new(message: impl AsRef<str>, span: Range<usize>) -> Self {
        Self { error: Error::invalid(message), span: Some(span) }
    }

    /// The error with its line, column and excerpt.
    pub fn located(self, bytes: &[u8]) -> Error {
        const LONGEST_EXCERPT: usize = 400;
        let Some(span) = self.span.filter(|span| span.end <= bytes.len()) else {
            return self.error;
        };
        let tail = &bytes[span.start..];
        let line = &tail[..memchr::memchr2(b'\n', b'\r', tail).unwrap_or(tail.len())];
        let head = text::decode_8_bit(&bytes[..span.start]);
        let line = text::decode_8_bit(&line[..line.len().min(LONGEST_EXCERPT)]);
        self.error.at(&[&*head, &*line].concat(), head.len()..head.len() + span.len())
    }
}

impl From<Error> for ParseError {
    fn from(error: Error) -> Self {
        Self { error, span: None }
    }
}

/// Whether a byte is space within a line. Files get padded with zeros, and DOS ended them with Ctrl-Z.
///
/// The last two are the bytes of a no-break space, which text copied from a web page has.
#[inline(always)]
pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0 | 0x0b | 0x0c | 0x1a | 0xc2 | 0xa0)
}

#[inline(always)]
pub(super) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

#[inline(always)]
fn ends_word(byte: u8) -> bool {
    !byte.is_ascii_graphic() && (is_blank(byte) || is_line_end(byte))
}

/// A cursor in a text. `#` starts a comment, and a final backslash continues a line.
#[derive(Clone)]
pub(super) struct WordReader<'a> {
    text: &'a [u8],
    at: usize,
    /// The offset of the last word's start.
    start: usize,
}

impl<'a> WordReader<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0, start: 0 }
    }

    #[inline(always)]
    pub fn unread(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// Skips `length` bytes that the caller has read as one word.
    #[inline(always)]
    pub fn advance(&mut self, length: usize) {
        self.start = self.at;
        self.at += length;
    }

    /// The span of the last word.
    #[inline(always)]
    pub fn span(&self) -> Range<usize> {
        self.start..self.at
    }

    pub fn last_word(&self) -> &'a [u8] {
        &self.text[self.span()]
    }

    /// The bytes after the next line feed, where a binary body starts.
    pub fn after_line(&self) -> &'a [u8] {
        let unread = self.unread();
        memchr::memchr(b'\n', unread).map_or(&[], |end| &unread[end + 1..])
    }

    /// An error at the last word.
    #[cold]
    pub fn error(&self, message: impl AsRef<str>) -> ParseError {
        ParseError::new(message, self.span())
    }

    /// Moves to the next word, on this line or a later one. Returns false at the end of the text.
    #[inline(always)]
    pub fn seek_word(&mut self) -> bool {
        while !self.line_has_more() {
            match self.text.get(self.at) {
                None => return false,
                Some(b'#') => self.skip_comment(),
                Some(_) => self.at += 1,
            }
        }
        true
    }

    /// Moves to the next word of this line, if there is one.
    #[inline(always)]
    pub fn line_has_more(&mut self) -> bool {
        loop {
            match self.text.get(self.at) {
                Some(b' ') => self.at += 1,
                None | Some(b'\n' | b'\r' | b'#') => return false,
                Some(b'\\') => match continuation(self.unread()) {
                    Some(length) => self.at += length,
                    None => return true,
                },
                Some(&byte) if is_blank(byte) => self.at += 1,
                Some(_) => return true,
            }
        }
    }

    /// The next word of this line. It is empty at the end of the line.
    #[inline(always)]
    pub fn word(&mut self) -> &'a [u8] {
        let found = self.line_has_more();
        self.start = self.at;
        while found && !self.ends_word_after(0) {
            self.at += 1;
        }
        &self.text[self.span()]
    }

    /// Whether a word ends `length` bytes from here.
    #[inline(always)]
    pub fn ends_word_after(&self, length: usize) -> bool {
        match self.text.get(self.at + length) {
            Some(b'\\') => continuation(&self.text[self.at + length..]).is_some(),
            Some(&byte) => ends_word(byte),
            None => true,
        }
    }

    /// The rest of the line, as a name that may hold spaces and `#`.
    pub fn rest_of_line(&mut self) -> String {
        let mut name = Vec::new();
        self.start = self.at;
        while let Some(&byte) = self.text.get(self.at).filter(|&&byte| !is_line_end(byte)) {
            let skipped = continuation(self.unread());
            name.push(if skipped.is_some() || (byte.is_ascii() && is_blank(byte)) { b' ' } else { byte });
            self.at += skipped.unwrap_or(1);
        }
        text::decode_8_bit(&name).trim().to_owned()
    }

    /// Skips the remaining words of the line.
    #[inline(always)]
    pub fn skip_line(&mut self) {
        while !self.word().is_empty() {}
    }

    /// Moves to the end of the line, which a backslash does not continue.
    pub fn skip_comment(&mut self) {
        let unread = self.unread();
        self.at += memchr::memchr2(b'\n', b'\r', unread).unwrap_or(unread.len());
    }

    /// The next word of this line, which must be a number.
    #[inline(always)]
    pub fn number(&mut self) -> ParseResult<f64> {
        if self.line_has_more()
            && let Some((value, length)) = number::leading_decimal(self.unread())
            && self.ends_word_after(length)
        {
            self.advance(length);
            return Ok(value);
        }
        self.unusual_number()
    }

    #[cold]
    fn unusual_number(&mut self) -> ParseResult<f64> {
        match self.word() {
            [] if self.unread().is_empty() => Err(self.error("the file ends where a number is expected")),
            [] => Err(self.error("a number is missing")),
            word => number::parse(word).ok_or_else(|| self.error("this is not a number")),
        }
    }

    /// The next word of this line, which must be a count.
    pub fn count(&mut self) -> ParseResult<usize> {
        let count = self.number()?;
        if count < 0.0 || count.fract() != 0.0 {
            return Err(self.error("the count must be a whole number from 0 up"));
        }
        Ok(count as usize)
    }

    /// The next word of this line, if it is a number.
    pub fn number_if_any(&mut self) -> Option<f64> {
        let mut ahead = self.clone();
        let value = number::parse(ahead.word())?;
        *self = ahead;
        Some(value)
    }

    #[inline(always)]
    pub fn vector(&mut self) -> ParseResult<DVec3> {
        Ok(DVec3::new(self.number()?, self.number()?, self.number()?))
    }
}

/// The length of the backslash and line ending that `text` starts with, if it does.
fn continuation(text: &[u8]) -> Option<usize> {
    let rest = text.strip_prefix(b"\\")?;
    let blanks = rest.iter().take_while(|&&byte| is_blank(byte)).count();
    match rest[blanks..] {
        [b'\r', b'\n', ..] => Some(blanks + 3),
        [b'\r' | b'\n', ..] => Some(blanks + 2),
        _ => None,
    }
}

/// The length of the complete lines at the start of `text`, which more text could not continue.
pub(super) fn whole_lines(text: &[u8]) -> usize {
    let mut end = text.len();
    while let Some(line_end) = memchr::memrchr2(b'\n', b'\r', &text[..end]) {
        match text[..line_end].iter().rposition(|&byte| !ends_word(byte)) {
            Some(last) if text[last] == b'\\' => end = last,
            _ => return line_end + 1,
        }
    }
    0
}
