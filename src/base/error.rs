//! The one error type, which also carries warnings.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use unicode_width::UnicodeWidthStr;

use super::printable::{printable, printable_path};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// The sort of thing that went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// A file or an argument is malformed, or holds a value that has no meaning.
    Invalid,
    /// The input is well formed, but needs something that rastr lacks.
    Unsupported,
    /// The input is beyond a stated limit.
    TooLarge,
}

/// What went wrong, where, and what may fix it.
///
/// It displays on several lines, with an excerpt of the source where there is one. No control
/// character from a file or a file name survives in that text.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<ErrorData>);

#[derive(Clone, PartialEq, Eq)]
struct ErrorData {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    excerpt: Option<Excerpt>,
    hint: Option<String>,
    /// The scene file that refers to the one at fault, the file that refers to that, and so on.
    chain: Vec<Referrer>,
    others: Vec<Error>,
    is_consequence: bool,
}

/// A line of a scene file that brings in another file.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Referrer {
    /// What the line does to the other file, as in "included".
    pub verb: &'static str,
    pub file: Option<PathBuf>,
    pub line: usize,
    /// The copy of the part that is at fault, as in `[3]`, where the others may not be.
    pub copy: Option<String>,
}

impl Referrer {
    /// The line of `file` on which the byte `at` of its `text` lies.
    pub fn new(verb: &'static str, file: Option<&Path>, text: &str, at: usize) -> Self {
        Self { verb, file: file.map(Path::to_owned), line: Excerpt::new(text, at..at).line, copy: None }
    }
}

impl fmt::Display for Referrer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.as_ref().map_or("input".to_owned(), printable_path);
        write!(f, "{} by {file}:{}", self.verb, self.line)?;
        self.copy.iter().try_for_each(|copy| write!(f, ", in copy {copy}"))
    }
}

/// A marked part of one source line, with the text around it. `line` and `column` count from 1.
#[derive(Clone, PartialEq, Eq)]
struct Excerpt {
    line: usize,
    column: usize,
    before: String,
    marked: String,
    after: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl AsRef<str>) -> Self {
        let message = printable(message.as_ref());
        let (chain, others) = (Vec::new(), Vec::new());
        let (file, excerpt, hint) = (None, None, None);
        Self(Box::new(ErrorData { kind, message, file, excerpt, hint, chain, others, is_consequence: false }))
    }

    /// An error that only follows from one that has been reported, and so is not reported itself.
    pub(crate) fn consequence() -> Self {
        let mut error = Self::invalid("this follows from another error");
        error.0.is_consequence = true;
        error
    }

    pub(crate) fn is_consequence(&self) -> bool {
        self.0.is_consequence
    }

    /// The first of `errors`, which carries the others. `None` if there are none.
    pub(crate) fn of_all(errors: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut errors = errors.into_iter();
        let mut first = errors.next()?;
        first.0.others = errors.collect();
        Some(first)
    }

    pub(crate) fn invalid(message: impl AsRef<str>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn too_large(message: impl AsRef<str>) -> Self {
        Self::new(ErrorKind::TooLarge, message)
    }

    /// Names the file, unless an inner reader has already named one.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.file.get_or_insert_with(|| path.to_owned());
        self.0.others = std::mem::take(&mut self.0.others).into_iter().map(|other| other.in_file(path)).collect();
        self
    }

    /// Adds the next link to the chain of files that led to the error.
    pub(crate) fn through(mut self, referrer: Referrer) -> Self {
        self.0.chain.push(referrer);
        self
    }

    pub(crate) fn chain(&self) -> &[Referrer] {
        &self.0.chain
    }

    /// Marks the bytes `span` of `source`.
    pub(crate) fn at(mut self, source: &str, span: Range<usize>) -> Self {
        self.0.excerpt = Some(Excerpt::new(source, span));
        self
    }

    /// Moves the mark down, for a source that had this many lines before it.
    pub(crate) fn after_lines(mut self, lines: usize) -> Self {
        self.0.excerpt.iter_mut().for_each(|excerpt| excerpt.line += lines);
        self
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Appends `words` to the message.
    pub(crate) fn with_suffix(mut self, words: &str) -> Self {
        self.0.message.push_str(&printable(words));
        self
    }

    pub(crate) fn with_hint(mut self, hint: impl AsRef<str>) -> Self {
        self.0.hint = Some(printable(hint.as_ref()));
        self
    }

    /// The sort of thing that went wrong.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, on one line.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file that is at fault.
    #[must_use]
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line that is at fault, counted from 1.
    #[must_use]
    pub fn line(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.line)
    }

    /// The column that is at fault, in characters counted from 1.
    #[must_use]
    pub fn column(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.column)
    }

    /// The column after the last one that is marked.
    pub(crate) fn end_column(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.column + excerpt.marked.chars().count().max(1))
    }

    /// What may fix it, on one line.
    #[must_use]
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// This error, and then the others that were found in the same scene. An error displays only itself.
    ///
    /// ```
    /// # #[cfg(feature = "files")] {
    /// let error = "[[circle]]\ncenter = 5\nradius = -1".parse::<rastr::Scene>().unwrap_err();
    /// assert_eq!(error.all().map(rastr::Error::line).collect::<Vec<_>>(), [Some(2), Some(3)]);
    /// # }
    /// ```
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.0.others)
    }

    /// The message and the hint, as sentences on one line.
    pub(crate) fn on_one_line(&self) -> String {
        let hint = self.0.hint.as_ref().map_or(String::new(), |hint| format!("; {hint}"));
        format!("{}{hint}", self.message())
    }
}

