//! The terminal's current colours and attributes.

use crate::cells::{Ink, Style};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pen {
    pub fg: Ink,
    pub bg: Ink,
    pub style: Style,
}

impl Pen {
    /// Becomes `wanted` with one sequence, which names only what changes.
    #[inline(always)]
    pub(super) fn change_to(&mut self, wanted: Self, out: &mut Vec<u8>) {
        if *self == wanted {
            return;
        }
        let start = out.len();
        out.extend_from_slice(&[0; LONGEST]);
        let mut sequence = Sequence { room: &mut out[start..][..LONGEST], length: 0 };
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
            sequence.ink(wanted.fg, 30);
        }
        if self.bg != wanted.bg {
            sequence.ink(wanted.bg, 40);
        }
        let end = start + sequence.length;
        out[end - 1] = b'm';
        out.truncate(end);
        *self = wanted;
    }
}

/// What naming `ink` adds to a sequence.
#[inline]
pub(super) fn bytes_of(ink: Ink) -> u8 {
    let parameter = |value: u8| 4 - PARAMETERS[usize::from(value)].1;
    match ink {
        Ink::Default | Ink::Indexed(0..16) => 3,
        Ink::Indexed(index) => 5 + parameter(index),
        Ink::Rgb([r, g, b]) => 5 + parameter(r) + parameter(g) + parameter(b),
    }
}

/// Room for a reset, all nine attributes and two RGB colours.
const LONGEST: usize = 64;

/// A sequence written into room made for it, which is far quicker than growing a vector by bits.
struct Sequence<'a> {
    room: &'a mut [u8],
    length: usize,
}

impl Sequence<'_> {
    /// `base` is 30 for the foreground and 40 for the background.
    #[inline(always)]
    fn ink(&mut self, ink: Ink, base: u8) {
        match ink {
            Ink::Default => self.parameter(base + 9),
            Ink::Indexed(index @ 0..8) => self.parameter(base + index),
            Ink::Indexed(index @ 8..16) => self.parameter(base + 60 + index - 8),
            Ink::Indexed(index) => {
                self.parameter(base + 8);
                self.push(b"5;");
                self.parameter(index);
            }
            Ink::Rgb(color) => {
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
