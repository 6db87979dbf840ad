//! Moving the cursor by the shortest sequence.

#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    /// The cursor's column. It is unknown after the last column or a wide character, where terminals differ.
    pub col: Option<usize>,
    pub row: usize,
    /// Whether row 0 is the top of the screen, so that absolute positions can be used.
    pub anchored: bool,
}

impl Cursor {
    #[inline]
    pub(super) fn move_to(&mut self, col: usize, row: usize, out: &mut Vec<u8>) {
        if (self.col, self.row) != (Some(col), row) {
            self.travel(col, row, out);
        }
    }

    fn travel(&mut self, col: usize, row: usize, out: &mut Vec<u8>) {
        let start = out.len();
        if row == self.row + 1 && (col == 0 || self.col.is_none()) {
            out.extend_from_slice(b"\r\n");
            self.col = Some(0);
        } else {
            step(self.row, row, *b"AB", out);
        }
        match self.col {
            Some(from) if col > 0 || from == 0 => step(from, col, *b"DC", out),
            _ => {
                out.push(b'\r');
                step(0, col, *b"DC", out);
            }
        }
        let absolute = 4 + digits(row + 1) + digits(col + 1);
        if self.anchored && absolute <= out.len() - start {
            out.truncate(start);
            out.extend_from_slice(b"\x1b[");
            decimal(row + 1, out);
            out.push(b';');
            decimal(col + 1, out);
            out.push(b'H');
        }
        (self.col, self.row) = (Some(col), row);
    }
}

fn step(from: usize, to: usize, [back, forward]: [u8; 2], out: &mut Vec<u8>) {
    let count = from.abs_diff(to);
    if count > 0 {
        out.extend_from_slice(b"\x1b[");
        if count > 1 {
            decimal(count, out);
        }
        out.push(if to < from { back } else { forward });
    }
}

fn digits(number: usize) -> usize {
    number.ilog10() as usize + 1
}

pub(in crate::terminal) fn decimal(number: usize, out: &mut Vec<u8>) {
    if number >= 10 {
        decimal(number / 10, out);
    }
    out.push(b'0' + (number % 10) as u8);
}