impl Excerpt {
    /// The characters kept on each side of the mark, so that a huge line gives a short excerpt.
    const CONTEXT: usize = 60;

    fn new(source: &str, span: Range<usize>) -> Self {
        let (head, tail) = source.split_at(source.floor_char_boundary(span.start));
        let before = head.rsplit(['\n', '\r']).next().unwrap_or_default();
        let rest = tail.split(['\n', '\r']).next().unwrap_or_default();
        let (marked, after) = rest.split_at(rest.floor_char_boundary(span.len().min(Self::CONTEXT)));
        let line_ends = head.matches(['\n', '\r']).count() - head.matches("\r\n").count();
        let column = before.chars().count();
        let before: String = before.chars().skip(column.saturating_sub(Self::CONTEXT)).collect();
        let after: String = after.chars().take(Self::CONTEXT).collect();
        Self {
            line: line_ends + 1,
            column: column + 1,
            before: printable(&before),
            marked: printable(marked),
            after: printable(&after),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ErrorData { message, file, excerpt, hint, chain, .. } = &*self.0;
        let file = file.as_ref().map(printable_path);
        match (file, excerpt) {
            (file, Some(Excerpt { line, column, before, marked, after })) => {
                let gutter = " ".repeat(line.to_string().len());
                let file = file.as_deref().unwrap_or("input");
                let (indent, carets) = (" ".repeat(before.width()), "^".repeat(marked.width().max(1)));
                writeln!(f, "{message}\n{gutter}--> {file}:{line}:{column}")?;
                write!(f, "{line} | {before}{marked}{after}\n{gutter} | {indent}{carets}")?;
            }
            (Some(file), None) => write!(f, "{file}: {message}")?,
            (None, None) => f.write_str(message)?,
        }
        chain.iter().try_for_each(|referrer| write!(f, "\n{referrer}"))?;
        hint.iter().try_for_each(|hint| write!(f, "\nhint: {hint}"))
    }
}

/// `Debug` is the same as `Display`, so that `?` in `main` and `unwrap` in a test show the excerpt.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn excerpt_marks_the_span_under_any_line_ending() {
        for ending in ["\n", "\r\n", "\r"] {
            let source = format!("a = 1{ending}é = oops # no{ending}");
            let start = source.find("oops").unwrap();
            let error = Error::invalid("bad").at(&source, start..start + 4).in_file(Path::new("s\x1b.toml"));
            let expected = "bad\n --> s\u{fffd}.toml:2:5\n2 | é = oops # no\n  |     ^^^^\nhint: mend it";
            assert_eq!(error.with_hint("mend it").to_string(), expected);
        }
    }
}
