//! The colours that a terminal has, and dithering between them.

use glam::IVec3;

use super::CellColor;
use crate::base::color::{Rgb, luma};
use crate::scene::choices;

choices! {
    /// The colours that a terminal can show.
    ///
    /// ```
    /// assert_eq!(rastr::ColorMode::default(), rastr::ColorMode::Truecolor);
    /// ```
    ColorMode {
        /// Any red, green and blue.
        #[default]
        Truecolor = "truecolor",
        /// A cube of 6×6×6 colours and 24 greys, dithered.
        Ansi256 = "256",
        /// The theme's 16 colours, dithered.
        Ansi16 = "16",
        /// No colour: glyphs show brightness.
        None = "none",
    }
}

const CUBE_LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];

/// Themes differ; these are xterm's.
#[rustfmt::skip]
const THEME: [Rgb; 16] = [
    [0, 0, 0], [205, 0, 0], [0, 205, 0], [205, 205, 0],
    [0, 0, 238], [205, 0, 205], [0, 205, 205], [229, 229, 229],
    [127, 127, 127], [255, 0, 0], [0, 255, 0], [255, 255, 0],
    [92, 92, 255], [255, 0, 255], [0, 255, 255], [255, 255, 255],
];

/// The colour of a palette entry.
pub(crate) fn color_of(index: u8) -> Rgb {
    match index {
        0..16 => THEME[usize::from(index)],
        16..232 => {
            let n = usize::from(index - 16);
            [n / 36, n / 6 % 6, n % 6].map(|step| CUBE_LEVELS[step])
        }
        232.. => [8 + 10 * (index - 232); 3],
    }
}

/// The sum of the channels' squared differences.
#[inline]
pub(crate) fn distance(a: Rgb, b: Rgb) -> u32 {
    (0..3).map(|channel| u32::from(a[channel].abs_diff(b[channel])).pow(2)).sum()
}

/// A threshold from 0 to 15 that depends on the place alone, so that nothing shimmers.
pub(super) fn bayer(x: usize, y: usize) -> usize {
    [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]][y % 4][x % 4]
}

impl ColorMode {
    /// The colour of this mode that comes closest to `color`.
    pub(crate) fn nearest(self, color: Rgb) -> CellColor {
        match self {
            Self::Truecolor => CellColor::Rgb(color),
            Self::Ansi256 => CellColor::Indexed(nearest_of_256(color)),
            Self::Ansi16 => CellColor::Indexed(nearest_of_16(color)),
            Self::None => CellColor::Default,
        }
    }
}

/// The nearer of the cube and the grey ramp. The low 16 are left out, since themes change them.
fn nearest_of_256(color: Rgb) -> u8 {
    let [r, g, b] = color.map(|level| match level {
        0..48 => 0,
        48..115 => 1,
        _ => (level - 35) / 40,
    });
    let cube = 16 + 36 * r + 6 * g + b;
    let sum: u32 = color.iter().copied().map(u32::from).sum();
    let grey = 232 + (sum.saturating_sub(9) / 30).min(23) as u8;
    if distance(color, color_of(grey)) < distance(color, color_of(cube)) { grey } else { cube }
}

fn nearest_of_16(color: Rgb) -> u8 {
    (0..16).min_by_key(|&index| distance(color, THEME[usize::from(index)])).unwrap_or(0)
}

/// Ordered dithering for palettes that are no regular lattice.
pub(super) struct Dither {
    mode: ColorMode,
    /// The last colour and its mix: neighbouring pixels are often equal.
    last: Option<(Rgb, DitherPair)>,
}

/// Two palette entries whose mean is near some colour.
#[derive(Clone, Copy)]
struct DitherPair {
    dark: u8,
    bright: u8,
    /// The bright entry's share, in eighths.
    eighths: usize,
}

impl Dither {
    pub(super) fn new(mode: ColorMode) -> Self {
        Self { mode, last: None }
    }

    #[inline]
    pub(super) fn cell_color(&mut self, color: Rgb, x: usize, y: usize) -> CellColor {
        let mix = match (self.last, self.mode) {
            (_, ColorMode::Truecolor | ColorMode::None) => return self.mode.nearest(color),
            (Some((last, mix)), _) if last == color => mix,
            (_, ColorMode::Ansi256) => DitherPair::new(color, nearest_of_256(color), around(color), 6),
            (_, ColorMode::Ansi16) => DitherPair::new(color, nearest_of_16(color), 0..16, 24),
        };
        self.last = Some((color, mix));
        CellColor::Indexed(if bayer(x, y) / 2 + mix.eighths >= 8 { mix.bright } else { mix.dark })
    }
}

