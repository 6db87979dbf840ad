//! Parsing the lines of a snapshot file.

use std::iter::Peekable;
use std::str::Split;

use crate::base::error::{Error, Result};

/// Reads a snapshot's lines, and skips blank lines and pictures, which are there for people.
pub(super) struct LineReader<'a> {
    text: &'a str,
    lines: Peekable<Split<'a, [char; 2]>>,
}

impl<'a> LineReader<'a> {
    pub fn new(text: &'a str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Self { text, lines: text.split(['\n', '\r']).peekable() }
    }

    pub fn peek(&mut self) -> Option<&'a str> {
        let is_for_people = |line: &&str| line.trim().is_empty() || line.starts_with('|');
        while self.lines.next_if(is_for_people).is_some() {}
        self.lines.peek().copied()
    }

    pub fn next_is(&mut self, key: &str) -> bool {
        self.peek().is_some_and(|line| line.starts_with(key))
    }

    /// Reads the next line, which must start with `key`, and returns the rest of it.
    pub fn field(&mut self, key: &str) -> Result<&'a str> {
        let Some(line) = self.peek() else {
            let end = &self.text[self.text.len()..];
            return Err(self
                .error(end, format!("the snapshot ends before `{key}`"))
                .with_hint("the file is cut short: restore it, or delete it and store it again"));
        };
        self.lines.next();
        match line.strip_prefix(key) {
            Some(rest) if rest.is_empty() || rest.starts_with(' ') => Ok(rest.trim_matches(' ')),
            _ if line.starts_with("<<<<<<<") => Err(self.error(line, "the snapshot holds a merge conflict")),
            _ => Err(self.error(line, format!("expected `{key}`"))),
        }
    }

    /// The value of the next line, which starts with `key` and holds `expected`.
    pub fn value<T>(&mut self, key: &str, expected: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<T> {
        let text = self.field(key)?;
        parse(text).ok_or_else(|| self.error(text, format!("expected {expected}")))
    }

    pub fn size(&mut self, key: &str) -> Result<(u32, u32)> {
        self.value(key, "a size such as 80x48", |text| {
            let (width, height) = text.split_once('x')?;
            Some((width.parse().ok()?, height.parse().ok()?))
        })
    }

    /// Reads the row labelled `y`, of `width` items, with `read_run` adding each run to `items`.
    ///
    /// `read_run` takes a run from the front of the text, and leaves any `*N` that repeats its last item.
    pub fn row<T: Clone>(
        &mut self,
        y: u32,
        width: u32,
        items: &mut Vec<T>,
        read_run: impl Fn(&'a str, &mut Vec<T>) -> std::result::Result<&'a str, &'static str>,
    ) -> Result<()> {
        let row = self.field(&format!("{y}:"))?;
        let (start, width) = (items.len(), width as usize);
        let mut rest = row;
        while !rest.is_empty() {
            let after = read_run(rest, items).map_err(|message| self.error(rest, message))?;
            let (suffix, after) = after.split_once(' ').unwrap_or((after, ""));
            let count = match suffix.strip_prefix('*').map(str::parse::<usize>) {
                Some(Ok(count @ 1..)) => count,
                None if suffix.is_empty() => 1,
                _ => return Err(self.error(suffix, "expected a space, or a count such as *12")),
            };
            let end = items.len().saturating_add(count - 1);
            if end - start > width {
                return Err(self.error(rest, format!("the row has more than its {width} columns")));
            }
            if let Some(last) = items.last().cloned() {
                items.resize(end, last);
            }
            rest = after.trim_start_matches(' ');
        }
        match items.len() - start {
            found if found == width => Ok(()),
            found => Err(self.error(row, format!("the row has {found} of its {width} columns"))),
        }
    }

    /// An error that points at `part`, which is a slice of the text.
    pub fn error(&self, part: &str, message: impl AsRef<str>) -> Error {
        let start = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        Error::invalid(message).at(self.text, start..start + part.len())
    }
}
