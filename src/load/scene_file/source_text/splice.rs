//! Carrying edits from the text that was parsed over to the bytes that it came from.
//!
//! Decoding and normalizing change marks, line ends and whatever is not ASCII. They neither add nor drop a visible ASCII
//! character, so the n-th of those in the text is the n-th in the file, whatever its encoding.

use std::ops::Range;

use encoding_rs::UTF_16LE;

use crate::load::text;

/// Returns `bytes` with each span of `text` replaced. The spans are in order, and both old and new are visible ASCII.
pub(super) fn apply(bytes: &[u8], text: &str, edits: impl Iterator<Item = (Range<usize>, String)>) -> Option<Vec<u8>> {
    // The bytes of a code unit, and which of them holds an ASCII character.
    let (width, low) = text::utf_16(bytes).map_or((1, 0), |order| (2, usize::from(order != UTF_16LE)));
    let encode = |ascii: &str| -> Vec<u8> {
        ascii.bytes().flat_map(|byte| (0..width).map(move |at| if at == low { byte } else { 0 })).collect()
    };
    let is_visible = |unit: &[u8]| unit[low].is_ascii_graphic() && (width == 1 || unit[1 - low] == 0);
    let in_file = bytes.chunks_exact(width).enumerate().filter(|(_, unit)| is_visible(unit));
    let in_text = text.bytes().enumerate().filter(|(_, byte)| byte.is_ascii_graphic());
    let mut places = in_text.zip(in_file).map(|((in_text, _), (unit, _))| (in_text, unit * width));

    let (mut edited, mut copied) = (Vec::with_capacity(bytes.len()), 0);
    for (span, new) in edits {
        let (_, start) = places.find(|&(in_text, _)| in_text == span.start)?;
        let old = encode(text.get(span)?);
        bytes[start..].starts_with(&old).then_some(())?;
        edited.extend_from_slice(bytes.get(copied..start)?);
        edited.extend(encode(&new));
        copied = start + old.len();
    }
    edited.extend_from_slice(&bytes[copied..]);
    Some(edited)
}
