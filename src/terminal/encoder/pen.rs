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
    #[inline]
    pub(super) fn change_to(&mut self, wanted: Self, out: &mut Vec<u8>) {
        if *self == wanted {
            return;
        }
        out.extend_from_slice(b"\x1b[");
        // Not every terminal can turn off a single attribute.
        if self.style.0 & !wanted.style.0 != 0 || wanted == Self::default() {
            parameter(0, out);
            *self = Self::default();
        }
        let mut added = wanted.style.0 & !self.style.0;
        while added != 0 {
            parameter(added.trailing_zeros() as u8 + 1, out);
            added &= added - 1;
        }
        if self.fg != wanted.fg {
            ink(wanted.fg, 30, out);
        }
        if self.bg != wanted.bg {
            ink(wanted.bg, 40, out);
        }
        out.pop();
        out.push(b'm');
        *self = wanted;
    }
}

/// `base` is 30 for the foreground and 40 for the background.
#[inline]
fn ink(ink: Ink, base: u8, out: &mut Vec<u8>) {
    let tens = b'0' + base / 10;
    match ink {
        Ink::Default => parameter(base + 9, out),
        Ink::Indexed(index @ 0..8) => parameter(base + index, out),
        Ink::Indexed(index @ 8..16) => parameter(base + 60 + index - 8, out),
        Ink::Indexed(index) => {
            out.extend_from_slice(&[tens, b'8', b';', b'5', b';']);
            parameter(index, out);
        }
        Ink::Rgb(color) => {
            out.extend_from_slice(&[tens, b'8', b';', b'2', b';']);
            for level in color {
                parameter(level, out);
            }
        }
    }
}

/// Writes `value` and a semicolon.
#[inline]
fn parameter(value: u8, out: &mut Vec<u8>) {
    // Copying four bytes and dropping the spare ones needs no branch on the number's length.
    let (text, spare) = PARAMETERS[usize::from(value)];
    out.extend_from_slice(&text);
    out.truncate(out.len() - usize::from(spare));
}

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