impl DitherPair {
    /// The weight of the mean's error against that of the speckle. If the speckle did not count, a
    /// brown would be made of reds and greens.
    const ERROR_WEIGHT: i32 = 6;

    /// Mixes the `nearest` entry with the best of `partners`. A colour within `calm` levels of
    /// the entry is not mixed, which keeps backgrounds flat.
    fn new(color: Rgb, nearest: u8, partners: impl Iterator<Item = u8>, calm: u32) -> Self {
        let base = color_of(nearest);
        let from_base = |to: Rgb| IVec3::from(to.map(i32::from)) - IVec3::from(base.map(i32::from));
        let mut best = (0, nearest, 0);
        if distance(color, base) > 3 * calm * calm {
            for partner in partners {
                let step = from_base(color_of(partner));
                let (toward, length) = (step.dot(from_base(color)), step.length_squared());
                for eighths in 1..=4 {
                    // Both are what the partner adds to a squared distance, in 64ths.
                    let error = eighths * (eighths * length - 16 * toward);
                    let speckle = eighths * (8 - eighths) * length;
                    best = best.min((Self::ERROR_WEIGHT * error + speckle, partner, eighths));
                }
            }
        }
        let (partner, eighths) = if best.0 < 0 { (best.1, best.2 as usize) } else { (nearest, 0) };
        if luma(color_of(partner)) > luma(base) {
            Self { dark: nearest, bright: partner, eighths }
        } else {
            Self { dark: partner, bright: nearest, eighths: 8 - eighths }
        }
    }
}

/// The corners of the cube's cell that holds `color`, and the greys on either side of it.
fn around(color: Rgb) -> impl Iterator<Item = u8> {
    let [r, g, b] = color.map(|level| (level.saturating_sub(55) / 40).min(4));
    let corners = [0, 1, 6, 7, 36, 37, 42, 43].map(|offset| 16 + 36 * r + 6 * g + b + offset);
    let sum: u32 = color.iter().copied().map(u32::from).sum();
    let grey = 232 + (sum.saturating_sub(24) / 30).min(22) as u8;
    corners.into_iter().chain([grey, grey + 1])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn colors() -> impl Iterator<Item = Rgb> {
        (0..1u32 << 24).step_by(4099).map(|n| [n as u8, (n >> 8) as u8, (n >> 16) as u8])
    }

    fn tile(mode: ColorMode, color: Rgb) -> Vec<Rgb> {
        let shown = |n: usize| match Dither::new(mode).cell_color(color, n % 4, n / 4) {
            CellColor::Indexed(index) => color_of(index),
            cell_color => panic!("{cell_color:?} is in no palette"),
        };
        (0..16).map(shown).collect()
    }

    #[test]
    fn nearest_of_256_agrees_with_a_full_search() {
        for color in colors().chain((0..=255).map(|level| [level; 3])) {
            let best = (16..=255).map(|index| distance(color, color_of(index))).min();
            assert_eq!(Some(distance(color, color_of(nearest_of_256(color)))), best, "{color:?}");
        }
    }

    #[test]
    fn palette_colours_are_not_dithered() {
        for (mode, indices) in [(ColorMode::Ansi16, 0..=15), (ColorMode::Ansi256, 16..=255)] {
            for color in indices.map(color_of) {
                assert_eq!(tile(mode, color), [color; 16]);
            }
        }
    }

    #[test]
    fn a_grey_is_dithered_with_greys_alone() {
        for mode in [ColorMode::Ansi256, ColorMode::Ansi16] {
            for level in 0..=255 {
                assert!(tile(mode, [level; 3]).iter().all(|&[r, g, b]| r == g && g == b), "{level}");
            }
        }
    }

    #[test]
    fn a_dithered_area_averages_far_closer_than_the_nearest_entry() {
        for mode in [ColorMode::Ansi256, ColorMode::Ansi16] {
            let (mut dithered, mut plain) = (0, 0);
            for color in colors() {
                let tile = tile(mode, color);
                let sums = [0, 1, 2].map(|c| tile.iter().map(|p| u32::from(p[c])).sum::<u32>());
                dithered += distance(color, sums.map(|sum| (sum / 16) as u8));
                plain += tile.iter().map(|&entry| distance(color, entry)).min().unwrap();
            }
            assert!(dithered * 2 < plain, "{mode:?}: {dithered} against {plain}");
        }
    }
}
