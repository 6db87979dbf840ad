//! Text as the functions that avt executes, and its cells as ours.
//!
//! A cell of avt holds one character, and neither concealment nor the colour of an underline. A cell that needs more
//! goes through the emulator as a placeholder: an unassigned character of the same width, which indexes a table.

use std::collections::BTreeMap;
use std::sync::Arc;

use avt::Parser;
use avt::ansi::Function;
use ratatui::style::{Color, Modifier};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::base::error::Result;
use crate::base::printable::printable;
use crate::cells::{CellColor, ratatui_color};
use crate::snapshot::buffer::{Cell, Style};

/// The first placeholder that takes one column, and the first that takes two.
const PLACEHOLDERS: [u32; 2] = [0x10_0000, 0x3_8000];
const PLACEHOLDER_COUNT: u32 = 0x7ffe;
/// The most bytes of a cell's symbol. The longest emoji has 35.
const SYMBOL_BYTES: usize = 64;
/// The placeholder of a printed space. An erased cell looks the same to avt, but has only a background.
const SPACE: char = '\u{10fffd}';

/// The attributes that avt lacks.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct ExtraAttributes {
    is_hidden: bool,
    /// The parameters that follow SGR 58, or zeros.
    underline: [u8; 4],
}

#[derive(Default)]
pub(super) struct Decoder {
    is_raw: bool,
    attributes: ExtraAttributes,
    placeholders: BTreeMap<(String, ExtraAttributes), char>,
    /// What the narrow and the wide placeholders stand for.
    tables: [Vec<(Arc<str>, ExtraAttributes)>; 2],
    symbols: BTreeMap<char, Arc<str>>,
}

impl Decoder {
    /// Unless the text `is_raw`, a line feed also returns to the first column, as a terminal's driver makes it.
    pub fn new(is_raw: bool) -> Self {
        Self { is_raw, ..Self::default() }
    }

    pub fn each(&mut self, text: &str, mut take: impl FnMut(Function) -> Result<()>) -> Result<()> {
        let (mut parser, mut rest) = (Parser::new(), text);
        while !rest.is_empty() {
            let (before, parameters, after) = split_at_sgr(rest);
            for function in parser.feed(before) {
                take(match function {
                    Function::Print(text) => Function::Print(self.encode(&text).into()),
                    Function::Lf if !self.is_raw => Function::Nel,
                    Function::Ris => {
                        self.attributes = ExtraAttributes::default();
                        function
                    }
                    other => other,
                })?;
            }
            for group in parameters.map(|parameters| self.sgr(parameters)).unwrap_or_default() {
                parser.feed(&format!("\x1b[{group}m")).try_for_each(&mut take)?;
            }
            rest = after;
        }
        Ok(())
    }

    /// Takes note of the attributes that avt lacks, and returns the others in terms that it knows.
    fn sgr(&mut self, parameters: &str) -> Vec<String> {
        let (mut known, mut parameters) = (Vec::new(), parameters.split(';'));
        while let Some(parameter) = parameters.next() {
            let number = |digits: &str| digits.parse::<u8>().unwrap_or(if digits.is_empty() { 0 } else { u8::MAX });
            let mut parts: Vec<_> = parameter.split(':').map(number).collect();
            if let [38 | 48 | 58] = parts[..] {
                parts.extend(parameters.next().map(number));
                parts.extend(parameters.by_ref().take(if parts.ends_with(&[2]) { 3 } else { 1 }).map(number));
            }
            match parts[..] {
                [0] => self.attributes = ExtraAttributes::default(),
                [code @ (8 | 28)] => self.attributes.is_hidden = code == 8,
                [58, 5, index] => self.attributes.underline = [5, index, 0, 0],
                [58, 2, .., r, g, b] => self.attributes.underline = [2, r, g, b],
                [59] => self.attributes.underline = [0; 4],
                [4, 0] => parts = vec![24],
                [4, _] | [21] => parts = vec![4],
                [6] => parts = vec![5],
                _ => {}
            }
            known.push(parts.iter().map(u8::to_string).collect::<Vec<_>>().join(":"));
        }
        known
    }

