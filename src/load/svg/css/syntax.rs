//! The brackets, strings and separators of CSS. Nothing here recurses, and each piece is a slice of its text.

use std::borrow::Cow;

/// The keywords that every property accepts.
pub(super) const CSS_WIDE_KEYWORDS: &str = "inherit initial unset revert revert-layer";

#[derive(Clone, Copy)]
pub(super) struct Declaration<'a> {
    pub name: &'a str,
    pub value: &'a str,
    pub is_important: bool,
    /// An offset in the file, at or before the value's first byte.
    pub at: usize,
}

impl<'a> Declaration<'a> {
    /// Parses a declaration. `text` starts at about byte `at` of the file.
    pub fn read(text: &'a str, at: usize) -> Option<Self> {
        let (name, value) = text.split_once(':')?;
        let flagged = value.rsplit_once('!').filter(|(_, flag)| flag.trim().eq_ignore_ascii_case("important"));
        let value = flagged.map_or(value, |(value, _)| value).trim();
        Some(Self { name: name.trim(), value, is_important: flagged.is_some(), at: at + offset(text, value) })
    }
}

pub(super) fn declarations(text: &str, at: usize) -> impl Iterator<Item = Declaration<'_>> {
    split(text, b';').filter_map(move |piece| Declaration::read(piece, at + offset(text, piece)))
}

/// The offset of `part` in `whole`, of which it is a slice.
pub(super) fn offset(whole: &str, part: &str) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}

/// An iterator over the bytes of CSS that are outside strings, escapes and unquoted URLs.
pub(super) struct CssScanner<'a> {
    bytes: &'a [u8],
    pub next: usize,
    depth: usize,
}

impl<'a> CssScanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { bytes: text.as_bytes(), next: 0, depth: 0 }
    }

    fn skip_to(&mut self, ends: [u8; 2]) {
        while let Some(byte) = self.bytes.get(self.next).filter(|byte| !ends.contains(byte)) {
            self.next += 1 + usize::from(*byte == b'\\');
        }
    }
}

impl Iterator for CssScanner<'_> {
    /// The index, the byte, and the number of brackets around it.
    type Item = (usize, u8, usize);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (index, byte) = (self.next, *self.bytes.get(self.next)?);
            self.next += 1;
            match byte {
                b'\\' => self.next += 1,
                b'"' | b'\'' => {
                    self.skip_to([byte, b'\n']);
                    self.next += 1;
                }
                b'(' | b'[' | b'{' => {
                    let is_url =
                        byte == b'(' && self.bytes[index.saturating_sub(3)..index].eq_ignore_ascii_case(b"url");
                    if is_url && !matches!(self.bytes[self.next..].trim_ascii_start().first(), Some(b'"' | b'\'')) {
                        self.skip_to([b')'; 2]);
                    }
                    self.depth += 1;
                    return Some((index, byte, self.depth - 1));
                }
                b')' | b']' | b'}' => {
                    self.depth = self.depth.saturating_sub(1);
                    return Some((index, byte, self.depth));
                }
                _ => return Some((index, byte, self.depth)),
            }
        }
    }
}

/// Replaces comments with spaces, so that everything else keeps its offset.
pub(super) fn without_comments(text: &str) -> Cow<'_, str> {
    if !text.contains("/*") {
        return text.into();
    }
    let (mut scanner, mut blanked) = (CssScanner::new(text), String::new());
    while let Some((start, byte, _)) = scanner.next() {
        if byte == b'/' && text[start..].starts_with("/*") {
            scanner.next = text[start + 2..].find("*/").map_or(text.len(), |length| start + length + 4);
            blanked.push_str(&text[blanked.len()..start]);
            blanked.extend(std::iter::repeat_n(' ', scanner.next - start));
        }
    }
    blanked.push_str(&text[blanked.len()..]);
    blanked.into()
}

/// The trimmed pieces between each `separator` that is outside brackets.
pub(super) fn split(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let ends = CssScanner::new(text).filter(move |&(_, byte, depth)| byte == separator && depth == 0);
    let mut start = 0;
    ends.map(|(end, ..)| end)
        .chain([text.len()])
        .map(move |end| text[std::mem::replace(&mut start, end + 1)..end].trim())
}

