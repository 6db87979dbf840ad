//! The fields of one line, whatever divides them.

use std::ops::Range;

use crate::load::model::number;
use crate::load::model::words::is_blank;
use crate::load::table::cell::{FAILED_CELLS, is_gap, plain_number};

/// One line, split into fields. Its memory is reused for each line.
#[derive(Default)]
pub(super) struct TableRow {
    pub line: Range<usize>,
    /// The span of each field in the text, without its quotes.
    pub spans: Vec<Range<usize>>,
    pub numbers: Vec<Option<f64>>,
    /// The number of fields, with the empty ones at the end, which `spans` and `numbers` leave out.
    pub cells: usize,
    /// Whether the line is a comment, which may still name the columns.
    pub is_comment: bool,
    /// The index of the first number that has a comma in it while another has a decimal point.
    pub comma_number: Option<usize>,
    /// The number of columns, if single tabs divide them. Two tabs then enclose an empty cell, and are not padding.
    tab_columns: Option<usize>,
}

impl TableRow {
    /// A row for the table that starts with these lines.
    pub fn for_table(text: &[u8], mut first_lines: impl Iterator<Item = Range<usize>>) -> Self {
        let mut row = Self::default();
        let tab_columns = first_lines.find_map(|line| {
            row.split(text, line.clone());
            let columns = memchr::memchr_iter(b'\t', &text[line]).count() + 1;
            (columns >= 3 && columns == row.cells).then_some(columns)
        });
        Self { tab_columns, ..row }
    }

    #[inline]
    pub fn split(&mut self, text: &[u8], line: Range<usize>) {
        (self.line, self.is_comment, self.comma_number) = (line, false, None);
        if !self.split_plain(text) {
            self.split_any(text);
        }
    }

    /// The index of the first of three consecutive numbers.
    pub fn first_of_three_numbers(&self) -> Option<usize> {
        self.numbers.windows(3).position(|three| three.iter().all(Option::is_some))
    }

    /// Whether the cell is empty, or says that it has no value.
    pub fn lacks_value(&self, text: &[u8], at: usize) -> bool {
        let Some(span) = self.spans.get(at) else { return at < self.cells };
        self.numbers[at].is_none() && is_gap(&text[span.clone()])
    }

    /// Whether some of these cells lack their value, and the others hold numbers.
    pub fn has_gap(&self, text: &[u8], columns: [usize; 3]) -> bool {
        let not_numbers = || columns.into_iter().filter(|&at| !matches!(self.numbers.get(at), Some(Some(_))));
        not_numbers().next().is_some() && not_numbers().all(|at| self.lacks_value(text, at))
    }

    /// Splits a line of standard numbers with the same one-byte separator. Returns false for any other line.
    #[inline]
    fn split_plain(&mut self, text: &[u8]) -> bool {
        self.spans.clear();
        self.numbers.clear();
        let (mut at, mut separator) = (self.line.start, None);
        while let Some((value, length)) = number::leading_decimal(&text[at..]) {
            self.spans.push(at..at + length);
            self.numbers.push(Some(value));
            at += length;
            if at == self.line.end {
                self.cells = self.spans.len();
                return true;
            }
            if !b" ,;\t".contains(&text[at]) || *separator.get_or_insert(text[at]) != text[at] {
                break;
            }
            at += 1;
        }
        false
    }

