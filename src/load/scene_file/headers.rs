//! Headers with the wrong number of brackets.
//!
//! TOML finds fault only with the later of two headers that clash, which may be the one that is right.

use std::ops::Range;

use toml::de::DeTable;

use super::keys::Section;
use crate::base::error::Error;

/// A line that names a table of a scene between brackets.
struct Header {
    section: &'static Section,
    span: Range<usize>,
    is_right: bool,
}

impl Header {
    /// Parses `line`, which starts at byte `start` of the file, if it looks like a header.
    fn of(line: &str, start: usize, root: &Section) -> Option<Self> {
        let code = line.split('#').next()?.trim_end();
        let written = code.trim_start();
        let opened = written.trim_start_matches('[');
        let inner = opened.trim_end_matches(']');
        let name = inner.trim().trim_matches(['"', '\'']);
        let section = *root.sections.iter().find(|section| section.name == name)?;
        let brackets = [written.len() - opened.len(), opened.len() - inner.len()];
        let span = start + code.len() - written.len()..start + code.len();
        (brackets[0] > 0).then_some(Self { section, span, is_right: brackets == [1 + usize::from(section.repeats); 2] })
    }
}

/// The error to give instead of the parser's `complaint` about the byte `at`, if a header is the cause.
pub(super) fn diagnose(text: &str, root: &Section, at: usize, complaint: &str) -> Option<Error> {
    /// The most headers that are checked. Each costs a parse of the text before it.
    const MAX_CANDIDATES: usize = 4;
    let lines = text.split('\n').scan(0, |next, line| Some((line, std::mem::replace(next, *next + line.len() + 1))));
    let lines = lines.take_while(|&(_, start)| start <= at);
    let refused = lines.clone().last().and_then(|(line, start)| Header::of(line, start, root))?;
    let section = refused.section;

    let headers = lines.filter_map(|(line, start)| Header::of(line, start, root));
    let candidates = headers.filter(|header| header.section.name == section.name && !header.is_right);
    // A line within a string or a list only looks like a header.
    let is_header = |header: &Header| DeTable::parse(&text[..header.span.start]).is_ok();
    if let Some(wrong) = candidates.take(MAX_CANDIDATES).find(is_header) {
        return Some(wrong_brackets(section).at(text, wrong.span));
    }
    (!section.repeats && complaint.contains("duplicate")).then(|| {
        Error::invalid(format!("a scene has only one {}", section.header()))
            .at(text, refused.span)
            .with_hint("move these keys to the first one, and remove this header")
    })
}

/// The error for a header with the wrong brackets. The caller adds its location.
pub(super) fn wrong_brackets(section: &Section) -> Error {
    let header = section.header();
    Error::invalid(format!("`{}` must be written as {header}", section.name)).with_hint(if section.repeats {
        format!("a scene may have many, so write {header}, with double brackets")
    } else {
        format!("a scene has only one, so write {header}, with single brackets")
    })
}