    /// The text with one character for each cell.
    fn encode(&mut self, text: &str) -> String {
        let (mut encoded, mut letters) = (String::with_capacity(text.len()), text.chars().peekable());
        while let Some(base) = letters.next() {
            let is_mark = |letter: &char| letter.width() == Some(0) || ('\u{1f3fb}'..='\u{1f3ff}').contains(letter);
            let is_plain = self.attributes == ExtraAttributes::default() && !letters.peek().is_some_and(is_mark);
            match base {
                _ if base.width().is_none_or(|width| width == 0) => {}
                ' ' if is_plain => encoded.push(SPACE),
                _ if is_plain && base != SPACE && placeholder_index(base).is_none() => encoded.push(base),
                _ => {
                    let (mut symbol, mut last) = (String::from(base), base);
                    // A joiner between two emoji makes them one.
                    while let Some(next) =
                        letters.next_if(|it| is_mark(it) || last == '\u{200d}' && it.width() == Some(2))
                    {
                        let mark = next.to_string();
                        symbol += if symbol.len() < SYMBOL_BYTES && printable(&mark) == mark { &mark } else { "" };
                        last = next;
                    }
                    encoded.push(self.placeholder(symbol).unwrap_or(char::REPLACEMENT_CHARACTER));
                }
            }
        }
        encoded
    }

    /// The placeholder of a symbol under the current attributes, or `None` if they have run out.
    fn placeholder(&mut self, symbol: String) -> Option<char> {
        let (kind, key) = (usize::from(symbol.width() > 1), (symbol, self.attributes));
        if let Some(known) = self.placeholders.get(&key) {
            return Some(*known);
        }
        let index = Some(self.tables[kind].len() as u32).filter(|&index| index < PLACEHOLDER_COUNT)?;
        self.tables[kind].push((key.0.as_str().into(), key.1));
        Some(*self.placeholders.entry(key).or_insert(char::from_u32(PLACEHOLDERS[kind] + index)?))
    }

    /// A cell as ratatui would have it. The one under the right half of a wide character is blank.
    pub fn cell(&mut self, cell: &avt::Cell) -> Cell {
        let color = |color| match color {
            None => Color::Reset,
            Some(avt::Color::Indexed(index)) => ratatui_color(CellColor::Indexed(index)),
            Some(avt::Color::RGB(avt::Rgb { r, g, b })) => Color::Rgb(r, g, b),
        };
        let (pen, letter) = (cell.pen(), if cell.width() == 0 { ' ' } else { cell.char() });
        let (symbol, extra) = if let Some((kind, index)) = placeholder_index(letter) {
            self.tables[kind][index].clone()
        } else {
            let shown = || if letter == SPACE { " ".into() } else { letter.to_string().into() };
            (Arc::clone(self.symbols.entry(letter).or_insert_with(shown)), ExtraAttributes::default())
        };
        let modifiers = [
            (pen.is_bold(), Modifier::BOLD),
            (pen.is_faint(), Modifier::DIM),
            (pen.is_italic(), Modifier::ITALIC),
            (pen.is_underline(), Modifier::UNDERLINED),
            (pen.is_blink(), Modifier::SLOW_BLINK),
            (pen.is_inverse(), Modifier::REVERSED),
            (extra.is_hidden, Modifier::HIDDEN),
            (pen.is_strikethrough(), Modifier::CROSSED_OUT),
        ];
        let underline = match extra.underline {
            [5, index, ..] => color(Some(avt::Color::Indexed(index))),
            [2, r, g, b] => Color::Rgb(r, g, b),
            _ => Color::Reset,
        };
        let (fg, bg) = (color(pen.foreground()), color(pen.background()));
        let modifier = modifiers.into_iter().filter(|it| it.0).map(|it| it.1).collect();
        let style = match (cell.width(), letter) {
            (0, _) => Style::default(),
            (_, ' ') => Style { bg, ..Style::default() },
            _ => Style { fg, bg, underline, modifier },
        };
        Cell { symbol, style }
    }
}

/// Which table a placeholder is of, and its index there.
fn placeholder_index(letter: char) -> Option<(usize, usize)> {
    let index = |first: u32| u32::from(letter).checked_sub(first).filter(|&index| index < PLACEHOLDER_COUNT);
    (0..2).find_map(|kind| Some((kind, index(PLACEHOLDERS[kind])? as usize)))
}

/// The text before the next SGR sequence, that sequence's parameters, and the text after it.
fn split_at_sgr(text: &str) -> (&str, Option<&str>, &str) {
    let sgr = text.match_indices("\x1b[").find_map(|(start, opening)| {
        let rest = &text[start + opening.len()..];
        let (parameters, after) = rest.split_at(rest.find(|it| !matches!(it, '0'..='9' | ';' | ':'))?);
        Some((&text[..start], Some(parameters), after.strip_prefix('m')?))
    });
    sgr.unwrap_or((text, None, ""))
}
