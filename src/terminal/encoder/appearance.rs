//! What a cell looks like: picture or text, and in what colours.

use crate::base::color::Rgb;
use crate::cells::palette::color_of;
use crate::cells::{Cell, CellColor, Style};

/// Whether the cell has the form that `Grid::from_frame` gives in colour. Any other is text.
#[inline]
pub(super) fn is_picture(cell: Cell) -> bool {
    let has_colors = cell.fg != CellColor::Default && cell.bg != CellColor::Default;
    has_colors
        && cell.style == Style::PLAIN
        && cell.marks.is_empty()
        && match cell.glyph {
            ' ' => cell.fg == cell.bg,
            '▀'..='▟' | '\u{2800}'..='\u{28ff}' | '\u{1cd00}'..='\u{1ceaf}' | '\u{1fb00}'..='\u{1fbef}' => true,
            glyph => {
                glyph.is_ascii_punctuation()
                    && matches!(cell.bg, CellColor::Rgb([0, 0, 0]) | CellColor::Indexed(0 | 16))
            }
        }
}

/// The greatest difference in a channel between the cell's two colours.
pub(super) fn contrast(cell: Cell) -> u8 {
    match (known_rgb(cell.fg), known_rgb(cell.bg)) {
        (Some(fg), Some(bg)) => (0..3).map(|c| fg[c].abs_diff(bg[c])).fold(0, u8::max),
        _ => u8::MAX,
    }
}

/// The RGB value of a colour. `None` for the theme's colours, which are unknown.
#[inline]
pub(super) fn known_rgb(cell_color: CellColor) -> Option<Rgb> {
    match cell_color {
        CellColor::Default | CellColor::Indexed(0..16) => None,
        CellColor::Indexed(index) => Some(color_of(index)),
        CellColor::Rgb(color) => Some(color),
    }
}
