//! Brightness shown by how much of a cell its glyph fills.

use super::Glyphs;
use super::palette::bayer;
use super::picture::mean;
use crate::base::color::{Rgb, luma};

/// The glyph for the `pixels` of the cell at (`col`, `row`), light on dark.
pub(super) fn glyph(glyphs: Glyphs, pixels: &[Rgb], col: usize, row: usize) -> char {
    let (top, bottom) = (brightness(pixels[0]), brightness(pixels[pixels.len() - 1]));
    match glyphs {
        Glyphs::Half => block(top, bottom),
        Glyphs::Blocks => block(brightness(mean(pixels, 0xffff)), brightness(mean(pixels, !0xffff))),
        Glyphs::Ascii | Glyphs::Space => ascii(top, bottom),
        Glyphs::Quadrant | Glyphs::Sextant | Glyphs::Octant | Glyphs::Braille => {
            let down = pixels.len() / 2;
            let lit = |n: usize| {
                // Thresholds stop short of both ends: a dark backdrop is empty, a light one solid.
                brightness(pixels[n]) > 30 + 13 * bayer(2 * col + n % 2, down * row + n / 2)
            };
            glyphs.character((0..pixels.len()).map(|n| u32::from(lit(n)) << n).sum())
        }
    }
}

/// A colour's brightness, from 0 to 255. By luma alone, pure blue would vanish into black.
fn brightness(color: Rgb) -> usize {
    usize::midpoint(luma(color) as usize, color[0].max(color[1]).max(color[2]).into())
}

fn block(top: usize, bottom: usize) -> char {
    let (top, bottom) = ((top + 32) / 64, (bottom + 32) / 64);
    match top.abs_diff(bottom) {
        0 | 1 => [' ', '░', '▒', '▓', '█'][(top + bottom).div_ceil(2)],
        _ if top > bottom => '▀',
        _ => '▄',
    }
}

fn ascii(top: usize, bottom: usize) -> char {
    const EVEN: &[u8] = b" .:-=+*#%@";
    const HIGH: &[u8] = b"`'\"";
    const LOW: &[u8] = b".,_";
    let (dark, light) = (top.min(bottom), top.max(bottom));
    let (ramp, level) = match (light > 3 * dark + 48, top > bottom) {
        (true, true) => (HIGH, light),
        (true, false) => (LOW, light),
        (false, _) => (EVEN, usize::midpoint(top, bottom)),
    };
    char::from(ramp[level * ramp.len() / 256])
}
