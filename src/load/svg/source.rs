//! From the bytes of a file to text that is safe to parse as XML.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::Encoding;
use flate2::read::GzDecoder;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::load::text;

const GZIP_MARK: &[u8] = b"\x1f\x8b\x08";

/// Whether `bytes` look like SVG, plain or compressed.
pub(crate) fn sniff(bytes: &[u8]) -> bool {
    let head = text::decode(&bytes[..bytes.len().min(1024)]);
    bytes.starts_with(GZIP_MARK) || head.trim_start().starts_with('<')
}

pub(super) fn unzip(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let mut plain = Cow::Borrowed(bytes);
    if bytes.starts_with(GZIP_MARK) {
        let mut unzipped = Vec::new();
        GzDecoder::new(bytes)
            .take(limits::SVG_BYTES as u64 + 1)
            .read_to_end(&mut unzipped)
            .map_err(|error| Error::invalid(format!("the compressed SVG is corrupt: {error}")))?;
        plain = unzipped.into();
    }
    if plain.len() > limits::SVG_BYTES {
        return Err(Error::too_large(format!("the SVG is over {} MiB", limits::SVG_BYTES >> 20)));
    }
    Ok(plain)
}

/// Decodes the text. The declared encoding counts only if the bytes are not UTF-8: editors convert a file, and leave
/// its declaration.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match declared_encoding(bytes) {
        Some(encoding) if str::from_utf8(bytes).is_err() => encoding.decode(bytes).0,
        _ => text::decode(bytes),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
    (encoding.is_ascii_compatible() && encoding != encoding_rs::UTF_8).then_some(encoding)
}

/// Moves blank lines from before the XML declaration, where XML forbids them, to after it. Lines keep their numbers.
pub(super) fn declaration_first(text: Cow<'_, str>) -> Cow<'_, str> {
    let (blank, content) = text.split_at(text.len() - text.trim_start().len());
    if !blank.is_empty()
        && content.starts_with("<?xml")
        && let Some((declaration, rest)) = content.split_once("?>")
    {
        return format!("{declaration}?>{blank}{rest}").into();
    }
    text
}

/// Refuses entities that could expand beyond the size limit.
pub(super) fn check_entities(text: &str) -> Result<()> {
    /// The parser follows no more references than this from within one entity.
    const MAX_NESTED: usize = 256;

    let (mut count, mut longest, mut nested, mut rest) = (0, 0, 0, text);
    while let Some((_, declaration)) = rest.split_once("<!ENTITY") {
        let Some(open) = declaration.find(['"', '\'']) else { break };
        let (quote, tail) = declaration[open..].split_at(1);
        let value = tail.split(quote).next().unwrap_or_default();
        count += 1;
        longest = value.len().max(longest);
        nested += entity_references(value);
        // A comment may hold a false start, so the value is searched too.
        rest = tail;
    }
    // Each reference is also looked up among all the entities.
    let each = (longest + count).saturating_mul(if nested > 0 { MAX_NESTED } else { 1 });
    if count > 0 && entity_references(text).saturating_mul(each) > limits::SVG_BYTES {
        let limit = limits::SVG_BYTES >> 20;
        return Err(Error::too_large(format!("XML entities could expand the SVG to over {limit} MiB")));
    }
    Ok(())
}

fn entity_references(text: &str) -> usize {
    let is_built_in =
        |name: &str| ["#", "amp;", "lt;", "gt;", "quot;", "apos;"].iter().any(|start| name.starts_with(start));
    text.split('&').skip(1).filter(|name| !is_built_in(name)).count()
}
