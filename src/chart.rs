//! A plot, laid out for one frame: as characters in [`cells`], or as a drawing in [`vector`].
//!
//! Positions are in cells or in square pixels, from the top left corner of the plot, and y points down.

mod axis;
mod bins;
mod calendar;
pub(crate) mod cells;
mod cursor;
mod layout;
pub(crate) mod legend;
mod marks;
mod medium;
#[cfg(test)]
mod tests;
pub(crate) mod ticks;
pub(crate) mod vector;

pub(crate) use self::layout::{Caption, Chart};
pub(crate) use self::medium::Medium;
use crate::base::color::Color;

/// The size in pixels of the picture of a plot by itself.
pub(crate) const SLIDE: (u32, u32) = (1600, 900);

/// The colours of the series. They are of middle lightness, so that they show on black and on white.
const PALETTE: [u32; 8] = [0x2f_86f0, 0xee_7f1a, 0x1f_ab5e, 0xe6_3f52, 0xb0_5cf0, 0x12_b0c0, 0xc4_a000, 0x8a_8f98];

/// The colour of a series that has been given none.
pub(crate) fn usual_color(series: usize) -> Color {
    Color::hex(PALETTE[series % PALETTE.len()])
}

/// What something in a chart is painted with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ink {
    Series(usize),
    Title,
    Text,
    Axis,
    Grid,
}

/// The colours of one chart.
pub(crate) struct Theme {
    /// The colours of the first series, as far as they are given.
    pub series: Vec<Color>,
    /// The background, or `None` if it is the terminal's own, which may be dark or light.
    pub background: Option<Color>,
}

impl Theme {
    pub fn color(&self, ink: Ink) -> Color {
        let strength = match (ink, self.background) {
            (Ink::Series(series), _) => return self.series.get(series).copied().unwrap_or_else(|| usual_color(series)),
            (Ink::Grid, None) => return Color::hex(0x80_8080).with_alpha(0.25),
            (_, None) => return Color::hex(0x80_8080),
            (Ink::Title, _) => 0.92,
            (Ink::Text, _) => 0.72,
            (Ink::Axis, _) => 0.45,
            (Ink::Grid, _) => 0.13,
        };
        let paper = self.background.unwrap_or(Color::BLACK);
        let is_dark = crate::base::color::luma(paper.to_rgb()) < 128;
        let full = if is_dark { Color::WHITE } else { Color::hex(0x08_0e1c) };
        Color::from_vec4(paper.to_vec4().lerp(full.to_vec4(), strength)).with_alpha(1.0)
    }
}
