//! The block elements on a cell of 4×8 pixels.
//!
//! A pattern has a hexadecimal digit for each row, with the top row last and the left pixel in the lowest bit.

use glam::Vec3A;

use crate::base::color::Rgb;
use crate::base::lanes::set_bits;

/// The blocks that part a cell in different ways. Among equally good ones the first is taken.
const SPLITS: [(char, u32); 15] = [
    ('▄', 0xffff_0000),
    ('▌', 0x3333_3333),
    ('▁', 0xf000_0000),
    ('▂', 0xff00_0000),
    ('▃', 0xfff0_0000),
    ('▅', 0xffff_f000),
    ('▆', 0xffff_ff00),
    ('▇', 0xffff_fff0),
    ('▎', 0x1111_1111),
    ('▊', 0x7777_7777),
    ('▘', 0x0000_3333),
    ('▝', 0x0000_cccc),
    ('▖', 0x3333_0000),
    ('▗', 0xcccc_0000),
    ('▞', 0x3333_cccc),
];

/// The other blocks, which only matter where the two colours cannot be exchanged.
const INVERSES: [(char, u32); 9] = [
    (' ', 0),
    ('█', u32::MAX),
    ('▀', 0x0000_ffff),
    ('▐', 0xcccc_cccc),
    ('▟', 0xffff_cccc),
    ('▙', 0xffff_3333),
    ('▜', 0xcccc_ffff),
    ('▛', 0x3333_ffff),
    ('▚', 0xcccc_3333),
];

/// The block that differs from `pattern` in the fewest pixels.
pub(super) fn nearest(pattern: u32) -> char {
    SPLITS.iter().chain(&INVERSES).min_by_key(|block| (block.1 ^ pattern).count_ones()).map_or(' ', |block| block.0)
}

/// The pixels that a block covers. `None` for any other glyph.
#[cfg(feature = "cli")]
pub(crate) fn block_pattern(glyph: char) -> Option<u32> {
    SPLITS.iter().chain(&INVERSES).find(|block| block.0 == glyph).map(|block| block.1)
}

/// The pattern, foreground and background that show a cell's pixels.
///
/// The block is the one with the least squared error. The means of its two parts would leave a thin line pale, and a
/// halo around an edge. So they are moved apart until the cell has its pixels' variance, within its pixels' range.
pub(super) fn split(pixels: &[Rgb]) -> (u32, Rgb, Rgb) {
    /// The most that the difference between the two colours is multiplied by.
    const SHARPEST: f32 = 1.5;
    let pixels: [Vec3A; 32] = std::array::from_fn(|n| pixels[n].map(f32::from).into());
    // Sums of levels are whole numbers, so they are exact in any order.
    let mean = pixels.iter().sum::<Vec3A>() / 32.0;
    let mut best = (0.0, 0, Vec3A::ZERO);
    for (_, pattern) in SPLITS {
        let count = pattern.count_ones() as f32;
        let excess = set_bits(pattern.into()).map(|n| pixels[n]).sum::<Vec3A>() - mean * count;
        // This is the variance that the two colours show. The rest is error.
        let shown = excess.length_squared() / (count * (32.0 - count));
        if shown > best.0 {
            best = (shown, pattern, excess);
        }
    }

    let ((shown, pattern, excess), count) = (best, best.1.count_ones() as f32);
    let variance = pixels.iter().map(|pixel| pixel.distance_squared(mean)).sum::<f32>() / 32.0;
    let excess = excess * (variance / shown).sqrt().min(SHARPEST);
    let (low, high) = pixels.iter().fold((mean, mean), |(low, high), &pixel| (low.min(pixel), high.max(pixel)));
    let color = |offset: Vec3A| ((mean + offset).clamp(low, high) + 0.5).to_array().map(|level| level as u8);
    (pattern, color(excess / count.max(1.0)), color(excess / (count - 32.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a block covers the middle of a pixel, by its place in Unicode's chart.
    fn covers(block: char, n: u32) -> bool {
        let (x, y, code) = (f64::from(n % 4) / 4.0 + 0.125, 0.9375 - f64::from(n / 4) / 8.0, u32::from(block));
        match block {
            ' ' => false,
            '▀' => y > 0.5,
            '▐' => x > 0.5,
            '▁'..='█' => y < f64::from(code - 0x2580) / 8.0,
            '▉'..='▏' => x < f64::from(0x2590 - code) / 8.0,
            _ => ["▘▙▚▛▜", "▝▛▜▞▟", "▖▙▛▞▟", "▗▙▚▜▟"][usize::from(x > 0.5) + 2 * usize::from(y < 0.5)].contains(block),
        }
    }

    #[test]
    fn picture_of_any_block_is_shown_exactly() {
        for (block, pattern) in SPLITS.into_iter().chain(INVERSES) {
            let pixels: Vec<Rgb> = (0..32).map(|n| if covers(block, n) { [250, 9, 40] } else { [3, 99, 40] }).collect();
            let (found, fg, bg) = split(&pixels);
            let shown: Vec<Rgb> = (0..32).map(|n| if covers(nearest(found), n) { fg } else { bg }).collect();
            assert_eq!((shown, nearest(pattern)), (pixels, block));
        }
    }

    #[test]
    fn line_within_a_cell_is_stronger_than_its_mean_and_has_no_halo() {
        let pixels: Vec<Rgb> = (0..32).map(|n| [if n / 4 == 4 { 0 } else { 240 }; 3]).collect();
        // The means of the halves are 180 and 240, so the lower moves from 30 to 45 below the cell's mean.
        assert_eq!(split(&pixels), (0xffff_0000, [165; 3], [240; 3]));
    }

    #[test]
    fn pattern_that_no_block_follows_is_its_mean() {
        let pixels: Vec<Rgb> = (0..32).map(|n| [if (n + n / 4) % 2 == 0 { 0 } else { 200 }; 3]).collect();
        let (pattern, _, bg) = split(&pixels);
        assert_eq!((nearest(pattern), bg), (' ', [100; 3]));
    }
}
