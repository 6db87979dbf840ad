//! A frame as coloured text, for programs that use the library. The command fits its own output to the terminal.

use std::fmt::Write;

use super::{Cell, CellColor, ColorMode, Glyphs, Grid};
use crate::frame::Frame;

impl Frame {
    /// The frame as lines of half blocks in 24-bit colour: a column for each pixel, and a line for every two rows.
    ///
    /// ```
    /// let mut frame = rastr::Frame::new(24, 14);
    /// frame.fill_polygon([[2, 1], [21, 3], [14, 12]], [255, 99, 71]);
    /// print!("{}", frame.to_ansi());
    /// ```
    #[must_use]
    #[doc(alias("print", "color", "terminal"))]
    pub fn to_ansi(&self) -> String {
        let mut text = String::new();
        for line in Grid::from_frame(self, Glyphs::Half, ColorMode::Truecolor).lines() {
            let mut pen = [CellColor::Default; 2];
            for cell in line.iter().filter(|cell| cell.glyph != Cell::COVERED) {
                for ((held, color), layer) in pen.iter_mut().zip([cell.fg, cell.bg]).zip([3, 4]) {
                    // Writing to a string cannot fail.
                    let _ = match color {
                        _ if std::mem::replace(held, color) == color => Ok(()),
                        CellColor::Rgb([r, g, b]) => write!(text, "\x1b[{layer}8;2;{r};{g};{b}m"),
                        CellColor::Indexed(index) => write!(text, "\x1b[{layer}8;5;{index}m"),
                        CellColor::Default => write!(text, "\x1b[{layer}9m"),
                    };
                }
                text.push(cell.glyph);
                text.extend(cell.marks.chars());
            }
            text.push_str("\x1b[0m\n");
        }
        text
    }
}
