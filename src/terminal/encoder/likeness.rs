//! What a cell looks like: picture or text, and in what colours.

use crate::base::color::Rgb;
use crate::cells::palette::color_of;
use crate::cells::{Cell, Ink, Style};

/// Whether the cell has the form that `Grid::from_frame` gives in colour. Any other is text.
#[inline]
pub(super) fn is_picture(cell: Cell) -> bool {
    let inked = cell.fg != Ink::Default && cell.bg != Ink::Default;
    inked
        && cell.style == Style::PLAIN
        && cell.mark.is_none()
        && match cell.glyph {
            ' ' => cell.fg == cell.bg,
            '▀'..='▟' | '\u{2800}'..='\u{28ff}' | '\u{1cd00}'..='\u{1ceaf}' | '\u{1fb00}'..='\u{1fbef}' => true,
            glyph => glyph.is_ascii_punctuation() && matches!(cell.bg, Ink::Rgb([0, 0, 0]) | Ink::Indexed(0 | 16)),
        }
}

/// The greatest difference in a channel between the cell's two inks.
pub(super) fn contrast(cell: Cell) -> u8 {
    match (known(cell.fg), known(cell.bg)) {
        (Some(fg), Some(bg)) => (0..3).map(|c| fg[c].abs_diff(bg[c])).fold(0, u8::max),
        _ => u8::MAX,
    }
}

/// `None` for the theme's colours.
#[inline]
pub(super) fn known(ink: Ink) -> Option<Rgb> {
    match ink {
        Ink::Default | Ink::Indexed(0..16) => None,
        Ink::Indexed(index) => Some(color_of(index)),
        Ink::Rgb(color) => Some(color),
    }
}
