//! A screen as the pixels that a terminal would show.

use std::collections::BTreeMap;

use glam::UVec2;
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use super::coverage::{self, GlyphCoverage};
use super::{BufferSnapshot, Cell, Style};
use crate::base::color::{Rgb, mix};
use crate::base::limits;
use crate::cells::{CellColor, cell_color, palette};
use crate::frame::Frame;

/// The colours of text and background that a cell leaves to the terminal.
const FOREGROUND: Rgb = [0xd8, 0xdb, 0xe2];
pub(crate) const BACKGROUND: Rgb = [0x16, 0x18, 0x1d];
/// The width of a cell in pixels, which divides into halves and thirds. It is twice as high.
const CELL_WIDTH: u32 = 12;

impl BufferSnapshot {
    /// The size of a cell in the image. A long text gets smaller cells, so that its image stays within the limits.
    pub(crate) fn cell_pixels(&self) -> UVec2 {
        let cells = UVec2::new(self.size.0.into(), self.size.1.into());
        let fits = |size: UVec2| {
            size.max_element() <= limits::FRAME_SIDE && u64::from(size.x) * u64::from(size.y) <= limits::SCREEN_PIXELS
        };
        (1..=CELL_WIDTH)
            .rev()
            .map(|width| UVec2::new(width, 2 * width))
            .find(|&it| fits(cells * it))
            .unwrap_or(UVec2::ONE)
    }

    pub(crate) fn to_frame(&self) -> Frame {
        let (cell, mut glyphs) = (self.cell_pixels(), BTreeMap::new());
        let (across, down, width) = (cell.x as usize, cell.y as usize, usize::from(self.size.0) * cell.x as usize);
        let mut frame = Frame::new((width as u32).max(1), (u32::from(self.size.1) * cell.y).max(1));
        for (row, pixels) in self.rows().zip(frame.pixels_mut().chunks_exact_mut(width.max(1) * down)) {
            let mut x = 0;
            while let Some(Cell { symbol, style }) = row.get(x) {
                let columns = symbol.width().clamp(1, 2).min(row.len() - x);
                let (size, shape) = (cell * UVec2::new(columns as u32, 1), Modifier::BOLD | Modifier::ITALIC);
                let key = (&**symbol, (style.modifier & shape).bits(), columns);
                let glyph = glyphs.entry(key).or_insert_with(|| GlyphCoverage::of(symbol, style.modifier, size));
                let lines = pixels.chunks_exact_mut(width).map(|line| &mut line[x * across..][..columns * across]);
                style.paint(glyph, lines, down);
                x += columns;
            }
        }
        frame
    }

    /// The characters that no embedded font has, which the image shows as boxes.
    pub(crate) fn missing_letters(&self) -> Vec<char> {
        let mut letters: Vec<_> = self.cells.iter().filter_map(|cell| cell.symbol.chars().next()).collect();
        letters.sort_unstable();
        letters.dedup();
        letters.retain(|&letter| !coverage::can_draw(letter));
        letters
    }
}

impl Style {
    /// Fills the `height` lines of a cell's pixels.
    fn paint<'a>(&self, glyph: &GlyphCoverage, lines: impl Iterator<Item = &'a mut [Rgb]>, height: usize) {
        let has = |modifier| self.modifier.contains(modifier);
        let (mut ink, mut paper) = (rgb(self.fg).unwrap_or(FOREGROUND), rgb(self.bg).unwrap_or(BACKGROUND));
        if has(Modifier::REVERSED) {
            (ink, paper) = (paper, ink);
        }
        let ink = mix(paper, ink, if has(Modifier::DIM) { 0.55 } else { 1.0 });
        for ((y, line), shares) in lines.enumerate().zip(glyph.rows()) {
            if has(Modifier::HIDDEN) {
                line.fill(paper);
            } else if has(Modifier::UNDERLINED) && y == height * 7 / 8 {
                line.fill(rgb(self.underline).unwrap_or(ink));
            } else if has(Modifier::CROSSED_OUT) && y == height * 13 / 24 {
                line.fill(ink);
            } else {
                for (pixel, &share) in line.iter_mut().zip(shares) {
                    *pixel = if share == 0 { paper } else { mix(paper, ink, f32::from(share) / 255.0) };
                }
            }
        }
    }
}

fn rgb(color: Color) -> Option<Rgb> {
    match cell_color(color) {
        CellColor::Default => None,
        // The blue of xterm cannot be read on a dark background.
        CellColor::Indexed(4) => Some([0x3b, 0x6e, 0xea]),
        CellColor::Indexed(index) => Some(palette::color_of(index)),
        CellColor::Rgb(rgb) => Some(rgb),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(text: &str) -> Frame {
        BufferSnapshot::of_ansi(text, None).unwrap().to_frame()
    }

    #[test]
    fn half_blocks_give_back_the_pixels_of_a_frame() {
        let mut frame = Frame::new(3, 4);
        (0..).zip(frame.pixels_mut()).for_each(|(index, pixel)| *pixel = [20 * index, 7, 255 - index]);
        let shown = image(&frame.to_ansi());
        assert_eq!(shown.size(), frame.size() * CELL_WIDTH);
        for (x, y) in (0..36).flat_map(|x| (0..48).map(move |y| (x, y))) {
            assert_eq!(shown.get(x, y), frame.get(x / 12, y / 12));
        }
    }

    #[test]
    fn each_style_shows() {
        let images = ["", "1", "2", "3", "4", "7", "8", "9", "31", "41"].map(|style| image(&format!("\x1b[{style}mg")));
        for (index, image) in images.iter().enumerate() {
            assert!(!images[..index].contains(image), "{index}");
        }
        assert!(images[6].pixels().iter().all(|pixel| *pixel == BACKGROUND));
    }

    #[test]
    fn the_lines_of_a_box_have_no_gaps() {
        let (across, down) = (image("───"), image("│\n│\n│"));
        assert!((0..24).any(|y| (0..36).all(|x| across.get(x, y).unwrap()[0] > 128)));
        assert!((0..12).any(|x| (0..72).all(|y| down.get(x, y).unwrap()[0] > 128)));
    }
}
