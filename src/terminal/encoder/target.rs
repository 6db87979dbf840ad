//! A wanted picture cell, and the ways to write it.

use super::appearance::is_picture;
use super::shared_color::{ColorRegion, SharedColor};
use crate::cells::{Cell, complement};

/// Errors show most in a flat area, as the trail of a moving thing. There they count this many
/// times over, and the tolerance is divided.
const FLAT_WEIGHT: f32 = 4.0;
const FLAT_TOLERANCE_DIVISOR: u8 = 8;

/// The bytes of a colour sequence besides its colours.
const SEQUENCE_BYTES: f32 = 2.0;

/// The glyph that a picture cell is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GlyphForm {
    /// A space, so that both regions take the background.
    Flat,
    Upright,
    /// The complementary glyph, with the colours exchanged.
    Swapped,
}

/// One way to write a cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellEncoding {
    pub form: GlyphForm,
    /// Whether the pen takes a new foreground, and a new background.
    pub fresh: [bool; 2],
}

/// A picture cell that should be shown, with the error that it tolerates.
pub(super) struct TargetCell {
    glyph: char,
    fg: ColorRegion,
    bg: ColorRegion,
    tolerance: u8,
}

impl TargetCell {
    pub(super) fn new(line: &[Cell], index: usize, tolerance: u8) -> Self {
        let cell = line[index];
        let is_flat = cell.glyph == ' ' && [line[..index].last(), line.get(index + 1)].contains(&Some(&cell));
        let (weight, tolerance) =
            if is_flat { (FLAT_WEIGHT, tolerance / FLAT_TOLERANCE_DIVISOR) } else { (1.0, tolerance) };
        let region = |cell_color| ColorRegion::new(cell_color, weight, tolerance);
        Self { glyph: cell.glyph, fg: region(cell.fg), bg: region(cell.bg), tolerance }
    }

    /// The error of not writing the cell, which is infinite beyond the tolerance.
    pub(super) fn error_of_leaving(&self, shown: Cell, damage: u8) -> f32 {
        if damage > self.tolerance || !is_picture(shown) {
            f32::INFINITY
        } else if shown.glyph == self.glyph {
            self.fg.error_as(shown.fg) + self.bg.error_as(shown.bg)
        } else {
            // Either colour may lie on either region.
            let worse = |region: &ColorRegion| region.error_as(shown.fg).max(region.error_as(shown.bg));
            worse(&self.fg) + worse(&self.bg)
        }
    }

    /// Gives `offer` each choice that follows the pen's `colors`, with its error and its bytes.
    #[inline(always)]
    pub(super) fn choices(
        &self,
        colors: &[SharedColor; 2],
        swaps: bool,
        mut offer: impl FnMut(CellEncoding, f32, f32),
    ) {
        let flat = |fresh| CellEncoding { form: GlyphForm::Flat, fresh: [false, fresh] };
        let mut joined = colors[1];
        joined.add(&self.bg);
        offer(flat(false), colors[1].error_of_adding(&self.bg) + joined.error_of_adding(&self.fg), 1.0);
        offer(flat(true), SharedColor::of(&self.bg).error_of_adding(&self.fg), 1.0 + SEQUENCE_BYTES + self.bg.bytes);

        let forms: &[GlyphForm] = match self.glyph {
            ' ' => &[],
            glyph if swaps && complement(glyph).is_some() => &[GlyphForm::Upright, GlyphForm::Swapped],
            _ => &[GlyphForm::Upright],
        };
        let glyph = self.glyph.len_utf8() as f32;
        for &form in forms {
            let [front, back] = self.regions(form);
            let (front_error, back_error) = (colors[0].error_of_adding(front), colors[1].error_of_adding(back));
            let choice = |fresh| CellEncoding { form, fresh };
            offer(choice([false, false]), front_error + back_error, glyph);
            offer(choice([true, false]), back_error, glyph + SEQUENCE_BYTES + front.bytes);
            offer(choice([false, true]), front_error, glyph + SEQUENCE_BYTES + back.bytes);
            offer(choice([true, true]), 0.0, glyph + SEQUENCE_BYTES + front.bytes + back.bytes);
        }
    }

    /// Adds the cell's regions to the pen's `colors`.
    #[inline(always)]
    pub(super) fn join(&self, choice: CellEncoding, colors: &mut [SharedColor; 2]) {
        let put = |cell_color: &mut SharedColor, fresh, region| {
            if fresh { *cell_color = SharedColor::of(region) } else { cell_color.add(region) }
        };
        let [front, back] = self.regions(choice.form);
        put(&mut colors[1], choice.fresh[1], back);
        put(&mut colors[usize::from(choice.form == GlyphForm::Flat)], choice.fresh[0], front);
    }

    /// The regions that the pen's foreground and background paint.
    #[inline(always)]
    fn regions(&self, form: GlyphForm) -> [&ColorRegion; 2] {
        if form == GlyphForm::Swapped { [&self.bg, &self.fg] } else { [&self.fg, &self.bg] }
    }
}
