//! The texts of a shader, and places in them.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::base::error::Error;

/// One piece of GLSL: a file, or a part of one.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub path: Option<PathBuf>,
    /// The whole file, so that lines have the numbers that an editor shows.
    pub text: Arc<str>,
    /// The bytes of `text` that are GLSL.
    pub code: Range<usize>,
}

impl Source {
    pub fn new(path: Option<PathBuf>, text: &str) -> Self {
        Self { path, text: text.into(), code: 0..text.len() }
    }
}

/// Some bytes of the sources, counted as if those were one text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub start: u32,
    pub end: u32,
    /// Where the outermost macro was used, if the bytes are in a macro's body. Otherwise it is `start`.
    pub used: u32,
}

impl Span {
    pub fn is_in_macro(self) -> bool {
        self.used != self.start
    }

    /// The span from the start of this one to the end of a later one.
    pub fn to(self, last: Self) -> Self {
        match (self.is_in_macro(), last.is_in_macro()) {
            (true, true) if self.used == last.used => Self { end: last.end.max(self.end), ..self },
            (_, true) => Self { start: self.used, end: last.used.max(self.used) + 1, used: self.used },
            (_, false) => Self { start: self.used, end: last.end.max(self.used + 1), used: self.used },
        }
    }
}

/// A line of a source. `number` counts from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Line {
    pub source: usize,
    pub number: usize,
}

/// The sources of one shader, in the order in which they are read.
#[derive(Debug)]
pub(super) struct Sources {
    pub list: Vec<Source>,
    /// The first byte of each line, counted as spans are.
    line_starts: Vec<u32>,
}

impl Sources {
    pub fn new(list: Vec<Source>) -> Self {
        let mut sources = Self { list, line_starts: Vec::new() };
        for index in 0..sources.list.len() {
            let (first, bytes) = (sources.first_byte(index), sources.list[index].text.as_bytes());
            let ends_line =
                |at: &usize| bytes[*at] == b'\n' || bytes[*at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
            sources.line_starts.push(first);
            sources.line_starts.extend((0..bytes.len()).filter(ends_line).map(|at| first + at as u32 + 1));
        }
        sources
    }

    pub fn first_byte(&self, source: usize) -> u32 {
        self.list[..source].iter().map(|source| source.text.len() as u32 + 1).sum()
    }

    /// The source that a byte lies in, and where.
    fn locate(&self, byte: u32) -> (usize, usize) {
        let source = (0..self.list.len()).rfind(|&source| self.first_byte(source) <= byte).unwrap_or(0);
        (source, (byte - self.first_byte(source)) as usize)
    }

    /// The line on which a span is written, or its macro is used.
    pub fn line(&self, span: Span) -> Line {
        let (source, _) = self.locate(span.used);
        let up_to = |byte: u32| self.line_starts.partition_point(|&start| start <= byte);
        Line { source, number: up_to(span.used) - up_to(self.first_byte(source)) + 1 }
    }

    pub fn text(&self, span: Span) -> &str {
        let (source, start) = self.locate(span.start);
        self.list[source].text.get(start..start + (span.end - span.start) as usize).unwrap_or_default()
    }

    /// Points an error at a span. In a macro's body, the message also says where that was used.
    pub fn mark(&self, span: Span, mut error: Error) -> Error {
        if span.is_in_macro() {
            let (source, start) = self.locate(span.used);
            let rest = self.list[source].text.get(start..).unwrap_or_default();
            let name = rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default();
            error = error.with_suffix(&format!(", in the macro `{name}` that line {} uses", self.line(span).number));
        }
        let (source, start) = self.locate(span.start);
        let Source { path, text, .. } = &self.list[source];
        let error = error.at(text, start..start + (span.end - span.start) as usize);
        path.iter().fold(error, |error, path| error.in_file(path))
    }

    pub fn error(&self, span: Span, message: impl AsRef<str>) -> Error {
        self.mark(span, Error::invalid(message))
    }
}
