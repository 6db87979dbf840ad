//! The sets of characters that divide a cell into pixels.

use super::blocks;
use crate::scene::choices;

choices! {
    /// The characters that a picture is drawn with.
    ///
    /// ```
    /// use rastr::Glyphs;
    ///
    /// assert_eq!(Glyphs::Half.cell_pixels(), (1, 2));
    /// assert_eq!(Glyphs::Half.pixel_aspect(0.5), 1.0);
    /// ```
    Glyphs {
        /// Half blocks: 1×2 pixels a cell, each with its own colour.
        #[default]
        Half = "half",
        /// Quarter blocks: 2×2 pixels in two colours.
        Quadrant = "quadrant",
        /// 2×3 pixels in two colours. Many fonts lack these.
        Sextant = "sextant",
        /// 2×4 pixels in two colours. Most fonts lack these.
        Octant = "octant",
        /// 2×4 dots of one colour on another.
        Braille = "braille",
        /// Coloured spaces: one pixel a cell, in plain ASCII.
        Space = "space",
        /// ASCII characters as dense as their 1×2 pixels are bright.
        Ascii = "ascii",
        /// 4×8 pixels in two colours, as the nearest of the eighth, quarter and half blocks.
        Blocks = "blocks",
    }
}

impl Glyphs {
    /// The pixels across and down one cell.
    #[must_use]
    pub const fn cell_pixels(self) -> (u32, u32) {
        match self {
            Self::Space => (1, 1),
            Self::Half | Self::Ascii => (1, 2),
            Self::Quadrant => (2, 2),
            Self::Sextant => (2, 3),
            Self::Octant | Self::Braille => (2, 4),
            Self::Blocks => (4, 8),
        }
    }

    /// A pixel's width over its height, given a cell's (usually 0.5).
    #[must_use]
    pub fn pixel_aspect(self, cell_aspect: f64) -> f64 {
        let (across, down) = self.cell_pixels();
        cell_aspect * f64::from(down) / f64::from(across)
    }

    /// The character that fills the pixels of `pattern`, whose bits run in reading order, or comes nearest to it.
    pub(crate) fn character(self, bits: u32) -> char {
        let pattern = bits as u8;
        match self {
            Self::Blocks => blocks::nearest(bits),
            Self::Half | Self::Ascii => [' ', '▀', '▄', '█'][usize::from(pattern)],
            Self::Quadrant => QUADRANTS[usize::from(pattern)],
            Self::Sextant => sextant(pattern),
            Self::Octant => octant(pattern),
            Self::Braille => braille(pattern),
            Self::Space => ' ',
        }
    }
}

const QUADRANTS: [char; 16] = [' ', '▘', '▝', '▀', '▖', '▌', '▞', '▛', '▗', '▚', '▐', '▜', '▄', '▙', '▟', '█'];

fn sextant(pattern: u8) -> char {
    const OLDER: [(u8, char); 4] = [(0, ' '), (21, '▌'), (42, '▐'), (63, '█')];
    in_series(0x1fb00, &OLDER, pattern)
}

fn octant(pattern: u8) -> char {
    #[rustfmt::skip]
    const OLDER: [(u8, char); 26] = [
        (0x00, ' '), (0x01, '\u{1cea8}'), (0x02, '\u{1ceab}'), (0x03, '\u{1fb82}'), (0x05, '▘'),
        (0x0a, '▝'), (0x0f, '▀'), (0x14, '\u{1fbe6}'), (0x28, '\u{1fbe7}'), (0x3f, '\u{1fb85}'),
        (0x40, '\u{1cea3}'), (0x50, '▖'), (0x55, '▌'), (0x5a, '▞'), (0x5f, '▛'),
        (0x80, '\u{1cea0}'), (0xa0, '▗'), (0xa5, '▚'), (0xaa, '▐'), (0xaf, '▜'), (0xc0, '▂'),
        (0xf0, '▄'), (0xf5, '▙'), (0xfa, '▟'), (0xfc, '▆'), (0xff, '█'),
    ];
    in_series(0x1cd00, &OLDER, pattern)
}

/// The character of a pattern. Unicode lists them in order from `first`, but skips those that it has `elsewhere`.
fn in_series(first: u32, elsewhere: &[(u8, char)], pattern: u8) -> char {
    match elsewhere.binary_search_by_key(&pattern, |&(pattern, _)| pattern) {
        Ok(index) => elsewhere[index].1,
        Err(skipped) => char::from_u32(first + u32::from(pattern) - skipped as u32).unwrap_or(' '),
    }
}

fn braille(pattern: u8) -> char {
    // Dots are numbered down the columns, and the bottom two were added last.
    const DOTS: [u32; 8] = [0, 3, 1, 4, 2, 5, 6, 7];
    let dots: u32 = (0..8).map(|bit| u32::from(pattern >> bit & 1) << DOTS[bit]).sum();
    char::from_u32(0x2800 + dots).filter(|_| dots != 0).unwrap_or(' ')
}

/// The glyph that looks the same with foreground and background exchanged.
#[inline]
pub(crate) fn complement(glyph: char) -> Option<char> {
    const PAIRS: [(char, char); 7] =
        [('▄', '▀'), ('▐', '▌'), ('▗', '▛'), ('▚', '▞'), ('▜', '▖'), ('▙', '▝'), ('▟', '▘')];
    PAIRS.iter().find(|pair| pair.0 == glyph).map(|pair| pair.1)
}

#[cfg(all(test, feature = "widget"))]
mod tests {
    use ratatui::symbols::{braille, pixel};

    use super::*;

    #[test]
    fn patterns_match_ratatuis_tables() {
        let tables: [(Glyphs, &[char]); 4] = [
            (Glyphs::Quadrant, &pixel::QUADRANTS),
            (Glyphs::Sextant, &pixel::SEXTANTS),
            (Glyphs::Octant, &pixel::OCTANTS),
            (Glyphs::Braille, &braille::BRAILLE),
        ];
        for (glyphs, table) in tables {
            for (pattern, &expected) in table.iter().enumerate().skip(1) {
                assert_eq!(glyphs.character(pattern as u32), expected, "{glyphs:?} {pattern}");
            }
        }
    }
}
