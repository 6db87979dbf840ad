//! A frame as lines of ASCII, for a code review or a log.
//!
//! This is not how cells are fitted for a terminal, which is free to improve: these characters are
//! part of the format. Each depends on its own pixels alone, so a small change is a small diff.

use super::GridRect;
use crate::base::color::Rgb;
use crate::cells::Glyphs;
use crate::frame::Frame;

const RAMP: &[u8] = b" .:-=+*#%@";

/// The character for the mean brightness of `pixels`.
pub(super) fn shade(pixels: impl Iterator<Item = Rgb>) -> char {
    // Luma alone would lose a blue shape on black, so the strongest channel has an equal say.
    let (sum, count) = pixels.fold((0, 0), |(sum, count), pixel| {
        let (r, g, b) = (u64::from(pixel[0]), u64::from(pixel[1]), u64::from(pixel[2]));
        (sum + 2 * r + 5 * g + b + 8 * r.max(g).max(b), count + 1)
    });
    char::from(RAMP[(sum * RAMP.len() as u64 / (16 * 256 * count.max(1))) as usize])
}

/// How a frame is divided among the characters of its picture.
#[derive(Clone, Copy)]
pub(super) struct CharacterBlocks {
    frame: (u32, u32),
    block: (u32, u32),
    /// How many times each character is written.
    repeat: usize,
}

impl CharacterBlocks {
    /// A character for each cell, or for as few cells as keep the picture within `most` columns
    /// and lines. A small frame gets two characters for each pixel, so that a grid can be counted.
    pub fn fit(frame: (u32, u32), glyphs: Glyphs, most: u32) -> Self {
        let (across, up) = glyphs.cell_pixels();
        if up == 2 * across && frame.0.max(frame.1) <= (most / 2).min(32) {
            return Self { frame, block: (1, 1), repeat: 2 };
        }
        let cells = frame.0.div_ceil(across).max(frame.1.div_ceil(up));
        let scale = cells.div_ceil(most).max(1);
        Self { frame, block: (across * scale, up * scale), repeat: 1 }
    }

    /// The largest picture that fits in `room` columns and rows. Unlike [`Self::fit`], it is not part of the format.
    pub fn within((width, height): (usize, usize), glyphs: Glyphs, room: (usize, usize)) -> Self {
        let (frame, (across, up)) = ((width as u32, height as u32), glyphs.cell_pixels());
        let repeat = if up > across { 2 } else { 1 };
        if width * repeat <= room.0 && height <= room.1 {
            return Self { frame, block: (1, 1), repeat };
        }
        // The smallest block that has about a cell's shape.
        let up = up.div_ceil(across);
        let scale = width.div_ceil(room.0).max(height.div_ceil(up as usize * room.1)) as u32;
        Self { frame, block: (scale, up * scale), repeat: 1 }
    }

    /// The width and height of one character's block, in pixels.
    pub fn pixels(self) -> (usize, usize) {
        (self.block.0 as usize, self.block.1 as usize)
    }

    /// The width and height in pixels that these columns and rows can show.
    pub fn capacity(self, (columns, rows): (usize, usize)) -> (usize, usize) {
        (columns / self.repeat * self.pixels().0, rows * self.pixels().1)
    }

    pub fn picture(self, frame: &Frame) -> Vec<String> {
        let row = |y: usize| frame.whole().row(y as u32);
        self.draw(|GridRect { columns, rows }| shade(rows.flat_map(|y| &row(y)[columns.clone()]).copied()))
    }

    /// The picture's lines, from the top. `character` is given each block of pixels.
    pub fn draw(self, character: impl Fn(GridRect) -> char) -> Vec<String> {
        let (width, height) = (self.frame.0 as usize, self.frame.1 as usize);
        let (across, up) = (self.block.0 as usize, self.block.1 as usize);
        let block = |left: usize, top: usize| {
            let block = GridRect { columns: left..width.min(left + across), rows: top..height.min(top + up) };
            std::iter::repeat_n(character(block), self.repeat)
        };
        let line = |top| (0..width).step_by(across).flat_map(|left| block(left, top)).collect();
        (0..height).step_by(up).map(line).collect()
    }
}
