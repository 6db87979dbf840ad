//! DEC sixel: bands of six rows, in which a character sets a column's pixels to the current colour.

use std::io::Write;

use glam::Vec3A;

use super::palette::Palette;
use crate::frame::FrameRegion;
use crate::terminal::encoder::decimal;

/// A colour's span goes on over a gap of up to this many columns. To end it and begin another would cost more.
const MAX_GAP: usize = 3;
/// The squared error, over all pixels and channels, that is accepted to save a byte.
const BYTE_PRICE: f32 = 12.0;
/// The bytes that it takes to begin a span: its colour's number, and the way to its first column.
const SPAN_BYTES: usize = 5;
/// Two spans as one also save a byte for each column that they share, until repeat counts would have saved it.
const MAX_SHARED_COLUMNS: usize = 8;
/// A span may join one of this many before it.
const REACH: usize = 12;

/// The nearest level that sixel's percentages can express.
pub(super) fn round(level: u8) -> u8 {
    ((percent(level) * 255 + 50) / 100) as u8
}

fn percent(level: u8) -> u32 {
    (u32::from(level) * 100 + 127) / 255
}

/// Encodes a picture with each pixel as a square of side `scale`, cut to `width` and `height`.
pub(super) fn encode(
    picture: FrameRegion,
    palette: &mut Palette,
    scale: usize,
    [width, height]: [usize; 2],
) -> Vec<u8> {
    let (indices, columns) = (palette.apply(picture).indices, picture.size.x as usize);
    let (mut band, mut bands, mut is_used) = (SixelBand::new(columns, palette.colors.len()), Vec::new(), [false; 256]);
    for top in (0..height).step_by(6) {
        bands.extend((top > 0).then_some(b'-'));
        let row = |y: usize| &indices[y / scale * columns..][..columns];
        band.gather(&(top..height.min(top + 6)).map(row).collect::<Vec<_>>());
        band.merge_spans(palette);
        band.merged.iter().for_each(|span| is_used[usize::from(span.color)] = true);
        band.write(|column| (column * scale).min(width), &mut bands);
    }
    // Pixels that are not painted stay as they are, so the last band may reach beyond the picture.
    let mut out = format!("\x1bP9;1q\"1;1;{width};{height}").into_bytes();
    for (index, color) in palette.colors.iter().enumerate().filter(|(index, _)| is_used[*index]) {
        let [r, g, b] = color.map(percent);
        write!(out, "#{index};2;{r};{g};{b}").ok();
    }
    [&out, &bands, &b"\x1b\\"[..]].concat()
}

/// Columns in which one colour occurs, with few between them. `end` is excluded.
#[derive(Clone, Copy)]
struct ColorSpan {
    color: u8,
    start: usize,
    end: usize,
    pixels: f32,
    /// The index of the merged span that it is part of.
    merged: usize,
}

/// Spans of near colours that are painted as one, in the palette's nearest to their mean.
struct MergedSpan {
    color: u8,
    start: usize,
    end: usize,
    pixels: f32,
    mean: Vec3A,
    /// Where its columns begin in `SixelBand::merged_bits`.
    offset: usize,
}

#[derive(Default)]
struct SixelBand {
    columns: usize,
    /// For each colour and column, the rows that have it. Merging the spans empties it.
    bits: Vec<u8>,
    /// The colours' spans, in the order of their starts.
    spans: Vec<ColorSpan>,
    merged: Vec<MergedSpan>,
    merged_bits: Vec<u8>,
}

impl SixelBand {
    fn new(columns: usize, colors: usize) -> Self {
        Self { columns, bits: vec![0; columns * colors], ..Self::default() }
    }

    fn gather(&mut self, rows: &[&[u8]]) {
        let mut latest = [usize::MAX; 256];
        for x in 0..self.columns {
            let mut note = |color: u8, bits: u8, pixels: f32| {
                self.bits[usize::from(color) * self.columns + x] |= bits;
                match self.spans.get_mut(latest[usize::from(color)]) {
                    Some(span) if x <= span.end + MAX_GAP => (span.end, span.pixels) = (x + 1, span.pixels + pixels),
                    _ => {
                        latest[usize::from(color)] = self.spans.len();
                        self.spans.push(ColorSpan { color, start: x, end: x + 1, pixels, merged: 0 });
                    }
                }
            };
            if rows.iter().all(|row| row[x] == rows[0][x]) {
                note(rows[0][x], (1 << rows.len()) - 1, rows.len() as f32);
            } else {
                (0..).zip(rows).for_each(|(y, row)| note(row[x], 1 << y, 1.0));
            }
        }
    }

