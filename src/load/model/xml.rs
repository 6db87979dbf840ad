//! XML as a stream of start tags, each with its span in the text.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesStart, Event};

use crate::load::model::number;
use crate::load::model::words::{ParseError, ParseResult};

/// The start of an element. Names of elements are without their prefixes.
pub(super) struct StartTag<'a> {
    pub name: &'a str,
    /// The name of the parent element, which is empty for the root.
    pub parent: &'a str,
    pub span: Range<usize>,
    attributes: &'a [(&'a str, &'a str)],
    source: &'a str,
}

pub(super) fn each_tag(text: &str, mut take: impl FnMut(&StartTag) -> ParseResult<()>) -> ParseResult<()> {
    let (mut reader, mut open, mut attributes) = (Reader::from_str(text), Vec::new(), Vec::new());
    loop {
        let event = reader.read_event();
        let end = reader.buffer_position() as usize;
        let (start, is_empty): (BytesStart, _) = match event {
            Ok(Event::Start(start)) => (start, false),
            Ok(Event::Empty(start)) => (start, true),
            Ok(Event::End(_)) => {
                open.pop();
                continue;
            }
            Ok(Event::Eof) => break,
            Ok(_) => continue,
            Err(error) => return Err(malformed(&error, reader.error_position() as usize)),
        };
        // Slices of the text itself outlive the event, and give their own offsets.
        let inner_end = end - 1 - usize::from(is_empty);
        let (first, name_length) = (inner_end - start.len(), start.name().0.len());
        let inner = text.get(first..inner_end).ok_or_else(|| malformed(&"a tag is broken", end))?;
        attributes.clear();
        for attribute in Attributes::new(inner, name_length).with_checks(false) {
            let attribute = attribute.map_err(|error| malformed(&error, first))?;
            if let std::borrow::Cow::Borrowed(value) = attribute.value {
                attributes.push((attribute.key.0, value));
            }
        }
        let (name, parent) = (local(&inner[..name_length]), open.last().copied().unwrap_or_default());
        take(&StartTag { name, parent, span: first..inner_end, attributes: &attributes, source: text })?;
        if !is_empty {
            open.push(name);
        }
    }
    let end = text.trim_end().len();
    open.last().map_or(Ok(()), |name| Err(ParseError::new(format!("the text ends within <{name}>"), end..end)))
}

fn malformed(cause: &impl std::fmt::Display, at: usize) -> ParseError {
    ParseError::new(format!("malformed XML: {cause}"), at..at)
}

fn local(name: &str) -> &str {
    name.bytes().position(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

impl<'a> StartTag<'a> {
    /// The raw value of the attribute with exactly this name.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1)
    }

    /// The raw value of the attribute with this name and any prefix, or none.
    #[inline]
    pub fn get_prefixed(&self, name: &str) -> Option<&'a str> {
        let is_it = |key: &str| key.strip_suffix(name).is_some_and(|prefix| prefix.is_empty() || prefix.ends_with(':'));
        self.attributes.iter().find(|attribute| is_it(attribute.0)).map(|attribute| attribute.1)
    }

    /// An attribute's value, unescaped and cut to a length that no real name has. Returns `None` if it is missing or
    /// empty.
    pub fn text(&self, name: &str) -> Option<String> {
        const LONGEST: usize = 1024;
        let written = self.get_prefixed(name).map(str::trim).filter(|written| !written.is_empty())?;
        let written = &written[..written.floor_char_boundary(LONGEST)];
        Some(quick_xml::escape::unescape(written).map_or_else(|_| written.to_owned(), Into::into))
    }

    pub fn required(&self, name: &str) -> ParseResult<&'a str> {
        self.get(name).ok_or_else(|| self.error(format!("<{}> needs `{name}`", self.name)))
    }

    pub fn number(&self, name: &str) -> ParseResult<f64> {
        self.parse_number(self.required(name)?)
    }

    /// Parses `word`, which must be a slice of this tag, as a number.
    pub fn parse_number(&self, word: &str) -> ParseResult<f64> {
        number::parse(word.trim_ascii().as_bytes()).ok_or_else(|| self.error_at(word, "this is not a number"))
    }

    pub fn index(&self, name: &str) -> ParseResult<u32> {
        self.parse_index(self.required(name)?)
    }

    pub fn index_if_any(&self, name: &str) -> ParseResult<Option<u32>> {
        self.get(name).filter(|word| !word.is_empty()).map(|word| self.parse_index(word)).transpose()
    }

    /// Parses `word`, which must be a slice of this tag, as an index.
    pub fn parse_index(&self, word: &str) -> ParseResult<u32> {
        word.trim_ascii().parse().map_err(|_| self.error_at(word, "expected a whole number from 0 up"))
    }

    /// Parses each word of an attribute. A missing attribute gives an empty list.
    pub fn list<T>(&self, name: &str, parse: impl Fn(&Self, &str) -> ParseResult<T>) -> ParseResult<Vec<T>> {
        self.get(name).unwrap_or_default().split_ascii_whitespace().map(|word| parse(self, word)).collect()
    }

    #[cold]
    pub fn error(&self, message: impl AsRef<str>) -> ParseError {
        ParseError::new(message, self.span.clone())
    }

    /// An error at `word`, which must be a slice of this tag.
    #[cold]
    pub fn error_at(&self, word: &str, message: impl AsRef<str>) -> ParseError {
        let start = word.as_ptr().addr() - self.source.as_ptr().addr();
        ParseError::new(message, start..start + word.len())
    }
}
