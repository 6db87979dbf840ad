//! The colours that a terminal has, and dithering between them.

use super::Ink;
use crate::color::Rgb;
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

/// How bright a colour looks, from 0 to 255.
pub(super) fn luma([r, g, b]: Rgb) -> u32 {
    (77 * u32::from(r) + 150 * u32::from(g) + 29 * u32::from(b)) >> 8
}

/// A threshold from 0 to 15 that depends on the place alone, so that nothing shimmers.
pub(super) fn bayer(x: usize, y: usize) -> usize {
    [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]][y % 4][x % 4]
}

impl ColorMode {
    /// The ink that comes closest to `color`.
    pub(crate) fn nearest(self, color: Rgb) -> Ink {
        match self {
            Self::Truecolor => Ink::Rgb(color),
            Self::Ansi256 => Ink::Indexed(nearest_of_256(color)),
            Self::Ansi16 => Ink::Indexed(nearest_of_16(color)),
            Self::None => Ink::Default,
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
    last: Option<(Rgb, Mix)>,
}

/// Palette entries, from dark to bright, whose mean is near some colour.
type Mix = [u8; 8];

impl Dither {
    pub(super) fn new(mode: ColorMode) -> Self {
        Self { mode, last: None }
    }

    #[inline]
    pub(super) fn ink(&mut self, color: Rgb, x: usize, y: usize) -> Ink {
        let mix = match (self.last, self.mode) {
            (_, ColorMode::Truecolor | ColorMode::None) => return self.mode.nearest(color),
            (Some((last, mix)), _) if last == color => mix,
            (_, ColorMode::Ansi256) => mix(color, nearest_of_256, 6),
            (_, ColorMode::Ansi16) => mix(color, nearest_of_16, 24),
        };
        self.last = Some((color, mix));
        Ink::Indexed(mix[bayer(x, y) / 2])
    }
}

/// Each entry makes up for the error of those before it. A colour within `calm` levels of an
/// entry takes that one alone, which keeps backgrounds flat.
fn mix(color: Rgb, nearest: impl Fn(Rgb) -> u8, calm: u32) -> Mix {
    let mut mix = [nearest(color); 8];
    if distance(color, color_of(mix[0])) <= 3 * calm * calm {
        return mix;
    }
    let mut owed = [0; 3];
    for entry in &mut mix {
        *entry = nearest([0, 1, 2].map(|c| (i32::from(color[c]) + owed[c]).clamp(0, 255) as u8));
        let given = color_of(*entry);
        owed = [0, 1, 2].map(|c| owed[c] + i32::from(color[c]) - i32::from(given[c]));
    }
    mix.sort_unstable_by_key(|&index| (luma(color_of(index)), index));
    mix
}

#[cfg(test)]
mod tests {
    use super::*;

    fn colors() -> impl Iterator<Item = Rgb> {
        (0..1u32 << 24).step_by(4099).map(|n| [n as u8, (n >> 8) as u8, (n >> 16) as u8])
    }

    fn tile(mode: ColorMode, color: Rgb) -> Vec<Rgb> {
        let shown = |n: usize| match Dither::new(mode).ink(color, n % 4, n / 4) {
            Ink::Indexed(index) => color_of(index),
            ink => panic!("{ink:?} is in no palette"),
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
    fn a_dithered_area_averages_far_closer_than_the_nearest_entry() {
        for mode in [ColorMode::Ansi256, ColorMode::Ansi16] {
            let (mut dithered, mut plain) = (0, 0);
            for color in colors() {
                let tile = tile(mode, color);
                let sums = [0, 1, 2].map(|c| tile.iter().map(|p| u32::from(p[c])).sum::<u32>());
                dithered += distance(color, sums.map(|sum| (sum / 16) as u8));
                plain += tile.iter().map(|&entry| distance(color, entry)).min().unwrap();
            }
            assert!(dithered * 8 < plain, "{mode:?}: {dithered} against {plain}");
        }
    }
}
