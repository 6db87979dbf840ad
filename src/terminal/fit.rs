//! Cutting any cells down to the colours and characters that a terminal has.

use super::Capabilities;
use crate::base::letters::Marks;
use crate::cells::palette::color_of;
use crate::cells::{Cell, CellColor, ColorMode, Grid, complement};

pub(super) fn fit(grid: &mut Grid, capabilities: &Capabilities) {
    let &Capabilities { color, unicode, bright_backgrounds, .. } = capabilities;
    if color == ColorMode::Truecolor && unicode {
        return;
    }
    for cell in grid.cells.iter_mut().filter(|cell| **cell != Cell::IMAGE) {
        let contrasted = cell.fg != cell.bg;
        (cell.fg, cell.bg) = (reduce(cell.fg, color), reduce(cell.bg, color));
        if !bright_backgrounds {
            dim_background(cell, unicode);
        }
        if contrasted && cell.glyph.is_alphanumeric() && cell.fg == cell.bg {
            cell.fg = legible_on(cell.bg);
        }
        if !unicode {
            (cell.glyph, cell.marks) = (ascii(cell.glyph), Marks::NONE);
        }
    }
}

fn reduce(cell_color: CellColor, mode: ColorMode) -> CellColor {
    match (cell_color, mode) {
        (_, ColorMode::None) => CellColor::Default,
        (CellColor::Rgb(color), _) => mode.nearest(color),
        (CellColor::Indexed(index @ 16..), ColorMode::Ansi16) => mode.nearest(color_of(index)),
        _ => cell_color,
    }
}

fn legible_on(background: CellColor) -> CellColor {
    match background {
        CellColor::Indexed(index) if color_of(index)[1] > 127 => CellColor::Indexed(0),
        CellColor::Indexed(_) => CellColor::Indexed(15),
        _ => CellColor::Default,
    }
}

/// Moves a bright background to the foreground where a glyph allows it, and dims it otherwise.
fn dim_background(cell: &mut Cell, unicode: bool) {
    let dim = |cell_color| match cell_color {
        CellColor::Indexed(index @ 8..16) => CellColor::Indexed(index - 8),
        other => other,
    };
    if dim(cell.bg) == cell.bg {
        return;
    }
    if unicode && *cell == Cell::flat(cell.bg) {
        cell.glyph = '█';
    } else if let Some(glyph) = complement(cell.glyph).filter(|_| dim(cell.fg) == cell.fg) {
        *cell = Cell { glyph, fg: cell.bg, bg: cell.fg, ..*cell };
    }
    cell.bg = dim(cell.bg);
}

fn ascii(glyph: char) -> char {
    match glyph {
        ' '..='~' => glyph,
        Cell::COVERED => ' ',
        '─' | '━' | '═' | '–' | '—' | '−' => '-',
        '│' | '┃' | '║' => '|',
        '\u{2500}'..='\u{257f}' => '+',
        '▀' => '"',
        '▄' => '_',
        '·' | '…' | '░' => '.',
        '\u{2580}'..='\u{259f}' | '■' => '#',
        '×' => 'x',
        '≈' => '~',
        'Δ' => 'd',
        '°' | '○' => 'o',
        '•' | '●' => '*',
        '←' | '◀' | '◂' | '‹' => '<',
        '→' | '▶' | '▸' | '›' => '>',
        '↑' | '▲' => '^',
        '↓' | '▼' => 'v',
        _ => '?',
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(cells: &[Cell], capabilities: &Capabilities) -> Grid {
        let mut grid = Grid { cols: cells.len(), rows: 1, cells: cells.to_vec() };
        fit(&mut grid, capabilities);
        grid
    }

    #[test]
    fn a_panel_becomes_plain_ascii() {
        let cells = ['┌', '─', '日', Cell::COVERED, '×', 'a'].map(|glyph| Cell { glyph, ..Cell::BLANK });
        let plain = Capabilities { unicode: false, ..Capabilities::default() };
        assert_eq!(fitted(&cells, &plain).to_text(), "+-? xa\n");
    }

    #[test]
    fn text_stays_legible_when_its_colours_fall_together() {
        let cell = Cell::new('a', CellColor::Rgb([50; 3]), CellColor::Indexed(232));
        let sixteen = Capabilities { color: ColorMode::Ansi16, ..Capabilities::default() };
        let expected = Cell::new('a', CellColor::Indexed(15), CellColor::Indexed(0));
        assert_eq!(fitted(&[cell], &sixteen).cells, [expected]);
    }

    #[test]
    fn the_linux_console_gets_bright_colours_as_foregrounds() {
        let console = Capabilities { color: ColorMode::Ansi16, bright_backgrounds: false, ..Capabilities::default() };
        let [dark, dim, bright] = [0, 1, 9].map(CellColor::Indexed);
        assert_eq!(
            fitted(&[Cell::flat(bright), Cell::new('▄', dark, bright)], &console).cells,
            [Cell::new('█', bright, dim), Cell::new('▀', bright, dark)]
        );
    }
}
