//! Fast parsers for the simplest forms of a line, which are the bulk of a large file.
//!
//! Each function reads the line at the start of `text`, and returns its length, including the line ending. On anything
//! else it returns `None`, and leaves the line to the general parser.

use super::elements::Corner;
use crate::load::model::number::{leading_digits, short_decimal};

/// Parses `keyword` and `N` numbers, with one space before each.
#[inline(always)]
pub(super) fn numbers<const N: usize>(text: &[u8], keyword: &[u8]) -> Option<([f64; N], usize)> {
    let line: &[u8; 96] = text.first_chunk().filter(|line| line.starts_with(keyword))?;
    let (mut numbers, mut at) = ([0.0; N], keyword.len());
    for number in &mut numbers {
        let (value, length) = short_decimal(&line[at + 1..]).filter(|_| line[at] == b' ')?;
        *number = value;
        at += 1 + length;
    }
    Some((numbers, ending(line, at)?))
}

/// Parses `f a b c`. The indices count from 1, as in the file.
#[inline(always)]
pub(super) fn triangle(text: &[u8]) -> Option<([u32; 3], usize)> {
    let line: &[u8; 32] = text.first_chunk().filter(|line| line[0] == b'f')?;
    let (a, at) = index_after_space(line, 1)?;
    let (b, at) = index_after_space(line, at)?;
    let (c, at) = index_after_space(line, at)?;
    Some(([a, b, c], ending(line, at)?))
}

/// Parses `f a/b/c a/b/c a/b/c`. The indices count from 1, and one that is left out is 0.
#[inline(always)]
pub(super) fn full_triangle(text: &[u8]) -> Option<([Corner; 3], usize)> {
    let line: &[u8; 96] = text.first_chunk().filter(|line| line[0] == b'f')?;
    let (mut corners, mut at) = ([[0; 3]; 3], 1);
    for [position, extras @ ..] in &mut corners {
        (*position, at) = index_after_space(line, at)?;
        for extra in extras {
            if line[at] == b'/' {
                let (index, digits) = leading_digits(*line[at + 1..].first_chunk()?);
                (*extra, at) = (index, at + 1 + digits);
            }
        }
    }
    Some((corners, ending(line, at)?))
}

#[inline(always)]
fn index_after_space(line: &[u8], at: usize) -> Option<(u32, usize)> {
    let (index, digits) = leading_digits(*line[at + 1..].first_chunk()?);
    (line[at] == b' ' && index > 0).then_some((index, at + 1 + digits))
}

#[inline(always)]
fn ending(line: &[u8], at: usize) -> Option<usize> {
    match line[at..] {
        [b'\n', ..] => Some(at + 1),
        [b'\r' | b' ', b'\n', ..] => Some(at + 2),
        [b' ', b'\r', b'\n', ..] => Some(at + 3),
        _ => None,
    }
}
