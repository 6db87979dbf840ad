//! Moving the cursor by the shortest sequence.

/// Up to this many backspaces are shorter than a sequence.
const MAX_BACKSPACES: usize = 3;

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

    /// The bytes that `move_to` takes.
    pub(super) fn bytes_to(mut self, col: usize, row: usize) -> usize {
        let mut count = ByteCount(0);
        self.travel(col, row, &mut count);
        count.0
    }

    fn travel(&mut self, col: usize, row: usize, out: &mut impl Sink) {
        let mut relative = ByteCount(0);
        self.step_to(col, row, &mut relative);
        if self.anchored && 4 + digits(row + 1) + digits(col + 1) <= relative.0 {
            out.put(b"\x1b[");
            out.put_number(row + 1);
            out.put(b";");
            out.put_number(col + 1);
            out.put(b"H");
        } else {
            self.step_to(col, row, out);
        }
        (self.col, self.row) = (Some(col), row);
    }

    #[inline(always)]
    fn step_to(self, col: usize, row: usize, out: &mut impl Sink) {
        // A bare line feed would be shorter than an index, but a terminal's driver may add a carriage return to it.
        let mut from = self.col;
        if row == self.row + 1 && (col == 0 || from.is_none()) {
            out.put(b"\r\n");
            from = Some(0);
        } else if row.abs_diff(self.row) == 1 {
            out.put(if row > self.row { b"\x1bD" } else { b"\x1bM" });
        } else {
            step(self.row, row, *b"AB", out);
        }
        match from {
            Some(from) if col > 0 && (col..=col + MAX_BACKSPACES).contains(&from) => {
                out.put(&[8; MAX_BACKSPACES][..from - col]);
            }
            Some(from) if col > 0 || from == 0 => step(from, col, *b"DC", out),
            _ => {
                out.put(b"\r");
                step(0, col, *b"DC", out);
            }
        }
    }
}

/// What a sequence is written to: the output, or just a count of its bytes.
trait Sink {
    fn put(&mut self, bytes: &[u8]);
    fn put_number(&mut self, number: usize);
}

impl Sink for Vec<u8> {
    fn put(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }

    fn put_number(&mut self, number: usize) {
        decimal(number, self);
    }
}

struct ByteCount(usize);

impl Sink for ByteCount {
    fn put(&mut self, bytes: &[u8]) {
        self.0 += bytes.len();
    }

    fn put_number(&mut self, number: usize) {
        self.0 += digits(number);
    }
}

#[inline(always)]
fn step(from: usize, to: usize, [back, forward]: [u8; 2], out: &mut impl Sink) {
    let count = from.abs_diff(to);
    if count > 0 {
        out.put(b"\x1b[");
        if count > 1 {
            out.put_number(count);
        }
        out.put(&[if to < from { back } else { forward }]);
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
