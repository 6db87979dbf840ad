//! From a frame to cells.

use super::palette::Dither;
use super::{Cell, CellColor, ColorMode, Glyphs, Grid, blocks, monochrome};
use crate::base::color::{Rgb, luma};
use crate::frame::Frame;

const BLACK: Rgb = [0; 3];
const MAX_CELL_PIXELS: usize = 32;

impl Grid {
    /// The cells that show `frame`, from its top left corner.
    pub(crate) fn from_frame(frame: &Frame, glyphs: Glyphs, color: ColorMode) -> Self {
        let mut dither = Dither::new(color);
        Self::with_colors(frame, glyphs, color, |rgb, x, y| dither.cell_color(rgb, x, y))
    }

    /// The cells that show `frame` without dithering, which would break up pixels that are larger than a cell.
    pub(crate) fn from_magnified(frame: &Frame, glyphs: Glyphs, color: ColorMode) -> Self {
        Self::with_colors(frame, glyphs, color, |rgb, _, _| color.nearest(rgb))
    }

    fn with_colors(
        frame: &Frame,
        glyphs: Glyphs,
        color: ColorMode,
        mut color_at: impl FnMut(Rgb, usize, usize) -> CellColor,
    ) -> Self {
        let (across, down) = glyphs.cell_pixels();
        let (across, down) = (across as usize, down as usize);
        let (width, height) = (frame.width() as usize, frame.height() as usize);
        let mut grid = Self::new(width.div_ceil(across), height.div_ceil(down));
        let mut block = [BLACK; MAX_CELL_PIXELS];
        for (row, line) in grid.cells.chunks_mut(grid.cols.max(1)).enumerate() {
            for (col, cell) in line.iter_mut().enumerate() {
                for dy in 0..down {
                    for dx in 0..across {
                        let (x, y) = (col * across + dx, row * down + dy);
                        let inside = x < width && y < height;
                        block[dy * across + dx] = if inside { frame.pixels()[y * width + x] } else { BLACK };
                    }
                }
                let pixels = &block[..across * down];
                let mut cell_color = |color, half: usize| color_at(color, col, 2 * row + half);
                *cell = match glyphs {
                    _ if let Some(cell) = transparent_cell(frame, glyphs, color, [col, row]) => cell,
                    _ if color == ColorMode::None => {
                        Cell { glyph: monochrome::glyph(glyphs, pixels, col, row), ..Cell::BLANK }
                    }
                    Glyphs::Space => Cell::flat(color_at(pixels[0], col, row)),
                    Glyphs::Ascii => {
                        let glyph = monochrome::glyph(glyphs, pixels, col, row);
                        two_tone(glyph, color.nearest(hue(pixels)), color.nearest(BLACK))
                    }
                    Glyphs::Half if 2 * row + 1 == height => {
                        Cell::new('▀', cell_color(pixels[0], 0), CellColor::Default)
                    }
                    Glyphs::Half => two_tone('▄', cell_color(pixels[1], 1), cell_color(pixels[0], 0)),
                    _ => {
                        let (pattern, fg, bg) = split(glyphs, pixels);
                        two_tone(glyphs.character(pattern), cell_color(fg, 1), cell_color(bg, 0))
                    }
                };
            }
        }
        grid.write_labels(frame, glyphs, color);
        grid
    }
}

