//! What a cell looks like: picture or text, in what colours, and how unlike another.

use glam::Vec3A;

use crate::base::color::Rgb;
use crate::cells::palette::color_of;
use crate::cells::{Cell, CellColor, Style, block_pattern};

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
fn known_rgb(cell_color: CellColor) -> Option<Rgb> {
    match cell_color {
        CellColor::Default | CellColor::Indexed(0..16) => None,
        CellColor::Indexed(index) => Some(color_of(index)),
        CellColor::Rgb(color) => Some(color),
    }
}

/// A colour as a point in RGB space. The theme's colours are unknown, so each is put far from every other colour.
#[inline]
pub(super) fn position(cell_color: CellColor) -> Vec3A {
    match (known_rgb(cell_color), cell_color) {
        (Some([r, g, b]), _) => Vec3A::new(r.into(), g.into(), b.into()),
        (None, CellColor::Indexed(index)) => Vec3A::splat(1e4 * f32::from(index + 1)),
        (None, _) => Vec3A::splat(-1e4),
    }
}

/// The pixels of 4×8 that a glyph covers. One that is no block counts as stripes, which cover half of any block.
#[inline]
pub(super) fn pattern(glyph: char) -> u32 {
    block_pattern(glyph).unwrap_or(0x5555_5555)
}

/// The share of a cell that a pattern covers.
#[inline]
pub(super) fn area(pattern: u32) -> f32 {
    pattern.count_ones() as f32 / 32.0
}

/// The squared distance between the colours of two picture cells, as a mean over their area.
pub(super) fn squared_error(shown: Cell, wanted: Cell) -> f32 {
    let (ours, mut theirs) = (pattern(wanted.glyph), pattern(shown.glyph));
    if ours == theirs && shown.glyph != wanted.glyph {
        // Two glyphs of unknown shape agree in half their pixels.
        theirs = pattern('▄');
    }
    let error_on = |region: u32, cell_color| {
        let color = position(cell_color);
        area(region & theirs) * color.distance_squared(position(shown.fg))
            + area(region & !theirs) * color.distance_squared(position(shown.bg))
    };
    error_on(ours, wanted.fg) + error_on(!ours, wanted.bg)
}
