//! PBM, PGM and PPM files, as text and as bytes.

use super::picture::DecodedPicture;
use super::{check_size, corrupt};
use crate::base::error::{Error, Result};
use crate::base::hints::shorten;
use crate::load::text;
use crate::scene::Image;
use crate::scene::mesh::PropertyValues;

/// The bytes within which the width is looked for, after any comments.
const HEADER_BYTES: usize = 1 << 16;

pub(super) fn recognizes(bytes: &[u8]) -> bool {
    let bytes = &*text::ascii_compatible(&bytes[..bytes.len().min(HEADER_BYTES)]);
    matches!(bytes, [b'P', b'1'..=b'6', gap, ..] if gap.is_ascii_whitespace() || *gap == b'#')
        && Words(&bytes[2..]).number(usize::MAX, "").is_ok()
}

pub(super) fn picture(bytes: &[u8]) -> Result<DecodedPicture> {
    // PowerShell's `>` saves what a program prints as UTF-16.
    let (is_utf_16, bytes) = (text::utf_16(bytes).is_some(), &*text::ascii_compatible(bytes));
    if is_utf_16 && bytes[1] > b'3' {
        let error = corrupt("its bytes were saved as UTF-16 text");
        return Err(error.with_hint("write the file from the program, or print P3"));
    }
    let (kind, mut words) = (bytes[1] - b'0', Words(&bytes[2..]));
    let (width, height) = (words.number(usize::MAX, "the width")?, words.number(usize::MAX, "the height")?);
    let (is_bitmap, depth) = (kind % 3 == 1, if kind % 3 == 0 { 3 } else { 1 });
    let white = if is_bitmap { 1 } else { words.number(usize::MAX, "the greatest level")? };
    if !(1..=0xffff).contains(&white) {
        return Err(corrupt(format_args!("its greatest level is {white}, and not from 1 to 65535")));
    }
    check_size((width, height), bytes, 8)?;
    // One space ends the header. Programs that print it on Windows write two bytes for that.
    let sample_bytes = 1 + usize::from(white > 255);
    let row_bytes = if kind == 4 { width.div_ceil(8) as usize } else { width as usize * depth * sample_bytes };
    let length = row_bytes * height as usize;
    let has_crlf = words.0.starts_with(b"\r\n") && words.0.len() > 1 + length;
    let data = words.0.get(1 + usize::from(has_crlf)..).unwrap_or_default();
    let restored = (has_crlf && kind > 3 && data.len() > length).then(|| without_returns(data));
    let data = restored.as_deref().filter(|restored| restored.len() == length).unwrap_or(data);
    if let (6, 255, Some(levels)) = (kind, white, data.get(..length)) {
        let pixels: &[[u8; 3]] = levels.as_chunks().0;
        let planes = (0..3).map(|channel| PropertyValues::U8(pixels.iter().map(|pixel| pixel[channel]).collect()));
        let colors = pixels.iter().map(|&[r, g, b]| [r, g, b, u8::MAX]).collect();
        return Ok(DecodedPicture::new((width, height), Image::named(planes.collect()), Some(colors)));
    }
    let mut channels = vec![PropertyValues::default(); depth];
    for (x, y) in (0..height as usize).flat_map(|y| (0..width as usize).map(move |x| (x, y))) {
        let ends = || Error::invalid(format!("the file ends at pixel {x},{y} of {width}x{height}"));
        for (channel, values) in channels.iter_mut().enumerate() {
            let at = ((y * width as usize + x) * depth + channel) * sample_bytes;
            let level = match kind {
                1..=3 if words.is_at_end() => return Err(ends()),
                1..=3 => {
                    words.number(if is_bitmap { 1 } else { usize::MAX }, format_args!("a level of pixel {x},{y}"))?
                }
                4 => (data.get(y * row_bytes + x / 8).ok_or_else(ends)? >> (7 - x % 8) & 1).into(),
                _ => data
                    .get(at..at + sample_bytes)
                    .ok_or_else(ends)?
                    .iter()
                    .fold(0, |all, &it| all << 8 | u32::from(it)),
            };
            values.push(if is_bitmap { f64::from(level == 0) } else { level.into() });
        }
    }
    Ok(DecodedPicture::of_levels((width, height), channels, white.into()))
}

/// The bytes that a program wrote to a file in text mode on Windows, which puts a CR before each LF.
fn without_returns(data: &[u8]) -> Vec<u8> {
    (0..data.len()).filter(|&at| !data[at..].starts_with(b"\r\n")).map(|at| data[at]).collect()
}

/// The rest of a text of whole numbers and comments.
struct Words<'a>(&'a [u8]);

impl Words<'_> {
    /// Passes over spaces and comments, and tells whether that was all.
    fn is_at_end(&mut self) -> bool {
        self.0 = self.0.trim_ascii_start();
        while self.0.starts_with(b"#") {
            let end = self.0.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(self.0.len());
            self.0 = self.0[end..].trim_ascii_start();
        }
        self.0.is_empty()
    }

    /// Takes a number of at most so many digits.
    fn number(&mut self, digits: usize, what: impl std::fmt::Display) -> Result<u32> {
        if self.is_at_end() {
            return Err(corrupt(format_args!("it ends before {what}")));
        }
        let length =
            self.0.iter().take(digits).take_while(|byte| !byte.is_ascii_whitespace() && **byte != b'#').count();
        let word = String::from_utf8_lossy(self.0.split_off(..length).unwrap_or_default());
        word.parse().map_err(|_| corrupt(format_args!("{what} is `{}`, and not a whole number from 0", shorten(&word))))
    }
}