    fn split_any(&mut self, text: &[u8]) {
        self.spans.clear();
        let line = trimmed(text, self.line.clone(), is_blank);
        let is_failed = |at: usize| FAILED_CELLS.iter().any(|cell| text[at..].starts_with(cell.as_bytes()));
        self.is_comment = matches!(text[line.clone()], [b'#' | b'%', ..] | [b'/', b'/', ..]) && !is_failed(line.start);
        let start = trimmed(text, line.clone(), |byte| self.is_comment && b"#%/".contains(&byte)).start;
        let is_remark = |&at: &usize| at > start && is_blank(text[at - 1]) && text[at] == b'#' && !is_failed(at);
        let line = start..(start..line.end).find(is_remark).unwrap_or(line.end).max(start);
        match separator(text, line.clone()) {
            None | Some(b'\t') if self.has_empty_tab_cell(text) => {
                self.spans.extend(pieces(text, self.line.clone(), |byte| byte == b'\t'));
            }
            Some(separator) => self.spans.extend(pieces(text, line, |byte| byte == separator)),
            None => self.spans.extend(pieces(text, line, is_blank).filter(|span| !span.is_empty())),
        }
        for span in &mut self.spans {
            *span = trimmed(text, span.clone(), |byte| is_blank(byte) || b"\"'".contains(&byte));
        }
        self.cells = self.spans.len();
        while self.spans.pop_if(|span| span.start == span.end).is_some() {}
        self.numbers.clear();
        self.numbers.extend(self.spans.iter().map(|span| plain_number(&text[span.clone()])));
        let with = |mark: u8| {
            let has_mark = |span: &Range<usize>| text[span.start..span.end - 1].contains(&mark);
            self.spans.iter().zip(&self.numbers).position(|(span, number)| number.is_some() && has_mark(span))
        };
        self.comma_number = with(b'.').and_then(|_| with(b','));
    }

    /// Whether the line has the table's number of tabs, with an empty cell among them and no two numbers in one cell.
    fn has_empty_tab_cell(&self, text: &[u8]) -> bool {
        let cells = || pieces(text, self.line.clone(), |byte| byte == b'\t').map(|cell| trimmed(text, cell, is_blank));
        let numbers = |cell| pieces(text, cell, is_blank).filter_map(|word| plain_number(&text[word])).count();
        !self.is_comment
            && self.tab_columns.is_some_and(|columns| cells().count() == columns)
            && cells().any(|cell| cell.is_empty())
            && cells().all(|cell| numbers(cell) <= 1)
    }
}

/// The byte that separates a line's fields, or `None` for runs of blanks. A comma is a decimal mark if something else
/// separates the fields.
fn separator(text: &[u8], line: Range<usize>) -> Option<u8> {
    let divides = |separator: u8| pieces(text, line.clone(), |byte| byte == separator).nth(2).is_some();
    if let Some(separator) = [b';', b'|'].into_iter().find(|&separator| divides(separator)) {
        return Some(separator);
    }
    let words = || pieces(text, line.clone(), is_blank).map(|span| &text[span]).filter(|word| !word.is_empty());
    let is_decimal = |word: &[u8]| !word.contains(&b',') || (!word.ends_with(b",") && number::parse(word).is_some());
    if divides(b',') && !(words().nth(2).is_some() && words().all(is_decimal)) {
        return Some(b',');
    }
    // Names and labels between tabs may hold spaces.
    let cells = || pieces(text, line.clone(), |byte| byte == b'\t').map(|span| &text[span]);
    (divides(b'\t') && cells().all(|cell| !cell.is_empty()) && cells().any(|cell| cell[0].is_ascii_alphabetic()))
        .then_some(b'\t')
}

/// The spans between the separators that are not in quotes.
fn pieces(text: &[u8], line: Range<usize>, separates: impl Fn(u8) -> bool) -> impl Iterator<Item = Range<usize>> {
    let mut is_quoted = false;
    let ends = line.clone().filter(move |&at| {
        is_quoted ^= text[at] == b'"';
        !is_quoted && separates(text[at])
    });
    ends.chain([line.end]).scan(line.start, |start, end| Some(std::mem::replace(start, end + 1)..end))
}

fn trimmed(text: &[u8], span: Range<usize>, drops: impl Fn(u8) -> bool) -> Range<usize> {
    let start = span.clone().find(|&at| !drops(text[at])).unwrap_or(span.end);
    start..(start..span.end).rfind(|&at| !drops(text[at])).map_or(start, |last| last + 1)
}
