//! When one cell of a picture may stand for another.

use super::pen::Pen;
use crate::base::color::Rgb;
use crate::cells::palette::color_of;
use crate::cells::{Cell, Ink, Style, complement};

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

/// A bound on how far any channel of any pixel differs between two picture cells.
pub(super) fn difference(a: Cell, b: Cell) -> u8 {
    let alike = gap(a.fg, b.fg).max(gap(a.bg, b.bg));
    if a.glyph == b.glyph { alike } else { alike.max(gap(a.fg, b.bg)).max(gap(a.bg, b.fg)) }
}

/// The cell within `tolerance` of `wanted` that needs the fewest new colours after `pen`.
pub(super) fn cheapest(wanted: Cell, pen: Pen, tolerance: u8) -> Cell {
    let flat = Cell::flat(pen.bg);
    if difference(flat, wanted) <= tolerance {
        return flat;
    }
    let reuse = |ink: Ink, held: Ink| if gap(ink, held) <= tolerance { (held, 0) } else { (ink, 1) };
    let with = |fg, bg| {
        let ((fg, new_fg), (bg, new_bg)) = (reuse(wanted.fg, fg), reuse(wanted.bg, bg));
        (Cell { fg, bg, ..wanted }, new_fg + new_bg)
    };
    let (mut best, mut new_inks) = with(pen.fg, pen.bg);
    if complement(wanted.glyph).is_some() {
        let swapped = with(pen.bg, pen.fg);
        if swapped.1 < new_inks {
            (best, new_inks) = swapped;
        }
    }
    match (wanted.fg, wanted.bg) {
        _ if wanted.glyph == ' ' => wanted,
        (Ink::Rgb(fg), Ink::Rgb(bg)) if new_inks > 0 && gap(wanted.fg, wanted.bg) <= tolerance => {
            Cell::flat(Ink::Rgb([0, 1, 2].map(|c| fg[c].midpoint(bg[c]))))
        }
        _ if best.fg == best.bg => Cell::flat(best.bg),
        _ => best,
    }
}

/// The greatest difference in a channel. The theme's colours are unknown, so near nothing else.
#[inline]
fn gap(a: Ink, b: Ink) -> u8 {
    match (known(a), known(b)) {
        (Some(a), Some(b)) => (0..3).map(|c| a[c].abs_diff(b[c])).fold(0, u8::max),
        _ if a == b => 0,
        _ => u8::MAX,
    }
}

#[inline]
fn known(ink: Ink) -> Option<Rgb> {
    match ink {
        Ink::Default | Ink::Indexed(0..16) => None,
        Ink::Indexed(index) => Some(color_of(index)),
        Ink::Rgb(color) => Some(color),
    }
}
