//! The terminal's current colours and attributes.

use crate::cells::{CellColor, Style};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pen {
    pub fg: CellColor,
    pub bg: CellColor,
    pub style: Style,
}

impl Pen {
    /// Changes to `wanted` with one sequence, which names only what changes.
    #[inline(always)]
    pub(super) fn change_to(&mut self, wanted: Self, out: &mut Vec<u8>) {
        if *self == wanted {
            return;
        }
        let start = out.len();
        out.extend_from_slice(&[0; MAX_SEQUENCE_BYTES]);
        let mut sequence = SgrWriter { room: &mut out[start..][..MAX_SEQUENCE_BYTES], length: 0 };
        sequence.push(b"\x1b[");
        // Not every terminal can turn off a single attribute.
        if self.style.0 & !wanted.style.0 != 0 || wanted == Self::default() {
            sequence.parameter(0);
            *self = Self::default();
        }
        let mut added = wanted.style.0 & !self.style.0;
        while added != 0 {
            sequence.parameter(added.trailing_zeros() as u8 + 1);
            added &= added - 1;
        }
        if self.fg != wanted.fg {
            sequence.cell_color(wanted.fg, 30);
        }
        if self.bg != wanted.bg {
            sequence.cell_color(wanted.bg, 40);
        }
        let end = start + sequence.length;
        out[end - 1] = b'm';
        out.truncate(end);
        *self = wanted;
    }
}

/// Room for a reset, all nine attributes and two RGB colours.
const MAX_SEQUENCE_BYTES: usize = 64;

/// A colour (SGR) sequence written into reserved room, which is far quicker than growing a vector bit by bit.
struct SgrWriter<'a> {
    room: &'a mut [u8],
    length: usize,
}

impl SgrWriter<'_> {
    /// Writes a colour's parameters. `base` is 30 for the foreground and 40 for the background.
    #[inline(always)]
    fn cell_color(&mut self, cell_color: CellColor, base: u8) {
        match cell_color {
            CellColor::Default => self.parameter(base + 9),
            CellColor::Indexed(index @ 0..8) => self.parameter(base + index),
            CellColor::Indexed(index @ 8..16) => self.parameter(base + 60 + index - 8),
            CellColor::Indexed(index) => {
                self.parameter(base + 8);
                self.push(b"5;");
                self.parameter(index);
            }
            CellColor::Rgb(color) => {
                self.parameter(base + 8);
                self.push(b"2;");
                for level in color {
                    self.parameter(level);
                }
            }
        }
    }

    /// Writes `value` and a semicolon, with no branch on the number's length.
    #[inline(always)]
    fn parameter(&mut self, value: u8) {
        let (text, spare) = PARAMETERS[usize::from(value)];
        self.push(&text);
        self.length -= usize::from(spare);
    }

    #[inline(always)]
    fn push(&mut self, text: &[u8]) {
        self.room[self.length..][..text.len()].copy_from_slice(text);
        self.length += text.len();
    }
}

/// Each number's digits and a semicolon in four bytes, and how many of those are spare.
static PARAMETERS: [([u8; 4], u8); 256] = {
    let mut table = [([0; 4], 0); 256];
    let mut index = 0;
    while index < table.len() {
        let n = index as u8;
        let (hundreds, tens, ones) = (b'0' + n / 100, b'0' + n / 10 % 10, b'0' + n % 10);
        table[index] = match n {
            0..10 => ([ones, b';', 0, 0], 2),
            10..100 => ([tens, ones, b';', 0], 1),
            100.. => ([hundreds, tens, ones, b';'], 0),
        };
        index += 1;
    }
    table
};