/// The pieces that end at a space or with a closing bracket.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    let ends =
        CssScanner::new(text).filter(|&(_, byte, depth)| depth == 0 && (byte == b')' || byte.is_ascii_whitespace()));
    let mut start = 0;
    let pieces = ends.map(|(end, ..)| end + 1).chain([text.len()]);
    pieces.map(move |end| text[std::mem::replace(&mut start, end)..end].trim()).filter(|word| !word.is_empty())
}

/// The text inside the bracket that `text` starts with, and the text after it. The end of the text closes a bracket.
pub(super) fn bracketed(text: &str) -> (&str, &str) {
    match CssScanner::new(text).skip(1).find(|&(.., depth)| depth == 0) {
        Some((end, ..)) => (&text[1..end], &text[end + 1..]),
        None => (&text[1..], &text[text.len()..]),
    }
}

/// The name in lower case and the arguments, if `text` is one function.
pub(super) fn function(text: &str) -> Option<(String, &str)> {
    let (name, rest) = text.split_at(text.bytes().position(|byte| !is_name_byte(byte))?);
    let (arguments, rest) = rest.starts_with('(').then(|| bracketed(rest))?;
    rest.is_empty().then(|| (name.to_ascii_lowercase(), arguments.trim()))
}

/// The address in `url()`.
pub(super) fn url(text: &str) -> Option<Cow<'_, str>> {
    function(text).filter(|(name, _)| name == "url").map(|(_, address)| unquoted(address))
}

pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | 0x80..)
}

/// The name that `text` starts with, unescaped, and what follows it.
pub(super) fn name(text: &str) -> (String, &str) {
    let (mut name, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next().filter(|&it| it == '\\' || !it.is_ascii() || is_name_byte(it as u8)) {
        rest = &rest[first.len_utf8()..];
        name.extend(if first == '\\' { escaped(&mut rest) } else { Some(first) });
    }
    (name, rest)
}

/// The content of a string, or else `text`, unescaped.
pub(super) fn unquoted(text: &str) -> Cow<'_, str> {
    let inner = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let mut rest = inner.unwrap_or(text);
    if !rest.contains('\\') {
        return rest.into();
    }
    let mut content = String::new();
    while let Some((before, after)) = rest.split_once('\\') {
        content.push_str(before);
        rest = after;
        content.extend(escaped(&mut rest));
    }
    (content + rest).into()
}

/// Takes the escape after a backslash from `rest`. An escaped line break stands for nothing.
fn escaped(rest: &mut &str) -> Option<char> {
    let (digits, after) = rest.split_at(rest.bytes().take(6).take_while(u8::is_ascii_hexdigit).count());
    if let Ok(code) = u32::from_str_radix(digits, 16) {
        *rest = after.strip_prefix([' ', '\t', '\n']).unwrap_or(after);
        return char::from_u32(code);
    }
    let letter = rest.chars().next()?;
    *rest = &rest[letter.len_utf8()..];
    (letter != '\n').then_some(letter)
}

/// The statements of a sheet or a block: the text up to each `;` or `{`, and the content of the braces if there are
/// any.
pub(super) fn statements(mut text: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let end = CssScanner::new(text).find(|&(_, byte, depth)| depth == 0 && matches!(byte, b';' | b'{'));
        let (head, rest) = text.split_at(end.map_or(text.len(), |(end, ..)| end));
        let block = rest.starts_with('{').then(|| bracketed(rest));
        text = block.map_or_else(|| rest.strip_prefix(';').unwrap_or(rest), |(_, after)| after);
        Some((head.trim(), block.map(|(content, _)| content)))
    })
}

/// Whether `part`, which is ASCII, occurs in `text` in any case.
pub(super) fn mentions(text: &str, part: &str) -> bool {
    text.as_bytes().windows(part.len()).any(|window| window.eq_ignore_ascii_case(part.as_bytes()))
}

/// The keyword among the space-separated `choices` that equals `word` in any letter case.
pub(super) fn keyword(word: &str, choices: &'static str) -> Option<&'static str> {
    choices.split(' ').find(|choice| choice.eq_ignore_ascii_case(word))
}
