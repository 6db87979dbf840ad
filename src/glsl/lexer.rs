//! From text to tokens.

use bumpalo::Bump;

use super::source::{Sources, Span};
use crate::base::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// A name that is not expanded, since it came out of the macro that it names.
    FinalName,
    Number,
    Symbol,
    /// A character that GLSL does not have. It is a mistake only if it reaches the parser.
    Invalid,
    /// The end of a macro's body or of the whole text.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
    pub follows_space: bool,
}

impl Token<'_> {
    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::FinalName)
    }
}

/// The symbols of several characters. None comes after its own prefix.
const LONG_SYMBOLS: [&str; 22] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=", "*=", "/=", "%=", "&=",
    "|=", "^=", "##",
];

/// The kind and the length of the token that `text` starts with.
pub(super) fn first_token(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    match bytes {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let is_hex = matches!(bytes, [b'0', b'x' | b'X', ..]);
            let is_sign = |at: usize| !is_hex && b"+-".contains(&bytes[at]) && b"eE".contains(&bytes[at - 1]);
            let is_part = |&at: &usize| is_word(bytes[at]) || bytes[at] == b'.' || is_sign(at);
            (Kind::Number, (1..bytes.len()).take_while(is_part).count() + 1)
        }
        [first, ..] if is_word(*first) => (Kind::Name, bytes.iter().take_while(|&&byte| is_word(byte)).count()),
        [first, ..] if b"()[]{}.,;?:~".contains(first) => (Kind::Symbol, 1),
        [first, ..] if b"+-*/%<>=!&|^#".contains(first) => {
            (Kind::Symbol, LONG_SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)).map_or(1, |it| it.len()))
        }
        _ => (Kind::Invalid, text.chars().next().map_or(0, char::len_utf8)),
    }
}

/// `text` without each backslash that ends a line, and that line's end. Also returns, for each of those, its place in
/// the result and the bytes that have been dropped so far.
fn join_lines<'a>(text: &'a str, arena: &'a Bump) -> (&'a str, Vec<(usize, usize)>) {
    let (mut joined, mut joins, mut copied) = (String::new(), Vec::new(), 0);
    for (at, _) in text.match_indices('\\') {
        if let Some(ending) = ["\r\n", "\n", "\r"].into_iter().find(|ending| text[at + 1..].starts_with(ending)) {
            joined += &text[copied..at];
            copied = at + 1 + ending.len();
            joins.push((joined.len(), copied - joined.len()));
        }
    }
    (if joins.is_empty() { text } else { arena.alloc_str(&(joined + &text[copied..])) }, joins)
}

/// Adds the tokens of one source.
pub(super) fn tokenize<'a>(
    sources: &'a Sources,
    index: usize,
    arena: &'a Bump,
    tokens: &mut Vec<Token<'a>>,
) -> Result<()> {
    let source = &sources.list[index];
    let (text, joins) = join_lines(&source.text[source.code.clone()], arena);
    let first = sources.first_byte(index) as usize + source.code.start;
    let span = |at: usize, length: usize| {
        let dropped = joins[..joins.partition_point(|join| join.0 <= at)].last().map_or(0, |join| join.1);
        let start = (first + at + dropped) as u32;
        Span { start, end: start + length as u32, used: start }
    };
    let (mut at, mut starts_line, mut follows_space) = (0, true, false);
    while let Some(next) = text[at..].chars().next() {
        let rest = &text[at..];
        let blank = if rest.starts_with("//") {
            rest.find(['\n', '\r']).unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || sources.error(span(at, 2), "this comment has no end").with_hint("close it with */");
            comment.find("*/").ok_or_else(unclosed)? + 4
        } else if next.is_whitespace() || matches!(next, '\u{feff}' | '\u{200b}') {
            // Code that is copied from a web page brings spaces of all kinds along.
            starts_line |= matches!(next, '\n' | '\r');
            next.len_utf8()
        } else {
            let (kind, length) = first_token(rest);
            tokens.push(Token { kind, text: &rest[..length], span: span(at, length), starts_line, follows_space });
            (at, starts_line, follows_space) = (at + length, false, false);
            continue;
        };
        (at, follows_space) = (at + blank, true);
    }
    Ok(())
}

/// The value of an integer literal in decimal, octal or hexadecimal, and whether it is unsigned.
pub(super) fn integer(text: &str) -> Option<(u32, bool)> {
    let (digits, is_unsigned) = text.strip_suffix(['u', 'U']).map_or((text, false), |digits| (digits, true));
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', ..] => (digits, 8),
        _ => (digits, 10),
    };
    Some((u32::from_str_radix(digits, radix).ok()?, is_unsigned))
}

pub(super) fn float(text: &str) -> Option<f32> {
    text.strip_suffix(['f', 'F']).unwrap_or(text).parse().ok().filter(|_| text.contains(['.', 'e', 'E', 'f', 'F']))
}
