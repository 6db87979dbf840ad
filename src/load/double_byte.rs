//! Recognizing errors in a scene file that come from an East Asian encoding, such as Shift-JIS, GBK or Big5.
//!
//! Such a file is read as Windows-1252, where half of a character can pass for a backslash, a curly quote or a dash.

use std::ops::Range;

use encoding_rs::{BIG5, EUC_JP, EUC_KR, GBK, SHIFT_JIS};

use super::text;
use crate::base::error::{Error, ErrorKind};

const CAUSE: &str = "the file is not UTF-8, but seems to be in Shift-JIS, GBK, Big5 or the like";

/// A better error than `error`, if the encoding is its cause. `retry` parses another decoding, and returns its error.
pub(super) fn encoding_error(
    bytes: &[u8],
    error: &Error,
    mut retry: impl FnMut(&str) -> Option<Error>,
) -> Option<Error> {
    // An error that already has a file is about a model or a drawing.
    let (text, span) = garbled(bytes, error.line().filter(|_| error.file().is_none())?)?;
    // A message starts with the object's name, which each decoding spells differently.
    let gist = |error: &Error| (error.line(), error.message().rsplit(": ").next().map(str::to_owned));
    let helps = decodings(bytes).any(|decoding| retry(&decoding).is_none_or(|other| gist(&other) != gist(error)));
    helps.then(|| Error::invalid(CAUSE).at(&text, span).with_hint("save it as UTF-8"))
}

/// Replaces the hint of each warning about a file whose name was garbled.
pub(super) fn explain_missing_files(bytes: &[u8], warnings: &mut [Error]) {
    for warning in warnings.iter_mut().filter(|warning| warning.kind() == ErrorKind::Io) {
        if warning.line().and_then(|line| garbled(bytes, line)).is_some() && decodings(bytes).next().is_some() {
            *warning = warning.clone().with_hint(format!("{CAUSE}: save it as UTF-8"));
        }
    }
}

/// The file's text in each East Asian encoding in which it is valid.
fn decodings(bytes: &[u8]) -> impl Iterator<Item = String> {
    [SHIFT_JIS, GBK, BIG5, EUC_KR, EUC_JP]
        .into_iter()
        .filter_map(|encoding| Some(encoding.decode_without_bom_handling_and_without_replacement(bytes)?.into_owned()))
}

/// The text as it was read, and the first character of this line that no Western text would have there.
fn garbled(bytes: &[u8], line: usize) -> Option<(String, Range<usize>)> {
    if text::utf_16(bytes).is_some() || str::from_utf8(bytes).is_ok() {
        return None;
    }
    let text = text::decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
    let own = text[start..].lines().next()?;
    let (at, odd) = own.char_indices().find(|&(at, c)| {
        let beside = [own[..at].chars().next_back(), own[at + c.len_utf8()..].chars().next()];
        let is_in_word = beside.iter().flatten().any(char::is_ascii_alphanumeric);
        let is_western = matches!(c, 'À'..='ÿ' | '“' | '”' | '„' | '‘' | '’' | '«' | '»' | '–' | '—' | '\u{a0}');
        !(c.is_ascii() || is_western && is_in_word)
    })?;
    Some((text, start + at..start + at + odd.len_utf8()))
}
