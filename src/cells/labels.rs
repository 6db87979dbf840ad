//! Writing a frame's labels over its cells.

use glam::{IVec2, UVec2};

use super::{Cell, CellColor, ColorMode, Glyphs, Grid};
use crate::base::color::Rgb;
use crate::base::letters::{columns, letters};
use crate::frame::{Frame, contrast};
use crate::render::View;

impl View {
    /// Says that the frame will be shown in these glyphs, so that the terminal can write [labels](crate::Labels).
    ///
    /// The frame then holds those as text, for its snapshot and for ratatui, and its pixels lack them.
    pub fn for_cells(self, glyphs: Glyphs) -> Self {
        Self { cell: Some(glyphs.cell_pixels().into()), glyphs, ..self }
    }
}

impl Grid {
    /// Writes the labels of `frame`, which the grid shows. One that would overlap an earlier one is left out.
    pub(super) fn write_labels(&mut self, frame: &Frame, glyphs: Glyphs, color: ColorMode) {
        let mut is_taken = vec![false; if frame.labels.is_empty() { 0 } else { self.cells.len() }];
        let (cell_size, size) = (UVec2::from(glyphs.cell_pixels()), IVec2::new(self.cols as i32, self.rows as i32));
        for label in &frame.labels {
            let anchor = label.at.with_y(frame.height() as i32 - 1 - label.at.y).div_euclid(cell_size.as_ivec2());
            let anchor = anchor + IVec2::Y * i32::from(label.row);
            let width = columns(&label.text);
            let first = anchor.x - label.align.offset(width.into()) as i32;
            let shown = first.max(0)..(first + width).min(size.x);
            if shown.is_empty() || !(0..size.y).contains(&anchor.y) {
                continue;
            }
            let index = |column: i32| (anchor.y * size.x + column) as usize;
            if is_taken[index(shown.start)..index(shown.end)].contains(&true) {
                continue;
            }
            is_taken[index(shown.start)..index(shown.end)].fill(true);

            let behind = |column: i32| match glyphs {
                Glyphs::Ascii => [0; 3],
                _ => mean_color(frame, anchor.with_x(column).as_uvec2() * cell_size, cell_size),
            };
            let is_clear = |column: i32| {
                let corner = anchor.with_x(column).as_uvec2() * cell_size;
                frame.straight(corner.y as usize * frame.width() as usize + corner.x as usize).1 < 128
            };
            // Terminal letters may be wider than the box that the text was in. They then take its colour with them.
            let best = shown.clone().map(behind).max_by_key(|&it| contrast(it, label.color)).unwrap_or_default();
            let ink = if glyphs == Glyphs::Ascii && contrast(label.color, best) < 64 { [255; 3] } else { label.color };
            let mut column = first;
            for letter in letters(&label.text) {
                if shown.contains(&column) && column + letter.columns() <= shown.end {
                    let own = behind(column);
                    let paper = if 3 * contrast(own, ink) < 2 * contrast(best, ink) { best } else { own };
                    let [fg, bg] = [ink, paper]
                        .map(|it| if color == ColorMode::None { CellColor::Default } else { color.nearest(it) });
                    let fg = if label.is_plain { CellColor::Default } else { fg };
                    let bg = if is_clear(column) { CellColor::Default } else { bg };
                    let cell = if letter.base == ' ' { Cell::flat(bg) } else { Cell::new(letter.base, fg, bg) };
                    self.cells[index(column)] = Cell { marks: letter.marks, ..cell };
                    if letter.is_wide {
                        self.cells[index(column + 1)] = Cell { glyph: Cell::COVERED, ..cell };
                    }
                }
                column += letter.columns();
            }
        }
    }
}

fn mean_color(frame: &Frame, corner: UVec2, size: UVec2) -> Rgb {
    frame.excerpt(corner, size).resized(UVec2::ONE).pixels()[0]
}
