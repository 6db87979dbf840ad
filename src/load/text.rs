//! Decoding text in whatever encoding it was saved.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) const UTF_8_BOM: &[u8] = b"\xef\xbb\xbf";

/// The text of a file in UTF-8, UTF-16 or Windows-1252, without its byte-order mark.
///
/// Line endings are left as they are.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match utf_16(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => decode_8_bit(without_bom(bytes)),
    }
}

/// The file's bytes in an ASCII-compatible encoding: only UTF-16 is converted, which spares a large file a pass.
/// [`decode_8_bit`] decodes the pieces that are needed as text, such as names.
pub(super) fn ascii_compatible(bytes: &[u8]) -> Cow<'_, [u8]> {
    match utf_16(bytes) {
        Some(_) => Cow::Owned(decode(bytes).into_owned().into_bytes()),
        None => Cow::Borrowed(without_bom(bytes)),
    }
}

/// Decodes bytes as UTF-8 if they are valid, and otherwise as Windows-1252.
pub(super) fn decode_8_bit(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// The byte order of a file that starts with `bytes`, if it is in UTF-16.
pub(super) fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0xff, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0xff, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Strips UTF-8 byte-order marks. A file that has been through several editors can have several.
fn without_bom(mut bytes: &[u8]) -> &[u8] {
    while let Some(rest) = bytes.strip_prefix(UTF_8_BOM) {
        bytes = rest;
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "# café €\r\nv 1";
        let marked = format!("\u{feff}{text}");
        let mut files = vec![text.into(), marked.clone().into(), b"# caf\xe9 \x80\r\nv 1".to_vec()];
        for source in [text, &marked] {
            files.push(source.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(source.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for file in files {
            assert_eq!(decode(&file), text);
            assert_eq!(decode_8_bit(&ascii_compatible(&file)), text);
        }
    }
}
