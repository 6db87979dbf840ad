//! What one cell says: a number in any country's spelling, or that it has no value.

use crate::load::model::number;

/// The values that a spreadsheet writes for a formula that failed. They start with `#`, but are not comments.
pub(in crate::load) const FAILED_CELLS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// What databases, statistics programs and people write for a value that is missing, in any letter case.
const NO_VALUE: [&str; 17] = [
    "", "n/a", "n.a.", "na", "<na>", "nat", "null", "none", "nil", "missing", "\\N", "?", ".", "-", "--", "\u{2013}",
    "\u{2014}",
];

/// The signs that may stand before or after an amount. The last three are those of Windows-1252.
const UNITS: [&[u8]; 9] =
    [b"%", b"$", "€".as_bytes(), "£".as_bytes(), "¥".as_bytes(), "₹".as_bytes(), b"\x80", b"\xa3", b"\xa5"];

/// The spaces that pad a cell or group its digits.
const SPACES: [&[u8]; 6] = [b" ", b"\t", "\u{a0}".as_bytes(), "\u{202f}".as_bytes(), "\u{2009}".as_bytes(), b"\0"];

/// Whether the cell is empty, or says that it has no value.
pub(in crate::load) fn is_gap(cell: &[u8]) -> bool {
    NO_VALUE.iter().chain(&FAILED_CELLS).any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
}

/// Parses a number without grouped digits, also with the Unicode minus sign that spreadsheets write.
pub(in crate::load) fn plain_number(cell: &[u8]) -> Option<f64> {
    match cell.strip_prefix("\u{2212}".as_bytes()) {
        Some(size) => number::parse(size).map(|size| -size),
        None => number::parse(cell),
    }
}

pub(super) fn trim(cell: &[u8]) -> &[u8] {
    match cell {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] | [] => cell,
        _ => strip(cell, &SPACES),
    }
}

fn strip<'a>(mut cell: &'a [u8], signs: &[&[u8]]) -> &'a [u8] {
    while let Some(rest) = signs.iter().find_map(|&sign| cell.strip_prefix(sign).or(cell.strip_suffix(sign))) {
        cell = rest;
    }
    cell
}

/// What a number's spelling tells of the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Absent,
    Is(u8),
    /// This mark may be decimal or may group thousands, as in `1,234`.
    Unclear(u8),
}

/// Parses a number as people write it, such as `1.234,5`, `$1,200`, `12 %` or `(30)`.
///
/// `decimal` is the decimal mark that decides the numbers which could be read in two ways.
pub(super) fn number(cell: &[u8], decimal: u8) -> Option<(f64, Mark)> {
    if let Some(narrow) = narrowed(cell) {
        return number(narrow.as_bytes(), decimal);
    }
    let bare = |cell| trim(strip(cell, &UNITS));
    let (sign, cell) = match bare(cell) {
        [b'(', size @ .., b')'] | [b'-', size @ ..] | [0xe2, 0x88, 0x92, size @ ..] | [0xe2, 0x80, 0x93, size @ ..] => {
            (-1.0, size)
        }
        [b'+' | b'\'', size @ ..] | size => (1.0, size),
    };
    let cell = bare(cell);
    let is_mark = |byte: &u8| matches!(byte, b'.' | b',');
    let (mark, point) = match cell.iter().rposition(is_mark) {
        None => (Mark::Absent, cell.len()),
        Some(at) => {
            let (last, whole, rest) = (cell[at], &cell[..at], &cell[at + 1..]);
            let are_digits = |part: &[u8]| part.iter().all(u8::is_ascii_digit);
            if whole.contains(&last) {
                (Mark::Is(b'.' + b',' - last), cell.len())
            } else if matches!(whole, [b'1'..=b'9', ..])
                && at <= 3
                && are_digits(whole)
                && rest.len() == 3
                && are_digits(rest)
            {
                (Mark::Unclear(last), if last == decimal { at } else { cell.len() })
            } else {
                (Mark::Is(last), at)
            }
        }
    };
    let (whole, fraction) = cell.split_at(point);
    let is_whole_word = !matches!(cell.last(), Some(b'f' | b'F' | b',' | b';')) && !cell.contains(&b'#');
    let size = match ungrouped(whole, fraction) {
        Some(digits) => number::parse(&digits)?,
        None if fraction.is_empty() && mark != Mark::Absent => return None,
        None if cell.eq_ignore_ascii_case(b"inf") => f64::INFINITY,
        None => number::parse(cell).filter(|size| size.is_nan() || is_whole_word && size.is_sign_positive())?,
    };
    Some((sign * size, mark))
}

/// The cell with ASCII in the place of the full-width forms that East Asian keyboards type, if it has any.
fn narrowed(cell: &[u8]) -> Option<String> {
    const FULL_WIDTH: std::ops::RangeInclusive<char> = '\u{ff01}'..='\u{ff5e}';
    const ABOVE_ASCII: u32 = 0xfee0;
    let text = str::from_utf8(cell).ok().filter(|text| text.contains(|letter| FULL_WIDTH.contains(&letter)))?;
    let narrow = |letter: char| match letter {
        _ if FULL_WIDTH.contains(&letter) => char::from((u32::from(letter) - ABOVE_ASCII) as u8),
        '\u{3000}' => ' ',
        '\u{ffe5}' => '¥',
        _ => letter,
    };
    Some(text.chars().map(narrow).collect())
}

/// The number without the marks between its groups of digits, if it has such groups. India's have two digits.
fn ungrouped(whole: &[u8], fraction: &[u8]) -> Option<Vec<u8>> {
    let first = whole.iter().position(|byte| !byte.is_ascii_digit()).filter(|length| (1..=3).contains(length))?;
    let marks: [&[u8]; 5] = [b",", b".", b"'", "\u{2019}".as_bytes(), b"\xa0"];
    let mark = marks.into_iter().chain(SPACES).find(|mark| whole[first..].starts_with(mark))?;
    let (mut digits, mut rest, mut length) = (whole[..first].to_vec(), &whole[first..], 0);
    while let Some(group) = rest.strip_prefix(mark) {
        length = group.iter().take_while(|byte| byte.is_ascii_digit()).count();
        digits.extend(group.get(..length).filter(|_| length == 2 || length == 3)?);
        rest = &group[length..];
    }
    (rest.is_empty() && length == 3).then(|| [&digits, fraction].concat())
}