/// The cell that leaves the terminal's own background where a frame is transparent, unless the cell is all opaque.
#[inline]
fn transparent_cell(frame: &Frame, glyphs: Glyphs, color: ColorMode, [col, row]: [usize; 2]) -> Option<Cell> {
    /// A pixel shows from this alpha, and a cell of fainter ones is shaded from that mean.
    const SHOWS: u8 = 96;
    const SHADES: usize = 20;
    if frame.alpha.is_empty() {
        return None;
    }
    let (width, height) = (frame.width() as usize, frame.height() as usize);
    let [across, down] = <[u32; 2]>::from(glyphs.cell_pixels()).map(|pixels| pixels as usize);
    let (mut pixels, mut alphas, count) = ([BLACK; MAX_CELL_PIXELS], [0; MAX_CELL_PIXELS], across * down);
    for (n, (x, y)) in (0..count).map(|n| (col * across + n % across, row * down + n / across)).enumerate() {
        (pixels[n], alphas[n]) = if x < width && y < height { frame.straight(y * width + x) } else { (BLACK, 0) };
    }
    let from = |least: u8| (0..count).filter(|&n| alphas[n] >= least).fold(0_u32, |pattern, n| pattern | 1 << n);
    let (shown, has_blocks) = (from(SHOWS), !matches!(glyphs, Glyphs::Space | Glyphs::Ascii));
    let ink = |group| {
        if color == ColorMode::None { CellColor::Default } else { color.nearest(mean(&pixels[..count], group)) }
    };
    match shown.count_ones() as usize {
        0 if has_blocks && alphas.iter().map(|&alpha| usize::from(alpha)).sum::<usize>() >= SHADES * count => {
            Some(Cell::new('░', ink(from(1)), CellColor::Default))
        }
        0 => Some(Cell::BLANK),
        some if some < count && has_blocks => Some(Cell::new(glyphs.character(shown), ink(shown), CellColor::Default)),
        _ => None,
    }
}

fn two_tone(glyph: char, fg: CellColor, bg: CellColor) -> Cell {
    if fg == bg || glyph == ' ' { Cell::flat(bg) } else { Cell::new(glyph, fg, bg) }
}

/// The pixels' mean colour, brightened, since a sparse glyph dims it again.
fn hue(pixels: &[Rgb]) -> Rgb {
    let color = mean(pixels, u32::MAX);
    let peak = color.into_iter().max().map_or(1, |peak| u32::from(peak).max(1));
    color.map(|level| (u32::from(level) * (peak + 510) / (3 * peak)) as u8)
}

/// The pattern, foreground and background that show `pixels` with the least squared error.
fn split(glyphs: Glyphs, pixels: &[Rgb]) -> (u32, Rgb, Rgb) {
    if pixels.iter().all(|&pixel| pixel == pixels[0]) {
        return (0, pixels[0], pixels[0]);
    }
    if glyphs == Glyphs::Blocks {
        return blocks::split(pixels);
    }
    let all = u32::MAX >> (32 - pixels.len());
    let rest = best_group(pixels);
    let (fg, bg) = (mean(pixels, all ^ rest), mean(pixels, rest));
    // Dots cover little of a cell, so they take the rarer colour.
    let dots_are_rest = (rest.count_ones(), luma(fg)) < ((all ^ rest).count_ones(), luma(bg));
    if glyphs == Glyphs::Braille && dots_are_rest { (rest, bg, fg) } else { (all ^ rest, fg, bg) }
}

/// Tries every way to part the pixels in two, and returns the group without the last pixel.
///
/// The error is least where the sum over both groups of |Σ pixel|² / count is greatest.
fn best_group(pixels: &[Rgb]) -> u32 {
    // 840 / count, which is whole for every count.
    const SHARE: [u64; 8] = [0, 840, 420, 280, 210, 168, 140, 120];
    let total = [0, 1, 2].map(|c| pixels.iter().map(|pixel| u32::from(pixel[c])).sum::<u32>());
    let mut sums = [[0; 3]; 128];
    let mut best = (0, 1);
    for group in 1..1usize << (pixels.len() - 1) {
        let (others, pixel) = (sums[group & (group - 1)], pixels[group.trailing_zeros() as usize]);
        let sum = [0, 1, 2].map(|c| others[c] + u32::from(pixel[c]));
        sums[group] = sum;
        let inside: u32 = sum.iter().map(|level| level * level).sum();
        let outside: u32 = (0..3).map(|c| (total[c] - sum[c]).pow(2)).sum();
        let count = group.count_ones() as usize;
        let score = u64::from(inside) * SHARE[count] + u64::from(outside) * SHARE[pixels.len() - count];
        if score > best.0 {
            best = (score, group as u32);
        }
    }
    best.1
}

