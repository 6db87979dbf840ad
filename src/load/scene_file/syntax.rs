//! TOML syntax, with its errors explained as the typing mistakes that usually cause them.

mod statements;

use std::borrow::Cow;
use std::ops::Range;

use toml::de::DeTable;

use super::files::TextArena;
use super::headers;
use super::keys::Section;
use crate::base::error::Error;
use crate::base::hints::{DECIMAL_COMMA, WINDOWS_PATH, has_comma_between_digits};
use crate::base::limits;

/// Returns `text` without a byte-order mark, and with every line ending made a line feed. TOML forbids a lone CR.
pub(in crate::load) fn normalize(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

/// Parses `text`, and reports each syntax error.
///
/// Where only values are at fault, it still gives the table, with a 0 for each of those, and the places of these zeros.
pub(super) fn parse_all<'a>(
    text: &'a str,
    root: &Section,
    arena: &'a TextArena,
    report: impl Fn(Error),
) -> Option<(DeTable<'a>, Vec<usize>)> {
    let explain = |error: &toml::de::Error, offset: usize| {
        let span = error.span().map_or(0..0, |span| span.start + offset..span.end + offset);
        headers::diagnose(text, root, span.start, error.message()).unwrap_or_else(|| {
            let (message, hint) = diagnose(text, &span, error.message());
            Error::invalid(message).at(text, span).with_hint(hint)
        })
    };
    let first_error = match DeTable::parse(text) {
        Ok(table) => return Some((table.into_inner(), Vec::new())),
        Err(error) => error,
    };
    let (mut mended, mut stand_ins, mut can_go_on) = (text.to_owned(), Vec::new(), true);
    for (statement, error) in statements::faulty(text).take(limits::SCENE_ERRORS + 1) {
        report(explain(&error, statement.start));
        match statements::value_of(text, statement) {
            Some(value) => {
                stand_ins.push(value.start);
                mended.replace_range(value.clone(), &("0".to_owned() + &" ".repeat(value.len() - 1)));
            }
            None => can_go_on = false,
        }
    }
    if can_go_on && stand_ins.is_empty() {
        report(explain(&first_error, 0));
        return None;
    }
    let mended: &str = can_go_on.then(|| arena.keep(mended))?;
    DeTable::parse(mended).map(|table| (table.into_inner(), stand_ins)).map_err(|error| report(explain(&error, 0))).ok()
}

/// A message and a hint for the parser's `complaint` about `span`.
fn diagnose<'a>(text: &str, span: &Range<usize>, complaint: &'a str) -> (&'a str, &'static str) {
    let (head, tail) = text.split_at(text.floor_char_boundary(span.start));
    let before = head.rsplit('\n').next().unwrap_or_default();
    let after = tail.split('\n').next().unwrap_or_default();
    let line = format!("{before}{after}");
    let code = line.split(" # ").next().unwrap_or_default();
    let value = code.split_once('=').map(|(_, value)| value.trim());
    let starts = |wanted: fn(char) -> bool| value.is_some_and(|value| value.starts_with(wanted));

    if code.contains(['“', '”', '„', '‘', '’', '«', '»']) {
        ("curly quotes do not make a string", "use straight quotes: \"")
    } else if code.contains('\\') && code.contains('"') {
        ("a backslash in double quotes", WINDOWS_PATH)
    } else if code.contains(['\u{a0}', '\u{202f}', '\u{200b}', '\u{3000}']) {
        ("a no-break or other special space", "replace it with an ordinary space")
    } else if code.contains(['−', '–', '—']) {
        ("a typographic dash instead of a minus sign", "use the ASCII hyphen: -")
    } else if has_comma_between_digits(code) && !code.contains(['[', ']']) {
        ("a decimal comma", DECIMAL_COMMA)
    } else if complaint.contains("duplicate") {
        let hint = "a table has each key once, and each object starts with its own header in double brackets, as in [[polygon]]";
        (complaint, hint)
    } else if starts(|c| c == '#') {
        ("`#` starts a comment, so the key has no value", "put a colour in quotes: \"#ff8800\"")
    } else if after.starts_with('.') || after.starts_with("-.") || before.ends_with('.') {
        (complaint, "a decimal point needs a digit on each side, as in 0.5")
    } else if code.trim_start().starts_with("//") {
        (complaint, "a comment starts with #")
    } else if value.is_none() && code.contains(':') {
        (complaint, "write key = value")
    } else if value.is_some_and(|value| ["true", "false"].contains(&&*value.to_lowercase())) {
        (complaint, "write true and false in lower case")
    } else if code.starts_with("```") {
        ("a Markdown fence", "remove the lines of backticks")
    } else if after.starts_with('(') && after.contains(',') {
        ("round brackets do not make a list", "write a point in square brackets: [x, y]")
    } else if complaint.contains("basic string") {
        ("the string does not end", "close it with \" on the same line")
    } else if ["quoted", "boolean", "float"].iter().any(|word| complaint.contains(word))
        && after.starts_with(char::is_alphabetic)
        || starts(char::is_alphabetic)
    {
        ("a word without quotes", "names, colours and expressions go in quotes, as in \"red\" or \"t * 30\"")
    } else if complaint.contains("quoted") || after.contains(['*', '/', '(']) {
        (complaint, "an expression goes in quotes, as in \"2 * t\"")
    } else if complaint.contains("array") {
        (complaint, "a list has commas between its items and a ] for every [, as in [[0, 0], [4, 3]]")
    } else {
        (complaint, "a scene is TOML: headers such as [[polygon]], each followed by lines of key = value")
    }
}
