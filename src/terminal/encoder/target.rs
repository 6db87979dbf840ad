//! A wanted picture cell, and what each way to show it costs.
//!
//! Every cost is in bytes. An error counts as the bytes that it is worth at the update's price.

use glam::{Vec3A, Vec4, Vec4Swizzles};

use super::appearance::{area, pattern, position};
use crate::cells::{Cell, CellColor, complement};

/// The glyph that a picture cell is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GlyphForm {
    /// A space, so that both regions take the background.
    Flat,
    Upright,
    /// The complementary glyph, with the colours exchanged.
    Swapped,
}

/// For each lane of [`TargetCell::errors`], a region of the cell and a side of the pen. 0 is the foreground.
pub(super) const PAIRINGS: [(usize, usize); 4] = [(0, 0), (1, 1), (0, 1), (1, 0)];

impl GlyphForm {
    /// The sides of the pen that paint the cell's foreground and background.
    pub(super) fn sides(self) -> [usize; 2] {
        match self {
            Self::Flat => [1, 1],
            Self::Upright => [0, 1],
            Self::Swapped => [1, 0],
        }
    }
}

/// A pen's two colours, a channel at a time, in the lanes of `PAIRINGS`.
#[derive(Clone, Copy)]
pub(super) struct PenLanes([Vec4; 3]);

impl PenLanes {
    pub(super) fn new(colors: [CellColor; 2]) -> Self {
        let colors = colors.map(position);
        Self(channels(PAIRINGS.map(|(_, side)| colors[side])))
    }
}

fn channels([a, b, c, d]: [Vec3A; 4]) -> [Vec4; 3] {
    [Vec4::new(a.x, b.x, c.x, d.x), Vec4::new(a.y, b.y, c.y, d.y), Vec4::new(a.z, b.z, c.z, d.z)]
}

/// A picture cell that the screen does not show yet.
#[derive(Clone, Copy)]
pub(super) struct TargetCell {
    pub col: usize,
    pub row: usize,
    pub cell: Cell,
    /// The cost of not writing it.
    pub leaving: f32,
    /// The regions' colours, and the cost of their squared errors, in the lanes of `PAIRINGS`.
    channels: [Vec4; 3],
    pub weights: Vec4,
    /// The bytes of the upright, the flat and the swapped form. They are infinite where there is none.
    form_bytes: Vec4,
}

impl TargetCell {
    /// `weight` is the cost of a squared error of 1 over the whole cell.
    pub(super) fn new([col, row]: [usize; 2], cell: Cell, weight: f32, leaving: f32, swaps: bool) -> Self {
        let (colors, front) = ([cell.fg, cell.bg].map(position), area(pattern(cell.glyph)));
        let bytes_if = |exists| if exists { cell.glyph.len_utf8() as f32 } else { f32::INFINITY };
        let swapped = bytes_if(swaps && complement(cell.glyph).is_some());
        Self {
            col,
            row,
            cell,
            leaving,
            channels: channels(PAIRINGS.map(|(region, _)| colors[region])),
            weights: Vec4::new(front, 1.0 - front, front, 1.0 - front) * weight,
            form_bytes: Vec4::new(bytes_if(cell.glyph != ' '), 1.0, swapped, f32::INFINITY),
        }
    }

    /// The colours of the foreground and background regions.
    pub(super) fn colors(&self) -> [CellColor; 2] {
        [self.cell.fg, self.cell.bg]
    }

    pub(super) fn can_swap(&self) -> bool {
        self.form_bytes.z.is_finite()
    }

    /// Whether the cursor is at this cell once `other` is written.
    pub(super) fn follows(&self, other: &Self) -> bool {
        (self.col, self.row) == (other.col + 1, other.row)
    }

    /// The cost of the error if a side of the pen paints a region, for each of `PAIRINGS`.
    #[inline(always)]
    pub(super) fn errors(&self, pen: &PenLanes) -> Vec4 {
        let (r, g, b) = (self.channels[0] - pen.0[0], self.channels[1] - pen.0[1], self.channels[2] - pen.0[2]);
        (r * r + g * g + b * b) * self.weights
    }

    #[inline(always)]
    fn form_costs(&self, pen: &PenLanes) -> Vec4 {
        let errors = self.errors(pen);
        errors + errors.yzwx() + self.form_bytes
    }

    /// The cost of the glyph and the error, if the cell is written with `pen` in its best form.
    #[inline(always)]
    pub(super) fn cost(&self, pen: &PenLanes) -> f32 {
        self.form_costs(pen).min_element()
    }

    pub(super) fn best_form(&self, pen: &PenLanes) -> GlyphForm {
        [GlyphForm::Upright, GlyphForm::Flat, GlyphForm::Swapped][self.form_costs(pen).min_position()]
    }
}
