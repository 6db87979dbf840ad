//! DEC sixel: bands of six rows, in which a character sets a column's pixels to the current colour.

use std::io::Write;

use super::palette::IndexedImage;
use crate::terminal::encoder::decimal;

/// A colour's span goes on over a gap of up to this many columns. To end it and begin another would cost more.
const MAX_GAP: usize = 3;

/// The nearest level that sixel's percentages can express.
pub(super) fn round(level: u8) -> u8 {
    ((percent(level) * 255 + 50) / 100) as u8
}

fn percent(level: u8) -> u32 {
    (u32::from(level) * 100 + 127) / 255
}

/// Encodes a picture with each pixel as a square of side `scale`, cut to `width` and `height`.
pub(super) fn encode(picture: &IndexedImage, scale: usize, [width, height]: [usize; 2]) -> Vec<u8> {
    // Pixels that are not painted stay as they are, so the last band may reach beyond the picture.
    let mut out = format!("\x1bP9;1q\"1;1;{width};{height}").into_bytes();
    let mut is_used = [false; 256];
    picture.indices.iter().for_each(|&index| is_used[usize::from(index)] = true);
    for (index, color) in picture.colors.iter().enumerate().filter(|(index, _)| is_used[*index]) {
        let [r, g, b] = color.map(percent);
        write!(out, "#{index};2;{r};{g};{b}").ok();
    }
    let mut band = SixelBand::new(picture, scale, width);
    for top in (0..height).step_by(6) {
        if top > 0 {
            out.push(b'-');
        }
        let row = |y: usize| &picture.indices[y / scale * picture.width..][..picture.width];
        band.gather(&(top..height.min(top + 6)).map(row).collect::<Vec<_>>());
        band.write(&mut out);
    }
    out.extend_from_slice(b"\x1b\\");
    out
}

/// Columns in which one colour occurs, with few between them. `end` is excluded.
#[derive(Clone, Copy)]
struct ColorSpan {
    color: u8,
    start: usize,
    end: usize,
}

struct SixelBand {
    columns: usize,
    scale: usize,
    /// The band's width in the terminal's pixels.
    width: usize,
    /// For each colour and column, the rows that have it. Writing a band empties it.
    bits: Vec<u8>,
    /// The colours' spans, in the order of their starts.
    spans: Vec<ColorSpan>,
    /// The passes across the band, each with the column that it has reached and its bytes.
    passes: Vec<(usize, Vec<u8>)>,
}

impl SixelBand {
    fn new(picture: &IndexedImage, scale: usize, width: usize) -> Self {
        let bits = vec![0; picture.width * picture.colors.len()];
        Self { columns: picture.width, scale, width, bits, spans: Vec::new(), passes: Vec::new() }
    }

    fn gather(&mut self, rows: &[&[u8]]) {
        let mut latest = [usize::MAX; 256];
        for x in 0..self.columns {
            let mut note = |color: u8, bits: u8| {
                self.bits[usize::from(color) * self.columns + x] |= bits;
                match self.spans.get_mut(latest[usize::from(color)]) {
                    Some(span) if x <= span.end + MAX_GAP => span.end = x + 1,
                    _ => {
                        latest[usize::from(color)] = self.spans.len();
                        self.spans.push(ColorSpan { color, start: x, end: x + 1 });
                    }
                }
            };
            if rows.iter().all(|row| row[x] == rows[0][x]) {
                note(rows[0][x], (1 << rows.len()) - 1);
            } else {
                (0..).zip(rows).for_each(|(y, row)| note(row[x], 1 << y));
            }
        }
    }

    /// Writes the band. Each span joins the pass that has come nearest to its start.
    fn write(&mut self, out: &mut Vec<u8>) {
        let (scale, width) = (self.scale, self.width);
        let across = |from: usize, to: usize| (to * scale).min(width) - (from * scale).min(width);
        for ColorSpan { color, start, end } in self.spans.drain(..) {
            let free = self.passes.iter().enumerate().filter(|(_, pass)| pass.0 <= start);
            let nearest = free.max_by_key(|(_, pass)| pass.0).map_or(self.passes.len(), |(place, _)| place);
            if nearest == self.passes.len() {
                self.passes.push((0, Vec::new()));
            }
            let (reached, pass) = &mut self.passes[nearest];
            repeat(0, across(*reached, start), pass);
            pass.push(b'#');
            decimal(color.into(), pass);
            let (bits, mut x) = (&mut self.bits[usize::from(color) * self.columns..][start..end], start);
            for run in bits.chunk_by(u8::eq) {
                repeat(run[0], across(x, x + run.len()), pass);
                x += run.len();
            }
            bits.fill(0);
            *reached = end;
        }
        for (place, (reached, pass)) in self.passes.iter_mut().filter(|pass| pass.0 > 0).enumerate() {
            out.extend((place > 0).then_some(b'$'));
            out.append(pass);
            *reached = 0;
        }
    }
}

#[inline]
fn repeat(bits: u8, count: usize, out: &mut Vec<u8>) {
    if count > 3 {
        out.push(b'!');
        decimal(count, out);
    }
    out.extend(std::iter::repeat_n(b'?' + bits, if count > 3 { 1 } else { count }));
}