    /// Joins each span to an earlier one, if the bytes that this saves are worth its error.
    ///
    /// So a steep gradient, where a colour has few pixels, skips colours. A gentle one, which would show bands, keeps all.
    fn merge_spans(&mut self, palette: &mut Palette) {
        self.merged.clear();
        for span in &mut self.spans {
            let ColorSpan { color, start, end, pixels, .. } = *span;
            let mean = Vec3A::from(palette.colors[usize::from(color)].map(f32::from));
            let mut most = 0.0;
            span.merged = self.merged.len();
            for (index, other) in self.merged.iter().enumerate().rev().take(REACH) {
                if start <= other.end + MAX_GAP {
                    let saved = SPAN_BYTES + (other.end.min(end).saturating_sub(start)).min(MAX_SHARED_COLUMNS)
                        - start.saturating_sub(other.end);
                    let error = other.mean.distance_squared(mean) * other.pixels * pixels / (other.pixels + pixels);
                    let gain = BYTE_PRICE * saved as f32 - error;
                    if gain > most {
                        (most, span.merged) = (gain, index);
                    }
                }
            }
            if let Some(other) = self.merged.get_mut(span.merged) {
                (other.end, other.pixels) = (other.end.max(end), other.pixels + pixels);
                other.mean += (mean - other.mean) * (pixels / other.pixels);
            } else {
                self.merged.push(MergedSpan { color, start, end, pixels, mean, offset: 0 });
            }
        }
        self.merged_bits.clear();
        for span in &mut self.merged {
            span.color = palette.index_of_color((span.mean + 0.5).to_array().map(|level| level as u8));
            span.offset = self.merged_bits.len();
            self.merged_bits.resize(span.offset + span.end - span.start, 0);
        }
        for ColorSpan { color, start, end, merged, .. } in self.spans.drain(..) {
            let MergedSpan { offset, start: first, .. } = self.merged[merged];
            let own = &mut self.bits[usize::from(color) * self.columns..][start..end];
            for (bits, own) in self.merged_bits[offset + start - first..].iter_mut().zip(own) {
                *bits |= std::mem::take(own);
            }
        }
    }

    /// Deals the spans to passes across the band. Each joins the pass that has come nearest to its start.
    fn passes(&self) -> Vec<Vec<&MergedSpan>> {
        let (mut passes, mut ends) = (Vec::<Vec<_>>::new(), Vec::new());
        for span in &self.merged {
            let free = ends.iter().enumerate().filter(|(_, end)| **end <= span.start);
            if let Some((place, _)) = free.max_by_key(|(_, end)| **end) {
                passes[place].push(span);
                ends[place] = span.end;
            } else {
                passes.push(vec![span]);
                ends.push(span.end);
            }
        }
        passes
    }

    /// Writes the band. `x_of` gives the terminal's pixel at which a column begins.
    ///
    /// A pass may paint the pixels that a later one paints over, and does so where that makes its runs longer.
    fn write(&self, x_of: impl Fn(usize) -> usize, out: &mut Vec<u8>) {
        // For each column, the rows that the passes so far have given their own colours.
        let mut settled = vec![0; self.columns];
        for (place, pass) in self.passes().into_iter().enumerate() {
            out.extend((place > 0).then_some(b'$'));
            let mut reached = 0;
            for &MergedSpan { color, start, end, offset, .. } in pass {
                repeat(0, x_of(start) - x_of(reached), out);
                out.push(b'#');
                decimal(color.into(), out);
                // The run so far: its first column, the rows that it must paint, and those that it must not.
                let (mut first, mut needed, mut barred) = (start, 0, 0);
                for ((x, &own), settled) in (start..).zip(&self.merged_bits[offset..]).zip(&mut settled[start..end]) {
                    if (needed | own) & (barred | *settled) != 0 {
                        repeat(needed, x_of(x) - x_of(first), out);
                        (first, needed, barred) = (x, 0, 0);
                    }
                    (needed, barred) = (needed | own, barred | *settled);
                    *settled |= own;
                }
                repeat(needed, x_of(end) - x_of(first), out);
                reached = end;
            }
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