/// The mean of the pixels whose bits are set in `group`.
pub(super) fn mean(pixels: &[Rgb], group: u32) -> Rgb {
    let members = || pixels.iter().enumerate().filter(|(n, _)| group >> n & 1 == 1);
    let count = members().count() as u32;
    [0, 1, 2].map(|c| {
        let sum: u32 = members().map(|(_, pixel)| u32::from(pixel[c])).sum();
        ((sum + count / 2) / count) as u8
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::cells::palette::distance;

    fn drawn(rows: &[&str], lit: Rgb) -> Frame {
        let mut frame = Frame::new(rows[0].len() as u32, rows.len() as u32);
        for (pixel, mark) in frame.pixels_mut().iter_mut().zip(rows.concat().bytes()) {
            *pixel = if mark == b'#' { lit } else { BLACK };
        }
        frame
    }

    fn text(frame: &Frame, glyphs: Glyphs) -> String {
        Grid::from_frame(frame, glyphs, ColorMode::None).to_text()
    }

    #[test]
    fn black_and_white_is_exact_without_colour() {
        let frame = drawn(&["#.#.", ".##.", "##.."], [255; 3]);
        assert_eq!(text(&frame, Glyphs::Half), "▀▄█ \n▀▀  \n");
        assert_eq!(text(&frame, Glyphs::Quadrant), "▚▌\n▀ \n");
        assert_eq!(text(&frame, Glyphs::Braille), "⠵⠃\n");
        assert_eq!(text(&frame, Glyphs::Ascii), "\"_@ \n\"\"  \n");
        assert_eq!(text(&frame, Glyphs::Space), "@ @ \n @@ \n@@  \n");
    }

    #[test]
    fn a_ramp_of_grey_takes_ever_denser_glyphs() {
        let mut frame = Frame::new(10, 2);
        for (n, pixel) in frame.pixels_mut().iter_mut().enumerate() {
            *pixel = [(n % 10 * 28) as u8; 3];
        }
        assert_eq!(text(&frame, Glyphs::Half), "  ░░▒▒▓▓██\n");
        assert_eq!(text(&frame, Glyphs::Ascii), " .:-=+*#%@\n");
    }

    #[test]
    fn pure_blue_shows_without_colour() {
        assert_eq!(text(&drawn(&["##.", "#.."], [0, 0, 255]), Glyphs::Half), "▒▀ \n");
    }

    #[test]
    fn the_half_below_an_odd_last_row_is_left_to_the_terminal() {
        let grid = Grid::from_frame(&drawn(&["#"], [1, 2, 3]), Glyphs::Half, ColorMode::Truecolor);
        assert_eq!(grid.cells, [Cell::new('▀', CellColor::Rgb([1, 2, 3]), CellColor::Default)]);
    }

    #[test]
    fn braille_dots_take_the_rarer_colour() {
        let frame = drawn(&[".#", "##", "##", "##"], [255; 3]);
        let grid = Grid::from_frame(&frame, Glyphs::Braille, ColorMode::Truecolor);
        assert_eq!(grid.cells, [Cell::new('⠁', CellColor::Rgb(BLACK), CellColor::Rgb([255; 3]))]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn no_other_two_colours_fit_a_cell_better(pixels: [Rgb; 8]) {
            let error = |pattern: u32, fg, bg| -> u32 {
                let shown = |n: usize| if pattern >> n & 1 == 1 { fg } else { bg };
                (0..8).map(|n| distance(pixels[n], shown(n))).sum()
            };
            let (pattern, fg, bg) = split(Glyphs::Octant, &pixels);
            // Rounding the means costs each channel of each pixel up to a quarter.
            let rounding = 6;
            for other in 1..255 {
                let rival = error(other, mean(&pixels, other), mean(&pixels, !other));
                prop_assert!(error(pattern, fg, bg) <= rival + rounding);
            }
        }
    }
}
