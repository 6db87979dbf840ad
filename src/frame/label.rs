//! Text that a terminal writes over the picture, in its own characters.

use glam::{DVec2, IVec2};

use crate::base::color::{Rgb, luma};
use crate::base::letters::{Letter, letters};
use crate::scene::text::Align;

/// One line of text in one colour.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    /// A pixel of the cell at which the text starts, has its middle or ends. It may lie beside the frame.
    pub at: IVec2,
    /// The number of rows by which the text lies below that cell.
    pub row: u16,
    pub align: Align,
    pub color: Rgb,
    /// Whether it takes the terminal's own colour of text. Only a transparent frame has such labels.
    pub is_plain: bool,
    /// The text, which holds only letters that take a cell, and their accents.
    pub text: String,
}

impl Label {
    /// The farthest that a label lies from the frame's corner, in pixels.
    const REACH: i32 = 1 << 24;

    pub fn new(at: IVec2, align: Align, color: Rgb, text: &str) -> Self {
        let at = at.clamp(IVec2::splat(-Self::REACH), IVec2::splat(Self::REACH));
        Self { at, row: 0, align, color, is_plain: false, text: letters(text).flat_map(Letter::chars).collect() }
    }

    /// The same label at another pixel.
    pub fn moved_to(&self, at: DVec2) -> Self {
        Self {
            row: self.row,
            is_plain: self.is_plain,
            ..Self::new(at.floor().as_ivec2(), self.align, self.color, &self.text)
        }
    }
}

/// How far apart two colours are in lightness, from 0 to 255.
pub(crate) fn contrast(a: Rgb, b: Rgb) -> u32 {
    luma(a).abs_diff(luma(b))
}
