//! BMP files of Windows and OS/2.

use super::bitmap::{BitFields, flip_rows, ignore_empty_alpha, little_endian};
use super::{DEFLATE_PIXELS_PER_BYTE, check_size, corrupt};
use crate::base::error::{Error, ErrorKind, Result};

/// The length of the file header, which the bitmap's own header follows.
const FILE_HEADER: usize = 14;

pub(super) fn recognizes(bytes: &[u8]) -> bool {
    bytes.starts_with(b"BM") && matches!(bytes.get(FILE_HEADER..FILE_HEADER + 4), Some([12..=124, 0, 0, 0]))
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32)> {
    Bitmap::parse(bytes).map(|bitmap| (bitmap.width as u32, bitmap.height as u32))
}

pub(super) fn pixels(bytes: &[u8]) -> Result<Vec<[u8; 4]>> {
    let bitmap = Bitmap::parse(bytes)?;
    let mut pixels = if bitmap.is_run_length { bitmap.run_length_pixels()? } else { bitmap.plain_pixels()? };
    if !bitmap.is_top_down {
        flip_rows(&mut pixels, bitmap.width);
    }
    ignore_empty_alpha(&mut pixels);
    Ok(pixels)
}

struct Bitmap<'a> {
    width: usize,
    height: usize,
    is_top_down: bool,
    /// The bits in a pixel. Up to 8, they are an index into the palette.
    depth: usize,
    is_run_length: bool,
    fields: BitFields,
    palette: Vec<[u8; 4]>,
    data: &'a [u8],
}

impl<'a> Bitmap<'a> {
    fn parse(bytes: &'a [u8]) -> Result<Self> {
        const RGB: u32 = 0;
        const RLE8: u32 = 1;
        const RLE4: u32 = 2;
        const BITFIELDS: u32 = 3;
        const ALPHA_BITFIELDS: u32 = 6;
        let number = |at: usize, length: usize| {
            bytes.get(at..at + length).map(little_endian).ok_or_else(|| corrupt("it ends in its header"))
        };
        let (data_start, header) = (number(10, 4)? as usize, number(FILE_HEADER, 4)? as usize);
        // The oldest header has 16-bit sizes. That of OS/2 2.0 may end early, and has no masks.
        let (is_core, is_windows) = (header == 12, matches!(header, 40 | 52 | 56 | 108 | 124));
        let (width, height, depth) = if is_core {
            (number(18, 2)?, number(20, 2)? as i32, number(24, 2)?)
        } else {
            (number(18, 4)?, number(22, 4)? as i32, number(28, 2)?)
        };
        let compression = if header >= 20 { number(30, 4)? } else { RGB };
        let mask = |channel: usize| number(54 + 4 * channel, 4);
        let has_alpha_mask = compression == ALPHA_BITFIELDS || is_windows && header >= 56;
        let alpha = if has_alpha_mask { mask(3)? } else { 0 };
        let fields = match (compression, depth) {
            (RGB, 1 | 2 | 4 | 8 | 24) | (RLE8, 8) | (RLE4, 4) => BitFields::RGB_888,
            (RGB, 16) => BitFields::RGB_555,
            (RGB, 32) => BitFields::RGB_888.with_alpha(alpha & 0xff00_0000),
            (BITFIELDS | ALPHA_BITFIELDS, 16 | 24 | 32) if is_windows => {
                BitFields([mask(0)?, mask(1)?, mask(2)?, alpha])
            }
            _ => {
                let message = format!("rastr reads no BMP with {depth} bits a pixel and compression {compression}");
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
        };
        let is_run_length = matches!(compression, RLE8 | RLE4);
        // Runs may also skip pixels, so they have no best ratio of their own.
        let pixels_per_byte = if is_run_length { DEFLATE_PIXELS_PER_BYTE } else { 8_u64.div_ceil(depth.into()) };
        check_size((width, height.unsigned_abs()), bytes, pixels_per_byte)?;
        let table = bytes.get(FILE_HEADER + header..data_start);
        let table = table.ok_or_else(|| corrupt(format_args!("its pixels cannot start at byte {data_start}")))?;
        let entries = table.chunks_exact(if is_core { 3 } else { 4 }).take(256);
        Ok(Self {
            width: width as usize,
            height: height.unsigned_abs() as usize,
            is_top_down: height < 0,
            depth: depth as usize,
            is_run_length,
            fields,
            palette: entries.map(|entry| BitFields::RGB_888.unpack(entry)).collect(),
            data: &bytes[data_start..],
        })
    }

    /// The colour of the `x`th index in `indices`, where each byte starts with its high bits.
    fn color(&self, indices: &[u8], x: usize) -> Result<[u8; 4]> {
        let (bit, count) = (x * self.depth, self.palette.len());
        let index = usize::from(indices[bit / 8] << (bit % 8) >> (8 - self.depth));
        let missing = || corrupt(format_args!("colour {index} is out of range: the palette has {count}"));
        self.palette.get(index).copied().ok_or_else(missing)
    }

    fn plain_pixels(&self) -> Result<Vec<[u8; 4]>> {
        let length = (self.width * self.depth).div_ceil(8);
        let (stride, mut pixels) = (length.next_multiple_of(4), Vec::with_capacity(self.width * self.height));
        for y in 0..self.height {
            let row = self.data.get(y * stride..y * stride + length).ok_or_else(|| self.cut_short(y))?;
            if self.depth > 8 {
                pixels.extend(row.chunks_exact(self.depth / 8).map(|pixel| self.fields.unpack(pixel)));
            } else {
                for x in 0..self.width {
                    pixels.push(self.color(row, x)?);
                }
            }
        }
        Ok(pixels)
    }

    /// Decodes RLE4 or RLE8. A pixel that the runs skip has the palette's first colour.
    fn run_length_pixels(&self) -> Result<Vec<[u8; 4]>> {
        const END_OF_ROW: u8 = 0;
        const END_OF_BITMAP: u8 = 1;
        const DELTA: u8 = 2;
        let mut pixels = vec![self.color(&[0], 0)?; self.width * self.height];
        let (mut rest, mut x, mut y) = (self.data, 0, 0);
        while y < self.height {
            let mut take = |length: usize| rest.split_off(..length).ok_or_else(|| self.cut_short(y));
            let pair = take(2)?;
            // The indices of a run repeat after `period` pixels.
            let (count, indices, period) = match [pair[0], pair[1]] {
                [0, END_OF_BITMAP] => break,
                [0, END_OF_ROW] => {
                    (x, y) = (0, y + 1);
                    continue;
                }
                [0, DELTA] => {
                    let step = take(2)?;
                    (x, y) = (self.width.min(x + usize::from(step[0])), y + usize::from(step[1]));
                    continue;
                }
                [0, count] => (count, take((usize::from(count) * self.depth).div_ceil(16) * 2)?, usize::MAX),
                [count, _] => (count, &pair[1..], 8 / self.depth),
            };
            // Some programs encode a row's padding too.
            let end = self.width.min(x + usize::from(count));
            for (at, pixel) in pixels[y * self.width..][x..end].iter_mut().enumerate() {
                *pixel = self.color(indices, at % period)?;
            }
            x = end;
        }
        Ok(pixels)
    }

    fn cut_short(&self, rows: usize) -> Error {
        Error::invalid(format!("the BMP file is cut short after {rows} of its {} rows", self.height))
    }
}
