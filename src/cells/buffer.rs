//! Grids to and from ratatui's buffers.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthChar;

use super::{Cell, CellColor, Grid, Style};
use crate::base::letters::Marks;

/// The theme's colours, in the palette's order.
#[rustfmt::skip]
const NAMED: [Color; 16] = [
    Color::Black, Color::Red, Color::Green, Color::Yellow,
    Color::Blue, Color::Magenta, Color::Cyan, Color::Gray,
    Color::DarkGray, Color::LightRed, Color::LightGreen, Color::LightYellow,
    Color::LightBlue, Color::LightMagenta, Color::LightCyan, Color::White,
];

impl Grid {
    /// Draws the grid from the top left corner of `area`, cut to it and to the buffer.
    pub(crate) fn paint(&self, area: Rect, buffer: &mut Buffer) {
        for (y, line) in (area.top()..area.bottom()).zip(self.lines()) {
            for (x, cell) in (area.left()..area.right()).zip(line) {
                let Some(target) = buffer.cell_mut((x, y)) else { continue };
                target.reset();
                if cell.glyph != Cell::COVERED {
                    target.set_char(cell.glyph).set_fg(ratatui_color(cell.fg)).set_bg(ratatui_color(cell.bg));
                    if !cell.marks.is_empty() {
                        target.set_symbol(&std::iter::once(cell.glyph).chain(cell.marks.chars()).collect::<String>());
                    }
                    target.modifier = Modifier::from_bits_truncate(cell.style.0);
                }
            }
        }
    }

    /// The cells of `buffer`, with no control character and no wide character cut in half.
    pub(crate) fn from_buffer(buffer: &Buffer) -> Self {
        let (cols, rows) = (usize::from(buffer.area.width), usize::from(buffer.area.height));
        let mut cells = Vec::with_capacity(cols * rows);
        for line in buffer.content.chunks(cols.max(1)) {
            let mut sources = line.iter();
            while let Some(source) = sources.next() {
                let mut symbol = source.symbol().chars();
                let cell = Cell {
                    glyph: symbol.next().unwrap_or(' '),
                    marks: Marks::of(symbol),
                    fg: cell_color(source.fg),
                    bg: cell_color(source.bg),
                    style: Style(source.modifier.bits()),
                };
                // Most cells are blocks, which are spared the look-up.
                let width = if matches!(cell.glyph, '▀'..='▟') { Some(1) } else { cell.glyph.width() };
                match width {
                    Some(1) => cells.push(cell),
                    Some(2) if sources.next().is_some() => {
                        cells.extend([cell, Cell { glyph: Cell::COVERED, ..cell }]);
                    }
                    _ => cells.push(Cell { glyph: ' ', marks: Marks::NONE, ..cell }),
                }
            }
        }
        Self { cols, rows, cells }
    }
}

pub(crate) fn ratatui_color(cell_color: CellColor) -> Color {
    match cell_color {
        CellColor::Default => Color::Reset,
        CellColor::Indexed(index) => *NAMED.get(usize::from(index)).unwrap_or(&Color::Indexed(index)),
        CellColor::Rgb([r, g, b]) => Color::Rgb(r, g, b),
    }
}

#[inline]
pub(crate) fn cell_color(color: Color) -> CellColor {
    match color {
        Color::Reset => CellColor::Default,
        Color::Rgb(r, g, b) => CellColor::Rgb([r, g, b]),
        Color::Indexed(index) => CellColor::Indexed(index),
        named => (0..).zip(NAMED).find(|n| n.1 == named).map_or(CellColor::Default, |n| CellColor::Indexed(n.0)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_colour_survives_a_buffer() {
        let cells = (0..=255).map(|n| Cell::new('▄', CellColor::Indexed(n), CellColor::Rgb([n, 1, 2])));
        let grid = Grid { cols: 16, rows: 16, cells: cells.collect() };
        let mut buffer = Buffer::empty(Rect::new(3, 2, 16, 16));
        grid.paint(buffer.area, &mut buffer);
        assert_eq!(Grid::from_buffer(&buffer), grid);
    }

    #[test]
    fn text_keeps_its_columns_and_loses_its_controls() {
        let mut buffer = Buffer::with_lines(["日e\u{323}\u{302}..."]);
        buffer[(3, 0)].set_symbol("\x1b");
        buffer[(5, 0)].set_symbol("本");
        assert_eq!(Grid::from_buffer(&buffer).to_text(), "日e\u{323}\u{302} . \n");
    }
}
